#include "tests/support/playback.h"

#include "core/base/minmax.h"
#include "core/record/trace/trace.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct playback latest;
static char texts[1 << 18];
static size_t texts_size;

static void keep_text(const char **text)
{
	size_t size = strlen(*text) + 1;

	ck_assert_uint_le(texts_size + size, sizeof(texts));
	*text = memcpy(texts + texts_size, *text, size);
	texts_size += size;
}

static int keep(void *user, const struct dpsink_event *event)
{
	(void)user;
	ck_assert_uint_lt(latest.count, PLAYBACK_EVENTS_MAX);

	struct dpsink_event *kept = memcpy(&latest.events[latest.count++], event, sizeof(*event));

	if (event->type == DPSINK_EVENT_NOTE) {
		keep_text(&kept->note.topic);
		keep_text(&kept->note.text);
	} else if (event->type == DPSINK_EVENT_FINDING) {
		keep_text(&kept->finding.id);
		keep_text(&kept->finding.text);
		keep_text(&kept->finding.mend);
	}
	return DPSINK_OK;
}

const struct playback *play_back(const struct recording_format *format, const void *bytes,
				 size_t size, size_t piece_size)
{
	void *reader = format->open(keep, NULL);

	memset(&latest, 0, sizeof(latest));
	texts_size = 0;
	for (size_t at = 0; at < size && latest.result >= 0; at += piece_size)
		latest.result = format->feed(reader, (const uint8_t *)bytes + at,
					     (size_t)min_u64(piece_size, size - at));
	if (latest.result >= 0)
		latest.result = format->finish(reader, &latest.was_cut_short);
	format->close(reader);
	return &latest;
}

char *trace_bytes(const char *extension, const struct dpsink_event *events, size_t count,
		  size_t *size)
{
	char path[64];
	struct stat status;

	snprintf(path, sizeof(path), "/tmp/dpsink-XXXXXX%s", extension);

	int file = mkstemps(path, (int)strlen(extension));
	struct trace *trace = trace_open(NULL, path, "a \"title\" $end \xff");

	unlink(path);
	ck_assert_ptr_nonnull(trace);
	for (size_t i = 0; i < count; i++)
		ck_assert_int_eq(trace_write(trace, &events[i]), DPSINK_OK);
	ck_assert_int_eq(trace_close(trace), DPSINK_OK);
	ck_assert_int_eq(fstat(file, &status), 0);
	*size = (size_t)status.st_size;

	char *bytes = calloc(*size + 1, 1);

	ck_assert_int_eq(read(file, bytes, *size), status.st_size);
	close(file);
	return bytes;
}

void expect_refusal(const struct playback *playback, const char *fragment)
{
	ck_assert_int_eq(playback->result, DPSINK_ERROR_INPUT);
	ck_assert_msg(strstr(dpsink_error_message(), fragment), "%s", dpsink_error_message());
}
