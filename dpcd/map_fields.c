/* Fields that recur: in the ESI mirror, the extended capabilities and each repeater's block. */
#include "dpcd/map_tables.h"

/* clang-format off */
const struct dpcd_field dpcd_version_fields[] = FIELD_LIST(WHOLE(DPCD_FORMAT_VERSION));
const struct dpcd_field dpcd_oui_fields[] = FIELD_LIST(WHOLE(DPCD_FORMAT_OUI));
const struct dpcd_field dpcd_text_fields[] = FIELD_LIST(WHOLE(DPCD_FORMAT_TEXT));

const struct dpcd_field dpcd_link_rate_fields[] = FIELD_LIST(
	CHOICE(0xff, NULL,
	       { 0x06, "RBR (1.62 Gbit/s)" }, { 0x0a, "HBR (2.7 Gbit/s)" },
	       { 0x14, "HBR2 (5.4 Gbit/s)" }, { 0x1e, "HBR3 (8.1 Gbit/s)" },
	       { LINK_BW_UHBR10, "UHBR10 (10 Gbit/s)" }, { LINK_BW_UHBR13_5, "UHBR13.5 (13.5 Gbit/s)" },
	       { LINK_BW_UHBR20, "UHBR20 (20 Gbit/s)" },
	       { 0x08, "2.16 Gbit/s" }, { 0x09, "2.43 Gbit/s" }, { 0x0c, "3.24 Gbit/s" },
	       { 0x10, "4.32 Gbit/s" }, { 0x19, "6.75 Gbit/s" }));

const struct dpcd_field dpcd_lane_count_fields[] = FIELD_LIST(NUMBER(0x1f, "lanes"));

const struct dpcd_field dpcd_coding_fields[] = FIELD_LIST(
	FLAG(0x01, "8b/10b"), FLAG(0x02, "128b/132b"));

const struct dpcd_field dpcd_i2c_speed_fields[] = FIELD_LIST(
	FLAG(0x01, "1K"), FLAG(0x02, "5K"), FLAG(0x04, "10K"), FLAG(0x08, "100K"),
	FLAG(0x10, "400K"), FLAG(0x20, "1M"));

const struct dpcd_field dpcd_read_interval_fields[] = FIELD_LIST(
	CHOICE(0x7f, NULL, { 0, "400 us" }, { 1, "4 ms" }, { 2, "8 ms" }, { 3, "12 ms" },
	       { 4, "16 ms" }),
	FLAG(0x80, "EXTENDED_RECEIVER_CAP_FIELD_PRESENT"));

const struct dpcd_field dpcd_uhbr_rate_fields[] = FIELD_LIST(
	FLAG(LINK_BW_UHBR10, "UHBR10"), FLAG(LINK_BW_UHBR13_5, "UHBR13.5"),
	FLAG(LINK_BW_UHBR20, "UHBR20"));

/* The interval is one more than the value, in the unit that bit 7 picks. */
const struct dpcd_field dpcd_uhbr_interval_fields[] = FIELD_LIST(
	NUMBER(0x7f, "units-1"), CHOICE(0x80, "unit", { 0, "2 ms" }, { 1, "1 ms" }));

const struct dpcd_field dpcd_pattern_fields[] = FIELD_LIST(
	CHOICE(0x0f, NULL, { 0, "training off" }, { 1, "TPS1" }, { 2, "TPS2" }, { 3, "TPS3" },
	       { 7, "TPS4" },
	       /* DPCD 1.1 keeps its link quality patterns in bits 2 and 3. */
	       { 4, "D10.2" }, { 8, "ERROR_RATE" }, { 12, "PRBS7" }),
	FLAG(0x10, "RECOVERED_CLOCK_OUT_EN"), FLAG(0x20, "SCRAMBLING_DISABLE"),
	CHOICE(0xc0, "SYMBOL_ERROR_COUNT", { 1, "DISPARITY" }, { 2, "SYMBOL" }));

const struct dpcd_field dpcd_drive_fields[] = FIELD_LIST(
	NUMBER(0x03, "swing"), NUMBER(0x18, "pre-emphasis"),
	FLAG(0x04, "MAX_SWING_REACHED"), FLAG(0x20, "MAX_PRE_EMPHASIS_REACHED"));

