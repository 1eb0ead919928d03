/* A panel that an emulator has uploaded is the panel that it would have run itself. */
#include "core/emulator/profile/panel.h"
#include "core/emulator/remote.h"
#include "tests/adapter/adapter_rig.h"
#include "transports/usb/commands.h"

#include <stdio.h>
#include <string.h>

static struct dpsink *local, *host;

/* What each emulator's watchers have been told, and how much. */
static struct story {
	size_t size;
	char text[1U << 20];
} local_story, host_story;

static void record(void *user, const struct dpsink_event *event)
{
	struct story *story = user;
	char line[512];

	dpsink_event_describe(event, line, sizeof(line));
	story->size += (size_t)snprintf(
		story->text + story->size, sizeof(story->text) - story->size, "%llu %d %s\n",
		(unsigned long long)event->time_us, event->incidental, line);
	ck_assert_uint_lt(story->size, sizeof(story->text));
}

static void pass_on(const struct dpsink_event *event)
{
	emulator_receive(host, event);
}

static int execute(void *user, const struct sink_command *command)
{
	(void)user;
	return adapter_rig_execute(command);
}

static int peek(void *user, uint32_t address, uint8_t *data, size_t size)
{
	struct usb_result answer;

	(void)user;
	adapter_rig_send(USB_PEEK, &(struct usb_peek){ address, (uint32_t)size }, 8);
	adapter_rig_answer(USB_RESULT, &answer, sizeof(answer));
	ck_assert_uint_eq(answer.result, COMMAND_DONE);
	memcpy(data, answer.data, size);
	return DPSINK_OK;
}

static int check_panel(void *user, const struct sink_config *config)
{
	(void)user;
	return usb_check_panel(&adapter_rig.welcome, config);
}

/* Over whatever the adapter was before. */
static void upload(struct dpsink_panel *panel)
{
	static const struct remote remote = { execute, peek, .check_panel = check_panel };

	local = dpsink_create(panel);
	host = dpsink_create(panel);
	dpsink_panel_free(panel);
	emulator_set_remote(host, &remote);
	adapter_rig.on_event = pass_on;
	ck_assert_msg(emulator_upload(host) == DPSINK_OK, "%s", dpsink_error_message());
	emulator_advance_to(local, adapter_rig.adapter.sink.now_us);
	local_story.size = host_story.size = 0;
	dpsink_on_event(local, record, &local_story);
	dpsink_on_event(host, record, &host_story);
}

static void compare_reply(const uint8_t *request, size_t size)
{
	struct aux_reply remote = adapter_rig_aux(request, size);
	struct aux_reply expected;

	emulator_transact(local, request, size, &expected);
	ck_assert_uint_eq(remote.size, expected.size);
	ck_assert_mem_eq(remote.bytes, expected.bytes, expected.size);
	adapter_rig_wait(300);
	dpsink_advance(local, 300);
	/* Any answer brings the events before it. */
	peek(NULL, 0, remote.bytes, 1);
	emulator_advance_to(host, dpsink_time_us(local));
	ck_assert_uint_eq(dpsink_pins(host), dpsink_pins(local));
	ck_assert_uint_eq(adapter_rig.pins, dpsink_pins(local));
}

static void compare_ports(const struct mst *ours, const struct mst *theirs)
{
	uint32_t count = 0;

	for (size_t i = 0; i < theirs->ports.capacity; i++) {
		const struct port_device *their = &theirs->ports.devices[i];
		const struct port_device *our = mst_device_at(ours, their->path);

		if (!their->path)
			continue;
		count++;
		ck_assert(our && our->plugged == their->plugged);
		ck_assert(mst_device_at(&emulator_sink(host)->mst, our->path)->plugged ==
			  our->plugged);
		ck_assert(memcmp(&our->config, &their->config, sizeof(our->config)) == 0);
		ck_assert(memcmp(our->bus.eeprom.bytes, their->bus.eeprom.bytes,
				 our->bus.eeprom.size) == 0);
	}
	ck_assert_uint_eq(count, panel_compile(emulator_panel(local))->port_count);
}

