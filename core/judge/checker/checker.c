/* The checker's life, its list of checks, and its count of findings. */
#include "core/judge/checker/checker.h"

#include "core/base/suggest.h"
#include "core/judge/checker/family.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A source in a loop would otherwise bury the log. */
#define PUBLISHED_MAX 5U
#define REAL_CLOCK_SLACK_US 1000000U
/* More than there are deadlines, so that a transaction never allocates. */
#define TIMERS_AT_START 64U
#define FINDING_TEXT_MAX 256

#define FAMILY_ROW(name) &name##_family,
const struct family *const check_families[FAMILY_COUNT] = { FAMILIES(FAMILY_ROW) };

struct check_result {
	const struct check *check; /* NULL past the last */
	uint64_t count, waived_count;
	bool is_waived, is_left_out;
};

const struct check *check_at(size_t index)
{
	for (size_t i = 0; i < FAMILY_COUNT; i++) {
		for (const struct check *check = check_families[i]->checks; check->id; check++) {
			if (index-- == 0)
				return check;
		}
	}
	return NULL;
}

const char *check_family_title(const struct check *check)
{
	for (size_t i = 0; i < FAMILY_COUNT; i++) {
		for (const struct check *row = check_families[i]->checks; row->id; row++) {
			if (row == check)
				return check_families[i]->title;
		}
	}
	return NULL;
}

const struct check *check_find(const char *id)
{
	struct suggestion suggestion = { .given = id };
	const struct check *check;

	for (size_t i = 0; (check = check_at(i)); i++) {
		if (strcmp(check->id, id) == 0)
			return check;
		suggestion_offer(&suggestion, check->id);
	}
	error_set("unknown check \"%s\"; %s \"%s\"%s", id,
		  suggestion_is_close(&suggestion) ? "did you mean" : "the nearest is",
		  suggestion.nearest, suggestion_is_close(&suggestion) ? "?" : "");
	return NULL;
}

/* Past the last, for an id that no family has. */
static struct check_result *result_of(struct checker *checker, const char *id)
{
	struct check_result *result = checker->results;

	while (result->check && (*result->check->id != *id || strcmp(result->check->id, id) != 0))
		result++;
	return result;
}

static bool add_families(struct checker *checker)
{
	size_t hook_counts[TRANSFER_KINDS] = { 0 };
	size_t count = 0;

	while (check_at(count))
		count++;
	checker->results = calloc(count + 1, sizeof(*checker->results));
	checker->timers = calloc(TIMERS_AT_START, sizeof(*checker->timers));
	checker->timer_room = TIMERS_AT_START;
	if (!checker->results || !checker->timers)
		return false;
	while (count-- > 0)
		checker->results[count].check = check_at(count);
	for (size_t i = 0; i < FAMILY_COUNT; i++) {
		const struct family *family = check_families[i];

		checker->states[i] = family->state_size ? calloc(1, family->state_size) : NULL;
		if (family->state_size && !checker->states[i])
			return false;
		if (family->init)
			family->init(checker);
		for (size_t kind = 0; kind < TRANSFER_KINDS; kind++) {
			if (family->on_transfer[kind])
				checker->hooks[kind][hook_counts[kind]++] =
					family->on_transfer[kind];
		}
	}
	return true;
}

struct checker *checker_open(struct dpsink *sink)
{
	struct checker *checker = calloc(1, sizeof(*checker));
	struct audience *audience = emulator_audience(sink);

	/* Two checkers would tell each finding twice. */
	checker_close(audience->checker);
	if (checker) {
		checker->sink = sink;
		audience->checker_count++;
	}
	if (!checker || !add_families(checker)) {
		checker_close(checker);
		error_set("out of memory");
		return NULL;
	}
	checker->watcher = (struct watcher){
		.on_event = checker_on_event,
		.muted_events = EVENT_BIT(DPSINK_EVENT_FINDING),
		.on_wake = deadlines_on_wake,
		.wake_at_us = TIME_NEVER,
		.user = checker,
		.is_last = true,
	};
	emulator_watch(sink, &checker->watcher);
	return checker;
}

