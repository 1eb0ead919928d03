/* The events that the host makes, whose text may come from anyone. */
#include "core/base/text.h"
#include "core/model/describe.h"

#include <string.h>

/* Text that could control a terminal, or that would be cut within a character, is escaped. */
static void add_escaped(struct line *line, const char *text)
{
	if (text_is_printable(text) && strlen(text) < line->length_max - line->length) {
		line_add(line, text);
		return;
	}
	for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++) {
		if (*byte >= ' ' && *byte <= '~') {
			line_add_span(line, (const char *)byte, 1);
		} else {
			line_add(line, "\\x");
			line_add_bytes(line, byte, 1);
		}
	}
}

void describe_finding(const struct dpsink_event *event, struct description *description)
{
	const struct finding_event *finding = &event->finding;
	bool is_error = finding->severity == SEVERITY_ERROR;

	description->tone = is_error ? TONE_BAD : TONE_WARNING;
	line_add(&description->summary, is_error ? "source bug: " : "source warning: ");
	add_escaped(&description->summary, finding->text);
	line_add(&description->summary, " [");
	add_escaped(&description->summary, finding->id);
	line_add(&description->summary, "]");
	add_escaped(&description->details, finding->mend);
	line_add(&description->details, "\n");
}

void describe_note(const struct dpsink_event *event, struct description *description)
{
	add_escaped(&description->summary, event->note.topic);
	line_add(&description->summary, ": ");
	add_escaped(&description->summary, event->note.text);
}

void describe_gap(const struct dpsink_event *event, struct description *description)
{
	if (event->lost_count)
		line_add_count(&description->summary, event->lost_count, "event");
	else
		line_add(&description->summary, "an unknown number of events");
	line_add(&description->summary, " lost here");
}
