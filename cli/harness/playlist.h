/* The scenarios that a user named, loaded, in the order in which they run. */
#ifndef CLI_HARNESS_PLAYLIST_H
#define CLI_HARNESS_PLAYLIST_H

#include "core/judge/scenario/scenario.h"

#define PLAYLIST_DEFAULT "suite"

/* Starts as all zeros. */
struct playlist {
	const char *filter; /* NULL, or text or a shell pattern that a name must hold */
	struct scenario **scenarios;
	size_t count;
};

/* Adds a built-in suite, a built-in scenario, a folder's *.lua files, or a file. */
int playlist_add(struct playlist *playlist, const char *name);

void playlist_free(struct playlist *playlist);

#endif
