#include "core/emulator/profile/branch.h"

#include "core/base/error.h"
#include "dpcd/registers_branch.h"

#include <dpsink/dpsink.h>

/* clang-format off */
static const struct choice ports[] = {
	{ "none", 0 }, { "dp", DS_PORT_TYPE_DP + 1 }, { "vga", DS_PORT_TYPE_VGA + 1 },
	{ "dvi", DS_PORT_TYPE_DVI + 1 }, { "hdmi", DS_PORT_TYPE_HDMI + 1 },
	{ "dp++", DS_PORT_TYPE_DP_DUALMODE + 1 }, { 0 },
};
static const struct choice depths[] = { { "8", 0 }, { "10", 1 }, { "12", 2 }, { "16", 3 }, { 0 } };

const struct kind kind_branch_port       = { &shape_single, .choices = ports };
const struct kind kind_branch_depth      = { &shape_single, .choices = depths };
const struct kind kind_branch_port_count = { &shape_single, .max = DWN_STRM_PORT_COUNT_MASK };
/* clang-format on */

static uint8_t coarse_type(uint32_t type)
{
	if (type == DS_PORT_TYPE_VGA)
		return DWN_STRM_PORT_TYPE_ANALOG;
	return type == DS_PORT_TYPE_DVI || type == DS_PORT_TYPE_HDMI ? DWN_STRM_PORT_TYPE_TMDS : 0;
}

int branch_compile(struct dpcd_store *dpcd, const struct branch_values *branch)
{
	if (!branch->port)
		return DPSINK_OK;

	uint32_t type = branch->port - 1;
	uint32_t unit_khz =
		type == DS_PORT_TYPE_VGA ? DS_VGA_CLOCK_UNIT_KHZ : DS_TMDS_CLOCK_UNIT_KHZ;
	bool is_detailed = branch->max_clock_khz > 0 && type != DS_PORT_TYPE_DP;
	uint32_t size = is_detailed ? DS_PORT_DETAILS_SIZE : 1;
	const uint8_t port[DS_PORT_DETAILS_SIZE] = {
		(uint8_t)(type | (branch->has_hpd ? DS_PORT_HPD : 0)),
		(uint8_t)(branch->max_clock_khz / unit_khz),
		(uint8_t)branch->max_depth,
	};

	if (is_detailed && branch->max_clock_khz / unit_khz > UINT8_MAX)
		return fail(DPSINK_ERROR_LIMIT,
			    "branch.max-clock is above %g MHz, the most that this port can state",
			    UINT8_MAX * unit_khz / 1000.0);
	dpcd->bytes[DPCD_DOWNSTREAMPORT_PRESENT] =
		(uint8_t)(DWN_STRM_PORT_PRESENT | coarse_type(type) |
			  (is_detailed ? DETAILED_CAP_INFO_AVAILABLE : 0));
	dpcd->bytes[DPCD_DOWN_STREAM_PORT_COUNT] |= (uint8_t)branch->port_count;
	/* The EDID is the display's, and not the branch's own. */
	dpcd->bytes[DPCD_RECEIVE_PORT0_CAP_0] &= (uint8_t)~LOCAL_EDID_PRESENT;
	for (uint32_t i = 0; i < branch->port_count && i * size < DS_PORT_CAPS_SIZE; i++)
		dpcd_store_write(dpcd, DPCD_DOWNSTREAM_PORT_0 + i * size, port, size);
	return DPSINK_OK;
}
