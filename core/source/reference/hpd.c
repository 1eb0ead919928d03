/* Every wait of the source goes through here, so that no wait hides what the pins do. */
#include "core/source/reference/steps.h"
#include "dpcd/registers_branch.h"

#include <string.h>

/* HPD that stays low for longer than this is an unplug. */
#define PULSE_MAX_US 2000U
/* How many pulses in a row may hold one AUX request back. */
#define PULSES_MAX 16
/* The client latches a plug, an unplug and an IRQ, once each. */
#define LATCHES 3
#define REPLUG_WAIT_US 100000U

static void note_hpd(struct source *source, int event)
{
	if (event == DPSINK_HPD_IRQ) {
		source->hpd.irq_unread = true;
		/* Each packet of a sideband reply comes with one. */
		if (source->mst.awaits_reply)
			return;
		source->hpd.own_checks = 0;
		source_notify(source, SOURCE_STEP_IRQ);
		return;
	}
	source->hpd.changed = true;
	source->hpd.is_plugged = event == DPSINK_HPD_PLUG;
	source_notify(source, source->hpd.is_plugged ? SOURCE_STEP_PLUG : SOURCE_STEP_UNPLUG);
}

int source_watch_pins(struct source *source, uint32_t timeout_us)
{
	for (int i = 0; i < LATCHES; i++) {
		int event = dpsink_client_wait_pins(source->client, i == 0 ? timeout_us : 0);

		if (event < 0)
			return event;
		if (event == DPSINK_HPD_NONE)
			break;
		note_hpd(source, event);
	}
	return source_note_video_on(source);
}

int source_watch_pins_until(struct source *source, uint64_t time_us)
{
	uint64_t now_us = source_time_us(source);

	if (time_us == UINT64_MAX)
		return source_watch_pins(source, DPSINK_FOREVER);
	return source_watch_pins(source, time_us > now_us ? (uint32_t)(time_us - now_us) : 0);
}

static int fail_unplugged(void)
{
	return fail(SOURCE_FAILURE_HPD, "the sink was unplugged");
}

int source_require_hpd(struct source *source)
{
	for (int pulses = 0; pulses < PULSES_MAX; pulses++) {
		if (source->hpd.changed || !source->hpd.is_plugged)
			return fail_unplugged();
		if (dpsink_client_pins(source->client) & DPSINK_PIN_HPD)
			return DPSINK_OK;

		int result = source_watch_pins(source, PULSE_MAX_US + 1);

		if (result < 0)
			return result;
	}
	return fail(SOURCE_FAILURE_AUX, "HPD keeps pulsing");
}

int source_delay(struct source *source, uint32_t duration_us)
{
	int result = dpsink_client_sleep(source->client, duration_us);

	if (result < 0)
		return result;
	/* A whole replug fits in a longer sleep, and leaves no trace on the pins. */
	return duration_us > PULSE_MAX_US ? source_watch_pins(source, 0)
					  : source_note_video_on(source);
}

int source_pause(struct source *source, uint32_t duration_us)
{
	int result = dpsink_client_sleep(source->client, 0);
	uint64_t end_us = source_time_us(source) + duration_us;

	while (result == DPSINK_OK && source_time_us(source) < end_us) {
		result = source_acknowledge_irq(source);
		if (!source_is_cut_off(result) && !source->hpd.changed)
			result = source_watch_pins_until(source, end_us);
		if (!source_is_cut_off(result) && source->hpd.changed)
			return fail_unplugged();
	}
	return result;
}

int source_await_plug(struct source *source, uint32_t timeout_us)
{
	int result = source_watch_pins(source, 0);
	uint64_t end_us = source_time_us(source) + timeout_us;

	while (result == DPSINK_OK && !source->hpd.is_plugged) {
		if (source_time_us(source) >= end_us)
			return fail(
				SOURCE_FAILURE_HPD,
				"HPD did not rise in time: the sink is unplugged, or still powering up");
		result = source_watch_pins_until(source, end_us);
	}
	source->hpd.changed = false;
	return result;
}

/*
 * An HKC monitor answers each training with a long HPD pulse. From the second time in a row the
 * source waits for its end. A link that is still locked then shows that no cable was pulled.
 */
int source_outwait_replug(struct source *source)
{
	if (source->hpd.quick_replugs == 0)
		return DPSINK_OK;

	int result = source_watch_pins(source, 0);

	if (result == DPSINK_OK)
		result = source_require_hpd(source);
	if (result != SOURCE_FAILURE_HPD)
		return result;
	result = source_await_plug(source, REPLUG_WAIT_US);
	if (result == DPSINK_OK)
		result = source_read_status(source);
	if (source_is_cut_off(result) ||
	    (result == DPSINK_OK && source_link_is_locked(&source->link)))
		return result;
	source->hpd.changed = true;
	return source_require_hpd(source);
}

/* Writing a vector's bits back clears them. */
static int clear_vector(struct source *source, uint32_t address, uint8_t vector)
{
	return vector ? source_write_byte(source, address, vector) : DPSINK_OK;
}

static int clear_vectors(struct source *source)
{
	uint8_t status[DPCD_SINK_STATUS - DPCD_SINK_COUNT + 1];
	uint8_t link_vector;
	/* Clearing these would throw away a packet that has only just come. */
	unsigned kept = source->mst.is_enabled ? DOWN_REP_MSG_RDY | UP_REQ_MSG_RDY : 0;
	int result = source_read(source, DPCD_SINK_COUNT, status, sizeof(status));

	if (result == DPSINK_OK) {
		uint8_t alignment = status[DPCD_LANE_ALIGN_STATUS_UPDATED - DPCD_SINK_COUNT];

		if (source->link.is_trained)
			memcpy(source->link.status, &status[DPCD_LANE0_1_STATUS - DPCD_SINK_COUNT],
			       DPCD_SINK_STATUS - DPCD_LANE0_1_STATUS + 1);
		source->hpd.port_changed |= (alignment & DOWNSTREAM_PORT_STATUS_CHANGED) != 0;
		source->hpd.test_is_asked |= (status[1] & AUTOMATED_TEST_REQUEST) != 0;
		result = clear_vector(source, DPCD_DEVICE_SERVICE_IRQ_VECTOR,
				      (uint8_t)(status[1] & ~kept));
	}
	if (result < 0 || source->caps.revision < 0x12)
		return result;

	result = source_read(source, DPCD_LINK_SERVICE_IRQ_VECTOR_ESI0, &link_vector, 1);
	if (result == DPSINK_OK)
		result = clear_vector(source, DPCD_LINK_SERVICE_IRQ_VECTOR_ESI0, link_vector);
	/* Several eDP panels claim DPCD 1.2 and lack the ESI registers. */
	return result == SOURCE_FAILURE_AUX ? DPSINK_OK : result;
}

int source_acknowledge_irq(struct source *source)
{
	bool was_only_messages = false;

	if (!source->hpd.irq_unread)
		return DPSINK_OK;
	source->hpd.irq_unread = false;

	int result = source->mst.is_enabled ? source_collect_messages(source, &was_only_messages)
					    : DPSINK_OK;

	if (result == DPSINK_OK && was_only_messages)
		return DPSINK_OK;
	source->hpd.needs_check = true;
	return result < 0 ? result : clear_vectors(source);
}
