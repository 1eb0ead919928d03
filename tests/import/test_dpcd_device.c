/* A link named like the AUX device stands in for it, and this file's pread() for the display. */
#include "core/import/dpcd_input.h"
#include "tests/support/suite.h"

#include <dpsink/dpsink.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

/* <unistd.h> is left out, since it may make pread() an inline function. */
ssize_t pread(int fd, void *buffer, size_t size, off_t offset);
int symlink(const char *target, const char *path);

static uint8_t display[DPCD_ADDRESS_MAX + 1];
static bool was_read[DPCD_ADDRESS_MAX + 1];
static off_t first_refused;

ssize_t pread(int fd, void *buffer, size_t size, off_t offset)
{
	ck_assert_int_eq(fcntl(fd, F_GETFL) & O_ACCMODE, O_RDONLY);
	if (offset >= first_refused) {
		errno = EIO;
		return -1;
	}
	memcpy(buffer, display + offset, size);
	memset(was_read + offset, true, size);
	return (ssize_t)size;
}

static struct dpcd_input *read_display(off_t refused_from)
{
	char folder[] = "/tmp/dpsink-XXXXXX";
	char path[64];

	memset(display, 0x12, sizeof(display));
	first_refused = refused_from;
	ck_assert_ptr_nonnull(mkdtemp(folder));
	snprintf(path, sizeof(path), "%s/drm_dp_aux0", folder);
	ck_assert_int_eq(symlink("/dev/null", path), 0);

	struct dpcd_input *input = dpcd_input_read(path, NULL);

	ck_assert_int_eq(remove(path), 0);
	ck_assert_int_eq(remove(folder), 0);
	return input;
}

START_TEST(only_capabilities_are_read)
{
	/* Configuration, status, sideband messages, ESI, HDCP, and a repeater's status */
	static const uint32_t live[][2] = { { 0x00100, 0x001ff },
					    { 0x00201, 0x003ff },
					    { 0x01000, 0x021ff },
					    { 0x02300, 0xeffff },
					    { 0xf0030, 0xf003c } };
	static const uint32_t lasting[] = {
		0x0, 0x80, 0x200, 0x40b, 0x700, 0x2200, 0xf0000, 0xf0020
	};
	struct dpcd_input *input = read_display(DPCD_ADDRESS_MAX);

	ck_assert_ptr_nonnull(input);
	for (size_t i = 0; i < sizeof(live) / sizeof(*live); i++)
		ck_assert_ptr_null(
			memchr(was_read + live[i][0], true, live[i][1] - live[i][0] + 1));
	for (size_t i = 0; i < sizeof(lasting) / sizeof(*lasting); i++)
		ck_assert_uint_eq(dpcd_store_get(&input->sample.values, lasting[i]), 0x12);
	dpcd_input_free(input);
}
END_TEST

START_TEST(a_display_may_refuse_what_it_lacks)
{
	struct dpcd_input *input = read_display(0x700);

	ck_assert_ptr_nonnull(input);
	ck_assert(dpcd_sample_has(&input->sample, DPCD_SINK_OUI));
	ck_assert(!dpcd_sample_has(&input->sample, DPCD_EXTENDED_CAPS));
	dpcd_input_free(input);
}
END_TEST

START_TEST(an_empty_port_is_an_error)
{
	ck_assert_ptr_null(read_display(0));
	ck_assert_ptr_nonnull(strstr(dpsink_error_message(), "no display answers"));
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_test(tests, only_capabilities_are_read);
	tcase_add_test(tests, a_display_may_refuse_what_it_lacks);
	tcase_add_test(tests, an_empty_port_is_an_error);
}
