#include "core/emulator/control/commands.h"
#include "core/emulator/profile/panel.h"
#include "core/model/describe.h"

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
		struct lane_drive drive = lane_drive_of(link->drive[lane], link->rate_mbps);

		writer->open(user, NULL, false);
		writer->number(user, "swing", drive.swing);
		writer->number(user, "pre_emphasis", drive.pre_emphasis);
		if (rate_is_uhbr(link->rate_mbps))
			writer->number(user, "preset", drive.preset);
		writer->flag(user, "clock", link->status[lane] & LANE_CR_DONE);
		writer->flag(user, "equalised", link->status[lane] & LANE_CHANNEL_EQ_DONE);
		writer->flag(user, "locked", link->status[lane] & LANE_SYMBOL_LOCKED);
		writer->close(user);
	}
	writer->close(user);
}

static void write_part(const struct event_type *type, const struct dpsink_event *event,
		       const struct result_writer *writer)
{
	void *user = writer->user;

	if (!type->is_status || !event_field_number(type->fields, event))
		return;
	writer->open(user, type->name, false);
	for (const struct event_field *field = type->fields; field->key; field++) {
		if (field->kind == FIELD_NAME)
			writer->text(user, field->key, event_field_text(field, event));
		else if (field->kind == FIELD_FLAG)
			writer->flag(user, field->key, event_field_number(field, event));
		else
			writer->number(user, field->key, event_field_number(field, event));
	}
	writer->close(user);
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

int control_status(const struct invocation *invocation)
{
	const struct result_writer *writer = invocation->writer;
	const struct sink *sink = emulator_sink(invocation->sink);

	if (!writer)
		return DPSINK_OK;

	const struct dpsink_event *parts = emulator_status(invocation->sink);
	void *user = writer->user;

	writer->text(user, "panel", panel_name(emulator_panel(invocation->sink)));
	writer->number(user, "time_us", sink->now_us);
	writer->flag(user, "hpd", sink_pins(sink) & DPSINK_PIN_HPD);
	writer->flag(user, "video_on", sink_pins(sink) & DPSINK_PIN_VIDEO_ON);
	writer->flag(user, "plugged", sink->plugged);
	writer->flag(user, "display", !sink->display_is_gone);
	writer->text(user, "power", power_state_name(sink->announced.power));
	writer->flag(user, "source", emulator_has_source(invocation->sink));
	writer->number(user, "faults", sink->faults.count);
	for (unsigned type = 0; type < EVENT_TYPES_MAX; type++)
		write_part(event_type_at(type), &parts[type], writer);
	write_link(&sink->link, writer);
	write_lanes(&sink->link.state, writer);
	write_repeaters(sink, writer);
	control_write_ports(invocation);
	return DPSINK_OK;
}
