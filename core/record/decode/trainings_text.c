/* The summary of the trainings, in words. */
#include "core/base/clock.h"
#include "core/model/describe.h"
#include "core/record/decode/trainings.h"

#include <inttypes.h>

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
	bool is_recovery = link->pattern == DPSINK_PATTERN_TPS1 && !link_is_128b132b(link);

	if (link->pattern == LINK_PATTERN_CDS)
		fputs("the clock-data switch (CDS)", stream);
	else
		fprintf(stream, "%s (%s)", is_recovery ? "clock recovery" : "channel equalisation",
			pattern_name(link->pattern));
}

static const char *lane_verdict(const struct attempt *attempt, unsigned lane)
{
	unsigned status = attempt->link.status[lane];

	if (!(status & LANE_CR_DONE) && !link_is_128b132b(&attempt->link))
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

	if (link_is_128b132b(&attempt->link)) {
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

static void print_training(FILE *stream, const struct training *training)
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

void trainings_print(const struct trainings *trainings, FILE *stream)
{
	const char *separator = "";

	for (size_t i = 0; i < trainings->kept_count; i++)
		print_training(stream, &trainings->kept[i]);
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
