/* Gathers one record of a file from the pieces in which it arrives. */
#ifndef CORE_RECORD_CAPTURE_RECORD_BUFFER_H
#define CORE_RECORD_CAPTURE_RECORD_BUFFER_H

#include "core/base/error.h"

#include <stdlib.h>
#include <string.h>

/* Starts as all zeros. Its owner limits the size, and frees the bytes. */
struct record_buffer {
	uint8_t *bytes;
	size_t size, capacity;
};

static inline int record_buffer_add(struct record_buffer *buffer, const void *bytes, size_t size)
{
	if (!buffer->bytes || buffer->size + size > buffer->capacity) {
		size_t capacity = 2 * (buffer->size + size) + 1;
		uint8_t *grown = realloc(buffer->bytes, capacity);

		if (!grown)
			return fail_memory();
		buffer->bytes = grown;
		buffer->capacity = capacity;
	}
	memcpy(buffer->bytes + buffer->size, bytes, size);
	buffer->size += size;
	return DPSINK_OK;
}

#endif
