/*
 * For test_timing.py. It reads a raw EDID from standard input, and prints what a monitor with that
 * EDID and Adaptive-Sync turned on makes of each argument: a timing as list_timings prints it.
 */
#include "core/model/event_fields.h"
#include "core/sink/display/display.h"

#include <stdio.h>
#include <stdlib.h>

static uint16_t next_size(char **text)
{
	return (uint16_t)strtoul(*text, text, 10);
}

int main(int argc, char **argv)
{
	static uint8_t bytes[EDID_SIZE_MAX];
	struct eeprom edid = { .bytes = bytes,
			       .size = (uint32_t)fread(bytes, 1, sizeof(bytes), stdin) };
	struct display display = { &(struct timing_limits){ 0 }, &edid,
				   .offers_adaptive_sync = true, .adaptive_sync_is_on = true };

	for (int i = 1; i < argc; i++) {
		struct video_timing timing;
		char *text = argv[i];

		timing.h_active = next_size(&text);
		timing.v_active = next_size(&text);
		timing.pixel_khz = (uint32_t)strtoul(text, &text, 10);
		timing.h_total = next_size(&text);
		timing.v_total = next_size(&text);
		puts(video_verdict_name(display_verdict(&display, &timing)));
	}
	return 0;
}
