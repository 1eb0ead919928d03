#include "core/judge/scenario/cause.h"

#include "core/base/clock.h"
#include "core/base/minmax.h"
#include "core/model/describe.h"
#include "core/model/event_fields.h"
#include "core/model/reply.h"

#include <inttypes.h>
#include <string.h>

static const char *const headings[TOPIC_COUNT] = {
	[TOPIC_ANY] = "\nThe last transactions:",
	[TOPIC_I2C] = "\nThe last I2C transactions:",
	[TOPIC_TRAINING] = "\nThe transactions with which that training ended:",
};

static struct history_entry *entry_at(struct history *history, uint64_t index)
{
	return &history->entries[index % HISTORY_MAX];
}

static bool is_same_sound_read(const struct aux_event *a, const struct aux_event *b)
{
	return a->request_size == b->request_size &&
	       memcmp(a->request, b->request, a->request_size) == 0 &&
	       exchange_of(a).request.kind == AUX_KIND_I2C_READ &&
	       exchange_of(a).outcome == OUTCOME_DONE && exchange_of(b).outcome == OUTCOME_DONE;
}

/* A block's reads would crowd out the offset and the segment, so only its first and last stay. */
static void remember(struct history *history, const struct dpsink_event *event, bool is_128b132b)
{
	uint32_t left_out_count = 0;

	if (history->count >= 2 &&
	    is_same_sound_read(&entry_at(history, history->count - 2)->event.aux, &event->aux) &&
	    is_same_sound_read(&entry_at(history, history->count - 1)->event.aux, &event->aux))
		left_out_count = entry_at(history, --history->count)->left_out_count + 1;
	*entry_at(history, history->count++) =
		(struct history_entry){ *event, is_128b132b, left_out_count };
}

static enum topic topic_of(const struct causes *causes, const struct aux_event *aux)
{
	struct aux_request request;

	if (!aux_parse(aux->request, aux->request_size, &request) && !aux_is_native(&request))
		return TOPIC_I2C;
	return causes->trainings.attempt_is_open ? TOPIC_TRAINING : TOPIC_ANY;
}

void causes_follow(struct causes *causes, const struct dpsink_event *event)
{
	bool was_training = causes->trainings.attempt_is_open;

	trainings_follow(&causes->trainings, event);
	if (was_training && !causes->trainings.attempt_is_open)
		causes->last_attempt = causes->histories[TOPIC_ANY];
	if (event->type == DPSINK_EVENT_AUX) {
		causes->last_topic = topic_of(causes, &event->aux);
		remember(&causes->histories[TOPIC_ANY], event, causes->is_128b132b);
		if (causes->last_topic == TOPIC_I2C)
			remember(&causes->histories[TOPIC_I2C], event, false);
	} else if (event->type == DPSINK_EVENT_LINK) {
		causes->is_128b132b = rate_is_uhbr(event->link.rate_mbps);
	} else if (event->type == DPSINK_EVENT_VIDEO) {
		if (event->video.verdict > VIDEO_NO_LINK)
			causes->refusal = event->video.verdict;
	} else if (event->type == DPSINK_EVENT_MILESTONE &&
		   (event->milestone == MILESTONE_PLUG || event->milestone == MILESTONE_VIDEO_ON)) {
		trainings_forget(&causes->trainings);
		causes->refusal = VIDEO_NONE;
	}
}

/* The last one, unless it passed. */
static const struct training *bad_training(struct causes *causes)
{
	if (causes->trainings.attempt_is_open)
		causes->last_attempt = causes->histories[TOPIC_ANY];

	const struct training *last = trainings_end(&causes->trainings);

	return last && last->outcome != TRAINING_IS_PASSED ? last : NULL;
}

bool causes_explain_darkness(struct causes *causes, struct line *line)
{
	const struct training *training = bad_training(causes);

	if (training) {
		training_summarise(training, line);
	} else if (causes->refusal) {
		line_add(line, "the sink judged the video as ");
		line_add(line, video_verdict_name(causes->refusal));
	}
	return training || causes->refusal;
}

static void add_history(struct history *history, enum topic topic, struct line *line)
{
	uint64_t count = history->count;

	line_add(line, count ? headings[topic] : "\nThe source made no transaction.");
	for (uint64_t i = count - min_u64(count, HISTORY_MAX); i < count; i++) {
		const struct history_entry *entry = entry_at(history, i);
		uint64_t time_us = entry->event.time_us;
		struct description description;
		char start[64];

		if (entry->left_out_count) {
			line_add(line, "\n             and ");
			line_add_count(line, entry->left_out_count, "more such read");
		}
		describe_coded_event(&entry->event, entry->is_128b132b, &description);
		(void)snprintf(start, sizeof(start), "\n%4" PRIu64 ".%06" PRIu64 "  %-6s ",
			       time_us / US_PER_SECOND, time_us % US_PER_SECOND, description.topic);
		line_add(line, start);
		line_add(line, description.summary.text);
	}
}

/* The first tells why the best link failed, and the last why the source gave up. */
static void add_trainings(const struct trainings *trainings, struct line *line)
{
	char text[2048] = "\n";
	FILE *stream = fmemopen(text + 1, sizeof(text) - 2, "w");

	if (!stream)
		return;
	if (trainings->kept_count > 1)
		training_print(&trainings->kept[0], stream);
	training_print(&trainings->kept[trainings->kept_count - 1], stream);
	fclose(stream);
	line_add_span(line, text, strlen(text) - 1);
}

void causes_add_evidence(struct causes *causes, enum topic topic, struct line *line)
{
	if (topic == TOPIC_TRAINING && bad_training(causes)) {
		add_trainings(&causes->trainings, line);
		add_history(&causes->last_attempt, topic, line);
		return;
	}
	if (causes->histories[topic].count == 0)
		topic = TOPIC_ANY;
	add_history(&causes->histories[topic], topic, line);
}
