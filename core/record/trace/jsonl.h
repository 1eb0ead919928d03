/* What the writer and the reader of JSON Lines traces agree on. */
#ifndef CORE_RECORD_TRACE_JSONL_H
#define CORE_RECORD_TRACE_JSONL_H

#define JSONL_FORMAT "dpsink-trace"
#define JSONL_VERSION 1

/* Beside a text that is not UTF-8, the member with this suffix holds its bytes. */
#define JSONL_BYTES_SUFFIX "_bytes"
#define JSONL_KEY_MAX 32U

/* An event has up to three texts, and a byte of one takes up to nine in the line. */
#define JSONL_TEXT_MAX (64UL * 1024)
#define JSONL_LINE_MAX (2UL * 1024 * 1024)

#endif
