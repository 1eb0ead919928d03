#include "cli/harness/tally.h"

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
	[FINDING_FICKLE] = "did not repeat, so it is not minimised",
	[FINDING_MINIMAL] = "minimised",
};

struct tally *tally_create(void)
{
	struct tally *tally = mmap(NULL, sizeof(*tally), PROT_READ | PROT_WRITE,
				   MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (tally == MAP_FAILED)
		return NULL;
	tally->start_us = tally->shown_us = monotonic_us();
	return tally;
}

void tally_destroy(struct tally *tally)
{
	munmap(tally, sizeof(*tally));
}

struct tally_entry *tally_add(struct tally *tally, const struct signature *signature,
			      bool *is_first)
{
	for (size_t i = 0; i < TALLY_FINDINGS_MAX; i++) {
		struct tally_entry *entry = &tally->entries[i];
		uint32_t held = 0;

		*is_first = atomic_compare_exchange_strong(&entry->hash, &held, signature->hash);
		if (*is_first || held == signature->hash) {
			entry->runs++;
			return entry;
		}
	}
	return NULL;
}

bool tally_has(const struct tally *tally, const struct signature *signature)
{
	for (size_t i = 0; i < TALLY_FINDINGS_MAX; i++) {
		if (tally->entries[i].hash == signature->hash)
			return true;
	}
	return false;
}

size_t tally_finding_count(const struct tally *tally)
{
	size_t count = 0;

	for (size_t i = 0; i < TALLY_FINDINGS_MAX; i++)
		count += tally->entries[i].is_saved;
	return count;
}

static const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

static void print_counts(const struct tally *tally, FILE *stream, const char *start,
			 const char *end)
{
	double seconds = (double)(monotonic_us() - tally->start_us + 1) / 1e6;
	uint64_t runs = tally->runs;
	size_t findings = tally_finding_count(tally);

	fprintf(stream,
		"%s%zu finding%s in %" PRIu64 " run%s, %.1f s (%.1f runs/s, %" PRIu64
		" transactions)%s",
		start, findings, plural(findings), runs, plural(runs), seconds,
		(double)runs / seconds, (uint64_t)tally->transactions, end);
}

void tally_show_progress(struct tally *tally)
{
	uint64_t now_us = monotonic_us();
	bool is_terminal = isatty(STDERR_FILENO);

	if (now_us < tally->shown_us + (is_terminal ? TERMINAL_PERIOD_US : LOG_PERIOD_US))
		return;
	tally->shown_us = now_us;
	print_counts(tally, stderr, is_terminal ? ERASE_LINE : "dpsink: ", is_terminal ? "" : "\n");
}

void tally_clear_progress(void)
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

static void print_replay(const struct finding *finding, const struct bench *bench,
			 const char *const *options)
{
	char *const *command = bench->trial.command;
	char path[sizeof("./") + PATH_MAX] = "./";

	finding_path(bench, finding, SCENARIO_SUFFIX, path + strlen("./"));
	fputs("    replay: dpsink test", stdout);
	for (; *options; options++)
		print_shell_word(*options);
	print_shell_word(*bench->out == '-' ? path : path + strlen("./"));
	if (is_of_kind(finding, WEDGED))
		print_shell_word(SOUND_SCENARIO);
	if (command)
		fputs(" --", stdout);
	for (; command && *command; command++)
		print_shell_word(*command);
	putchar('\n');
}

void tally_print(const struct tally *tally, const struct bench *bench, const char *const *options)
{
	for (size_t i = 0; i < TALLY_FINDINGS_MAX; i++) {
		const struct tally_entry *entry = &tally->entries[i];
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
		print_replay(finding, bench, options);
	}
	print_counts(tally, stdout, tally_finding_count(tally) ? "\n" : "", "\n");
	if (tally->unjudged)
		printf("%" PRIu64 " of the runs could not be judged\n", (uint64_t)tally->unjudged);
}
