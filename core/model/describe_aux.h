/* AUX transactions as text, for describe.c and the narrator. */
#ifndef CORE_MODEL_DESCRIBE_AUX_H
#define CORE_MODEL_DESCRIBE_AUX_H

#include "core/model/describe.h"
#include "core/model/reply.h"

/* The description must be empty. */
void describe_aux(const struct aux_event *aux, bool is_128b132b, struct description *description);

#endif
