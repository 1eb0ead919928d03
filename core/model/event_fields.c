#include "core/model/event_fields.h"

#include "core/base/array.h"

#include <string.h>

_Static_assert(sizeof(struct dpsink_event) <= UINT8_MAX, "a field's offset fits a byte");

const char *milestone_name(unsigned milestone)
{
	static const char *const names[MILESTONE_COUNT] = {
		[MILESTONE_PLUG] = "plug",
		[MILESTONE_UNPLUG] = "unplug",
		[MILESTONE_IRQ] = "irq",
		[MILESTONE_SLEEP] = "sleep",
		[MILESTONE_WAKE] = "wake",
		[MILESTONE_TRAINING] = "training",
		[MILESTONE_EQUALISING] = "equalising",
		[MILESTONE_TRAINED] = "trained",
		[MILESTONE_LINK_LOST] = "link-lost",
		[MILESTONE_VIDEO_ON] = "video-on",
		[MILESTONE_VIDEO_OFF] = "video-off",
		[MILESTONE_DISPLAY_PLUG] = "display-plug",
		[MILESTONE_DISPLAY_UNPLUG] = "display-unplug",
		[MILESTONE_TEST_REQUEST] = "test-request",
		[MILESTONE_TEST_ACK] = "test-ack",
		[MILESTONE_TEST_NAK] = "test-nak",
	};

	return NAME_IN(names, milestone);
}

const char *power_state_name(unsigned power)
{
	static const char *const names[] = {
		[POWER_OFF] = "off",
		[POWER_D0] = "D0",
		[POWER_D3] = "D3",
		[POWER_D3_AUX_ON] = "D3-aux-on",
	};

	return NAME_IN(names, power);
}

const char *video_verdict_name(unsigned verdict)
{
	static const char *const names[VIDEO_VERDICT_COUNT] = {
		[VIDEO_NONE] = "none",
		[VIDEO_VALID] = "valid",
		[VIDEO_NO_LINK] = "no-link",
		[VIDEO_EXCEEDS_LINK] = "exceeds-link",
		[VIDEO_BAD_TIMING] = "bad-timing",
		[VIDEO_FAIL_SAFE] = "fail-safe",
		[VIDEO_DSC_OFF] = "dsc-off",
		[VIDEO_DSC_NO_FEC] = "dsc-no-fec",
		[VIDEO_DSC_UNSUPPORTED] = "dsc-unsupported",
		[VIDEO_NO_DISPLAY] = "no-display",
		[VIDEO_NO_PAYLOAD] = "no-payload",
		[VIDEO_EXCEEDS_PAYLOAD] = "exceeds-payload",
		[VIDEO_BAD_FORMAT] = "bad-format",
		[VIDEO_EXCEEDS_PORT] = "exceeds-port",
	};

	return NAME_IN(names, verdict);
}

static const char *backlight_switch_name(unsigned switched_by)
{
	static const char *const names[] = { "none", "pin", "aux" };

	return NAME_IN(names, switched_by);
}

static const char *backlight_mode_name(unsigned mode)
{
	static const char *const names[] = { "pwm", "preset", "aux", "product" };

	return NAME_IN(names, mode);
}

static const char *psr_phase_name(unsigned phase)
{
	static const char *const names[] = { "none", "disabled", "inactive", "active", "failed" };

	return NAME_IN(names, phase);
}

static const char *severity_name(unsigned severity)
{
	static const char *const names[] = { "warning", "error" };

	return NAME_IN(names, severity);
}

static const char *type_name(unsigned type)
{
	return event_type_at(type)->name;
}

/* clang-format off */
#define AT(member) offsetof(struct dpsink_event, member)
#define PLACE(member) AT(member), .size = sizeof(((struct dpsink_event *)NULL)->member)
#define NUMBER(member) FIELD_NUMBER, PLACE(member)
#define FLAG(member) FIELD_FLAG, PLACE(member)
#define BIT_OF(member, mask) FLAG(member), .bit = (mask)
#define NAME(member, function) FIELD_NAME, PLACE(member), .name_of = (function)
#define LANES(member) FIELD_LANES, PLACE(member)
#define BYTES(member, count) FIELD_BYTES, PLACE(member), .count_offset = AT(count)
#define TEXT(member) FIELD_TEXT, PLACE(member)
#define FIELDS(...) .fields = (const struct event_field[]){ __VA_ARGS__, { NULL } }

