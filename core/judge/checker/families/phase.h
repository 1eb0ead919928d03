/* What training.c knows of an 8b/10b training, and the steps that it has its neighbours judge. */
#ifndef CORE_JUDGE_CHECKER_FAMILIES_PHASE_H
#define CORE_JUDGE_CHECKER_FAMILIES_PHASE_H

#include "core/judge/checker/families/training.h"

/* Clock recovery or equalisation. A try is a write of the drive and then a read of the status. */
struct phase {
	uint8_t pattern;     /* enum dpsink_pattern; OFF also where it is unknown */
	uint64_t changed_us; /* When the pattern or the drive last changed */
	uint64_t written_us;
	bool was_written, pattern_was_written; /* Since the last status read */
	bool link_changed, link_was_checked;
	bool is_done;
	unsigned reads;

	/* pacing.c */
	uint32_t interval_us;
	uint64_t waited_us; /* From the change until the last status read */
	uint64_t looked_us;
	unsigned tries, same_drive_tries;
	unsigned looks; /* Tries, and bare reads that are a read interval apart */
	unsigned looks_before_swing[LANES_MAX]; /* As it was when the lane's swing last changed */

	/* drives.c. Lane masks have bit N for lane N. */
	uint8_t asked_lanes;   /* Their request was read, and its answer is not yet judged */
	uint8_t wanting_lanes; /* Those that were not ready then */
	uint8_t requests[LANES_MAX / 2], drive_when_asked[LANES_MAX];
	unsigned same_request_reads; /* Since the last try */

	struct {
		bool adjust, unasked, flags, early, late, tx, loop, link, clock;
	} reported;
};

/* How a receiver's last training ended, by what the source read. */
enum ending {
	ENDING_UNKNOWN,
	ENDING_PASSED,
	ENDING_FAILED,
	ENDING_UNREAD,      /* Equalisation ended with no read of the status */
	ENDING_UNEQUALISED, /* It ended after clock recovery */
};

/* The training of one receiver. */
struct receiver {
	struct phase phase;
	uint8_t lane_count; /* 0 if unknown */
	uint8_t drive[LANES_MAX];
	uint8_t known_drives;
	uint8_t unready_lanes, unclocked_lanes;
	bool is_trained;
	bool is_lost; /* Where its training stands is unknown, until TPS1 next begins */
	enum ending ending;
};

struct training_state {
	struct receiver hops[1 + REPEATERS_MAX];
	uint8_t last_hop;   /* The highest that the source has addressed */
	uint8_t ended_hop;  /* Where a training last ended */
	bool saw_irq;       /* Since the link was trained */
	bool was_disturbed; /* By a failed request or by HPD, since TPS1 began */
};

static inline unsigned first_lane(unsigned lanes)
{
	unsigned lane = 0;

	while (lane < LANES_MAX - 1 && !(lanes >> lane & 1U))
		lane++;
	return lane;
}

static inline unsigned swing_of(unsigned drive)
{
	return drive & VOLTAGE_SWING_MASK;
}

static inline unsigned pre_emphasis_of(unsigned drive)
{
	return (drive & PRE_EMPHASIS_MASK) >> PRE_EMPHASIS_SHIFT;
}

#define TEST_PHY_PATTERN_REQUEST 0x08U

/* A source sets patterns and scrambling in any order for a test of its PHY. */
static inline bool training_is_under_test(const struct checker *checker)
{
	return known(checker, DPCD_TEST_REQUEST, TEST_PHY_PATTERN_REQUEST) > 0;
}

/* Each of these is about checker->hop. */
void pacing_begin(const struct checker *checker, struct phase *phase);
void pacing_check_write(struct checker *checker, struct phase *phase);
void pacing_check_read(struct checker *checker, struct phase *phase);
void pacing_check_failure(struct checker *checker, const struct receiver *receiver);

void drives_follow_requests(struct receiver *receiver, const struct transfer *transfer,
			    uint32_t address);
void drives_check_try(struct checker *checker, struct receiver *receiver);
void drives_check_end(struct checker *checker, struct receiver *receiver);

/* Names the first thing in which the transmitter differs from the DPCD, or gives NULL. */
const char *drives_tx_difference(const struct checker *checker, const struct receiver *receiver);

/* The hop that the source's own transmitter drives, or UNKNOWN. */
int drives_first_hop(const struct checker *checker);

#endif
