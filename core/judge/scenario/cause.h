/* What a failure's message needs of the past: the trainings, and the transactions on each topic. */
#ifndef CORE_JUDGE_SCENARIO_CAUSE_H
#define CORE_JUDGE_SCENARIO_CAUSE_H

#include "core/judge/trainings.h"

#define HISTORY_MAX 10U

enum topic {
	TOPIC_ANY,
	TOPIC_I2C,
	TOPIC_TRAINING,
	TOPIC_COUNT,
};

struct history {
	uint64_t count;
	struct history_entry {
		struct dpsink_event event;
		bool is_128b132b;
		uint32_t left_out_count; /* Of like reads before this one */
	} entries[HISTORY_MAX];
};

/* Starts as all zeros. */
struct causes {
	struct history histories[TOPIC_COUNT]; /* That of training stays empty */
	enum topic last_topic;
	bool is_128b132b;

	/* Since the last plug or picture. */
	struct trainings trainings;
	struct history last_attempt; /* As the last attempt at a hop ended */
	uint8_t refusal; /* The last verdict against the source's video, or VIDEO_NONE */
};

void causes_follow(struct causes *causes, const struct dpsink_event *event);

/* Says in a few words what kept the picture away. Returns false if the events do not show it. */
bool causes_explain_darkness(struct causes *causes, struct line *line);

/* Adds lines on a training that went wrong, or else the last transactions on the topic. */
void causes_add_evidence(struct causes *causes, enum topic topic, struct line *line);

#endif
