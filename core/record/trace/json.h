/* An event as a JSON object, and back. */
#ifndef CORE_RECORD_TRACE_JSON_H
#define CORE_RECORD_TRACE_JSON_H

#include "core/model/describe.h"

#include <jansson.h>

/* Every field of the event, and the description unless it is NULL. NULL if memory runs out. */
json_t *event_to_json(const struct dpsink_event *event, const struct description *description);

/* The event's text points into the object. Unknown members are ignored. */
int event_from_json(const json_t *object, struct dpsink_event *event);

/* A string from any text: a byte that is not UTF-8 becomes U+FFFD. */
json_t *text_to_json(const char *text);

/* A string such as "0a 84". */
json_t *bytes_to_json(const uint8_t *bytes, size_t size);

#endif
