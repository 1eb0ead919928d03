/* What the checker's files share. Start reading at dispatch.c. */
#ifndef CORE_JUDGE_CHECKER_STATE_H
#define CORE_JUDGE_CHECKER_STATE_H

#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/judge/checker/automation.h"
#include "core/judge/checker/checker.h"
#include "core/judge/checker/checks.h"
#include "core/judge/checker/edp.h"
#include "core/judge/checker/mst.h"
#include "core/judge/checker/shadow.h"

/* A well-formed request, and its outcome as the source saw it. */
struct transfer {
	struct aux_request request;
	const uint8_t *data; /* What was read or written */
	uint8_t size;        /* How much of it the sink gave or took */
	bool is_acknowledged;
	bool is_deferred;
	bool is_faulted;
};

/* Duties that a source must meet in time. */
enum duty {
	DUTY_RETRY,
	DUTY_STOP_I2C,
	DUTY_END_PATTERN,
	DUTY_SERVE_IRQ,
	DUTY_RETRAIN,
	DUTY_FIT_VIDEO,
	DUTY_SERVE_PSR_ERROR,
	DUTY_DARKEN,
	DUTY_READ_DISPLAY,
	DUTY_ANSWER_TEST,
	DUTY_TRAIN_AS_ASKED,
	DUTY_SEND_PATTERN,
	DUTY_TAKE_REPLY,
	DUTY_ANSWER_UP_REQUEST,
	DUTY_COUNT,
};

struct aux_checks {
	struct aux_request failed; /* The request that `attempts` counts; its data is stale */
	unsigned attempts;
	uint8_t segment; /* Written, and not yet used by a read */
	bool segment_is_lost;
};

/* Clock recovery or equalisation. A try is a write of the drive and then a read of the status. */
struct phase {
	uint8_t pattern; /* enum dpsink_pattern; OFF also where it is unknown */
	uint32_t interval_us;
	uint64_t changed_us; /* When the pattern or the drive last changed */
	uint64_t waited_us;  /* From then until the last status read */
	bool was_written;    /* Since the last status read */
	bool link_changed;
	bool is_done;
	unsigned reads, tries, same_drive_tries;
	uint8_t owed_lanes; /* Bit N: lane N was asked for more, and has not moved */
	unsigned owed_reads;
	uint64_t reported; /* Bit N: check N has spoken in this phase */
};

/* The training of one receiver. */
struct training_checks {
	struct phase phase;
	uint8_t lane_count; /* 0 if unknown */
	uint8_t drive[LANES_MAX];
	uint8_t known_drives; /* Bit N for lane N */
	uint8_t unready_lanes;
	bool is_trained;
};

struct branch_checks {
	bool display_is_new; /* Its EDID has not been asked for */
	bool was_empty;      /* By the source's last read of SINK_COUNT */
	bool was_misled;     /* A fault or a hook answered one of its native reads */
};

struct repeater_checks {
	uint8_t mode;     /* PHY_REPEATER_MODE, or 0 if it is unknown */
	uint8_t unlocked; /* Bit N: repeater N + 1 was reset, and has not shown lock since */
	uint8_t intervals[REPEATERS_MAX];
	bool was_late;
	struct training_checks training[REPEATERS_MAX];
};

/* A 128b/132b training, as the source saw it. */
struct uhbr_training {
	uint8_t pattern;   /* As in TRAINING_PATTERN_SET */
	uint8_t alignment; /* LANE_ALIGN_STATUS_UPDATED, as last read */
	bool has_alignment, has_requests;
	bool is_equalised; /* Every lane was, at the last read */
	bool was_written;  /* Since then */
	uint8_t requests[LANES_MAX];
	unsigned reads, tries, ignored_reads;
	uint64_t changed_us, waited_us;
	bool was_reported[CHECK_COUNT];
};

struct uhbr_checks {
	struct uhbr_training training;
	bool has_rates;
	uint8_t rates;        /* 02215h */
	uint32_t interval_us; /* The least that 02216h has asked for, or 0 */
	bool dsc_was_forged;  /* A fault touched what the source knows of DSC or FEC */
};

/* What is void after an unplug. All zeros is its starting state. */
struct connection {
	struct shadow shadow;
	struct aux_checks aux;
	struct edp_checks edp;
	struct training_checks training;
	struct branch_checks branch;
	struct test_checks test;
	struct sideband_checks sideband;
	struct payload_checks payload;
	struct repeater_checks repeaters;
	struct uhbr_checks uhbr;
	bool has_spoken; /* The source has made a request */
	bool saw_irq;    /* Since the link was trained */
};

struct hpd_checks {
	bool is_low;
	bool was_read; /* The status, since HPD fell */
	uint64_t fell_us;
	uint64_t quiet_from_us; /* When AUX should have stopped, or TIME_NEVER */
};

/* 0 is the single stream, and the others are MST payloads. */
#define STREAM_IDS 64U

struct stream_checks {
	struct video_report report;
	bool is_judged;
};

struct video_checks {
	struct video_report report; /* The latest */
	struct stream_checks streams[STREAM_IDS];
	bool edid_is_in_doubt; /* It may have changed since the source read it */
	bool edid_was_forged;  /* A fault or a hook made some of what the source read */
};

struct power_checks {
	struct sequence_limits limits;
	uint8_t rails;
	bool is_switched_by_aux; /* Then the sink says whether the backlight is lit, and not the
				    rail */
	bool is_lit;
	bool self_refreshes;            /* Which counts as video */
	bool video_is_on, video_is_off; /* Neither, until the pins are seen */
	bool video_is_new;              /* The source has acted since VIDEO_ON last rose */
	/* Each of these may be TIME_NEVER. */
	uint64_t acted_us, video_on_us, video_off_us, backlight_off_us, supply_off_us;
};

