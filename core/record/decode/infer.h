/* Works out links, power and milestones where an input holds only transactions and HPD. */
#ifndef CORE_RECORD_DECODE_INFER_H
#define CORE_RECORD_DECODE_INFER_H

#include "core/model/event.h"
#include "dpcd/link.h"

struct inference {
	dpsink_event_handler *handler;
	void *user;

	uint64_t now_us;
	struct link_state hops[HOPS_MAX];
	struct link_state told[HOPS_MAX];
	uint32_t rate_mbps;
	uint8_t lane_count;
	struct dpcd_rate_registers rate; /* As far as they are known, and so are these three */
	int lane_count_set;
	uint8_t pattern_set[HOPS_MAX];
	uint8_t rate_table[DPCD_RATE_TABLE_SIZE];
	bool has_psr;          /* The source may then turn its link off at any time */
	bool has_aux, has_hpd; /* The input has shown some */
	bool is_trained;
	uint8_t power; /* POWER_OFF until it is known */
	bool hpd_is_low, is_unplugged;
	uint64_t hpd_fell_us;
};

void inference_start(struct inference *inference, dpsink_event_handler *handler, void *user);

/* Passes the event on to the handler, among the events that follow from it. */
void infer(struct inference *inference, const struct dpsink_event *event);

#endif
