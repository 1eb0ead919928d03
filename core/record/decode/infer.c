#include "core/record/decode/infer.h"

#include "core/base/minmax.h"
#include "core/judge/trainings.h"
#include "core/model/caps.h"
#include "core/model/reply.h"
#include "dpcd/hpd.h"

#include <string.h>

#define ALL_HOPS ((1U << HOPS_MAX) - 1)

static void tell(struct inference *inference, struct dpsink_event *event)
{
	event->time_us = inference->now_us;
	inference->handler(inference->user, event);
}

static void tell_milestone(struct inference *inference, enum milestone milestone)
{
	tell(inference, &(struct dpsink_event){ .type = DPSINK_EVENT_MILESTONE,
						.milestone = (uint8_t)milestone });
}

static void tell_progress(struct inference *inference, const struct link_state *before,
			  const struct link_state *link)
{
	bool was_trained = inference->is_trained;

	if (link->pattern == DPSINK_PATTERN_TPS1 && before->pattern != DPSINK_PATTERN_TPS1)
		tell_milestone(inference, MILESTONE_TRAINING);
	if (link->pattern > DPSINK_PATTERN_TPS1 && before->pattern <= DPSINK_PATTERN_TPS1)
		tell_milestone(inference, MILESTONE_EQUALISING);
	if (link->hop != 0)
		return;
	inference->is_trained = !link->pattern && link_has_lock(link);
	if (inference->is_trained && !was_trained)
		tell_milestone(inference, MILESTONE_TRAINED);
	if (!inference->is_trained && was_trained && !link->pattern && !inference->has_psr)
		tell_milestone(inference, MILESTONE_LINK_LOST);
}

static void drop_lock(struct link_state *link)
{
	link->aligned = false;
	link->uhbr_status = 0;
	memset(link->status, 0, sizeof(link->status));
	memset(link->request, 0, sizeof(link->request));
}

static void tell_link(struct inference *inference, unsigned hop)
{
	struct link_state link = inference->hops[hop];
	struct link_state before = inference->told[hop];

	link.hop = (uint8_t)hop;
	link.rate_mbps = inference->rate_mbps;
	link.lane_count = inference->lane_count;
	for (unsigned lane = link.lane_count; lane < LANES_MAX; lane++)
		link.status[lane] = link.drive[lane] = link.request[lane] = 0;
	if (memcmp(&link, &before, sizeof(link)) == 0)
		return;
	inference->told[hop] = link;
	tell(inference, &(struct dpsink_event){ .type = DPSINK_EVENT_LINK, .link = link });
	tell_progress(inference, &before, &link);
}

/* A repeater is told of only once the source has trained it. */
static void tell_links(struct inference *inference, unsigned touched_hops)
{
	for (unsigned hop = 0; touched_hops >> hop; hop++) {
		if ((touched_hops >> hop & 1U) &&
		    (hop == 0 || inference->told[hop].hop || inference->hops[hop].pattern))
			tell_link(inference, hop);
	}
}

static unsigned drop_all_locks(struct inference *inference)
{
	inference->is_trained = false;
	for (unsigned hop = 0; hop < HOPS_MAX; hop++)
		drop_lock(&inference->hops[hop]);
	return ALL_HOPS;
}

/* These return the hops that may have changed, as bits. */
static unsigned follow_pattern(struct inference *inference, unsigned hop)
{
	struct link_state *link = &inference->hops[hop];
	uint8_t pattern =
		dpcd_pattern(inference->pattern_set[hop],
			     dpcd_is_128b132b(inference->rate.coding, inference->rate.link_bw));

	if (pattern == DPSINK_PATTERN_TPS1 && link->pattern != DPSINK_PATTERN_TPS1)
		drop_lock(link);
	link->pattern = pattern;
	return 1U << hop;
}

static unsigned follow_link_registers(struct inference *inference)
{
	struct dpcd_rate_registers registers = inference->rate;
	uint8_t lane_count = dpcd_lane_count(inference->lane_count_set);

	registers.table = inference->rate_table;
	if (inference->lane_count_set >= 0 && lane_count == 0)
		registers.rate_set = DPCD_UNKNOWN;

	uint32_t rate_mbps = dpcd_rate_mbps(registers);

	if (rate_mbps != inference->rate_mbps || lane_count != inference->lane_count)
		drop_all_locks(inference);
	inference->rate_mbps = rate_mbps;
	inference->lane_count = lane_count;
	for (unsigned hop = 0; hop < HOPS_MAX; hop++)
		follow_pattern(inference, hop);
	return ALL_HOPS;
}

