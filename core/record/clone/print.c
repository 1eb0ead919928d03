/* The clone as a profile. It has no base, so whatever it leaves out is a default or zero. */
#include "core/emulator/profile/panel.h"
#include "core/record/clone/model.h"
#include "dpcd/link.h"
#include "dpcd/map.h"
#include "edid/check.h"

#include <inttypes.h>
#include <string.h>

#define BYTES_PER_LINE 16U
#define COMMENT_WIDTH 92U

static void print_remarks(const char *title, const struct remarks *remarks, FILE *stream)
{
	if (remarks->count)
		fprintf(stream, "; %s\n", title);
	for (size_t i = 0; i < remarks->count; i++) {
		const char *mark = "-";

		for (const char *text = remarks->lines[i]; *text; mark = " ") {
			size_t length = strlen(text);
			const char *blank =
				length > COMMENT_WIDTH ? memrchr(text, ' ', COMMENT_WIDTH) : NULL;

			if (length > COMMENT_WIDTH)
				length = blank ? (size_t)(blank - text) : strcspn(text, " ");
			fprintf(stream, "; %s %.*s\n", mark, (int)length, text);
			text += length + strspn(text + length, " ");
		}
	}
}

static void print_description(const struct edid_reading *edid, FILE *stream)
{
	char name[EDID_NAME_MAX + 1];

	if (!edid_name(edid->bytes, edid->size, name))
		return;
	fputs("description = \"A clone of ", stream);
	for (const char *at = name; *at; at++) {
		if (*at == '"')
			fputc('"', stream);
		fputc(*at, stream);
	}
	fputs("\"\n", stream);
}

/* Lanes that were not trained take after lane 0. */
static void print_levels(const char *key, const uint8_t *levels, unsigned lane_count, FILE *stream)
{
	bool alike = true;

	for (unsigned lane = 1; lane < lane_count; lane++)
		alike &= levels[lane] == levels[0];
	fprintf(stream, "%s = %u", key, levels[0]);
	for (unsigned lane = 1; lane < LANES_MAX && !alike; lane++)
		fprintf(stream, ",%u", levels[lane < lane_count ? lane : 0]);
	fputc('\n', stream);
}

static void print_channel(const struct training_demands *demands, unsigned hop, FILE *stream)
{
	if (demands->reach == TRAINING_UNSEEN)
		return;
	if (hop)
		fprintf(stream, "\n[repeater%u]\n", hop);
	else
		fputs("\n[channel]\n", stream);
	fprintf(stream,
		"; What the %s asked for in the training from line %" PRIu64
		" of the log, which %s.\n",
		hop ? "repeater" : "sink", demands->line,
		demands->reach == TRAINING_PASSED ? "passed" : "did not pass");
	print_levels("swing", demands->swing, demands->lane_count, stream);
	if (demands->reach >= TRAINING_EQUALISATION)
		print_levels("pre-emphasis", demands->pre_emphasis, demands->lane_count, stream);
}

static void print_repeaters(const struct clone *clone, FILE *stream)
{
	unsigned count = clone_trained_repeaters(clone);

	if (count > 0 && !dpcd_sample_has(&clone->sample, DPCD_REPEATER_COUNT))
		fprintf(stream, "\n[repeaters]\ncount = %u\n", count);
	for (unsigned hop = 1; hop <= count; hop++)
		print_channel(&clone->hops[hop].best, hop, stream);
}

/* Whether the sink would serve anything else if the profile left the register out. */
static bool needs_stating(const struct dpcd_sample *sample, uint32_t address)
{
	const struct dpcd_register *known = dpcd_find(address);
	bool is_extended = dpcd_store_get(&sample->values, DPCD_TRAINING_AUX_RD_INTERVAL) &
			   EXTENDED_RECEIVER_CAP_PRESENT;

	if (!dpcd_sample_has(sample, address))
		return false;
	return dpcd_store_get(&sample->values, address) || (known && known->reset) ||
	       address < RECEIVER_CAP_SIZE || address == DPCD_SINK_COUNT ||
	       (is_extended && address - DPCD_EXTENDED_CAPS < RECEIVER_CAP_SIZE);
}

/* Prints the span's registers. The heading comes before the first, and then becomes NULL. */
static void print_span(const struct dpcd_sample *sample, const struct dpcd_span *span,
		       const char **heading, FILE *stream)
{
	uint32_t end = span->address + span->size;

	for (uint32_t at = span->address; at < end;) {
		uint32_t first = at;
		uint32_t stop = at;

		while (at < end && dpcd_sample_has(sample, at++)) {
			if (needs_stating(sample, at - 1))
				stop = at;
			if (at % BYTES_PER_LINE == 0 && span->size > BYTES_PER_LINE)
				break;
		}
		if (stop == first)
			continue;
		if (*heading)
			fprintf(stream, "; %s\n", *heading);
		*heading = NULL;
		fprintf(stream, "0x%05x =", first);
		while (first < stop)
			fprintf(stream, " %02x", dpcd_store_get(&sample->values, first++));
		fputc('\n', stream);
	}
}

static void print_registers(const struct dpcd_sample *sample, FILE *stream)
{
	const char *heading = NULL;
	struct dpcd_span span;

	if (sample->count)
		fputs("\n[dpcd]\n", stream);
	for (size_t i = 0; dpcd_lasting_span(i, &span); i++) {
		heading = span.title ? span.title : heading;
		print_span(sample, &span, &heading, stream);
	}
}

static void print_stand_in_timing(const struct dpcd_sample *sample, FILE *stream)
{
	unsigned rate = dpcd_store_get(&sample->values, DPCD_MAX_LINK_RATE);
	unsigned lanes = dpcd_lane_count(dpcd_store_get(&sample->values, DPCD_MAX_LANE_COUNT));
	bool is_narrow = rate && lanes && rate * lanes < 2 * LINK_RATE_HBR;

	fprintf(stream,
		"\n[timing]\n; Not the display's: a size that its link carries, for the generated EDID.\n"
		"h-active = %u\nv-active = %u\n",
		is_narrow ? 800U : 1920U, is_narrow ? 600U : 1080U);
}

void clone_print(const struct clone *clone, FILE *stream)
{
	print_remarks("Made by dpsink clone from:", &clone->origins, stream);
	print_remarks("Where it may differ from the display:", &clone->notes, stream);
	fputs("\n[panel]\nformat = 1\n", stream);
	print_description(&clone->edid, stream);
	print_channel(&clone->hops[0].best, 0, stream);
	print_repeaters(clone, stream);
	if (clone->hops[0].has_presets) {
		fputs("\n[uhbr]\n; What the sink last asked for in 128b/132b equalisation.\n",
		      stream);
		print_levels("ffe-preset", clone->hops[0].presets, LANES_MAX, stream);
	}
	print_registers(&clone->sample, stream);
	if (!clone->edid.size) {
		print_stand_in_timing(&clone->sample, stream);
		return;
	}
	fputs("\n[edid]\n", stream);
	profile_print_edid(clone->edid.bytes, clone->edid.size, stream);
}