/* From off to TPS4, and CDS. */
#define LINK_PATTERNS (((2U << DPSINK_PATTERN_TPS4) - 1U) | 1U << LINK_PATTERN_CDS)

const struct event_field common_event_fields[] = {
	{ "time_us", NUMBER(time_us) },
	{ "type", NAME(type, type_name) },
	{ "incidental", FLAG(incidental) },
	{ NULL },
};

/* JSON has the fields in this order. A new one is optional, and comes last in a USB body. */
static const struct event_type types[] = {
	/* On USB its size varies, and in scripts it is decoded. */
	[DPSINK_EVENT_AUX] = { "aux", .is_on_usb = true, FIELDS(
		{ "request", BYTES(aux.request, aux.request_size) },
		{ "reply", BYTES(aux.reply.bytes, aux.reply.size) },
		{ "turnaround_us", NUMBER(aux.reply.turnaround_us) },
		{ "late", FLAG(aux.late) },
		{ "faulted", FLAG(aux.faulted) }) },
	[DPSINK_EVENT_PINS] = { "pins", .is_on_usb = true, FIELDS(
		{ "pins", NUMBER(pins), .usb_at = 0, .valid = 0x0f }) },
	[DPSINK_EVENT_LINK] = { "link", .is_on_usb = true, FIELDS(
		{ "hop", NUMBER(link.hop), .usb_at = 4 },
		{ "rate_mbps", NUMBER(link.rate_mbps), .usb_at = 0, .alias = "rate" },
		{ "lanes", NUMBER(link.lane_count), .usb_at = 5 },
		{ "pattern", NUMBER(link.pattern), .usb_at = 6, .valid = LINK_PATTERNS },
		{ "aligned", FLAG(link.aligned), .usb_at = 7 },
		{ "status", LANES(link.status), .usb_at = 8 },
		{ "drive", LANES(link.drive), .usb_at = 12 },
		{ "request", LANES(link.request), .usb_at = 16 },
		{ "uhbr_status", NUMBER(link.uhbr_status), .usb_at = 20, .is_optional = true },
		{ "failed", BIT_OF(link.uhbr_status, UHBR_LT_FAILED) },
		{ "fec", FLAG(link.fec), .usb_at = 21, .is_optional = true }) },
	[DPSINK_EVENT_POWER] = { "power", .is_on_usb = true, FIELDS(
		{ "power", NAME(power, power_state_name), .usb_at = 0 }) },
	[DPSINK_EVENT_MILESTONE] = { "milestone", .is_on_usb = true, FIELDS(
		{ "milestone", NAME(milestone, milestone_name), .usb_at = 0 }) },
	[DPSINK_EVENT_PANEL] = { "panel", .is_on_usb = true, FIELDS(
		{ "off_us", NUMBER(panel.sequence.off_us), .usb_at = 0 },
		{ "video_to_backlight_us", NUMBER(panel.sequence.video_to_backlight_us), .usb_at = 4 },
		{ "backlight_to_video_off_us", NUMBER(panel.sequence.backlight_to_video_off_us), .usb_at = 8 },
		{ "supplies", NUMBER(panel.supplies), .usb_at = 12 }) },
	[DPSINK_EVENT_SOURCE] = { "source", FIELDS(
		{ "connected", FLAG(source.connected) },
		{ "reports", NUMBER(source.reports) },
		{ "reports_tx", BIT_OF(source.reports, DPSINK_REPORT_TX) },
		{ "reports_video", BIT_OF(source.reports, DPSINK_REPORT_VIDEO) },
		{ "reports_rails", BIT_OF(source.reports, DPSINK_REPORT_RAILS) },
		{ "timeout_us", NUMBER(source.timeout_us) }) },
	[DPSINK_EVENT_TX] = { "tx", FIELDS(
		{ "rate_mbps", NUMBER(tx.rate_mbps), .alias = "rate" },
		{ "lanes", NUMBER(tx.lane_count) },
		{ "pattern", NUMBER(tx.pattern) },
		{ "drive", LANES(tx.drive) }) },
	[DPSINK_EVENT_VIDEO] = { "video", FIELDS(
		{ "pixel_khz", NUMBER(video.report.timing.pixel_khz) },
		{ "h_active", NUMBER(video.report.timing.h_active), .alias = "width" },
		{ "h_total", NUMBER(video.report.timing.h_total) },
		{ "v_active", NUMBER(video.report.timing.v_active), .alias = "height" },
		{ "v_total", NUMBER(video.report.timing.v_total) },
		{ "bits_per_pixel", NUMBER(video.report.bits_per_pixel) },
		{ "bit_sixteenths", NUMBER(video.report.bit_sixteenths) },
		{ "compressed", FLAG(video.report.compressed), .alias = "dsc" },
		{ "stream", NUMBER(video.report.stream) },
		{ "verdict", NAME(video.verdict, video_verdict_name) }) },
	[DPSINK_EVENT_RAILS] = { "rails", FIELDS(
		{ "rails", NUMBER(rails) },
		{ "logic", BIT_OF(rails, DPSINK_RAIL_LOGIC) },
		{ "vlcd", BIT_OF(rails, DPSINK_RAIL_VLCD) },
		{ "backlight", BIT_OF(rails, DPSINK_RAIL_BACKLIGHT) }) },
	[DPSINK_EVENT_FINDING] = { "finding", FIELDS(
		{ "id", TEXT(finding.id) },
		{ "severity", NAME(finding.severity, severity_name) },
		{ "text", TEXT(finding.text) },
		{ "mend", TEXT(finding.mend) }) },
	[DPSINK_EVENT_NOTE] = { "note", FIELDS(
		{ "topic", TEXT(note.topic) },
		{ "text", TEXT(note.text) }) },
	[DPSINK_EVENT_GAP] = { "gap", FIELDS(
		{ "lost_count", NUMBER(lost_count) }) },
	[DPSINK_EVENT_BACKLIGHT] = { "backlight", .is_on_usb = true, .is_status = true, FIELDS(
		{ "switch", NAME(backlight.switched_by, backlight_switch_name), .usb_at = 8 },
		{ "lit", FLAG(backlight.lit), .usb_at = 9 },
		{ "mode", NAME(backlight.mode, backlight_mode_name), .usb_at = 10 },
		{ "brightness", NUMBER(backlight.brightness), .usb_at = 4 },
		{ "max_brightness", NUMBER(backlight.max_brightness), .usb_at = 6 },
		{ "bit_count", NUMBER(backlight.bit_count), .usb_at = 11 },
		{ "frequency_hz", NUMBER(backlight.frequency_hz), .usb_at = 0 }) },
	[DPSINK_EVENT_PSR] = { "psr", .is_on_usb = true, .is_status = true, FIELDS(
		{ "state", NAME(psr.phase, psr_phase_name), .usb_at = 0 },
		{ "errors", NUMBER(psr.errors), .usb_at = 1 }) },
};
/* clang-format on */

_Static_assert(ARRAY_SIZE(types) <= EVENT_TYPES_MAX, "each type needs a bit");

const struct event_type *event_type_at(unsigned type)
{
	static const struct event_field none[] = { { NULL } };
	static const struct event_type unknown = { "unknown", none };

	return type < ARRAY_SIZE(types) && types[type].name ? &types[type] : &unknown;
}

uint64_t event_field_number(const struct event_field *field, const struct dpsink_event *event)
{
	union {
		uint8_t u8;
		uint16_t u16;
		uint32_t u32;
		uint64_t u64;
	} value = { .u64 = 0 };

	memcpy(&value, (const uint8_t *)event + field->offset, field->size);

	uint64_t number = field->size == sizeof(value.u8)    ? value.u8
			  : field->size == sizeof(value.u16) ? value.u16
			  : field->size == sizeof(value.u32) ? value.u32
							     : value.u64;

	return field->bit ? number & field->bit : number;
}

const char *event_field_text(const struct event_field *field, const struct dpsink_event *event)
{
	const char *text;

	if (field->name_of)
		return field->name_of((unsigned)event_field_number(field, event));
	memcpy(&text, (const uint8_t *)event + field->offset, sizeof(text));
	return text ? text : "";
}
