/* Keeps the files that a command writes apart from those that it reads, and from each other. */
#ifndef CLI_OUTPUTS_H
#define CLI_OUTPUTS_H

#include <stdbool.h>
#include <stdio.h>

/* The source's program, and each file among its arguments, counts as read. NULL is allowed. */
int outputs_spare_command(char *const *command);

/* Fails if the file has been read, or is another output. Call it before any output is opened. */
int outputs_claim(const char *option, const char *path);

/* The same for a list that ends at its capacity, or at a NULL. */
int outputs_claim_all(const char *option, const char *const *paths, size_t capacity);

/*
 * A script can name a file at any time, so an output may turn out to be an input after all.
 * This looks for such files, and tells the processes that share the claims through fork().
 */
void outputs_find_inputs(void);

/* Whether this claimed path has been found to be one. */
bool outputs_is_input(const char *path);

/* Once the outputs are closed: fails if there is such a file, and puts its bytes back. */
int outputs_restore_inputs(void);

/* Writes a file whole or not at all. */
int outputs_replace(const char *path, void (*print)(const void *user, FILE *stream),
		    const void *user);

#endif
