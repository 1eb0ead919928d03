/* What the reference source's files offer each other, from the wire upwards. */
#ifndef CORE_SOURCE_REFERENCE_STEPS_H
#define CORE_SOURCE_REFERENCE_STEPS_H

#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/source/reference/source.h"

#define CLOCK_RECOVERY_INTERVAL_US 100U

static inline void source_notify(const struct source *source, enum source_step step)
{
	if (source->listener)
		source->listener(source->user, source, step);
}

static inline uint64_t source_time_us(const struct source *source)
{
	return dpsink_client_time_us(source->client);
}

/* hpd.c: waiting, with an eye on the pins. */

/* Waits for the pins to do something, or for the time-out, and notes what they did. */
int source_watch_pins(struct source *source, uint32_t timeout_us);

/* The same, up to a time on the sink's clock. */
int source_watch_pins_until(struct source *source, uint64_t time_us);

/* Fails unless the sink is still the one that the present task began with, and HPD is high. */
int source_require_hpd(struct source *source);

/* After a training, sits out a replug that the training itself seems to cause. */
int source_outwait_replug(struct source *source);

/* A short wait with no AUX traffic. */
int source_delay(struct source *source, uint32_t duration_us);

/* A wait of any length, which answers IRQ_HPD meanwhile and fails on a hotplug. */
int source_pause(struct source *source, uint32_t duration_us);

/* Reads and clears the cause of an IRQ_HPD, if there was one, and sets hpd.needs_check. */
int source_acknowledge_irq(struct source *source);

/* aux.c: requests and their retries. */

struct source_request {
	uint8_t command; /* AUX_NATIVE_READ and its kin */
	uint32_t address;
	size_t size;         /* 0 for an address-only I2C request */
	const uint8_t *send; /* A write's bytes, or else NULL */
	uint8_t *receive;    /* Room for a read's bytes, or else NULL */
};

/* Carries out a request of any size. I2C NACK gives SOURCE_FAILURE_EDID. */
int source_transfer(struct source *source, struct source_request request);

int source_write_byte(struct source *source, uint32_t address, uint8_t value);

/* edid.c: I2C over AUX and E-DDC. */

#define I2C_SEGMENT_POINTER 0x30U
#define I2C_EEPROM 0x50U
#define EXTENSION_COUNT_OFFSET 126

bool source_edid_block_is_sound(const uint8_t *block, size_t index);

/* caps.c: waking the sink and asking what it is. */

int source_wake(struct source *source);
int source_read_caps(struct source *source);
int source_read_sink_count(struct source *source);

/* The wait for equalisation that a TRAINING_AUX_RD_INTERVAL asks for. */
uint32_t source_equalisation_interval_us(uint8_t coded);

/* branch.c: the limits of a branch's port. */

int source_read_port(struct source *source, const uint8_t dpcd[RECEIVER_CAP_SIZE],
		     struct source_port *port);
bool source_port_carries(const struct source *source, uint32_t pixel_khz, unsigned bits_per_pixel);

/* automation.c: automated test requests. */

/* A request may come with a plug, and so with no IRQ_HPD. */
int source_look_for_test(struct source *source);

/* Responds. Sets the flag if `source->test` now holds a link or a mode to bring up. */
int source_serve_test(struct source *source, bool *needs_new_picture);

/* repeaters.c */

int source_find_repeaters(struct source *source);

/* Lowers the rate and lane count to what the repeaters carry. */
void source_limit_to_repeaters(const struct source_repeaters *repeaters, struct source_caps *caps);

/* Sets their mode for an 8b/10b training. Gives SOURCE_FAILURE_TRAINING if they cannot carry it. */
int source_prepare_repeaters(struct source *source);

/* Makes a repeater, or the sink for 0, the receiver that the steps of training address. */
int source_select_hop(struct source *source, uint8_t hop);
int source_read_repeater_status(struct source *source);

/* training.c: one rate and lane count. */

/* Gives SOURCE_FAILURE_TRAINING if they do not work. Always ends the training pattern. */
int source_train(struct source *source, uint32_t rate_mbps, uint8_t lane_count,
		 enum dpsink_pattern equalisation_pattern);

/* Names the lanes that lack those status bits, as in "lanes 2,3 never recovered the clock". */
int source_fail_lanes(const struct source_link *link, unsigned bits, const char *symptom);

/* Tells the sink the link's rate and lanes, and whether POST_LT_ADJ_REQ is granted. */
int source_configure_link(struct source *source, bool grants_late_requests);

/* edp.c. For other sinks these send nothing. */

int source_read_edp_caps(struct source *source, const uint8_t dpcd[RECEIVER_CAP_SIZE],
			 struct source_caps *caps);

/* The highest usable rate of the table that is not above the limit, or 0. */
uint32_t source_table_rate_within(const struct source_caps *caps, uint32_t limit_mbps);

/* The place of the link's rate in the table, or -1. */
int source_table_index(const struct source *source);

/* Training with no AUX handshake. SOURCE_FAILURE_TRAINING if it cannot be tried, or fails. */
int source_retrain_quickly(struct source *source);

/* These turn the backlight and PSR on and off. */
int source_edp_light(struct source *source);
int source_edp_darken(struct source *source);

/* Clears the errors of self refresh, and gives it up if there are any. */
int source_check_psr(struct source *source);

