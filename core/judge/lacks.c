#include "core/judge/lacks.h"

#include "core/emulator/emulator.h"
#include "dpcd/line.h"

const char *lacks_name(uint32_t features, char text[LACKS_TEXT_MAX])
{
	struct line line = line_open(text, LACKS_TEXT_MAX);

	for (size_t i = 0; feature_at(i); i++) {
		if (features & FEATURE_BIT(i)) {
			line_add(&line, line.length ? "," : "");
			line_add(&line, feature_at(i)->name);
		}
	}
	return text;
}

/* A source that boots never sees a hotplug, but is started again, which does for a scenario. */
void lacks_announce(struct dpsink *sink, struct scenario *scenario, struct source_traits traits)
{
	uint32_t hotplug = traits.is_one_shot ? FEATURE_BIT(FEATURE_HOTPLUG) : 0;
	uint32_t lacks = source_traits_lacks(&traits) | hotplug;
	char names[LACKS_TEXT_MAX];

	if (lacks)
		emulator_note(sink, "lacks", lacks_name(lacks, names));
	traits.lacks &= ~hotplug;
	if (scenario)
		scenario_set_source(scenario, &traits);
}
