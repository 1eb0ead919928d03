#ifndef CORE_JUDGE_CHECKER_FAMILIES_VALUES_H
#define CORE_JUDGE_CHECKER_FAMILIES_VALUES_H

#include "core/judge/checker/family.h"

/* For the hop in checker->hop, with its registers at the sink's addresses. */
void values_on_write(struct checker *checker, const struct transfer *transfer);

#endif
