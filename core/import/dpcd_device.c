/* Linux's /dev/drm_dp_auxN, where a file offset is a DPCD address on a live display. */
#include "core/import/dpcd_input.h"

#include "core/base/error.h"
#include "dpcd/aux.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define DEVICE_NAME "drm_dp_aux"

bool dpcd_is_device(int fd, const char *path)
{
	char link[64];
	char target[PATH_MAX] = "";
	struct stat status;

	if (fstat(fd, &status) < 0 || !S_ISCHR(status.st_mode))
		return false;
	/* The number is assigned at boot, and standard input has no name, so sysfs is asked too. */
	snprintf(link, sizeof(link), "/sys/dev/char/%u:%u", major(status.st_rdev),
		 minor(status.st_rdev));
	return strstr(path, DEVICE_NAME) ||
	       (readlink(link, target, sizeof(target) - 1) > 0 && strstr(target, DEVICE_NAME));
}

/* One transaction at a time, since a display may refuse the addresses that it lacks. */
static void read_span(int fd, const struct dpcd_span *span, struct dpcd_sample *sample)
{
	uint32_t end = span->address + span->size;
	uint8_t bytes[AUX_DATA_MAX];

	for (uint32_t at = span->address; at < end; at += AUX_DATA_MAX) {
		ssize_t size =
			pread(fd, bytes, end - at < AUX_DATA_MAX ? end - at : AUX_DATA_MAX, at);

		if (size > 0)
			dpcd_sample_add(sample, at, bytes, (size_t)size, 0);
	}
}

int dpcd_read_device(int fd, const char *label, struct dpcd_sample *sample)
{
	uint8_t revision = 0;
	struct dpcd_span span;

	if (pread(fd, &revision, 1, DPCD_REV) < 0)
		return fail(
			DPSINK_ERROR_SYSTEM,
			"%s: no display answers (%s); wake it, or try another drm_dp_aux device",
			label, strerror(errno));
	if (!dpcd_is_revision(revision))
		return fail(DPSINK_ERROR_INPUT,
			    "%s: DPCD_REV reads as %02Xh, which is no revision; wake the display",
			    label, revision);
	for (size_t i = 0; dpcd_lasting_span(i, &span); i++)
		if (span.address < DPCD_REPEATER1_TRAINING_PATTERN_SET ||
		    dpcd_store_get(&sample->values, DPCD_REPEATER_COUNT))
			read_span(fd, &span, sample);
	return DPSINK_OK;
}
