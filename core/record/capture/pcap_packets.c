#include "core/record/capture/pcap_packets.h"

#include "core/base/minmax.h"
#include "core/record/trace/pcapng.h"

#include <string.h>

/* A time after the year 2000 is a date, not a time since the start. */
#define DATE_MIN_US 946684800000000ULL

static int release(struct pairer *pairer, size_t first)
{
	size_t count = pairer->held_count;
	int result = DPSINK_OK;

	pairer->held_count = 0;
	for (size_t i = first; i < count && result >= 0; i++)
		result = pairer->handler(pairer->user, &pairer->held[i]);
	return result;
}

/* There is always room for one more. */
static struct dpsink_event *hold(struct pairer *pairer, uint8_t type, uint64_t time_us)
{
	struct dpsink_event *event = &pairer->held[pairer->held_count++];

	pairer->latest_us = max_u64(pairer->latest_us, time_us);
	memset(event, 0, sizeof(*event));
	event->time_us = pairer->latest_us;
	event->type = type;
	return event;
}

static int take_gap(struct pairer *pairer, uint64_t time_us, uint64_t lost_count)
{
	hold(pairer, DPSINK_EVENT_GAP, time_us)->lost_count =
		(uint32_t)min_u64(lost_count, UINT32_MAX);
	return release(pairer, 0);
}

/* What is cut off was too long to be sound, and still is. */
static uint8_t copy_message(uint8_t *message, size_t capacity, const struct packet *packet)
{
	size_t size = (size_t)min_u64(packet->size - PACKET_HEADER_SIZE, capacity);

	memcpy(message, packet->bytes + PACKET_HEADER_SIZE, size);
	return (uint8_t)size;
}

static int take_request(struct pairer *pairer, uint64_t time_us, const struct packet *packet)
{
	int result = release(pairer, 0);
	struct aux_event *aux = &hold(pairer, DPSINK_EVENT_AUX, time_us)->aux;

	aux->request_size = copy_message(aux->request, sizeof(aux->request), packet);
	aux->late = packet->late;
	aux->faulted = packet->faulted;
	pairer->has_request = true;
	return result;
}

static int take_reply(struct pairer *pairer, uint64_t time_us, const struct packet *packet)
{
	struct dpsink_event *event = &pairer->held[0];
	struct aux_reply *reply = &event->aux.reply;

	/* Its request was missed, which is no loss if the capture had not yet begun. */
	if (!pairer->held_count)
		return pairer->has_request ? take_gap(pairer, time_us, 1) : DPSINK_OK;
	reply->size = copy_message(reply->bytes, sizeof(reply->bytes), packet);
	if (time_us > event->time_us)
		reply->turnaround_us = (uint16_t)min_u64(time_us - event->time_us, UINT16_MAX);
	return release(pairer, 0);
}

static int take_hpd(struct pairer *pairer, uint64_t time_us, bool hpd, bool is_edge)
{
	bool is_first = !pairer->hpd_known;

	if (!is_first && pairer->hpd == hpd)
		return DPSINK_OK;
	pairer->hpd_known = true;
	pairer->hpd = hpd;

	struct dpsink_event *event = hold(pairer, DPSINK_EVENT_PINS, time_us);

	event->pins = hpd ? DPSINK_PIN_HPD : 0;
	event->incidental = is_first && !is_edge;

	bool awaits_reply = pairer->held_count > 1 && pairer->held_count < PAIRER_HELD_MAX;

	return awaits_reply ? DPSINK_OK : release(pairer, 0);
}

int pairer_take(struct pairer *pairer, const struct packet *packet)
{
	if (!pairer->has_begun && packet->time_us >= DATE_MIN_US)
		pairer->origin_us = packet->time_us;
	pairer->has_begun = true;

	uint64_t time_us = packet->time_us - min_u64(packet->time_us, pairer->origin_us);
	int result = packet->lost_count ? take_gap(pairer, time_us, packet->lost_count) : DPSINK_OK;
	uint8_t kind = packet->bytes[0];

	if (result < 0 || packet->size < PACKET_HEADER_SIZE)
		return result;
	if (kind == PACKET_PINS || kind == PACKET_START)
		return take_hpd(pairer, time_us, packet->bytes[1] & PACKET_HPD,
				kind == PACKET_PINS);
	/* The other kinds are a monitor's own business. */
	if (kind != PACKET_DATA)
		return DPSINK_OK;
	return packet->bytes[1] == PACKET_FROM_SINK ? take_reply(pairer, time_us, packet)
						    : take_request(pairer, time_us, packet);
}

int pairer_finish(struct pairer *pairer, bool was_cut_short)
{
	return release(pairer, was_cut_short ? 1 : 0);
}
