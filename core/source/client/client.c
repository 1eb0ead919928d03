/* The client calls that every transport shares, and the HPD filter. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/source/client/backend.h"
#include "dpcd/hpd.h"

#include <string.h>

#define TIMER_STEP_MAX_US 1000U

static void latch(struct dpsink_client *client, enum dpsink_hpd hpd)
{
	client->latched |= 1U << hpd;
}

static void notice_unplug(struct dpsink_client *client, uint64_t time_us)
{
	if (!client_is_in_pulse(client) || time_us <= client->low_since_us + HPD_IRQ_MAX_US)
		return;
	client->connected = false;
	/* Whatever came before it is stale. */
	client->latched = 0;
	latch(client, DPSINK_HPD_UNPLUG);
}

bool client_is_unplugged(struct dpsink_client *client)
{
	notice_unplug(client, client->time_us);
	return !client->connected;
}

void client_note_pins(struct dpsink_client *client, uint64_t time_us, unsigned pins)
{
	unsigned changed = (client->pins ^ pins) & DPSINK_PIN_HPD;

	notice_unplug(client, time_us);
	client->pins = pins;
	if (!changed)
		return;
	if (!(pins & DPSINK_PIN_HPD)) {
		client->low_since_us = time_us;
	} else if (!client->connected) {
		client->connected = true;
		latch(client, DPSINK_HPD_PLUG);
	} else if (time_us - client->low_since_us >= HPD_IRQ_MIN_US) {
		latch(client, DPSINK_HPD_IRQ);
	}
}

static enum dpsink_hpd take_latched(struct dpsink_client *client)
{
	static const enum dpsink_hpd order[] = { DPSINK_HPD_UNPLUG, DPSINK_HPD_PLUG,
						 DPSINK_HPD_IRQ };

	notice_unplug(client, client->time_us);
	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		if (client->latched >> order[i] & 1U) {
			client->latched &= ~(1U << order[i]);
			return order[i];
		}
	}
	return DPSINK_HPD_NONE;
}

/* Also ends, with no event, once one of `other_pins` differs from what the caller last saw. */
static int wait_for_hpd(struct dpsink_client *client, uint32_t timeout_us, unsigned other_pins)
{
	unsigned seen = client->pins;
	int result = dpsink_client_sleep(client, 0);
	uint64_t end_us = timeout_us == DPSINK_FOREVER ? TIME_NEVER : client->time_us + timeout_us;

	while (result >= 0) {
		enum dpsink_hpd hpd = take_latched(client);
		uint64_t until_us = end_us;

		if (hpd != DPSINK_HPD_NONE || client->time_us >= end_us ||
		    ((client->pins ^ seen) & other_pins))
			return (int)hpd;
		if (client_is_in_pulse(client))
			until_us = min_u64(end_us, client->low_since_us + HPD_IRQ_MAX_US + 1);
		if (until_us == TIME_NEVER)
			result = client->backend->wait(client, DPSINK_FOREVER,
						       WAIT_UNTIL_EDGE | WAIT_WITHOUT_LIMIT);
		else
			result = client->backend->wait(
				client, (uint32_t)(until_us - client->time_us), WAIT_UNTIL_EDGE);
	}
	return result;
}

int dpsink_client_wait_hpd(struct dpsink_client *client, uint32_t timeout_us)
{
	return wait_for_hpd(client, timeout_us, 0);
}

int dpsink_client_wait_pins(struct dpsink_client *client, uint32_t timeout_us)
{
	return wait_for_hpd(client, timeout_us, DPSINK_PIN_VIDEO_ON);
}

void dpsink_client_close(struct dpsink_client *client)
{
	if (client)
		client->backend->close(client);
}

int dpsink_client_aux(struct dpsink_client *client, const uint8_t *request, size_t request_size,
		      uint8_t reply[DPSINK_REPLY_MAX])
{
	client->spun_us = 0;
	return client->backend->aux(client, request, request_size, reply);
}

int dpsink_client_sleep(struct dpsink_client *client, uint32_t duration_us)
{
	if (duration_us)
		client->spun_us = 0;
	return client->backend->wait(client, duration_us, 0);
}

/* The steps grow because each is a round trip: a second takes about 1100 of them. */
uint64_t dpsink_client_timer_us(struct dpsink_client *client)
{
	uint64_t step_us = min_u64(1 + client->spun_us / 16, TIMER_STEP_MAX_US);
	uint64_t before_us = client->time_us;

	client->spun_us += step_us;
	if (client->backend->wait(client, (uint32_t)step_us, 0) < 0)
		client->time_us = before_us + step_us;
	return client->time_us;
}

uint64_t dpsink_client_time_us(const struct dpsink_client *client)
{
	return client->time_us;
}

unsigned dpsink_client_pins(const struct dpsink_client *client)
{
	return client->pins;
}

int dpsink_client_report_tx(struct dpsink_client *client, uint32_t rate_mbps, unsigned lane_count,
			    enum dpsink_pattern pattern, const uint8_t drive[4])
{
	struct tx_report tx = { rate_mbps, (uint8_t)lane_count, (uint8_t)pattern, { 0 } };

	if (lane_count > LANES_MAX || (unsigned)pattern > DPSINK_PATTERN_VIDEO)
		return fail(DPSINK_ERROR_INPUT,
			    "a transmitter has up to 4 lanes and a pattern up to 6, not %u and %u",
			    lane_count, (unsigned)pattern);
	if (drive)
		memcpy(tx.drive, drive, sizeof(tx.drive));
	return client->backend->report_tx(client, &tx);
}

int dpsink_client_report_video(struct dpsink_client *client, uint32_t pixel_khz, uint16_t h_active,
			       uint16_t h_total, uint16_t v_active, uint16_t v_total,
			       uint8_t bits_per_pixel)
{
	return dpsink_client_report_stream(client, 0, pixel_khz, h_active, h_total, v_active,
					   v_total, (uint16_t)(bits_per_pixel * 16U), false);
}

int dpsink_client_report_stream(struct dpsink_client *client, uint8_t stream, uint32_t pixel_khz,
				uint16_t h_active, uint16_t h_total, uint16_t v_active,
				uint16_t v_total, uint16_t bits_per_pixel_x16, int dsc)
{
	struct video_report video = {
		.timing = { pixel_khz, h_active, h_total, v_active, v_total },
		.bits_per_pixel = (uint8_t)(bits_per_pixel_x16 / 16U),
		.bit_sixteenths = bits_per_pixel_x16 % 16U,
		.compressed = dsc != 0,
		.stream = stream,
	};

	if (bits_per_pixel_x16 / 16U > UINT8_MAX)
		return fail(DPSINK_ERROR_INPUT, "a pixel has under 256 bits, not %u sixteenths",
			    bits_per_pixel_x16);
	return client->backend->report_video(client, &video);
}

int dpsink_client_report_rails(struct dpsink_client *client, unsigned rails)
{
	return client->backend->report_rails(client, rails);
}
