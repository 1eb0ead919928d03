#include "cli/harness/report.h"

#include "cli/quote.h"
#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/record/trace/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define OUTPUT_LINES_SHOWN 8U
#define OUTPUT_BYTES_SHOWN 1024U

static const struct {
	const char *total, *style, *element;
} outcomes[OUTCOME_COUNT] = {
	[OUTCOME_PASS] = { "passed", "\033[32m", NULL },
	[OUTCOME_SKIP] = { "skipped", "\033[33m", "skipped" },
	[OUTCOME_FAILURE] = { "failed", "\033[1;31m", "failure" },
	[OUTCOME_ERROR] = { "not judged", "\033[1;35m", "error" },
};

static double seconds(uint64_t time_us)
{
	return (double)time_us / 1e6;
}

int report_open(struct report *report)
{
	if (report->junit_path) {
		report->junit = fopen(report->junit_path, "we");
		if (!report->junit)
			return fail_system("cannot write %s", report->junit_path);
		report->cases = open_memstream(&report->cases_text, &report->cases_size);
		if (!report->cases) {
			fclose(report->junit);
			return fail_memory();
		}
	}
	report->start_us = monotonic_us();
	if (report->is_tap)
		fprintf(report->stream, "TAP version 13\n1..%zu\n", report->planned);
	return DPSINK_OK;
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

static void print_details(const struct report *report, const struct testcase_result *result,
			  const char *trace_path)
{
	const char *indent = report->is_tap ? "# " : "    ";
	const struct process_output *output = &result->output;
	FILE *stream = report->stream;

	quote_lines(stream, indent, result->message, strlen(result->message));
	quote_lines(stream, indent, result->findings, strlen(result->findings));
	if (output->size > 0) {
		size_t start = start_of_last_lines(output);

		fprintf(stream, "%sthe source's last output:\n", indent);
		quote_lines(stream, report->is_tap ? "# | " : "    | ", output->bytes + start,
			    output->size - start);
	}
	if (trace_path) {
		fprintf(stream, "%strace: ", indent);
		quote(stream, QUOTE_PLAIN, trace_path);
		fputc('\n', stream);
	}
}

static void print_line(const struct report *report, const char *name,
		       const struct testcase_result *result)
{
	enum outcome outcome = verdict_outcome(result->verdict);
	FILE *stream = report->stream;
	bool colour = log_wants_colour(stream);
	uint64_t findings = result->warnings + result->errors;

	fprintf(stream, "[%*zu/%zu] %s%-8s%s ", snprintf(NULL, 0, "%zu", report->planned),
		report->count, report->planned, colour ? outcomes[outcome].style : "",
		verdict_name(result->verdict), colour ? "\033[0m" : "");
	quote(stream, QUOTE_PLAIN, name);
	if (outcome == OUTCOME_SKIP) {
		fputs(": ", stream);
		quote(stream, QUOTE_PLAIN, result->message);
	} else if (outcome == OUTCOME_PASS && findings > 0) {
		fprintf(stream, " (%" PRIu64 " finding%s)", findings, findings == 1 ? "" : "s");
	}
	fputc('\n', stream);
}

static void print_test_point(const struct report *report, const char *name,
			     const struct testcase_result *result)
{
	enum outcome outcome = verdict_outcome(result->verdict);
	FILE *stream = report->stream;

	fprintf(stream, "%sok %zu - ", outcome >= OUTCOME_FAILURE ? "not " : "", report->count);
	quote(stream, QUOTE_TAP, name);
	if (outcome == OUTCOME_SKIP) {
		fputs(" # SKIP ", stream);
		quote(stream, QUOTE_TAP, result->message);
	}
	fputc('\n', stream);
	if (outcome >= OUTCOME_FAILURE)
		fprintf(stream, "# verdict: %s\n", verdict_name(result->verdict));
}

static void add_element(FILE *xml, const char *element, const char *bytes, size_t size)
{
	if (size == 0)
		return;
	fprintf(xml, "      <%s>", element);
	quote_bytes(xml, QUOTE_XML, bytes, size);
	fprintf(xml, "</%s>\n", element);
}

static void add_case(FILE *xml, const char *name, const struct testcase_result *result)
{
	enum outcome outcome = verdict_outcome(result->verdict);
	const char *element = outcomes[outcome].element;

	fputs("    <testcase classname=\"dpsink\" name=\"", xml);
	quote(xml, QUOTE_XML, name);
	fprintf(xml, "\" time=\"%.3f\">\n", seconds(result->wall_us));
	if (element) {
		fprintf(xml, "      <%s ", element);
		if (outcome != OUTCOME_SKIP)
			fprintf(xml, "type=\"%s\" ", verdict_name(result->verdict));
		fputs("message=\"", xml);
		quote_bytes(xml, QUOTE_XML, result->message, strcspn(result->message, "\n"));
		fputs("\">", xml);
		quote(xml, QUOTE_XML, result->message);
		fprintf(xml, "</%s>\n", element);
	}
	if (outcome >= OUTCOME_FAILURE)
		add_element(xml, "system-out", result->output.bytes, result->output.size);
	add_element(xml, "system-err", result->findings, strlen(result->findings));
	fputs("    </testcase>\n", xml);
}

void report_add(struct report *report, const struct scenario *scenario,
		const struct testcase_result *result, const char *trace_path)
{
	enum outcome outcome = verdict_outcome(result->verdict);

	report->count++;
	report->outcomes[outcome]++;
	(report->is_tap ? print_test_point : print_line)(report, scenario_name(scenario), result);
	if (outcome >= OUTCOME_FAILURE)
		print_details(report, result, trace_path);
	fflush(report->stream);
	if (report->junit)
		add_case(report->cases, scenario_name(scenario), result);
}

static int write_junit(struct report *report, uint64_t wall_us)
{
	bool is_whole = fclose(report->cases) == 0;

	fprintf(report->junit,
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
		"  <testsuite name=\"dpsink\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\""
		" skipped=\"%zu\" time=\"%.3f\">\n%s  </testsuite>\n</testsuites>\n",
		report->count, report->outcomes[OUTCOME_FAILURE], report->outcomes[OUTCOME_ERROR],
		report->outcomes[OUTCOME_SKIP], seconds(wall_us),
		is_whole ? report->cases_text : "");
	free(report->cases_text);
	is_whole = is_whole && !ferror(report->junit);
	if (fclose(report->junit) != 0 || !is_whole)
		return fail_system("cannot write %s", report->junit_path);
	return DPSINK_OK;
}

int report_close(struct report *report)
{
	uint64_t wall_us = monotonic_us() - report->start_us;
	size_t missing = report->planned - report->count;
	FILE *stream = report->stream;

	fprintf(stream, "%s%zu passed", report->is_tap ? "# " : "\n",
		report->outcomes[OUTCOME_PASS]);
	for (size_t i = OUTCOME_PASS + 1; i < OUTCOME_COUNT; i++) {
		if (report->outcomes[i])
			fprintf(stream, ", %zu %s", report->outcomes[i], outcomes[i].total);
	}
	if (missing)
		fprintf(stream, ", %zu not run", missing);
	fprintf(stream, " in %.2f s\n", seconds(wall_us));
	if (missing && report->is_tap)
		fputs("Bail out! The run was cut short.\n", stream);
	fflush(stream);
	return report->junit ? write_junit(report, wall_us) : DPSINK_OK;
}
