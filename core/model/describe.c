#include "core/model/describe.h"

#include "core/base/array.h"
#include "core/model/describe_aux.h"
#include "core/model/describe_edp.h"

#include <string.h>

struct phrase {
	enum tone tone;
	const char *text;
};

static const struct phrase milestones[MILESTONE_COUNT] = {
	[MILESTONE_PLUG] = { TONE_STATE, "the sink is ready for the source" },
	[MILESTONE_UNPLUG] = { TONE_WARNING, "the sink is gone, and AUX is silent" },
	[MILESTONE_IRQ] = { TONE_WARNING, "the sink asks the source to read its status" },
	[MILESTONE_SLEEP] = { TONE_STATE, "the sink went to sleep" },
	[MILESTONE_WAKE] = { TONE_STATE, "the sink woke up" },
	[MILESTONE_TRAINING] = { TONE_STATE, "clock recovery began" },
	[MILESTONE_EQUALISING] = { TONE_STATE, "channel equalisation began" },
	[MILESTONE_TRAINED] = { TONE_GOOD, "the link is locked and training has ended" },
	[MILESTONE_LINK_LOST] = { TONE_BAD, "the trained link lost its lock" },
	[MILESTONE_VIDEO_ON] = { TONE_GOOD, "the panel shows a picture" },
	[MILESTONE_VIDEO_OFF] = { TONE_STATE, "the panel shows no video from the link" },
	[MILESTONE_DISPLAY_PLUG] = { TONE_STATE, "a display was plugged in behind the branch" },
	[MILESTONE_DISPLAY_UNPLUG] = { TONE_WARNING, "the display behind the branch is gone" },
	[MILESTONE_TEST_REQUEST] = { TONE_STATE, "the sink asks for an automated test" },
	[MILESTONE_TEST_ACK] = { TONE_GOOD, "the source accepted the test" },
	[MILESTONE_TEST_NAK] = { TONE_WARNING, "the source refused the test" },
};

static const struct phrase power_states[] = {
	[POWER_OFF] = { TONE_STATE, "off" },
	[POWER_D0] = { TONE_STATE, "D0, awake" },
	[POWER_D3] = { TONE_STATE, "D3, asleep" },
	[POWER_D3_AUX_ON] = { TONE_STATE, "D3, asleep with AUX on" },
};

static const struct phrase verdicts[VIDEO_VERDICT_COUNT] = {
	[VIDEO_NONE] = { TONE_STATE, "stopped" },
	[VIDEO_VALID] = { TONE_GOOD, "valid" },
	[VIDEO_NO_LINK] = { TONE_WARNING, "not shown: there is no trained link" },
	[VIDEO_EXCEEDS_LINK] = { TONE_BAD, "not shown: more than the trained link carries" },
	[VIDEO_BAD_TIMING] = { TONE_BAD, "not shown: in neither the panel's range nor its EDID" },
	[VIDEO_FAIL_SAFE] = { TONE_WARNING, "not shown: the panel lacks this fail-safe mode" },
	[VIDEO_DSC_OFF] = { TONE_BAD, "not shown: no DSC decoder is enabled" },
	[VIDEO_DSC_NO_FEC] = { TONE_BAD, "not shown: DSC needs FEC on this link" },
	[VIDEO_DSC_UNSUPPORTED] = { TONE_BAD, "not shown: beyond the DSC decoder's limits" },
	[VIDEO_NO_DISPLAY] = { TONE_WARNING, "not shown: there is no display behind the branch" },
	[VIDEO_NO_PAYLOAD] = { TONE_WARNING, "not shown: no payload carries it to a display" },
	[VIDEO_EXCEEDS_PAYLOAD] = { TONE_BAD, "not shown: more than its payload carries" },
	[VIDEO_EXCEEDS_PORT] = { TONE_BAD, "not shown: more than the branch's port carries" },
	[VIDEO_BAD_FORMAT] = { TONE_BAD, "not shown: the EDID lists it for another pixel format" },
};

static void add_phrase(struct description *description, const struct phrase *phrases, size_t count,
		       size_t index)
{
	description->tone = index < count ? phrases[index].tone : TONE_WARNING;
	line_add(&description->summary, index < count ? phrases[index].text : "unknown");
}

