/* Merges what each file tells. */
#include "core/base/text.h"
#include "core/emulator/profile/edid_input.h"
#include "core/record/clone/model.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void remarks_add(struct remarks *remarks, const char *format, ...)
{
	char **lines = reallocarray(remarks->lines, remarks->count + 1, sizeof(*lines));
	char *line = NULL;
	va_list arguments;

	if (lines)
		remarks->lines = lines;
	va_start(arguments, format);
	remarks->out_of_memory |= !lines || vasprintf(&line, format, arguments) < 0;
	va_end(arguments);
	if (remarks->out_of_memory)
		return;
	if (!text_is_printable(line))
		for (char *at = line; *at; at++)
			if (*at < ' ' || *at > '~')
				*at = '?';
	remarks->lines[remarks->count++] = line;
}

static void remarks_free(struct remarks *remarks)
{
	for (size_t i = 0; i < remarks->count; i++)
		free(remarks->lines[i]);
	free(remarks->lines);
}

static int merge_registers(struct clone *clone, const struct dpcd_input *input, const char *label)
{
	const struct dpcd_change *change = &input->sample.change;

	if (change->happened)
		remarks_add(
			&clone->notes,
			"%s:%" PRIu64
			": %05Xh changes from %02Xh to %02Xh. Each register keeps its first value; if another display was plugged in, cut the log down to one.",
			label, change->line, change->address, change->first, change->later);
	if (input->damaged_count)
		remarks_add(&clone->notes,
			    "%s:%" PRIu64 ": too damaged to read. Lines left out for that: %" PRIu64
			    ".",
			    label, input->first_damaged_line, input->damaged_count);
	for (uint32_t address = 0; dpcd_sample_next(&input->sample, &address); address++) {
		uint8_t value = dpcd_store_get(&input->sample.values, address);

		dpcd_sample_add(&clone->sample, address, &value, 1, 0);
	}
	change = &clone->sample.change;
	if (change->happened)
		return fail(
			DPSINK_ERROR_INPUT,
			"%s: %05Xh is %02Xh here but %02Xh in an earlier file; give one display's files",
			label, change->address, change->later, change->first);
	return DPSINK_OK;
}

static void merge_training(struct training_watch *all, const struct training_watch *one)
{
	if (one->has_presets)
		memcpy(all->presets, one->presets, sizeof(all->presets));
	all->has_presets |= one->has_presets;
	if (one->best.reach >= all->best.reach)
		all->best = one->best;
	all->failed_count += one->failed_count;
}

static int merge_edid(struct clone *clone, const struct dpcd_input *input, const char *label,
		      const char *display)
{
	struct edid_file file = dpcd_input_as_edid(input, display);
	struct edid_reading reading;
	int result = edid_input_take(&file, label, &reading);

	/* Linux logs an EDID only when it is corrupt, which must not cost the rest of the log. */
	if (result < 0 && input->kind == DPCD_INPUT_LOG && !display) {
		remarks_add(&clone->notes, "An EDID was left out: %s", dpsink_error_message());
		return DPSINK_OK;
	}
	if (result < 0)
		return result;
	if (clone->edid.size && (clone->edid.size != reading.size ||
				 memcmp(clone->edid.bytes, reading.bytes, reading.size) != 0))
		return fail(DPSINK_ERROR_INPUT,
			    "%s: its EDID differs from an earlier file's; give one display's files",
			    label);
	clone->edid = reading;
	remarks_add(&clone->origins, "%s: an EDID of %zu bytes", label, reading.size);
	return DPSINK_OK;
}

/* `display` is the choice among the file's EDIDs, or NULL. */
static int merge(struct clone *clone, const struct dpcd_input *input, const char *label,
		 const char *display)
{
	if (input->kind == DPCD_INPUT_NONE && !input->has_edid)
		return fail(
			DPSINK_ERROR_INPUT,
			"%s: holds no EDID, no DPCD dump, and no kernel log made with drm.debug=0x104",
			label);
	if (display && !input->has_edid)
		return fail(DPSINK_ERROR_INPUT, "%s: holds nothing for #%s to choose", label,
			    display);
	if (input->kind == DPCD_INPUT_LOG)
		remarks_add(&clone->origins, "%s: a kernel log, AUX channel \"%s\"", label,
			    input->channel);
	else if (input->kind != DPCD_INPUT_NONE)
		remarks_add(&clone->origins, "%s: %s", label,
			    input->kind == DPCD_INPUT_DUMP ? "a DPCD dump" : "the display itself");
	for (size_t hop = 0; hop < HOPS_MAX; hop++)
		merge_training(&clone->hops[hop], &input->hops[hop]);

	int result = merge_registers(clone, input, label);

	return result == DPSINK_OK && input->has_edid ? merge_edid(clone, input, label, display)
						      : result;
}

/* FILE#CHOICE names a log's channel, unless the channel is given apart; else a display. */
static int read_file(struct clone *clone, const char *name, const char *channel, bool *saw_log)
{
	const char *choice;
	char *path = file_split_choice(name, &choice);
	struct dpcd_input *input = path ? dpcd_input_read(path, channel ? channel : choice) : NULL;
	int result = DPSINK_ERROR_INPUT;

	if (input) {
		bool is_log = input->kind == DPCD_INPUT_LOG;

		*saw_log |= is_log;
		result = merge(clone, input, file_label(path), is_log && !channel ? NULL : choice);
	}
	dpcd_input_free(input);
	free(path);
	return result;
}

static int read_files(struct clone *clone, char *const *names, size_t count, const char *channel)
{
	bool saw_log = false;

	dpcd_sample_init(&clone->sample);
	for (size_t i = 0; i < count; i++) {
		int result = read_file(clone, names[i], channel, &saw_log);

		if (result < 0)
			return result;
	}
	if (channel && !saw_log)
		return fail(DPSINK_ERROR_INPUT,
			    "--channel chooses in a kernel log, and none of the files is one");
	clone_find_gaps(clone);
	return clone->origins.out_of_memory || clone->notes.out_of_memory ? fail_memory()
									  : DPSINK_OK;
}

struct clone *clone_read(char *const *names, size_t count, const char *channel)
{
	struct clone *clone = calloc(1, sizeof(*clone));

	if ((clone ? read_files(clone, names, count, channel) : fail_memory()) == DPSINK_OK)
		return clone;
	clone_free(clone);
	return NULL;
}

const char *clone_note(const struct clone *clone, size_t index)
{
	return index < clone->notes.count ? clone->notes.lines[index] : NULL;
}

void clone_free(struct clone *clone)
{
	if (!clone)
		return;
	remarks_free(&clone->origins);
	remarks_free(&clone->notes);
	free(clone);
}
