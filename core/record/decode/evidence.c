#include "core/record/decode/evidence.h"

#include <string.h>

/* The topic and the names stand in users' traces, so they cannot change. */
#define TOPIC "input lacks"
#define CHECKS_MAX 16
#define WIDTH 80U

static const struct {
	const char *name;
	const char *checks[CHECKS_MAX];
} table[LACK_COUNT] = {
	[LACK_REPORTS] = { "TX, video and rails",
			   { "tx-mismatch", "video-exceeds-link", "video-bad-timing",
			     "video-exceeds-port", "video-bad-dsc", "test-wrong-video",
			     "backlight-without-video", "power-off-time", "backlight-too-early",
			     "video-off-too-early", "video-unallocated", "video-before-act" } },
	[LACK_WIRE] = { "I2C, DEFER and raw requests",
			{ "aux-malformed", "defer-gave-up", "i2c-left-open",
			  "segment-without-mot" } },
	[LACK_HPD] = { "HPD", { "aux-while-unplugged", "irq-unserved", "link-not-retrained" } },
	[LACK_TIMES] = { "precise times", { "status-too-early", "pattern-left-on" } },
	[LACK_CLEAN_READS] = { "status reads that differ from probes", { "status-too-early" } },
};

struct dpsink_event lack_as_event(enum lack lack, uint64_t time_us)
{
	return (struct dpsink_event){ .time_us = time_us,
				      .type = DPSINK_EVENT_NOTE,
				      .note = { TOPIC, table[lack].name } };
}

void lack_follow(const struct dpsink_event *event, struct checker *checker, unsigned *lacks)
{
	if (event->type != DPSINK_EVENT_NOTE || strcmp(event->note.topic, TOPIC) != 0)
		return;
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		if (strcmp(event->note.text, table[lack].name) != 0)
			continue;
		*lacks |= 1U << lack;
		for (const char *const *id = table[lack].checks; *id; id++)
			checker_leave_out(checker, *id);
	}
}

void lack_print(unsigned lacks, FILE *stream)
{
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		size_t column = WIDTH;

		if (!(lacks >> lack & 1U))
			continue;
		fprintf(stream, "not checked, since the input lacks %s:", table[lack].name);
		for (const char *const *id = table[lack].checks; *id; id++) {
			if (column + strlen(*id) + 2 > WIDTH) {
				fputs("\n ", stream);
				column = 1;
			}
			fprintf(stream, " %s%s", *id, id[1] ? "," : "\n");
			column += strlen(*id) + 2;
		}
	}
}
