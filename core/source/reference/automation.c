/* Answers automated test requests. What it cannot do, it refuses with TEST_NAK. */
#include "core/source/reference/steps.h"
#include "dpcd/registers_branch.h"

#define PATTERN_MAX 3U

static uint8_t byte_at(const uint8_t *block, uint32_t address)
{
	return block[IN_TEST_BLOCK(address)];
}

static uint16_t word_at(const uint8_t *block, uint32_t address)
{
	return (uint16_t)(byte_at(block, address) << 8 | byte_at(block, address + 1));
}

static bool take_link(struct source *source, const uint8_t *block)
{
	uint32_t rate_mbps = byte_at(block, DPCD_TEST_LINK_RATE) * LINK_RATE_UNIT_MBPS;
	uint8_t lanes = byte_at(block, DPCD_TEST_LANE_COUNT) & LANE_COUNT_MASK;

	if (rate_mbps == 0 || rate_mbps != source_rate_within(rate_mbps) ||
	    rate_mbps > source->caps.max_rate_mbps || lanes == 0 || lanes == 3 ||
	    lanes > source->caps.max_lane_count)
		return false;
	source->test = (struct source_test){ .rate_mbps = rate_mbps, .lane_count = lanes };
	return true;
}

/* A link that an earlier test chose stays, if it can carry the pattern. */
static bool take_mode(struct source *source, const uint8_t *block)
{
	static const uint8_t depths[8] = { 6, 8, 10, 12, 16 };
	uint8_t pattern = byte_at(block, DPCD_TEST_PATTERN);
	uint8_t misc0 = byte_at(block, DPCD_TEST_MISC0);
	uint8_t misc1 = byte_at(block, DPCD_TEST_MISC1);
	struct source_mode mode = {
		.h_active = word_at(block, DPCD_TEST_H_WIDTH),
		.h_total = word_at(block, DPCD_TEST_H_TOTAL),
		.v_active = word_at(block, DPCD_TEST_V_HEIGHT),
		.v_total = word_at(block, DPCD_TEST_V_TOTAL),
		.bits_per_pixel = (uint8_t)(3 * depths[misc0 >> TEST_BIT_DEPTH_SHIFT]),
	};
	uint64_t pixel_hz = (uint64_t)mode.h_total * mode.v_total *
			    byte_at(block, DPCD_TEST_REFRESH_RATE_NUMERATOR);

	mode.pixel_khz = (uint32_t)(pixel_hz / (misc1 & TEST_REFRESH_DENOMINATOR ? 1001 : 1000));
	if (pattern == 0 || pattern > PATTERN_MAX || (misc0 & TEST_COLOR_FORMAT_MASK) ||
	    (misc1 & TEST_INTERLACED) || !mode.bits_per_pixel || !mode.pixel_khz ||
	    !mode.h_active || !mode.v_active || mode.h_active >= mode.h_total ||
	    mode.v_active >= mode.v_total)
		return false;
	if (source->mst.is_enabled || !source->link.is_trained ||
	    !source_carries_mode(source, &mode))
		return false;
	source->test.mode = mode;
	return true;
}

/* Reads the EDID afresh, since the tester may have changed it. Adds to the response. */
static int send_checksum(struct source *source, uint8_t *response)
{
	int result = source_read_edid(source);

	if (result == SOURCE_FAILURE_EDID)
		return DPSINK_OK;
	*response |= TEST_EDID_CHECKSUM_WRITE;
	return result < 0 ? result
			  : source_write_byte(source, DPCD_TEST_EDID_CHECKSUM,
					      source->edid[source->edid_size - 1]);
}

int source_serve_test(struct source *source, bool *needs_new_picture)
{
	uint8_t block[TEST_BLOCK_SIZE];
	uint8_t response = TEST_ACK;

	source->hpd.test_is_asked = false;

	int result = source_read(source, DPCD_TEST_REQUEST, block, sizeof(block));

	if (result < 0 || block[0] == 0)
		return result;
	source->test_request = block[0];
	if (block[0] == TEST_EDID_READ && !source->mst.is_enabled)
		result = send_checksum(source, &response);
	else if ((block[0] == TEST_LINK_TRAINING && take_link(source, block)) ||
		 (block[0] == TEST_VIDEO_PATTERN && take_mode(source, block)))
		*needs_new_picture = true;
	else
		response = TEST_NAK;
	if (result == DPSINK_OK)
		result = source_write_byte(source, DPCD_TEST_RESPONSE, response);
	if (result == DPSINK_OK)
		source_notify(source,
			      response == TEST_NAK ? SOURCE_STEP_TEST_NAK : SOURCE_STEP_TEST_ACK);
	return result;
}

int source_look_for_test(struct source *source)
{
	uint8_t vector = 0;
	int result = source_read(source, DPCD_DEVICE_SERVICE_IRQ_VECTOR, &vector, 1);

	if (result == DPSINK_OK && (vector & AUTOMATED_TEST_REQUEST)) {
		source->hpd.test_is_asked = source->hpd.needs_check = true;
		result = source_write_byte(source, DPCD_DEVICE_SERVICE_IRQ_VECTOR,
					   AUTOMATED_TEST_REQUEST);
	}
	return result == SOURCE_FAILURE_AUX ? DPSINK_OK : result;
}
