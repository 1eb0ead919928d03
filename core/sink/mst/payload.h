/* The payload table of the source's own link, the ACT that puts it to work, and allocations. */
#ifndef CORE_SINK_MST_PAYLOAD_H
#define CORE_SINK_MST_PAYLOAD_H

#include "core/sink/part.h"

void payload_update(struct sink *sink);
void payload_clear_table(struct sink *sink);
/* Frees the allocations at and behind a port. */
void payload_release(struct sink *sink, uint32_t path);
/* With an ID of 0, free storage. NULL if there is none. */
struct mst_allocation *payload_find(struct sink *sink, uint8_t id);

/* The time slots of a payload, as of the last ACT. */
unsigned payload_slot_count(const struct sink *sink, uint8_t id);
bool payload_slots_carry(const struct sink *sink, unsigned count, const struct video_report *video);
/* Over 128b/132b a single stream has time slots too. With none in the table it has the link. */
bool payload_carries_single_stream(const struct sink *sink);

static inline uint64_t video_kbps(const struct video_report *video)
{
	return (uint64_t)video->timing.pixel_khz *
	       (video->bits_per_pixel * 16U + video->bit_sixteenths) / 16U;
}

#endif
