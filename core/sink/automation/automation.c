#include "core/sink/automation/automation.h"

#include "core/sink/video/video.h"

#include <string.h>

/* It replaces any earlier request. */
enum command_result automation_execute(struct sink *sink, const struct sink_command *command)
{
	uint8_t *registers = sink->dpcd.bytes;

	memcpy(&registers[DPCD_TEST_REQUEST], command->test.block, TEST_BLOCK_SIZE);
	registers[DPCD_TEST_RESPONSE] = 0;
	registers[DPCD_TEST_EDID_CHECKSUM] = 0;
	registers[DPCD_DEVICE_SERVICE_IRQ_VECTOR] |= AUTOMATED_TEST_REQUEST;
	video_judge_timing(sink);
	sink_mark(sink, MILESTONE_TEST_REQUEST);
	if (command->test.irq)
		sink_queue_irq(sink, IRQ_WIDTH_US);
	return COMMAND_DONE;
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

void automation_restart(struct sink *sink)
{
	memcpy(&sink->dpcd.bytes[DPCD_TEST_REQUEST], &sink->reset_values.bytes[DPCD_TEST_REQUEST],
	       TEST_BLOCK_SIZE);
}