/* Lists the names of the bits that are set, from bit 0. */
static void add_bit_names(struct line *line, unsigned bits, const char *const names[3],
			  const char *none)
{
	const char *separator = "";

	for (unsigned bit = 0; bit < 3; bit++) {
		if (bits >> bit & 1U) {
			line_add(line, separator);
			line_add(line, names[bit]);
			separator = ", ";
		}
	}
	if (!*separator)
		line_add(line, none);
}

static void add_link_shape(struct line *line, unsigned lane_count, uint32_t rate_mbps)
{
	line_add_count(line, lane_count, "lane");
	line_add(line, " at ");
	if (rate_mbps)
		describe_rate(line, rate_mbps);
	else
		line_add(line, "no rate");
}

static void add_drive(struct line *line, struct lane_drive drive, uint32_t rate_mbps)
{
	if (rate_is_uhbr(rate_mbps)) {
		line_add(line, "preset ");
		line_add_number(line, drive.preset);
		return;
	}
	line_add(line, "swing ");
	line_add_number(line, drive.swing);
	line_add(line, "/pre-emphasis ");
	line_add_number(line, drive.pre_emphasis);
}

/* Names the lanes from `first` on that share its state, and returns the lane after them. */
static unsigned add_lane_run(struct line *line, const uint32_t states[LANES_MAX], unsigned first,
			     unsigned lane_count)
{
	unsigned next = first + 1;

	while (next < lane_count && next < LANES_MAX && states[next] == states[first])
		next++;
	line_add(line, next - first > 1 ? "lanes " : "lane ");
	line_add_number(line, first);
	if (next - first > 1) {
		line_add(line, "-");
		line_add_number(line, next - 1);
	}
	line_add(line, ": ");
	return next;
}

static void add_lane_state(struct line *line, const struct link_state *link, unsigned lane)
{
	static const char *const steps[] = { "clock recovered", "equalised", "symbols locked" };
	uint8_t request = link->request[lane];
	struct lane_drive drive = lane_drive_of(link->drive[lane], link->rate_mbps);
	struct lane_drive wanted = { request & ADJUST_SWING_MASK,
				     (request & ADJUST_PRE_EMPHASIS_MASK) >>
					     ADJUST_PRE_EMPHASIS_SHIFT,
				     request & TX_FFE_PRESET_MASK };

	add_bit_names(line, link->status[lane], steps, "no clock");
	line_add(line, " at ");
	add_drive(line, drive, link->rate_mbps);
	if (rate_is_uhbr(link->rate_mbps)
		    ? link->pattern && wanted.preset != drive.preset
		    : wanted.swing > drive.swing || wanted.pre_emphasis > drive.pre_emphasis) {
		line_add(line, "; asks for ");
		add_drive(line, wanted, link->rate_mbps);
	}
}

static void describe_link(const struct dpsink_event *event, struct description *description)
{
	const struct link_state *link = &event->link;
	struct line *summary = &description->summary;
	uint32_t states[LANES_MAX];
	bool active = link->pattern != DPSINK_PATTERN_OFF;

	if (link->hop) {
		line_add(summary, "repeater ");
		line_add_number(summary, link->hop);
		line_add(summary, ": ");
	}
	add_link_shape(summary, link->lane_count, link->rate_mbps);
	line_add(summary, active ? ", training with " : ", not training");
	line_add(summary, active ? pattern_name(link->pattern) : "");
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		states[lane] = link->status[lane] | (uint32_t)link->drive[lane] << 8 |
			       (uint32_t)link->request[lane] << 16;
		active |= link->status[lane] != 0;
	}
	if (link->aligned)
		line_add(summary, ", lanes aligned");
	if (link->fec)
		line_add(summary, ", FEC on");
	if (link->uhbr_status & UHBR_LT_FAILED) {
		line_add(summary, ", LT_FAILED");
		description->tone = TONE_BAD;
	}
	if (!active) {
		line_add(summary, ", no lock");
		return;
	}
	for (unsigned lane = 0, next; lane < link->lane_count && lane < LANES_MAX; lane = next) {
		next = add_lane_run(&description->details, states, lane, link->lane_count);
		add_lane_state(&description->details, link, lane);
		line_add(&description->details, "\n");
	}
}

