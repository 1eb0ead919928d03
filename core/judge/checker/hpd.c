/* The checks on how a source answers HPD. */
#include "dpcd/hpd.h"
#include "core/judge/checker/state.h"

/* Time to tear a link down, with each request retried against silence. */
#define TEARDOWN_US 500000U

static void on_fall(struct checker *checker, bool is_incidental)
{
	struct hpd_checks *hpd = &checker->hpd;

	hpd->fell_us = checker->now_us;
	hpd->was_read = false;
	hpd->quiet_from_us =
		checker->now_us + (is_incidental ? 0 : TEARDOWN_US + checker->slack_us);
	/* It may be an unplug, which excuses all that was owed on AUX. */
	duty_end_all_on_link(checker);
}

static void on_rise(struct checker *checker)
{
	struct connection *connection = &checker->connection;
	uint64_t width_us = checker->now_us - checker->hpd.fell_us;

	checker->hpd.quiet_from_us = TIME_NEVER;
	if (width_us > HPD_IRQ_MAX_US) {
		checker_forget_connection(checker);
	} else if (width_us >= HPD_IRQ_MIN_US) {
		connection->saw_irq = true;
		if (connection->has_spoken && !checker->hpd.was_read &&
		    !shadow_is_asleep(&connection->shadow))
			duty_begin(checker, DUTY_SERVE_IRQ);
	}
}

void hpd_check_pins(struct checker *checker, const struct dpsink_event *event)
{
	bool is_low = !(event->pins & DPSINK_PIN_HPD);

	if (is_low == checker->hpd.is_low)
		return;
	checker->hpd.is_low = is_low;
	if (is_low)
		on_fall(checker, event->incidental);
	else
		on_rise(checker);
}

static bool reads_status(const struct aux_request *request)
{
	return request->kind == AUX_KIND_NATIVE_READ &&
	       (aux_overlaps(request, DPCD_SINK_COUNT, DPCD_SINK_STATUS) ||
		aux_overlaps(request, DPCD_SINK_COUNT_ESI, DPCD_SINK_STATUS_ESI));
}

void hpd_check_request(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct hpd_checks *hpd = &checker->hpd;

	if (hpd->is_low) {
		hpd->was_read |= reads_status(request);
		if (checker->now_us < hpd->quiet_from_us ||
		    checker->now_us - hpd->fell_us <= HPD_IRQ_MAX_US)
			return;
		hpd->quiet_from_us = TIME_NEVER;
		checker_report(checker, CHECK_AUX_WHILE_UNPLUGGED,
			       "a request to %05Xh, %g ms after HPD fell", request->address,
			       in_ms(checker->now_us - hpd->fell_us));
	} else if (duty_is_owed(checker, DUTY_SERVE_IRQ)) {
		bool is_held_up = !aux_is_native(request) || !transfer->is_acknowledged;
		bool is_served = reads_status(request) ||
				 aux_overlaps(request, DPCD_SET_POWER, DPCD_SET_POWER);

		/* A source may first finish an I2C transfer, or the retries that the sink forces.
		 */
		if (is_served || is_held_up)
			duty_end(checker, DUTY_SERVE_IRQ);
		if (!is_served)
			duty_begin(checker, DUTY_SERVE_IRQ);
	}
}
