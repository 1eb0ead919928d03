#include "core/emulator/profile/adapt.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"
#include "core/model/caps.h"
#include "dpcd/registers_branch.h"
#include "dpcd/registers_edp.h"

#include <string.h>
#include <strings.h>

#define BITS_PER_PIXEL 24U
#define REPEATERS_SIZE (DPCD_REPEATER_BLOCKS_END + 1 - DPCD_REPEATER_REV)

/* The bits that a setting stands for. A key that ends in a dot is a whole section. */
static const struct {
	const char *key;
	uint32_t address, size;
	uint8_t mask;
} owned_bits[] = {
	{ "link.revision", DPCD_REV, 1, 0xff },
	{ "link.max-rate", DPCD_MAX_LINK_RATE, 1, 0xff },
	{ "link.lanes", DPCD_MAX_LANE_COUNT, 1, LANE_COUNT_MASK },
	{ "link.enhanced-framing", DPCD_MAX_LANE_COUNT, 1, ENHANCED_FRAME_CAP },
	{ "link.patterns", DPCD_MAX_LANE_COUNT, 1, TPS3_SUPPORTED },
	{ "link.patterns", DPCD_MAX_DOWNSPREAD, 1, TPS4_SUPPORTED },
	{ "link.downspread", DPCD_MAX_DOWNSPREAD, 1, MAX_DOWNSPREAD_0_5 },
	{ "link.no-aux-handshake", DPCD_MAX_DOWNSPREAD, 1, NO_AUX_HANDSHAKE_LINK_TRAINING },
	{ "link.read-interval", DPCD_TRAINING_AUX_RD_INTERVAL, 1, 0x7f },
	{ "link.extended-caps", DPCD_TRAINING_AUX_RD_INTERVAL, 1, EXTENDED_RECEIVER_CAP_PRESENT },
	{ "link.sink-count", DPCD_SINK_COUNT, 1, 0xff },
	{ "link.sink-count", DPCD_SINK_COUNT_ESI, 1, 0xff },
	{ "link.uhbr-rates", DPCD_MAIN_LINK_CHANNEL_CODING, 1, CODING_128B132B },
	{ "link.uhbr-rates", DPCD_128B132B_SUPPORTED_LINK_RATES, 1, 0xff },
	{ "link.uhbr-read-interval", DPCD_128B132B_TRAINING_AUX_RD_INTERVAL, 1, 0xff },
	{ "link.fec", DPCD_FEC_CAPABILITY, 1, FEC_CAPABLE },
	{ "link.dsc", DPCD_DSC_SUPPORT, DSC_CAP_SIZE, 0xff },
	{ "branch.", DPCD_DOWNSTREAMPORT_PRESENT, 1, 0xff },
	{ "branch.", DPCD_DOWN_STREAM_PORT_COUNT, 1, DWN_STRM_PORT_COUNT_MASK },
	{ "branch.", DPCD_DOWNSTREAM_PORT_0, DS_PORT_CAPS_SIZE, 0xff },
	{ "mst.ports", DPCD_MSTM_CAP, 1, MST_CAP },
	{ "mst.ports", DPCD_DOWN_STREAM_PORT_COUNT, 1, DWN_STRM_PORT_COUNT_MASK },
	{ "repeaters.count", DPCD_REPEATER_REV, REPEATERS_SIZE, 0xff },
	{ "repeaters.max-rate", DPCD_REPEATER_MAX_LINK_RATE, 1, 0xff },
	{ "repeaters.lanes", DPCD_REPEATER_MAX_LANE_COUNT, 1, 0xff },
	{ "repeaters.wake-timeout", DPCD_REPEATER_EXTENDED_WAIT_TIMEOUT, 1, 0xff },
	{ "repeaters.uhbr-rates", DPCD_REPEATER_REV, 1, 0xff },
	{ "repeaters.uhbr-rates", DPCD_REPEATER_CODING, 2, 0xff },
	{ "edp.revision", DPCD_EDP_REV, 1, 0xff },
	{ "edp.rates", DPCD_SUPPORTED_LINK_RATES, DPCD_RATE_TABLE_SIZE, 0xff },
	{ "edp.backlight", DPCD_EDP_GENERAL_CAP_1, 1, 0x07 },
	{ "edp.brightness-bits", DPCD_EDP_BACKLIGHT_ADJUSTMENT_CAP, 1, 0xff },
	{ "edp.brightness-bits", DPCD_EDP_PWMGEN_BIT_COUNT, 3, 0xff },
	{ "edp.psr", DPCD_PSR_SUPPORT, 1, 0xff },
	{ "edp.psr-exit-training", DPCD_PSR_CAPS, 1, PSR_NO_TRAIN_ON_EXIT },
};

