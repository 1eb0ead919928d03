#include "core/source/reference/narrate.h"
#include "core/source/reference/steps.h"

#include <inttypes.h>

#define GREEN "\033[1;32m"
#define YELLOW "\033[1;33m"
#define RED "\033[1;31m"
#define CYAN "\033[36m"
#define DIM "\033[2m"
#define PLAIN "\033[0m"

static void print_lanes(FILE *stream, unsigned lane_count, uint32_t rate_mbps)
{
	static const char *const names[LINK_RATE_HBR3 + 1] = {
		[LINK_RATE_RBR] = "RBR",
		[LINK_RATE_HBR] = "HBR",
		[LINK_RATE_HBR2] = "HBR2",
		[LINK_RATE_HBR3] = "HBR3",
	};
	double gbps = rate_mbps / 1000.0;

	fprintf(stream, "%u lane%s of ", lane_count, lane_count == 1 ? "" : "s");
	if (source_rate_is_uhbr(rate_mbps))
		fprintf(stream, "UHBR%g (%g Gbit/s)", gbps, gbps);
	else if (rate_mbps == source_rate_within(rate_mbps))
		fprintf(stream, "%s (%g Gbit/s)", names[rate_mbps / LINK_RATE_UNIT_MBPS], gbps);
	else
		fprintf(stream, "%g Gbit/s", gbps);
}

static void print_timing(FILE *stream, const struct source_mode *mode)
{
	fprintf(stream, "%ux%u at %.2f Hz", mode->h_active, mode->v_active,
		mode->pixel_khz * 1000.0 / mode->h_total / mode->v_total);
}

static void print_link(FILE *stream, const struct source *source)
{
	print_lanes(stream, source->link.lane_count, source->link.rate_mbps);
	fputs(source->link.has_fec ? " with FEC" : "", stream);
}

static void print_format(FILE *stream, const struct source_mode *mode)
{
	print_timing(stream, mode);
	fprintf(stream, ", %u bits per colour%s", mode->bits_per_pixel / 3U,
		mode->is_fail_safe ? " (fail-safe)" : "");
}

static void print_mode(FILE *stream, const struct source *source)
{
	print_format(stream, &source->mode);
	if (source->mode.dsc_bits_per_pixel)
		fprintf(stream, ", DSC at %u bits per pixel", source->mode.dsc_bits_per_pixel);
}

static void print_caps(FILE *stream, const struct source *source)
{
	const struct source_caps *caps = &source->caps;

	fprintf(stream, "DPCD %u.%u, up to ", caps->revision / 16U, caps->revision % 16U);
	print_lanes(stream, caps->max_lane_count, source_top_rate(caps));
	fprintf(stream, "%s%s%s", caps->tps3 ? ", TPS3" : "", caps->tps4 ? ", TPS4" : "",
		caps->is_branch ? ", a branch" : "");
	fprintf(stream, "%s%s", caps->fec ? ", FEC" : "",
		caps->dsc[0] & DSC_DECOMPRESSION_SUPPORTED ? ", DSC" : "");
	if (source->repeaters.count)
		fprintf(stream, ", behind %u repeater%s", source->repeaters.count,
			source->repeaters.count == 1 ? "" : "s");
}

static void print_identity(FILE *stream, const uint8_t *edid, size_t size, struct source_mode mode)
{
	unsigned manufacturer = (unsigned)edid[8] << 8 | edid[9];

	fprintf(stream, "%zu bytes, %c%c%c %02X%02X, ", size, '@' + (manufacturer >> 10 & 31U),
		'@' + (manufacturer >> 5 & 31U), '@' + (manufacturer & 31U), edid[11], edid[10]);
	fputs(mode.is_fail_safe ? "no usable mode, so " : "prefers ", stream);
	print_timing(stream, &mode);
}

static void print_edid(FILE *stream, const struct source *source)
{
	print_identity(stream, source->edid, source->edid_size, source_sinks_mode(source));
}

static void print_branch(FILE *stream, const struct source *source)
{
	const struct source_branch *branch = &source->mst.branches[source->mst.subject];

	if (branch->route.length)
		fprintf(stream, "port %s: ", source_route_text(&branch->route).text);
	fprintf(stream, "%u output port%s, %u in use", branch->port_count,
		branch->port_count == 1 ? "" : "s", branch->plugged_count);
}

