/* The checks on how long an 8b/10b training waits, and how often it tries. */
#include "core/judge/checker/families/phase.h"

#include <inttypes.h>

/* The standard gives 5 tries at one drive, 5 at equalisation and 10 at clock recovery. */
#define TRIES_OWED 5U
#define CLOCK_RECOVERY_TRIES_OWED 10U
/* Drivers count these differently, and amdgpu allows itself 100 at clock recovery. */
#define SAME_DRIVE_TRIES_MAX 10U
#define EQUALISATION_TRIES_MAX 10U
#define CLOCK_RECOVERY_TRIES_MAX 100U
#define READS_MAX 1000U
/* i915 sleeps for up to twice the interval, and a timer's tick may come on top. */
#define LATE_FACTOR 3U
#define LATE_MARGIN_US 20000U
#define INTERVAL_CODE_MAX 4

static const struct check checks[] = {
	{ "status-too-early", SEVERITY_ERROR,
	  "The source acts on a lane status that it read before the read interval had passed",
	  "After each change of pattern or drive, wait as TRAINING_AUX_RD_INTERVAL asks",
	  NEEDS(TIMES) | NEEDS(CLEAN_READS) },
	{ "status-too-late", SEVERITY_WARNING,
	  "The source waits far longer than the read interval for a lane status",
	  "Take bits 6:0 of TRAINING_AUX_RD_INTERVAL, in units of 4 ms", NEEDS(TIMES) },
	{ "training-loop", SEVERITY_ERROR,
	  "A phase of training goes on far past the standard's limit",
	  "Fall back after 10 tries at clock recovery, 5 at one drive, or 5 at equalisation" },
	{ "gave-up-early", SEVERITY_WARNING,
	  "A phase of training is given up before the standard's limit",
	  "Try 5 times at one swing unless it is the highest, and 5 times at equalisation",
	  NEEDS(HPD) },
	{ 0 },
};

static int interval_code(const struct checker *checker, uint32_t address)
{
	return offered(checker, address, TRAINING_AUX_RD_INTERVAL_MASK);
}

static int repeater_interval_code(const struct checker *checker)
{
	return interval_code(
		checker, repeater_address(DPCD_REPEATER1_TRAINING_AUX_RD_INTERVAL, checker->hop));
}

/* The least wait before a status read that any reading of the standard allows. */
static uint32_t read_interval_us(const struct checker *checker, bool is_clock_recovery)
{
	if (checker->hop)
		return dpcd_read_interval_us(
			is_clock_recovery ? 0 : repeater_interval_code(checker), is_clock_recovery);

	uint32_t address = DPCD_TRAINING_AUX_RD_INTERVAL;
	int code = interval_code(checker, address);
	int revision = capability(checker, DPCD_REV, UINT8_MAX);
	int extended = offered(checker, address, EXTENDED_RECEIVER_CAP_PRESENT) > 0
			       ? interval_code(checker, DPCD_EXTENDED_CAPS + address)
			       : known(checker, DPCD_EXTENDED_CAPS + address,
				       TRAINING_AUX_RD_INTERVAL_MASK);
	/* The field came with DPCD 1.2, and stopped applying to clock recovery with 1.4. */
	bool applies = revision >= 0x12 && !(is_clock_recovery && revision >= 0x14);

	if (extended != UNKNOWN && extended < code)
		code = extended;
	return dpcd_read_interval_us(applies ? code : 0, is_clock_recovery);
}

void pacing_begin(const struct checker *checker, struct phase *phase)
{
	if (phase->pattern)
		phase->interval_us =
			read_interval_us(checker, phase->pattern == DPSINK_PATTERN_TPS1);
}

/* An early read does no harm until the source acts on it. */
void pacing_check_write(struct checker *checker, struct phase *phase)
{
	if (phase->pattern && phase->reads > 0 && !phase->was_written &&
	    phase->waited_us < phase->interval_us && first_time(&phase->reported.early))
		checker_report(checker, "status-too-early",
			       "this write follows a status that was read %" PRIu64
			       " us into a step of TPS%u, and the interval is %u us",
			       phase->waited_us, phase->pattern, phase->interval_us);
}

