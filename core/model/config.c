#include "core/model/config.h"

#include "core/base/array.h"

struct channel channel_of_hop(const struct sink_settings *settings, unsigned hop)
{
	union {
		struct channel channel;
		uint32_t words[sizeof(struct channel) / sizeof(uint32_t)];
	} own = { settings->repeater_channels[hop - 1] }, common = { settings->channel };

	for (size_t i = 0; i < ARRAY_SIZE(own.words); i++)
		own.words[i] = own.words[i] == CHANNEL_INHERITED ? common.words[i] : own.words[i];
	return own.channel;
}
