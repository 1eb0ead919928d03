#include "core/emulator/control/commands.h"
#include "core/emulator/profile/panel.h"
#include "core/model/describe.h"
#include "core/model/describe_edp.h"

static void write_link(const struct link *link, const struct result_writer *writer)
{
	void *user = writer->user;

	writer->open(user, "link", false);
	writer->number(user, "rate_mbps", link->state.rate_mbps);
	writer->number(user, "lanes", link->state.lane_count);
	writer->text(user, "pattern", pattern_name(link->state.pattern));
	writer->flag(user, "aligned", link_is_locked(link));
	writer->flag(user, "trained", link_is_trained(link));
	writer->flag(user, "failed", link->state.uhbr_status & UHBR_LT_FAILED);
	writer->flag(user, "fec", link->state.fec);
	writer->close(user);
}

static void write_lanes(const struct link_state *link, const struct result_writer *writer)
{
	void *user = writer->user;

	writer->open(user, "lanes", true);
	for (size_t lane = 0; lane < link->lane_count && lane < LANES_MAX; lane++) {
		unsigned levels = rate_is_uhbr(link->rate_mbps) ? 0 : link->drive[lane];

		writer->open(user, NULL, false);
		writer->number(user, "swing", levels & DRIVE_LEVEL_MAX);
		writer->number(user, "pre_emphasis",
			       levels >> PRE_EMPHASIS_SHIFT & DRIVE_LEVEL_MAX);
		if (rate_is_uhbr(link->rate_mbps))
			writer->number(user, "preset", link->drive[lane] & TX_FFE_PRESET_MASK);
		writer->flag(user, "clock", link->status[lane] & LANE_CR_DONE);
		writer->flag(user, "equalised", link->status[lane] & LANE_CHANNEL_EQ_DONE);
		writer->flag(user, "locked", link->status[lane] & LANE_SYMBOL_LOCKED);
		writer->close(user);
	}
	writer->close(user);
}

static void write_edp(const struct announced *state, const struct result_writer *writer)
{
	const struct backlight_state *backlight = &state->backlight;
	void *user = writer->user;

	if (backlight->switched_by != BACKLIGHT_SWITCH_NONE) {
		writer->open(user, "backlight", false);
		writer->flag(user, "lit", backlight->lit);
		writer->text(user, "switch", backlight_switch_name(backlight->switched_by));
		writer->text(user, "mode", backlight_mode_name(backlight->mode));
		writer->number(user, "brightness", backlight->brightness);
		writer->number(user, "max_brightness", backlight->max_brightness);
		writer->number(user, "bit_count", backlight->bit_count);
		writer->number(user, "frequency_hz", backlight->frequency_hz);
		writer->close(user);
	}
	if (state->psr.phase != PSR_UNSUPPORTED) {
		writer->open(user, "psr", false);
		writer->text(user, "state", psr_phase_name(state->psr.phase));
		writer->number(user, "errors", state->psr.errors);
		writer->close(user);
	}
}

/* Those that the source has begun to train; transparent ones have no status. */
static void write_repeaters(const struct sink *sink, const struct result_writer *writer)
{
	void *user = writer->user;

	writer->open(user, "repeaters", true);
	for (unsigned hop = 1; hop <= REPEATERS_MAX; hop++) {
		const struct link *link = &sink->repeaters[hop - 1];

		if (link->state.lane_count == 0)
			continue;
		writer->open(user, NULL, false);
		writer->number(user, "hop", hop);
		writer->text(user, "pattern", pattern_name(link->state.pattern));
		writer->flag(user, "aligned", link_is_locked(link));
		write_lanes(&link->state, writer);
		writer->close(user);
	}
	writer->close(user);
}

int control_status(const struct order *order)
{
	const struct result_writer *writer = order->writer;
	const struct sink *sink = emulator_sink(order->sink);

	if (!writer)
		return DPSINK_OK;

	void *user = writer->user;

	writer->text(user, "panel", panel_name(emulator_panel(order->sink)));
	writer->number(user, "time_us", sink->now_us);
	writer->flag(user, "hpd", sink_pins(sink) & DPSINK_PIN_HPD);
	writer->flag(user, "video_on", sink_pins(sink) & DPSINK_PIN_VIDEO_ON);
	writer->flag(user, "plugged", sink->plugged);
	writer->flag(user, "display", !sink->display_is_gone);
	writer->text(user, "power", power_state_name(sink->announced.power));
	writer->flag(user, "source", emulator_has_source(order->sink));
	writer->number(user, "faults", sink->faults.count);
	write_edp(&sink->announced, writer);
	write_link(&sink->link, writer);
	write_lanes(&sink->link.state, writer);
	write_repeaters(sink, writer);
	control_write_ports(order);
	return DPSINK_OK;
}
