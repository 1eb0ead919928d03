#include "core/base/array.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/remote.h"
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

/* By these a source decides whether to read a range at all, so a fault in one hides the range. */
static const struct {
	uint32_t address, first, last;
} gates[] = {
	{ DPCD_REV, 0, UINT32_MAX },
	{ DPCD_EXTENDED_CAPS, 0, UINT32_MAX },
	{ DPCD_TRAINING_AUX_RD_INTERVAL, DPCD_EXTENDED_CAPS, DPCD_EXTENDED_CAPS + 0xff },
	{ DPCD_EDP_REV, DPCD_SUPPORTED_LINK_RATES, DPCD_EDP_REV + 0x3f },
	{ DPCD_REPEATER_REV, DPCD_REPEATER_REV, UINT32_MAX },
	{ DPCD_REPEATER_COUNT, DPCD_REPEATER_REV, UINT32_MAX },
};

enum {
	WITHHELD = 1, /* The source got no byte */
	MISLED = 2    /* It got one that may be wrong, and may remember it */
};

/* NULL if the sink's registers are not known. An adapter cannot be asked in mid-event. */
static const struct dpcd_store *registers_of(const struct checker *checker)
{
	if (!emulator_is_remote(checker->sink))
		return &emulator_sink(checker->sink)->dpcd;
	if (emulator_is_recording(checker->sink) || checker->offer.is_untracked)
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
	offer->has_old_faults = false;
}

/* OFFER_SIZE for a register that is in no range. */
static size_t index_of(uint32_t address)
{
	size_t start = 0;

	for (size_t i = 0; i < ARRAY_SIZE(ranges); start += ranges[i++].size) {
		if (address - ranges[i].first < ranges[i].size)
			return start + address - ranges[i].first;
	}
	return OFFER_SIZE;
}

static void note_fault(struct offer *offer, const struct transfer *transfer)
{
	for (uint32_t i = 0; i < transfer->request.length; i++) {
		size_t index = index_of(transfer->request.address + i);

		if (index < OFFER_SIZE)
			offer->faults[index] |= i < transfer->size ? MISLED : WITHHELD;
	}
}

static bool is_excused(const struct checker *checker, uint32_t address)
{
	const struct offer *offer = &checker->offer;

	for (size_t i = 0; i < ARRAY_SIZE(gates); i++) {
		uint8_t fault = offer->faults[index_of(gates[i].address)];

		if (fault && address >= gates[i].first && address <= gates[i].last &&
		    ((fault & MISLED) || known(checker, gates[i].address, UINT8_MAX) == UNKNOWN))
			return true;
	}
	return offer->has_old_faults || offer->faults[index_of(address)];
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
	if ((transfer->is_faulted || transfer->aux->late) &&
	    transfer->request.kind == AUX_KIND_NATIVE_READ)
		note_fault(offer, transfer);
}

void offer_follow_event(struct checker *checker, const struct dpsink_event *event)
{
	struct offer *offer = &checker->offer;

	if (event->type == DPSINK_EVENT_SOURCE) {
		offer->is_taken = offer->is_settled = false;
		memset(offer->faults, 0, OFFER_SIZE);
	} else if (event->type == DPSINK_EVENT_GAP) {
		memset(offer->faults, MISLED, OFFER_SIZE);
	} else if (checker->hpd_edge == HPD_ROSE &&
		   checker->now_us - checker->hpd_fell_us > HPD_IRQ_MAX_US) {
		for (size_t i = 0; i < OFFER_SIZE; i++)
			offer->has_old_faults |= offer->faults[i] != 0;
		memset(offer->faults, 0, OFFER_SIZE);
		offer->is_settled = false;
		offer->plugged_us = checker->now_us;
	} else if (event->type == DPSINK_EVENT_NOTE && is_command(event) &&
		   strncmp(event->note.text, "poke", strlen("poke")) == 0) {
		offer->is_untracked = true;
	}
}

int offered(const struct checker *checker, uint32_t address, unsigned mask)
{
	int value = known(checker, address, mask);

	if (value != UNKNOWN || !checker->offer.is_taken)
		return value;

	const struct dpcd_store *registers = registers_of(checker);
	size_t index = index_of(address);

	if (!registers || index == OFFER_SIZE || is_excused(checker, address))
		return UNKNOWN;
	value = (int)(checker->offer.bytes[index] & mask);
	/* A change that no hot plug announced binds no one. */
	return value == (int)(dpcd_store_get(registers, address) & mask) ? value : UNKNOWN;
}

int link_setting(const struct checker *checker, uint32_t address, unsigned mask)
{
	int value = known(checker, address, mask);

	if (value != UNKNOWN || !is_untouched(checker, address))
		return value;
	return (int)(dpcd_store_get(&emulator_sink(checker->sink)->dpcd, address) & mask);
}

int capability(const struct checker *checker, uint32_t address, unsigned mask)
{
	int base = offered(checker, address, mask);
	int extended = offered(checker, DPCD_EXTENDED_CAPS + address, mask);
	int has_extended =
		offered(checker, DPCD_TRAINING_AUX_RD_INTERVAL, EXTENDED_RECEIVER_CAP_PRESENT);

	if (has_extended > 0 && extended == UNKNOWN)
		return UNKNOWN;
	/* A source ignores a blank copy, and goes by the first. */
	if (base == UNKNOWN && offered(checker, DPCD_EXTENDED_CAPS, UINT8_MAX) == 0)
		return UNKNOWN;
	/* Where no copy is announced, its zeros say nothing of a byte that is in doubt. */
	if (has_extended <= 0 && base == UNKNOWN)
		return known(checker, DPCD_EXTENDED_CAPS + address, mask);
	return base > extended ? base : extended;
}