static const struct source_display *print_port(FILE *stream, const struct source *source)
{
	const struct source_display *display = &source->mst.displays[source->mst.subject];

	fprintf(stream, "port %s: ", source_route_text(&display->route).text);
	return display;
}

static void print_display(FILE *stream, const struct source *source)
{
	const struct source_display *display = print_port(stream, source);

	print_identity(stream, display->edid, display->edid_size,
		       source_preferred_mode(display->edid, display->edid_size));
}

static void print_display_gone(FILE *stream, const struct source *source)
{
	print_port(stream, source);
	fputs("the display is gone", stream);
}

static void print_stream(FILE *stream, const struct source *source)
{
	const struct source_display *display = print_port(stream, source);
	const struct source_payload *payload = &display->payload;

	print_format(stream, &display->mode);
	fprintf(stream, "; payload %u, %u PBN, slots %u-%u", payload->id, payload->pbn,
		payload->first_slot, payload->first_slot + payload->slot_count - 1U);
}

/* One figure if the lanes agree, and else one for each. */
static void print_level(FILE *stream, const struct source_link *link, unsigned shift, unsigned mask)
{
	bool lanes_differ = false;

	for (unsigned lane = 1; lane < link->lane_count; lane++)
		lanes_differ |=
			((unsigned)(link->drive[lane] ^ link->drive[0]) >> shift & mask) != 0;
	for (unsigned lane = 0; lane < (lanes_differ ? link->lane_count : 1U); lane++)
		fprintf(stream, "%s%u", lane ? "/" : "",
			(unsigned)link->drive[lane] >> shift & mask);
}

static const char *lane_state(unsigned status)
{
	if (status == LANE_ALL_DONE)
		return "lock";
	if (status & LANE_CHANNEL_EQ_DONE)
		return "EQ";
	return status & LANE_CR_DONE ? "CR" : "--";
}

static void print_status(FILE *stream, const struct source_link *link)
{
	if (link->hop)
		fprintf(stream, "repeater %u, ", link->hop);
	if (source_rate_is_uhbr(link->rate_mbps)) {
		fprintf(stream, "TPS%d, preset ", (int)link->pattern);
		print_level(stream, link, 0, TX_FFE_PRESET_MASK);
	} else {
		fprintf(stream, "TPS%d, swing ", (int)link->pattern);
		print_level(stream, link, 0, DRIVE_LEVEL_MAX);
		fputs(", pre-emphasis ", stream);
		print_level(stream, link, PRE_EMPHASIS_SHIFT, DRIVE_LEVEL_MAX);
	}
	fputs(":", stream);
	for (unsigned lane = 0; lane < link->lane_count; lane++)
		fprintf(stream, " %s", lane_state(source_lane_status(link, lane)));
}

static void print_test(FILE *stream, const struct source *source)
{
	fprintf(stream, "TEST_REQUEST %02Xh", source->test_request);
}

static void print_setback(FILE *stream, const struct source *source)
{
	(void)source;
	fputs(dpsink_error_message(), stream);
}

static void print_fallback(FILE *stream, const struct source *source)
{
	print_link(stream, source);
	fprintf(stream, ": %s", dpsink_error_message());
}

