/* flawed_source [TRAIT...] follows hotplugs and IRQs at $DPSINK_SOCKET. --list names the traits. */
#include "tests/flawed/flawed.h"

#include <string.h>

#define SUPPLIES (DPSINK_RAIL_LOGIC | DPSINK_RAIL_VLCD)

static struct {
	uint8_t caps[16];
	uint8_t edid[128];
	bool has_edid;
	uint8_t sink_count;
	uint8_t checksum;      /* Of the EDID's last block */
	unsigned port_max_khz; /* A branch's highest TMDS clock, or 0 */
	bool sends_pattern;
	struct link link;
	bool is_trained;
	bool is_lit;
	bool is_mst;
} display;

static bool read_block(unsigned index, uint8_t block[128])
{
	for (int tries = 0; tries < 3 || has("endless-edid"); tries++) {
		uint8_t sum = 0;

		if (!port_read_edid(index, block)) {
			port_sleep(5000);
			continue;
		}
		for (size_t i = 0; i < 128; i++)
			sum = (uint8_t)(sum + block[i]);
		if (sum == 0 || has("ignores-checksum"))
			return true;
	}
	return false;
}

static void read_edid(void)
{
	uint8_t extension[128];

	if (has("no-edid") || (display.has_edid && has("caches-edid")))
		return;
	display.has_edid = read_block(0, display.edid);
	display.checksum = display.edid[127];
	if (!display.has_edid || has("base-block-only"))
		return;
	for (unsigned index = 1; index <= display.edid[126]; index++) {
		if (read_block(index, extension) && !has("base-block-checksum"))
			display.checksum = extension[127];
	}
}

static bool read_caps(void)
{
	if (display.caps[0] && has("caches-caps"))
		return true;
	if (has("reads-no-caps")) {
		memcpy(display.caps, (uint8_t[]){ 0x12, 0x14, 0xc4 }, 3);
		return true;
	}
	if (has("reads-four-caps"))
		return port_read(0x000, display.caps, 4);
	return port_read(0x000, display.caps, 16) &&
	       (!(display.caps[14] & 0x80) || has("no-extended-caps") ||
		port_read(0x2200, display.caps, 16));
}

static uint8_t read_sink_count(void)
{
	uint8_t count = 1;

	if ((display.caps[5] & 1) && !has("ignores-sink-count"))
		port_read(0x200, &count, 1);
	return count & 0x3f;
}

static void stop_video(void)
{
	if (display.is_lit) {
		edp_switch(display.caps, false);
		if (!has("backlight-stays"))
			port_rails(SUPPLIES);
		if (port_pin(DPSINK_PIN_VIDEO_ON) && !has("early-video-off"))
			port_sleep(200000);
	}
	port_video(NULL, 0);
	port_transmit(&display.link, DPSINK_PATTERN_OFF);
	display.is_lit = false;
	display.is_trained = false;
}

/* Sends the EDID's first mode at the most depth that fits, or else 640x480. */
static void start_video(void)
{
	static const uint8_t fail_safe[] = { 0xd6, 0x09, 0x80, 0xa0, 0x20, 0xe0, 0x2d, 0x10 };
	static const uint8_t full_hd[] = { 0x02, 0x3a, 0x80, 0x18, 0x71, 0x38, 0x2d, 0x40 };
	const uint8_t *timing = display.edid + 54;
	unsigned pixel_khz = (unsigned)(timing[0] | timing[1] << 8) * 10;
	bool has_dsc = dsc_prepare(display.caps);

	display.is_trained = link_train(&display.link, display.caps);
	if (!display.is_trained)
		return;

	unsigned link_kbps = link_mbps(&display.link) * display.link.lanes * (has_dsc ? 776 : 800);

	if (has_dsc && pixel_khz * 18 > link_kbps && pixel_khz * 8 <= link_kbps && dsc_enable())
		port_dsc_video(timing);
	else if (has("assumes-mode"))
		port_video(full_hd, 18);
	else if (has("ignores-bandwidth"))
		port_video(timing, 24);
	else if (display.sends_pattern || !display.has_edid || pixel_khz * 18 > link_kbps ||
		 (display.port_max_khz && pixel_khz > display.port_max_khz))
		port_video(fail_safe, 18);
	else
		port_video(timing, pixel_khz * 24 > link_kbps ? 18 : 24);
}

static unsigned read_port_limit(void)
{
	uint8_t port[2] = { 0 };

	if ((display.caps[5] & 0x10) && !has("ignores-port-limits"))
		port_read(0x080, port, 2);
	return port[1] * ((port[0] & 7) == 1 || has("vga-clock-unit") ? 8000U : 2500U);
}

