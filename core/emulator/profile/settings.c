#include "core/emulator/profile/settings.h"

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/suggest.h"
#include "core/base/text.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/ports.h"
#include "dpcd/registers_branch.h"
#include "dpcd/registers_edp.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define FIELD(member)                                                                              \
	offsetof(struct panel_values, member), sizeof(((struct panel_values *)NULL)->member)

static int set_base(struct dpsink_panel *panel, const struct assignment *assignment)
{
	if (panel_builtin_profile(assignment->value) || !strpbrk(assignment->value, "./"))
		return panel_start_from(panel, assignment->value);

	char *path = file_path_beside(assignment->profile, assignment->value);
	int result = path ? panel_start_from(panel, path) : DPSINK_ERROR_SYSTEM;

	free(path);
	return result;
}

static int set_edid_file(struct dpsink_panel *panel, const struct assignment *assignment)
{
	char *path = file_path_beside(assignment->profile, assignment->value);
	int result = path ? panel_read_edid(panel, path) : DPSINK_ERROR_SYSTEM;

	free(path);
	return result;
}

static int set_edid_hex(struct dpsink_panel *panel, const struct assignment *assignment)
{
	size_t size = 0;
	int result = parse_hex_bytes(assignment->value, panel->edid, sizeof(panel->edid), &size);

	return result < 0 ? result : dpsink_panel_set_edid(panel, panel->edid, size);
}

static int set_dpcd(struct dpsink_panel *panel, const struct assignment *assignment)
{
	uint8_t bytes[DPCD_PAGES_MAX * DPCD_PAGE_SIZE];
	uint32_t address;
	size_t size = 0;
	int result = parse_address(assignment->key + strlen(SETTING_DPCD_PREFIX), &address);

	if (result == DPSINK_OK)
		result = parse_hex_bytes(assignment->value, bytes, sizeof(bytes), &size);
	return result < 0 ? result : overlay_write(&panel->overlay, address, bytes, size);
}

/* clang-format off */
/* A plain kind that one setting has stands in its row; kinds.c has the rest. */
#define KIND(...) &(const struct kind){ __VA_ARGS__ }
#define NUMBER(least, most) KIND(&shape_single, .min = (least), .max = (most))
#define ONE_OF(...) KIND(&shape_single, CHOICES(__VA_ARGS__))

