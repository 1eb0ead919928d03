#include "core/judge/trainings.h"
#include "core/base/clock.h"
#include "core/model/describe.h"
#include "core/model/reply.h"

#include <inttypes.h>
#include <string.h>

int hop_of_status_read(const struct aux_event *aux)
{
	struct exchange exchange = exchange_of(aux);

	if (exchange.malformed || exchange.request.kind != AUX_KIND_NATIVE_READ)
		return -1;
	for (uint32_t i = 0; i < exchange.heard_size; i++) {
		struct dpcd_hop_place place = dpcd_hop_place_of(exchange.request.address + i);

		if (place.offset == HOP_STATUS)
			return (int)place.hop;
	}
	return -1;
}

unsigned lanes_lacking(const struct link_state *link, unsigned status)
{
	unsigned lanes = 0;

	for (unsigned lane = 0; lane < link->lane_count && lane < LANES_MAX; lane++)
		lanes |= (unsigned)((link->status[lane] & status) != status) << lane;
	return lanes;
}

bool link_has_lock(const struct link_state *link)
{
	unsigned needed = LANE_ALL_DONE & ~(rate_is_uhbr(link->rate_mbps) ? LANE_CR_DONE : 0);

	return link->lane_count > 0 && link->aligned && !lanes_lacking(link, needed);
}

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

/* The summary, in words. */

static const char *const outcome_names[TRAINING_OUTCOMES] = { "passed", "failed", "unfinished" };

static void print_hop(FILE *stream, unsigned hop)
{
	if (hop == 0)
		fputs("the sink", stream);
	else
		fprintf(stream, "repeater %u (LTTPR%u)", hop, hop);
}

static void print_step(FILE *stream, const struct link_state *link)
{
	bool is_recovery = link->pattern == DPSINK_PATTERN_TPS1 && !rate_is_uhbr(link->rate_mbps);

	if (link->pattern == LINK_PATTERN_CDS)
		fputs("the clock-data switch (CDS)", stream);
	else
		fprintf(stream, "%s (%s)", is_recovery ? "clock recovery" : "channel equalisation",
			pattern_name(link->pattern));
}

static const char *lane_verdict(const struct attempt *attempt, unsigned lane)
{
	unsigned status = attempt->link.status[lane];

	if (!(status & LANE_CR_DONE) && !rate_is_uhbr(attempt->link.rate_mbps))
		return attempt->recovered_lanes >> lane & 1U ? "lost clock recovery"
							     : "no clock recovery";
	if (attempt->link.pattern == DPSINK_PATTERN_TPS1)
		return "clock recovered";
	if (!(status & LANE_CHANNEL_EQ_DONE))
		return "not equalised";
	if (!(status & LANE_SYMBOL_LOCKED))
		return "no symbol lock";
	return attempt->link.aligned ? "locked" : "locked, but not aligned";
}

