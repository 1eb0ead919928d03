#include "edid/check.h"

#include <stdio.h>
#include <string.h>

#define MESSAGE_MAX 160

const uint8_t edid_header[8] = { 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00 };

bool edid_has_header(const uint8_t *edid, size_t size)
{
	return size >= sizeof(edid_header) && memcmp(edid, edid_header, sizeof(edid_header)) == 0;
}

uint8_t edid_checksum(const uint8_t *bytes, size_t size)
{
	unsigned sum = 0;

	for (size_t i = 0; i < size; i++)
		sum += bytes[i];
	return (uint8_t)-sum;
}

/* HDMI 2.1's override (HF-EEODB) puts the true count first in the first CTA-861 extension. */
size_t edid_announced_blocks(const uint8_t *edid, size_t blocks)
{
	const uint8_t *cta = edid + EDID_BLOCK_SIZE;

	if (blocks > 1 && cta[0] == 0x02 && cta[4] >= 0xe2 && cta[5] == 0x78)
		return 1U + cta[6];
	return 1U + edid[EDID_EXTENSION_COUNT];
}

bool edid_name(const uint8_t *edid, size_t size, char name[EDID_NAME_MAX + 1])
{
	static const uint8_t tag[] = { 0x00, 0x00, 0x00, EDID_DESCRIPTOR_NAME };

	for (size_t at = EDID_DESCRIPTORS;
	     at < EDID_EXTENSION_COUNT && at + EDID_DESCRIPTOR_SIZE <= size;
	     at += EDID_DESCRIPTOR_SIZE) {
		const uint8_t *text = edid + at + EDID_DESCRIPTOR_SIZE - EDID_NAME_MAX;
		size_t length = 0;

		if (memcmp(edid + at, tag, sizeof(tag)) != 0)
			continue;
		for (size_t i = 0; i < EDID_NAME_MAX && text[i] && text[i] != '\n'; i++) {
			name[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : '?');
			length = text[i] == ' ' ? length : i + 1;
		}
		name[length] = '\0';
		return true;
	}
	return false;
}

static void check_sums(const uint8_t *edid, size_t blocks, edid_warning_handler *warn, void *user)
{
	char message[MESSAGE_MAX];
	size_t bad_count = 0;
	int length = 0;

	for (size_t i = 0; i < blocks; i++, edid += EDID_BLOCK_SIZE) {
		uint8_t wanted = edid_checksum(edid, EDID_CHECKSUM);

		if (edid[EDID_CHECKSUM] != wanted && bad_count++ == 0)
			length = snprintf(message, sizeof(message),
					  "EDID block %zu has the checksum %02Xh, but needs %02Xh",
					  i, edid[EDID_CHECKSUM], wanted);
	}
	if (bad_count > 1)
		snprintf(message + length, sizeof(message) - (size_t)length,
			 "; %zu blocks are wrong in all", bad_count);
	if (bad_count > 0)
		warn(user, message);
}

void edid_check(const uint8_t *edid, size_t size, edid_warning_handler *warn, void *user)
{
	char message[MESSAGE_MAX];
	size_t blocks = size / EDID_BLOCK_SIZE;

	if (!edid_has_header(edid, size))
		warn(user, "the EDID does not begin with the header 00 ff ff ff ff ff ff 00");
	if (size % EDID_BLOCK_SIZE) {
		snprintf(message, sizeof(message),
			 "the EDID ends in a partial block: block %zu has %zu of its 128 bytes",
			 blocks, size % EDID_BLOCK_SIZE);
		warn(user, message);
	}
	if (blocks > 0 && edid_announced_blocks(edid, blocks) != blocks) {
		snprintf(message, sizeof(message),
			 "the EDID's extension count is %zu, but it holds %zu after the base block",
			 edid_announced_blocks(edid, blocks) - 1, blocks - 1);
		warn(user, message);
	}
	check_sums(edid, blocks, warn, user);
}