static const struct setting settings[] = {
	{ "panel.format", &kind_format, FIELD(format), "1",
	  .help = "The version of the profile format" },
	{ "panel.base", .act = set_base,
	  .help = "A built-in panel or a profile to start from" },
	{ "panel.name", KIND(&shape_text, .min = 1, .max = PANEL_NAME_MAX), FIELD(name), "custom",
	  .help = "A short name" },
	{ "panel.description", KIND(&shape_text, .max = PANEL_DESCRIPTION_MAX), FIELD(description), "",
	  .help = "One line about the panel" },

	{ "link.revision", ONE_OF({ "1.0", 0x10 }, { "1.1", 0x11 }, { "1.2", 0x12 }, { "1.3", 0x13 }, { "1.4", 0x14 }),
	  FIELD(link.revision), "1.2",
	  .help = "The DPCD revision" },
	{ "link.max-rate", &kind_max_rate, FIELD(link.max_rate_mbps), "hbr2",
	  .help = "The highest link rate" },
	{ "link.lanes", &kind_lane_count, FIELD(link.lanes), "4",
	  .help = "The most lanes" },
	{ "link.enhanced-framing", &kind_bool, FIELD(link.enhanced_framing), "true",
	  .help = "Advertise enhanced framing" },
	{ "link.patterns", &kind_patterns, FIELD(link.patterns), "tps3",
	  .help = "The training patterns advertised besides TPS1 and TPS2" },
	{ "link.downspread", &kind_bool, FIELD(link.downspread), "true",
	  .help = "Advertise 0.5% down-spread" },
	{ "link.no-aux-handshake", &kind_bool, FIELD(link.no_aux_handshake), "false",
	  .help = "Advertise training with no AUX handshake" },
	{ "link.read-interval", &kind_read_interval, FIELD(link.read_interval), "400us",
	  .help = "The wait that the source owes before it reads the training status" },
	{ "link.extended-caps", &kind_bool, FIELD(link.extended_caps), "false",
	  .help = "Put the true capabilities at 02200h, and at most DPCD 1.2 and HBR2 at 00000h" },
	{ "link.sink-count", NUMBER(0, SINK_COUNT_MASK), FIELD(link.sink_count), "1",
	  .help = "SINK_COUNT, at 00200h" },
	{ "link.uhbr-rates", &kind_uhbr_rates, FIELD(link.uhbr_rates), "none",
	  .help = "The 128b/132b rates advertised" },
	{ "link.uhbr-read-interval", &kind_uhbr_interval, FIELD(link.uhbr_interval_us), "2ms",
	  .help = "The wait that the source owes between status reads at those rates" },
	{ "link.fec", &kind_bool, FIELD(link.fec), "false",
	  .help = "Advertise forward error correction" },
	{ "link.dsc", &kind_bool, FIELD(link.dsc), "false",
	  .help = "Advertise a DSC 1.2 decoder" },

	{ "channel.swing", &kind_levels, FIELD(sink.channel.swing), "1",
	  .help = "The least voltage swing that recovers the clock" },
	{ "channel.pre-emphasis", &kind_levels, FIELD(sink.channel.pre_emphasis), "1",
	  .help = "The least pre-emphasis that equalises" },
	{ "channel.dead-lanes", &kind_lanes, FIELD(sink.channel.dead_lanes), "none",
	  .help = "Lanes that never recover the clock" },
	{ "channel.unequalised-lanes", &kind_lanes, FIELD(sink.channel.unequalised_lanes), "none",
	  .help = "Lanes that recover the clock but never equalise" },
	{ "channel.failing-rates", &kind_rates, FIELD(sink.channel.failing_rates), "none",
	  .help = "Rates that fail though advertised" },
	{ "channel.unequalised-rates", &kind_rates, FIELD(sink.channel.unequalised_rates), "none",
	  .help = "Rates that recover the clock but never equalise" },
	{ "channel.extra-rates", &kind_rates, FIELD(sink.channel.extra_rates), "none",
	  .help = "Rates that work though not advertised" },
	{ "channel.failing-patterns", &kind_patterns, FIELD(sink.channel.failing_patterns), "none",
	  .help = "Training patterns under which clock recovery is lost" },
	{ "channel.clock-pre-emphasis", &kind_levels, FIELD(sink.channel.steering.clock_pre_emphasis), "0",
	  .help = "The least pre-emphasis that recovers the clock" },
	{ "channel.max-swing", &kind_levels, FIELD(sink.channel.steering.max_swing), "3",
	  .help = "The most swing that recovers the clock" },
	{ "channel.max-pre-emphasis", &kind_levels, FIELD(sink.channel.steering.max_pre_emphasis), "3",
	  .help = "The most pre-emphasis that equalises" },
	{ "channel.extra-swing", &kind_levels, FIELD(sink.channel.steering.extra_swing), "0",
	  .help = "Levels of swing that a lane asks for beyond its need, until it is overdriven" },
	{ "channel.extra-pre-emphasis", &kind_levels, FIELD(sink.channel.steering.extra_pre_emphasis), "0",
	  .help = "Levels of pre-emphasis that it asks for beyond its need, in equalisation" },
	{ "channel.stepwise", &kind_bool, FIELD(sink.channel.steering.stepwise), "false",
	  .help = "Ask for one level, or one FFE preset, at a time" },
	{ "channel.clock-time", &kind_time, FIELD(sink.channel.clock.time_us), "0",
	  .help = "How long 8b/10b clock recovery takes after a change of drive or pattern" },
	{ "channel.clock-tries", &kind_tries, FIELD(sink.channel.clock.tries), "1",
	  .help = "The first status read of 8b/10b clock recovery that can show CR_DONE" },
	{ "channel.eq-time", &kind_time, FIELD(sink.channel.eq.time_us), "0",
	  .help = "How long equalisation takes after a change of drive or pattern" },
	{ "channel.eq-tries", &kind_tries, FIELD(sink.channel.eq.tries), "1",
	  .help = "The first status read of equalisation that can show CHANNEL_EQ_DONE" },
	{ "channel.late-bits", &kind_late_bits, FIELD(sink.channel.late.bits), "none",
	  .help = "Status bits that stay clear from equalisation on, while the others are set" },
	{ "channel.late-lanes", &kind_lanes, FIELD(sink.channel.late.lanes), "0,1,2,3",
	  .help = "The lanes on which they do" },
	{ "channel.late-tries", KIND(&shape_single, .min = 1, .max = CHANNEL_TRIES_MAX, .unset = "never"), FIELD(sink.channel.late.tries), "never",
	  .help = "The status read on which they come" },
	{ "channel.lost-lanes", &kind_lanes, FIELD(sink.channel.lost.lanes), "none",
	  .help = "Lanes that lose the clock in equalisation, until the next TPS1" },
	{ "channel.lost-try", NUMBER(1, CHANNEL_TRIES_MAX), FIELD(sink.channel.lost.on_try), "1",
	  .help = "The status read on which they lose it" },
	{ "channel.lost-count", KIND(&shape_single, .min = 1, .max = UINT8_MAX, .unset = "always"), FIELD(sink.channel.lost.count), "always",
	  .help = "In how many trainings they lose it" },

	{ "uhbr.ffe-preset", KIND(&shape_lanes, .max = TX_FFE_PRESET_MASK), FIELD(sink.uhbr.ffe_preset), "4",
	  .help = "The one FFE preset that equalises a 128b/132b lane" },
	{ "uhbr.eq-time", &kind_time, FIELD(sink.uhbr.eq_time_us), "3ms",
	  .help = "How long 128b/132b equalisation takes; above 450ms it fails" },
	{ "uhbr.cds-time", &kind_time, FIELD(sink.uhbr.cds_time_us), "3ms",
	  .help = "How long the clock-data switch takes; above 20ms for each hop it fails" },

	{ "branch.port", ONE_OF({ "none", 0 }, { "dp", DS_PORT_TYPE_DP + 1 }, { "vga", DS_PORT_TYPE_VGA + 1 }, { "dvi", DS_PORT_TYPE_DVI + 1 },
				{ "hdmi", DS_PORT_TYPE_HDMI + 1 }, { "dp++", DS_PORT_TYPE_DP_DUALMODE + 1 }),
	  FIELD(branch.port), "none",
	  .help = "Makes the sink a branch, with the display on a port of this type" },
	{ "branch.port-count", NUMBER(0, DWN_STRM_PORT_COUNT_MASK), FIELD(branch.port_count), "1",
	  .help = "How many such ports it advertises" },
	{ "branch.hpd", &kind_bool, FIELD(branch.has_hpd), "true",
	  .help = "The port senses its display, and so changes SINK_COUNT and sends IRQ_HPD" },
	{ "branch.max-clock", &kind_branch_clock, FIELD(branch.max_clock_khz), "none",
	  .help = "The highest TMDS clock, or VGA pixel clock; none advertises no limits" },
	{ "branch.max-depth", ONE_OF({ "8", 0 }, { "10", 1 }, { "12", 2 }, { "16", 3 }), FIELD(branch.max_depth), "8",
	  .help = "The most bits per colour, if there is a highest clock" },

	{ "repeaters.count", NUMBER(0, REPEATERS_MAX), FIELD(repeaters.count), "0",
	  .help = "How many repeaters (LTTPRs) stand before the sink" },
	{ "repeaters.max-rate", &kind_max_rate, FIELD(repeaters.max_rate_mbps), "hbr3",
	  .help = "Their highest link rate" },
	{ "repeaters.uhbr-rates", &kind_uhbr_rates, FIELD(repeaters.uhbr_rates), "none",
	  .help = "Their 128b/132b rates" },
	{ "repeaters.lanes", &kind_lane_count, FIELD(repeaters.lanes), "4",
	  .help = "Their most lanes" },
	{ "repeaters.read-interval", &kind_read_interval, FIELD(repeaters.read_interval), "400us",
	  .help = "The wait that the source owes before it reads a repeater's equalisation status" },
	{ "repeaters.wake-timeout", &kind_wake_timeout, FIELD(repeaters.wake_timeout_us), "0",
	  .help = "The time to wake that they ask for at F0005h, and take once it is granted" },
	{ "repeaters.aux-delay", &kind_turnaround, FIELD(sink.repeater_aux_delay_us), "0",
	  .help = "What each adds to the turnaround in non-transparent mode" },
	{ "repeaterN.KEY", .act = hop_section_set,
	  .help = "Any channel.KEY, for the hop into repeater N alone; inherit undoes it" },

	{ "aux.turnaround", &kind_turnaround, FIELD(sink.aux.turnaround_us), "20us",
	  .help = "From the end of a request to the start of its reply" },
	{ "aux.nack-read-only", &kind_bool, FIELD(sink.aux.nack_read_only), "false",
	  .help = "NACK a write to a read-only register instead of ignoring it" },

	{ "power.supplies", NUMBER(1, 2), FIELD(sink.power.supplies), "1",
	  .help = "2 if a logic supply stands beside VLCD" },
	{ "power.hpd-delay", &kind_time, FIELD(sink.power.hpd_delay_us), "30ms",
	  .help = "From the supply coming on to HPD rising" },
	{ "power.wake-time", &kind_time, FIELD(sink.power.wake_time_us), "0",
	  .help = "How long a sleeping sink stays silent after the first request" },
	{ "power.train-asleep", &kind_bool, FIELD(sink.power.train_asleep), "true",
	  .help = "Let training succeed in D3" },

	{ "sequence.off-time", &kind_time, FIELD(sink.sequence.off_us), "0",
	  .help = "The least time that the supply stays off" },
	{ "sequence.video-to-backlight", &kind_time, FIELD(sink.sequence.video_to_backlight_us), "0",
	  .help = "The least time from valid video to backlight on" },
	{ "sequence.backlight-to-video-off", &kind_time, FIELD(sink.sequence.backlight_to_video_off_us), "0",
	  .help = "The least time from backlight off to video off" },

	{ "edp.revision", ONE_OF({ "none", 0 }, { "1.1", 1 }, { "1.2", 2 }, { "1.3", 3 }, { "1.4", 4 },
				 { "1.4a", 5 }, { "1.4b", 6 }, { "1.5", 7 }),
	  FIELD(edp.revision), "none",
	  .help = "The eDP revision; any but none marks the sink as eDP" },
	{ "edp.rates", KIND(&shape_rates, parse_rate, format_rate, 1000, 8100, .unset = "none"), FIELD(edp.rates), "none",
	  .help = "The table of link rates, at 00010h" },
	{ "edp.backlight", ONE_OF({ "none", 0 }, { "pin", BACKLIGHT_PIN_ENABLE_CAP }, { "aux", BACKLIGHT_AUX_ENABLE_CAP },
				  { "both", BACKLIGHT_PIN_ENABLE_CAP | BACKLIGHT_AUX_ENABLE_CAP }),
	  FIELD(edp.backlight), "none",
	  .help = "What turns the backlight on: the pin, AUX or both" },
	{ "edp.brightness-bits", KIND(&shape_range, .min = 1, .max = 16, .unset = "none"), FIELD(edp.brightness_bits), "none",
	  .help = "The bit counts with which AUX can set the brightness" },
	{ "edp.psr", ONE_OF({ "none", 0 }, { "psr1", 1 }, { "psr2", 2 }), FIELD(edp.psr), "none",
	  .help = "Advertise panel self refresh" },
	{ "edp.psr-exit-training", &kind_bool, FIELD(edp.psr_exit_training), "true",
	  .help = "A link that was off in self refresh needs training patterns to lock again" },

	{ "i2c.speed", &kind_i2c_speed, FIELD(sink.i2c.speed_hz), "none",
	  .help = "The clock of the I2C bus behind AUX; with none, bytes take no time" },
	{ "i2c.short-replies", &kind_bool, FIELD(sink.i2c.short_replies), "true",
	  .help = "Answer with the bytes that have moved, instead of deferring until all have" },

	{ "eeprom.write-protect", &kind_bool, FIELD(sink.eeprom.write_protect), "true",
	  .help = "Acknowledge writes to the EDID but drop them" },
	{ "eeprom.write-time", &kind_time, FIELD(sink.eeprom.write_time_us), "5ms",
	  .help = "How long the EEPROM does not acknowledge after a write" },
	{ "eeprom.fill", &kind_hex_byte, FIELD(sink.eeprom.fill), "ff",
	  .help = "The byte that lies past the EDID" },

	{ "timing.pixel-clock", &kind_pixel_clock, FIELD(mode.pixel_khz), "auto",
	  .help = "The nominal pixel clock; auto gives 60 Hz" },
	{ "timing.h-active", &kind_active, FIELD(mode.h.active), "none",
	  .help = "The width in pixels" },
	{ "timing.h-front-porch", &kind_porch, FIELD(mode.h.front_porch), "48",
	  .help = "Pixels before the sync pulse" },
	{ "timing.h-sync", &kind_porch, FIELD(mode.h.sync), "32",
	  .help = "Pixels in the sync pulse" },
	{ "timing.h-back-porch", &kind_porch, FIELD(mode.h.back_porch), "80",
	  .help = "Pixels after the sync pulse" },
	{ "timing.h-polarity", &kind_polarity, FIELD(mode.h.sync_is_positive), "positive",
	  .help = "The horizontal sync pulse's polarity" },
	{ "timing.v-active", &kind_active, FIELD(mode.v.active), "none",
	  .help = "The height in lines" },
	{ "timing.v-front-porch", &kind_porch, FIELD(mode.v.front_porch), "3",
	  .help = "Lines before the sync pulse" },
	{ "timing.v-sync", &kind_porch, FIELD(mode.v.sync), "5",
	  .help = "Lines in the sync pulse" },
	{ "timing.v-back-porch", &kind_porch, FIELD(mode.v.back_porch), "23",
	  .help = "Lines after the sync pulse" },
	{ "timing.v-polarity", &kind_polarity, FIELD(mode.v.sync_is_positive), "negative",
	  .help = "The vertical sync pulse's polarity" },
	{ "timing.pixel-clock-range", &kind_clock_range, FIELD(sink.timing.pixel_khz), "auto",
	  .help = "The pixel clocks that the panel takes; auto is the nominal one" },
	{ "timing.h-total-range", &kind_total_range, FIELD(sink.timing.h_total), "auto",
	  .help = "The line lengths that it takes; auto is the nominal one" },
	{ "timing.v-total-range", &kind_total_range, FIELD(sink.timing.v_total), "auto",
	  .help = "The frame heights that it takes; auto is the nominal one" },
	{ "timing.refresh-range", &kind_refresh_range, FIELD(sink.timing.refresh_millihertz), "auto",
	  .help = "The refresh rates that it takes; auto is whatever the other ranges allow" },

	{ "edid.name", &kind_edid_name, FIELD(display.name), "dpsink",
	  .help = "A generated EDID's product name" },
	{ "edid.vendor", &kind_vendor, FIELD(display.vendor), "DPS",
	  .help = "Its manufacturer ID" },
	{ "edid.product", NUMBER(0, UINT16_MAX), FIELD(display.product), "1",
	  .help = "Its product code" },
	{ "edid.serial", NUMBER(0, UINT32_MAX), FIELD(display.serial), "0",
	  .help = "Its serial number" },
	{ "edid.year", NUMBER(2006, 2245), FIELD(display.year), "2020",
	  .help = "Its year of manufacture" },
	{ "edid.width-mm", &kind_millimetres, FIELD(display.width_mm), "auto",
	  .help = "The picture's width; auto gives 96 pixels an inch" },
	{ "edid.height-mm", &kind_millimetres, FIELD(display.height_mm), "auto",
	  .help = "The picture's height" },
	{ "edid.depth", ONE_OF({ "6", 6 }, { "8", 8 }, { "10", 10 }, { "12", 12 }, { "14", 14 }, { "16", 16 }),
	  FIELD(display.bits_per_colour), "8",
	  .help = "Bits per colour" },
	{ "edid.gamma", &kind_gamma, FIELD(display.gamma), "2.2",
	  .help = "The transfer curve's exponent" },
	{ "edid.red", &kind_colour, FIELD(display.red), "0.64,0.33",
	  .help = "The red primary, as CIE x,y" },
	{ "edid.green", &kind_colour, FIELD(display.green), "0.3,0.6",
	  .help = "The green primary" },
	{ "edid.blue", &kind_colour, FIELD(display.blue), "0.15,0.06",
	  .help = "The blue primary" },
	{ "edid.white", &kind_colour, FIELD(display.white), "0.3127,0.329",
	  .help = "The white point" },
	{ "edid.source", ONE_OF({ "auto", EDID_SOURCE_AUTO }, { "generated", EDID_SOURCE_GENERATED }, { "none", EDID_SOURCE_NONE }),
	  FIELD(edid_source), "auto",
	  .help = "auto serves the given EDID, or else generates one; generated and none override that" },
	{ "edid.file", .act = set_edid_file,
	  .help = "A file that holds the EDID" },
	{ "edid.hex", .act = set_edid_hex,
	  .help = "The EDID as hex bytes" },

	{ "mst.ports", &kind_port_number, FIELD(mst_port_count), "none",
	  .help = "Makes the sink an MST branch with that many output ports" },
	{ "mst.display-port", &kind_port_number, FIELD(sink.mst.display_port), "8",
	  .help = "The port on which an MST branch shows its own EDID, if it has one" },
	{ "mst.reply-time", &kind_time, FIELD(sink.mst.reply_time_us), "1ms",
	  .help = "How long the branch takes to make each sideband packet ready" },
	{ "mst.reply-lifetime", &kind_time, FIELD(sink.mst.reply_lifetime_us), "0",
	  .help = "How long a ready packet waits before its reply is withdrawn; 0 is for ever" },
	{ "mst.irq", &kind_bool, FIELD(sink.mst.irq), "true",
	  .help = "Send IRQ_HPD when a sideband packet is ready" },
	{ "mst.act-time", &kind_time, FIELD(sink.mst.act_time_us), "1ms",
	  .help = "From a change of the payload table to ACT_HANDLED, on a trained link" },

	{ "port.N", .act = port_section_set,
	  .help = "The panel or profile on port N of an MST branch, or none; N may be a path, as 1.2" },

	{ "dpcd.ADDRESS", .act = set_dpcd,
	  .help = "Reset values from that address on, which win over the link settings" },

	{ "fault.NAME", .act = fault_section_set,
	  .help = "A rule that the sink starts with, such as on=native-read do=defer count=3" },
};
/* clang-format on */

