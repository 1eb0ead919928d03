#include "core/model/json_fields.h"

#include "core/base/array.h"
#include "core/model/describe.h"
#include "core/model/describe_edp.h"

#define PLACE(member)                                                                              \
	.offset = offsetof(struct dpsink_event, member),                                           \
	.size = sizeof(((struct dpsink_event *)NULL)->member)
#define COUNTED_BY(member) .count_offset = offsetof(struct dpsink_event, member)

static const char *severity_word(unsigned severity)
{
	return severity == SEVERITY_ERROR ? "error" : "warning";
}

static const struct event_field aux_fields[] = {
	{ "request", FIELD_BYTES, PLACE(aux.request), COUNTED_BY(aux.request_size) },
	{ "reply", FIELD_BYTES, PLACE(aux.reply.bytes), COUNTED_BY(aux.reply.size) },
	{ "turnaround_us", FIELD_NUMBER, PLACE(aux.reply.turnaround_us) },
	{ "late", FIELD_FLAG, PLACE(aux.late) },
	{ "faulted", FIELD_FLAG, PLACE(aux.faulted) },
	{ NULL },
};

static const struct event_field pins_fields[] = {
	{ "pins", FIELD_NUMBER, PLACE(pins) },
	{ NULL },
};

static const struct event_field link_fields[] = {
	{ "hop", FIELD_NUMBER, PLACE(link.hop) },
	{ "rate_mbps", FIELD_NUMBER, PLACE(link.rate_mbps) },
	{ "lanes", FIELD_NUMBER, PLACE(link.lane_count) },
	{ "pattern", FIELD_NUMBER, PLACE(link.pattern) },
	{ "aligned", FIELD_FLAG, PLACE(link.aligned) },
	{ "status", FIELD_LANES, PLACE(link.status) },
	{ "drive", FIELD_LANES, PLACE(link.drive) },
	{ "request", FIELD_LANES, PLACE(link.request) },
	{ "uhbr_status", FIELD_NUMBER, PLACE(link.uhbr_status), .is_optional = true },
	{ "fec", FIELD_FLAG, PLACE(link.fec), .is_optional = true },
	{ NULL },
};

static const struct event_field power_fields[] = {
	{ "power", FIELD_NAME, PLACE(power), .name_of = power_state_name },
	{ NULL },
};

static const struct event_field milestone_fields[] = {
	{ "milestone", FIELD_NAME, PLACE(milestone), .name_of = milestone_name },
	{ NULL },
};

static const struct event_field panel_fields[] = {
	{ "off_us", FIELD_NUMBER, PLACE(panel.sequence.off_us) },
	{ "video_to_backlight_us", FIELD_NUMBER, PLACE(panel.sequence.video_to_backlight_us) },
	{ "backlight_to_video_off_us", FIELD_NUMBER,
	  PLACE(panel.sequence.backlight_to_video_off_us) },
	{ "supplies", FIELD_NUMBER, PLACE(panel.supplies) },
	{ NULL },
};

static const struct event_field source_fields[] = {
	{ "connected", FIELD_FLAG, PLACE(source.connected) },
	{ "reports", FIELD_NUMBER, PLACE(source.reports) },
	{ "timeout_us", FIELD_NUMBER, PLACE(source.timeout_us) },
	{ NULL },
};

static const struct event_field tx_fields[] = {
	{ "rate_mbps", FIELD_NUMBER, PLACE(tx.rate_mbps) },
	{ "lanes", FIELD_NUMBER, PLACE(tx.lane_count) },
	{ "pattern", FIELD_NUMBER, PLACE(tx.pattern) },
	{ "drive", FIELD_LANES, PLACE(tx.drive) },
	{ NULL },
};

static const struct event_field video_fields[] = {
	{ "pixel_khz", FIELD_NUMBER, PLACE(video.report.timing.pixel_khz) },
	{ "h_active", FIELD_NUMBER, PLACE(video.report.timing.h_active) },
	{ "h_total", FIELD_NUMBER, PLACE(video.report.timing.h_total) },
	{ "v_active", FIELD_NUMBER, PLACE(video.report.timing.v_active) },
	{ "v_total", FIELD_NUMBER, PLACE(video.report.timing.v_total) },
	{ "bits_per_pixel", FIELD_NUMBER, PLACE(video.report.bits_per_pixel) },
	{ "bit_sixteenths", FIELD_NUMBER, PLACE(video.report.bit_sixteenths) },
	{ "compressed", FIELD_FLAG, PLACE(video.report.compressed) },
	{ "stream", FIELD_NUMBER, PLACE(video.report.stream) },
	{ "verdict", FIELD_NAME, PLACE(video.verdict), .name_of = video_verdict_name },
	{ NULL },
};