struct tally {
	uint64_t count, waived_count;
	bool is_waived, is_left_out;
};

struct checker {
	struct dpsink *sink;
	struct watcher watcher;
	uint64_t now_us;
	uint64_t gap_count;
	uint32_t slack_us;
	unsigned owed_duties; /* Bit N for duty N */
	uint64_t owed_since_us[DUTY_COUNT];
	struct connection connection;
	uint8_t hop; /* The repeater whose transfer is being checked, or 0 */
	bool has_tx;
	bool has_video; /* The source reports it */
	struct tx_report tx;
	struct hpd_checks hpd;
	struct video_checks video;
	struct power_checks power;
	struct tally tallies[CHECK_COUNT];
};

static inline struct training_checks *training_of(struct checker *checker)
{
	return checker->hop ? &checker->connection.repeaters.training[checker->hop - 1]
			    : &checker->connection.training;
}

/* Where the present hop has one of the registers 00102h-00106h. */
static inline uint32_t address_in_hop(const struct checker *checker, uint32_t address)
{
	if (checker->hop == 0)
		return address;
	return repeater_address(DPCD_REPEATER1_TRAINING_PATTERN_SET, checker->hop) + address -
	       DPCD_TRAINING_PATTERN_SET;
}

static inline double in_ms(uint64_t duration_us)
{
	return (double)duration_us / 1000;
}

/* The byte that a native transfer moved at an address, or UNKNOWN. */
static inline int transfer_byte(const struct transfer *transfer, uint32_t address)
{
	uint32_t offset = address - transfer->request.address;

	return offset < transfer->size ? transfer->data[offset] : UNKNOWN;
}

/* checker.c: counts a finding, and publishes it if it is among its check's first. */
void checker_report(struct checker *checker, enum check_index index, const char *format, ...)
	PRINTF_LIKE(3);

/* dispatch.c */
void checker_on_event(void *user, const struct dpsink_event *event);
void checker_forget_connection(struct checker *checker);

/* duties.c. A duty that is already owed keeps its deadline. */
void duty_begin(struct checker *checker, enum duty duty);
void duty_end(struct checker *checker, enum duty duty);
void duty_end_all(struct checker *checker);
void duty_end_all_on_link(struct checker *checker);
uint64_t duty_limit_us(const struct checker *checker, enum duty duty);
void duty_on_wake(void *user);

static inline bool duty_is_owed(const struct checker *checker, enum duty duty)
{
	return checker->owed_duties >> duty & 1U;
}

/* aux.c */
void aux_check_retries(struct checker *checker, const struct transfer *transfer);
void aux_check_i2c(struct checker *checker, const struct transfer *transfer);

/* values.c: after the shadow has taken the write. */
void values_check_write(struct checker *checker, const struct transfer *transfer);
void values_check_training(struct checker *checker, const struct transfer *transfer);

/* training.c: a write comes before the shadow has taken it. */
void training_check_write(struct checker *checker, const struct transfer *transfer);
void training_check_read(struct checker *checker, const struct transfer *transfer);
void training_check_tx(struct checker *checker);
void training_note_new_rate(struct checker *checker);
void training_check_video(struct checker *checker);

/* repeaters.c: a write comes before training.c has seen it. */
void repeaters_check_write(struct checker *checker, const struct transfer *transfer);
void repeaters_check_read(struct checker *checker, const struct transfer *transfer);
void repeaters_check_late_reply(struct checker *checker, const struct aux_event *aux);
/* A capability of repeaters that the source has seen and must heed, or UNKNOWN. */
int repeaters_limit(const struct checker *checker, uint32_t address, unsigned mask);
/* Whether the present hop is known to be the one that the source's transmitter drives. */
bool repeaters_hop_is_first(const struct checker *checker);
uint32_t repeaters_interval_us(const struct checker *checker, bool is_clock_recovery);

/* uhbr.c: after the shadow has taken the transfer. */
bool uhbr_is_in_use(const struct checker *checker);
void uhbr_check_write(struct checker *checker, const struct transfer *transfer);
void uhbr_check_read(struct checker *checker, const struct transfer *transfer);

/* hpd.c */
void hpd_check_pins(struct checker *checker, const struct dpsink_event *event);
void hpd_check_request(struct checker *checker, const struct transfer *transfer);

/* branch.c */
void branch_note_display(struct checker *checker, bool is_plugged);
void branch_check_transfer(struct checker *checker, const struct transfer *transfer);

/* video.c */
void video_check(struct checker *checker, const struct dpsink_event *event);

/* sideband.c and payload.c: each native transfer, after the shadow has taken it. */
void sideband_check(struct checker *checker, const struct transfer *transfer);
void payload_check(struct checker *checker, const struct transfer *transfer);
void payload_check_request(struct checker *checker, const struct sideband_fields *request);
void payload_check_video(struct checker *checker, const struct video_report *video);

/* power.c */
void power_forget_source(struct checker *checker);
void power_note_act(struct checker *checker);
void power_check_pins(struct checker *checker, const struct dpsink_event *event);
void power_check_rails(struct checker *checker, unsigned rails);
void power_check_backlight(struct checker *checker, const struct dpsink_event *event);
void power_check_psr(struct checker *checker, const struct dpsink_event *event);

#endif