const struct setting *setting_at(size_t index)
{
	return index < ARRAY_SIZE(settings) ? &settings[index] : NULL;
}

static bool has_prefix(const char *key, const char *prefix)
{
	return strncasecmp(key, prefix, strlen(prefix)) == 0;
}

static const struct setting *find_setting(const char *key)
{
	const char *wanted = has_prefix(key, SETTING_DPCD_PREFIX) ? "dpcd.ADDRESS" : key;
	struct suggestion suggestion = { .given = key };

	if (has_prefix(key, SETTING_PORT_PREFIX))
		wanted = "port.N";
	if (has_prefix(key, SETTING_FAULT_PREFIX))
		wanted = "fault.NAME";
	if (has_prefix(key, SETTING_HOP_PREFIX) &&
	    isdigit((unsigned char)key[strlen(SETTING_HOP_PREFIX)]))
		wanted = "repeaterN.KEY";
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (strcasecmp(settings[i].key, wanted) == 0)
			return &settings[i];
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		suggestion_offer(&suggestion, settings[i].key);
	if (suggestion_is_close(&suggestion))
		error_set("unknown setting \"%.80s\"; did you mean \"%s\"?", key,
			  suggestion.nearest);
	else
		error_set(
			"unknown setting \"%.80s\"; the nearest is \"%s\", and `dpsink panels --settings` lists them all",
			key, suggestion.nearest);
	return NULL;
}

