#include "cli/harness/report.h"

#include "cli/quote.h"
#include "core/base/array.h"
#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/record/trace/log.h"

#include <inttypes.h>
#include <string.h>

#define OUTPUT_LINES_SHOWN 8U
#define OUTPUT_BYTES_SHOWN 1024U
#define REMARK_MAX 96U

static const struct {
	const char *total, *style;
} outcomes[OUTCOME_COUNT] = {
	[OUTCOME_PASS] = { "passed", "\033[32m" },
	[OUTCOME_SKIP] = { "skipped", "\033[33m" },
	[OUTCOME_FAILURE] = { "failed", "\033[1;31m" },
	[OUTCOME_ERROR] = { "not judged", "\033[1;35m" },
};

/* One scenario's part of the report. */
struct row {
	const char *name, *verdict;
	enum outcome standing;
	const struct testcase_result *result; /* NULL for a missing scenario */
	const char *trace_path;
	char remark[REMARK_MAX]; /* How it stands to the baseline, or "" */
	char moves[BASELINE_MOVES_MAX];
};

void report_open(struct report *report)
{
	report->start_us = monotonic_us();
	if (report->is_tap)
		fprintf(report->stream, "TAP version 13\n1..%zu\n", report->planned);
}

static size_t start_of_last_lines(const struct process_output *output)
{
	size_t start = output->size - 1;

	for (unsigned lines = 0; start > 0 && output->size - start < OUTPUT_BYTES_SHOWN; start--) {
		if (output->bytes[start - 1] == '\n' && ++lines == OUTPUT_LINES_SHOWN)
			break;
	}
	return start;
}

static void print_details(const struct report *report, const char *indent, const struct row *row)
{
	const struct testcase_result *result = row->result;
	const struct process_output *output = &result->output;
	FILE *stream = report->stream;

	quote_lines(stream, indent, result->message, strlen(result->message));
	quote_lines(stream, indent, result->findings, strlen(result->findings));
	if (output->size > 0 && verdict_outcome(result->verdict) >= OUTCOME_FAILURE) {
		size_t start = start_of_last_lines(output);

		fprintf(stream, "%sthe source's last output:\n", indent);
		quote_lines(stream, report->is_tap ? "# | " : "    | ", output->bytes + start,
			    output->size - start);
	}
	if (row->trace_path) {
		fprintf(stream, "%strace: ", indent);
		quote(stream, QUOTE_PLAIN, row->trace_path);
		fputc('\n', stream);
	}
}

/* A pass says what the checker found all the same. */
static void print_findings(const struct row *row, const char *start, const char *end, FILE *stream)
{
	const struct testcase_result *result = row->result;
	uint64_t count = result ? result->warnings + result->errors : 0;

	if (count > 0 && result->verdict == VERDICT_PASSED)
		fprintf(stream, "%s%" PRIu64 " finding%s: %s%s", start, count,
			count == 1 ? "" : "s", result->finding_ids, end);
}

static void print_line(const struct report *report, const struct row *row)
{
	FILE *stream = report->stream;
	bool colour = log_wants_colour(stream);

	fprintf(stream, "[%*zu/%zu] %s%-8s%s ", snprintf(NULL, 0, "%zu", report->planned),
		report->count, report->planned, colour ? outcomes[row->standing].style : "",
		row->verdict, colour ? "\033[0m" : "");
	quote(stream, QUOTE_PLAIN, row->name);
	if (*row->remark)
		fprintf(stream, " (%s)", row->remark);
	if (row->standing == OUTCOME_SKIP) {
		fputs(": ", stream);
		quote(stream, QUOTE_PLAIN, row->result->message);
	}
	print_findings(row, " (", ")", stream);
	fputc('\n', stream);
}

static void print_test_point(const struct report *report, const struct row *row)
{
	FILE *stream = report->stream;
	bool is_red = row->standing >= OUTCOME_FAILURE;

	fprintf(stream, "%sok %zu - ", is_red ? "not " : "", report->count);
	quote(stream, QUOTE_TAP, row->name);
	if (row->standing == OUTCOME_SKIP) {
		fputs(" # SKIP ", stream);
		quote(stream, QUOTE_TAP, row->result->message);
	}
	fputc('\n', stream);
	if (*row->remark)
		fprintf(stream, "# verdict: %s (%s)\n", row->verdict, row->remark);
	else if (is_red)
		fprintf(stream, "# verdict: %s\n", row->verdict);
	print_findings(row, "# ", "\n", stream);
}

static void add_case(struct junit *junit, const struct row *row)
{
	char message[TESTCASE_TEXT_MAX + 2 * REMARK_MAX + BASELINE_MOVES_MAX];
	const char *reason = row->result ? row->result->message : "";
	int length = *row->remark ? snprintf(message, sizeof(message), "%s (%s)%s", row->verdict,
					     row->remark, *reason ? ": " : "")
				  : 0;

	snprintf(message + length, sizeof(message) - (size_t)length, "%s%s%s%s", reason,
		 *row->moves && (length || *reason) ? "\n" : "", *row->moves ? "moved: " : "",
		 row->moves);
	junit_add(junit, &(struct junit_case){ row->name, row->standing, row->verdict, message,
					       row->result });
}

