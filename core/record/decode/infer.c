#include "core/record/decode/infer.h"

#include "core/base/minmax.h"
#include "core/model/caps.h"
#include "core/model/describe_aux.h"
#include "dpcd/hpd.h"

#include <string.h>

#define FIRST_REPEATER 0xf0010U
#define REPEATER_STRIDE 0x50U

/* A receiver's registers, as offsets into a repeater's block. */
enum {
	AT_PATTERN = 0x00,
	AT_DRIVE = 0x01,
	AT_STATUS = 0x20,
	AT_ALIGNMENT = 0x22,
	AT_REQUEST = 0x23,
	AT_NOTHING = 0xff,
};

struct place {
	unsigned hop, offset;
};

/* Gives the sink's registers a repeater's offsets, so that one reading serves both. */
static struct place place_of(uint32_t address)
{
	if (address - FIRST_REPEATER < (HOPS_MAX - 1) * REPEATER_STRIDE)
		return (struct place){ 1 + (address - FIRST_REPEATER) / REPEATER_STRIDE,
				       (address - FIRST_REPEATER) % REPEATER_STRIDE };
	if (address - DPCD_TRAINING_PATTERN_SET <= LANES_MAX)
		return (struct place){ 0, AT_PATTERN + address - DPCD_TRAINING_PATTERN_SET };
	if (address - DPCD_LANE0_1_STATUS < 3)
		return (struct place){ 0, AT_STATUS + address - DPCD_LANE0_1_STATUS };
	if (address - DPCD_LANE0_1_STATUS_ESI < 3)
		return (struct place){ 0, AT_STATUS + address - DPCD_LANE0_1_STATUS_ESI };
	if (address - DPCD_ADJUST_REQUEST_LANE0_1 < 2)
		return (struct place){ 0, AT_REQUEST + address - DPCD_ADJUST_REQUEST_LANE0_1 };
	return (struct place){ 0, AT_NOTHING };
}

int hop_of_status_read(const struct aux_event *aux)
{
	struct exchange exchange = exchange_of(aux);

	if (exchange.malformed || exchange.request.kind != AUX_KIND_NATIVE_READ || aux->late)
		return -1;
	for (uint32_t i = 0; i < exchange.done_size; i++) {
		struct place place = place_of(exchange.request.address + i);

		if (place.offset == AT_STATUS)
			return (int)place.hop;
	}
	return -1;
}

bool link_is_128b132b(const struct link_state *link)
{
	return rate_is_uhbr(link->rate_mbps);
}

unsigned lanes_lacking(const struct link_state *link, unsigned status)
{
	unsigned lanes = 0;

	for (unsigned lane = 0; lane < link->lane_count && lane < LANES_MAX; lane++)
		lanes |= (unsigned)((link->status[lane] & status) != status) << lane;
	return lanes;
}

bool link_has_lock(const struct link_state *link)
{
	unsigned needed = LANE_ALL_DONE & ~(link_is_128b132b(link) ? LANE_CR_DONE : 0);

	return link->lane_count > 0 && link->aligned && !lanes_lacking(link, needed);
}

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

static void drop_lock(struct link_state *link)
{
	link->aligned = false;
	link->uhbr_status = 0;
	memset(link->status, 0, sizeof(link->status));
	memset(link->request, 0, sizeof(link->request));
}

#define ALL_HOPS ((1U << HOPS_MAX) - 1)

static unsigned drop_all_locks(struct inference *inference)
{
	inference->is_trained = false;
	for (unsigned hop = 0; hop < HOPS_MAX; hop++)
		drop_lock(&inference->hops[hop]);
	return ALL_HOPS;
}

/* These return the hops that may have changed, as bits. */
static unsigned set_shape(struct inference *inference, uint32_t rate_mbps, unsigned lane_count)
{
	if (rate_mbps == inference->rate_mbps && lane_count == inference->lane_count)
		return 0;
	inference->rate_mbps = rate_mbps;
	inference->lane_count = (uint8_t)lane_count;
	return drop_all_locks(inference);
}

static uint32_t rate_of_code(uint8_t code)
{
	static const uint32_t uhbr_mbps[] = { [1] = 10000, [2] = 20000, [4] = 13500 };

	return code <= 4 ? uhbr_mbps[code] : code * LINK_RATE_UNIT_MBPS;
}