void checker_close(struct checker *checker)
{
	if (!checker)
		return;

	struct audience *audience = emulator_audience(checker->sink);

	audience->checker_count--;
	if (audience->checker == checker)
		audience->checker = NULL;
	emulator_unwatch(checker->sink, &checker->watcher);
	for (size_t i = 0; i < FAMILY_COUNT; i++)
		free(checker->states[i]);
	free(checker->results);
	free(checker->timers);
	free(checker);
}

void checker_allow_for_real_clock(struct checker *checker)
{
	checker->slack_us = REAL_CLOCK_SLACK_US;
}

int checker_waive(struct checker *checker, const char *id)
{
	if (!check_find(id))
		return DPSINK_ERROR_INPUT;
	result_of(checker, id)->is_waived = true;
	return DPSINK_OK;
}

void checker_leave_out(struct checker *checker, enum lack lack)
{
	for (struct check_result *result = checker->results; result->check; result++)
		result->is_left_out |= result->check->needs >> lack & 1U;
}

void checker_report(struct checker *checker, const char *id, const char *format, ...)
{
	struct check_result *result = result_of(checker, id);
	const struct check *check = result->check;
	char text[FINDING_TEXT_MAX];
	va_list arguments;

	/* A family named a check that has no row. test_check_ids.py looks for that. */
	if (!check)
		abort();
	if (result->is_left_out)
		return;
	if (result->is_waived) {
		result->waived_count++;
		return;
	}
	if (++result->count > PUBLISHED_MAX)
		return;

	size_t start = checker->hop ? (size_t)snprintf(text, sizeof(text), "at repeater %u, ",
						       checker->hop)
				    : 0;

	va_start(arguments, format);
	vsnprintf(text + start, sizeof(text) - start, format, arguments);
	va_end(arguments);

	struct dpsink_event event = {
		.type = DPSINK_EVENT_FINDING,
		.finding = { check->id, text, check->mend, (uint8_t)check->severity },
	};

	emulator_publish(checker->sink, &event);
}

uint64_t checker_count(const struct checker *checker, enum severity severity)
{
	uint64_t count = 0;

	for (const struct check_result *result = checker->results; result->check; result++) {
		if (result->check->severity == severity)
			count += result->count;
	}
	return count;
}

uint64_t checker_gap_count(const struct checker *checker)
{
	return checker->gap_count;
}

static void print_count(FILE *stream, const char *kind, const struct check *check, uint64_t count)
{
	if (count > 0)
		fprintf(stream, "  %-7s  %s (%" PRIu64 "): %s\n", kind, check->id, count,
			check->what);
}

void checker_print_summary(const struct checker *checker, FILE *stream)
{
	uint64_t errors = checker_count(checker, SEVERITY_ERROR);
	uint64_t warnings = checker_count(checker, SEVERITY_WARNING);
	uint64_t waived = 0;

	for (const struct check_result *result = checker->results; result->check; result++) {
		bool is_error = result->check->severity == SEVERITY_ERROR;

		print_count(stream, is_error ? "error" : "warning", result->check, result->count);
		print_count(stream, "waived", result->check, result->waived_count);
		waived += result->waived_count;
	}
	fprintf(stream, "checks: %" PRIu64 " error%s, %" PRIu64 " warning%s", errors,
		errors == 1 ? "" : "s", warnings, warnings == 1 ? "" : "s");
	if (waived > 0)
		fprintf(stream, ", %" PRIu64 " waived", waived);
	if (checker->gap_count > 0)
		fprintf(stream, ", not judged over %" PRIu64 " gap%s", checker->gap_count,
			checker->gap_count == 1 ? "" : "s");
	fputc('\n', stream);
}
