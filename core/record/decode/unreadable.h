/* Says what a file is, when it holds nothing to decode. */
#ifndef CORE_RECORD_DECODE_UNREADABLE_H
#define CORE_RECORD_DECODE_UNREADABLE_H

#include <stddef.h>
#include <stdint.h>

/* The reason and the mend, judged by the file's start. */
const char *unreadable_reason(const uint8_t *start, size_t size);

#endif
