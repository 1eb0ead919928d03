/* The names of states and quantities, the same in every output. */
#include "core/base/array.h"
#include "core/model/describe.h"

const char *pattern_name(unsigned pattern)
{
	static const char *const names[] = {
		[DPSINK_PATTERN_OFF] = "off",     [DPSINK_PATTERN_TPS1] = "TPS1",
		[DPSINK_PATTERN_TPS2] = "TPS2",   [DPSINK_PATTERN_TPS3] = "TPS3",
		[DPSINK_PATTERN_TPS4] = "TPS4",   [DPSINK_PATTERN_IDLE] = "idle",
		[DPSINK_PATTERN_VIDEO] = "video", [LINK_PATTERN_CDS] = "CDS",
	};

	return NAME_IN(names, pattern);
}

const char *link_rate_name(uint32_t rate_mbps)
{
	static const struct {
		uint32_t mbps;
		const char *name;
	} rates[] = {
		{ 1620, "RBR" },     { 2700, "HBR" },       { 5400, "HBR2" },    { 8100, "HBR3" },
		{ 10000, "UHBR10" }, { 13500, "UHBR13.5" }, { 20000, "UHBR20" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		if (rates[i].mbps == rate_mbps)
			return rates[i].name;
	}
	return NULL;
}

void describe_rate(struct line *line, uint32_t rate_mbps)
{
	const char *name = link_rate_name(rate_mbps);

	if (name) {
		line_add(line, name);
		line_add(line, " (");
	}
	line_add_thousandths(line, rate_mbps);
	line_add(line, name ? " Gbit/s)" : " Gbit/s");
}

void describe_duration(struct line *line, uint64_t duration_us)
{
	if (duration_us < 1000) {
		line_add_number(line, duration_us);
		line_add(line, " us");
	} else if (duration_us < 1000000) {
		line_add_thousandths(line, duration_us);
		line_add(line, " ms");
	} else {
		line_add_thousandths(line, duration_us / 1000);
		line_add(line, " s");
	}
}
