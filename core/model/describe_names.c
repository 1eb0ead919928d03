/* The names of states and quantities, the same in every output. */
#include "core/base/array.h"
#include "core/model/describe.h"

#define NAME_IN(names, value) ((value) < ARRAY_SIZE(names) ? (names)[value] : "unknown")

const char *milestone_name(unsigned milestone)
{
	static const char *const names[MILESTONE_COUNT] = {
		[MILESTONE_PLUG] = "plug",
		[MILESTONE_UNPLUG] = "unplug",
		[MILESTONE_IRQ] = "irq",
		[MILESTONE_SLEEP] = "sleep",
		[MILESTONE_WAKE] = "wake",
		[MILESTONE_TRAINING] = "training",
		[MILESTONE_EQUALISING] = "equalising",
		[MILESTONE_TRAINED] = "trained",
		[MILESTONE_LINK_LOST] = "link-lost",
		[MILESTONE_VIDEO_ON] = "video-on",
		[MILESTONE_VIDEO_OFF] = "video-off",
		[MILESTONE_DISPLAY_PLUG] = "display-plug",
		[MILESTONE_DISPLAY_UNPLUG] = "display-unplug",
		[MILESTONE_TEST_REQUEST] = "test-request",
		[MILESTONE_TEST_ACK] = "test-ack",
		[MILESTONE_TEST_NAK] = "test-nak",
	};

	return NAME_IN(names, milestone);
}

const char *power_state_name(unsigned power)
{
	static const char *const names[] = {
		[POWER_OFF] = "off",
		[POWER_D0] = "D0",
		[POWER_D3] = "D3",
		[POWER_D3_AUX_ON] = "D3-aux-on",
	};

	return NAME_IN(names, power);
}

const char *video_verdict_name(unsigned verdict)
{
	static const char *const names[VIDEO_VERDICT_COUNT] = {
		[VIDEO_NONE] = "none",
		[VIDEO_VALID] = "valid",
		[VIDEO_NO_LINK] = "no-link",
		[VIDEO_EXCEEDS_LINK] = "exceeds-link",
		[VIDEO_BAD_TIMING] = "bad-timing",
		[VIDEO_FAIL_SAFE] = "fail-safe",
		[VIDEO_DSC_OFF] = "dsc-off",
		[VIDEO_DSC_NO_FEC] = "dsc-no-fec",
		[VIDEO_DSC_UNSUPPORTED] = "dsc-unsupported",
		[VIDEO_NO_DISPLAY] = "no-display",
		[VIDEO_NO_PAYLOAD] = "no-payload",
		[VIDEO_EXCEEDS_PAYLOAD] = "exceeds-payload",
		[VIDEO_EXCEEDS_PORT] = "exceeds-port",
	};

	return NAME_IN(names, verdict);
}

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
