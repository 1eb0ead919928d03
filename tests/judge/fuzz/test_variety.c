/* What the mutator's seeds make a source meet. */
#include "core/judge/fuzz/mutation.h"
#include "core/source/reference/source.h"
#include "tests/support/suite.h"

#include <string.h>

#define FOLLOW_US 3000000U

static struct source source;

enum sight {
	NO_LANES,
	THREE_LANES,
	NO_RATE,
	COPIES_DISAGREE,
	EDID_NO_TOTAL,
	EDID_NO_SIZE,
	EDID_MISCOUNTED,
	EDID_BAD_SUM,
	LOCK_WITHOUT_CLOCK,
	ILLEGAL_ADJUST,
	OSCILLATING_ADJUST,
	SHORT_REPLY,
	LONG_REPLY,
	LATE_REPLY,
	RESERVED_REPLY,
	NO_REPLY,
	IRQ_IN_TRAINING,
	UNPLUG_IN_TRAINING,
	LINK_LOST,
	VIDEO,
	SIGHT_COUNT,
};

/* What one run showed on the wire and in the sink, told without the mutator's tables. */
struct witness {
	bool saw[SIGHT_COUNT];
	bool is_training;
	uint8_t adjusts[3];
};

static void witness_status(struct witness *witness, const uint8_t *status)
{
	uint8_t adjust = status[4];

	witness->saw[LOCK_WITHOUT_CLOCK] |= (status[0] & 7) == 6;
	witness->saw[ILLEGAL_ADJUST] |= (adjust & 3) + (adjust >> 2 & 3) > 3;
	witness->saw[OSCILLATING_ADJUST] |= adjust != witness->adjusts[0] &&
					    adjust == witness->adjusts[1] &&
					    witness->adjusts[0] == witness->adjusts[2];
	memmove(witness->adjusts + 1, witness->adjusts, 2);
	witness->adjusts[0] = adjust;
}

static void witness_transaction(struct witness *witness, const struct aux_event *aux)
{
	const struct aux_reply *reply = &aux->reply;
	struct aux_request request;

	witness->saw[LATE_REPLY] |= aux->late;
	witness->saw[NO_REPLY] |= aux->faulted && reply->size == 0;
	witness->saw[RESERVED_REPLY] |= reply->size > 0 && (reply->bytes[0] & 0x30) == 0x30;
	witness->saw[LONG_REPLY] |= reply->size > 17;
	if (aux_parse(aux->request, aux->request_size, &request) ||
	    request.kind != AUX_KIND_NATIVE_READ || reply->size == 0 || reply->bytes[0] != AUX_ACK)
		return;
	witness->saw[SHORT_REPLY] |= reply->size <= request.length;
	if (request.address == 0x202 && reply->size == 7)
		witness_status(witness, reply->bytes + 1);
}

static void witness_event(void *user, const struct dpsink_event *event)
{
	struct witness *witness = user;

	if (event->type == DPSINK_EVENT_AUX)
		witness_transaction(witness, &event->aux);
	if (event->type == DPSINK_EVENT_LINK)
		witness->is_training = event->link.pattern != DPSINK_PATTERN_OFF;
	if (event->type != DPSINK_EVENT_MILESTONE)
		return;
	witness->saw[IRQ_IN_TRAINING] |= witness->is_training && event->milestone == MILESTONE_IRQ;
	witness->saw[UNPLUG_IN_TRAINING] |=
		witness->is_training && event->milestone == MILESTONE_UNPLUG;
	witness->saw[LINK_LOST] |= event->milestone == MILESTONE_LINK_LOST;
	witness->saw[VIDEO] |= event->milestone == MILESTONE_VIDEO_ON;
}

static void witness_panel(struct witness *witness, const struct sink *sink)
{
	const uint8_t *caps = sink->dpcd.bytes;
	const uint8_t *edid = sink->bus.eeprom.bytes;
	uint8_t sum = 0;

	witness->saw[NO_LANES] = (caps[2] & 0x1f) == 0;
	witness->saw[THREE_LANES] = (caps[2] & 0x1f) == 3;
	witness->saw[NO_RATE] = caps[1] == 0;
	witness->saw[COPIES_DISAGREE] = caps[0xe] & 0x80 && dpcd_store_get(&sink->dpcd, 0x2200) &&
					caps[2] != dpcd_store_get(&sink->dpcd, 0x2202);
	if (sink->bus.eeprom.size < 128)
		return;
	for (size_t i = 0; i < 128; i++)
		sum = (uint8_t)(sum + edid[i]);
	witness->saw[EDID_BAD_SUM] = sum != 0;
	if (sum != 0 || !(edid[54] | edid[55]))
		return;
	witness->saw[EDID_NO_TOTAL] = !(edid[56] | edid[57] | edid[58]);
	witness->saw[EDID_NO_SIZE] = !(edid[66] | edid[67] | edid[68]);
	witness->saw[EDID_MISCOUNTED] = edid[126] + 1U != sink->bus.eeprom.size / 128;
}

START_TEST(seeds_show_every_kind_of_mutation_and_most_reach_video)
{
	struct mutator *mutator = mutator_create(NULL);
	unsigned counts[SIGHT_COUNT] = { 0 };
	const unsigned run_count = 2000;

	for (uint64_t seed = 0; seed < run_count; seed++) {
		struct witness witness = { 0 };
		struct mutation mutation;

		mutation_from_seed(&mutation, seed);

		struct dpsink *sink = dpsink_create(mutator_panel(mutator, &mutation));

		ck_assert_int_eq(mutator_start(mutator, &mutation, sink), DPSINK_OK);

		struct dpsink_client *client = dpsink_client_attach(sink, SOURCE_REPORTS, 0);

		witness_panel(&witness, emulator_sink(sink));
		dpsink_on_event(sink, witness_event, &witness);
		source_init(&source, client, NULL, NULL);
		source_bring_up(&source, FOLLOW_US);
		dpsink_client_close(client);
		mutator_stop(mutator);
		dpsink_destroy(sink);
		for (size_t i = 0; i < SIGHT_COUNT; i++)
			counts[i] += witness.saw[i];
	}
	for (size_t i = 0; i < SIGHT_COUNT; i++)
		ck_assert_msg(counts[i] > 0, "no seed showed sight %zu", i);
	ck_assert_uint_gt(counts[VIDEO], run_count / 2);
	ck_assert_uint_lt(counts[EDID_BAD_SUM], run_count / 10);
	mutator_destroy(mutator);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, seeds_show_every_kind_of_mutation_and_most_reach_video);
}
