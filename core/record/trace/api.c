/* The public calls on traces. */
#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/emulator/profile/panel.h"
#include "core/judge/checker/checker.h"
#include "core/record/trace/trace.h"

#include <dpsink/trace.h>
#include <stdlib.h>
#include <string.h>

struct dpsink_trace {
	struct trace *trace;
	struct dpsink *sink;
	char path[];
};

struct dpsink_trace *dpsink_trace_open(struct dpsink *sink, const char *path)
{
	if (!sink || !path) {
		error_set("a trace needs a sink and a path");
		return NULL;
	}

	size_t path_size = strlen(path) + 1;
	struct dpsink_trace *trace = malloc(sizeof(*trace) + path_size);

	if (!trace) {
		(void)fail_memory();
		return NULL;
	}
	memcpy(trace->path, path, path_size);
	trace->sink = sink;
	trace->trace = trace_open(sink, trace->path, panel_name(emulator_panel(sink)));
	if (!trace->trace) {
		free(trace);
		return NULL;
	}
	checker_add_audience(sink, 1);
	emulator_announce_to(sink, trace_watcher(trace->trace));
	return trace;
}

int dpsink_trace_close(struct dpsink_trace *trace)
{
	if (!trace)
		return DPSINK_OK;
	checker_add_audience(trace->sink, -1);

	int result = trace_close(trace->trace);

	free(trace);
	return result;
}
