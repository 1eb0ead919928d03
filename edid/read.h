/* Finds the EDID in a user's file, whatever its format. docs/displays.md has the rules. */
#ifndef EDID_READ_H
#define EDID_READ_H

#include "edid/timing.h"

struct edid_file {
	const uint8_t *bytes;
	size_t size;
	const char *text;   /* The same as text_decode() gives it, or NULL if the file is binary */
	const char *choice; /* A display's number or connector, or NULL */
};

struct edid_reading {
	uint8_t bytes[EDID_SIZE_MAX];
	size_t size;
	/* After a failure: */
	size_t line; /* From 1; 0 if no one line is at fault */
	char message[800];
};

bool edid_read(const struct edid_file *file, struct edid_reading *reading);

/* Whether the file holds an EDID's header: true also if edid_read() would find the rest damaged. */
bool edid_is_in(const struct edid_file *file);

#endif
