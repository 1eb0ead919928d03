/*
 * On a virtual clock the two ends take turns, and waking a core that has gone idle costs more than
 * a turn does. So each end polls for a moment before it sleeps, as long as that pays.
 */
#ifndef TRANSPORTS_SOCKET_SPIN_H
#define TRANSPORTS_SOCKET_SPIN_H

#include "core/base/clock.h"
#include "core/base/minmax.h"

#include <poll.h>
#include <stdbool.h>

#define SPIN_US 100U
#define SPIN_PAUSE_MAX 1023U

/* Starts as all zeros. Each spin in vain doubles the pause, as when both ends share a core. */
struct spin {
	uint32_t pause, turns_to_skip;
};

/* Returns whether the socket has become readable. */
static inline bool spin_for_input(struct spin *spin, int fd)
{
	struct pollfd state = { .fd = fd, .events = POLLIN };

	if (spin->turns_to_skip > 0) {
		spin->turns_to_skip--;
		return false;
	}
	if (poll(&state, 1, 0) > 0)
		return true;
	for (uint64_t end_us = monotonic_us() + SPIN_US; monotonic_us() < end_us;) {
		if (poll(&state, 1, 0) > 0) {
			spin->pause /= 2;
			return true;
		}
	}
	spin->pause = (uint32_t)min_u64(2 * (uint64_t)spin->pause + 1, SPIN_PAUSE_MAX);
	spin->turns_to_skip = spin->pause;
	return false;
}

#endif
