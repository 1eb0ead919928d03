#include "core/record/decode/trainings.h"

static struct attempt *last_attempt(struct trainings *trainings)
{
	return &trainings->present.attempts[trainings->present.attempt_count - 1];
}

static void keep(struct trainings *trainings, const struct training *training)
{
	size_t count = trainings->kept_count;
	const struct training *last = &trainings->kept[count ? count - 1 : 0];

	/* The one before may have been kept only for being the last. */
	if (count > TRAININGS_SHOWN &&
	    (last->outcome == TRAINING_IS_PASSED || count > (size_t)2 * TRAININGS_SHOWN))
		count--;
	trainings->kept[count] = *training;
	trainings->kept_count = count + 1;
}

static enum training_outcome judge(const struct attempt *attempt, bool source_ended_it)
{
	const struct link_state *link = &attempt->link;

	if (link->pattern > DPSINK_PATTERN_TPS1 && link_has_lock(link))
		return TRAINING_IS_PASSED;
	if (!source_ended_it || attempt->read_count == 0 || link->lane_count == 0 ||
	    (link->pattern == DPSINK_PATTERN_TPS1 && !lanes_lacking(link, LANE_CR_DONE)))
		return TRAINING_IS_UNFINISHED;
	return TRAINING_IS_FAILED;
}

static void end_attempt(struct trainings *trainings, bool source_ended_it)
{
	if (trainings->attempt_is_open)
		last_attempt(trainings)->outcome =
			(uint8_t)judge(last_attempt(trainings), source_ended_it);
	trainings->attempt_is_open = false;
}

static void end_training(struct trainings *trainings, bool source_ended_it)
{
	struct training *training = &trainings->present;

	if (!trainings->is_open)
		return;
	end_attempt(trainings, source_ended_it);

	const struct attempt *last = last_attempt(trainings);

	training->outcome = last->outcome == TRAINING_IS_PASSED && last->link.hop != 0
				    ? TRAINING_IS_UNFINISHED
				    : last->outcome;
	trainings->outcome_counts[training->outcome]++;
	trainings->is_open = false;
	keep(trainings, training);
}

static bool has_same_shape(const struct link_state *a, const struct link_state *b)
{
	return a->rate_mbps == b->rate_mbps && a->lane_count == b->lane_count;
}

/* A training goes on for as long as each hop passes and the next is a new one. */
static bool goes_on_with(struct trainings *trainings, const struct link_state *link)
{
	const struct training *training = &trainings->present;
	const struct attempt *last = last_attempt(trainings);

	for (unsigned i = 0; i < training->attempt_count; i++) {
		if (training->attempts[i].link.hop == link->hop)
			return false;
	}
	return last->outcome == TRAINING_IS_PASSED && last->link.hop != 0 &&
	       has_same_shape(&last->link, link);
}

static void begin_attempt(struct trainings *trainings, const struct dpsink_event *event)
{
	struct training *training = &trainings->present;

	end_attempt(trainings, true);
	if (trainings->is_open && !goes_on_with(trainings, &event->link))
		end_training(trainings, true);
	if (!trainings->is_open)
		*training = (struct training){ .number = ++trainings->count,
					       .start_us = event->time_us };
	training->attempts[training->attempt_count++] = (struct attempt){ .link = event->link };
	trainings->is_open = trainings->attempt_is_open = true;
}

static void update_attempt(struct attempt *attempt, const struct link_state *link)
{
	if (link->pattern != attempt->link.pattern)
		attempt->read_count = 0;
	attempt->link = *link;
	attempt->recovered_lanes |= (uint8_t)~lanes_lacking(link, LANE_CR_DONE);
}

static void on_link(struct trainings *trainings, const struct dpsink_event *event)
{
	const struct link_state *link = &event->link;
	struct attempt *attempt = trainings->attempt_is_open ? last_attempt(trainings) : NULL;
	bool is_its_hop = attempt && attempt->link.hop == link->hop;
	bool recovers = link->pattern == DPSINK_PATTERN_TPS1;

	if (is_its_hop && link->pattern && (!recovers || attempt->link.pattern == link->pattern) &&
	    (attempt->read_count == 0 || has_same_shape(&attempt->link, link))) {
		update_attempt(attempt, link);
		return;
	}
	if (is_its_hop)
		end_attempt(trainings, true);
	/* A log may begin in the middle of a training. */
	if (recovers || (link->pattern && trainings->count == 0))
		begin_attempt(trainings, event);
}

void trainings_follow(struct trainings *trainings, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_AUX && trainings->attempt_is_open)
		last_attempt(trainings)->read_count +=
			hop_of_status_read(&event->aux) == last_attempt(trainings)->link.hop;
	else if (event->type == DPSINK_EVENT_LINK && event->link.hop < HOPS_MAX &&
		 !event->incidental)
		on_link(trainings, event);
	else if (event->type == DPSINK_EVENT_SOURCE ||
		 (event->type == DPSINK_EVENT_MILESTONE && event->milestone == MILESTONE_UNPLUG))
		end_training(trainings, false);
}

void trainings_finish(struct trainings *trainings)
{
	end_training(trainings, false);
}
