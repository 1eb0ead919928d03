/*
 * What a family of checks is made of, and what it may use. A new check is a row and a call of
 * checker_report() in its family's file. A new family is a file, and a line in families.h.
 */
#ifndef CORE_JUDGE_CHECKER_FAMILY_H
#define CORE_JUDGE_CHECKER_FAMILY_H

#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/judge/checker/checker.h"
#include "core/judge/checker/families.h"
#include "core/judge/checker/offer.h"
#include "core/judge/checker/shadow.h"

enum transfer_kind {
	ON_STATUS, /* A read within 00202h-00207h, answered without a fault: the commonest */
	ON_READ,   /* Any other native read */
	ON_WRITE,  /* A native write */
	ON_I2C,
	ON_MALFORMED, /* Only the transfer's aux and malformed are set */
	TRANSFER_KINDS,
};

typedef void transfer_hook(struct checker *checker, const struct transfer *transfer);

/* Each hook may be NULL. It runs once the checker's own fields have taken the event. */
struct family {
	const char *title;
	const struct check *checks; /* They end with a row of zeros */
	size_t state_size;          /* Of struct name_state, which starts as zeros */
	bool keeps_state;           /* Through an unplug, a reset, a gap or a new source */
	void (*init)(struct checker *checker); /* Once, for a kept state that is not all zeros */
	transfer_hook *on_transfer[TRANSFER_KINDS];
	/* For all events but AUX. */
	void (*on_event)(struct checker *checker, const struct dpsink_event *event);
};

#define FAMILY_INDEX(name) FAMILY_##name,
#define FAMILY_DECLARE(name) extern const struct family name##_family;
enum {
	FAMILIES(FAMILY_INDEX) FAMILY_COUNT
};
FAMILIES(FAMILY_DECLARE)

/* A family's own state. The struct is defined in its file, so no other can reach into it. */
#define STATE(checker, name) ((struct name##_state *)(checker)->states[FAMILY_##name])

/* What a PINS event did to HPD. */
enum hpd_edge {
	HPD_NO_EDGE,
	HPD_FELL,
	HPD_ROSE,      /* After an unplug, or a glitch */
	HPD_IRQ_ENDED, /* After a pulse of IRQ_HPD's width */
};

/* 0 is the single stream, and the others are MST payloads. */
#define STREAM_IDS 64U

struct checker {
	/* What any family may read. dispatch.c keeps it. */
	uint64_t now_us;
	uint32_t slack_us;      /* To add to any limit, for a real clock */
	bool has_tx, has_video; /* The source reports them */
	struct tx_report tx;
	struct video_report video; /* The latest, of any stream */
	bool video_is_new;         /* In a VIDEO event: the source changed that stream */
	bool hpd_is_low;
	enum hpd_edge hpd_edge;
	uint64_t hpd_fell_us;
	bool edid_was_faulted; /* A fault or a hook made some of the EDID that the source read */
	bool has_spoken;       /* The source has made a request since the plug */
	bool read_was_faulted; /* A fault or a hook has answered a native read since then */

	/* A hook may set this to a repeater, which its findings then name. It starts as 0. */
	uint8_t hop;

	/* The checker's own. */
	struct dpsink *sink;
	struct watcher watcher;
	uint64_t gap_count;
	struct offer offer;
	uint32_t touched; /* Bit N: some source may have written to 00100h + N, at any time */
	uint32_t lacks;   /* A bit for each row of excuses.c */
	void *states[FAMILY_COUNT];
	transfer_hook *hooks[TRANSFER_KINDS][FAMILY_COUNT + 1]; /* Each list ends with NULL */
	struct video_report streams[STREAM_IDS];
	struct check_result *results; /* One for each check */
	struct timer *timers;         /* One for each deadline that is running */
	size_t timer_count, timer_room;

	struct shadow shadow; /* Any family may read it */
};

/* Counts a finding of any family's check, and publishes it if it is among that check's first. */
void checker_report(struct checker *checker, const char *id, const char *format, ...)
	PRINTF_LIKE(3);

