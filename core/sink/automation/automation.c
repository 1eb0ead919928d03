#include "core/sink/automation/automation.h"

#include "core/sink/parts.h"

#include <string.h>

void automation_request(struct sink *sink, const struct test_request *request)
{
	uint8_t *registers = sink->dpcd.bytes;

	memcpy(&registers[DPCD_TEST_REQUEST], request->block, TEST_BLOCK_SIZE);
	registers[DPCD_TEST_RESPONSE] = 0;
	registers[DPCD_TEST_EDID_CHECKSUM] = 0;
	registers[DPCD_DEVICE_SERVICE_IRQ_VECTOR] |= AUTOMATED_TEST_REQUEST;
	video_judge_timing(sink);
	sink_mark(sink, MILESTONE_TEST_REQUEST);
	if (request->irq)
		sink_irq(sink, IRQ_WIDTH_US);
	else
		sink_settle(sink);
}

/* The parameters stay: amdgpu acknowledges first, and reads them afterwards. */
void automation_follow_response(struct sink *sink)
{
	uint8_t *registers = sink->dpcd.bytes;
	uint8_t response = registers[DPCD_TEST_RESPONSE];

	if (!registers[DPCD_TEST_REQUEST] ||
	    !(response & (TEST_ACK | TEST_NAK | TEST_EDID_CHECKSUM_WRITE)))
		return;
	registers[DPCD_TEST_REQUEST] = 0;
	sink_mark(sink, response & TEST_NAK ? MILESTONE_TEST_NAK : MILESTONE_TEST_ACK);
}

void automation_forget(struct sink *sink)
{
	memcpy(&sink->dpcd.bytes[DPCD_TEST_REQUEST], &sink->reset_values.bytes[DPCD_TEST_REQUEST],
	       TEST_BLOCK_SIZE);
}

static uint16_t word_at(const uint8_t *block, uint32_t address)
{
	return (uint16_t)(block[IN_TEST_BLOCK(address)] << 8 | block[IN_TEST_BLOCK(address) + 1]);
}

struct video_timing automation_timing(const uint8_t block[TEST_BLOCK_SIZE])
{
	struct video_timing timing = {
		.h_active = word_at(block, DPCD_TEST_H_WIDTH),
		.h_total = word_at(block, DPCD_TEST_H_TOTAL),
		.v_active = word_at(block, DPCD_TEST_V_HEIGHT),
		.v_total = word_at(block, DPCD_TEST_V_TOTAL),
	};
	uint64_t pixel_hz = (uint64_t)timing.h_total * timing.v_total *
			    block[IN_TEST_BLOCK(DPCD_TEST_REFRESH_RATE_NUMERATOR)];
	bool is_fractional = block[IN_TEST_BLOCK(DPCD_TEST_MISC1)] & TEST_REFRESH_DENOMINATOR;

	timing.pixel_khz = (uint32_t)(pixel_hz / (is_fractional ? 1001U : 1000U));
	return timing;
}
