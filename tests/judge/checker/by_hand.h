/* Single commands and requests on the source rig, for tests that make a source's mistakes. */
#ifndef TESTS_JUDGE_CHECKER_BY_HAND_H
#define TESTS_JUDGE_CHECKER_BY_HAND_H

#include "tests/support/source_rig.h"
#include "tests/support/suite.h"

#define AUX(...) send((const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))

static inline void steer(const char *command)
{
	ck_assert_msg(dpsink_command(source_rig.sink, command) == 0, "%s", dpsink_error_message());
}

static inline void send(const uint8_t *request, size_t size)
{
	uint8_t reply[DPSINK_REPLY_MAX];

	ck_assert_int_gt(dpsink_client_aux(source_rig.source.client, request, size, reply), 0);
}

static inline void get(unsigned address, uint8_t length)
{
	AUX(0x90, (uint8_t)(address >> 8), (uint8_t)address, (uint8_t)(length - 1));
}

static inline void put(unsigned address, uint8_t value)
{
	AUX(0x80, (uint8_t)(address >> 8), (uint8_t)address, 0, value);
}

#endif
