/* What the parts of the scenario engine share. Whatever takes a lua_State may raise an error. */
#ifndef CORE_JUDGE_SCENARIO_ENGINE_H
#define CORE_JUDGE_SCENARIO_ENGINE_H

#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/emulator/control/control.h"
#include "core/emulator/emulator.h"
#include "core/emulator/profile/adapt.h"
#include "core/judge/scenario/cause.h"
#include "core/judge/scenario/events.h"
#include "core/judge/scenario/scenario.h"
#include "core/judge/scenario/values.h"

/* Lua cuts long file names short, so it gets this one, and messages get the real one. */
#define CHUNK_NAME "scenario"
#define SCRIPT_MEMORY_MAX (16 * MIB)
#define SCRIPT_STRING_MAX (128 * KIB)
#define QUEUE_MAX 1024U
#define SCENARIO_MESSAGE_MAX 8192U
/* In instructions: what a command or a printed line counts as. */
#define COMMAND_COST 1000

#define NO_REMOTE_HOOKS                                                                            \
	"hook() cannot run on an adapter, where a round trip takes longer than a "                 \
	"source waits for its reply; use fault(), or the socket"

/* The registry's lists of handlers and of hooks. */
#define HANDLERS "handlers"
#define HOOKS "hooks"

struct quota {
	size_t memory;
	bool memory_is_free; /* While an error would jump over C code that must clean up */
	int64_t instructions;
	uint64_t block_count;
	uint64_t refilled_us;
	uint64_t processor_start_ms; /* TIME_NEVER until the script has run for a while */
};

enum wait_kind {
	WAIT_TIME,
	WAIT_EXPECT,
	WAIT_EXPECT_NO,
	WAIT_AWAIT,
	WAIT_SURVIVE, /* Has no end of its own */
};

struct wait {
	enum wait_kind kind;
	uint64_t names; /* The events that may end it */
	uint64_t duration_us;
	uint64_t ends_us; /* TIME_NEVER until a source has connected */
	int line;
	char what[256];
};

/* The request that the hooks are looking at. */
struct hook_call {
	const uint8_t *bytes;
	size_t size;
	struct aux_request request;
	bool answered, replaced;
	struct aux_reply own, replacement;
};

struct scenario {
	char *name, *title, *text;
	bool is_builtin;

	lua_State *lua;
	lua_State *script; /* The thread that waits */
	lua_State *side;   /* The thread of handlers and hooks */
	struct quota quota;

	struct dpsink *sink;
	struct checker *checker;
	struct watcher watcher;
	void (*on_end)(void *user);
	void *user;
	bool is_attached, is_busy, has_met_source, has_hooks;
	bool has_waited;    /* While a source was there */
	bool source_left;   /* And the script has not waited for that */
	int unwatched_line; /* Of an `await` that ran out after the source had left */
	const struct panel_changes *changes;

	struct source_traits traits;
	const struct dpsink_panel *given_panel;
	struct dpsink_panel *user_panel; /* A compiled copy of that, from the start on */
	struct dpsink_panel *draft;      /* The next panel, while it is being made */
	uint32_t needed;                 /* The features that the script has said it needs */
	bool brings_panel;               /* A user's script has yet to declare its own */
	char unshown[256];               /* Why a script that reaches its end has shown nothing */

	enum scenario_state state;
	char message[SCENARIO_MESSAGE_MAX];
	char variant[160]; /* What the script is trying now, for its message; or empty */

	struct wait wait;
	struct budget budget; /* Once it waits in survive */
	uint64_t handled_names;
	const struct script_event *present; /* NULL when the wait's time is up */
	struct hook_call *exchange;
	int hook_line; /* Where the latest hook begins, for errors in what it returned */

	uint8_t pins;
	struct sideband_tap sideband;
	struct causes causes;
	enum topic topic; /* What a failure is about */
	size_t queue_first, queue_count;
	struct script_event *queue; /* QUEUE_MAX of them */
};

static inline struct scenario *scenario_of(lua_State *lua)
{
	return *(struct scenario **)lua_getextraspace(lua);
}

static inline uint64_t scenario_now_us(const struct scenario *scenario)
{
	return emulator_sink(scenario->sink)->now_us;
}

/* load.c. Whether the script may replace the panel, itself or through `suite`. */
bool load_brings_panel(const struct scenario *scenario);

/* needs.c. The first two skip the scenario if the source, or the user's panel, falls short. */
void needs_feature(lua_State *lua, enum feature_index feature);
void needs_offer(lua_State *lua, const struct panel_offer *offer, uint32_t features);
int needs_push_source(lua_State *lua);
int needs_push_user_panel(lua_State *lua);

/* adapt.c, for built-in scenarios. A command skips the scenario if the source cannot follow it. */
void adapt_command(lua_State *lua, const char *name, const struct control_parameter *parameters,
		   size_t count);
/* Whether adapt_panel() must stand in for `panel` and `sink.set`. */
bool adapt_is_needed(const struct scenario *scenario);
void adapt_panel(lua_State *lua, const char *base, const struct control_parameter *settings,
		 size_t count);

/* sandbox.c */
void sandbox_open(lua_State *lua);

/* quota.c */
lua_State *quota_new_state(struct scenario *scenario);
void quota_charge(lua_State *lua, double instructions);
/* For a table or a function: older ones have lower numbers. */
uint64_t quota_age_order(lua_State *lua, int index);
void quota_refill(struct scenario *scenario);
void quota_refill_by_time(struct scenario *scenario);

/* run.c. Calls a function on the side thread; an error in it ends the scenario. */
void run_on_side_thread(struct scenario *scenario, lua_CFunction function);
void run_detach(struct scenario *scenario);

/* verdict.c. The first verdict stands, and a line of 0 is none. */
void verdict_set(struct scenario *scenario, enum scenario_state state, int line, const char *text);
int verdict_raise(lua_State *lua, enum scenario_state state, const char *text);
void verdict_from_error(struct scenario *scenario, lua_State *thread, int status);
/* Once the script has ended: refuses a pass that tested nothing, and completes the message. */
void verdict_conclude(struct scenario *scenario);
void verdict_judge_finding(lua_State *lua, const struct script_event *seen);
/* Takes the reason to skip at the end instead of passing, or nil for none. */
int verdict_set_unshown(lua_State *lua);
int script_line(lua_State *lua);

/* listeners.c. A listener is a table of these, in the list HANDLERS or HOOKS. */
enum listener_slot {
	LISTENER_FILTER = 1,
	LISTENER_FUNCTION,
	LISTENER_LIST, /* The list's name, or nil once it is removed */
};

/* Takes a filter and a function from the stack's top, and leaves a handle there. */
void listeners_add(lua_State *lua, const char *list);
/* Calls `visit` with each one's function and filter on top of the stack, until it returns true. */
void listeners_visit(lua_State *lua, const char *list, bool (*visit)(lua_State *lua));
int listeners_handle_event(lua_State *lua);

/* hooks.c */
int script_hook(lua_State *lua);
void hooks_enable(struct scenario *scenario, bool enable);

/* Each adds its functions to the table of globals, which is on top of the stack. */
void commands_open(lua_State *lua);
void listeners_open(lua_State *lua);
void needs_open(lua_State *lua);
void pairs_open(lua_State *lua);
void verdict_open(lua_State *lua);
void waits_open(lua_State *lua);

#endif
