#include "core/sink/branch/branch.h"

#include "core/sink/i2c/i2c.h"
#include "dpcd/registers_branch.h"

#define EDID_REVISION 19U
#define EDID_VIDEO_INPUT 20U
#define EDID_INPUT_MASK 0x8fU
#define EDID_INPUT_DISPLAYPORT 0x85U
#define TMDS_DEPTH 8U

static unsigned either_copy(const struct dpcd_store *dpcd, uint32_t address)
{
	return dpcd->bytes[address] | dpcd_store_get(dpcd, DPCD_EXTENDED_CAPS + address);
}

static bool is_branch(const struct dpcd_store *dpcd)
{
	return either_copy(dpcd, DPCD_DOWNSTREAMPORT_PRESENT) & DWN_STRM_PORT_PRESENT;
}

/* NULL if the port count is 0, which leaves 00080h without a meaning. */
static const uint8_t *first_port(const struct dpcd_store *dpcd)
{
	return either_copy(dpcd, DPCD_DOWN_STREAM_PORT_COUNT) & DWN_STRM_PORT_COUNT_MASK
		       ? &dpcd->bytes[DPCD_DOWNSTREAM_PORT_0]
		       : NULL;
}

/* The reset value counts this display among any others. */
static uint8_t sink_count_byte(const struct sink *sink)
{
	unsigned count = sink->reset_values.bytes[DPCD_SINK_COUNT] & SINK_COUNT_MASK;
	unsigned others = count > 0 ? count - 1 : 0;

	return (uint8_t)((sink->dpcd.bytes[DPCD_SINK_COUNT] & ~SINK_COUNT_MASK) |
			 (sink->display_is_gone ? others : others + 1));
}

void branch_reset(struct sink *sink)
{
	if (sink->display_is_gone)
		sink_mark(sink, MILESTONE_DISPLAY_PLUG);
	sink->display_is_gone = false;
}

enum command_result branch_execute(struct sink *sink, const struct sink_command *command)
{
	bool is_plugged = command->type == COMMAND_PLUG_PORT;
	const uint8_t *port = first_port(&sink->dpcd);
	uint8_t *registers = sink->dpcd.bytes;

	if (command->port != 0 || !is_branch(&sink->dpcd))
		return COMMAND_INVALID;
	if (sink->display_is_gone == is_plugged) {
		sink->display_is_gone = !is_plugged;
		i2c_restart(sink);
		sink_mark(sink, is_plugged ? MILESTONE_DISPLAY_PLUG : MILESTONE_DISPLAY_UNPLUG);
	}

	bool senses_display = !port || (port[0] & DS_PORT_HPD);

	if (senses_display && registers[DPCD_SINK_COUNT] != sink_count_byte(sink)) {
		registers[DPCD_SINK_COUNT] = sink_count_byte(sink);
		registers[DPCD_LANE_ALIGN_STATUS_UPDATED] |= DOWNSTREAM_PORT_STATUS_CHANGED;
		sink_queue_irq(sink, IRQ_WIDTH_US);
	}
	return COMMAND_DONE;
}

static bool display_takes_displayport(const struct eeprom *edid)
{
	return edid->size >= EDID_BLOCK_SIZE && edid->bytes[EDID_REVISION] >= 4 &&
	       (edid->bytes[EDID_VIDEO_INPUT] & EDID_INPUT_MASK) == EDID_INPUT_DISPLAYPORT;
}

static bool converts_to_tmds(const struct sink *sink, unsigned type)
{
	return type == DS_PORT_TYPE_DVI || type == DS_PORT_TYPE_HDMI ||
	       (type == DS_PORT_TYPE_DP_DUALMODE && !display_takes_displayport(&sink->bus.eeprom));
}

/* Deep colour raises the clock and 4:2:0 halves it. Six bits travel as eight, as does all 4:2:2. */
static uint64_t tmds_khz(uint64_t pixel_khz, struct pixel_format format)
{
	if (format.sampling == SAMPLING_422 || format.depth < TMDS_DEPTH)
		format.depth = TMDS_DEPTH;
	return pixel_khz * format.depth / TMDS_DEPTH / (format.sampling == SAMPLING_420 ? 2 : 1);
}

/* NULL unless the port has all four bytes. */
static const uint8_t *detailed_port(const struct dpcd_store *dpcd)
{
	const unsigned detailed = DWN_STRM_PORT_PRESENT | DETAILED_CAP_INFO_AVAILABLE;

	return (either_copy(dpcd, DPCD_DOWNSTREAMPORT_PRESENT) & detailed) == detailed
		       ? first_port(dpcd)
		       : NULL;
}

bool branch_has_hdmi(const struct sink *sink)
{
	const uint8_t *port = detailed_port(&sink->dpcd);

	return port && (port[0] & DS_PORT_TYPE_MASK) == DS_PORT_TYPE_HDMI;
}

/* False if the port does not take the format. A conversion that it does not offer stays off. */
static bool convert(const struct dpcd_store *dpcd, unsigned offers, struct pixel_format *format)
{
	/* 4:2:2 is older than the bit that offers it. */
	if (format->sampling == SAMPLING_422)
		return offers == 0 || (offers & DS_HDMI_YCBCR422_PASS_THROUGH);
	if (format->sampling == SAMPLING_420)
		return offers & DS_HDMI_YCBCR420_PASS_THROUGH;
	if ((offers & DS_HDMI_YCBCR444_TO_420_CONV) &&
	    (dpcd_store_get(dpcd, DPCD_PROTOCOL_CONVERTER_CONTROL_1) &
	     CONVERSION_TO_YCBCR420_ENABLE))
		format->sampling = SAMPLING_420;
	else if ((offers & DS_HDMI_YCBCR444_TO_422_CONV) &&
		 (dpcd_store_get(dpcd, DPCD_PROTOCOL_CONVERTER_CONTROL_2) &
		  CONVERSION_TO_YCBCR422_ENABLE))
		format->sampling = SAMPLING_422;
	return true;
}

bool branch_passes_video(const struct sink *sink, struct pixel_format *format)
{
	static const uint8_t max_depths[] = { 8, 10, 12, 16 };
	const uint8_t *port = detailed_port(&sink->dpcd);
	unsigned type = port ? port[0] & DS_PORT_TYPE_MASK : DS_PORT_TYPE_DP;
	uint32_t pixel_khz = sink->source.video.timing.pixel_khz;

	if (type != DS_PORT_TYPE_VGA && !converts_to_tmds(sink, type))
		return true;
	if (format->depth > max_depths[port[2] & DS_MAX_BPC_MASK] ||
	    !convert(&sink->dpcd, type == DS_PORT_TYPE_HDMI ? port[3] : 0, format))
		return false;
	/* An HDMI 2.1 converter has a faster way out than TMDS. */
	if (port[1] == 0 || (type == DS_PORT_TYPE_HDMI && (port[2] & DS_MAX_FRL_BW_MASK)))
		return true;
	return type == DS_PORT_TYPE_VGA
		       ? pixel_khz <= port[1] * DS_VGA_CLOCK_UNIT_KHZ
		       : tmds_khz(pixel_khz, *format) <= (uint64_t)port[1] * DS_TMDS_CLOCK_UNIT_KHZ;
}
