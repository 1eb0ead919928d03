#include "tests/support/rig.h"

#include "core/emulator/profile/panel.h"

#include <stdlib.h>
#include <string.h>

static struct rig *newest;

static void record(void *user, const struct dpsink_event *event)
{
	struct rig *rig = user;

	if (rig->event_count < RIG_EVENTS_MAX)
		rig->events[rig->event_count++] = *event;
}

static void apply(struct dpsink_panel *panel, const char *setting)
{
	char key[96];
	int key_length = (int)strcspn(setting, "=");

	ck_assert_msg(setting[key_length] == '=', "\"%s\" is not KEY=VALUE", setting);
	snprintf(key, sizeof(key), "%.*s", key_length, setting);
	ck_assert_msg(dpsink_panel_set(panel, key, setting + key_length + 1) == 0, "%s",
		      dpsink_error_message());
}

struct rig *rig_make(const char *const *panel_and_settings)
{
	struct dpsink_panel *panel = dpsink_panel_load(panel_and_settings[0]);

	ck_assert_msg(panel, "%s", dpsink_error_message());
	while (*++panel_and_settings)
		apply(panel, *panel_and_settings);

	const struct sink_config *config = panel_compile(panel);
	struct rig *rig = calloc(1, sizeof(*rig));

	ck_assert_msg(config, "%s", dpsink_error_message());
	ck_assert_ptr_nonnull(rig);
	rig->older = newest;
	newest = rig;
	rig->sink = malloc(sizeof(*rig->sink));
	ck_assert_ptr_nonnull(rig->sink);
	sink_init(rig->sink, config, rig->edid, sizeof(rig->edid));
	if (config->port_count > 0) {
		struct port_storage ports = { calloc(config->port_count, sizeof(*ports.devices)),
					      config->port_count,
					      calloc(config->port_count, EDID_SIZE_MAX),
					      EDID_SIZE_MAX };

		ck_assert(ports.devices && ports.edids);
		sink_init_ports(rig->sink, &ports, config);
	}
	rig->sink->listener = record;
	rig->sink->listener_user = rig;
	dpsink_panel_free(panel);
	return rig;
}

void rig_free_all(void)
{
	while (newest) {
		struct rig *rig = newest;

		newest = rig->older;
		free(rig->sink->mst.ports.devices);
		free(rig->sink->mst.ports.edids);
		free(rig->sink);
		free(rig);
	}
}

int rig_aux(struct rig *rig, const uint8_t *request, size_t size)
{
	sink_answer(rig->sink, request, size, &rig->reply);
	sink_conclude(rig->sink, request, size, &rig->reply);
	return rig->reply.size > 0 ? rig->reply.bytes[0] : RIG_SILENCE;
}

/* Not aux_encode(), where a mistake could cancel one in the sink's parser. */
static int transact(struct rig *rig, unsigned command, uint32_t address, const uint8_t *data,
		    size_t length)
{
	uint8_t request[AUX_REQUEST_MAX] = { (uint8_t)(command << 4 | address >> 16),
					     (uint8_t)(address >> 8), (uint8_t)address,
					     (uint8_t)(length - 1) };

	ck_assert_uint_le(length, AUX_DATA_MAX);
	if (length == 0)
		return rig_aux(rig, request, AUX_HEADER_SIZE - 1);
	if (data)
		memcpy(request + AUX_HEADER_SIZE, data, length);
	return rig_aux(rig, request, AUX_HEADER_SIZE + (data ? length : 0));
}

int rig_i2c(struct rig *rig, unsigned command, uint8_t address, const uint8_t *data, size_t length)
{
	return transact(rig, command, address, data, length);
}

const uint8_t *rig_read_bytes(struct rig *rig, uint32_t address, size_t length)
{
	ck_assert_int_eq(transact(rig, AUX_NATIVE_READ, address, NULL, length), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1 + length);
	return rig->reply.bytes + 1;
}

