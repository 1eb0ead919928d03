/* The reference source on a sink in this process, with a record of what both did. */
#ifndef TESTS_SUPPORT_SOURCE_RIG_H
#define TESTS_SUPPORT_SOURCE_RIG_H

#include "core/emulator/emulator.h"
#include "core/source/client/backend.h"
#include "core/source/reference/source.h"
#include "tests/support/commands.h"

#define SECOND_US 1000000U

/* May change a reply on its way to the source. Returns the reply's new size. */
typedef int reply_spoiler(const uint8_t *request, uint8_t *reply, int size);

struct source_rig {
	struct dpsink *sink;
	struct source source;
	unsigned step_counts[SOURCE_STEP_COUNT];
	uint64_t step_times_us[SOURCE_STEP_COUNT]; /* The last of each */
	char trainings[512];                       /* Each one tried, as in "4x2700 4x1620 " */
	reply_spoiler *spoil;

	struct client_backend backend;
	const struct client_backend *true_backend;
	struct watcher alarm;
	void (*action)(struct sink *sink);
};

/* Each test has its own process, so one rig will do. */
extern struct source_rig source_rig;

/* Settings are "KEY=VALUE KEY=VALUE", or "". The rig is freed when the process ends. */
struct source *source_rig_start(const char *panel_name, const char *settings);

/* The same, for a panel that the rig then frees. */
struct source *source_rig_start_panel(struct dpsink_panel *panel);

/* Has something done to the sink that long from now, whatever the source is doing. */
void source_rig_after(uint32_t delay_us, void (*action)(struct sink *sink));

void source_rig_bring_up(void);
void source_rig_follow(uint32_t duration_us);

/* Checks that bring-up fails in that way, with that in its message and with VIDEO_ON low. */
void source_rig_expect_failure(int failure, const char *fragment);

uint8_t source_rig_peek(uint32_t address);
bool source_rig_video_on(void);

#endif