/* CR_DONE, CHANNEL_EQ_DONE and SYMBOL_LOCKED. */
static const struct dpcd_choice lane_states[] = {
	{ 0, "none" }, { 1, "CR" }, { 2, "EQ" }, { 3, "CR+EQ" }, { 4, "LOCKED" },
	{ 5, "CR+LOCKED" }, { 6, "EQ+LOCKED" }, { 7, "CR+EQ+LOCKED" }, { 0, NULL },
};

const struct dpcd_field dpcd_lane0_1_fields[] = FIELD_LIST(
	CHOICE_OF(0x07, "lane0", lane_states), CHOICE_OF(0x70, "lane1", lane_states));

const struct dpcd_field dpcd_lane2_3_fields[] = FIELD_LIST(
	CHOICE_OF(0x07, "lane2", lane_states), CHOICE_OF(0x70, "lane3", lane_states));

const struct dpcd_field dpcd_align_fields[] = FIELD_LIST(
	FLAG(0x01, "INTERLANE_ALIGN_DONE"), FLAG(0x02, "POST_LT_ADJ_REQ_IN_PROGRESS"),
	FLAG(0x04, "128B132B_DPRX_EQ_INTERLANE_ALIGN_DONE"),
	FLAG(0x08, "128B132B_DPRX_CDS_INTERLANE_ALIGN_DONE"), FLAG(0x10, "128B132B_LT_FAILED"),
	FLAG(0x40, "DOWNSTREAM_PORT_STATUS_CHANGED"), FLAG(0x80, "LINK_STATUS_UPDATED"));

#define LEVELS(swing, pre) { (swing) | (pre) << 2, "swing " #swing "/pre-emphasis " #pre }

static const struct dpcd_choice requested_levels[] = {
	LEVELS(0, 0), LEVELS(1, 0), LEVELS(2, 0), LEVELS(3, 0),
	LEVELS(0, 1), LEVELS(1, 1), LEVELS(2, 1), LEVELS(3, 1),
	LEVELS(0, 2), LEVELS(1, 2), LEVELS(2, 2), LEVELS(3, 2),
	LEVELS(0, 3), LEVELS(1, 3), LEVELS(2, 3), LEVELS(3, 3), { 0, NULL },
};

const struct dpcd_field dpcd_adjust0_1_fields[] = FIELD_LIST(
	CHOICE_OF(0x0f, "lane0", requested_levels), CHOICE_OF(0xf0, "lane1", requested_levels));

const struct dpcd_field dpcd_adjust2_3_fields[] = FIELD_LIST(
	CHOICE_OF(0x0f, "lane2", requested_levels), CHOICE_OF(0xf0, "lane3", requested_levels));

const struct dpcd_field dpcd_error_count_fields[] = FIELD_LIST(WORDS(0x7fff, "errors", 1, NULL));

const struct dpcd_field dpcd_fec_capability_fields[] = FIELD_LIST(
	FLAG(0x01, "FEC_CAPABLE"), FLAG(0x02, "UNCORR_BLK_ERROR_COUNT_CAP"),
	FLAG(0x04, "CORR_BLK_ERROR_COUNT_CAP"), FLAG(0x08, "BIT_ERROR_COUNT_CAP"));

const struct dpcd_field dpcd_table_status_fields[] = FIELD_LIST(
	FLAG(0x01, "PAYLOAD_TABLE_UPDATED"), FLAG(0x02, "PAYLOAD_ACT_HANDLED"));

const struct dpcd_field dpcd_uhbr_table_status_fields[] = FIELD_LIST(
	FLAG(0x01, "PAYLOAD_TABLE_UPDATED"), FLAG(0x02, "PAYLOAD_ACT_HANDLED"),
	NUMBER(0xfc, "VC_PAYLOAD_ID_SLOT_0"));

const struct dpcd_field dpcd_fec_status_fields[] = FIELD_LIST(
	FLAG(0x01, "FEC_DECODE_EN_DETECTED"), FLAG(0x02, "FEC_DECODE_DIS_DETECTED"));
/* clang-format on */
