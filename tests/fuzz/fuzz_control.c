/* Lines of JSON-RPC, and lines as dpsink_command() takes them, against one sink. */
#include "cli/daemon/control_rpc.h"
#include "tests/fuzz/support/files.h"
#include "tests/fuzz/support/fuzz.h"
#include "tests/fuzz/support/play.h"

#include <stdlib.h>

static void run_rpc(struct dpsink *sink, struct input line)
{
	struct rpc_session session = { .sink = sink };
	json_t *answer = rpc_handle_line(&session, (const char *)line.data, line.size);

	if (!answer)
		return;
	fuzz_require(json_dumpb(answer, NULL, 0, JSON_COMPACT) > 0, "an answer can be sent");
	if (json_is_object(answer))
		fuzz_require(json_object_get(answer, "result") ||
				     json_object_get(json_object_get(answer, "error"), "message"),
			     "an answer has a result or a message");
	json_decref(answer);
}

static void run_command(struct dpsink *sink, struct input line)
{
	char *text = strndup((const char *)line.data, line.size);

	if (dpsink_command(sink, text) == DPSINK_OK)
		(void)dpsink_command_result(sink, "lanes.0.locked");
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct dpsink *sink = play_sink(0);
	struct input lines = files_confine(data, size);

	while (lines.size) {
		const uint8_t *end = memchr(lines.data, '\n', lines.size);
		struct input line =
			take_part(&lines, end ? (size_t)(end - lines.data) : lines.size);

		if (line.size && (line.data[0] == '{' || line.data[0] == '['))
			run_rpc(sink, line);
		else
			run_command(sink, line);
		take_part(&lines, 1);
		dpsink_advance(sink, 100);
	}
	files_release();
	dpsink_destroy(sink);
	return 0;
}
