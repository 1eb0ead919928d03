#include "transports/transport.h"

const struct transport_type *const transport_types[] = {
	&usb_transport,
	&socket_transport,
	NULL,
};
