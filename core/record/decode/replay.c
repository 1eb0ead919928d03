#include "core/record/decode/replay.h"

#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/emulator/remote.h"
#include "core/emulator/state.h"
#include "core/judge/trainings.h"
#include "core/record/trace/log.h"
#include "core/record/trace/trace.h"

#include <stdlib.h>
#include <string.h>

struct replay {
	const struct decode_plan *plan;
	struct remote remote;
	struct dpsink *sink;
	bool is_whole_trace;
	struct checker *checker;
	struct log *story;
	struct trace *traces[DECODE_TRACES_MAX];
	unsigned lacks;
	struct trainings trainings;
};

/* The topic and the names stand in users' traces, so they cannot change. */
#define LACK_TOPIC "input lacks"
#define WIDTH 80U

static const char *const lack_names[LACK_COUNT] = {
	[LACK_REPORTS] = "TX, video and rails",
	[LACK_WIRE] = "I2C, DEFER and raw requests",
	[LACK_HPD] = "HPD",
	[LACK_TIMES] = "precise times",
	[LACK_CLEAN_READS] = "status reads that differ from probes",
};

struct dpsink_event lack_as_event(enum lack lack, uint64_t time_us)
{
	return (struct dpsink_event){ .time_us = time_us,
				      .type = DPSINK_EVENT_NOTE,
				      .note = { LACK_TOPIC, lack_names[lack] } };
}

/* If the event tells of a lack, leaves its checks out and sets its bit in `lacks`. */
static void lack_follow(const struct dpsink_event *event, struct checker *checker, unsigned *lacks)
{
	if (event->type != DPSINK_EVENT_NOTE || strcmp(event->note.topic, LACK_TOPIC) != 0)
		return;
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		if (strcmp(event->note.text, lack_names[lack]) != 0)
			continue;
		*lacks |= 1U << lack;
		checker_leave_out(checker, lack);
	}
}

static void lack_print(unsigned lacks, FILE *stream)
{
	for (unsigned lack = 0; lack < LACK_COUNT; lack++) {
		size_t column = WIDTH;
		const char *comma = "";
		const struct check *check;

		if (!(lacks >> lack & 1U))
			continue;
		fprintf(stream, "not checked, since the input lacks %s:", lack_names[lack]);
		for (size_t i = 0; (check = check_at(i)); i++) {
			size_t width = strlen(check->id) + 2;

			if (!(check->needs >> lack & 1U))
				continue;
			fprintf(stream, "%s%s %s", comma, column + width > WIDTH ? "\n " : "",
				check->id);
			column = (column + width > WIDTH ? 1 : column) + width;
			comma = ",";
		}
		fputc('\n', stream);
	}
}

static bool open_checker(struct replay *replay)
{
	struct dpsink_panel *panel = dpsink_panel_load(NULL);

	replay->sink = dpsink_create(panel);
	dpsink_panel_free(panel);
	if (!replay->sink)
		return false;
	emulator_set_remote(replay->sink, &replay->remote);
	replay->checker = checker_open(replay->sink);
	if (!replay->checker)
		return false;
	for (const char *const *id = replay->plan->waivers; *id; id++) {
		if (checker_waive(replay->checker, *id) < 0)
			return false;
	}
	return true;
}

static bool open_outputs(struct replay *replay)
{
	const struct decode_plan *plan = replay->plan;
	const char *slash = strrchr(plan->path, '/');
	const char *name = slash ? slash + 1 : plan->path;
	const char *title = strcmp(name, "-") == 0 ? NULL : name;

	for (size_t i = 0; plan->traces[i]; i++) {
		replay->traces[i] = trace_open(replay->is_whole_trace ? NULL : replay->sink,
					       plan->traces[i], title);
		if (!replay->traces[i])
			return false;
	}
	if (!plan->is_quiet)
		replay->story =
			log_open(replay->sink, plan->output, log_wants_colour(plan->output));
	return plan->is_quiet || replay->story;
}

struct replay *replay_open(const struct decode_plan *plan, bool is_whole_trace)
{
	struct replay *replay = calloc(1, sizeof(*replay));

	if (!replay) {
		(void)fail_memory();
		return NULL;
	}
	replay->plan = plan;
	replay->is_whole_trace = is_whole_trace;
	if (open_checker(replay) && open_outputs(replay))
		return replay;
	replay_close(replay);
	return NULL;
}

void replay_event(void *user, const struct dpsink_event *event)
{
	struct replay *replay = user;

	/* A trace remembers a failure, and replay_flush() asks. */
	for (size_t i = 0; replay->is_whole_trace && replay->plan->traces[i]; i++)
		(void)trace_write(replay->traces[i], event);
	if (event->type == DPSINK_EVENT_FINDING) {
		/* A finding may be the only sign that a deadline passed. */
		emulator_advance_to(replay->sink, min_u64(event->time_us, TIME_MAX_US));
		return;
	}
	lack_follow(event, replay->checker, &replay->lacks);
	trainings_follow(&replay->trainings, event);
	emulator_receive(replay->sink, event);
}

int replay_flush(struct replay *replay)
{
	int result = replay->story ? log_flush(replay->story) : DPSINK_OK;

	for (size_t i = 0; i < DECODE_TRACES_MAX && replay->traces[i]; i++) {
		result = trace_flush(replay->traces[i]);
		if (result < 0)
			break;
	}
	return result;
}

static int close_outputs(struct replay *replay)
{
	int result = log_close(replay->story);

	replay->story = NULL;
	for (size_t i = 0; i < DECODE_TRACES_MAX; i++) {
		if (trace_close(replay->traces[i]) < 0)
			result = DPSINK_ERROR_SYSTEM;
		replay->traces[i] = NULL;
	}
	return result;
}

int replay_finish(struct replay *replay, struct decode_verdict *verdict)
{
	FILE *output = replay->plan->output;

	if (close_outputs(replay) < 0)
		return DPSINK_ERROR_SYSTEM;
	if (!replay->plan->is_quiet)
		fputc('\n', output);
	lack_print(replay->lacks, output);
	checker_print_summary(replay->checker, output);
	fputc('\n', output);
	trainings_finish(&replay->trainings, output);
	verdict->finding_count = checker_count(replay->checker, SEVERITY_ERROR) +
				 checker_count(replay->checker, SEVERITY_WARNING);
	verdict->has_gap |= checker_gap_count(replay->checker) > 0;
	if (fflush(output) != 0 || ferror(output))
		return fail_system("cannot write the summary");
	return DPSINK_OK;
}

void replay_close(struct replay *replay)
{
	char message[ERROR_MESSAGE_MAX];

	if (!replay)
		return;
	snprintf(message, sizeof(message), "%s", dpsink_error_message());
	if (close_outputs(replay) < 0)
		error_set("%s", message);
	checker_close(replay->checker);
	dpsink_destroy(replay->sink);
	free(replay);
}
