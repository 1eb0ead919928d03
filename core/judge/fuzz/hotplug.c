/* HPD edges and IRQs. Their triggers, in plan.c, make the moments awkward. */
#include "core/judge/fuzz/family.h"
#include "dpcd/registers_branch.h"

#define DPCD_PHY_TEST_PATTERN 0x00248U

/* Around the limits of a glitch, an IRQ and an unplug. */
static const uint32_t widths_us[] = { 750, 1, 249, 250, 500, 1000, 2000, 2001, 100000 };

void make_irq(struct planner *planner)
{
	planner->action->what = "An IRQ comes for no reason";
	add_irq(planner, DRAW(planner, widths_us));
}

static void request_test(struct planner *planner)
{
	static const uint8_t tests[] = { 0x01, 0x01, 0x02, 0x04, 0x08, 0x08, 0x00, 0xff };
	static const uint8_t rates[] = { 0x06, 0x0a, 0x14, 0x1e, 0x00, 0x01, 0x07, 0xff };
	static const uint8_t lane_counts[] = { 1, 2, 4, 4, 0, 3, 8, 0xff };
	/* TEST_REQUEST, TEST_LINK_RATE, and from 00220h TEST_LANE_COUNT and TEST_PATTERN. */
	uint8_t test[10] = { DRAW(planner, tests) };

	test[1] = DRAW(planner, rates);
	test[8] = DRAW(planner, lane_counts);
	test[9] = (uint8_t)draw_below(planner, 8);
	planner->action->what = "The sink asks for a compliance test";
	add_poke(planner, DPCD_TEST_REQUEST, test, sizeof(test));
	add_poke(planner, DPCD_PHY_TEST_PATTERN, &test[9], 1);
	add_poke(planner, DPCD_DEVICE_SERVICE_IRQ_VECTOR, &(uint8_t){ AUTOMATED_TEST_REQUEST }, 1);
}

static void request_pattern(struct planner *planner)
{
	/* A ramp of 640x480 at 59.94 Hz and 8 bits per colour. */
	/* clang-format off */
	static const uint8_t sound[TEST_BLOCK_SIZE] = {
		TEST_VIDEO_PATTERN, [IN_TEST_BLOCK(DPCD_TEST_PATTERN)] = 1,
		0x03, 0x20, 0x02, 0x0d, 0x00, 0x90, 0x00, 0x23, 0x80, 0x60, 0x80, 0x02,
		0x02, 0x80, 0x01, 0xe0, 0x20, 0x01, 60,
	};
	/* clang-format on */
	const uint32_t first = IN_TEST_BLOCK(DPCD_TEST_PATTERN);
	uint8_t *block = add_poke(planner, DPCD_TEST_REQUEST, sound, sizeof(sound));
	uint32_t at = first + draw_below(planner, TEST_BLOCK_SIZE - first);

	block[at] = draw_value(planner, block[at]);
	planner->action->what = "The sink asks for a test pattern with an odd timing";
	add_poke(planner, DPCD_DEVICE_SERVICE_IRQ_VECTOR, &(uint8_t){ AUTOMATED_TEST_REQUEST }, 1);
}

static void request_service(struct planner *planner)
{
	static const uint32_t vectors[] = { DPCD_DEVICE_SERVICE_IRQ_VECTOR,
					    DPCD_DEVICE_SERVICE_IRQ_VECTOR,
					    DPCD_LINK_SERVICE_IRQ_VECTOR_ESI0,
					    DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI1 };
	static const uint8_t causes[] = { 0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0xff };
	uint32_t vector = DRAW(planner, vectors);
	uint8_t cause = DRAW(planner, causes);

	planner->action->what = "The sink asks for service";
	add_poke(planner, vector, &cause, 1);
	if (!draw_one_in(planner, 3))
		return;
	planner->action->how = "the request never clears";
	add_fault(planner, ON_NATIVE_READ, (struct range){ vector, vector }, FAULT_FILL, cause)
		->after = 1U << MILESTONE_IRQ;
	if (vector == DPCD_DEVICE_SERVICE_IRQ_VECTOR)
		add_fault(planner, ON_NATIVE_READ,
			  (struct range){ DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0,
					  DPCD_DEVICE_SERVICE_IRQ_VECTOR_ESI0 },
			  FAULT_FILL, cause)
			->after = 1U << MILESTONE_IRQ;
}

