/* A profile, and a file that it may name. What loads must print as a profile that loads the same.
 */
#include "core/emulator/profile/panel.h"
#include "tests/fuzz/support/files.h"
#include "tests/fuzz/support/fuzz.h"

#include <stdlib.h>

static struct dpsink_panel *load(const void *data, size_t size)
{
	files_confine(data, size);

	struct dpsink_panel *panel = dpsink_panel_load(FILES_MAIN);

	files_release();
	return panel;
}

static char *print(const struct dpsink_panel *panel)
{
	char *text;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	panel_print(panel, stream);
	fclose(stream);
	return text;
}

static void check_round_trip(const struct dpsink_panel *panel)
{
	char *text = print(panel);
	struct dpsink_panel *copy = load(text, strlen(text));

	if (!copy)
		fprintf(stderr, "%s\n", dpsink_error_message());
	fuzz_require(copy, "a printed profile loads");

	char *again = print(copy);

	if (strcmp(text, again) != 0)
		fprintf(stderr, "%s\nbecame\n%s\n", text, again);
	fuzz_require(strcmp(text, again) == 0, "a printed profile loads back the same");
	free(again);
	dpsink_panel_free(copy);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct dpsink_panel *panel = load(data, size);
	struct dpsink *sink = panel ? dpsink_create(panel) : NULL;

	if (sink) {
		for (size_t i = 0; dpsink_panel_warning(panel, i); i++)
			continue;
		check_round_trip(panel);
	}
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
	return 0;
}
