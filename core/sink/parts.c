#include "core/sink/parts.h"

#include "core/base/array.h"
#include "core/base/minmax.h"
#include "core/sink/automation/automation.h"
#include "core/sink/branch/branch.h"
#include "core/sink/edp/backlight.h"
#include "core/sink/edp/psr.h"
#include "core/sink/faults/faults.h"
#include "core/sink/hpd/hpd.h"
#include "core/sink/i2c/i2c.h"
#include "core/sink/link/receiver.h"
#include "core/sink/link/repeaters.h"
#include "core/sink/mst/mst.h"
#include "core/sink/power/power.h"
#include "core/sink/video/video.h"

/* clang-format off */
/* In the order of their events: a cause comes before its effects. */
static const struct sink_part *const parts[] = {
	&power_part,
	&i2c_part,
	&branch_part,
	&automation_part,
	&receiver_part,
	&repeaters_part,
	&mst_part,
	&video_part,
	&backlight_part,
	&psr_part,
	&hpd_part,
};
/* clang-format on */

/* Unrolled, a loop over the constant table leaves only the calls, as the adapter needs. */
#define foreach(i, array)                                                                          \
	_Pragma("GCC unroll 64") for (size_t i = 0; (i) < ARRAY_SIZE(array); (i)++)

#define DEFINE_ROUND(hook)                                                                         \
	void parts_##hook(struct sink *sink)                                                       \
	{                                                                                          \
		foreach (i, parts) {                                                               \
			if (parts[i]->hook)                                                        \
				parts[i]->hook(sink);                                              \
		}                                                                                  \
	}

DEFINE_ROUND(init)
DEFINE_ROUND(configure)
DEFINE_ROUND(restart)
DEFINE_ROUND(reset)
DEFINE_ROUND(source_changed)
DEFINE_ROUND(announce)

static inline bool is_present(const struct sink *sink, const struct sink_part *part)
{
	return !part->is_present || part->is_present(sink);
}

enum command_result parts_execute(struct sink *sink, const struct sink_command *command)
{
	enum command_result result = COMMAND_INVALID;

	foreach (i, parts) {
		if (result == COMMAND_INVALID && (parts[i]->commands & COMMAND_BIT(command->type)))
			result = parts[i]->execute(sink, command);
	}
	if (result == COMMAND_DONE)
		sink_settle(sink);
	return result;
}

void parts_written(struct sink *sink, const struct aux_request *request)
{
	uint32_t first = request->address, end = first + request->length;

	foreach (i, parts) {
		if (!is_present(sink, parts[i]))
			continue;
		foreach (at, parts[i]->watches) {
			const struct register_watch *watch = &parts[i]->watches[at];

			if (watch->last == 0 || first > watch->last || end <= watch->first)
				continue;
			if (watch->follow)
				watch->follow(sink);
			sink->unsettled = true;
		}
		if (parts[i]->written)
			parts[i]->written(sink, request);
	}
}

static void emit_milestones(struct sink *sink)
{
	for (uint8_t milestone = 0; sink->due_milestones; milestone++) {
		if (!(sink->due_milestones >> milestone & 1U))
			continue;
		sink->due_milestones &= ~(1U << milestone);
		faults_note_milestone(&sink->faults, milestone, sink->now_us);
		EMIT(sink, DPSINK_EVENT_MILESTONE, .milestone = milestone);
	}
}

void sink_settle(struct sink *sink)
{
	uint64_t deadline_us = TIME_NEVER;

	/* A transaction's effects must follow its own event. */
	sink->unsettled = sink->in_transaction;
	if (sink->unsettled)
		return;
	foreach (i, parts) {
		if (parts[i]->before_settle && is_present(sink, parts[i]))
			parts[i]->before_settle(sink);
	}
	foreach (i, parts) {
		if (!parts[i]->settle || !is_present(sink, parts[i]))
			continue;
		parts[i]->settle(sink);
		if (sink->due_milestones)
			emit_milestones(sink);
	}
	foreach (i, parts) {
		if (parts[i]->after_settle && is_present(sink, parts[i]))
			parts[i]->after_settle(sink);
	}
	foreach (i, parts) {
		if (parts[i]->deadline && is_present(sink, parts[i]))
			deadline_us = min_u64(deadline_us, parts[i]->deadline(sink));
	}
	sink->deadline_us = deadline_us;
}
