#include "core/record/decode/evidence.h"

#include <string.h>

/* The topic and the names stand in users' traces, so they cannot change. */
#define TOPIC "input lacks"
#define WIDTH 80U

static const char *const names[LACK_COUNT] = {
	[LACK_REPORTS] = "TX, video and rails",
	[LACK_WIRE] = "I2C, DEFER and raw requests",
	[LACK_HPD] = "HPD",
	[LACK_TIMES] = "precise times",
	[LACK_CLEAN_READS] = "status reads that differ from probes",
};

struct dpsink_event lack_as_event(enum lack lack, uint64_t time_us)
{
	return (struct dpsink_event){ .time_us = time_us,
				      .type = DPSINK_EVENT_NOTE,
				      .note = { TOPIC, names[lack] } };
}

void lack_follow(const struct dpsink_event *event, struct checker *checker, unsigned *lacks)
{
	if (event->type != DPSINK_EVENT_NOTE || strcmp(event->note.topic, TOPIC) != 0)
		return;
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		if (strcmp(event->note.text, names[lack]) != 0)
			continue;
		*lacks |= 1U << lack;
		checker_leave_out(checker, lack);
	}
}

void lack_print(unsigned lacks, FILE *stream)
{
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		size_t column = WIDTH;
		const char *comma = "";
		const struct check *check;

		if (!(lacks >> lack & 1U))
			continue;
		fprintf(stream, "not checked, since the input lacks %s:", names[lack]);
		for (size_t i = 0; (check = check_at(i)); i++) {
			size_t width = strlen(check->id) + 2;

			if (!(check->needs >> lack & 1U))
				continue;
			fprintf(stream, "%s%s %s", comma, column + width > WIDTH ? "\n " : "",
				check->id);
			column = (column + width > WIDTH ? 1 : column) + width;
			comma = ",";
		}
		fputc('\n', stream);
	}
}