static const uint8_t uhbr_bits[] = { LINK_BW_UHBR10, LINK_BW_UHBR13_5, LINK_BW_UHBR20 };

static uint32_t table_rate_mbps(const struct dpcd_store *dpcd, unsigned index)
{
	return index < SUPPORTED_LINK_RATES_MAX
		       ? dpcd_table_rate_mbps(dpcd->bytes + DPCD_SUPPORTED_LINK_RATES, index)
		       : 0;
}

static bool take_first(void *user, const struct video_timing *timing)
{
	*(uint32_t *)user = timing->pixel_khz;
	return true;
}

static bool is_sound(const struct channel *channel)
{
	const uint32_t flaws[] = { channel->dead_lanes, channel->unequalised_lanes,
				   channel->failing_patterns, channel->failing_rates.mbps[0],
				   channel->unequalised_rates.mbps[0] };

	for (size_t i = 0; i < ARRAY_SIZE(flaws); i++) {
		if (flaws[i] && flaws[i] != CHANNEL_INHERITED)
			return false;
	}
	return true;
}

static void add_lanes(uint32_t *mask, uint32_t more)
{
	if (more && more != CHANNEL_INHERITED)
		*mask = *mask == CHANNEL_INHERITED ? more : *mask | more;
}

static uint32_t count_good_lanes(const struct channel *channel, uint32_t lanes)
{
	uint32_t bad = 0;

	add_lanes(&bad, channel->dead_lanes);
	add_lanes(&bad, channel->unequalised_lanes);
	while (bad & ((1U << lanes) - 1))
		lanes /= 2;
	return lanes;
}

static bool has_drive(const struct channel *channel)
{
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		if (channel->swing[lane] > channel->steering.max_swing[lane] ||
		    channel->pre_emphasis[lane] > channel->steering.max_pre_emphasis[lane])
			return false;
	}
	return true;
}

struct panel_offer panel_offer_of(const struct dpsink_panel *panel)
{
	const struct sink_config *config = &panel->config;
	const struct dpcd_store *dpcd = &config->dpcd;
	uint32_t pixel_khz = panel->values.mode.h.active ? panel_mode(panel).pixel_khz : 0;
	struct panel_offer offer = {
		.revision = caps_get(dpcd, DPCD_REV, UINT8_MAX),
		.lanes = caps_get(dpcd, DPCD_MAX_LANE_COUNT, LANE_COUNT_MASK),
		.rate_mbps = caps_get(dpcd, DPCD_MAX_LINK_RATE, UINT8_MAX) * LINK_RATE_UNIT_MBPS,
		.has_drive = has_drive(&config->settings.channel),
		.is_sound = is_sound(&config->settings.channel),
	};

	offer.good_lanes = count_good_lanes(&config->settings.channel, offer.lanes);
	for (unsigned i = 0; i < REPEATERS_MAX; i++) {
		const struct channel *hop = &config->settings.repeater_channels[i];

		offer.is_sound &= is_sound(hop);
		offer.good_lanes = count_good_lanes(hop, offer.good_lanes);
	}
	for (unsigned i = 0; table_rate_mbps(dpcd, i); i++) {
		if (table_rate_mbps(dpcd, i) > offer.rate_mbps)
			offer.rate_mbps = table_rate_mbps(dpcd, i);
	}
	if (caps_get(dpcd, DPCD_MAIN_LINK_CHANNEL_CODING, CODING_128B132B))
		offer.uhbr_rates = dpcd_store_get(dpcd, DPCD_128B132B_SUPPORTED_LINK_RATES);
	offer.top_mbps = offer.rate_mbps;
	for (size_t i = 0; i < ARRAY_SIZE(uhbr_bits); i++) {
		if (offer.uhbr_rates & uhbr_bits[i])
			offer.top_mbps = dpcd_uhbr_rate_mbps(uhbr_bits[i]);
	}
	if (panel_serves_given_edid(panel))
		(void)edid_visit_timings(config->edid, config->edid_size, take_first, &pixel_khz);
	offer.mode_mbps = (uint32_t)((uint64_t)pixel_khz * BITS_PER_PIXEL / 1000);
	return offer;
}

