#include "core/base/array.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/state.h"
#include "core/judge/checker/family.h"
#include "dpcd/hpd.h"
#include "edid/eeprom.h"

#include <string.h>

static const struct {
	uint32_t first, size;
} ranges[] = {
	{ DPCD_REV, 0x100 },
	{ DPCD_EDP_REV, 0x40 },
	{ DPCD_EXTENDED_CAPS, 0x100 },
	{ DPCD_REPEATER_REV, 0x290 },
};

/* NULL if the sink's registers are not known. An adapter cannot be asked in mid-event. */
static const struct dpcd_store *registers_of(const struct checker *checker)
{
	if (!emulator_is_remote(checker->sink))
		return &emulator_sink(checker->sink)->dpcd;
	/* A recording is a remote sink that cannot be asked at all. */
	if (!checker->sink->remote->peek || checker->offer.is_untracked)
		return NULL;

	const struct sink_config *config = panel_compile(emulator_panel(checker->sink));

	return config ? &config->dpcd : NULL;
}

static void take(struct checker *checker)
{
	const struct dpcd_store *registers = registers_of(checker);
	struct offer *offer = &checker->offer;
	uint8_t *bytes = offer->bytes;

	for (size_t i = 0; registers && i < ARRAY_SIZE(ranges); bytes += ranges[i++].size)
		dpcd_store_read(registers, ranges[i].first, bytes, ranges[i].size);
	offer->is_taken = registers;
	offer->is_settled = true;
}

static bool reads_capabilities(const struct aux_request *request)
{
	if (request->kind != AUX_KIND_NATIVE_READ)
		return false;
	/* A repeater's status lies among its capabilities. */
	if (request->address > DPCD_REPEATER_REV &&
	    dpcd_hop_place_of(request->address).offset - HOP_STATUS <= HOP_REQUEST + 1 - HOP_STATUS)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(ranges); i++) {
		if (aux_overlaps(request, ranges[i].first, ranges[i].first + ranges[i].size - 1))
			return true;
	}
	return false;
}

/* After a hot plug, a source may first finish what it had begun with the old capabilities. */
static bool has_noticed_plug(const struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;

	if (checker->hpd_is_low)
		return false;
	return checker->now_us - checker->offer.plugged_us > AMPLE_US + checker->slack_us ||
	       (request->kind == AUX_KIND_I2C_READ && request->address == EEPROM_I2C_ADDRESS) ||
	       (request->kind == AUX_KIND_NATIVE_READ &&
		transfer_covers(transfer, DPCD_MAX_LINK_RATE));
}

void offer_follow_transfer(struct checker *checker, const struct transfer *transfer)
{
	struct offer *offer = &checker->offer;

	if (!offer->is_settled && (!offer->is_taken || has_noticed_plug(checker, transfer)))
		take(checker);
	if ((transfer->is_faulted || transfer->aux->late) && reads_capabilities(&transfer->request))
		offer->was_hidden = true;
}

void offer_follow_event(struct checker *checker, const struct dpsink_event *event)
{
	struct offer *offer = &checker->offer;

	if (event->type == DPSINK_EVENT_SOURCE) {
		offer->is_taken = offer->is_settled = offer->was_hidden = false;
	} else if (event->type == DPSINK_EVENT_GAP) {
		offer->was_hidden = true;
	} else if (checker->hpd_edge == HPD_ROSE &&
		   checker->now_us - checker->hpd_fell_us > HPD_IRQ_MAX_US) {
		offer->is_settled = false;
		offer->plugged_us = checker->now_us;
	} else if (event->type == DPSINK_EVENT_NOTE && is_command(event) &&
		   strncmp(event->note.text, "poke", strlen("poke")) == 0) {
		offer->is_untracked = true;
	}
}

int offered(const struct checker *checker, uint32_t address, unsigned mask)
{
	const struct offer *offer = &checker->offer;
	const uint8_t *bytes = offer->bytes;
	int value = known(checker, address, mask);

	if (value != UNKNOWN || !offer->is_taken || offer->was_hidden)
		return value;

	const struct dpcd_store *registers = registers_of(checker);

	for (size_t i = 0; registers && i < ARRAY_SIZE(ranges); bytes += ranges[i++].size) {
		if (address - ranges[i].first >= ranges[i].size)
			continue;
		value = (int)(bytes[address - ranges[i].first] & mask);
		/* A change that no hot plug announced binds no one. */
		return value == (int)(dpcd_store_get(registers, address) & mask) ? value : UNKNOWN;
	}
	return UNKNOWN;
}

int capability(const struct checker *checker, uint32_t address, unsigned mask)
{
	int base = offered(checker, address, mask);
	int extended = offered(checker, DPCD_EXTENDED_CAPS + address, mask);
	int has_extended =
		offered(checker, DPCD_TRAINING_AUX_RD_INTERVAL, EXTENDED_RECEIVER_CAP_PRESENT);

	if (has_extended > 0 && extended == UNKNOWN)
		return UNKNOWN;
	/* Where no copy is announced, its zeros say nothing of a byte that is in doubt. */
	if (has_extended <= 0 && base == UNKNOWN)
		return known(checker, DPCD_EXTENDED_CAPS + address, mask);
	return base > extended ? base : extended;
}
