/* The checker's life, and its count of findings. */
#include "core/judge/checker/state.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

/* A source in a loop would otherwise bury the log. */
#define PUBLISHED_MAX 5U
#define REAL_CLOCK_SLACK_US 1000000U
#define FINDING_TEXT_MAX 256

struct checker *checker_open(struct dpsink *sink)
{
	struct checker *checker = calloc(1, sizeof(*checker));

	if (!checker) {
		error_set("out of memory");
		return NULL;
	}
	checker->sink = sink;
	checker->watcher = (struct watcher){
		.on_event = checker_on_event,
		.on_wake = duty_on_wake,
		.wake_at_us = TIME_NEVER,
		.user = checker,
		.is_last = true,
	};
	power_forget_source(checker);
	emulator_watch(sink, &checker->watcher);
	return checker;
}

void checker_close(struct checker *checker)
{
	if (!checker)
		return;
	emulator_unwatch(checker->sink, &checker->watcher);
	free(checker);
}

void checker_allow_for_real_clock(struct checker *checker)
{
	checker->slack_us = REAL_CLOCK_SLACK_US;
}

int checker_waive(struct checker *checker, const char *id)
{
	const struct check *check = check_find(id);

	if (!check)
		return DPSINK_ERROR_INPUT;
	checker->tallies[check - check_at(0)].is_waived = true;
	return DPSINK_OK;
}

void checker_leave_out(struct checker *checker, const char *id)
{
	const struct check *check = check_find(id);

	if (check)
		checker->tallies[check - check_at(0)].is_left_out = true;
}

void checker_report(struct checker *checker, enum check_index index, const char *format, ...)
{
	const struct check *check = check_at(index);
	struct tally *tally = &checker->tallies[index];
	char text[FINDING_TEXT_MAX];
	va_list arguments;

	if (tally->is_left_out)
		return;
	if (tally->is_waived) {
		tally->waived_count++;
		return;
	}
	if (++tally->count > PUBLISHED_MAX)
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

	for (size_t i = 0; i < CHECK_COUNT; i++) {
		if (check_at(i)->severity == severity)
			count += checker->tallies[i].count;
	}
	return count;
}

uint64_t checker_gap_count(const struct checker *checker)
{
	return checker->gap_count;
}

static void print_tally(FILE *stream, const char *kind, const struct check *check, uint64_t count)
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

	for (size_t i = 0; i < CHECK_COUNT; i++) {
		const struct check *check = check_at(i);
		const struct tally *tally = &checker->tallies[i];

		print_tally(stream, check->severity == SEVERITY_ERROR ? "error" : "warning", check,
			    tally->count);
		print_tally(stream, "waived", check, tally->waived_count);
		waived += tally->waived_count;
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
