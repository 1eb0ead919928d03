/*
 * What a source is not blamed for, once a note has said what it lacks. The note is in the trace,
 * so a recording is judged as the run was.
 */
#include "core/base/array.h"
#include "core/judge/checker/family.h"

#include <string.h>

#define WAIVED_MAX 3U

/* A feature with no checks here excuses only a part of one, which asks source_lacks(). */
static const struct {
	const char *feature;
	const char *waived[WAIVED_MAX];
} excuses[] = {
	{ "irq", { "new-display-unread", "up-request-unanswered" } },
	{ "hotplug", { "aux-while-unplugged" } },
	{ "edid", { "video-bad-timing", "new-display-unread", "test-edid-checksum" } },
	{ "fallback" },
	{ "aux-retries", { "defer-gave-up" } },
	{ "power", { "training-asleep" } },
	{ "test-requests", { "test-unanswered" } },
	{ "repeaters", { "repeaters-ignored" } },
	{ "tps3" },
	{ "tps4" },
	{ "branch", { "video-exceeds-port", "new-display-unread" } },
};

bool source_lacks(const struct checker *checker, const char *feature)
{
	for (size_t i = 0; i < ARRAY_SIZE(excuses); i++) {
		if ((checker->lacks >> i & 1U) && strcmp(excuses[i].feature, feature) == 0)
			return true;
	}
	return false;
}

static bool is_listed(const char *list, const char *name)
{
	for (size_t span; *list; list += span + (list[span] == ',')) {
		span = strcspn(list, ",");
		if (span == strlen(name) && strncmp(list, name, span) == 0)
			return true;
	}
	return false;
}

void excuses_follow_note(struct checker *checker, const struct dpsink_event *event)
{
	if (strcmp(event->note.topic, "lacks") != 0)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(excuses); i++) {
		if (!is_listed(event->note.text, excuses[i].feature))
			continue;
		checker->lacks |= 1U << i;
		for (size_t j = 0; j < WAIVED_MAX && excuses[i].waived[j]; j++)
			checker_waive(checker, excuses[i].waived[j]);
	}
}
