#include "core/judge/scenario/traits.h"

#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/base/text.h"
#include "core/model/caps.h"
#include "dpcd/line.h"
#include "dpcd/registers_branch.h"
#include "dpcd/registers_edp.h"

#include <string.h>
#include <strings.h>

#define REPEATERS_REVISION 0x14U

/* clang-format off */
static const struct feature features[FEATURE_COUNT] = {
	[FEATURE_IRQ] = { "irq", "Serves IRQ_HPD" },
	[FEATURE_HOTPLUG] = { "hotplug", "Starts again when the sink is plugged in anew" },
	[FEATURE_EDID] = { "edid", "Reads the EDID, and takes its mode from there", "an EDID" },
	[FEATURE_FALLBACK] = { "fallback", "Tries a lower rate or fewer lanes when training fails" },
	[FEATURE_AUX_RETRIES] = { "aux-retries", "Repeats an AUX request that was deferred, cut short or not answered" },
	[FEATURE_POWER] = { "power", "Wakes a sleeping sink through SET_POWER" },
	[FEATURE_TEST_REQUESTS] = { "test-requests", "Answers automated test requests",
		.rests_on = FEATURE_BIT(FEATURE_IRQ) },
	[FEATURE_REPEATERS] = { "repeaters", "Knows of repeaters (LTTPRs)",
		"room for repeaters, which takes DPCD 1.4 and a cable" },
	[FEATURE_EXTENDED_CAPS] = { "extended-caps", "Reads the capabilities at 02200h",
		"extended capabilities", DPCD_TRAINING_AUX_RD_INTERVAL, EXTENDED_RECEIVER_CAP_PRESENT },
	[FEATURE_TPS3] = { "tps3", "Sends TPS3", "TPS3", DPCD_MAX_LANE_COUNT, TPS3_SUPPORTED },
	[FEATURE_TPS4] = { "tps4", "Sends TPS4", "TPS4", DPCD_MAX_DOWNSPREAD, TPS4_SUPPORTED },
	[FEATURE_UHBR] = { "uhbr", "Trains with 128b/132b",
		"128b/132b", DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B },
	[FEATURE_DSC] = { "dsc", "Compresses video with DSC",
		"a DSC decoder", DPCD_DSC_SUPPORT, DSC_DECOMPRESSION_SUPPORTED },
	[FEATURE_BRANCH] = { "branch", "Heeds a branch's SINK_COUNT and the limits of its port",
		"a branch's downstream port", DPCD_DOWNSTREAMPORT_PRESENT, DWN_STRM_PORT_PRESENT },
	[FEATURE_MST] = { "mst", "Drives an MST hub", "MST", DPCD_MSTM_CAP, MST_CAP },
	[FEATURE_EDP] = { "edp", "Drives an eDP panel", "eDP", DPCD_EDP_CONFIGURATION_CAP, UINT8_MAX },
	[FEATURE_BACKLIGHT] = { "backlight", "Controls an eDP backlight over AUX",
		"backlight control over AUX", DPCD_EDP_GENERAL_CAP_1, TCON_BACKLIGHT_ADJUSTMENT_CAP,
		FEATURE_BIT(FEATURE_EDP) },
	[FEATURE_PSR] = { "psr", "Uses panel self refresh",
		"self refresh", DPCD_PSR_SUPPORT, UINT8_MAX, FEATURE_BIT(FEATURE_EDP) },
};
/* clang-format on */

const struct feature *feature_at(size_t index)
{
	return index < FEATURE_COUNT ? &features[index] : NULL;
}

int feature_find(const char *name, size_t length)
{
	char known[256];
	struct line line = line_open(known, sizeof(known));

	for (int i = 0; i < FEATURE_COUNT; i++) {
		if (strlen(features[i].name) == length &&
		    strncasecmp(features[i].name, name, length) == 0)
			return i;
		line_add(&line, i ? ", " : "");
		line_add(&line, features[i].name);
	}
	return fail(DPSINK_ERROR_INPUT, "unknown feature \"%.*s\"; the features are %s",
		    (int)(length < VALUE_TEXT_MAX ? length : VALUE_TEXT_MAX), name, known);
}

