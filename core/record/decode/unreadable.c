#include "core/record/decode/unreadable.h"

#include "core/base/array.h"

#include <stdbool.h>
#include <string.h>
#include <strings.h>

#define ONE_WAY " cannot be read back; record with --trace FILE.jsonl, which can"

static const struct {
	const char *start;
	const char *reason;
} signatures[] = {
	{ "<!doctype html", "an HTML trace" ONE_WAY },
	{ "$version", "a VCD trace" ONE_WAY },
	{ "$date", "a VCD trace" ONE_WAY },
	{ "$comment", "a VCD trace" ONE_WAY },
	{ "$timescale", "a VCD trace" ONE_WAY },
	{ "\x1f\x8b", "it is compressed; use: zcat FILE | dpsink decode -" },
	{ "\3757zXZ", "it is compressed; use: xzcat FILE | dpsink decode -" },
	{ "\x28\xb5\x2f\xfd", "it is compressed; use: zstdcat FILE | dpsink decode -" },
	{ "LPKSHHRH", "it is a journal; use: journalctl -k --file FILE | dpsink decode -" },
};

/* Such as "   0.000072  read   00000h". A kernel log has one space after its time. */
static bool is_text_trace(const char *text)
{
	const char *point = text + strspn(text, " 0123456789");

	return *point == '.' && strspn(point + 1, "0123456789") == 6 && strspn(point + 7, " ") == 2;
}

const char *unreadable_reason(const uint8_t *start, size_t size)
{
	char text[64] = "";

	if (size == 0)
		return "it is empty";
	memcpy(text, start, size < sizeof(text) ? size : sizeof(text) - 1);
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++) {
		if (strncasecmp(text, signatures[i].start, strlen(signatures[i].start)) == 0)
			return signatures[i].reason;
	}
	if (is_text_trace(text))
		return "a text trace" ONE_WAY;
	return "it is no .jsonl trace or capture, and has no DPCD accesses; Linux logs them with "
	       "drm.debug=0x100";
}
