/* The EDID in a file that a user names: FILE, FILE#N, FILE#CONNECTOR, or "-" for FILE. */
#ifndef CORE_EMULATOR_PROFILE_EDID_INPUT_H
#define CORE_EMULATOR_PROFILE_EDID_INPUT_H

#include "core/base/file.h"
#include "edid/read.h"

#define EDID_FILE_SIZE_MAX (8 * MIB)

/* edid_read() on a file that is already in memory, with the error set. */
int edid_input_take(const struct edid_file *file, const char *label, struct edid_reading *reading);

int edid_input_read(const char *name, struct edid_reading *reading);

#endif
