/* The sink's life: starting, resetting, time, and the cable. */
#include "core/sink/automation/automation.h"
#include "core/sink/mst/parts.h"

#include <string.h>

void sink_emit(struct sink *sink, struct dpsink_event *event)
{
	event->time_us = sink->now_us;
	event->incidental = sink->incidental;
	sink->listener(sink->listener_user, event);
}

static void restart(struct sink *sink)
{
	sink->hpd = (struct hpd){ 0 };
	sink->i2c = (struct i2c_bus){ 0 };
	sink->link_request.follows_tx = false;
	sink->power = POWER_D0;
	sink->outage_ends_us = TIME_NEVER;
	eeprom_reset(&sink->eeprom);
	mst_forget_source(sink);
	receiver_lose_lock(sink);
	power_follow_register(sink);
	receiver_follow_registers(sink);
}

void sink_forget_source(struct sink *sink)
{
	dpcd_store_revert_writable(&sink->dpcd, &sink->reset_values);
	automation_forget(sink);
	restart(sink);
}

/* The registers already hold their reset values. */
static void start(struct sink *sink)
{
	restart(sink);
	sink->plugged = true;
	sink_plug_ports(sink);
	if (sink->display_is_gone)
		sink_mark(sink, MILESTONE_DISPLAY_PLUG);
	sink->display_is_gone = false;
	sink->incidental = true;
	sink_settle(sink);
	sink->incidental = false;
	/* The loss of the link from before the reset is no news to a source. */
	dpcd_change_bits(sink, DPCD_LANE_ALIGN_STATUS_UPDATED, LINK_STATUS_UPDATED,
			 sink->reset_values.bytes[DPCD_LANE_ALIGN_STATUS_UPDATED] &
				 LINK_STATUS_UPDATED);
}

void sink_reset(struct sink *sink)
{
	dpcd_store_revert(&sink->dpcd, &sink->reset_values);
	start(sink);
}

void sink_follow_settings(struct sink *sink)
{
	const struct sink_settings *settings = &sink->settings;

	sink->eeprom.fill = (uint8_t)settings->eeprom.fill;
	sink->eeprom.write_protect = settings->eeprom.write_protect;
	sink->eeprom.write_time_us = settings->eeprom.write_time_us;
}

void sink_init(struct sink *sink, const struct sink_config *config, uint8_t *edid_storage,
	       uint32_t edid_capacity)
{
	/* The tables come last, and are large and mostly unused. */
	memset(sink, 0, offsetof(struct sink, faults.faults));
	mst_init(sink);
	sink->source.hello.timeout_us = AUX_TIMEOUT_US;
	sink->source.rails = ALL_RAILS;
	sink->eeprom.bytes = edid_storage;
	sink->eeprom.capacity = edid_capacity;
	sink->eeprom.size = config->edid_size < edid_capacity ? config->edid_size : edid_capacity;
	if (sink->eeprom.size > 0)
		memcpy(edid_storage, config->edid, sink->eeprom.size);
	sink->settings = config->settings;
	sink_follow_settings(sink);
	dpcd_store_copy(&sink->reset_values, &config->dpcd);
	dpcd_store_copy(&sink->dpcd, &config->dpcd);
	start(sink);
	for (uint32_t i = 0; i < config->fault_count; i++)
		faults_add(&sink->faults, &config->faults[i], 0);
}

void sink_advance(struct sink *sink, uint64_t time_us)
{
	while (sink->deadline_us <= time_us && sink->deadline_us != TIME_NEVER &&
	       !sink->in_transaction) {
		sink->now_us = sink->deadline_us;
		sink_settle(sink);
	}
	if (time_us > sink->now_us)
		sink->now_us = time_us;
}

void sink_plug(struct sink *sink)
{
	sink->plugged = true;
	sink_settle(sink);
}

void sink_unplug(struct sink *sink)
{
	sink->plugged = false;
	sink_forget_source(sink);
	sink_settle(sink);
}

void sink_irq(struct sink *sink, uint32_t width_us)
{
	if (sink->announced.present)
		hpd_queue_irq(&sink->hpd, width_us);
	sink_settle(sink);
}

void sink_pulse_hpd(struct sink *sink, const struct hpd_train *train)
{
	hpd_start_train(&sink->hpd, train, sink->now_us);
	sink_settle(sink);
}
