/* Registers dumped as text: dpcd_reg, i915_dpcd, hex dumps, or bare hex from address 0. */
#ifndef CORE_IMPORT_DPCD_DUMP_H
#define CORE_IMPORT_DPCD_DUMP_H

#include "core/import/dpcd_sample.h"

/*
 * Sets `found` if the text holds a dump. In a text that holds an EDID too, only lines from one
 * that starts with a DPCD revision at address 0 count.
 */
int dpcd_read_dump(const char *text, const char *label, bool beside_edid,
		   struct dpcd_sample *sample, bool *found);

#endif
