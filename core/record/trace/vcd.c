/* Writes pins, power and the sink's own link as an IEEE 1364 value change dump. */
#include "core/base/array.h"
#include "core/record/trace/format.h"

#include <inttypes.h>
#include <stdlib.h>

#define VCD_VERSION 1
#define FIRST_CODE '%' /* Past '#' and '$', which start other things */
#define UNKNOWN UINT64_MAX
#define PRESET_WIDTH 4U

/* Some bits of one member of one type of event. With no width, it only marks the event's time. */
struct signal {
	const char *name;
	uint8_t type;
	size_t offset;
	unsigned shift, width;
};

#define AT(member) offsetof(struct dpsink_event, member)

static const struct signal sink_signals[] = {
	{ "HPD", DPSINK_EVENT_PINS, AT(pins), 0, 1 },
	{ "VIDEO_ON", DPSINK_EVENT_PINS, AT(pins), 1, 1 },
	{ "power", DPSINK_EVENT_POWER, AT(power), 0, 2 },
	{ "rail_logic", DPSINK_EVENT_RAILS, AT(rails), 0, 1 },
	{ "rail_vlcd", DPSINK_EVENT_RAILS, AT(rails), 1, 1 },
	{ "rail_backlight", DPSINK_EVENT_RAILS, AT(rails), 2, 1 },
	{ "rate_mbps", DPSINK_EVENT_LINK, AT(link.rate_mbps), 0, 32 },
	{ "lane_count", DPSINK_EVENT_LINK, AT(link.lane_count), 0, 5 },
	{ "pattern", DPSINK_EVENT_LINK, AT(link.pattern), 0, 3 },
	{ "aligned", DPSINK_EVENT_LINK, AT(link.aligned), 0, 1 },
	{ "lt_failed", DPSINK_EVENT_LINK, AT(link.uhbr_status), 4, 1 },
	{ "fec", DPSINK_EVENT_LINK, AT(link.fec), 0, 1 },
	{ "aux", DPSINK_EVENT_AUX, 0, 0, 0 },
	{ "finding", DPSINK_EVENT_FINDING, 0, 0, 0 },
	{ "gap", DPSINK_EVENT_GAP, 0, 0, 0 },
	{ "backlight_lit", DPSINK_EVENT_BACKLIGHT, AT(backlight.lit), 0, 1 },
	{ "brightness", DPSINK_EVENT_BACKLIGHT, AT(backlight.brightness), 0, 16 },
	{ "psr", DPSINK_EVENT_PSR, AT(psr.phase), 0, 3 },
};

static const struct signal lane_signals[] = {
	{ "cr_done", DPSINK_EVENT_LINK, AT(link.status), 0, 1 },
	{ "eq_done", DPSINK_EVENT_LINK, AT(link.status), 1, 1 },
	{ "symbol_locked", DPSINK_EVENT_LINK, AT(link.status), 2, 1 },
	{ "swing", DPSINK_EVENT_LINK, AT(link.drive), 0, 2 },
	{ "pre_emphasis", DPSINK_EVENT_LINK, AT(link.drive), 3, 2 },
	{ "asked_swing", DPSINK_EVENT_LINK, AT(link.request), 0, 2 },
	{ "asked_pre_emphasis", DPSINK_EVENT_LINK, AT(link.request), 2, 2 },
	{ "preset", DPSINK_EVENT_LINK, AT(link.drive), 0, PRESET_WIDTH },
	{ "asked_preset", DPSINK_EVENT_LINK, AT(link.request), 0, PRESET_WIDTH },
};

#define SIGNAL_COUNT (ARRAY_SIZE(sink_signals) + LANES_MAX * ARRAY_SIZE(lane_signals))

_Static_assert(FIRST_CODE + SIGNAL_COUNT <= '~', "one character names each signal");

struct writer {
	FILE *file;
	uint64_t written_us, latest_us;
	size_t count;
	struct signal signals[SIGNAL_COUNT];
	uint64_t values[SIGNAL_COUNT];
};

static void declare(struct writer *writer, const char *prefix, struct signal signal)
{
	fprintf(writer->file, "$var %s %u %c %s%s",
		signal.width == 0    ? "event"
		: signal.width == 32 ? "integer"
				     : "wire",
		signal.width ? signal.width : 1, (int)(FIRST_CODE + writer->count), prefix,
		signal.name);
	if (signal.width > 1 && signal.width < 32)
		fprintf(writer->file, " [%u:0]", signal.width - 1);
	fputs(" $end\n", writer->file);
	writer->values[writer->count] = UNKNOWN;
	writer->signals[writer->count++] = signal;
}

