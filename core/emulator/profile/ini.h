/* INI text as a list of keys and values. */
#ifndef CORE_EMULATOR_PROFILE_INI_H
#define CORE_EMULATOR_PROFILE_INI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define INI_KEY_SIZE 96U
#define INI_ENTRIES_MAX 10000U

struct ini_entry {
	char key[INI_KEY_SIZE]; /* "section.name" */
	char *value;            /* Continuation lines are joined with spaces */
	size_t line;
	char comment_mark;     /* The ; or # that ended a value with no quotes, or 0 */
	bool comment_is_plain; /* It is a ; with a blank after it */
};

struct ini_entries {
	struct ini_entry *items;
	size_t count;
	char *values; /* Where the values lie */
};

/* Takes text from text_decode(). Free the entries whatever the result. */
int ini_read(const char *text, const char *label, struct ini_entries *entries);
void ini_entries_free(struct ini_entries *entries);

/* Writes a value, in quotes if ini_read() would otherwise change it. */
void ini_print_value(const char *value, FILE *stream);

#endif
