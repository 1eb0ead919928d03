/* Commands, and a change of panel as the commands that make it. */
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/state.h"

#include <string.h>

static int refuse_page(uint32_t address)
{
	return fail(DPSINK_ERROR_LIMIT,
		    "no room at %05Xh: a sink holds at most %u pages of %u registers", address,
		    DPCD_PAGES_MAX, DPCD_PAGE_SIZE);
}

static int explain(enum command_result result, const struct sink_command *command)
{
	if (result == COMMAND_DONE)
		return DPSINK_OK;
	if (result != COMMAND_NO_ROOM)
		return fail(DPSINK_ERROR_INPUT, "the sink refused the command as invalid");
	if (command->type == COMMAND_FAULT)
		return fail(DPSINK_ERROR_LIMIT,
			    "a sink holds at most %u fault rules; clear_faults removes them",
			    FAULTS_MAX);
	if (command->type == COMMAND_POKE || command->type == COMMAND_PRESET)
		return refuse_page(command->bytes.at);
	return fail(DPSINK_ERROR_LIMIT, "the sink has no room for an EDID that long");
}

static bool is_for_mst_port(const struct sink_command *command)
{
	return command->port != 0 &&
	       (command->type == COMMAND_PLUG_PORT || command->type == COMMAND_UNPLUG_PORT ||
		command->type == COMMAND_PORT_ADD || command->type == COMMAND_PORT_REMOVE);
}

/* No event tells of fault rules, ports or register pages, so the mirror follows their commands. */
static void mirror_command(struct sink *mirror, const struct sink_command *command)
{
	const struct command_bytes *bytes = &command->bytes;

	if (command->type == COMMAND_POKE || command->type == COMMAND_PRESET)
		dpcd_store_write(&mirror->dpcd, bytes->at, bytes->data, bytes->size);
	if (command->type == COMMAND_PRESET)
		dpcd_store_write(&mirror->reset_values, bytes->at, bytes->data, bytes->size);
	if (command->type == COMMAND_RESET)
		dpcd_store_copy(&mirror->dpcd, &mirror->reset_values);

	if (command->type == COMMAND_FAULT || command->type == COMMAND_CLEAR_FAULTS)
		sink_execute(mirror, command);
	else if (command->type == COMMAND_BLANK)
		sink_remove_ports(mirror);
	else if (command->type == COMMAND_RESET)
		sink_plug_ports(mirror);
	else if (is_for_mst_port(command))
		sink_change_port(mirror, command);
}

int emulator_check_poke(struct dpsink *emulator, uint32_t address, size_t size)
{
	struct dpcd_store trial;

	dpcd_store_copy(&trial, &emulator->sink.dpcd);
	for (uint32_t at = address; at < address + size; at = (at | (DPCD_PAGE_SIZE - 1)) + 1) {
		if (!dpcd_store_page(&trial, at))
			return refuse_page(at);
	}
	return DPSINK_OK;
}

/* Pokes and earlier panels keep their pages, so a panel that fits alone may not fit now. */
int emulator_check_registers(struct dpsink *emulator, const struct dpcd_store *registers)
{
	static const uint8_t zeros[DPCD_PAGE_SIZE];
	struct dpcd_store trial;

	dpcd_store_copy(&trial, &emulator->sink.dpcd);
	for (size_t i = 0; i < registers->page_count; i++) {
		uint32_t at = registers->page_numbers[i] * DPCD_PAGE_SIZE;

		if (memcmp(registers->bytes + i * DPCD_PAGE_SIZE, zeros, sizeof(zeros)) != 0 &&
		    !dpcd_store_page(&trial, at))
			return refuse_page(at);
	}
	return DPSINK_OK;
}

int emulator_execute(struct dpsink *emulator, const struct sink_command *command)
{
	const struct remote *remote = emulator->remote;

	if (!remote)
		return explain(sink_execute(&emulator->sink, command), command);

	int result = remote->execute(remote->user, command);

	if (result == COMMAND_DONE)
		mirror_command(&emulator->sink, command);
	return result < 0 ? result : explain((enum command_result)result, command);
}

int emulator_peek(struct dpsink *emulator, uint32_t address, uint8_t *data, size_t size)
{
	if (emulator->remote)
		return emulator->remote->peek(emulator->remote->user, address, data, size);
	sink_peek(&emulator->sink, address, data, size);
	return DPSINK_OK;
}

int emulator_send_parts(struct dpsink *emulator, struct sink_command command, const void *data,
			size_t size)
{
	static const uint8_t zeros[COMMAND_BYTES_MAX];
	bool has_port = command.type == COMMAND_PORT_CONFIG || command.type == COMMAND_PORT_EDID;
	struct command_bytes *bytes = has_port ? &command.port_bytes.bytes : &command.bytes;
	int result = DPSINK_OK;

	for (size_t done = 0; done < size && result == DPSINK_OK; done += COMMAND_BYTES_MAX) {
		bytes->size = (uint32_t)min_u64(size - done, COMMAND_BYTES_MAX);
		memcpy(bytes->data, (const uint8_t *)data + done, bytes->size);
		/* A new port's configuration is all zeros, and most of its rows stay so. */
		if (command.type != COMMAND_PORT_CONFIG ||
		    memcmp(bytes->data, zeros, bytes->size) != 0)
			result = emulator_execute(emulator, &command);
		bytes->at += COMMAND_BYTES_MAX;
	}
	return result;
}

