/* An EDID's framing and its faults, none of which keeps it from being served. */
#ifndef EDID_CHECK_H
#define EDID_CHECK_H

#include "edid/timing.h"

extern const uint8_t edid_header[8];

bool edid_has_header(const uint8_t *edid, size_t size);

/* The byte that brings the sum to zero. */
uint8_t edid_checksum(const uint8_t *bytes, size_t size);

/* How many blocks an EDID claims, of which at least one is there. */
size_t edid_announced_blocks(const uint8_t *edid, size_t blocks);

/* The product's name, without padding and with '?' for odd bytes. False if there is none. */
bool edid_name(const uint8_t *edid, size_t size, char name[EDID_NAME_MAX + 1]);

typedef void edid_warning_handler(void *user, const char *message);

/* Warns at most once for each kind of fault. */
void edid_check(const uint8_t *edid, size_t size, edid_warning_handler *warn, void *user);

#endif
