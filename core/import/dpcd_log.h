/* Gathers registers and trainings from a kernel log, for each AUX channel in it. */
#ifndef CORE_IMPORT_DPCD_LOG_H
#define CORE_IMPORT_DPCD_LOG_H

#include "core/import/dpcd_sample.h"
#include "core/import/dpcd_training.h"

struct dpcd_log_channel {
	struct dpcd_sample sample;
	struct training_watch training;
	struct training_watch repeaters[REPEATERS_MAX];
};

struct dpcd_log {
	struct kernel_log *reader;                           /* The caller feeds it */
	struct dpcd_log_channel *channels[LOG_CHANNELS_MAX]; /* NULL until one answers */
};

int dpcd_log_open(struct dpcd_log *log);

/* As kernel_log_choose(), but channels where nothing ever answered need no ruling out. */
int dpcd_log_choose(const struct dpcd_log *log, const char *wanted, size_t *index);

void dpcd_log_close(struct dpcd_log *log);

#endif