/* uhbr.c: 128b/132b. */

static inline bool source_rate_is_uhbr(uint32_t rate_mbps)
{
	return rate_mbps >= 10000;
}

/* The highest of the sink's 128b/132b rates that is not above the limit, or 0. */
uint32_t source_uhbr_rate_within(const struct source_caps *caps, uint32_t limit_mbps);
uint8_t source_uhbr_link_bw(uint32_t rate_mbps);

/* After a 128b/132b training, waits for the hops to stop talking among themselves. */
int source_await_intra_hop(struct source *source);

/* The phases between the link's configuration and the end of the pattern. */
int source_train_uhbr(struct source *source);

/* dsc.c: FEC and DSC. */

/* Tells the sink, before a training, whether FEC will follow it. */
int source_prepare_fec(struct source *source);

/* The most bits a pixel at which the link and the decoder take the mode compressed, or 0. */
uint8_t source_dsc_depth(const struct source *source, const struct source_mode *mode);

int source_switch_decoder(struct source *source, bool on);

/* link.c: the transmitter, the lanes' status, and fallback. */

int source_transmit(struct source *source, enum dpsink_pattern pattern);
int source_stop_link(struct source *source);
int source_read_status(struct source *source);

/* A lane's nibble of LANE0_1_STATUS or LANE2_3_STATUS. */
unsigned source_lane_status(const struct source_link *link, unsigned lane);

/* The active lanes that lack any of those status bits, with bit N for lane N. */
unsigned source_lanes_without(const struct source_link *link, unsigned bits);

bool source_link_is_locked(const struct source_link *link);

/* The highest standard rate that is not above the limit, or 0. */
uint32_t source_rate_within(uint32_t limit_mbps);

/* The highest rate of either coding that the sink offers. */
uint32_t source_top_rate(const struct source_caps *caps);

/* Trains the best link that works. */
int source_start_link(struct source *source);

/* mode.c: the EDID's modes. */

#define SOURCE_BITS_PER_PIXEL_MIN 18U

/* The EDID's first mode at its full depth, or the fail-safe mode. */
struct source_mode source_preferred_mode(const uint8_t *edid, size_t size);

/* The same for the sink itself, which with 128b/132b or DSC may prefer a faster one. */
struct source_mode source_sinks_mode(const struct source *source);

/* The EDID's best mode within that bandwidth. False if there is none. */
bool source_fit_mode(const uint8_t *edid, size_t size, uint64_t kbps, struct source_mode *mode);

/* What the trained link carries. */
uint64_t source_link_kbps(const struct source *source);

/* Whether the trained link, and a branch's port, can carry it. */
bool source_carries_mode(const struct source *source, const struct source_mode *mode);

/* The best mode that the trained link can carry. */
int source_choose_mode(const struct source *source, struct source_mode *mode);

/* panel.c: supplies, video and backlight, in the order that panels need. */

int source_power_on(struct source *source);
int source_start_video(struct source *source, const struct source_mode *mode);

/* Waits for VIDEO_ON, and says why if it stays low. */
int source_await_picture(struct source *source);

/* Stops the video and the link, first letting the backlight fade if the picture is still good. */
int source_stop_video(struct source *source);

int source_backlight_off(struct source *source);

/* Notes an edge of VIDEO_ON, and cuts the backlight if it fell. */
int source_note_video_on(struct source *source);

/* When to call source_backlight_on(), or UINT64_MAX. */
uint64_t source_backlight_due_us(const struct source *source);
int source_backlight_on(struct source *source);

/* sideband.c: MST messages. */

/*
 * Each reply comes with an IRQ_HPD, so a faulty hub and a source that tries again can keep each
 * other busy for ever. This fails after too many requests with no rest, and MST is then
 * turned off.
 */
int source_check_request_limit(const struct source *source);

/* Takes the packets that are ready, answers up-requests, and tells if nothing else was flagged. */
int source_collect_messages(struct source *source, bool *was_only_messages);

/* Sends a request to a branch, with retries. The ACK is in mst.reply, with zeros after its end. */
int source_ask(struct source *source, const struct source_route *branch, const uint8_t *request,
	       size_t size);

/* The same, to the branch that a device hangs on. It adds the port to the request's second byte. */
int source_ask_port(struct source *source, const struct source_route *device, uint8_t *request,
		    size_t size);

/* topology.c: the branches and the displays. */

/* Sets mst.is_enabled, and finds the displays, if the sink offers MST and it works. */
int source_detect_mst(struct source *source);

/* Walks the topology, ends the streams of displays that left, and reads the new ones' EDIDs. */
int source_scan_topology(struct source *source);

bool source_has_displays(const struct source *source);
void source_note_port_change(struct source *source, const uint8_t *guid, unsigned port);

/* Turns a failure that concerns only that device into a setback, and passes the others on. */
int source_tolerate_device(struct source *source, const struct source_route *route, int result);

/* streams.c: MST payloads. */

/* On a trained link, gives a stream to each display that has none. The others are not disturbed. */
int source_start_streams(struct source *source);

/* Over 128b/132b a single stream needs time slots too. */
int source_allocate_single_stream(struct source *source, const struct source_mode *mode);

int source_end_stream(struct source *source, struct source_display *display);

/* With no AUX traffic, since the sink may have gone. The next start clears its table. */
int source_cut_streams(struct source *source);

#endif