static void compare_and_end(void)
{
	const struct sink *ours = emulator_sink(local);
	const struct sink *theirs = &adapter_rig.adapter.sink;
	uint8_t bytes[2][DPCD_PAGE_SIZE];

	for (uint32_t at = 0; at < DPCD_ADDRESS_MAX; at += DPCD_PAGE_SIZE) {
		sink_peek(ours, at, bytes[0], DPCD_PAGE_SIZE);
		sink_peek(theirs, at, bytes[1], DPCD_PAGE_SIZE);
		if (memcmp(bytes[0], bytes[1], DPCD_PAGE_SIZE) != 0)
			ck_abort_msg("the page at %05Xh differs", at);
	}
	ck_assert_mem_eq(&theirs->settings, &ours->settings, sizeof(ours->settings));
	ck_assert_uint_eq(theirs->bus.eeprom.size, ours->bus.eeprom.size);
	ck_assert(memcmp(theirs->bus.eeprom.bytes, ours->bus.eeprom.bytes, ours->bus.eeprom.size) ==
		  0);
	compare_ports(&ours->mst, &theirs->mst);

	for (unsigned i = 0; i < 500; i++)
		compare_reply(bytes[0], draw_request(bytes[0]));
	ck_assert_uint_gt(local_story.size, 0);
	ck_assert_msg(strcmp(host_story.text, local_story.text) == 0, "the events differ");
	dpsink_destroy(local);
	dpsink_destroy(host);
}

START_TEST(every_built_in_panel_answers_as_a_local_one)
{
	size_t index = 0;

	adapter_rig_start();
	for (const char *name; (name = dpsink_panel_builtin(index)); index++) {
		upload(dpsink_panel_load(name));
		compare_and_end();
	}
	ck_assert_uint_ge(index, 6);
}
END_TEST

START_TEST(the_longest_edid_arrives_whole)
{
	static uint8_t edid[EDID_SIZE_MAX];
	struct dpsink_panel *panel = dpsink_panel_load("lm240wu6");

	for (size_t i = 0; i < sizeof(edid); i++)
		edid[i] = (uint8_t)draw(256);
	ck_assert_int_eq(dpsink_panel_set_edid(panel, edid, sizeof(edid)), DPSINK_OK);
	adapter_rig_start();
	upload(panel);
	ck_assert_uint_eq(adapter_rig.adapter.sink.bus.eeprom.size, 32768);
	compare_and_end();
}
END_TEST

START_TEST(an_upload_undoes_what_the_last_host_did)
{
	struct sink_command fault = { .type = COMMAND_FAULT,
				      .fault = fault_rule_make(FAULT_DEFER, 0) };
	struct sink_command poke = { .type = COMMAND_POKE, .bytes = { 0x70000, 1, { 9 } } };

	adapter_rig_start();
	ck_assert_int_eq(adapter_rig_execute(&fault), COMMAND_DONE);
	ck_assert_int_eq(adapter_rig_execute(&poke), COMMAND_DONE);
	adapter_rig_execute(&(struct sink_command){ .type = COMMAND_UNPLUG });
	upload(dpsink_panel_load("lm240wu6"));
	compare_and_end();
}
END_TEST

static const char *const commands[] = {
	"irq", "unplug", "reset", "set channel.swing=2", "fault do=defer every=3",
};

START_TEST(a_command_acts_as_on_a_local_panel)
{
	adapter_rig_start();
	upload(dpsink_panel_load("dp14-4k"));
	ck_assert_msg(dpsink_command(local, commands[_i]) == 0, "%s", dpsink_error_message());
	ck_assert_msg(dpsink_command(host, commands[_i]) == 0, "%s", dpsink_error_message());
	compare_and_end();
}
END_TEST

