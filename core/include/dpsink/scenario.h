/*
 * Judging a source with a scenario, as `dpsink test` does, with no daemon and no other process.
 * Failures are as in dpsink.h.
 *
 * These calls are in libdpsink-full, which you link in place of libdpsink.
 */
#ifndef DPSINK_SCENARIO_H
#define DPSINK_SCENARIO_H

#include <dpsink/dpsink.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dpsink_scenario;

/* The name of a built-in scenario, such as "suite/more-swing", or NULL past the last one. */
const char *dpsink_scenario_builtin(size_t index);

/*
 * Loads a built-in scenario or a Lua file, and makes a new sink for it. The scenario starts from a
 * copy of `panel`, as with --panel; NULL leaves the choice to it. The caller frees the result.
 */
struct dpsink_scenario *dpsink_scenario_load(const char *name_or_path,
					     const struct dpsink_panel *panel);

/* The scenario owns it. Set an event handler or open a trace on it before the run. */
struct dpsink *dpsink_scenario_sink(struct dpsink_scenario *scenario);

/*
 * Gives an option of `dpsink test` before the run: "lacks", "max-rate", "max-lanes" or "waive" with
 * its value, or "boot" with NULL.
 */
int dpsink_scenario_set(struct dpsink_scenario *scenario, const char *option, const char *value);

/*
 * Your source. It attaches a client to the sink, serves it until a call fails with
 * DPSINK_ERROR_CLOSED, and closes the client. With "boot", it trains once and returns instead, and
 * is called again for each replug. A scenario that needs over 1,000 calls is unjudged.
 */
typedef void dpsink_source_function(void *user, struct dpsink *sink);

/* Only a pass is 0. */
enum dpsink_verdict {
	DPSINK_VERDICT_PASSED = 0,
	DPSINK_VERDICT_FAILED = 1,
	DPSINK_VERDICT_SKIPPED = 2,
	DPSINK_VERDICT_UNJUDGED =
		3, /* The script is broken or tested nothing, or a call was wrong */
};

/* Runs the scenario to its end, on the sink's virtual clock. A scenario runs once. */
enum dpsink_verdict dpsink_scenario_run(struct dpsink_scenario *scenario,
					dpsink_source_function *source, void *user);

/* The verdict's reason, in lines for people; "" for a pass. The scenario owns it. */
const char *dpsink_scenario_message(const struct dpsink_scenario *scenario);

/* Destroys its sink too, so close any trace first. NULL is allowed. */
void dpsink_scenario_free(struct dpsink_scenario *scenario);

#ifdef __cplusplus
}
#endif

#endif
