/* The runs of bytes that the readers of each text format find, from which read.c chooses. */
#ifndef EDID_FINDS_H
#define EDID_FINDS_H

#include "edid/timing.h"

#define FINDS_MAX 1024U
#define CONNECTOR_MAX 32U

struct find {
	uint8_t *bytes;
	size_t size; /* May be more than the EDID_SIZE_MAX that are kept */
	size_t first_line, last_line;
	bool is_edid;    /* By its header or its title */
	bool unfinished; /* Its format marks the end, and the mark is missing */
	size_t fault_line;
	char fault[160];
	char connector[CONNECTOR_MAX];
	size_t number; /* Shared by equal copies */
};

struct finds {
	struct find list[FINDS_MAX];
	size_t count;
	struct find open;  /* The one being read */
	struct find stray; /* The longest that is no EDID by its header or title */
	const char *failure;
	uint8_t open_bytes[EDID_SIZE_MAX], stray_bytes[EDID_SIZE_MAX];
};

/* Reads the text in every format. NULL without memory. */
struct finds *finds_search(const char *text);
void finds_free(struct finds *finds);

/* These three work on the open find. Only its first fault is kept. */
void finds_append(struct finds *finds, const uint8_t *bytes, size_t size, size_t line);
void finds_fault(struct finds *finds, size_t line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void finds_close(struct finds *finds);

/* Whether it is whole blocks, and at least as many as its base block announces. */
bool find_is_complete(const struct find *find);

/* Whether the bytes begin with an EDID's header in reversed words of 16 or 32 bits. */
bool edid_is_swapped(const uint8_t *bytes, size_t size);
/* The same, or with a sound header. */
bool edid_begins(const uint8_t *bytes, size_t size);

void find_in_hex(struct finds *finds, const char *text);
void find_in_dumps(struct finds *finds, const char *text);
void find_in_base64(struct finds *finds, const char *text);

/* Sorts the finds by line, numbers them, and names each after the connector above it. */
void finds_identify(struct finds *finds, const char *text);

#endif
