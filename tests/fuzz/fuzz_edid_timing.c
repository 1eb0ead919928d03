/* Walks the timings of any bytes as an EDID, as the sink does to judge video. */
#include "edid/timing.h"
#include "tests/fuzz/support/fuzz.h"

static bool go_on(void *user, const struct video_timing *timing)
{
	(void)user;
	fuzz_require(timing->h_active <= timing->h_total && timing->v_active <= timing->v_total,
		     "a listed timing's picture fits its frame");
	return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct video_timing full_hd = { 148500, 1920, 2200, 1080, 1125 };

	edid_visit_timings(data, size, go_on, NULL);
	edid_visit_420_timings(data, size, go_on, NULL);
	edid_range_has(data, size, &full_hd);
	edid_refresh_range_has(data, size, &full_hd);
	return 0;
}