/* Whether the source is said to lack a feature that has a row in excuses.c. */
bool source_lacks(const struct checker *checker, const char *feature);
void excuses_follow_note(struct checker *checker, const struct dpsink_event *event);

/* For a mistake that repeats at each step, and is to be one finding. */
static inline bool first_time(bool *was_reported)
{
	return *was_reported ? false : (*was_reported = true);
}

/* The standard sets no time for most steps, so their limit is one that no driver comes near. */
#define AMPLE_US 1000000U
/* For what a driver may leave to a program in user space, such as a probe or a new mode. */
#define USER_SPACE_US 5000000U

/*
 * Something that a source must do in time. Its finding reads "MISSING within LIMIT of CAUSE".
 * A reset, a gap or a new source stops it, and so does a fall of HPD.
 */
struct deadline {
	const char *check;
	uint32_t limit_us;
	const char *missing, *cause;
	void (*explain)(const struct checker *checker, char *text, size_t size); /* May be NULL */
	bool outlasts_unplug;
	const char *feature; /* A source that lacks this is spared. May be NULL */
};

/* One that is running keeps its time. Stopping returns whether it was running. */
void deadline_start(struct checker *checker, const struct deadline *deadline);
bool deadline_stop(struct checker *checker, const struct deadline *deadline);

struct timer {
	const struct deadline *deadline;
	uint64_t started_us, overdue_us;
};

/* Its timer, or NULL. */
static inline struct timer *deadline_running(const struct checker *checker,
					     const struct deadline *deadline)
{
	for (size_t i = 0; i < checker->timer_count; i++) {
		if (checker->timers[i].deadline == deadline)
			return &checker->timers[i];
	}
	return NULL;
}

/* A register's bits as the source knows them, or UNKNOWN. */
static inline int known(const struct checker *checker, uint32_t address, unsigned mask)
{
	return shadow_get(&checker->shadow, address, mask);
}

/*
 * A capability's bits as the source knows them, or else as it could have read them from a live
 * sink. UNKNOWN if a fault hid them, or they changed with no hot plug. offer.h lists the addresses.
 */
int offered(const struct checker *checker, uint32_t address, unsigned mask);

/* The same for 00000h-0000Fh, as the greater of that byte and its copy at 02200h. */
int capability(const struct checker *checker, uint32_t address, unsigned mask);

/*
 * Whether no source can ever have written to this register of 00100h-0011Fh. Only an emulated sink
 * shows that. A replug changes nothing, since it may fall between a source's writes.
 */
bool is_untouched(const struct checker *checker, uint32_t address);

/* Such a register's bits as the source knows them, or as it left them untouched, or UNKNOWN. */
int link_setting(const struct checker *checker, uint32_t address, unsigned mask);

/* The transmitter tells, if a restart of the sink or a spoilt reply has voided the coding. */
static inline bool is_128b132b(const struct checker *checker)
{
	int coding = known(checker, DPCD_MAIN_LINK_CHANNEL_CODING_SET, UINT8_MAX);

	return coding == UNKNOWN ? rate_is_uhbr(checker->tx.rate_mbps)
				 : dpcd_is_128b132b(coding, 0);
}

static inline bool is_milestone(const struct dpsink_event *event, enum milestone milestone)
{
	return event->type == DPSINK_EVENT_MILESTONE && event->milestone == milestone;
}

/* Whether nothing that came before can be held against the source. */
static inline bool is_new_start(const struct dpsink_event *event)
{
	return event->type == DPSINK_EVENT_SOURCE || event->type == DPSINK_EVENT_GAP;
}

/* Whether a user changed the sink, and so may have changed its EDID or caused what follows. */
bool is_command(const struct dpsink_event *event);

static inline double in_ms(uint64_t duration_us)
{
	return (double)duration_us / 1000;
}

/* Not for families. */
extern const struct family *const check_families[FAMILY_COUNT];
void checker_on_event(void *user, const struct dpsink_event *event);
void deadlines_on_wake(void *user);
void deadlines_stop_all(struct checker *checker, bool is_unplug);

#endif