static const struct event_field rails_fields[] = {
	{ "rails", FIELD_NUMBER, PLACE(rails) },
	{ NULL },
};

static const struct event_field backlight_fields[] = {
	{ "switch", FIELD_NAME, PLACE(backlight.switched_by), .name_of = backlight_switch_name },
	{ "lit", FIELD_FLAG, PLACE(backlight.lit) },
	{ "mode", FIELD_NAME, PLACE(backlight.mode), .name_of = backlight_mode_name },
	{ "brightness", FIELD_NUMBER, PLACE(backlight.brightness) },
	{ "max_brightness", FIELD_NUMBER, PLACE(backlight.max_brightness) },
	{ "bit_count", FIELD_NUMBER, PLACE(backlight.bit_count) },
	{ "frequency_hz", FIELD_NUMBER, PLACE(backlight.frequency_hz) },
	{ NULL },
};

static const struct event_field psr_fields[] = {
	{ "state", FIELD_NAME, PLACE(psr.phase), .name_of = psr_phase_name },
	{ "errors", FIELD_NUMBER, PLACE(psr.errors) },
	{ NULL },
};

static const struct event_field finding_fields[] = {
	{ "id", FIELD_TEXT, PLACE(finding.id) },
	{ "severity", FIELD_NAME, PLACE(finding.severity), .name_of = severity_word },
	{ "text", FIELD_TEXT, PLACE(finding.text) },
	{ "mend", FIELD_TEXT, PLACE(finding.mend) },
	{ NULL },
};

static const struct event_field note_fields[] = {
	{ "topic", FIELD_TEXT, PLACE(note.topic) },
	{ "text", FIELD_TEXT, PLACE(note.text) },
	{ NULL },
};

static const struct event_field gap_fields[] = {
	{ "lost_count", FIELD_NUMBER, PLACE(lost_count) },
	{ NULL },
};

static const struct {
	const char *name;
	const struct event_field *fields;
} types[] = {
	[DPSINK_EVENT_AUX] = { "aux", aux_fields },
	[DPSINK_EVENT_PINS] = { "pins", pins_fields },
	[DPSINK_EVENT_LINK] = { "link", link_fields },
	[DPSINK_EVENT_POWER] = { "power", power_fields },
	[DPSINK_EVENT_MILESTONE] = { "milestone", milestone_fields },
	[DPSINK_EVENT_PANEL] = { "panel", panel_fields },
	[DPSINK_EVENT_SOURCE] = { "source", source_fields },
	[DPSINK_EVENT_TX] = { "tx", tx_fields },
	[DPSINK_EVENT_VIDEO] = { "video", video_fields },
	[DPSINK_EVENT_RAILS] = { "rails", rails_fields },
	[DPSINK_EVENT_FINDING] = { "finding", finding_fields },
	[DPSINK_EVENT_NOTE] = { "note", note_fields },
	[DPSINK_EVENT_GAP] = { "gap", gap_fields },
	[DPSINK_EVENT_BACKLIGHT] = { "backlight", backlight_fields },
	[DPSINK_EVENT_PSR] = { "psr", psr_fields },
};

static const char *type_word(unsigned type)
{
	return type < ARRAY_SIZE(types) ? types[type].name : "unknown";
}

const struct event_field common_event_fields[] = {
	{ "time_us", FIELD_NUMBER, PLACE(time_us) },
	{ "type", FIELD_NAME, PLACE(type), .name_of = type_word },
	{ "incidental", FIELD_FLAG, PLACE(incidental) },
	{ NULL },
};

const struct event_field *event_fields_of(unsigned type)
{
	static const struct event_field none[] = { { NULL } };

	return type < ARRAY_SIZE(types) ? types[type].fields : none;
}
