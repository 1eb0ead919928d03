/* A profile of a real display, put together from whatever files its owner has. */
#ifndef CORE_RECORD_CLONE_CLONE_H
#define CORE_RECORD_CLONE_CLONE_H

#include <stddef.h>
#include <stdio.h>

struct clone;

/* The caller frees the result. `channel`, which may be NULL, chooses in each kernel log. */
struct clone *clone_read(char *const *names, size_t count, const char *channel);

/* What could not be learnt, or is in doubt. NULL past the last. */
const char *clone_note(const struct clone *clone, size_t index);

/* Writes a commented profile that needs no other file. */
void clone_print(const struct clone *clone, FILE *stream);

/* NULL is allowed. */
void clone_free(struct clone *clone);

#endif
