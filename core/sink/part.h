/* What a part of the sink is, and what every part may use. parts.c lists them. */
#ifndef CORE_SINK_PART_H
#define CORE_SINK_PART_H

#include "core/sink/state.h"

#define PART_WATCHES_MAX 3U
#define COMMAND_BIT(type) (1ULL << (type))

typedef void part_hook(struct sink *sink);

/* A write to these registers makes the sink settle, after `follow` if there is one. */
struct register_watch {
	uint32_t first, last;
	part_hook *follow;
};

/* Any member may be left out. A part's header defines it, so that the hooks become plain calls. */
struct sink_part {
	part_hook *init;
	part_hook *configure;      /* The panel is new, or has changed */
	part_hook *restart;        /* A reset, or the loss of the cable or the supply */
	part_hook *reset;          /* A reset alone, after `restart` */
	part_hook *source_changed; /* One has connected or left */
	part_hook *announce;       /* Tells a new listener the present state */

	/* The sink settles after one that is done. COMMAND_INVALID passes it to the next part. */
	uint64_t commands;
	enum command_result (*execute)(struct sink *sink, const struct sink_command *command);

	/* While this says no, all that follows is skipped. */
	bool (*is_present)(const struct sink *sink);
	struct register_watch watches[PART_WATCHES_MAX];
	void (*written)(struct sink *sink, const struct aux_request *request); /* Any write */
	/* These derive state from its causes, and emit what changed. Each is a round of all parts.
	 */
	part_hook *before_settle, *settle, *after_settle;
	uint64_t (*deadline)(const struct sink *sink); /* When to settle next, or TIME_NEVER */
};

static inline bool sink_is_heard(const struct sink *sink, unsigned event_type)
{
	return sink->listener && !(sink->muted_events & EVENT_BIT(event_type));
}

static inline void sink_emit(struct sink *sink, struct dpsink_event *event)
{
	event->time_us = sink->now_us;
	event->incidental = sink->incidental;
	sink->listener(sink->listener_user, event);
}

#define EMIT(sink, event_type, ...)                                                                \
	(sink_is_heard(sink, event_type)                                                           \
		 ? sink_emit(sink, &(struct dpsink_event){ .type = (event_type), __VA_ARGS__ })    \
		 : (void)0)

/* It is emitted once the part that is settling has finished. */
static inline void sink_mark(struct sink *sink, enum milestone milestone)
{
	sink->due_milestones |= 1U << milestone;
}

/* An IRQ that comes too soon after another waits; those that wait merge into one. */
static inline void sink_queue_irq(struct sink *sink, uint32_t width_us)
{
	if (sink->announced.present)
		sink->hpd.queued_irq_width_us = width_us;
}

static inline bool source_reports(const struct sink *sink, enum dpsink_report report)
{
	return sink->source.hello.reports & (unsigned)report;
}

static inline void reply_with(struct aux_reply *reply, uint8_t code)
{
	reply->bytes[0] = code;
	reply->size = 1;
}

static inline void dpcd_change_bits(struct sink *sink, uint32_t address, unsigned mask, bool set)
{
	unsigned others = dpcd_store_get(&sink->dpcd, address) & ~mask;

	dpcd_store_set(&sink->dpcd, address, (uint8_t)(set ? others | mask : others));
}

/* For a limit in the capabilities, where 0 is none. */
static inline bool is_within(uint32_t value, uint32_t limit)
{
	return limit == 0 || value <= limit;
}

static inline bool mst_is_capable(const struct sink *sink)
{
	return sink->dpcd.bytes[DPCD_MSTM_CAP] & MST_CAP;
}

static inline bool mst_is_enabled(const struct sink *sink)
{
	return mst_is_capable(sink) && (sink->dpcd.bytes[DPCD_MSTM_CTRL] & MST_EN);
}

#endif
