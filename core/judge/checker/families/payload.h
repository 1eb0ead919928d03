#ifndef CORE_JUDGE_CHECKER_FAMILIES_PAYLOAD_H
#define CORE_JUDGE_CHECKER_FAMILIES_PAYLOAD_H

#include "core/judge/checker/family.h"
#include "dpcd/sideband_text.h"

/* A whole and well-formed down-request. */
void payload_on_request(struct checker *checker, const struct sideband_fields *request);

#endif