static int *link_register(struct inference *inference, uint32_t address)
{
	switch (address) {
	case DPCD_LINK_BW_SET:
		return &inference->rate.link_bw;
	case DPCD_LANE_COUNT_SET:
		return &inference->lane_count_set;
	case DPCD_MAIN_LINK_CHANNEL_CODING_SET:
		return &inference->rate.coding;
	case DPCD_LINK_RATE_SET:
		return &inference->rate.rate_set;
	default:
		return NULL;
	}
}

/* With no HPD to show a reset, a new choice of rate outweighs an old one that contradicts it. */
static void forget_stale_rate(struct inference *inference, uint32_t address, uint8_t value)
{
	if (address == DPCD_LINK_RATE_SET &&
	    dpcd_table_rate_mbps(inference->rate_table, value & LINK_RATE_SET_MASK))
		inference->rate.link_bw = DPCD_UNKNOWN;
	if (address == DPCD_LINK_BW_SET && !dpcd_uhbr_rate_mbps(value) &&
	    dpcd_is_128b132b(inference->rate.coding, value))
		inference->rate.coding = DPCD_UNKNOWN;
}

static unsigned set_power(struct inference *inference, uint8_t value)
{
	static const uint8_t states[SET_POWER_MASK + 1] = {
		[SET_POWER_D0] = POWER_D0,
		[SET_POWER_D3] = POWER_D3,
		[SET_POWER_D3_AUX_ON] = POWER_D3_AUX_ON,
	};
	uint8_t power = states[value & SET_POWER_MASK];
	bool was_asleep = inference->power > POWER_D0;

	if (power == POWER_OFF || power == inference->power)
		return 0;
	inference->power = power;
	tell(inference, &(struct dpsink_event){ .type = DPSINK_EVENT_POWER, .power = power });
	if (was_asleep == (power > POWER_D0))
		return 0;
	tell_milestone(inference, was_asleep ? MILESTONE_WAKE : MILESTONE_SLEEP);
	return was_asleep ? 0 : drop_all_locks(inference);
}

static unsigned on_write(struct inference *inference, uint32_t address, uint8_t value)
{
	struct dpcd_hop_place place = dpcd_hop_place_of(address);
	int *known = link_register(inference, address);

	if (known) {
		if (!inference->has_hpd)
			forget_stale_rate(inference, address, value);
		*known = value;
		return follow_link_registers(inference);
	}
	if (address == DPCD_PSR_EN_CFG)
		inference->has_psr = value & PSR_ENABLE;
	if (address == DPCD_SET_POWER)
		return set_power(inference, value);
	if (place.offset == HOP_PATTERN) {
		inference->pattern_set[place.hop] = value;
		return follow_pattern(inference, place.hop);
	}
	if (place.offset - HOP_DRIVE >= LANES_MAX)
		return 0;
	inference->hops[place.hop].drive[place.offset - HOP_DRIVE] = value;
	return 1U << place.hop;
}

static void set_pair(uint8_t lanes[LANES_MAX], unsigned pair, uint8_t value, uint8_t mask)
{
	for (unsigned lane = 2 * pair; lane < 2 * pair + 2; lane++)
		lanes[lane] = (uint8_t)dpcd_lane_nibble(value, lane) & mask;
}

/* Under 128b/132b, INTERLANE_ALIGN_DONE may come before the last phase has aligned the lanes. */
static void set_alignment(const struct inference *inference, struct link_state *link, uint8_t value)
{
	unsigned phases = UHBR_EQ_INTERLANE_ALIGN_DONE | UHBR_CDS_INTERLANE_ALIGN_DONE;

	link->uhbr_status =
		(uint8_t)(rate_is_uhbr(inference->rate_mbps) ? value & (phases | UHBR_LT_FAILED)
							     : 0);
	link->aligned = (value & (link->uhbr_status & phases ? UHBR_CDS_INTERLANE_ALIGN_DONE
							     : INTERLANE_ALIGN_DONE)) != 0;
}

