/* A real display's lasting registers: its capabilities and identity, without live state. */
#ifndef CORE_IMPORT_DPCD_SAMPLE_H
#define CORE_IMPORT_DPCD_SAMPLE_H

#include "dpcd/registers.h"
#include "dpcd/store.h"

struct dpcd_span {
	uint32_t address, size;
	const char *title; /* NULL where the last one goes on */
};

/* Where the lasting registers lie, in address order. Returns false past the last span. */
bool dpcd_lasting_span(size_t index, struct dpcd_span *span);

/* A register that was seen with two values. */
struct dpcd_change {
	bool happened;
	uint8_t first, later;
	uint32_t address;
	uint64_t line;
};

struct dpcd_sample {
	struct dpcd_store values, given; /* A zero is a value too, so `given` marks them */
	size_t count;
	struct dpcd_change change; /* The earliest */
};

void dpcd_sample_init(struct dpcd_sample *sample);

/* Keeps the lasting ones among the bytes. A register keeps its first value. */
void dpcd_sample_add(struct dpcd_sample *sample, uint32_t address, const uint8_t *bytes,
		     size_t size, uint64_t line);

bool dpcd_sample_has(const struct dpcd_sample *sample, uint32_t address);

/* Moves the address on to the first kept one at or after it. Returns false if there is none. */
bool dpcd_sample_next(const struct dpcd_sample *sample, uint32_t *address);

/* Whether a byte can be a display's DPCD_REV. */
bool dpcd_is_revision(uint8_t byte);

#endif