static void describe_tx(const struct dpsink_event *event, struct description *description)
{
	const struct tx_report *tx = &event->tx;
	struct line *summary = &description->summary;
	const uint32_t states[] = { tx->drive[0], tx->drive[1], tx->drive[2], tx->drive[3] };

	line_add(summary, pattern_name(tx->pattern));
	if (tx->pattern == DPSINK_PATTERN_OFF)
		return;
	line_add(summary, " on ");
	add_link_shape(summary, tx->lane_count, tx->rate_mbps);
	for (unsigned lane = 0, next; lane < tx->lane_count && lane < LANES_MAX; lane = next) {
		line_add(summary, "; ");
		next = add_lane_run(summary, states, lane, tx->lane_count);
		add_drive(summary, lane_drive_of(tx->drive[lane], tx->rate_mbps), tx->rate_mbps);
	}
}

static void add_size(struct line *line, unsigned width, unsigned height)
{
	line_add_number(line, width);
	line_add(line, "x");
	line_add_number(line, height);
}

static void add_stream(struct line *line, const struct video_report *report)
{
	const struct video_timing *timing = &report->timing;
	uint64_t frame_pixels = (uint64_t)timing->h_total * timing->v_total;

	add_size(line, timing->h_active, timing->v_active);
	if (frame_pixels) {
		line_add(line, " at ");
		line_add_thousandths(line,
				     (timing->pixel_khz * UINT64_C(1000000) + frame_pixels / 2) /
					     frame_pixels);
		line_add(line, " Hz");
	}
	line_add(line, " (total ");
	add_size(line, timing->h_total, timing->v_total);
	line_add(line, ", ");
	line_add_thousandths(line, timing->pixel_khz);
	line_add(line, " MHz, ");
	line_add_thousandths(line,
			     (report->bits_per_pixel * 16U + report->bit_sixteenths) * 1000 / 16);
	line_add(line, report->compressed ? " bpp, DSC)" : " bpp)");
}

static void describe_video(const struct dpsink_event *event, struct description *description)
{
	const struct video_report *report = &event->video.report;

	if (report->stream) {
		line_add(&description->summary, "stream ");
		line_add_number(&description->summary, report->stream);
		line_add(&description->summary, ": ");
	}
	if (report->timing.pixel_khz) {
		add_stream(&description->summary, report);
		line_add(&description->summary, ": ");
	}
	add_phrase(description, verdicts, ARRAY_SIZE(verdicts), event->video.verdict);
}

static void describe_pins(const struct dpsink_event *event, struct description *description)
{
	line_add(&description->summary, event->pins & DPSINK_PIN_HPD ? "HPD high" : "HPD low");
	line_add(&description->summary,
		 event->pins & DPSINK_PIN_VIDEO_ON ? ", VIDEO_ON high" : ", VIDEO_ON low");
}

static void describe_power(const struct dpsink_event *event, struct description *description)
{
	add_phrase(description, power_states, ARRAY_SIZE(power_states), event->power);
}

static void describe_milestone(const struct dpsink_event *event, struct description *description)
{
	line_add(&description->summary, milestone_name(event->milestone));
	line_add(&description->summary, ": ");
	add_phrase(description, milestones, ARRAY_SIZE(milestones), event->milestone);
}

static void add_least_time(struct line *line, uint32_t duration_us, const char *what)
{
	if (duration_us == 0)
		return;
	line_add(line, "needs ");
	describe_duration(line, duration_us);
	line_add(line, what);
}

static void describe_panel(const struct dpsink_event *event, struct description *description)
{
	const struct sequence_limits *limits = &event->panel.sequence;
	struct line *details = &description->details;

	line_add(&description->summary, event->panel.supplies > 1 ? "has a logic supply and VLCD"
								  : "has one supply, VLCD");
	add_least_time(details, limits->off_us, " without power before it is powered again\n");
	add_least_time(details, limits->video_to_backlight_us, " from video on to backlight on\n");
	add_least_time(details, limits->backlight_to_video_off_us,
		       " from backlight off to video off\n");
}