int setting_read(const struct setting *setting, struct panel_values *values, const char *text)
{
	const struct kind *kind = setting->kind;
	void *field = (char *)values + setting->offset;

	if (!kind->unset || strcasecmp(text, kind->unset) != 0)
		return kind->shape->read(kind, text, field);
	memset(field, 0, setting->size);
	return DPSINK_OK;
}

const void *setting_field(const struct setting *setting, const struct dpsink_panel *panel)
{
	return (const char *)&panel->values + setting->offset;
}

void setting_print(const struct setting *setting, const void *field, FILE *stream)
{
	static const struct panel_values zeros;
	const struct kind *kind = setting->kind;

	if (kind->unset && memcmp(field, &zeros, setting->size) == 0)
		fputs(kind->unset, stream);
	else
		kind->shape->print(kind, field, stream);
}

/* The values start as zeros. */
static int read_defaults(struct panel_values *values)
{
	int result = DPSINK_OK;

	memset(values->sink.repeater_channels, UINT8_MAX, sizeof(values->sink.repeater_channels));
	for (size_t i = 0; i < ARRAY_SIZE(settings) && result == DPSINK_OK; i++)
		if (settings[i].kind)
			result = setting_read(&settings[i], values, settings[i].initial);
	return result;
}

int settings_reset(struct dpsink_panel *panel)
{
	memset(panel, 0, offsetof(struct dpsink_panel, ports));
	panel->ports.count = 0;
	dpcd_store_clear(&panel->overlay.values);
	dpcd_store_clear(&panel->overlay.given);
	return read_defaults(&panel->values);
}