static uint32_t link_payload_mbps(uint32_t lanes, uint32_t rate_mbps)
{
	return lanes * rate_mbps * (rate_mbps < dpcd_uhbr_rate_mbps(LINK_BW_UHBR10) ? 800 : 967) /
	       1000;
}

static bool stands_for(const char *row_key, const char *key)
{
	size_t length = strlen(row_key);

	return strncasecmp(row_key, key, row_key[length - 1] == '.' ? length : length + 1) == 0;
}

static void patch(struct overlay *overlay, uint32_t address, uint8_t mask, uint8_t value)
{
	uint8_t old = dpcd_store_get(&overlay->values, address);

	if (dpcd_store_get(&overlay->given, address))
		dpcd_store_set(&overlay->values, address,
			       (uint8_t)((old & ~mask) | (value & mask)));
}

/* A copy whose registers come from its settings alone, with the true capabilities at 00000h. */
static struct dpsink_panel *without_overlay(const struct dpsink_panel *panel)
{
	struct dpsink_panel *bare = panel_copy(panel);

	if (!bare)
		return NULL;
	dpcd_store_clear(&bare->overlay.given);
	bare->values.link.extended_caps = false;
	if (panel_compile_dpcd(bare) < 0) {
		dpsink_panel_free(bare);
		return NULL;
	}
	if (panel->values.link.extended_caps)
		bare->config.dpcd.bytes[DPCD_TRAINING_AUX_RD_INTERVAL] |=
			EXTENDED_RECEIVER_CAP_PRESENT;
	return bare;
}

int panel_override(struct dpsink_panel *panel, const char *key, const char *value)
{
	int result = settings_apply(panel, &(struct assignment){ key, value, "" });
	struct dpsink_panel *bare = NULL;

	for (size_t i = 0; result == DPSINK_OK && i < ARRAY_SIZE(owned_bits); i++) {
		uint32_t first = owned_bits[i].address;

		if (!stands_for(owned_bits[i].key, key))
			continue;
		bare = bare ? bare : without_overlay(panel);
		if (!bare)
			return DPSINK_ERROR_INPUT;
		for (uint32_t at = first; at < first + owned_bits[i].size; at++) {
			uint8_t byte = dpcd_store_get(&bare->config.dpcd, at);

			patch(&panel->overlay, at, owned_bits[i].mask, byte);
			if (at < RECEIVER_CAP_SIZE)
				patch(&panel->overlay, DPCD_EXTENDED_CAPS + at, owned_bits[i].mask,
				      byte);
		}
	}
	dpsink_panel_free(bare);
	return result;
}

/* The compiled registers stay as they were, until the caller compiles again. */
static int change_register(struct dpsink_panel *panel, uint32_t address, uint8_t value)
{
	panel->compiled = false;
	return dpcd_store_get(&panel->config.dpcd, address) == value
		       ? DPSINK_OK
		       : overlay_write(&panel->overlay, address, &value, 1);
}

static int limit_capabilities(struct dpsink_panel *panel, uint32_t block, uint32_t max_mbps,
			      bool keeps_uhbr)
{
	static const uint8_t codes[] = { LINK_RATE_HBR3, LINK_RATE_HBR2, LINK_RATE_HBR,
					 LINK_RATE_RBR };
	uint8_t rate = dpcd_store_get(&panel->config.dpcd, block + DPCD_MAX_LINK_RATE);
	uint8_t coding = dpcd_store_get(&panel->config.dpcd, block + DPCD_MAIN_LINK_CHANNEL_CODING);

	for (size_t i = 0; i < ARRAY_SIZE(codes) && rate * LINK_RATE_UNIT_MBPS > max_mbps; i++)
		rate = codes[i];

	int result = change_register(panel, block + DPCD_MAX_LINK_RATE, rate);

	return result < 0 || keeps_uhbr
		       ? result
		       : change_register(panel, block + DPCD_MAIN_LINK_CHANNEL_CODING,
					 (uint8_t)(coding & ~CODING_128B132B));
}

