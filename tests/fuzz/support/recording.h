/* The properties of any reader of recordings. */
#ifndef TESTS_FUZZ_SUPPORT_RECORDING_H
#define TESTS_FUZZ_SUPPORT_RECORDING_H

#include "core/record/capture/recording.h"

/* The size of the pieces changes nothing, and the writers take whatever is read. */
void fuzz_recording(const struct recording_format *format, const uint8_t *data, size_t size);

#endif
