/* What holds of a sink whatever is done to it. Each test also counts that its case came up. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "dpcd/map.h"
#include "tests/fuzz/support/play.h"
#include "tests/support/registers.h"
#include "tests/support/suite.h"

#define SEEDS 6
#define STEPS 800
#define STEP_BYTES 64U
#define OFTEN 10U
#define HASH_START 0xcbf29ce484222325U

struct run {
	struct dpsink *sink;
	uint64_t random;
	uint8_t bytes[STEP_BYTES];
	uint64_t event_hash, event_us;
	unsigned event_count;
	bool went_back;
};

static void mix(uint64_t *hash, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		*hash = (*hash ^ ((const uint8_t *)data)[i]) * 0x100000001b3U;
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct run *run = user;
	char text[256];

	dpsink_event_describe(event, text, sizeof(text));
	mix(&run->event_hash, text, strlen(text));
	mix(&run->event_hash, &event->time_us, sizeof(event->time_us));
	run->went_back |= event->time_us < run->event_us;
	run->event_us = event->time_us;
	run->event_count++;
}

static struct run start(int seed)
{
	return (struct run){ .sink = play_sink((size_t)seed),
			     .random = (uint64_t)seed,
			     .event_hash = HASH_START };
}

static struct input draw(struct run *run)
{
	for (size_t i = 0; i < STEP_BYTES; i++) {
		run->random = run->random * 6364136223846793005U + 1442695040888963407U;
		run->bytes[i] = (uint8_t)(run->random >> 56);
	}
	return (struct input){ run->bytes, STEP_BYTES };
}

/* Any step but a poke or a change of panel, which may rightly make the registers lie. */
static void step(struct run *run)
{
	struct input input = draw(run);

	play(run->sink, (enum play_step)(take_byte(&input) % PLAY_RAW_COMMAND), &input);
}

static size_t ask(struct run *run, uint8_t reply[DPSINK_REPLY_MAX])
{
	struct input input = draw(run);
	uint8_t request[AUX_REQUEST_MAX];

	return dpsink_aux(run->sink, request, play_take_request(&input, request), reply);
}

static unsigned peek(const struct run *run, uint32_t address)
{
	uint8_t value;

	sink_peek(emulator_sink(run->sink), address, &value, 1);
	return value;
}

/* The addresses and bits are the standard's. */
static void assert_locked_and_awake(const struct run *run)
{
	unsigned lane_count = peek(run, 0x101) & 0x1fU;

	ck_assert(lane_count == 1 || lane_count == 2 || lane_count == 4);
	for (unsigned lane = 0; lane < lane_count; lane++)
		ck_assert_uint_eq(peek(run, 0x202 + lane / 2) >> (lane % 2 * 4) & 7U, 7);
	ck_assert_uint_eq(peek(run, 0x204) & 1U, 1);
	ck_assert_uint_eq(peek(run, 0x102) & 3U, 0);
	ck_assert_uint_eq(emulator_sink(run->sink)->power.state, POWER_D0);
}

START_TEST(video_on_implies_lock_d0_and_no_training)
{
	unsigned seen = 0;

	for (int seed = 0; dpsink_panel_builtin((size_t)seed); seed++) {
		struct run run = start(seed);

		for (int i = 0; i < STEPS; i++) {
			step(&run);
			if (dpsink_pins(run.sink) & DPSINK_PIN_VIDEO_ON) {
				assert_locked_and_awake(&run);
				seen++;
			}
		}
		dpsink_destroy(run.sink);
	}
	ck_assert_uint_ge(seen, SEEDS * OFTEN);
}
END_TEST

START_TEST(equal_inputs_give_equal_events_in_time_order)
{
	struct run runs[] = { start(_i), start(_i) };

	for (struct run *run = runs; run < runs + ARRAY_SIZE(runs); run++) {
		dpsink_on_event(run->sink, on_event, run);
		for (int i = 0; i < STEPS; i++)
			step(run);
		ck_assert(!run->went_back);
		ck_assert_uint_le(run->event_us, dpsink_time_us(run->sink));
		ck_assert_uint_ge(run->event_count, STEPS);
		dpsink_destroy(run->sink);
	}
	ck_assert_uint_eq(runs[0].event_hash, runs[1].event_hash);
}
END_TEST

static void assert_alike(struct run *one, struct run *other)
{
	uint8_t replies[2][DPSINK_REPLY_MAX];
	size_t size = ask(one, replies[0]);

	ck_assert(size == ask(other, replies[1]) && memcmp(replies[0], replies[1], size) == 0 &&
		  dpsink_pins(one->sink) == dpsink_pins(other->sink) &&
		  dpsink_time_us(one->sink) == dpsink_time_us(other->sink));
}

START_TEST(a_listener_and_the_checker_change_nothing)
{
	struct run alone = start(_i);
	struct run watched = start(_i);
	struct checker *checker = checker_open(watched.sink);

	dpsink_on_event(watched.sink, on_event, &watched);
	for (int i = 0; i < STEPS; i++) {
		step(&alone);
		step(&watched);
		assert_alike(&alone, &watched);
	}
	ck_assert_uint_gt(checker_count(checker, SEVERITY_ERROR), 0);
	checker_close(checker);
	dpsink_destroy(watched.sink);
	dpsink_destroy(alone.sink);
}
END_TEST

