#include "core/wire/manchester.h"

#define PREAMBLE_SIZE 8U
#define DELIMITER 0xf0U
#define SECOND_HALVES 0x5555U

/* A zero is low then high, and a one is high then low. */
static const uint8_t nibble_codes[16] = {
	0x55, 0x56, 0x59, 0x5a, 0x65, 0x66, 0x69, 0x6a,
	0x95, 0x96, 0x99, 0x9a, 0xa5, 0xa6, 0xa9, 0xaa,
};

size_t manchester_encode(const uint8_t *data, size_t size, uint8_t *frame)
{
	for (size_t i = 0; i < PREAMBLE_SIZE; i++)
		*frame++ = nibble_codes[0];
	*frame++ = DELIMITER;
	for (size_t i = 0; i < size; i++) {
		*frame++ = nibble_codes[data[i] >> 4];
		*frame++ = nibble_codes[data[i] & 0xfU];
	}
	*frame = DELIMITER;
	return MANCHESTER_FRAME_SIZE(size);
}

static inline bool is_byte(uint32_t halves)
{
	return ((halves ^ halves >> 1) & SECOND_HALVES) == SECOND_HALVES;
}

static inline uint8_t first_halves(uint32_t halves)
{
	uint32_t bits = halves >> 1 & SECOND_HALVES;

	bits = (bits | bits >> 1) & 0x3333U;
	bits = (bits | bits >> 2) & 0x0f0fU;
	return (uint8_t)(bits | bits >> 4);
}

/* After a last bit of one, both half-bits of the stop are left; a zero has taken one as its own. */
static bool is_stop(uint32_t halves, uint8_t last_byte)
{
	return halves == (last_byte & 1U ? 0xc000U : 0x8000U);
}

static size_t decode_shifted(const uint32_t *words, size_t count, bool is_cut, unsigned shift,
			     uint8_t *data)
{
	uint32_t carry = 0;
	size_t size = 0;

	for (size_t i = 0; i < count; i++) {
		uint32_t word = carry | words[i] >> shift;
		uint32_t halves = word >> 16;

		carry = (words[i] & shift) << 31;
		if (is_byte(halves)) {
			data[size++] = first_halves(halves);
			halves = word & 0xffffU;
			if (is_byte(halves)) {
				data[size++] = first_halves(halves);
				continue;
			}
		}
		return size > 0 && is_stop(halves, data[size - 1]) ? size : 0;
	}
	return is_cut || (size > 0 && is_stop(carry >> 16, data[size - 1])) ? size : 0;
}

size_t manchester_decode(const uint32_t *words, size_t count, bool is_cut, uint8_t *data)
{
	/* A leading zero's low half merges with the start. Only one reading can be valid. */
	size_t size = decode_shifted(words, count, is_cut, 0, data);

	return size ? size : decode_shifted(words, count, is_cut, 1, data);
}
