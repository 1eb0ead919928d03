/* Whatever file can be cloned gives a profile that loads. */
#include "core/record/clone/clone.h"
#include "tests/fuzz/support/fuzz.h"

#include <dpsink/dpsink.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char path[64];
	char *names[] = { path };
	char *profile = NULL;
	size_t length = 0;

	snprintf(path, sizeof(path), "%s", fuzz_as_file(data, size));

	struct clone *clone = clone_read(names, 1, NULL);

	if (!clone)
		return 0;

	FILE *stream = open_memstream(&profile, &length);

	fuzz_require(stream, "there is memory for the profile");
	clone_print(clone, stream);
	fuzz_require(fclose(stream) == 0, "the profile is written");

	struct dpsink_panel *panel = dpsink_panel_load(fuzz_as_file((uint8_t *)profile, length));

	fuzz_require(panel, "the profile loads");
	dpsink_panel_free(panel);
	free(profile);
	clone_free(clone);
	return 0;
}
