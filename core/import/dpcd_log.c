#include "core/import/dpcd_log.h"

#include "core/base/error.h"

#include <stdlib.h>

static void keep_registers(struct dpcd_sample *sample, const struct log_record *record)
{
	struct dpcd_change before = sample->change;

	/* A display that is still waking answers with zeros or noise. */
	if (record->address == DPCD_REV && !dpcd_is_revision(record->data[0]))
		return;
	dpcd_sample_add(sample,
			record->address == DPCD_SINK_COUNT_ESI ? DPCD_SINK_COUNT : record->address,
			record->data, record->size, record->line);
	/* A driver may print what it has made of the bytes, which is no change in the display. */
	if (record->kind == LOG_RECORD_SUMMARY && dpcd_sample_has(sample, DPCD_EXTENDED_CAPS))
		sample->change = before;
}

static int take_record(void *user, const struct log_record *record)
{
	struct dpcd_log *log = user;

	if (record->result < 0 || record->size == 0 || record->channel >= LOG_CHANNELS_MAX)
		return DPSINK_OK;

	struct dpcd_log_channel *channel = log->channels[record->channel];

	if (!channel) {
		channel = calloc(1, sizeof(*channel));
		if (!channel)
			return fail_memory();
		dpcd_sample_init(&channel->sample);
		for (unsigned i = 0; i < REPEATERS_MAX; i++)
			channel->repeaters[i].hop = i + 1;
		log->channels[record->channel] = channel;
	}
	if (record->kind != LOG_RECORD_WRITE)
		keep_registers(&channel->sample, record);
	training_watch_see(&channel->training, record);
	for (size_t i = 0; i < REPEATERS_MAX; i++)
		training_watch_see(&channel->repeaters[i], record);
	return DPSINK_OK;
}

int dpcd_log_open(struct dpcd_log *log)
{
	*log = (struct dpcd_log){ .reader = kernel_log_open(take_record, log) };
	return log->reader ? DPSINK_OK : fail_memory();
}

int dpcd_log_choose(const struct dpcd_log *log, const char *wanted, size_t *index)
{
	size_t answering = 0;

	for (size_t i = 0; i < LOG_CHANNELS_MAX; i++) {
		if (log->channels[i]) {
			answering++;
			*index = i;
		}
	}
	if (answering == 0)
		return fail(DPSINK_ERROR_INPUT,
			    "no display answers in this log: every access failed");

	int result = wanted || answering > 1 ? kernel_log_choose(log->reader, wanted, index) : 0;

	if (result == DPSINK_OK && !log->channels[*index])
		return fail(DPSINK_ERROR_INPUT, "no display answers on \"%s\": every access failed",
			    kernel_log_channel(log->reader, *index)->name);
	return result;
}

void dpcd_log_close(struct dpcd_log *log)
{
	kernel_log_close(log->reader);
	for (size_t i = 0; i < LOG_CHANNELS_MAX; i++)
		free(log->channels[i]);
}
