/*
 * The sink: a state machine with no I/O, heap, clock or globals. Its inputs are the calls below,
 * its outputs are replies, events and its next deadline, and equal inputs give equal outputs.
 */
#ifndef CORE_SINK_SINK_H
#define CORE_SINK_SINK_H

#include "core/sink/aux/native.h"
#include "core/sink/aux/transaction.h"
#include "core/sink/link/link.h"
#include "core/sink/mst/ports.h"
#include "core/sink/state.h"

/* Makes a sink at time 0 with no listener. An EDID is cut to the capacity of its storage. */
void sink_init(struct sink *sink, const struct sink_config *config, uint8_t *edid_storage,
	       uint32_t edid_capacity);

/* Back to the starting state: plugged, in D0, with the reset values. Time and the source stay. */
void sink_reset(struct sink *sink);

/* Acts on changed settings, reset values or EDID. */
void sink_adopt_panel(struct sink *sink);

/* Tells the listener the present state. */
void sink_announce(struct sink *sink);

/* Moves the clock on, acting at each deadline on the way. A past time moves nothing. */
void sink_advance(struct sink *sink, uint64_t time_us);

void sink_connect(struct sink *sink, unsigned reports, uint16_t timeout_us);
void sink_disconnect(struct sink *sink);
void sink_report_tx(struct sink *sink, const struct tx_report *tx);
void sink_report_video(struct sink *sink, const struct video_report *video);
void sink_report_rails(struct sink *sink, unsigned rails);

/* Restores what a source can write, as an unplug does, but leaves HPD as it is. */
void sink_forget_source(struct sink *sink);

void sink_plug(struct sink *sink);
void sink_unplug(struct sink *sink);

static inline unsigned sink_pins(const struct sink *sink)
{
	return sink->announced.pins;
}

#endif
