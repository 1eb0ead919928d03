/* The checks that fire when a source leaves something undone for too long. */
#include "core/base/minmax.h"
#include "core/judge/checker/state.h"

/* The standard sets no time for most duties, so their limit is one that no driver comes near. */
#define AMPLE_US 1000000U
/* For what a driver may leave to a program in user space, such as a probe or a new mode. */
#define USER_SPACE_US 5000000U

static const struct duty_rule {
	enum check_index check;
	uint32_t limit_us;
	const char *omission;
	const char *cause;
	void (*explain)(const struct checker *checker, char *text, size_t size); /* May be NULL */
} rules[DUTY_COUNT] = {
	[DUTY_RETRY] = { CHECK_DEFER_GAVE_UP, AMPLE_US, "no retry", "the deferred request" },
	[DUTY_STOP_I2C] = { CHECK_I2C_LEFT_OPEN, AMPLE_US, "no STOP", "the I2C request with MOT" },
	[DUTY_END_PATTERN] = { CHECK_PATTERN_LEFT_ON, AMPLE_US, "no end of the training pattern",
			       "the read that showed lock" },
	[DUTY_SERVE_IRQ] = { CHECK_IRQ_UNSERVED, 100000, "no read of the status", "the IRQ_HPD" },
	[DUTY_RETRAIN] = { CHECK_LINK_NOT_RETRAINED, AMPLE_US, "no training",
			   "the read that showed lost lock" },
	[DUTY_FIT_VIDEO] = { CHECK_VIDEO_EXCEEDS_LINK, AMPLE_US, "no smaller mode",
			     "the training of too slow a link" },
	[DUTY_SERVE_PSR_ERROR] = { CHECK_PSR_ERROR_UNSERVED, AMPLE_US, "no clearing of the error",
				   "its IRQ_HPD" },
	[DUTY_DARKEN] = { CHECK_BACKLIGHT_WITHOUT_VIDEO, 100000, "no end of the backlight",
			  "the fall of VIDEO_ON" },
	[DUTY_READ_DISPLAY] = { CHECK_NEW_DISPLAY_UNREAD, USER_SPACE_US, "no read of the EDID",
				"the read that showed a new display" },
	[DUTY_ANSWER_TEST] = { CHECK_TEST_UNANSWERED, USER_SPACE_US, "no TEST_RESPONSE",
			       "the read that showed the request" },
	[DUTY_TRAIN_AS_ASKED] = { CHECK_TEST_WRONG_LINK, USER_SPACE_US, "no training as asked",
				  "the test's TEST_ACK", test_explain_link },
	[DUTY_SEND_PATTERN] = { CHECK_TEST_WRONG_VIDEO, USER_SPACE_US, "no video as asked",
				"the test's TEST_ACK", test_explain_video },
	[DUTY_TAKE_REPLY] = { CHECK_SIDEBAND_REPLY_IGNORED, AMPLE_US, "no clearing of the bit",
			      "the read that showed DOWN_REP_MSG_RDY" },
	[DUTY_ANSWER_UP_REQUEST] = { CHECK_UP_REQUEST_UNANSWERED, AMPLE_US,
				     "no reply, or no clearing of the bit,",
				     "the read that showed UP_REQ_MSG_RDY" },
};

uint64_t duty_limit_us(const struct checker *checker, enum duty duty)
{
	return (uint64_t)rules[duty].limit_us + checker->slack_us;
}

static uint64_t overdue_us(const struct checker *checker, enum duty duty)
{
	if (!duty_is_owed(checker, duty))
		return TIME_NEVER;
	return checker->owed_since_us[duty] + duty_limit_us(checker, duty) + 1;
}

static void set_owed(struct checker *checker, unsigned duties)
{
	checker->owed_duties = duties;
	checker->watcher.wake_at_us = TIME_NEVER;
	for (enum duty duty = 0; duties >> duty; duty++)
		checker->watcher.wake_at_us =
			min_u64(checker->watcher.wake_at_us, overdue_us(checker, duty));
}

void duty_begin(struct checker *checker, enum duty duty)
{
	if (duty_is_owed(checker, duty))
		return;
	checker->owed_since_us[duty] = checker->now_us;
	set_owed(checker, checker->owed_duties | 1U << duty);
}

void duty_end(struct checker *checker, enum duty duty)
{
	if (duty_is_owed(checker, duty))
		set_owed(checker, checker->owed_duties & ~(1U << duty));
}

void duty_end_all(struct checker *checker)
{
	set_owed(checker, 0);
}

void duty_end_all_on_link(struct checker *checker)
{
	set_owed(checker, checker->owed_duties & 1U << DUTY_DARKEN);
}

void duty_on_wake(void *user)
{
	struct checker *checker = user;

	checker->now_us = dpsink_time_us(checker->sink);
	for (enum duty duty = 0; duty < DUTY_COUNT; duty++) {
		const struct duty_rule *rule = &rules[duty];
		char details[128] = "";

		if (overdue_us(checker, duty) > checker->now_us)
			continue;
		duty_end(checker, duty);
		if (rule->explain)
			rule->explain(checker, details, sizeof(details));
		checker_report(checker, rule->check, "%s within %g ms of %s at %.6f s%s",
			       rule->omission, in_ms(duty_limit_us(checker, duty)), rule->cause,
			       in_ms(checker->owed_since_us[duty]) / 1000, details);
	}
	set_owed(checker, checker->owed_duties);
}