int emulator_send_bytes(struct dpsink *emulator, enum sink_command_type type, uint32_t at,
			const uint8_t *data, size_t size)
{
	return emulator_send_parts(emulator, (struct sink_command){ .type = type, .bytes.at = at },
				   data, size);
}

/* Only the bytes that differ, so that what the source wrote stays. */
static int send_page(struct dpsink *emulator, uint32_t page, const struct dpcd_store *before,
		     const struct dpcd_store *after)
{
	uint8_t old[DPCD_PAGE_SIZE];
	uint8_t new[DPCD_PAGE_SIZE];
	uint32_t first = page * DPCD_PAGE_SIZE;
	int result = DPSINK_OK;

	dpcd_store_read(before, first, old, sizeof(old));
	dpcd_store_read(after, first, new, sizeof(new));
	if (memcmp(old, new, sizeof(old)) == 0)
		return DPSINK_OK;
	for (uint32_t start = 0, end = 0; start < DPCD_PAGE_SIZE && result == DPSINK_OK;
	     start = ++end) {
		while (end < DPCD_PAGE_SIZE && old[end] != new[end])
			end++;
		result = emulator_send_bytes(emulator, COMMAND_PRESET, first + start, new + start,
					     end - start);
	}
	return result;
}

static int send_registers(struct dpsink *emulator, const struct dpcd_store *before,
			  const struct dpcd_store *after)
{
	int result = DPSINK_OK;

	for (size_t i = 0; i < after->page_count && result == DPSINK_OK; i++)
		result = send_page(emulator, after->page_numbers[i], before, after);
	for (size_t i = 0; i < before->page_count && result == DPSINK_OK; i++)
		result = send_page(emulator, before->page_numbers[i], before, after);
	return result;
}

static int send_faults(struct dpsink *emulator, const struct sink_config *config)
{
	int result =
		emulator_execute(emulator, &(struct sink_command){ .type = COMMAND_CLEAR_FAULTS });

	for (size_t i = 0; i < config->fault_count && result == DPSINK_OK; i++)
		result = emulator_execute(emulator, &(struct sink_command){
							    .type = COMMAND_FAULT,
							    .fault = config->faults[i],
						    });
	return result;
}

static bool same_bytes(const void *a, size_t a_size, const void *b, size_t b_size)
{
	return a_size == b_size && (a_size == 0 || memcmp(a, b, a_size) == 0);
}

static int send_changes(struct dpsink *emulator, const struct sink_config *before,
			const struct sink_config *after)
{
	struct sink_command ready = { .type = COMMAND_PANEL_READY, .edid_size = after->edid_size };
	int result = emulator_check_panel(emulator, after);

	if (result == DPSINK_OK)
		result = send_registers(emulator, &before->dpcd, &after->dpcd);
	if (result == DPSINK_OK)
		result = emulator_send_bytes(emulator, COMMAND_SETTINGS, 0,
					     (const uint8_t *)&after->settings,
					     sizeof(after->settings));
	if (result == DPSINK_OK &&
	    !same_bytes(before->edid, before->edid_size, after->edid, after->edid_size))
		result = emulator_send_bytes(emulator, COMMAND_EDID, 0, after->edid,
					     after->edid_size);
	if (result == DPSINK_OK &&
	    !same_bytes(before->faults, before->fault_count * sizeof(*before->faults),
			after->faults, after->fault_count * sizeof(*after->faults)))
		result = send_faults(emulator, after);
	if (result == DPSINK_OK)
		result = emulator_send_ports(emulator, before, after);
	return result < 0 ? result : emulator_execute(emulator, &ready);
}

int emulator_change_panel(struct dpsink *emulator, struct dpsink_panel *panel)
{
	const struct sink_config *after = panel_compile(panel);
	int result = after ? send_changes(emulator, panel_compile(emulator->panel), after)
			   : DPSINK_ERROR_INPUT;

	if (result < 0) {
		dpsink_panel_free(panel);
		return result;
	}
	dpsink_panel_free(emulator->panel);
	emulator->panel = panel;
	return DPSINK_OK;
}

int emulator_reset(struct dpsink *emulator)
{
	int result = emulator_execute(emulator, &(struct sink_command){ .type = COMMAND_RESET });

	return result < 0 ? result : send_faults(emulator, panel_compile(emulator->panel));
}

int emulator_upload(struct dpsink *emulator)
{
	struct sink_config blank = { .edid_size = 0 };
	int result = emulator_execute(emulator, &(struct sink_command){ .type = COMMAND_BLANK });

	dpcd_store_init(&blank.dpcd);
	if (result == DPSINK_OK)
		result = send_changes(emulator, &blank, panel_compile(emulator->panel));
	return result < 0 ? result : emulator_reset(emulator);
}