static unsigned set_table_rate(struct inference *inference, uint8_t value)
{
	const uint8_t *entry = &inference->rate_table[(size_t)2 * (value & LINK_RATE_SET_MASK)];
	uint32_t rate_mbps = (entry[0] | (uint32_t)entry[1] << 8) / RATE_TABLE_UNITS_PER_MBPS;

	if (rate_mbps == 0 && inference->rate_code != 0)
		return 0;
	return set_shape(inference, rate_mbps, inference->lane_count);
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

static void set_pattern(const struct inference *inference, struct link_state *link, uint8_t value)
{
	uint8_t pattern = pattern_from_register(value);

	if ((inference->is_128b132b || rate_is_uhbr(inference->rate_mbps)) &&
	    pattern == DPSINK_PATTERN_TPS3)
		pattern = LINK_PATTERN_CDS;
	if (pattern == DPSINK_PATTERN_TPS1 && link->pattern != DPSINK_PATTERN_TPS1)
		drop_lock(link);
	link->pattern = pattern;
}

static unsigned on_write(struct inference *inference, uint32_t address, uint8_t value)
{
	struct place place = place_of(address);

	switch (address) {
	case DPCD_LINK_BW_SET:
		inference->rate_code = value;
		return set_shape(inference, rate_of_code(value), inference->lane_count);
	case DPCD_LANE_COUNT_SET:
		return set_shape(inference, inference->rate_mbps, value & LANE_COUNT_MASK);
	case DPCD_MAIN_LINK_CHANNEL_CODING_SET:
		inference->is_128b132b = value == CODING_128B132B;
		return 0;
	case DPCD_LINK_RATE_SET:
		return set_table_rate(inference, value);
	case DPCD_PSR_EN_CFG:
		inference->has_psr = value & PSR_ENABLE;
		return 0;
	case DPCD_SET_POWER:
		return set_power(inference, value);
	default:
		break;
	}
	if (place.offset == AT_PATTERN)
		set_pattern(inference, &inference->hops[place.hop], value);
	else if (place.offset - AT_DRIVE < LANES_MAX)
		inference->hops[place.hop].drive[place.offset - AT_DRIVE] = value;
	else
		return 0;
	return 1U << place.hop;
}

static void set_pair(uint8_t lanes[LANES_MAX], size_t pair, unsigned value, unsigned mask)
{
	lanes[2 * pair] = (uint8_t)(value & mask);
	lanes[2 * pair + 1] = (uint8_t)(value >> 4 & mask);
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
	struct place place = place_of(address);
	struct link_state *link = &inference->hops[place.hop];

	if (address - DPCD_SUPPORTED_LINK_RATES < RATE_TABLE_SIZE)
		inference->rate_table[address - DPCD_SUPPORTED_LINK_RATES] = value;
	/* Firmware may have trained the link before the log begins. */
	if ((address == DPCD_LINK_BW_SET && inference->rate_mbps == 0) ||
	    (address == DPCD_LANE_COUNT_SET && inference->lane_count == 0))
		return on_write(inference, address, value);
	if (place.offset - AT_STATUS < 2)
		set_pair(link->status, place.offset - AT_STATUS, value, LANE_ALL_DONE);
	else if (place.offset == AT_ALIGNMENT)
		set_alignment(inference, link, value);
	else if (place.offset - AT_REQUEST < 2)
		set_pair(link->request, place.offset - AT_REQUEST, value, 0xf);
	else
		return 0;
	return 1U << place.hop;
}

static void on_aux(struct inference *inference, const struct aux_event *aux)
{
	struct exchange exchange = exchange_of(aux);
	const struct aux_request *request = &exchange.request;
	unsigned touched_hops = 0;

	if (exchange.malformed || !aux_is_native(request))
		return;
	for (uint32_t i = 0; i < exchange.done_size && i < request->length; i++)
		touched_hops |= (request->kind == AUX_KIND_NATIVE_READ ? on_read : on_write)(
			inference, request->address + i, exchange.data[i]);
	tell_links(inference, touched_hops);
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
		inference->rate_code = 0;
		tell_links(inference, set_shape(inference, 0, 0));
	} else if (rises && low_us >= HPD_IRQ_MIN_US) {
		tell_milestone(inference, MILESTONE_IRQ);
	}
}

static void on_pins(struct inference *inference, bool is_low)
{
	if (is_low && !inference->hpd_is_low)
		inference->hpd_fell_us = inference->now_us;
	inference->hpd_is_low = is_low;
	if (!is_low && inference->is_unplugged) {
		inference->is_unplugged = false;
		tell_milestone(inference, MILESTONE_PLUG);
	}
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
		on_pins(inference, !(event->pins & DPSINK_PIN_HPD));
}
