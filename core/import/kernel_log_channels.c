#include "core/import/kernel_log_channels.h"

#include "core/base/error.h"
#include "core/import/kernel_log_scan.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* A wrapped name may have lost a space, or gained one. */
static bool has_name(const struct log_channel_state *channel, const struct log_origin *origin)
{
	const char *end = origin->name + origin->name_length;

	return channel->name_length > 0 &&
	       scan_words_back(origin->name, end, channel->name) == origin->name;
}

static bool has_exact_name(const struct log_channel_state *channel, const struct log_origin *origin)
{
	return channel->name_length == origin->name_length &&
	       memcmp(channel->name, origin->name, origin->name_length) == 0;
}

static bool has_device(const struct log_channel_state *channel, const struct log_origin *origin)
{
	return !channel->device[0] || !origin->device[0] ||
	       memcmp(channel->device, origin->device, LOG_DEVICE_SIZE) == 0;
}

static void set_name(struct log_channel_state *channel, const struct log_origin *origin)
{
	size_t length = 0;

	for (size_t i = 0; i < origin->name_length && length < LOG_NAME_MAX; i++) {
		char c = origin->name[i];

		if (!scan_is_blank(c))
			channel->name[length++] = c;
		else if (i > 0 && c != LOG_SOFT_BREAK && origin->name[i - 1] != ' ' &&
			 (c == ' ' || !scan_is_blank(origin->name[i - 1])) &&
			 channel->name[length - 1] != ' ')
			channel->name[length++] = ' ';
	}
	channel->name[length] = '\0';
	channel->name_length = length;
	channel->name_was_wrapped = memchr(origin->name, '\n', origin->name_length) != NULL;
}

/* Channels that share a name are shown with their devices. */
static void show_names(struct log_channels *channels)
{
	for (size_t i = 0; i < channels->count; i++) {
		struct log_channel_state *channel = &channels->all[i];
		char shown[LOG_CHANNEL_SIZE];
		bool is_shared = false;

		for (size_t j = 0; j < channels->count; j++)
			is_shared |= j != i && strcmp(channel->name, channels->all[j].name) == 0;
		snprintf(shown, sizeof(shown), "%s%s%s",
			 channel->name[0] ? channel->name : "unnamed", is_shared ? " on " : "",
			 is_shared ? channel->device : "");
		memcpy(channel->shown.name, shown, strlen(shown) + 1);
	}
}

static struct log_channel_state *find_latest(struct log_channels *channels,
					     const struct log_origin *origin, bool exact)
{
	struct log_channel_state *found = NULL;

	for (size_t i = 0; i < channels->count; i++) {
		struct log_channel_state *channel = &channels->all[i];

		if ((origin->name_length == 0 ||
		     (exact ? has_exact_name(channel, origin) : has_name(channel, origin))) &&
		    has_device(channel, origin) &&
		    (!found || channel->last_line > found->last_line))
			found = channel;
	}
	return found;
}

struct log_channel_state *log_channels_find(struct log_channels *channels,
					    const struct log_origin *origin)
{
	struct log_channel_state *channel = find_latest(channels, origin, true);
	bool changed = false;

	if (!channel) {
		channel = find_latest(channels, origin, false);
		if (!channel && channels->count == LOG_CHANNELS_MAX)
			return NULL;
		changed = !channel || (channel->name_was_wrapped &&
				       !memchr(origin->name, '\n', origin->name_length));
		if (!channel)
			channel = &channels->all[channels->count++];
		if (changed)
			set_name(channel, origin);
	}
	if (!channel->device[0] && origin->device[0]) {
		memcpy(channel->device, origin->device, LOG_DEVICE_SIZE);
		changed = true;
	}
	if (changed)
		show_names(channels);
	return channel;
}

static int fail_listing(const struct log_channels *channels)
{
	char list[ERROR_MESSAGE_MAX * 3 / 4];
	size_t length = 0;
	size_t listed = 0;

	for (; listed < channels->count && length + LOG_CHANNEL_SIZE + 64 < sizeof(list);
	     listed++) {
		const struct log_channel *channel = &channels->all[listed].shown;

		length += (size_t)snprintf(list + length, sizeof(list) - length,
					   "\n  %zu: %s (%" PRIu64 " record%s)", listed + 1,
					   channel->name, channel->record_count,
					   channel->record_count == 1 ? "" : "s");
	}
	if (listed < channels->count)
		snprintf(list + length, sizeof(list) - length, "\n  and %zu more",
			 channels->count - listed);
	return fail(DPSINK_ERROR_INPUT, "choose one with --channel, by number or by name:%s", list);
}

static size_t count_matches(const struct log_channels *channels, const char *wanted, size_t *index)
{
	size_t matches = 0;

	if (wanted[0] && wanted[strspn(wanted, "0123456789")] == '\0') {
		*index = strtoul(wanted, NULL, 10) - 1;
		return *index < channels->count ? 1 : 0;
	}
	for (size_t i = 0; i < channels->count; i++) {
		const char *name = channels->all[i].shown.name;

		if (!strcasestr(name, wanted))
			continue;
		*index = i;
		if (strlen(name) == strlen(wanted))
			return 1;
		matches++;
	}
	return matches;
}

int log_channels_choose(const struct log_channels *channels, const char *wanted, size_t *index)
{
	size_t found = 0;

	if (channels->count == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "the log has no DPCD accesses; take it with drm.debug=0x104");
	size_t matches = count_matches(channels, wanted ? wanted : "", &found);

	if (matches == 1) {
		*index = found;
		return 0;
	}
	int result = fail_listing(channels);

	if (!wanted)
		error_prefix("the log has %zu AUX channels; ", channels->count);
	else
		error_prefix("%s \"%.80s\"; ",
			     matches == 0 ? "the log has no AUX channel"
					  : "several AUX channels match",
			     wanted);
	return result;
}
