/* A real display's registers, laid over a panel's. */
#include "core/base/error.h"
#include "core/emulator/profile/edid_input.h"
#include "core/emulator/profile/model.h"
#include "core/import/dpcd_input.h"

#include <stdlib.h>
#include <string.h>

static int check_input(const struct dpcd_input *input, const char *label, const char *channel)
{
	if (input->kind == DPCD_INPUT_NONE && input->has_edid)
		return fail(DPSINK_ERROR_INPUT, "%s: this is an EDID, not a dump of the DPCD",
			    label);
	if (input->kind == DPCD_INPUT_NONE)
		return fail(
			DPSINK_ERROR_INPUT,
			"%s: holds no DPCD dump, such as \"0000: 12 14 c4\", and no kernel log made with drm.debug=0x104",
			label);
	if (channel && input->kind != DPCD_INPUT_LOG)
		return fail(DPSINK_ERROR_INPUT, "%s: only a kernel log has channels; leave out #%s",
			    label, channel);
	if (input->sample.count == 0)
		return fail(
			DPSINK_ERROR_INPUT,
			"%s: holds no capability or identity registers; dpcd.ADDRESS sets the others",
			label);
	return DPSINK_OK;
}

static int lay_over(struct dpsink_panel *panel, const struct dpcd_sample *sample)
{
	struct overlay overlay = panel->overlay;

	for (uint32_t address = 0; dpcd_sample_next(sample, &address); address++) {
		uint8_t value = dpcd_store_get(&sample->values, address);
		int result = overlay_write(&overlay, address, &value, 1);

		if (result < 0)
			return result;
	}
	panel->overlay = overlay;
	panel->compiled = false;
	return DPSINK_OK;
}

int panel_read_dpcd(struct dpsink_panel *panel, const char *path)
{
	const char *channel;
	char *file = file_split_choice(path, &channel);
	struct dpcd_input *input = file ? dpcd_input_read(file, channel) : NULL;
	int result = input ? check_input(input, file_label(file), channel) : DPSINK_ERROR_INPUT;

	/* The log's reader lists the channels for the commands that have such an option. */
	if (file && !input && strstr(dpsink_error_message(), "--channel"))
		error_set("%s\nWith --dpcd, the choice follows the file's name, as in %s#1",
			  dpsink_error_message(), file);
	if (result == DPSINK_OK)
		result = lay_over(panel, &input->sample);
	dpcd_input_free(input);
	free(file);
	return result;
}
