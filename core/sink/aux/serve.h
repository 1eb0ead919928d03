/* The sound answer to a request. */
#ifndef CORE_SINK_AUX_SERVE_H
#define CORE_SINK_AUX_SERVE_H

#include "core/sink/aux/native.h"
#include "core/sink/i2c/i2c.h"

static inline void aux_serve(struct sink *sink, const struct aux_request *request,
			     struct aux_reply *reply)
{
	if (request->kind == AUX_KIND_NATIVE_READ)
		native_read(sink, request, reply);
	else if (request->kind == AUX_KIND_NATIVE_WRITE)
		native_write(sink, request, reply);
	else
		i2c_serve_up_to(sink, request, AUX_DATA_MAX, reply);
}

#endif