static void print_levels(FILE *stream, const struct attempt *attempt, unsigned lane)
{
	unsigned drive = attempt->link.drive[lane];
	unsigned request = attempt->link.request[lane];
	bool tells_request = attempt->outcome != TRAINING_IS_PASSED && attempt->read_count > 0;

	if (rate_is_uhbr(attempt->link.rate_mbps)) {
		fprintf(stream, "; driven at preset %u", drive & 0xf);
		if (tells_request)
			fprintf(stream, "; asked for preset %u", request);
		return;
	}
	fprintf(stream, "; driven at swing %u%s, pre-emphasis %u%s", drive & VOLTAGE_SWING_MASK,
		drive & MAX_SWING_REACHED ? " (maximum)" : "",
		(drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT,
		drive & MAX_PRE_EMPHASIS_REACHED ? " (maximum)" : "");
	if (tells_request)
		fprintf(stream, "; asked for swing %u, pre-emphasis %u",
			request & ADJUST_SWING_MASK,
			(request & ADJUST_PRE_EMPHASIS_MASK) >> ADJUST_PRE_EMPHASIS_SHIFT);
}

static bool are_alike(const struct attempt *attempt, unsigned a, unsigned b)
{
	const struct link_state *link = &attempt->link;

	return lane_verdict(attempt, a) == lane_verdict(attempt, b) &&
	       link->drive[a] == link->drive[b] &&
	       (attempt->outcome == TRAINING_IS_PASSED || link->request[a] == link->request[b]);
}

static void print_lanes(FILE *stream, const struct attempt *attempt)
{
	unsigned count =
		attempt->link.lane_count < LANES_MAX ? attempt->link.lane_count : LANES_MAX;

	for (unsigned lane = 0, next; lane < count; lane = next) {
		for (next = lane + 1; next < count && are_alike(attempt, lane, next);)
			next++;
		if (next - lane > 1)
			fprintf(stream, "    lanes %u-%u: ", lane, next - 1);
		else
			fprintf(stream, "    lane %u: ", lane);
		fputs(lane_verdict(attempt, lane), stream);
		print_levels(stream, attempt, lane);
		fputc('\n', stream);
	}
}

static void print_attempt(FILE *stream, const struct attempt *attempt)
{
	static const char *const verbs[TRAINING_OUTCOMES] = { " passed ", " failed at ",
							      " was left in " };

	fputs("  ", stream);
	print_hop(stream, attempt->link.hop);
	fputs(verbs[attempt->outcome], stream);
	print_step(stream, &attempt->link);
	fprintf(stream, " after %" PRIu64 " status read%s%s\n", attempt->read_count,
		attempt->read_count == 1 ? "" : "s",
		attempt->link.uhbr_status & UHBR_LT_FAILED ? ", with LT_FAILED" : "");
	print_lanes(stream, attempt);
}

void training_print(const struct training *training, FILE *stream)
{
	const struct link_state *link = &training->attempts[training->attempt_count - 1].link;
	char buffer[96];
	struct line shape = line_open(buffer, sizeof(buffer));

	if (link->lane_count)
		line_add_count(&shape, link->lane_count, "lane");
	else
		line_add(&shape, "unknown lanes");
	line_add(&shape, " at ");
	if (link->rate_mbps)
		describe_rate(&shape, link->rate_mbps);
	else
		line_add(&shape, "an unknown rate");
	fprintf(stream, "training %" PRIu64 " at %" PRIu64 ".%06" PRIu64 " s", training->number,
		training->start_us / US_PER_SECOND, training->start_us % US_PER_SECOND);
	fprintf(stream, ", %s: %s\n", shape.text, outcome_names[training->outcome]);
	for (unsigned i = 0; i < training->attempt_count; i++)
		print_attempt(stream, &training->attempts[i]);
	if (link->hop != 0)
		fputs("  the sink was not reached\n", stream);
}

void training_summarise(const struct training *training, struct line *line)
{
	const struct attempt *attempt = &training->attempts[training->attempt_count - 1];
	char text[160] = "";
	FILE *stream = fmemopen(text, sizeof(text) - 1, "w");

	if (!stream)
		return;
	fputs(attempt->outcome == TRAINING_IS_FAILED ? "training failed at "
						     : "training stopped at ",
	      stream);
	print_hop(stream, attempt->link.hop);
	fputs(attempt->outcome == TRAINING_IS_PASSED ? ", after " : ", in ", stream);
	print_step(stream, &attempt->link);
	fclose(stream);
	line_add(line, text);
}

const struct training *trainings_end(struct trainings *trainings)
{
	end_training(trainings, false);
	return trainings->kept_count ? &trainings->kept[trainings->kept_count - 1] : NULL;
}

void trainings_forget(struct trainings *trainings)
{
	trainings->is_open = trainings->attempt_is_open = false;
	trainings->count = trainings->kept_count = 0;
	memset(trainings->outcome_counts, 0, sizeof(trainings->outcome_counts));
}

void trainings_finish(struct trainings *trainings, FILE *stream)
{
	const char *separator = "";

	end_training(trainings, false);
	for (size_t i = 0; i < trainings->kept_count; i++)
		training_print(&trainings->kept[i], stream);
	fputs(trainings->count ? "trainings: " : "trainings: none", stream);
	for (unsigned outcome = 0; outcome < TRAINING_OUTCOMES; outcome++) {
		if (trainings->outcome_counts[outcome] == 0)
			continue;
		fprintf(stream, "%s%" PRIu64 " %s", separator, trainings->outcome_counts[outcome],
			outcome_names[outcome]);
		separator = ", ";
	}
	if (trainings->count > trainings->kept_count)
		fprintf(stream, " (%" PRIu64 " are not listed)",
			trainings->count - trainings->kept_count);
	fputc('\n', stream);
}