uint32_t features_of_panel(const struct sink_config *config)
{
	const struct dpcd_store *dpcd = &config->dpcd;
	uint32_t has = 0;

	for (unsigned i = 0; i < FEATURE_COUNT; i++) {
		const struct feature *feature = &features[i];
		unsigned value = feature->address < RECEIVER_CAP_SIZE
					 ? caps_get(dpcd, feature->address, feature->mask)
					 : dpcd_store_get(dpcd, feature->address) & feature->mask;

		if (value || !feature->in_panel)
			has |= FEATURE_BIT(i);
	}
	if (config->edid_size)
		has |= FEATURE_BIT(FEATURE_EDID);
	if (dpcd_store_get(dpcd, DPCD_REPEATER_COUNT) ||
	    (caps_get(dpcd, DPCD_REV, UINT8_MAX) >= REPEATERS_REVISION &&
	     !(has & FEATURE_BIT(FEATURE_EDP))))
		has |= FEATURE_BIT(FEATURE_REPEATERS);
	return has;
}

int source_traits_add_lacks(struct source_traits *traits, const char *names)
{
	uint32_t lacks = traits->lacks;

	for (const char *rest = names;; rest++) {
		size_t span = strcspn(rest, ",");
		size_t length = span;
		const char *name = text_trim(rest, &length);
		int index = feature_find(name, length);

		if (index < 0)
			return index;
		lacks |= FEATURE_BIT(index);
		rest += span;
		if (!*rest)
			break;
	}
	traits->lacks = lacks;
	return DPSINK_OK;
}

static bool is_rate(uint32_t mbps)
{
	return (mbps >= LINK_RATE_RBR * LINK_RATE_UNIT_MBPS &&
		mbps <= LINK_RATE_HBR3 * LINK_RATE_UNIT_MBPS) ||
	       mbps == dpcd_uhbr_rate_mbps(LINK_BW_UHBR10) ||
	       mbps == dpcd_uhbr_rate_mbps(LINK_BW_UHBR13_5) ||
	       mbps == dpcd_uhbr_rate_mbps(LINK_BW_UHBR20);
}

int source_traits_set_rate(struct source_traits *traits, const char *text)
{
	uint32_t mbps = 0;

	if (parse_rate(text, &mbps) < 0 || !is_rate(mbps))
		return fail(DPSINK_ERROR_INPUT,
			    "\"%.64s\" is no link rate; use rbr, hbr, hbr2, hbr3, uhbr10, "
			    "uhbr13.5, uhbr20, or 1620 to 8100 Mbit/s",
			    text);
	traits->max_rate_mbps = mbps;
	return DPSINK_OK;
}

int source_traits_set_lanes(struct source_traits *traits, const char *text)
{
	uint32_t lanes = 0;

	if (parse_number(text, 1, LANES_MAX, &lanes) < 0 || !dpcd_lane_count_is_legal(lanes))
		return fail(DPSINK_ERROR_INPUT, "a link has 1, 2 or 4 lanes, not \"%.64s\"", text);
	traits->max_lanes = lanes;
	return DPSINK_OK;
}

int source_traits_check(const struct source_traits *traits)
{
	char rate[VALUE_TEXT_MAX];

	if (traits->lacks & FEATURE_BIT(FEATURE_UHBR) &&
	    traits->max_rate_mbps >= dpcd_uhbr_rate_mbps(LINK_BW_UHBR10))
		return fail(DPSINK_ERROR_INPUT,
			    "a source that lacks uhbr cannot have %s as its highest rate",
			    format_rate(traits->max_rate_mbps, rate));
	return DPSINK_OK;
}

uint32_t source_traits_lacks(const struct source_traits *traits)
{
	uint32_t lacks = traits->lacks;

	if (traits->is_one_shot)
		lacks |= FEATURE_BIT(FEATURE_IRQ);
	if (traits->max_rate_mbps && traits->max_rate_mbps < dpcd_uhbr_rate_mbps(LINK_BW_UHBR10))
		lacks |= FEATURE_BIT(FEATURE_UHBR);
	for (unsigned i = 0; i < FEATURE_COUNT; i++)
		lacks |= lacks & features[i].rests_on ? FEATURE_BIT(i) : 0;
	return lacks;
}