START_TEST(an_unplugged_sink_is_silent)
{
	static const enum play_step others[] = { PLAY_TRAINING, PLAY_WAIT, PLAY_SOURCE, PLAY_REPORT,
						 PLAY_FAULT };
	struct run run = start(_i);
	uint8_t reply[DPSINK_REPLY_MAX];

	for (int round = 0; round < STEPS / 20; round++) {
		for (int i = 0; i < 10; i++)
			step(&run);
		ck_assert_int_eq(dpsink_command(run.sink, "unplug"), DPSINK_OK);
		for (int i = 0; i < 10; i++) {
			struct input input = draw(&run);

			ck_assert(ask(&run, reply) == 0 && dpsink_pins(run.sink) == 0);
			play(run.sink, others[take_byte(&input) % ARRAY_SIZE(others)], &input);
		}
		ck_assert_int_eq(dpsink_command(run.sink, "plug"), DPSINK_OK);
	}
	dpsink_destroy(run.sink);
}
END_TEST

/* One twin gets a request that a rule refuses, and the other gets none. No time passes for it. */
START_TEST(a_refused_request_has_no_effect)
{
	struct run spared = start(_i);
	struct run asked = start(_i);
	unsigned seen = 0;

	for (int i = 0; i < STEPS; i++) {
		struct input input = draw(&asked);
		struct sink_command refuse = { .type = COMMAND_FAULT };
		uint8_t request[AUX_REQUEST_MAX];
		struct aux_reply reply;

		spared.random = asked.random;
		/* In D3 any request starts the wake-up, as the standard has it. */
		if (emulator_sink(asked.sink)->power.state == POWER_D0) {
			refuse.fault = fault_rule_make(i % 2 ? FAULT_NACK : FAULT_DEFER, 0);
			refuse.fault.count = 1;
			dpsink_command(asked.sink, "clear_faults");
			ck_assert(emulator_execute(asked.sink, &refuse) == DPSINK_OK);
			emulator_transact(asked.sink, request, play_take_request(&input, request),
					  &reply);
			seen += reply.size > 0;
			dpsink_command(asked.sink, "clear_faults");
			dpsink_command(spared.sink, "clear_faults");
		}
		assert_alike(&spared, &asked);
		step(&spared);
		step(&asked);
	}
	ck_assert_uint_ge(seen, OFTEN);
	dpsink_destroy(asked.sink);
	dpsink_destroy(spared.sink);
}
END_TEST

/* The capabilities, the sink's identity and the extended capabilities. Status is left out. */
static uint64_t hash_fixed_registers(const struct run *run)
{
	static const uint32_t pages[] = { 0x00000, 0x00400, 0x02200 };
	uint64_t hash = HASH_START;

	for (size_t i = 0; i < ARRAY_SIZE(pages); i++) {
		uint8_t data[32];

		sink_peek(emulator_sink(run->sink), pages[i], data, sizeof(data));
		mix(&hash, data, sizeof(data));
	}
	return hash;
}

START_TEST(capabilities_never_change)
{
	struct run run = start(_i);
	uint64_t at_start = hash_fixed_registers(&run);

	for (int i = 0; i < STEPS; i++) {
		step(&run);
		ck_assert_uint_eq(hash_fixed_registers(&run), at_start);
	}
	dpsink_destroy(run.sink);
}
END_TEST

START_TEST(no_write_changes_a_read_only_register)
{
	struct run run = start(_i);
	const struct dpcd_register *reg;
	unsigned seen = 0;

	for (size_t i = 0; (reg = dpcd_register_at(i)); i++) {
		uint32_t at = reg->address + (uint32_t)_i % reg->size;
		struct aux_reply reply;

		if (reg->access != DPCD_READ_ONLY)
			continue;
		step(&run);

		unsigned before = peek(&run, at);
		const uint8_t write[] = { (uint8_t)(0x80 | at >> 16), (uint8_t)(at >> 8),
					  (uint8_t)at, 0, (uint8_t)~before };

		emulator_transact(run.sink, write, sizeof(write), &reply);
		ck_assert_msg(peek(&run, at) == before, "%s changed", reg->name);
		seen += reply.size > 0;
	}
	ck_assert_uint_ge(seen, OFTEN);
	dpsink_destroy(run.sink);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, video_on_implies_lock_d0_and_no_training);
	tcase_add_loop_test(tests, equal_inputs_give_equal_events_in_time_order, 0, SEEDS);
	tcase_add_loop_test(tests, a_listener_and_the_checker_change_nothing, 0, SEEDS);
	tcase_add_loop_test(tests, an_unplugged_sink_is_silent, 0, SEEDS);
	tcase_add_loop_test(tests, a_refused_request_has_no_effect, 0, SEEDS);
	tcase_add_loop_test(tests, capabilities_never_change, 0, SEEDS);
	tcase_add_loop_test(tests, no_write_changes_a_read_only_register, 0, SEEDS);
}