void rig_write_bytes(struct rig *rig, uint32_t address, const uint8_t *data, size_t length)
{
	ck_assert_int_eq(transact(rig, AUX_NATIVE_WRITE, address, data, length), AUX_ACK);
	ck_assert_uint_eq(rig->reply.size, 1);
}

uint8_t rig_read(struct rig *rig, uint32_t address)
{
	return *rig_read_bytes(rig, address, 1);
}

void rig_write(struct rig *rig, uint32_t address, uint8_t value)
{
	rig_write_bytes(rig, address, &value, 1);
}

void rig_set_link(struct rig *rig, uint8_t link_bw, uint8_t lane_count)
{
	rig_write_bytes(rig, DPCD_LINK_BW_SET, BYTES(link_bw, lane_count));
}

void rig_set_pattern(struct rig *rig, uint8_t pattern, uint8_t drive)
{
	rig_write_bytes(rig, DPCD_TRAINING_PATTERN_SET, BYTES(pattern, drive, drive, drive, drive));
}

static void train_with(struct rig *rig, uint8_t pattern)
{
	uint8_t drive[LANES_MAX];

	rig_write(rig, DPCD_TRAINING_PATTERN_SET, pattern | SCRAMBLING_DISABLE);
	for (unsigned lane = 0; lane < LANES_MAX; lane++) {
		unsigned pair = rig_read(rig, DPCD_ADJUST_REQUEST_LANE0_1 + lane / 2);
		unsigned request = pair >> lane % 2 * 4;

		drive[lane] = (uint8_t)((request & ADJUST_SWING_MASK) |
					(request & ADJUST_PRE_EMPHASIS_MASK) << 1);
	}
	rig_write_bytes(rig, DPCD_TRAINING_LANE0_SET, drive, LANES_MAX);
}

void rig_train_at(struct rig *rig, uint8_t link_bw, uint8_t lane_count)
{
	rig_set_link(rig, link_bw, lane_count);
	train_with(rig, TRAINING_PATTERN_1);
	train_with(rig, TRAINING_PATTERN_2);
	rig_write(rig, DPCD_TRAINING_PATTERN_SET, TRAINING_PATTERN_DISABLE);
}

struct rig *rig_train(struct rig *rig)
{
	bool extended =
		rig_read(rig, DPCD_TRAINING_AUX_RD_INTERVAL) & EXTENDED_RECEIVER_CAP_PRESENT;
	const uint8_t *caps = rig_read_bytes(rig, extended ? DPCD_EXTENDED_CAPS : DPCD_REV, 3);

	rig_train_at(rig, caps[DPCD_MAX_LINK_RATE], caps[DPCD_MAX_LANE_COUNT] & LANE_COUNT_MASK);
	ck_assert(rig_read(rig, DPCD_LANE_ALIGN_STATUS_UPDATED) & INTERLANE_ALIGN_DONE);
	return rig;
}

unsigned rig_lanes(struct rig *rig)
{
	const uint8_t *status = rig_read_bytes(rig, DPCD_LANE0_1_STATUS, 2);

	return status[0] | (unsigned)status[1] << 8;
}

void rig_wait(struct rig *rig, uint64_t duration_us)
{
	sink_advance(rig->sink, rig->sink->now_us + duration_us);
}

bool rig_hpd(const struct rig *rig)
{
	return sink_pins(rig->sink) & DPSINK_PIN_HPD;
}

bool rig_video_on(const struct rig *rig)
{
	return sink_pins(rig->sink) & DPSINK_PIN_VIDEO_ON;
}

const struct dpsink_event *rig_event(const struct rig *rig, enum dpsink_event_type type,
				     size_t index)
{
	for (size_t i = 0; i < rig->event_count; i++) {
		if (rig->events[i].type == type && index-- == 0)
			return &rig->events[i];
	}
	return NULL;
}

size_t rig_milestones(const struct rig *rig, enum milestone milestone)
{
	size_t count = 0;

	for (size_t i = 0; i < rig->event_count; i++)
		count += rig->events[i].type == DPSINK_EVENT_MILESTONE &&
			 rig->events[i].milestone == milestone;
	return count;
}
