/* Shares the link's time slots among an MST topology's displays, and sends each a stream. */
#include "core/source/reference/steps.h"

/* PBN counts in 54/64 MB/s. A stream asks for 0.6% more than its pixels, for the clocks' spread. */
#define PBN_KBPS 6750U
#define MARGIN_THOUSANDTHS 1006U

#define TABLE_POLL_US 1000U
#define TABLE_POLL_GROWTH 2U
#define TABLE_POLLS_MAX 11 /* 2 s in all */

static uint64_t divide_up(uint64_t dividend, uint64_t divisor)
{
	return (dividend + divisor - 1) / divisor;
}

static unsigned pbn_of_mode(const struct source_mode *mode)
{
	return (unsigned)divide_up((uint64_t)mode->pixel_khz * mode->bits_per_pixel *
					   MARGIN_THOUSANDTHS,
				   PBN_KBPS * 1000ULL);
}

static unsigned slots_for_pbn(const struct source *source, unsigned pbn)
{
	return (unsigned)divide_up((uint64_t)pbn * PBN_KBPS * TIME_SLOTS, source_link_kbps(source));
}

static unsigned pbn_of_slots(const struct source *source, unsigned slots)
{
	return (unsigned)(slots * source_link_kbps(source) / TIME_SLOTS / PBN_KBPS);
}

/* With 8b/10b, slot 0 holds the header. */
static unsigned first_slot_of_link(const struct source *source)
{
	return source_rate_is_uhbr(source->link.rate_mbps) ? 0 : 1;
}

static unsigned first_free_slot(const struct source *source)
{
	unsigned slot = first_slot_of_link(source);

	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++)
		slot += source->mst.displays[i].payload.slot_count;
	return slot;
}

static int await_table(struct source *source, unsigned bit, const char *what)
{
	uint32_t interval_us = TABLE_POLL_US;

	for (int polls = 0; polls < TABLE_POLLS_MAX; polls++, interval_us *= TABLE_POLL_GROWTH) {
		uint8_t status;
		int result = source_read(source, DPCD_PAYLOAD_TABLE_UPDATE_STATUS, &status, 1);

		if (result < 0 || (status & bit))
			return result;
		result = source_pause(source, interval_us);
		if (result == DPSINK_OK && source->hpd.needs_check)
			result = source_read_status(source);
		if (result < 0)
			return result;
		/* ACT travels on the link. */
		if (!source_link_is_locked(&source->link))
			return fail(SOURCE_FAILURE_LINK_LOST, "the link lost lock before %s", what);
	}
	return fail(SOURCE_FAILURE_AUX, "the branch never confirmed %s", what);
}

static int write_table(struct source *source, unsigned id, unsigned first_slot, unsigned count)
{
	const uint8_t entry[] = { (uint8_t)id, (uint8_t)first_slot, (uint8_t)count };
	int result =
		source_write_byte(source, DPCD_PAYLOAD_TABLE_UPDATE_STATUS, PAYLOAD_TABLE_UPDATED);

	if (result == DPSINK_OK)
		result = source_write(source, DPCD_PAYLOAD_ALLOCATE_SET, entry, sizeof(entry));
	return result < 0 ? result
			  : await_table(source, PAYLOAD_TABLE_UPDATED, "the payload table");
}

/* The transmitter then sends ACT on the main link, which makes both ends use the new table. */
static int change_table(struct source *source, const struct source_payload *payload, unsigned count)
{
	int result = write_table(source, payload->id, payload->first_slot, count);

	return result < 0 ? result : await_table(source, PAYLOAD_ACT_HANDLED, "ACT");
}

int source_allocate_single_stream(struct source *source, const struct source_mode *mode)
{
	struct source_mode sent = *mode;

	if (!source_rate_is_uhbr(source->link.rate_mbps))
		return DPSINK_OK;
	if (mode->dsc_bits_per_pixel)
		sent.bits_per_pixel = mode->dsc_bits_per_pixel;

	unsigned count = (unsigned)min_u64(slots_for_pbn(source, pbn_of_mode(&sent)), TIME_SLOTS);
	int result = write_table(source, 0, 0, TIME_SLOTS - 1);

	return result < 0 ? result
			  : change_table(source, &(struct source_payload){ .id = 1 }, count);
}

static int allocate_path(struct source *source, const struct source_display *display, unsigned pbn)
{
	uint8_t request[] = { SIDEBAND_ALLOCATE_PAYLOAD, 0, display->payload.id,
			      (uint8_t)(pbn >> 8), (uint8_t)pbn };
	const uint8_t *reply = source->mst.reply.body;
	int result = source_ask_port(source, &display->route, request, sizeof(request));

	if (result == DPSINK_OK && ((unsigned)reply[3] << 8 | reply[4]) < pbn)
		return fail(SOURCE_FAILURE_REFUSED, "the branch granted less than %u PBN", pbn);
	return result;
}

static int send_stream(struct source *source, struct source_display *display,
		       struct source_mode mode)
{
	display->mode = mode;
	return dpsink_client_report_stream(source->client, display->payload.id, mode.pixel_khz,
					   mode.h_active, mode.h_total, mode.v_active, mode.v_total,
					   (uint16_t)(mode.bits_per_pixel * 16U), false);
}

static int cut_stream(struct source *source, struct source_display *display)
{
	static const struct source_mode none;

	return display->mode.pixel_khz ? send_stream(source, display, none) : DPSINK_OK;
}

int source_cut_streams(struct source *source)
{
	int result = DPSINK_OK;

	for (size_t i = 0; result == DPSINK_OK && i < SOURCE_DISPLAYS_MAX; i++) {
		result = cut_stream(source, &source->mst.displays[i]);
		source->mst.displays[i].payload = (struct source_payload){ 0 };
	}
	return result;
}

