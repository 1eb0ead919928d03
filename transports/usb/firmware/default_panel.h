/* The panel that the adapter is until a host uploads another. tools/write_panel.c defines it. */
#ifndef TRANSPORTS_USB_FIRMWARE_DEFAULT_PANEL_H
#define TRANSPORTS_USB_FIRMWARE_DEFAULT_PANEL_H

#include "core/model/config.h"

const struct sink_config *default_panel(void);

#endif