int panel_limit_rate(struct dpsink_panel *panel, uint32_t max_mbps)
{
	if (!panel_compile(panel))
		return DPSINK_ERROR_INPUT;

	const struct dpcd_store *dpcd = &panel->config.dpcd;
	uint8_t uhbr_rates = dpcd_store_get(dpcd, DPCD_128B132B_SUPPORTED_LINK_RATES);

	for (size_t i = 0; i < ARRAY_SIZE(uhbr_bits); i++) {
		if (dpcd_uhbr_rate_mbps(uhbr_bits[i]) > max_mbps)
			uhbr_rates &= (uint8_t)~uhbr_bits[i];
	}

	int result = change_register(panel, DPCD_128B132B_SUPPORTED_LINK_RATES, uhbr_rates);

	if (result == DPSINK_OK)
		result = limit_capabilities(panel, DPCD_REV, max_mbps, uhbr_rates);
	if (result == DPSINK_OK)
		result = limit_capabilities(panel, DPCD_EXTENDED_CAPS, max_mbps, uhbr_rates);
	for (unsigned at = 2; result == DPSINK_OK && at < DPCD_RATE_TABLE_SIZE; at++) {
		if (table_rate_mbps(dpcd, at / 2) > max_mbps)
			result = change_register(panel, DPCD_SUPPORTED_LINK_RATES + at, 0);
	}
	return result;
}

int panel_fit_mode(struct dpsink_panel *panel, uint32_t lanes)
{
	static const struct assignment small_mode[] = {
		{ "timing.h-active", "800" },
		{ "timing.v-active", "600" },
		{ "timing.pixel-clock", "auto" },
		{ "edid.source", "generated" },
	};

	if (!panel_compile(panel))
		return DPSINK_ERROR_INPUT;

	struct panel_offer offer = panel_offer_of(panel);
	int result = DPSINK_OK;

	if (offer.mode_mbps <=
	    link_payload_mbps(lanes < offer.lanes ? lanes : offer.lanes, offer.top_mbps))
		return DPSINK_OK;
	for (size_t i = 0; result == DPSINK_OK && i < ARRAY_SIZE(small_mode); i++)
		result = settings_apply(panel, &small_mode[i]);
	return result;
}

static void add_rates(struct rate_list *list, const struct rate_list *more)
{
	for (size_t i = 0; i < RATE_LIST_MAX && more->mbps[i]; i++) {
		size_t at = 0;

		if (list->mbps[0] == CHANNEL_INHERITED)
			*list = (struct rate_list){ 0 };
		while (at < RATE_LIST_MAX - 1 && list->mbps[at] && list->mbps[at] != more->mbps[i])
			at++;
		list->mbps[at] = more->mbps[i];
	}
}

static void add_flaws(struct channel *channel, const struct channel *flawed)
{
	add_lanes(&channel->dead_lanes, flawed->dead_lanes);
	add_lanes(&channel->unequalised_lanes, flawed->unequalised_lanes);
	add_lanes(&channel->failing_patterns, flawed->failing_patterns);
	if (flawed->failing_rates.mbps[0] != CHANNEL_INHERITED)
		add_rates(&channel->failing_rates, &flawed->failing_rates);
	if (flawed->unequalised_rates.mbps[0] != CHANNEL_INHERITED)
		add_rates(&channel->unequalised_rates, &flawed->unequalised_rates);
}

void panel_keep_flaws(struct dpsink_panel *panel, const struct dpsink_panel *flawed)
{
	add_flaws(&panel->values.sink.channel, &flawed->values.sink.channel);
	for (size_t i = 0; i < REPEATERS_MAX; i++)
		add_flaws(&panel->values.sink.repeater_channels[i],
			  &flawed->values.sink.repeater_channels[i]);
	panel->compiled = false;
}

void panel_fix_repeater_channels(struct dpsink_panel *panel)
{
	struct sink_settings *settings = &panel->values.sink;

	for (size_t i = 0; i < REPEATERS_MAX; i++) {
		uint8_t *own = (uint8_t *)&settings->repeater_channels[i];

		for (size_t at = 0; at < sizeof(struct channel); at += sizeof(uint32_t)) {
			uint32_t word;

			memcpy(&word, own + at, sizeof(word));
			if (word == CHANNEL_INHERITED)
				memcpy(own + at, (uint8_t *)&settings->channel + at, sizeof(word));
		}
	}
	panel->compiled = false;
}

void panel_clear_repeater_channels(struct dpsink_panel *panel)
{
	memset(panel->values.sink.repeater_channels, UINT8_MAX,
	       sizeof(panel->values.sink.repeater_channels));
	panel->compiled = false;
}

void panel_take_any_timing(struct dpsink_panel *panel)
{
	panel->takes_any_timing = true;
	panel->compiled = false;
}