static void change_sink_count(struct planner *planner)
{
	static const uint8_t counts[] = { 0x00, 0x00, 0x02, 0x3f, 0x40, 0x80, 0xbf, 0xff };

	planner->action->what = "The count of sinks changes";
	add_poke(planner, DPCD_SINK_COUNT, &DRAW(planner, counts), 1);
}

static void move_display(struct planner *planner)
{
	/* A hub's ports are others. */
	if (planner->panel->dpcd.bytes[DPCD_MSTM_CAP] & MST_CAP) {
		change_sink_count(planner);
		return;
	}

	uint8_t present = DWN_STRM_PORT_PRESENT | DETAILED_CAP_INFO_AVAILABLE;
	uint8_t port[3] = { (uint8_t)draw_below(planner, DS_PORT_HPD * 2) };
	uint8_t count = (uint8_t)draw_below(planner, 3);
	bool returns = draw_one_in(planner, 2);

	port[1] = draw_byte(planner);
	port[2] = draw_byte(planner);
	planner->action->what = "The sink becomes a branch, and its display leaves";
	planner->action->how = returns ? "it comes back at once" : NULL;
	add_poke(planner, DPCD_DOWNSTREAMPORT_PRESENT, &present, 1);
	add_poke(planner, DPCD_DOWN_STREAM_PORT_COUNT, &count, 1);
	add_poke(planner, DPCD_DOWNSTREAM_PORT_0, port, sizeof(port));
	add_step(planner, COMMAND_UNPLUG_PORT)->port = 0;
	if (returns)
		add_step(planner, COMMAND_PLUG_PORT)->port = 0;
}

void make_service_request(struct planner *planner)
{
	static action_planner *const requests[] = { request_service, request_service,
						    request_test,    change_sink_count,
						    request_service, move_display,
						    request_pattern, change_sink_count };

	DRAW(planner, requests)(planner);
	add_irq(planner, IRQ_WIDTH_US);
}

void make_pulses(struct planner *planner)
{
	static const uint8_t repeats[] = { 1, 2, 5, 20 };
	struct hpd_train *train = &add_step(planner, COMMAND_HPD)->hpd;

	planner->action->what = "HPD bounces";
	train->count = draw_one_in(planner, 4) ? 4 : 2;
	train->repeat = DRAW(planner, repeats);
	for (size_t i = 0; i < train->count; i++)
		train->times_us[i] = DRAW(planner, widths_us);
}

void make_replug(struct planner *planner)
{
	static const uint32_t lows_us[] = { 100000, 2001, 5000, 100, 750, 500000 };
	uint32_t low_us = DRAW(planner, lows_us);
	uint32_t way = draw_below(planner, 4);

	if (way == 3) {
		planner->action->what = "The cable is pulled out";
		add_step(planner, COMMAND_UNPLUG);
		return;
	}
	planner->action->what = "The sink restarts, with HPD low for a while";
	add_replug(planner, low_us);
	if (way == 0)
		return;

	struct fault_rule *rule = add_fault(
		planner, FAULT_ANY_KIND, (struct range){ 0, DPCD_ADDRESS_MAX }, FAULT_SILENCE, 0);

	planner->action->how = way == 1 ? "AUX is silent for as long" : "AUX is silent for longer";
	rule->after = 1U << MILESTONE_UNPLUG;
	rule->for_us = way == 1 ? low_us : low_us + 10000;
}
