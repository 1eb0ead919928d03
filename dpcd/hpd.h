/* What the width of a low pulse on HPD means to a source. */
#ifndef DPCD_HPD_H
#define DPCD_HPD_H

/* A shorter pulse is a glitch, and a longer one an unplug. */
#define HPD_IRQ_MIN_US 250U
#define HPD_IRQ_MAX_US 2000U

#endif
