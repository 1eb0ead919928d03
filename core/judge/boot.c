#include "core/judge/boot.h"

#include "core/base/array.h"
#include "core/emulator/remote.h"
#include "core/model/reply.h"
#include "core/sink/sink.h"
#include "dpcd/hpd.h"
#include "edid/timing.h"

#include <stdio.h>
#include <string.h>

static struct sink *sink_of(const struct boot *boot)
{
	return emulator_sink(boot->sink);
}

static bool is_remote(const struct boot *boot)
{
	return emulator_is_remote(boot->sink);
}

/* A program that has yet to connect knows nothing of the last sink, and can go on. */
static void replug(struct boot *boot)
{
	if (boot->is_running && !boot->has_connected)
		return;
	boot->is_due = boot->had_trouble = true;
	boot->kill(boot->user);
}

/* HPD does not show a plug while the source has the panel's power off. */
static void follow_plugs(struct boot *boot)
{
	if (boot->plug_count == sink_of(boot)->plug_count)
		return;
	boot->plug_count = sink_of(boot)->plug_count;
	replug(boot);
}

/* A fall that the source causes, by cutting the panel's power, is no pulse. */
static void follow_hpd(struct boot *boot, const struct dpsink_event *event)
{
	bool is_present = is_remote(boot) || sink_of(boot)->announced.present;

	if (!(event->pins & DPSINK_PIN_HPD)) {
		boot->had_trouble |= is_present || !sink_of(boot)->plugged;
		if (is_present && boot->pulse_began_us == TIME_NEVER)
			boot->pulse_began_us = event->time_us;
		return;
	}
	/* An adapter tells of its first plug late, and of no fall before it. */
	if (is_remote(boot) && boot->start_count == 0)
		replug(boot);
	if (boot->pulse_began_us != TIME_NEVER &&
	    event->time_us - boot->pulse_began_us > HPD_IRQ_MAX_US) {
		replug(boot);
		boot->follows_pulse = boot->is_due && !is_remote(boot);
	}
	boot->pulse_began_us = TIME_NEVER;
}

static void on_event(void *user, const struct dpsink_event *event)
{
	struct boot *boot = user;

	follow_plugs(boot);
	if (event->type == DPSINK_EVENT_PINS)
		follow_hpd(boot, event);
	else if (event->type == DPSINK_EVENT_SOURCE)
		boot->has_connected |= event->source.connected;
	else if (event->type == DPSINK_EVENT_AUX)
		boot->had_trouble |=
			event->aux.faulted || exchange_of(&event->aux).outcome != OUTCOME_DONE;
	else if (event->type == DPSINK_EVENT_MILESTONE && event->milestone == MILESTONE_TRAINING)
		boot->had_trouble |= ++boot->trainings > 1;
}

void boot_open(struct boot *boot, struct dpsink *emulator, void (*kill)(void *user), void *user)
{
	*boot = (struct boot){
		.sink = emulator,
		.kill = kill,
		.user = user,
		.watcher = { .on_event = on_event, .user = boot },
		.pulse_began_us = TIME_NEVER,
	};

	struct sink *sink = sink_of(boot);

	sink->source.outlives_program = !is_remote(boot);
	boot->plug_count = sink->plug_count;
	boot->is_due = sink->plugged;
	emulator_watch(emulator, &boot->watcher);
	/* A scenario's time counts from when it has a source, so an idle one stands in. */
	if (!boot->is_due && !is_remote(boot)) {
		emulator_connect(emulator, 0, 0);
		emulator_disconnect(emulator);
	}
}

void boot_close(struct boot *boot)
{
	if (boot->sink)
		emulator_unwatch(boot->sink, &boot->watcher);
}

bool boot_is_due(struct boot *boot)
{
	follow_plugs(boot);
	return boot->is_due;
}

static bool has_sound_edid(const struct sink *sink)
{
	const uint8_t *bytes = sink->bus.eeprom.bytes;
	uint8_t sum = 0;

	for (size_t i = 0; i < sink->bus.eeprom.size; i++) {
		sum = (uint8_t)(sum + bytes[i]);
		if ((i + 1) % EDID_BLOCK_SIZE == 0 && sum != 0)
			return false;
	}
	return sink->bus.eeprom.size >= EDID_BLOCK_SIZE;
}

void boot_ignore_plug(struct boot *boot)
{
	boot->is_due = boot->follows_pulse = false;
}

void boot_note_start(struct boot *boot)
{
	char text[32];

	if (boot->follows_pulse)
		sink_forget_source(sink_of(boot));
	boot_ignore_plug(boot);
	boot->started_us = dpsink_time_us(boot->sink);
	boot->is_running = true;
	boot->has_connected = is_remote(boot);
	boot->had_trouble = !has_sound_edid(sink_of(boot));
	boot->trainings = 0;
	snprintf(text, sizeof(text), "start %u", ++boot->start_count);
	emulator_note(boot->sink, "boot", text);
}

void boot_note_exit(struct boot *boot, int status)
{
	char text[48] = "ended for a new start";

	boot->is_running = false;
	if (status != BOOT_KILLED)
		snprintf(text, sizeof(text), "exited with status %d", status);
	emulator_note(boot->sink, "boot", text);
}

bool boot_is_alone(const struct boot *boot)
{
	return boot->sink && sink_of(boot)->source.has_left;
}

bool boot_is_attended(const struct boot *boot)
{
	return !is_remote(boot) && emulator_has_source(boot->sink) && !boot_is_alone(boot);
}

bool boot_misses_picture(const struct boot *boot, const char *failure)
{
	static const char *const signs[] = {
		"expected video-on", "expected train", "expected link with pattern = 1",
		"no picture",        "is no video",    "has no video",
		"shows no video",
	};
	size_t length = strcspn(failure, "\n");

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
		if (memmem(failure, length, signs[i], strlen(signs[i])))
			return !(dpsink_pins(boot->sink) & DPSINK_PIN_VIDEO_ON);
	}
	return false;
}

bool boot_pass_time(struct boot *boot)
{
	uint64_t next_us = emulator_deadline(boot->sink);

	if (boot->is_running || !boot_is_alone(boot) || boot_is_due(boot) || next_us == TIME_NEVER)
		return false;
	emulator_advance_to(boot->sink, next_us);
	return true;
}
