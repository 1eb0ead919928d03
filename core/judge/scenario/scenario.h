/* A Lua script that controls a sink, and says what it expects of the source. */
#ifndef CORE_JUDGE_SCENARIO_SCENARIO_H
#define CORE_JUDGE_SCENARIO_SCENARIO_H

#include "core/emulator/profile/changes.h"
#include "core/judge/checker/checker.h"
#include "core/judge/fuzz/mutation.h"
#include "core/judge/scenario/traits.h"

enum scenario_state {
	SCENARIO_RUNNING,
	SCENARIO_PASSED,
	SCENARIO_FAILED, /* The source did not do what was expected */
	SCENARIO_SKIPPED,
	SCENARIO_BROKEN,   /* The script's own error, or one of its limits */
	SCENARIO_UNJUDGED, /* It tested nothing, or events were lost while it ran */
};

struct scenario;

/* The built-in scenarios' names, such as "suite/irq-retrain", or NULL past the last. */
const char *scenario_builtin(size_t index);

/* Reads and compiles a built-in scenario or a file. Runs none of it. */
struct scenario *scenario_load(const char *name_or_path);

/*
 * The same, but it keeps no interpreter, since hundreds of them would make each fork slow.
 * scenario_compile() must succeed before it starts, and does nothing to a compiled scenario.
 */
struct scenario *scenario_load_for_later(const char *name_or_path);
int scenario_compile(struct scenario *scenario);

/* The same for UTF-8 in memory. */
struct scenario *scenario_from_text(const char *name, const char *text);

/* NULL is allowed. Call it before the sink goes. */
void scenario_free(struct scenario *scenario);

/* The built-in name, or the path. */
const char *scenario_name(const struct scenario *scenario);

/* Its first line, if that is a comment; otherwise "". */
const char *scenario_title(const struct scenario *scenario);

/* Its text, as UTF-8. */
const char *scenario_text(const struct scenario *scenario);

/* Fails, with the reason, if the script uses `hook`, which no remote sink can have. */
int scenario_check_for_remote(const struct scenario *scenario);

/* Whether the script calls `panel`, and so may replace the one that it starts with. */
bool scenario_declares_panel(const struct scenario *scenario);

bool scenario_is_builtin(const struct scenario *scenario);

/* What the source lacks, and its limits. Call it before the start. */
void scenario_set_source(struct scenario *scenario, const struct source_traits *traits);

/*
 * A built-in scenario starts from this panel instead of its own, and skips if the panel cannot show
 * its subject. It must outlive the scenario. Other scenarios ignore it.
 */
void scenario_set_panel(struct scenario *scenario, const struct dpsink_panel *panel);

/* These are made again on each panel that a user's script declares. They must outlive it. */
void scenario_set_changes(struct scenario *scenario, const struct panel_changes *changes);

/*
 * Runs the script up to its first wait, so that it can declare the panel, arm faults or skip.
 * That wait's time counts from when a source connects. `on_end` is called once, perhaps from here,
 * and must not free the scenario.
 */
void scenario_start(struct scenario *scenario, struct dpsink *sink, struct checker *checker,
		    void (*on_end)(void *user), void *user);

enum scenario_state scenario_state(const struct scenario *scenario);

/* The source is gone, and the script did not wait for it to leave. */
bool scenario_has_lost_source(const struct scenario *scenario);

/* NULL until the script has reached survive{}. Whoever runs the source enforces it. */
const struct budget *scenario_budget(const struct scenario *scenario);

/* The script calls survive{}, and expects nothing of the source at present. */
bool scenario_allows_exit(const struct scenario *scenario);

/*
 * Why it failed, skipped or broke, with file and line; a failure adds the transactions that bear on
 * it. While it runs, what it is waiting for. Valid until the next call.
 */
const char *scenario_message(struct scenario *scenario);

#endif
