/*
 * Reads the EDID by I2C over AUX. Each 256-byte segment is one transaction from offset 0, in
 * 16-byte requests: DP++ adapters ignore the offset, and BizLink's end a transaction at a shorter
 * read.
 */
#include "core/source/reference/steps.h"
#include "dpcd/aux.h"

#include <string.h>

#define BLOCKS_PER_SEGMENT 2U

/* Together these outlast the 5 ms for which an EEPROM is deaf after a write. */
#define READS_PER_SEGMENT 4
#define REREAD_INTERVAL_US 2000U

bool source_edid_block_is_sound(const uint8_t *block, size_t index)
{
	static const uint8_t header[] = { 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00 };
	uint8_t sum = 0;

	for (size_t i = 0; i < SOURCE_EDID_BLOCK_SIZE; i++)
		sum = (uint8_t)(sum + block[i]);
	return sum == 0 && (index > 0 || memcmp(block, header, sizeof(header)) == 0);
}

static bool has_sound_block(const struct source *source, size_t index)
{
	size_t offset = index * SOURCE_EDID_BLOCK_SIZE;

	return offset < source->edid_size &&
	       source_edid_block_is_sound(&source->edid[offset], index);
}

static size_t block_count(const struct source *source)
{
	return has_sound_block(source, 0) ? 1U + source->edid[EXTENSION_COUNT_OFFSET] : 1U;
}

/* With MOT this is a start or a repeated start; without, a stop. */
static int i2c_address(struct source *source, uint8_t command, uint32_t device)
{
	return source_transfer(source, (struct source_request){ command, device });
}

static int i2c_write(struct source *source, uint32_t device, uint8_t value)
{
	struct source_request request = { AUX_I2C_WRITE | AUX_I2C_MOT, device, 1, &value, NULL };
	int result = i2c_address(source, request.command, device);

	return result < 0 ? result : source_transfer(source, request);
}

static int start_reading(struct source *source, size_t segment)
{
	/* An EEPROM of one segment need not have the pointer at all. */
	int result = segment ? i2c_write(source, I2C_SEGMENT_POINTER, (uint8_t)segment) : DPSINK_OK;

	if (result == DPSINK_OK)
		result = i2c_write(source, I2C_EEPROM, 0);
	return result < 0 ? result : i2c_address(source, AUX_I2C_READ | AUX_I2C_MOT, I2C_EEPROM);
}

/* A reread never replaces a block that was sound. */
static int read_block(struct source *source, size_t index)
{
	uint8_t block[SOURCE_EDID_BLOCK_SIZE];
	struct source_request request = { AUX_I2C_READ | AUX_I2C_MOT, I2C_EEPROM, sizeof(block),
					  NULL, block };
	size_t end = (index + 1) * sizeof(block);
	int result = source_transfer(source, request);

	if (result < 0)
		return result;
	if (!has_sound_block(source, index))
		memcpy(&source->edid[index * sizeof(block)], block, sizeof(block));
	if (source->edid_size < end)
		source->edid_size = end;

	/* A long EDID takes longer to read than an IRQ_HPD may wait. */
	result = source_watch_pins(source, 0);
	return result < 0 ? result : source_acknowledge_irq(source);
}

/* Whether the block is in that segment, as far as the base block is known. */
static bool in_segment(const struct source *source, size_t index, size_t segment)
{
	return index / BLOCKS_PER_SEGMENT == segment && index < block_count(source);
}

static int read_segment(struct source *source, size_t segment)
{
	int result = start_reading(source, segment);

	for (size_t i = segment * BLOCKS_PER_SEGMENT;
	     result == DPSINK_OK && in_segment(source, i, segment); i++)
		result = read_block(source, i);
	if (source_is_cut_off(result))
		return result;

	/* The bus is released whatever went before. A stop that is refused spoils no data. */
	int stopped = i2c_address(source, AUX_I2C_READ, I2C_EEPROM);

	return source_is_cut_off(stopped) || stopped == SOURCE_FAILURE_HPD ? stopped : result;
}

static bool segment_is_sound(const struct source *source, size_t segment)
{
	for (size_t i = segment * BLOCKS_PER_SEGMENT; in_segment(source, i, segment); i++) {
		if (!has_sound_block(source, i))
			return false;
	}
	return true;
}

/* Succeeds if the segment could be read at all, even damaged. */
static int read_segment_until_sound(struct source *source, size_t segment)
{
	for (int reads = 1;; reads++) {
		int result = read_segment(source, segment);

		if (source_is_cut_off(result) || result == SOURCE_FAILURE_HPD)
			return result;
		if (segment_is_sound(source, segment))
			return DPSINK_OK;
		if (reads == READS_PER_SEGMENT) {
			if (result < 0)
				error_prefix("cannot read EDID block %zu: ",
					     source->edid_size / SOURCE_EDID_BLOCK_SIZE);
			return result < 0 ? SOURCE_FAILURE_EDID : DPSINK_OK;
		}
		result = source_pause(source, REREAD_INTERVAL_US);
		if (result < 0)
			return result;
	}
}

int source_read_edid(struct source *source)
{
	source->edid_size = 0;
	for (size_t segment = 0; segment * BLOCKS_PER_SEGMENT < block_count(source); segment++) {
		int result = read_segment_until_sound(source, segment);

		if (result < 0)
			return result;
	}
	for (size_t i = 0; i < block_count(source); i++) {
		if (!has_sound_block(source, i))
			return fail(SOURCE_FAILURE_EDID,
				    "EDID block %zu has a bad %s after %d reads", i,
				    i == 0 ? "header or checksum" : "checksum", READS_PER_SEGMENT);
	}
	return DPSINK_OK;
}
