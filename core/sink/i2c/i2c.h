/* I2C over AUX: turns requests into starts, bytes and stops on the sink's bus. */
#ifndef CORE_SINK_I2C_I2C_H
#define CORE_SINK_I2C_I2C_H

#include "core/sink/part.h"

/* Moves no more than `most` bytes. The rest of a write waits for a write-status-update. */
void i2c_serve_up_to(struct sink *sink, const struct aux_request *request, uint8_t most,
		     struct aux_reply *reply);
void i2c_note_reply(struct sink *sink, const struct aux_request *request,
		    const struct aux_reply *reply);
void i2c_configure(struct sink *sink);
void i2c_restart(struct sink *sink);

static const struct sink_part i2c_part = { .configure = i2c_configure, .restart = i2c_restart };

#endif
