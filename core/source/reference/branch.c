/* What a branch's first port can pass on to its display. */
#include "core/source/reference/steps.h"
#include "dpcd/registers_branch.h"

#define BITS_PER_PIXEL_PLAIN 24U

int source_read_port(struct source *source, const uint8_t dpcd[RECEIVER_CAP_SIZE],
		     struct source_port *port)
{
	static const uint8_t depths[] = { 8, 10, 12, 16 };
	uint8_t present = dpcd[DPCD_DOWNSTREAMPORT_PRESENT];
	uint8_t caps[DS_PORT_DETAILS_SIZE];

	*port = (struct source_port){ 0 };
	if (!(present & DWN_STRM_PORT_PRESENT) || !(present & DETAILED_CAP_INFO_AVAILABLE) ||
	    !(dpcd[DPCD_DOWN_STREAM_PORT_COUNT] & DWN_STRM_PORT_COUNT_MASK))
		return DPSINK_OK;

	int result = source_read(source, DPCD_DOWNSTREAM_PORT_0, caps, sizeof(caps));

	if (result < 0)
		return result;

	unsigned type = caps[0] & DS_PORT_TYPE_MASK;

	port->is_dual_mode = type == DS_PORT_TYPE_DP_DUALMODE;
	port->is_tmds = type == DS_PORT_TYPE_DVI || type == DS_PORT_TYPE_HDMI || port->is_dual_mode;
	if (!port->is_tmds && type != DS_PORT_TYPE_VGA)
		return DPSINK_OK;
	/* This source never turns FRL on, so the TMDS limit always holds. */
	port->max_clock_khz =
		caps[1] * (port->is_tmds ? DS_TMDS_CLOCK_UNIT_KHZ : DS_VGA_CLOCK_UNIT_KHZ);
	port->max_bits_per_pixel = (uint8_t)(3 * depths[caps[2] & DS_MAX_BPC_MASK]);
	return DPSINK_OK;
}

/* Byte 20 of an EDID 1.4 names the display's interface. */
static bool display_is_displayport(const struct source *source)
{
	return source->edid_size > 0 && source->edid[19] >= 4 && (source->edid[20] & 0x8fU) == 0x85;
}

bool source_port_carries(const struct source *source, uint32_t pixel_khz, unsigned bits_per_pixel)
{
	const struct source_port *port = &source->caps.port;
	uint64_t clock_khz = pixel_khz;

	if (!port->max_bits_per_pixel || (port->is_dual_mode && display_is_displayport(source)))
		return true;
	if (port->is_tmds && bits_per_pixel > BITS_PER_PIXEL_PLAIN)
		clock_khz = clock_khz * bits_per_pixel / BITS_PER_PIXEL_PLAIN;
	return bits_per_pixel <= port->max_bits_per_pixel &&
	       (!port->max_clock_khz || clock_khz <= port->max_clock_khz);
}