/* The table never has a gap: later payloads move down. */
static int release_slots(struct source *source, struct source_display *display)
{
	struct source_payload payload = display->payload;

	display->payload = (struct source_payload){ 0 };
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		struct source_payload *other = &source->mst.displays[i].payload;

		if (other->first_slot > payload.first_slot)
			other->first_slot = (uint8_t)(other->first_slot - payload.slot_count);
	}
	return change_table(source, &payload, 0);
}

int source_end_stream(struct source *source, struct source_display *display)
{
	if (!display->payload.id)
		return DPSINK_OK;

	int result = cut_stream(source, display);

	if (result == DPSINK_OK)
		result = allocate_path(source, display, 0);
	/* The way to the port may have gone with the display. */
	if (result < 0 && result != SOURCE_FAILURE_REFUSED)
		return result;
	return release_slots(source, display);
}

static bool awaits_stream(const struct source_display *display)
{
	return display->route.length && !display->payload.id;
}

/* For its preferred mode, at the least depth. */
static unsigned least_slots(const struct source *source, const struct source_display *display)
{
	struct source_mode mode = source_preferred_mode(display->edid, display->edid_size);

	mode.bits_per_pixel = SOURCE_BITS_PER_PIXEL_MIN;
	return slots_for_pbn(source, pbn_of_mode(&mode));
}

/* A display gives up depth, but not its preferred mode, to leave room for those after it. */
static unsigned share_of(const struct source *source, size_t index)
{
	const struct source_display *displays = source->mst.displays;
	unsigned slots = TIME_SLOTS - first_free_slot(source);
	unsigned own = least_slots(source, &displays[index]);
	unsigned others = 0;

	while (++index < SOURCE_DISPLAYS_MAX)
		others +=
			awaits_stream(&displays[index]) ? least_slots(source, &displays[index]) : 0;
	if (own > slots)
		return slots;
	return own + others < slots ? slots - others : own;
}

static int choose_mode(struct source *source, size_t index, struct source_mode *mode)
{
	const struct source_display *display = &source->mst.displays[index];
	uint8_t request[] = { SIDEBAND_ENUM_PATH_RESOURCES, 0 };
	const uint8_t *reply = source->mst.reply.body;
	int result = source_ask_port(source, &display->route, request, sizeof(request));

	if (result < 0)
		return result;

	unsigned path_pbn = (unsigned)reply[4] << 8 | reply[5];
	unsigned slots = share_of(source, index);
	unsigned pbn = pbn_of_slots(source, slots);
	uint64_t kbps = min_u64(pbn, path_pbn) * PBN_KBPS * 1000 / MARGIN_THOUSANDTHS;

	if (source_fit_mode(display->edid, display->edid_size, kbps, mode))
		return DPSINK_OK;
	return fail(SOURCE_FAILURE_REFUSED,
		    "no mode fits %u time slots (%u PBN) and the path's %u free PBN", slots, pbn,
		    path_pbn);
}

static int start_stream(struct source *source, size_t index)
{
	struct source_display *display = &source->mst.displays[index];
	uint8_t power_up[] = { SIDEBAND_POWER_UP_PHY, 0 };
	struct source_mode mode = { 0 };
	int result = source_ask_port(source, &display->route, power_up, sizeof(power_up));

	/* Older branches do not know that request. */
	if (result == DPSINK_OK || result == SOURCE_FAILURE_REFUSED)
		result = choose_mode(source, index, &mode);
	if (result < 0)
		return result;

	unsigned pbn = pbn_of_mode(&mode);

	display->payload = (struct source_payload){
		.id = (uint8_t)(index + 1),
		.first_slot = (uint8_t)first_free_slot(source),
		.slot_count = (uint8_t)slots_for_pbn(source, pbn),
		.pbn = (uint16_t)pbn,
	};
	result = change_table(source, &display->payload, display->payload.slot_count);
	if (result == DPSINK_OK)
		result = allocate_path(source, display, pbn);
	if (result == SOURCE_FAILURE_REFUSED) {
		source_tolerate_device(source, &display->route, result);
		return release_slots(source, display);
	}
	if (result == DPSINK_OK)
		result = send_stream(source, display, mode);
	source->mst.subject = index;
	if (result == DPSINK_OK)
		source_notify(source, SOURCE_STEP_STREAM);
	return result;
}

/* Forgets every payload: in the first branch's table, and then in the branches behind it. */
static int clear_payloads(struct source *source)
{
	static const struct source_route first_branch;
	static const uint8_t request[] = { SIDEBAND_CLEAR_PAYLOAD_ID_TABLE };
	int result = write_table(source, 0, 0, TIME_SLOTS - 1);

	if (result == DPSINK_OK)
		result = source_ask(source, &first_branch, request, sizeof(request));
	return result == SOURCE_FAILURE_REFUSED ? DPSINK_OK : result;
}

int source_start_streams(struct source *source)
{
	int result = DPSINK_OK;

	if (source->link.pattern != DPSINK_PATTERN_VIDEO) {
		result = source_transmit(source, DPSINK_PATTERN_VIDEO);
		if (result == DPSINK_OK)
			result = clear_payloads(source);
	}
	for (size_t i = 0; result == DPSINK_OK && i < SOURCE_DISPLAYS_MAX; i++) {
		if (awaits_stream(&source->mst.displays[i]))
			result = start_stream(source, i);
		if (result == SOURCE_FAILURE_REFUSED)
			result = source_tolerate_device(source, &source->mst.displays[i].route,
							result);
	}
	if (result < 0)
		return result;
	if (first_free_slot(source) == first_slot_of_link(source))
		return fail(SOURCE_FAILURE_VIDEO, "no display behind the branch got a stream");
	return source_await_picture(source);
}
