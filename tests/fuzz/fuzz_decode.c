/* Decodes any bytes as `dpsink decode` does: readers, inference, checks, story and summary. */
#include "core/base/error.h"
#include "core/record/decode/decode.h"
#include "tests/fuzz/support/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = NULL;
	size_t length = 0;
	FILE *output = open_memstream(&text, &length);
	struct decode_plan plan = { .path = fuzz_as_file(data, size),
				    .output = output,
				    .warnings = output };
	struct decode_verdict verdict;
	int result = decode(&plan, &verdict);

	fclose(output);
	if (result < 0)
		fuzz_require(strstr(dpsink_error_message(), plan.path), "an error names the file");
	else
		fuzz_require(strstr(text, "\ntrainings: "), "a success has its summary");
	for (size_t i = 0; i < length; i++)
		fuzz_require((uint8_t)text[i] >= ' ' || text[i] == '\n',
			     "no input can steer a terminal");
	free(text);
	return 0;
}
