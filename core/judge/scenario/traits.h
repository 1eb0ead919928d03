/* What a source says of itself, so that scenarios about something else skip or adapt. */
#ifndef CORE_JUDGE_SCENARIO_TRAITS_H
#define CORE_JUDGE_SCENARIO_TRAITS_H

#include "core/model/config.h"

enum feature_index {
	FEATURE_IRQ,
	FEATURE_HOTPLUG,
	FEATURE_EDID,
	FEATURE_FALLBACK,
	FEATURE_AUX_RETRIES,
	FEATURE_POWER,
	FEATURE_TEST_REQUESTS,
	FEATURE_REPEATERS,
	/* From here on, they are the panel's own, and no scenario may add one to a user's. */
	FEATURE_EXTENDED_CAPS,
	FEATURE_TPS3,
	FEATURE_TPS4,
	FEATURE_UHBR,
	FEATURE_DSC,
	FEATURE_BRANCH,
	FEATURE_MST,
	FEATURE_EDP,
	FEATURE_BACKLIGHT,
	FEATURE_PSR,
	FEATURE_COUNT
};

#define FEATURE_BIT(index) (1U << (index))

struct feature {
	const char *name;
	const char *help;     /* What a source that has it does */
	const char *in_panel; /* What a panel needs for it, or NULL */
	uint32_t address;     /* The capability that advertises it, if the mask is not 0 */
	uint8_t mask;
	uint32_t rests_on; /* A source that lacks one of these lacks this too */
};

/* All zeros is a source that has everything and runs for ever. */
struct source_traits {
	uint32_t lacks;                    /* Bit N for feature N */
	uint32_t max_rate_mbps, max_lanes; /* 0 if not stated */
	bool is_one_shot;                  /* It trains once, and is idle when it has left */
};

/* NULL past the last. */
const struct feature *feature_at(size_t index);

/* Its index, or a failure whose message lists the names. */
int feature_find(const char *name, size_t length);

/* The features that a panel can show. */
uint32_t features_of_panel(const struct sink_config *config);

/* These take text as people write it: "irq,edid", "hbr2" and "2". */
int source_traits_add_lacks(struct source_traits *traits, const char *names);
int source_traits_set_rate(struct source_traits *traits, const char *text);
int source_traits_set_lanes(struct source_traits *traits, const char *text);

/* Refuses traits that contradict each other. */
int source_traits_check(const struct source_traits *traits);

/* What it is said to lack, and what follows from that and from its other traits. */
uint32_t source_traits_lacks(const struct source_traits *traits);

#endif
