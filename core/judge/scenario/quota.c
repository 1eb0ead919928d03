/* The limits on a script's memory and work. */
#include "core/base/minmax.h"
#include "core/judge/scenario/engine.h"

#include <stddef.h>
#include <stdlib.h>
#include <time.h>

#define INSTRUCTIONS_MAX 10000000
#define INSTRUCTIONS_PER_US 100
#define INSTRUCTIONS_PER_CHECK 200
#define BYTES_PER_INSTRUCTION 16
/* For the few instructions whose cost has no fixed size, such as comparing long strings. */
#define PROCESSOR_MAX_MS 5000U
#define STRING_OVERHEAD 32U

/* Each block follows its number. */
union block_header {
	uint64_t number;
	max_align_t alignment;
};

static void *allocate(void *user, void *block, size_t old_size, size_t size)
{
	struct quota *quota = user;
	/* For a new block, Lua passes the object's type as the old size. */
	bool is_string = !block && old_size == LUA_TSTRING;
	size_t held = block ? old_size : 0;
	union block_header *header = block ? (union block_header *)block - 1 : NULL;

	if (size == 0) {
		free(header);
		quota->memory -= held;
		return NULL;
	}
	if (size > held && !quota->memory_is_free &&
	    (size > (is_string ? SCRIPT_STRING_MAX + STRING_OVERHEAD : SCRIPT_MEMORY_MAX) ||
	     quota->memory - held + size > SCRIPT_MEMORY_MAX)) {
		/* Lua now collects everything and asks again, which is slow. */
		quota->instructions -= (int64_t)(quota->memory / BYTES_PER_INSTRUCTION);
		return NULL;
	}
	header = realloc(header, sizeof(*header) + size);
	if (!header)
		return NULL;
	header->number = ++quota->block_count;
	quota->memory += size - held;
	quota->instructions -= (int64_t)(size / BYTES_PER_INSTRUCTION);
	return header + 1;
}

uint64_t quota_age_order(lua_State *lua, int index)
{
	const union block_header *object = lua_topointer(lua, index);

	if (lua_istable(lua, index) || (lua_isfunction(lua, index) && !lua_iscfunction(lua, index)))
		return object[-1].number;
	/* A C function may be no block at all, but its place in the program is fixed. */
	return (uintptr_t)lua_tocfunction(lua, index) - (uintptr_t)lua_gettop;
}

void quota_charge(lua_State *lua, double instructions)
{
	struct scenario *scenario = scenario_of(lua);

	if (scenario->state != SCENARIO_RUNNING ||
	    instructions > (double)scenario->quota.instructions)
		verdict_raise(lua, SCENARIO_BROKEN,
			      "the script ran 10 million instructions while too little time "
			      "passed; a loop needs a wait");
	if (instructions > 0)
		scenario->quota.instructions -= (int64_t)instructions;
}

static void check_quota(lua_State *lua, lua_Debug *frame)
{
	struct quota *quota = &scenario_of(lua)->quota;
	struct timespec used;

	(void)frame;
	quota_charge(lua, INSTRUCTIONS_PER_CHECK);
	if (clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used) < 0)
		return;

	uint64_t used_ms = (uint64_t)used.tv_sec * 1000 + (uint64_t)used.tv_nsec / 1000000;

	quota->processor_start_ms = min_u64(quota->processor_start_ms, used_ms);
	if (used_ms - quota->processor_start_ms > PROCESSOR_MAX_MS)
		verdict_raise(lua, SCENARIO_BROKEN,
			      "the script computed for 5 s on end; a loop needs a wait");
}

lua_State *quota_new_state(struct scenario *scenario)
{
	lua_State *lua = lua_newstate(allocate, &scenario->quota);

	/* Threads inherit both. */
	if (lua) {
		*(struct scenario **)lua_getextraspace(lua) = scenario;
		lua_sethook(lua, check_quota, LUA_MASKCOUNT, INSTRUCTIONS_PER_CHECK);
	}
	return lua;
}

void quota_refill(struct scenario *scenario)
{
	scenario->quota.instructions = INSTRUCTIONS_MAX;
	quota_refill_by_time(scenario);
}

/* Not all at once, or a busy loop around wait(1) would leave a real clock ever further behind. */
void quota_refill_by_time(struct scenario *scenario)
{
	struct quota *quota = &scenario->quota;
	uint64_t now_us = scenario_now_us(scenario);

	quota->instructions += (int64_t)min_u64(now_us - quota->refilled_us, INSTRUCTIONS_MAX) *
			       INSTRUCTIONS_PER_US;
	if (quota->instructions > INSTRUCTIONS_MAX)
		quota->instructions = INSTRUCTIONS_MAX;
	quota->refilled_us = now_us;
	quota->processor_start_ms = TIME_NEVER;
}
