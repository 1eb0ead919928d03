/*
 * Dumps whose lines begin with an address: hexdump, xxd, od, i2cdump and "0200: 77 77". Lines of
 * `*` are filled in. ASCII columns, mail quoting and lines of prose are passed over. 16-bit words
 * are little-endian, as hexdump and od print them, unless a colon follows the address, as in xxd.
 */
#ifndef EDID_HEXDUMP_H
#define EDID_HEXDUMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HEXDUMP_ADDRESS_MAX 0xffffffU

/* At most one line's bytes. Addresses may leave gaps and start again: the handler judges that. */
struct hexdump_run {
	uint32_t address;
	const uint8_t *bytes;
	size_t size;
	size_t line;     /* From 1 */
	bool unfinished; /* The last of a dump that should end with its length, and does not */
};

struct hexdump_error {
	size_t line;
	char message[160]; /* Empty if the handler stopped the reading */
};

/* Returns false to stop. */
typedef bool hexdump_handler(void *user, const struct hexdump_run *run);

/* The text is UTF-8 with LF line ends. One that holds no dump is no failure. */
bool hexdump_read(const char *text, hexdump_handler *handle, void *user,
		  struct hexdump_error *error);

#endif