bool sink_setting_at(size_t offset, struct hop_setting *found)
{
	offset += offsetof(struct panel_values, sink);
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		found->setting = settings[i];
		if (offset - settings[i].offset < settings[i].size)
			return true;
	}
	for (size_t i = 0; hop_setting_at(i, found); i++) {
		if (offset - found->setting.offset < found->setting.size)
			return true;
	}
	return false;
}

bool sink_setting_is_changed(size_t offset, const uint8_t *bytes, size_t size,
			     char key[SETTING_KEY_MAX])
{
	struct panel_values defaults = { 0 };
	struct hop_setting found;

	(void)read_defaults(&defaults);
	for (size_t at = offset; at < offset + size; at++) {
		uint8_t initial = at < sizeof(defaults.sink) ? ((uint8_t *)&defaults.sink)[at] : 0;

		if (bytes[at - offset] != initial) {
			snprintf(key, SETTING_KEY_MAX, "%s",
				 sink_setting_at(at, &found) ? found.setting.key
							     : "that this panel implies");
			return true;
		}
	}
	return false;
}

static bool lies_in(const struct setting *setting, size_t offset, size_t size)
{
	return setting->kind && setting->offset >= offset && setting->offset < offset + size;
}

int settings_apply(struct dpsink_panel *panel, const struct assignment *assignment)
{
	const struct setting *setting = find_setting(assignment->key);

	if (!setting)
		return DPSINK_ERROR_INPUT;

	int result = setting->act ? setting->act(panel, assignment)
				  : setting_read(setting, &panel->values, assignment->value);

	if (result < 0)
		error_prefix("%.80s: ", assignment->key);
	panel->compiled = false;
	panel->mode_set_after_edid |= lies_in(setting, FIELD(mode));
	panel->display_set_after_edid |= lies_in(setting, FIELD(display));
	return result;
}