/* Viewers list a signal without its scope, so the name holds the lane. */
static void declare_lane(struct writer *writer, unsigned lane)
{
	char prefix[16];

	snprintf(prefix, sizeof(prefix), "lane%u_", lane);
	for (size_t i = 0; i < ARRAY_SIZE(lane_signals); i++) {
		struct signal signal = lane_signals[i];

		signal.offset += lane;
		declare(writer, prefix, signal);
	}
}

static void put_value(const struct writer *writer, size_t index)
{
	unsigned width = writer->signals[index].width;
	uint64_t value = writer->values[index];

	if (width > 1)
		fputc('b', writer->file);
	for (unsigned bit = width ? width : 1; bit--;)
		fputc(value == UNKNOWN ? 'x' : '0' + (int)(value >> bit & 1), writer->file);
	fprintf(writer->file, "%s%c\n", width > 1 ? " " : "", (int)(FIRST_CODE + index));
}

static void *open_vcd(FILE *file, const char *title)
{
	struct writer *writer = calloc(1, sizeof(*writer));

	if (!writer)
		return NULL;
	writer->file = file;
	fprintf(file, "$version dpsink " DPSINK_VERSION ", signals version %d $end\n$comment ",
		VCD_VERSION);
	/* VCD has no escapes, and a '$' could end the comment. */
	for (; *title; title++)
		fputc(*title >= ' ' && *title <= '~' && *title != '$' ? *title : '?', file);
	fputs(" $end\n$timescale 1us $end\n$scope module dpsink $end\n", file);
	for (size_t i = 0; i < ARRAY_SIZE(sink_signals); i++)
		declare(writer, "", sink_signals[i]);
	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		declare_lane(writer, lane);
	fputs("$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n", file);
	for (size_t i = 0; i < SIGNAL_COUNT; i++) {
		if (writer->signals[i].width)
			put_value(writer, i);
	}
	fputs("$end\n", file);
	return writer;
}

/* The same bytes hold levels under 8b/10b, and presets under 128b/132b. */
static bool is_of_other_coding(const struct signal *signal, const struct link_state *link)
{
	bool is_drive = signal->offset - AT(link.drive) < LANES_MAX ||
			signal->offset - AT(link.request) < LANES_MAX;

	return is_drive && (signal->width == PRESET_WIDTH) != rate_is_uhbr(link->rate_mbps);
}

static uint64_t value_of(const struct signal *signal, const struct dpsink_event *event)
{
	const uint8_t *member = (const uint8_t *)event + signal->offset;

	if (signal->width == 0)
		return 1;
	if (signal->offset == AT(link.rate_mbps) && signal->type == DPSINK_EVENT_LINK)
		return event->link.rate_mbps;
	if (signal->type == DPSINK_EVENT_LINK && is_of_other_coding(signal, &event->link))
		return 0;
	if (signal->offset == AT(backlight.brightness) && signal->type == DPSINK_EVENT_BACKLIGHT)
		return event->backlight.brightness;
	return (unsigned)*member >> signal->shift & ((1U << signal->width) - 1);
}

static void write_vcd(void *state, const struct dpsink_event *event)
{
	struct writer *writer = state;

	/* A dump's time cannot go back, though a log's may. */
	if (event->time_us > writer->latest_us)
		writer->latest_us = event->time_us;
	if (event->type == DPSINK_EVENT_LINK && event->link.hop != 0)
		return;
	for (size_t i = 0; i < SIGNAL_COUNT; i++) {
		const struct signal *signal = &writer->signals[i];

		if (signal->type != event->type ||
		    (signal->width && value_of(signal, event) == writer->values[i]))
			continue;
		if (writer->written_us != writer->latest_us)
			fprintf(writer->file, "#%" PRIu64 "\n", writer->latest_us);
		writer->written_us = writer->latest_us;
		writer->values[i] = value_of(signal, event);
		put_value(writer, i);
	}
}

static void close_vcd(void *state)
{
	struct writer *writer = state;

	/* Without this, the last values would have no width on the screen. */
	fprintf(writer->file, "#%" PRIu64 "\n", writer->latest_us + 1);
	free(writer);
}

const struct trace_format trace_format_vcd = {
	.extensions = { ".vcd" },
	.help = "Waveforms, for GTKWave and its like",
	.open = open_vcd,
	.write = write_vcd,
	.close = close_vcd,
};
