/* An eDP panel's backlight and self refresh (PSR), as events tell of them. */
#ifndef CORE_MODEL_EDP_H
#define CORE_MODEL_EDP_H

#include "dpcd/registers_edp.h"

#include <stdint.h>

/* What turns the backlight on. */
enum backlight_switch {
	BACKLIGHT_SWITCH_NONE, /* The DPCD says nothing of a backlight */
	BACKLIGHT_SWITCH_PIN,
	BACKLIGHT_SWITCH_AUX, /* BACKLIGHT_ENABLE, and the pin too if the panel has one */
};

/* It has no padding, so it can be compared and sent as bytes. */
struct backlight_state {
	uint32_t frequency_hz;               /* 0 unless it is set over AUX */
	uint16_t brightness, max_brightness; /* Both 0 unless the mode takes them from AUX */
	uint8_t switched_by;                 /* enum backlight_switch */
	uint8_t lit;
	uint8_t mode;      /* The BACKLIGHT_MODE_ in force */
	uint8_t bit_count; /* In force */
};

enum psr_phase {
	PSR_UNSUPPORTED,
	PSR_DISABLED,
	PSR_INACTIVE,
	PSR_ACTIVE, /* The panel shows the frame in its buffer */
	PSR_FAILED,
};

struct psr_state {
	uint8_t phase;  /* enum psr_phase */
	uint8_t errors; /* As in PSR_ERROR_STATUS */
};

/* What a command can make go wrong. The first three are in the order of PSR_ERROR_STATUS's bits. */
enum psr_error {
	PSR_ERROR_LINK_CRC,
	PSR_ERROR_RFB_STORAGE,
	PSR_ERROR_VSC_SDP,
	PSR_ERROR_INTERNAL,
	PSR_ERROR_CAPS_CHANGE,
	PSR_ERROR_COUNT,
};

#endif