static void add_row(struct report *report, const struct row *row)
{
	const char *indent = report->is_tap ? "# " : "    ";

	report->count++;
	report->standings[row->standing]++;
	(report->is_tap ? print_test_point : print_line)(report, row);
	if (row->standing >= OUTCOME_FAILURE && row->result)
		print_details(report, indent, row);
	if (*row->moves)
		fprintf(report->stream, "%smoved: %s\n", indent, row->moves);
	fflush(report->stream);
	if (report->junit)
		add_case(report->junit, row);
}

static void compare(struct report *report, struct row *row)
{
	const struct baseline_entry *entry = baseline_find(report->baseline, row->name);

	report->compared += entry != NULL;
	if (row->standing == OUTCOME_ERROR)
		return;
	if (!entry) {
		report->added++;
		snprintf(row->remark, sizeof(row->remark), "new");
		return;
	}
	if (entry->verdict != row->result->verdict) {
		report->changed++;
		row->standing = OUTCOME_FAILURE;
		snprintf(row->remark, sizeof(row->remark), "changed: was %s",
			 verdict_name(entry->verdict));
	} else if (row->standing == OUTCOME_FAILURE) {
		report->known++;
		row->standing = OUTCOME_PASS;
		snprintf(row->remark, sizeof(row->remark), "known");
	}
	baseline_moves(entry, &row->result->measures, row->moves);
	report->moved += *row->moves != '\0';
}

enum outcome report_add(struct report *report, const char *name,
			const struct testcase_result *result, const char *trace_path)
{
	enum outcome outcome = verdict_outcome(result->verdict);
	struct row row = { .name = name,
			   .verdict = verdict_name(result->verdict),
			   .standing = outcome,
			   .result = result,
			   .trace_path = trace_path };

	report->outcomes[outcome]++;
	report->tested +=
		outcome == OUTCOME_PASS || (outcome == OUTCOME_FAILURE && result->transactions > 0);
	if (report->baseline)
		compare(report, &row);
	add_row(report, &row);
	return row.standing;
}

void report_add_missing(struct report *report, const struct baseline_entry *entry)
{
	struct row row = { .name = entry->name, .verdict = "missing", .standing = OUTCOME_FAILURE };

	snprintf(row.remark, sizeof(row.remark), "changed: was %s", verdict_name(entry->verdict));
	report->missing++;
	add_row(report, &row);
}

void report_add_not_run(struct report *report, const char *name, enum outcome outcome)
{
	report->not_run++;
	if (report->junit)
		junit_add(report->junit,
			  &(struct junit_case){ name, outcome, "interrupted",
						"not run: the run was cut short", NULL });
}

static void sum_up_baseline(const struct report *report)
{
	size_t seen = report->compared + report->missing;
	const struct {
		size_t count;
		const char *words;
	} totals[] = {
		{ report->missing, "missing" },
		{ report->added, "new" },
		{ report->known, report->known == 1 ? "known failure" : "known failures" },
		{ report->moved, "moved" },
		{ report->baseline->count - seen, "not run" },
	};

	fprintf(report->stream, "%sbaseline: %zu changed", report->is_tap ? "# " : "",
		report->changed);
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++) {
		if (totals[i].count)
			fprintf(report->stream, ", %zu %s", totals[i].count, totals[i].words);
	}
	fputc('\n', report->stream);
}

int report_close(struct report *report, const char *problem)
{
	uint64_t wall_us = monotonic_us() - report->start_us;
	FILE *stream = report->stream;

	if (report->junit && problem)
		junit_add(report->junit,
			  &(struct junit_case){ "dpsink", OUTCOME_ERROR, "error", problem, NULL });

	int result = report->junit ? junit_write(report->junit, wall_us) : DPSINK_OK;

	fprintf(stream, "%s%zu passed", report->is_tap ? "# " : "\n",
		report->outcomes[OUTCOME_PASS]);
	for (size_t i = OUTCOME_PASS + 1; i < OUTCOME_COUNT; i++) {
		if (report->outcomes[i])
			fprintf(stream, ", %zu %s", report->outcomes[i], outcomes[i].total);
	}
	if (report->not_run)
		fprintf(stream, ", %zu not run", report->not_run);
	fprintf(stream, " in %.2f s\n", (double)wall_us / 1e6);
	if (report->baseline)
		sum_up_baseline(report);
	if (result < 0)
		problem = dpsink_error_message();
	if (report->is_tap && (problem || report->not_run)) {
		fputs("Bail out! ", stream);
		quote(stream, QUOTE_PLAIN, problem ? problem : "The run was cut short.");
		fputc('\n', stream);
	}
	fflush(stream);
	return result;
}