/* amdgpu waits for the sink's interval in every phase and at every hop. */
static void check_lateness(struct checker *checker, struct phase *phase)
{
	uint64_t waited_us = checker->now_us - phase->written_us;

	if (waited_us <= LATE_MARGIN_US + checker->slack_us ||
	    STATE(checker, training)->was_disturbed || checker->read_was_faulted)
		return;

	int sink =
		capability(checker, DPCD_TRAINING_AUX_RD_INTERVAL, TRAINING_AUX_RD_INTERVAL_MASK);
	int own = checker->hop ? repeater_interval_code(checker) : sink;
	int code = own > sink ? own : sink;
	uint32_t interval_us = dpcd_read_interval_us(code, false);

	/* Drivers differ on what a reserved code asks for. */
	if (sink != UNKNOWN && own != UNKNOWN && code <= INTERVAL_CODE_MAX &&
	    waited_us > LATE_FACTOR * interval_us + LATE_MARGIN_US + checker->slack_us &&
	    first_time(&phase->reported.late))
		checker_report(checker, "status-too-late",
			       "this status read comes %g ms into a step of TPS%u, and "
			       "TRAINING_AUX_RD_INTERVAL asks for %g ms at most",
			       in_ms(waited_us), phase->pattern, in_ms(interval_us));
}

static void check_length(struct checker *checker, struct phase *phase)
{
	bool is_clock_recovery = phase->pattern == DPSINK_PATTERN_TPS1;
	bool is_too_long = is_clock_recovery
				   ? phase->tries > CLOCK_RECOVERY_TRIES_MAX ||
					     phase->same_drive_tries > SAME_DRIVE_TRIES_MAX
				   : phase->tries > EQUALISATION_TRIES_MAX;

	if ((is_too_long || phase->reads > READS_MAX) && first_time(&phase->reported.loop))
		checker_report(checker, "training-loop",
			       "this is status read %u under TPS%u, with no fallback", phase->reads,
			       phase->pattern);
}

void pacing_check_read(struct checker *checker, struct phase *phase)
{
	phase->waited_us = checker->now_us - phase->changed_us;
	if (phase->was_written) {
		phase->tries++;
		phase->same_drive_tries++;
		check_lateness(checker, phase);
	}
	if (phase->was_written || checker->now_us - phase->looked_us >= phase->interval_us) {
		phase->looked_us = checker->now_us;
		phase->looks++;
	}
	if (!phase->is_done)
		check_length(checker, phase);
}

/* Drivers watch one lane, any or all, so whichever lane allows it ends clock recovery. */
static bool may_end_clock_recovery(const struct receiver *receiver)
{
	const struct phase *phase = &receiver->phase;

	for (unsigned lane = 0; lane < receiver->lane_count; lane++) {
		unsigned drive = receiver->drive[lane];
		unsigned looks = phase->looks - phase->looks_before_swing[lane];

		/* The read that first asked for this swing counts as one of the five. */
		if (looks + (looks < phase->looks) >= TRIES_OWED || (drive & MAX_SWING_REACHED) ||
		    swing_of(drive) + pre_emphasis_of(drive) >= DRIVE_LEVEL_MAX)
			return true;
	}
	return phase->looks >= CLOCK_RECOVERY_TRIES_OWED;
}

void pacing_check_failure(struct checker *checker, const struct receiver *receiver)
{
	const struct phase *phase = &receiver->phase;
	const char *plural = phase->looks == 1 ? "y" : "ies";

	if (phase->pattern == DPSINK_PATTERN_TPS1 && !may_end_clock_recovery(receiver))
		checker_report(checker, "gave-up-early",
			       "clock recovery ends after %u tr%s, with fewer than %u at one swing "
			       "and no lane at its highest",
			       phase->looks, plural, TRIES_OWED);
	else if (phase->pattern != DPSINK_PATTERN_TPS1 && !receiver->unclocked_lanes &&
		 phase->looks < TRIES_OWED)
		checker_report(checker, "gave-up-early",
			       "equalisation ends after %u tr%s of %u, and the clock had held",
			       phase->looks, plural, TRIES_OWED);
}

const struct family pacing_family = {
	.title = "Waits and tries in training",
	.checks = checks,
};
