#include "core/import/dpcd_sample.h"

#include "core/base/array.h"
#include "dpcd/map.h"

#define SINK_COUNT_CP_READY 0x40U

static const struct dpcd_span spans[] = {
	{ 0x00000, 0x54, "Receiver capabilities" },
	{ 0x0005c, 0xa4, NULL }, /* Past the running time code */
	{ 0x00200, 1, "Sink count" },
	{ 0x00400, 12, "The sink's OUI, name and revisions" },
	{ 0x00500, 12, "The branch's OUI, name and revisions" },
	{ 0x00700, 0x20, "eDP capabilities" },
	{ 0x00725, 2, NULL },
	{ 0x0072a, 6, NULL },
	{ 0x007a4, 1, NULL },
	{ 0x02200, 0x100, "Extended receiver capabilities" },
	{ 0xf0000, 8, "Repeater capabilities and identity" },
};

/* Those of repeater 1. Each further one's lie a block on. */
static const struct dpcd_span repeater_spans[] = { { 0xf0020, 3, NULL }, { 0xf003d, 12, NULL } };

bool dpcd_lasting_span(size_t index, struct dpcd_span *span)
{
	if (index < ARRAY_SIZE(spans)) {
		*span = spans[index];
		return true;
	}
	index -= ARRAY_SIZE(spans);

	size_t repeater = index / ARRAY_SIZE(repeater_spans);

	*span = repeater_spans[index % ARRAY_SIZE(repeater_spans)];
	span->address += (uint32_t)repeater * REPEATER_BLOCK_SIZE;
	return repeater < REPEATERS_MAX;
}

void dpcd_sample_init(struct dpcd_sample *sample)
{
	dpcd_store_clear(&sample->values);
	dpcd_store_clear(&sample->given);
	sample->count = 0;
	sample->change = (struct dpcd_change){ 0 };
}

bool dpcd_sample_has(const struct dpcd_sample *sample, uint32_t address)
{
	return dpcd_store_get(&sample->given, address);
}

static void keep(struct dpcd_sample *sample, uint32_t address, uint8_t value, uint64_t line)
{
	bool known = dpcd_sample_has(sample, address);
	uint8_t first = dpcd_store_get(&sample->values, address);

	if (known && value == first)
		return;
	if (address == DPCD_SINK_COUNT)
		value &= (uint8_t)~SINK_COUNT_CP_READY;
	else if (address == DPCD_REPEATER_MODE)
		value = value ? REPEATER_MODE_TRANSPARENT : 0;
	else if (dpcd_access_of(address) == DPCD_READ_WRITE)
		return;

	/* A dongle counts no sink until a display is plugged into it. */
	if (!known || (address == DPCD_SINK_COUNT && first == 0)) {
		dpcd_store_set(&sample->given, address, 1);
		dpcd_store_set(&sample->values, address, value);
		sample->count += !known;
	} else if (value != first && address != DPCD_SINK_COUNT && !sample->change.happened) {
		sample->change = (struct dpcd_change){ true, first, value, address, line };
	}
}

void dpcd_sample_add(struct dpcd_sample *sample, uint32_t address, const uint8_t *bytes,
		     size_t size, uint64_t line)
{
	size_t end = address + size;
	struct dpcd_span span;

	for (size_t i = 0; dpcd_lasting_span(i, &span) && span.address < end; i++) {
		uint32_t at = span.address > address ? span.address : address;

		for (; at < span.address + span.size && at < end; at++)
			keep(sample, at, bytes[at - address], line);
	}
}

bool dpcd_sample_next(const struct dpcd_sample *sample, uint32_t *address)
{
	struct dpcd_span span;

	for (size_t i = 0; dpcd_lasting_span(i, &span); i++) {
		if (*address < span.address)
			*address = span.address;
		for (; *address < span.address + span.size; ++*address)
			if (dpcd_sample_has(sample, *address))
				return true;
	}
	return false;
}

bool dpcd_is_revision(uint8_t byte)
{
	return byte >= 0x10 && byte <= 0x19;
}