static unsigned on_read(struct inference *inference, uint32_t address, uint8_t value)
{
	struct dpcd_hop_place place = dpcd_hop_place_of(address);
	struct link_state *link = &inference->hops[place.hop];
	int *known = link_register(inference, address);

	if (address - DPCD_SUPPORTED_LINK_RATES < DPCD_RATE_TABLE_SIZE)
		inference->rate_table[address - DPCD_SUPPORTED_LINK_RATES] = value;
	/* Firmware may have trained the link before the log begins. */
	if (known && *known <= 0 && value) {
		*known = value;
		return follow_link_registers(inference);
	}
	if (place.offset - HOP_STATUS < 2)
		set_pair(link->status, place.offset - HOP_STATUS, value, LANE_ALL_DONE);
	else if (place.offset == HOP_ALIGNMENT)
		set_alignment(inference, link, value);
	else if (place.offset - HOP_REQUEST < 2)
		set_pair(link->request, place.offset - HOP_REQUEST, value, 0xf);
	else
		return 0;
	return 1U << place.hop;
}

static void on_aux(struct inference *inference, const struct aux_event *aux)
{
	struct exchange exchange = exchange_of(aux);
	const struct aux_request *request = &exchange.request;
	unsigned touched_hops = 0;

	inference->has_aux = true;
	if (exchange.malformed || !aux_is_native(request))
		return;
	for (uint32_t i = 0; i < exchange.done_size && i < request->length; i++)
		touched_hops |= (request->kind == AUX_KIND_NATIVE_READ ? on_read : on_write)(
			inference, request->address + i, exchange.data[i]);
	tell_links(inference, touched_hops);
}

static unsigned reset_link_registers(struct inference *inference)
{
	inference->rate = (struct dpcd_rate_registers){ 0 };
	inference->lane_count_set = 0;
	return follow_link_registers(inference);
}

/* What a fall of HPD meant shows only later, so it is told just before the next event. */
static void judge_low_hpd(struct inference *inference, const struct dpsink_event *next)
{
	uint64_t low_us = next->time_us - min_u64(inference->hpd_fell_us, next->time_us);
	bool rises = next->type == DPSINK_EVENT_PINS && (next->pins & DPSINK_PIN_HPD);

	if (low_us > HPD_IRQ_MAX_US) {
		inference->now_us = inference->hpd_fell_us + HPD_IRQ_MAX_US;
		inference->is_unplugged = true;
		tell_milestone(inference, MILESTONE_UNPLUG);
		memset(inference->hops, 0, sizeof(inference->hops));
		memset(inference->pattern_set, 0, sizeof(inference->pattern_set));
		tell_links(inference, reset_link_registers(inference));
	} else if (rises && low_us >= HPD_IRQ_MIN_US) {
		tell_milestone(inference, MILESTONE_IRQ);
	}
}

static void on_pins(struct inference *inference, const struct dpsink_event *event)
{
	bool is_low = !(event->pins & DPSINK_PIN_HPD);

	/* An input that opens with an edge, not with the levels that a monitor found, shows the
	 * plug. */
	if (!inference->has_hpd && !inference->has_aux && !is_low && !event->incidental)
		reset_link_registers(inference);
	inference->has_hpd = true;
	if (is_low && !inference->hpd_is_low)
		inference->hpd_fell_us = inference->now_us;
	inference->hpd_is_low = is_low;
	if (!is_low && inference->is_unplugged) {
		inference->is_unplugged = false;
		tell_milestone(inference, MILESTONE_PLUG);
	}
}

void inference_start(struct inference *inference, dpsink_event_handler *handler, void *user)
{
	*inference = (struct inference){
		.handler = handler,
		.user = user,
		.rate = { DPCD_UNKNOWN, DPCD_UNKNOWN, DPCD_UNKNOWN, NULL },
		.lane_count_set = DPCD_UNKNOWN,
	};
}

void infer(struct inference *inference, const struct dpsink_event *event)
{
	if (inference->hpd_is_low && !inference->is_unplugged)
		judge_low_hpd(inference, event);
	inference->now_us = event->time_us;
	inference->handler(inference->user, event);
	if (event->type == DPSINK_EVENT_AUX)
		on_aux(inference, &event->aux);
	else if (event->type == DPSINK_EVENT_PINS)
		on_pins(inference, event);
	else if (event->type == DPSINK_EVENT_GAP)
		inference->rate.coding = DPCD_UNKNOWN;
}