static void describe_source(const struct dpsink_event *event, struct description *description)
{
	static const char *const reports[] = { "TX", "VIDEO", "RAILS" };
	struct line *summary = &description->summary;

	if (!event->source.connected) {
		line_add(summary, "left");
		return;
	}
	line_add(summary, "connected; waits ");
	describe_duration(summary, event->source.timeout_us);
	line_add(summary, " for a reply; reports ");
	add_bit_names(summary, event->source.reports, reports, "nothing");
}

static void describe_rails(const struct dpsink_event *event, struct description *description)
{
	static const char *const rails[] = { "logic on", "VLCD on", "backlight on" };

	add_bit_names(&description->summary, event->rails, rails, "all off");
}

/* For a type that has no words of its own. */
static void describe_fields(const struct dpsink_event *event, struct description *description)
{
	const struct event_type *type = event_type_at(event->type);
	struct line *summary = &description->summary;

	description->topic = type->fields->key ? type->name : "event";
	description->tone = type->fields->key ? TONE_STATE : TONE_WARNING;
	for (const struct event_field *field = type->fields; field->key; field++) {
		if (field->kind > FIELD_NAME || field->bit)
			continue;
		line_add(summary, summary->length ? ", " : "");
		line_add(summary, field->key);
		line_add(summary, " ");
		if (field->name_of)
			line_add(summary, event_field_text(field, event));
		else
			line_add_number(summary, event_field_number(field, event));
	}
	if (!type->fields->key) {
		line_add(summary, "of unknown type ");
		line_add_number(summary, event->type);
	}
}

static const struct {
	const char *topic;
	enum tone tone;
	void (*describe)(const struct dpsink_event *event, struct description *description);
} types[] = {
	[DPSINK_EVENT_PINS] = { "pin", TONE_STATE, describe_pins },
	[DPSINK_EVENT_LINK] = { "link", TONE_STATE, describe_link },
	[DPSINK_EVENT_POWER] = { "power", TONE_STATE, describe_power },
	[DPSINK_EVENT_MILESTONE] = { "sink", TONE_STATE, describe_milestone },
	[DPSINK_EVENT_PANEL] = { "panel", TONE_PLAIN, describe_panel },
	[DPSINK_EVENT_SOURCE] = { "source", TONE_STATE, describe_source },
	[DPSINK_EVENT_TX] = { "tx", TONE_WRITE, describe_tx },
	[DPSINK_EVENT_VIDEO] = { "video", TONE_STATE, describe_video },
	[DPSINK_EVENT_RAILS] = { "rails", TONE_WRITE, describe_rails },
	[DPSINK_EVENT_FINDING] = { "check", TONE_BAD, describe_finding },
	[DPSINK_EVENT_NOTE] = { "note", TONE_PLAIN, describe_note },
	[DPSINK_EVENT_GAP] = { "gap", TONE_BAD, describe_gap },
	[DPSINK_EVENT_BACKLIGHT] = { "edp", TONE_STATE, describe_backlight },
	[DPSINK_EVENT_PSR] = { "edp", TONE_STATE, describe_psr },
};

void describe_coded_event(const struct dpsink_event *event, bool is_128b132b,
			  struct description *description)
{
	description->summary = line_open(description->summary_text, DESCRIPTION_SUMMARY_MAX);
	description->details = line_open(description->details_text, DESCRIPTION_DETAILS_MAX);
	if (event->type == DPSINK_EVENT_AUX) {
		description->tone = TONE_PLAIN;
		describe_aux(&event->aux, is_128b132b, description);
	} else if (event->type < ARRAY_SIZE(types) && types[event->type].describe) {
		description->topic = types[event->type].topic;
		description->tone = types[event->type].tone;
		types[event->type].describe(event, description);
	} else {
		describe_fields(event, description);
	}
}

void describe_event(const struct dpsink_event *event, struct description *description)
{
	describe_coded_event(event, false, description);
}

void dpsink_event_describe(const struct dpsink_event *event, char *text, size_t size)
{
	struct description description;

	if (size == 0)
		return;

	struct line line = line_open(text, size);

	describe_event(event, &description);
	line_add(&line, description.topic);
	line_add(&line, " ");
	line_add(&line, description.summary.text);
	for (const char *detail = description.details.text; *detail;) {
		size_t length = strcspn(detail, "\n");

		line_add(&line, "; ");
		line_add_span(&line, detail, length);
		detail += length + (detail[length] != '\0');
	}
}
