#include "cli/harness/stats.h"

#include "cli/harness/campaign.h"
#include "core/base/clock.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define TERMINAL_PERIOD_US 100000U
#define LOG_PERIOD_US 5000000U
#define ERASE_LINE "\r\033[K"

static const char *const state_notes[] = {
	[FINDING_WHOLE] = "not fully minimised",
	[FINDING_KNOWN] = "already in the folder, and left as it was",
	[FINDING_FLAKY] = "did not repeat, so it is not minimised",
	[FINDING_MINIMAL] = "minimised",
};

struct stats *stats_create(void)
{
	struct stats *stats = mmap(NULL, sizeof(*stats), PROT_READ | PROT_WRITE,
				   MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (stats == MAP_FAILED)
		return NULL;
	stats->start_us = stats->shown_us = monotonic_us();
	return stats;
}

void stats_destroy(struct stats *stats)
{
	munmap(stats, sizeof(*stats));
}

struct stats_entry *stats_add(struct stats *stats, const struct signature *signature,
			      bool *is_first)
{
	for (size_t i = 0; i < STATS_FINDINGS_MAX; i++) {
		struct stats_entry *entry = &stats->entries[i];
		uint32_t held = 0;

		*is_first = atomic_compare_exchange_strong(&entry->hash, &held, signature->hash);
		if (*is_first || held == signature->hash) {
			entry->runs++;
			return entry;
		}
	}
	return NULL;
}

bool stats_has(const struct stats *stats, const struct signature *signature)
{
	for (size_t i = 0; i < STATS_FINDINGS_MAX; i++) {
		if (stats->entries[i].hash == signature->hash)
			return true;
	}
	return false;
}

size_t stats_finding_count(const struct stats *stats)
{
	size_t count = 0;

	for (size_t i = 0; i < STATS_FINDINGS_MAX; i++)
		count += stats->entries[i].is_saved;
	return count;
}

static const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

static void print_counts(const struct stats *stats, FILE *stream, const char *start,
			 const char *end)
{
	double seconds = (double)(monotonic_us() - stats->start_us + 1) / 1e6;
	uint64_t runs = stats->runs;
	size_t findings = stats_finding_count(stats);

	fprintf(stream,
		"%s%zu finding%s in %" PRIu64 " run%s, %.1f s (%.1f runs/s, %" PRIu64
		" transactions)%s",
		start, findings, plural(findings), runs, plural(runs), seconds,
		(double)runs / seconds, (uint64_t)stats->transactions, end);
}

void stats_show_progress(struct stats *stats)
{
	uint64_t now_us = monotonic_us();
	bool is_terminal = isatty(STDERR_FILENO);

	if (now_us < stats->shown_us + (is_terminal ? TERMINAL_PERIOD_US : LOG_PERIOD_US))
		return;
	stats->shown_us = now_us;
	print_counts(stats, stderr, is_terminal ? ERASE_LINE : "dpsink: ", is_terminal ? "" : "\n");
}

void stats_clear_progress(void)
{
	if (isatty(STDERR_FILENO))
		fputs(ERASE_LINE, stderr);
}

static void print_shell_word(const char *word)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
				    "0123456789_-+=/.,:@%";

	if (*word && !word[strspn(word, plain)]) {
		printf(" %s", word);
		return;
	}
	fputs(" '", stdout);
	for (; *word; word++) {
		if (*word == '\'')
			fputs("'\\'", stdout);
		putchar(*word);
	}
	putchar('\'');
}

static bool is_of_kind(const struct finding *finding, const char *kind)
{
	return strncmp(finding->signature.name, kind, strlen(kind)) == 0;
}

static void print_hints(const struct finding *finding)
{
	if (finding->state == FINDING_MINIMAL && finding->mutation.count == 0)
		puts("    the source does this to a sound sink too");
	if (is_of_kind(finding, verdict_name(VERDICT_STALLED)))
		puts("    it hangs, or it sleeps by itself: then send WAIT, or use --clock real");
}

static void print_replay(const struct finding *finding, const struct fuzz_setup *setup,
			 const char *const *options)
{
	char *const *command = setup->testcase.command;
	char path[sizeof("./") + PATH_MAX] = "./";

	finding_path(setup, finding, SCENARIO_SUFFIX, path + strlen("./"));
	fputs("    replay: dpsink test", stdout);
	for (; *options; options++)
		print_shell_word(*options);
	print_shell_word(*setup->out == '-' ? path : path + strlen("./"));
	if (is_of_kind(finding, WEDGED))
		print_shell_word(SOUND_SCENARIO);
	if (command)
		fputs(" --", stdout);
	for (; command && *command; command++)
		print_shell_word(*command);
	putchar('\n');
}

void stats_print(const struct stats *stats, const struct fuzz_setup *setup,
		 const char *const *options)
{
	for (size_t i = 0; i < STATS_FINDINGS_MAX; i++) {
		const struct stats_entry *entry = &stats->entries[i];
		const struct finding *finding = &entry->finding;
		uint64_t runs = entry->runs;

		if (!entry->is_saved)
			continue;
		printf("\n%s\n    %" PRIu64 " run%s; ", finding->signature.text, runs,
		       plural(runs));
		if (finding->state != FINDING_KNOWN)
			printf("%s, %u action%s, ", finding->origin, finding->mutation.count,
			       plural(finding->mutation.count));
		puts(state_notes[finding->state]);
		print_hints(finding);
		print_replay(finding, setup, options);
	}
	print_counts(stats, stdout, stats_finding_count(stats) ? "\n" : "", "\n");
	if (stats->unjudged)
		printf("%" PRIu64 " of the runs could not be judged\n", (uint64_t)stats->unjudged);
}
