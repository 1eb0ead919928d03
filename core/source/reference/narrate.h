/* The reference source's progress, in words. */
#ifndef CORE_SOURCE_REFERENCE_NARRATE_H
#define CORE_SOURCE_REFERENCE_NARRATE_H

#include "core/source/reference/source.h"

#include <stdio.h>

#define SOURCE_NARRATOR_HELD_MAX 64

/* Zero it, and set the first two members. */
struct source_narrator {
	FILE *stream;
	bool colour;
	/* A training's steps wait here and are told if it succeeds. A failed one gets one line. */
	size_t held_count;
	struct {
		uint64_t time_us;
		struct source_link link;
	} held[SOURCE_NARRATOR_HELD_MAX];
};

/* A source_listener that prints the steps. Its `user` is a struct source_narrator. */
void source_narrate(void *user, const struct source *source, enum source_step step);

/* One line on the link and the mode, or with MST a further line for each display. */
void source_print_picture(FILE *stream, const struct source *source);

/* Lines of 16 hex bytes. */
void source_print_bytes(FILE *stream, const uint8_t *bytes, size_t size);

#endif
