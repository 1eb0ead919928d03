/* Automated test requests: the sink asks as test equipment does. The checker judges the answer. */
#ifndef CORE_SINK_AUTOMATION_AUTOMATION_H
#define CORE_SINK_AUTOMATION_AUTOMATION_H

#include "core/sink/sink.h"
#include "dpcd/registers_branch.h"

struct test_request {
	uint32_t irq;
	uint8_t block[TEST_BLOCK_SIZE]; /* 00218h-00234h */
};

/* Replaces any earlier request. */
void automation_request(struct sink *sink, const struct test_request *request);
void automation_follow_response(struct sink *sink);
void automation_forget(struct sink *sink);

/* The timing of the video pattern that a block describes. Its clock is 0 if there is none. */
struct video_timing automation_timing(const uint8_t block[TEST_BLOCK_SIZE]);

#endif
