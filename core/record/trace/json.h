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

/* What the writer and the reader of JSON Lines traces agree on. */
#define JSONL_FORMAT "dpsink-trace"
#define JSONL_VERSION 1

/* Beside a text that is not UTF-8, the member with this suffix holds its bytes. */
#define JSONL_BYTES_SUFFIX "_bytes"
#define JSONL_KEY_MAX 32U

/* An event has up to three texts, and a byte of one takes up to nine in the line. */
#define JSONL_TEXT_MAX (64UL * 1024)
#define JSONL_LINE_MAX (2UL * 1024 * 1024)

#endif
