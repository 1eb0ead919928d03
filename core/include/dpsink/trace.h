/*
 * Writing a sink's events to a file, as `--trace` does. Failures are as in dpsink.h.
 *
 * These calls are in libdpsink-full, which you link in place of libdpsink.
 */
#ifndef DPSINK_TRACE_H
#define DPSINK_TRACE_H

#include <dpsink/dpsink.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dpsink_trace;

/*
 * Records from now on, findings included, in the format that the name ends with: .txt, .jsonl,
 * .pcapng, .vcd or .html. A sink can have several traces. Close each before the sink is destroyed.
 */
struct dpsink_trace *dpsink_trace_open(struct dpsink *sink, const char *path);

/* Completes the file, and fails if any write to it has failed. NULL is allowed. */
int dpsink_trace_close(struct dpsink_trace *trace);

#ifdef __cplusplus
}
#endif

#endif