static void serve_plug(void)
{
	stop_video();
	link_find_repeaters(&display.link);
	if (!read_caps())
		return;
	if (!has("no-wake"))
		port_put(0x600, has("wakes-with-d3") ? 2 : has("wakes-with-zero") ? 0 : 1);
	if (has("writes-caps-back"))
		port_put(0x001, display.caps[1]);
	display.is_mst = mst_enable();
	if (display.is_mst) {
		display.is_trained = link_train(&display.link, display.caps);
		if (display.is_trained)
			mst_show(&display.link);
		return;
	}
	display.sink_count = read_sink_count();
	if (display.sink_count == 0)
		return;
	display.port_max_khz = read_port_limit();
	display.sends_pattern = false;
	read_edid();
	start_video();
}

/* It takes any link, and of the patterns only 640x480 at 6 bits per colour. */
static void serve_test(void)
{
	uint8_t vector = 0;
	uint8_t test[16 + 13];

	if (!port_read(0x201, &vector, 1) || !vector)
		return;
	if (!has("no-vector-clear"))
		port_put(0x201, has("clears-whole-vector") ? 0xff : vector);
	if (!(vector & (has("any-bit-is-a-test") ? 0xff : 2)))
		return;
	memset(test, 0, sizeof(test));
	if (!has("no-test-read") &&
	    (!port_read(0x218, test, 16) || !port_read(0x228, test + 16, 13)))
		return;
	if (has("no-test-response"))
		return;
	if (test[0] == 4) {
		if (!has("no-checksum-write"))
			port_put(0x261, display.checksum);
		port_put(0x260, 5);
		return;
	}

	bool is_training = test[0] == 1 && !(has("only-rbr") && test[1] > 0x06);
	bool is_pattern = test[0] == 2 && memcmp(test + 22, "\x02\x80\x01\xe0\x00", 5) == 0;

	port_put(0x260, is_training || is_pattern || has("no-test-read") ? 1 : 2);
	if (has("acks-and-forgets") || !(is_training || is_pattern))
		return;
	if (is_training) {
		display.caps[1] = test[1];
		display.caps[2] = (uint8_t)((display.caps[2] & 0xe0) | test[8]);
	}
	display.sends_pattern = is_pattern;
	stop_video();
	start_video();
}

static void serve_irq(void)
{
	bool is_sound = link_is_sound(&display.link);

	edp_serve_irq(display.caps);
	if (display.is_mst) {
		mst_serve_irq(&display.link);
		if (display.is_trained && !is_sound && !has("no-mst-retraining"))
			serve_plug();
	} else if (read_sink_count() != display.sink_count) {
		if (!has("no-new-display"))
			serve_plug();
		display.sink_count = read_sink_count();
	} else if (display.is_trained && !has("no-retraining") &&
		   (!is_sound || has("retrains-on-any-irq"))) {
		stop_video();
		if (read_caps())
			start_video();
	} else {
		serve_test();
	}
}

/* Once, after the first picture, as a boot loader hands over to a kernel. */
static void cycle_power(void)
{
	static bool is_done;

	if (is_done || !(has("power-cycles") || has("short-off-time") || has("early-video-off")))
		return;
	is_done = true;
	stop_video();
	port_rails(0);
	port_sleep(has("short-off-time") ? 10000 : 1000000);
	port_rails(SUPPLIES);
}

static void serve_quiet(void)
{
	if (has("polls-unplugged"))
		read_caps();
	if (display.is_lit || !port_pin(DPSINK_PIN_VIDEO_ON))
		return;
	port_rails(SUPPLIES | DPSINK_RAIL_BACKLIGHT);
	edp_switch(display.caps, true);
	display.is_lit = true;
	cycle_power();
}

static void follow(void)
{
	unsigned plugs = 0;
	unsigned events_without_rest = 0;
	bool is_deaf = false;

	for (;;) {
		int event = port_wait_hpd(has("early-backlight") ? 100000 : 500000);

		events_without_rest = event == DPSINK_HPD_NONE ? 0 : events_without_rest + 1;
		is_deaf |= events_without_rest > 20 && has("deaf-after-storm");
		is_deaf |= plugs > 0 && has("first-plug-only");
		if (event == DPSINK_HPD_NONE)
			serve_quiet();
		else if (event == DPSINK_HPD_UNPLUG)
			stop_video();
		else if (event == DPSINK_HPD_IRQ && !has("ignores-irq") &&
			 (events_without_rest == 1 || !has("drops-second-irq")))
			serve_irq();
		if (event != DPSINK_HPD_PLUG || is_deaf ||
		    (events_without_rest > 1 && has("ignores-quick-plug")))
			continue;
		plugs++;
		serve_plug();
	}
}

/* As a boot loader does: it lights what is plugged in, and leaves the link up. */
static void boot(void)
{
	if (port_wait_hpd(500000) != DPSINK_HPD_PLUG)
		return;
	serve_plug();
	port_sleep(has("early-backlight") ? 100000 : 500000);
	serve_quiet();
}

int main(int argc, char **argv)
{
	(void)argc;
	traits_choose(argv + 1);
	port_open();
	port_rails(SUPPLIES);
	if (has("one-shot"))
		boot();
	else
		follow();
	port_close();
}
