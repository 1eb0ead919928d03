/* The names of the flaws and habits, and which of them the command line chose. */
#include "core/base/array.h"
#include "core/judge/checker/checker.h"
#include "tests/flawed/flawed.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What a correct source may do. */
static const char *const habits[] = {
	"edid-by-bytes", "esi-status",  "one-shot",        "only-rbr",
	"power-cycles",  "probe-reads", "reports-nothing", "single-payload",
	"trains-twice",  "transparent", "uses-edp",        "uses-mst",
};

/* clang-format off */
static const char *const flaws[] = {
	"acks-and-forgets", "always-repeater-mode", "any-bit-is-a-test", "any-repeater-count",
	"assumes-16-bits", "assumes-down-spread", "assumes-dsc", "assumes-fec", "assumes-framing",
	"assumes-hbr2", "assumes-mode", "assumes-psr", "assumes-rate-table", "assumes-tps3",
	"assumes-two-bytes", "assumes-uhbr20", "backlight-stays", "base-block-checksum",
	"base-block-only", "caches-caps", "caches-edid", "checks-only-clock",
	"checks-three-lanes", "checks-unused-lanes", "clears-only-crc-error",
	"clears-whole-vector", "coding-stays", "deaf-after-storm", "drive-drops",
	"drives-unasked", "drops-second-irq", "early-backlight", "early-video-off",
	"endless-clock-recovery", "endless-edid", "endless-equalisation", "endless-nak-retries",
	"extra-repeater", "first-branch-only", "first-plug-only", "five-preset-tries",
	"fixed-interval", "fixed-pre-emphasis", "fixed-preset", "fixed-swing",
	"ignores-alignment", "ignores-aux-failure", "ignores-bandwidth", "ignores-checksum",
	"ignores-clock", "ignores-irq", "ignores-lock", "ignores-lost-clock", "ignores-lt-failed",
	"ignores-notices", "ignores-port-limits", "ignores-quick-plug", "ignores-refused-mode",
	"ignores-repeater-limits", "ignores-sink-count", "ignores-symbol-lock", "impatient-act",
	"late-fec", "late-pre-emphasis", "leaves-psr-error", "link-bw-stays",
	"lowers-rate-in-place", "never-lowers", "no-allocation", "no-backlight-disable",
	"no-backlight-enable", "no-backlight-mode", "no-brightness", "no-cds", "no-cds-status",
	"no-checksum-write", "no-clamp", "no-drive-write", "no-dsc-enable", "no-edid",
	"no-enhanced-framing", "no-equalisation", "no-extended-caps", "no-fec",
	"no-frequency-enable", "no-i2c-stop", "no-intra-hop-wait", "no-lane-fallback",
	"no-lanes-write", "no-max-flags", "no-mst-enable", "no-mst-retraining", "no-new-display",
	"no-notice-clear", "no-rate-fallback", "no-rate-write", "no-repeater-interval",
	"no-repeater-levels", "no-repeater-mode", "no-repeater-search", "no-reply-clear",
	"no-reply-read", "no-retraining", "no-retry-on-invalid", "no-retry-on-silence",
	"no-segment", "no-table-status-clear", "no-table-write", "no-test-read",
	"no-test-response", "no-tps1", "no-uhbr-coding", "no-up-enable", "no-up-reply",
	"no-vector-clear", "no-wait", "no-wake", "only-four-lanes", "only-tps2", "overdrives",
	"pattern-stays", "pattern-stays-on-failure", "polls-unplugged", "reads-four-caps",
	"reads-no-caps", "repeater-pattern-stays", "repeaters-reversed", "retrains-on-any-irq",
	"reuses-slots", "rounds-slots-down", "scrambling-stays", "segment-stop",
	"shares-requests", "shares-status", "short-off-time", "short-read-stays", "short-timeout",
	"skips-repeaters", "takes-short-read", "three-bit-preset", "three-defers",
	"transmits-only-tps1", "two-clock-tries", "unmasked-interval", "unscrambled-tps4",
	"vga-clock-unit", "video-on-failure", "wakes-with-d3", "wakes-with-zero",
	"writes-caps-back", "wrong-crc", "wrong-length",
};
/* clang-format on */

static char **chosen;

static bool is_among(const char *name, const char *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (strcmp(name, names[i]) == 0)
			return true;
	}
	return false;
}

static void require_known(const char *trait)
{
	if (is_among(trait, flaws, ARRAY_SIZE(flaws)) ||
	    is_among(trait, habits, ARRAY_SIZE(habits)))
		return;
	fprintf(stderr, "flawed_source: unknown trait \"%s\"; see --list\n", trait);
	exit(2);
}

bool has(const char *trait)
{
	for (char **name = chosen; *name; name++) {
		if (strcmp(*name, trait) == 0)
			return true;
	}
	return false;
}

/* The checks are listed too, so that a test can demand a flaw for each. */
static void list(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(habits); i++)
		printf("habit %s\n", habits[i]);
	for (size_t i = 0; i < ARRAY_SIZE(flaws); i++)
		printf("flaw %s\n", flaws[i]);
	for (size_t i = 0; check_at(i); i++)
		printf("check %s\n", check_at(i)->id);
	exit(0);
}

void traits_choose(char **names)
{
	if (*names && strcmp(*names, "--list") == 0)
		list();
	for (chosen = names; *names; names++)
		require_known(*names);
}
