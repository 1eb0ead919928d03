/* Manchester II: between bytes and the half-bits of aux_line.pio. It knows no hardware. */
#ifndef CORE_WIRE_MANCHESTER_H
#define CORE_WIRE_MANCHESTER_H

#include "dpcd/aux.h"

/* A frame's half-bits, eight to a byte: 32 zeros, a delimiter, the data and a delimiter. */
#define MANCHESTER_FRAME_SIZE(data_size) (8U + 1U + 2U * (data_size) + 1U)

/* Returns MANCHESTER_FRAME_SIZE(size). */
size_t manchester_encode(const uint8_t *data, size_t size, uint8_t *frame);

/*
 * The words hold the half-bits from the first rising edge after the start, to two half-bits into
 * the stop's high run, and then zeros. Returns the count of bytes, at most two for each word, or 0
 * if the words are not whole bytes. With `is_cut`, the words end early and hold no stop.
 */
size_t manchester_decode(const uint32_t *words, size_t count, bool is_cut, uint8_t *data);

#endif