START_TEST(ports_follow_commands_up_to_the_adapters_limits)
{
	static const char *const lines[] = {
		"unplug port=2",   "plug port=3 panel=mst-hub",
		"reset",           "plug port=3.3 panel=edp14",
		"unplug port=3.1", "set port.1=lm240wu6",
	};

	adapter_rig_start();
	upload(dpsink_panel_load("mst-hub"));
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		ck_assert_msg(dpsink_command(local, lines[i]) == 0, "%s", dpsink_error_message());
		ck_assert_msg(dpsink_command(host, lines[i]) == 0, "%s", dpsink_error_message());
		compare_reply(BYTES(0x90, 0x20, 0x03, 0));
	}
	ck_assert_int_eq(dpsink_command(host, "plug port=4 panel=edp14"), DPSINK_ERROR_LIMIT);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "at most 6 panels"));
	compare_and_end();
}
END_TEST

/* The adapter poses as one whose settings end before the repeaters' channels. */
START_TEST(a_setting_that_the_firmware_lacks_is_refused_by_name)
{
	static const char *const lacking[][2] = {
		{ "set channel.swing=3 mst.act-time=2ms", "lacks the setting mst.act-time;" },
		{ "set repeater3.dead-lanes=none", "lacks the setting repeater3.dead-lanes;" },
	};
	struct sink_command direct = { .type = COMMAND_SETTINGS,
				       .bytes = { offsetof(struct sink_settings, mst.irq), 4 } };
	const struct sink_settings *theirs = &adapter_rig.adapter.sink.settings;

	adapter_rig_start();
	adapter_rig.welcome.known.settings = 220;
	adapter_rig.adapter.sink.settings.mst.act_time_us = 77;
	upload(dpsink_panel_load("lm270wq1"));
	ck_assert_int_eq(dpsink_command(host, "set channel.swing=2 mst.act-time=1ms"), DPSINK_OK);
	for (size_t i = 0; i < ARRAY_SIZE(lacking); i++) {
		ck_assert_int_eq(dpsink_command(host, lacking[i][0]), DPSINK_ERROR_LIMIT);
		ck_assert_ptr_nonnull(strstr(dpsink_error_message(), lacking[i][1]));
	}
	ck_assert_int_eq(emulator_execute(host, &direct), DPSINK_ERROR_LIMIT);
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "mst.irq"));
	ck_assert_uint_eq(theirs->channel.swing[0], 2);
	ck_assert_uint_eq(theirs->mst.act_time_us, 77);
	dpsink_destroy(local);
	dpsink_destroy(host);
}
END_TEST

START_TEST(the_first_firmware_takes_every_default)
{
	adapter_rig_start();
	adapter_rig.welcome.known = (struct usb_layout_sizes){ 0 };
	adapter_rig.adapter.sink.settings.mst.irq = false;
	upload(dpsink_panel_load("mst-hub"));
	/* The last of its settings, and the last of a port's members. */
	ck_assert(adapter_rig.adapter.sink.settings.mst.irq);
	ck_assert_mem_eq(mst_device_at(&adapter_rig.adapter.sink.mst, 1)->config.rows,
			 mst_device_at(&emulator_sink(local)->mst, 1)->config.rows,
			 PORT_ROWS_MAX * sizeof(struct register_row));
	dpsink_destroy(local);
	dpsink_destroy(host);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, every_built_in_panel_answers_as_a_local_one);
	tcase_add_test(tests, a_setting_that_the_firmware_lacks_is_refused_by_name);
	tcase_add_test(tests, the_first_firmware_takes_every_default);
	tcase_add_test(tests, the_longest_edid_arrives_whole);
	tcase_add_test(tests, ports_follow_commands_up_to_the_adapters_limits);
	tcase_add_test(tests, an_upload_undoes_what_the_last_host_did);
	tcase_add_loop_test(tests, a_command_acts_as_on_a_local_panel, 0, ARRAY_SIZE(commands));
}