static const struct {
	const char *title;
	const char *colour;
	const char *text;
	void (*print_details)(FILE *stream, const struct source *source);
} lines[SOURCE_STEP_COUNT] = {
	[SOURCE_STEP_POWER_ON] = { "Power", CYAN, "supplies on", NULL },
	[SOURCE_STEP_PLUG] = { "HPD high", GREEN, "a sink is plugged in", NULL },
	[SOURCE_STEP_UNPLUG] = { "HPD low", YELLOW, "the sink is gone", NULL },
	[SOURCE_STEP_IRQ] = { "IRQ_HPD", YELLOW, "the sink asks for attention", NULL },
	[SOURCE_STEP_CAPS] = { "Capabilities", CYAN, "", print_caps },
	[SOURCE_STEP_EDID] = { "EDID", CYAN, "", print_edid },
	[SOURCE_STEP_MST] = { "MST", CYAN, "multi-stream transport is on", NULL },
	[SOURCE_STEP_BRANCH] = { "Branch", CYAN, "", print_branch },
	[SOURCE_STEP_DISPLAY] = { "EDID", CYAN, "", print_display },
	[SOURCE_STEP_DISPLAY_GONE] = { "Unplugged", YELLOW, "", print_display_gone },
	[SOURCE_STEP_STREAM] = { "Stream", CYAN, "", print_stream },
	[SOURCE_STEP_STATUS] = { "Training", CYAN, "", NULL },
	[SOURCE_STEP_FALLBACK] = { "Not trained", YELLOW, "", print_fallback },
	[SOURCE_STEP_TRAINED] = { "Trained", CYAN, "", print_link },
	[SOURCE_STEP_VIDEO] = { "Video", CYAN, "", print_mode },
	[SOURCE_STEP_VIDEO_ON] = { "VIDEO_ON high", GREEN, "the panel has a valid picture", NULL },
	[SOURCE_STEP_BACKLIGHT_ON] = { "Backlight", CYAN, "on", NULL },
	[SOURCE_STEP_BACKLIGHT_OFF] = { "Backlight", CYAN, "off", NULL },
	[SOURCE_STEP_SLEEP] = { "Sleep", CYAN, "SET_POWER (00600h) = D3", NULL },
	[SOURCE_STEP_VIDEO_OFF] = { "VIDEO_ON low", YELLOW, "the panel has no picture", NULL },
	[SOURCE_STEP_TEST_ACK] = { "Test", CYAN, "accepted ", print_test },
	[SOURCE_STEP_TEST_NAK] = { "Test", YELLOW, "refused ", print_test },
	[SOURCE_STEP_SETBACK] = { "Failed", RED, "", print_setback },
};

static void start_line(const struct source_narrator *narrator, uint64_t time_us,
		       enum source_step step)
{
	const char *plain = narrator->colour ? PLAIN : "";

	fprintf(narrator->stream, "%s%5" PRIu64 ".%" PRIu64 " ms%s  %s%-13s%s  %s",
		narrator->colour ? DIM : "", time_us / 1000, time_us % 1000 / 100, plain,
		narrator->colour ? lines[step].colour : "", lines[step].title, plain,
		lines[step].text);
}

static void hold(struct source_narrator *narrator, const struct source *source)
{
	if (narrator->held_count == SOURCE_NARRATOR_HELD_MAX)
		return;
	narrator->held[narrator->held_count].time_us = source_time_us(source);
	narrator->held[narrator->held_count++].link = source->link;
}

static void tell_held(const struct source_narrator *narrator)
{
	for (size_t i = 0; i < narrator->held_count; i++) {
		start_line(narrator, narrator->held[i].time_us, SOURCE_STEP_STATUS);
		print_status(narrator->stream, &narrator->held[i].link);
		fputc('\n', narrator->stream);
	}
}

void source_narrate(void *user, const struct source *source, enum source_step step)
{
	struct source_narrator *narrator = user;

	if (step == SOURCE_STEP_TRAINING) {
		narrator->held_count = 0;
		return;
	}
	if (step == SOURCE_STEP_STATUS) {
		hold(narrator, source);
		return;
	}
	if (step == SOURCE_STEP_TRAINED)
		tell_held(narrator);
	start_line(narrator, source_time_us(source), step);
	if (lines[step].print_details)
		lines[step].print_details(narrator->stream, source);
	fputc('\n', narrator->stream);
	fflush(narrator->stream);
}

static void print_pictures(FILE *stream, const struct source *source)
{
	fputs("VIDEO_ON high: MST on ", stream);
	print_link(stream, source);
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		const struct source_display *display = &source->mst.displays[i];

		if (display->route.length)
			fprintf(stream, "\n  port %s: ", source_route_text(&display->route).text);
		if (display->mode.pixel_khz)
			print_format(stream, &display->mode);
		else if (display->route.length)
			fputs("no stream", stream);
	}
	fputc('\n', stream);
}

void source_print_picture(FILE *stream, const struct source *source)
{
	if (source->mst.is_enabled) {
		print_pictures(stream, source);
		return;
	}
	fputs("VIDEO_ON high: ", stream);
	print_mode(stream, source);
	fputs(", on ", stream);
	print_link(stream, source);
	fputc('\n', stream);
}

void source_print_bytes(FILE *stream, const uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		fprintf(stream, "%02x%c", bytes[i], i % 16 == 15 || i + 1 == size ? '\n' : ' ');
}
