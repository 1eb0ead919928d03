/* The checks on how a source answers HPD. */
#include "dpcd/hpd.h"
#include "core/judge/checker/family.h"

/* Time to tear a link down, with each request retried against silence. */
#define TEARDOWN_US 500000U

static const struct check checks[] = {
	{ "aux-while-unplugged", SEVERITY_WARNING, "AUX requests go on long after HPD fell",
	  "Check HPD before each request, and stop once it has been low for 2 ms", NEEDS(HPD) },
	{ "irq-unserved", SEVERITY_ERROR, "The status is not read after an IRQ_HPD",
	  "Read 00200h-00205h, or their ESI copies, within 100 ms of the pulse", NEEDS(HPD) },
	{ 0 },
};

static const struct deadline serve_irq = { "irq-unserved", 100000, "no read of the status",
					   "the IRQ_HPD", .feature = "irq" };

/* Both hold for the last fall of HPD. */
struct hpd_state {
	bool was_read;          /* The status */
	uint64_t quiet_from_us; /* When AUX should have stopped, or TIME_NEVER once reported */
};

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	struct hpd_state *hpd = STATE(checker, hpd);

	if (checker->hpd_edge == HPD_FELL) {
		hpd->was_read = false;
		hpd->quiet_from_us =
			checker->now_us + (event->incidental ? 0 : TEARDOWN_US + checker->slack_us);
	} else if (event->type == DPSINK_EVENT_SOURCE) {
		/* A source that finds HPD low has no link to tear down. */
		hpd->quiet_from_us = checker->now_us;
	} else if (checker->hpd_edge == HPD_IRQ_ENDED && checker->has_spoken && !hpd->was_read &&
		   !shadow_is_asleep(&checker->shadow)) {
		deadline_start(checker, &serve_irq);
	}
}

static bool reads_status(const struct aux_request *request)
{
	return request->kind == AUX_KIND_NATIVE_READ &&
	       (aux_overlaps(request, DPCD_SINK_COUNT, DPCD_SINK_STATUS) ||
		aux_overlaps(request, DPCD_SINK_COUNT_ESI, DPCD_SINK_STATUS_ESI));
}

static void on_transfer(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct hpd_state *hpd = STATE(checker, hpd);

	if (checker->hpd_is_low) {
		hpd->was_read |= reads_status(request);
		if (checker->now_us < hpd->quiet_from_us ||
		    checker->now_us - checker->hpd_fell_us <= HPD_IRQ_MAX_US)
			return;
		hpd->quiet_from_us = TIME_NEVER;
		checker_report(checker, "aux-while-unplugged",
			       "a request to %05Xh, %g ms after HPD fell", request->address,
			       in_ms(checker->now_us - checker->hpd_fell_us));
	} else if (deadline_running(checker, &serve_irq)) {
		bool is_held_up = !aux_is_native(request) || !transfer->is_acknowledged;
		bool is_served = reads_status(request) || transfer_covers(transfer, DPCD_SET_POWER);

		/* A source may first finish an I2C transfer, or retries that the sink forces. */
		if (is_served || is_held_up)
			deadline_stop(checker, &serve_irq);
		if (!is_served)
			deadline_start(checker, &serve_irq);
	}
}

const struct family hpd_family = {
	.title = "Hot plug",
	.checks = checks,
	.state_size = sizeof(struct hpd_state),
	.keeps_state = true,
	.on_transfer = { [ON_STATUS] = on_transfer,
			 [ON_READ] = on_transfer,
			 [ON_WRITE] = on_transfer,
			 [ON_I2C] = on_transfer },
	.on_event = on_event,
};
