/* Tells what kind of file a user has given, and takes the display's registers from it. */
#ifndef CORE_IMPORT_DPCD_INPUT_H
#define CORE_IMPORT_DPCD_INPUT_H

#include "core/base/file.h"
#include "core/import/dpcd_sample.h"
#include "core/import/dpcd_training.h"
#include "edid/read.h"

/* A kernel log may be any size, but only this much of it is searched for an EDID. */
#define DPCD_FILE_SIZE_MAX (8 * MIB)

enum dpcd_input_kind {
	DPCD_INPUT_NONE,
	DPCD_INPUT_DEVICE,
	DPCD_INPUT_DUMP,
	DPCD_INPUT_LOG,
};

struct dpcd_input {
	enum dpcd_input_kind kind;
	struct dpcd_sample sample;

	/* From a log: */
	char channel[LOG_CHANNEL_SIZE];
	struct training_watch hops[HOPS_MAX];
	uint64_t damaged_count, first_damaged_line;

	/* For the EDID's reader, since a pipe can be read only once: */
	bool has_edid;
	struct file_contents contents;
	char *text;
};

/* `channel` may be NULL. A file with no registers is no failure. The caller frees the result. */
struct dpcd_input *dpcd_input_read(const char *path, const char *channel);

struct edid_file dpcd_input_as_edid(const struct dpcd_input *input, const char *choice);

/* NULL is allowed. */
void dpcd_input_free(struct dpcd_input *input);

bool dpcd_is_device(int fd, const char *path);

/* Reads only the lasting spans: reading a status register would clear what the driver awaits. */
int dpcd_read_device(int fd, const char *label, struct dpcd_sample *sample);

/*
 * Sets `found` if the text holds a dump. In a text that holds an EDID too, only lines from one
 * that starts with a DPCD revision at address 0 count.
 */
int dpcd_read_dump(const char *text, const char *label, bool beside_edid,
		   struct dpcd_sample *sample, bool *found);

#endif
