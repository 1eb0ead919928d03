#include "core/emulator/profile/edid_input.h"

#include "core/base/error.h"
#include "core/emulator/profile/panel.h"

#include <stdlib.h>

int edid_input_take(const struct edid_file *file, const char *label, struct edid_reading *reading)
{
	if (edid_read(file, reading))
		return DPSINK_OK;
	if (reading->line)
		return fail(DPSINK_ERROR_INPUT, "%s:%zu: %s", label, reading->line,
			    reading->message);
	return fail(DPSINK_ERROR_INPUT, "%s: %s", label, reading->message);
}

int edid_input_read(const char *name, struct edid_reading *reading)
{
	struct file_contents contents;
	const char *choice;
	char *text;
	char *path = file_split_choice(name, &choice);

	if (!path)
		return DPSINK_ERROR_SYSTEM;

	int result = file_read_either(path, EDID_FILE_SIZE_MAX, &contents, &text);
	struct edid_file file = { contents.bytes, contents.size, text, choice };

	if (result == DPSINK_OK)
		result = edid_input_take(&file, file_label(path), reading);
	free(text);
	free(contents.bytes);
	free(path);
	return result;
}

int panel_read_edid(struct dpsink_panel *panel, const char *path)
{
	struct edid_reading reading = { 0 };
	int result = edid_input_read(path, &reading);

	return result < 0 ? result : dpsink_panel_set_edid(panel, reading.bytes, reading.size);
}
