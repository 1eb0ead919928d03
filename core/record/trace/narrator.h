/*
 * Describes events in the light of those before them: which pin moved and how long it was low,
 * which EDID bytes an I2C read returns, which sideband message an access completes, why the sink is
 * silent. It needs no sink, only the events.
 */
#ifndef CORE_RECORD_TRACE_NARRATOR_H
#define CORE_RECORD_TRACE_NARRATOR_H

#include "core/model/describe.h"
#include "dpcd/sideband_tap.h"

/* Where the EDID's EEPROM stands, as far as the bus has shown. */
struct edid_cursor {
	uint8_t segment;
	uint8_t offset;
	bool offset_known;
	bool writing; /* The present I2C write has already given its offset */
};

/* What set off the incidental events that are now being told. */
enum occasion {
	OCCASION_NONE,
	OCCASION_SOURCE_CAME,
	OCCASION_SOURCE_LEFT,
};

/* Starts as all zeros. */
struct narrator {
	bool pins_known, power_known, hpd_fall_known;
	bool unplugged;
	bool is_128b132b;
	enum occasion occasion;
	uint8_t pins;
	uint8_t power;
	uint64_t hpd_fell_us;
	struct edid_cursor edid;
	struct sideband_tap sideband;
	struct aux_event last_read, last_other;
};

/* Takes every event, in order. Returns false for one that only repeats what another has told. */
bool narrate(struct narrator *narrator, const struct dpsink_event *event,
	     struct description *description);

#endif
