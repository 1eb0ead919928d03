/* The reference source never cuts a panel's supplies, so tests of a power cycle do it here. */
#ifndef TESTS_SUPPORT_POWER_OFF_H
#define TESTS_SUPPORT_POWER_OFF_H

#include "core/source/reference/source.h"

/* The longest in LG's datasheets. */
#define PANEL_OFF_TIME_US 1000000U

/* Puts the sink to sleep, cuts the supplies, and waits until they may return. */
static inline int power_off(struct source *source)
{
	/* A sink that will not go to sleep loses its supply all the same. */
	int result = source_sleep(source);

	if (source_is_cut_off(result))
		return result;
	source->panel.rails = 0;
	result = dpsink_client_report_rails(source->client, 0);
	return result < 0 ? result : dpsink_client_sleep(source->client, PANEL_OFF_TIME_US);
}

#endif
