/* One event as text for people, with no knowledge of the events before it. */
#ifndef CORE_MODEL_DESCRIBE_H
#define CORE_MODEL_DESCRIBE_H

#include "core/model/event_fields.h"
#include "dpcd/line.h"

#define DESCRIPTION_SUMMARY_MAX 512U
#define DESCRIPTION_DETAILS_MAX 2048U

/* What a reader should feel, which each output shows in its own way. */
enum tone {
	TONE_PLAIN,
	TONE_WRITE,
	TONE_STATE,
	TONE_GOOD,
	TONE_WARNING,
	TONE_BAD,
	TONE_COUNT,
};

/* All printable UTF-8. It points into itself, so it cannot be copied. */
struct description {
	const char *topic; /* One short word, such as "read" or "link" */
	enum tone tone;
	struct line summary;
	struct line details; /* Further lines, each ended by '\n' */
	char summary_text[DESCRIPTION_SUMMARY_MAX];
	char details_text[DESCRIPTION_DETAILS_MAX];
};

void describe_event(const struct dpsink_event *event, struct description *description);

/* The same, for one who knows the link's coding, on which some registers' meanings depend. */
void describe_coded_event(const struct dpsink_event *event, bool is_128b132b,
			  struct description *description);

/* Rows of describe_event()'s table. */
void describe_finding(const struct dpsink_event *event, struct description *description);
void describe_note(const struct dpsink_event *event, struct description *description);
void describe_gap(const struct dpsink_event *event, struct description *description);

/* Such as "750 us" or "2.5 ms". */
void describe_duration(struct line *line, uint64_t duration_us);

/* Such as "HBR (2.7 Gbit/s)" or "2.16 Gbit/s". */
void describe_rate(struct line *line, uint32_t rate_mbps);

/* Such as "TPS1", or "unknown". */
const char *pattern_name(unsigned pattern);

/* Such as "HBR2", or NULL for a rate that has no name. */
const char *link_rate_name(uint32_t rate_mbps);

#endif
