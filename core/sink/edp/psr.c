#include "core/sink/edp/psr.h"

#include "core/sink/power/power.h"
#include "core/sink/video/video.h"

/*
 * The packet that announces self refresh travels on the main link, which dpsink does not carry.
 * So what counts is what follows that packet: the source stops its video or its link.
 */
static bool source_has_stopped(const struct sink *sink)
{
	return sink->power.state != POWER_D0 ||
	       (source_reports(sink, DPSINK_REPORT_TX) &&
		sink->source.tx.pattern == DPSINK_PATTERN_OFF) ||
	       (source_reports(sink, DPSINK_REPORT_VIDEO) && sink->timing_verdict == VIDEO_NONE);
}

static bool psr_is_enabled(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_PSR_SUPPORT] &&
	       (sink->dpcd.bytes[DPCD_PSR_EN_CFG] & PSR_ENABLE) && power_feeds_panel(sink);
}

/* Whether the panel is in self refresh, or enters it as the present input settles. */
static bool psr_holds_frame(const struct sink *sink)
{
	return psr_is_enabled(sink) && !sink->psr.failed && !sink->incidental &&
	       (sink->announced.psr.phase == PSR_ACTIVE ||
		((sink->announced.pins & DPSINK_PIN_VIDEO_ON) && source_has_stopped(sink)));
}

/* A panel that needs no training on exit locks again as soon as the signal is back. */
void psr_prepare_link(struct sink *sink)
{
	const struct tx_report *tx = &sink->source.tx;
	const struct self_refresh *psr = &sink->psr;

	sink->receiver.may_rest = psr_holds_frame(sink);
	if (sink->announced.psr.phase == PSR_ACTIVE &&
	    (sink->dpcd.bytes[DPCD_PSR_CAPS] & PSR_NO_TRAIN_ON_EXIT) &&
	    sink->power.state == POWER_D0 && tx->pattern >= DPSINK_PATTERN_IDLE &&
	    tx->rate_mbps == psr->rate_mbps && tx->lane_count == psr->lane_count)
		sink->link.gained = psr->lock;
}

static enum psr_phase derive_phase(const struct sink *sink)
{
	if (!psr_is_enabled(sink))
		return sink->dpcd.bytes[DPCD_PSR_SUPPORT] ? PSR_DISABLED : PSR_UNSUPPORTED;
	if (sink->psr.failed)
		return PSR_FAILED;
	return psr_holds_frame(sink) && !video_is_on(sink) ? PSR_ACTIVE : PSR_INACTIVE;
}

void psr_settle(struct sink *sink)
{
	static const uint8_t status_codes[] = {
		[PSR_ACTIVE] = PSR_SINK_ACTIVE_RFB,
		[PSR_FAILED] = PSR_SINK_INTERNAL_ERROR,
	};
	struct psr_state *announced = &sink->announced.psr;
	struct psr_state state = { .phase = (uint8_t)derive_phase(sink) };

	if (state.phase != PSR_UNSUPPORTED)
		state.errors = dpcd_store_get(&sink->dpcd, DPCD_PSR_ERROR_STATUS) & PSR_ERRORS_MASK;
	if (state.phase != PSR_ACTIVE)
		sink->psr = (struct self_refresh){
			.rate_mbps = sink->link.state.rate_mbps,
			.lane_count = sink->link.state.lane_count,
			.lock = sink->link.gained,
			.failed = state.phase == PSR_FAILED,
		};
	if (state.phase == announced->phase && state.errors == announced->errors)
		return;
	/* Only on a change, so that a poked status stands until then. */
	if (status_codes[state.phase] != status_codes[announced->phase])
		dpcd_store_set(&sink->dpcd, DPCD_PSR_STATUS, status_codes[state.phase]);
	*announced = state;
	EMIT(sink, DPSINK_EVENT_PSR, .psr = state);
}

void psr_announce(struct sink *sink)
{
	if (sink->announced.psr.phase != PSR_UNSUPPORTED)
		EMIT(sink, DPSINK_EVENT_PSR, .psr = sink->announced.psr);
}

enum command_result psr_execute(struct sink *sink, const struct sink_command *command)
{
	uint32_t error = command->psr_error.error;

	if (error >= PSR_ERROR_COUNT)
		return COMMAND_INVALID;
	if (error == PSR_ERROR_INTERNAL)
		sink->psr.failed = psr_is_enabled(sink);
	else if (error == PSR_ERROR_CAPS_CHANGE)
		dpcd_change_bits(sink, DPCD_PSR_ESI, PSR_CAPS_CHANGE, true);
	else
		dpcd_change_bits(sink, DPCD_PSR_ERROR_STATUS, 1U << error, true);
	if (command->psr_error.irq)
		sink_queue_irq(sink, IRQ_WIDTH_US);
	return COMMAND_DONE;
}
