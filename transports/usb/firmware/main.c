/*
 * The main loop. A request comes first. Other work is done in short steps that start only while the
 * line is idle, so a step has the whole of the next request's time on the wire in which to end.
 */
#include "core/base/minmax.h"
#include "transports/usb/firmware/aux_line.h"
#include "transports/usb/firmware/default_panel.h"
#include "transports/usb/firmware/pins.h"
#include "transports/usb/firmware/usb_device.h"

#include <hardware/timer.h>
#include <hardware/watchdog.h>

#define WATCHDOG_MS 50U
/* Longer than any valid request. A line that is busy for longer is noisy, and holds up nothing. */
#define BUSY_MAX_US 300U

static struct adapter adapter;

/* Stops at the next deadline, so that a train of very short pulses cannot make a step long. */
static uint64_t next_time_us(void)
{
	return min_u64(time_us_64(), adapter.sink.deadline_us);
}

static void answer(const struct aux_line_request *request)
{
	struct aux_reply reply;

	/* What fell due while the request came in is left for the next step. */
	sink_advance(&adapter.sink, min_u64(time_us_64(), adapter.sink.deadline_us - 1));
	sink_answer(&adapter.sink, request->bytes, request->size, &reply);
	aux_line_reply(request, &reply);
	sink_conclude(&adapter.sink, request->bytes, request->size, &reply);
}

static void take_step(void)
{
	static bool is_usb_turn;

	is_usb_turn = !is_usb_turn;
	if (is_usb_turn)
		usb_device_poll();
	else
		adapter_step(&adapter, next_time_us());
	watchdog_update();
}

int main(void)
{
	uint32_t stepped_us = 0;

	watchdog_enable(WATCHDOG_MS, true);
	usb_device_init(&adapter);
	aux_line_init();
	pins_init();
	/* Last, since it raises HPD. */
	adapter_init(&adapter, default_panel(), pins_schedule, NULL);
	for (;;) {
		struct aux_line_request request;

		if (aux_line_receive(&request)) {
			answer(&request);
			stepped_us = time_us_32();
		}
		if (aux_line_is_idle() || time_us_32() - stepped_us > BUSY_MAX_US) {
			take_step();
			stepped_us = time_us_32();
		}
	}
}
