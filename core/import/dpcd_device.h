/* Linux's /dev/drm_dp_auxN, where a file offset is a DPCD address on a live display. */
#ifndef CORE_IMPORT_DPCD_DEVICE_H
#define CORE_IMPORT_DPCD_DEVICE_H

#include "core/import/dpcd_sample.h"

bool dpcd_is_device(int fd, const char *path);

/* Reads only the lasting spans: reading a status register would clear what the driver awaits. */
int dpcd_read_device(int fd, const char *label, struct dpcd_sample *sample);

#endif
