#include "core/record/trace/backlog.h"

#include "core/model/event_fields.h"

#include <stdlib.h>
#include <string.h>

#define BACKLOG_SIZE_MAX (4UL * 1024 * 1024)

struct backlog_entry {
	struct backlog_entry *next;
	struct dpsink_event event;
	char texts[]; /* An event's own texts last only as long as it does */
};

/* NULL for a field that holds no text. */
static const char *text_of(const struct event_field *field, const struct dpsink_event *event)
{
	const char *text = NULL;

	if (field->kind == FIELD_TEXT)
		memcpy(&text, (const uint8_t *)event + field->offset, sizeof(text));
	return text;
}

bool backlog_add(struct backlog *backlog, const struct dpsink_event *event)
{
	const struct event_field *fields = event_type_at(event->type)->fields;
	size_t size = sizeof(struct backlog_entry);

	for (const struct event_field *field = fields; field->key; field++) {
		if (text_of(field, event))
			size += strlen(text_of(field, event)) + 1;
	}

	struct backlog_entry *entry =
		backlog->size + size <= BACKLOG_SIZE_MAX ? malloc(size) : NULL;

	if (!entry)
		return false;
	entry->next = NULL;
	entry->event = *event;

	char *place = entry->texts;

	for (const struct event_field *field = fields; field->key; field++) {
		if (!text_of(field, event))
			continue;
		memcpy((uint8_t *)&entry->event + field->offset, &place, sizeof(place));
		place = stpcpy(place, text_of(field, event)) + 1;
	}
	*(backlog->last ? &backlog->last->next : &backlog->first) = entry;
	backlog->last = entry;
	backlog->size += size;
	return true;
}

void backlog_empty(struct backlog *backlog, void (*take)(void *user, const struct dpsink_event *),
		   void *user)
{
	for (struct backlog_entry *entry = backlog->first, *next; entry; entry = next) {
		next = entry->next;
		if (take)
			take(user, &entry->event);
		free(entry);
	}
	*backlog = (struct backlog){ 0 };
}
