/*
 * X(name) stands for name_family, in families/name.c. Families see an event in this order, and are
 * listed in it. repeaters must come before training, and trained and uhbr after it.
 */
#ifndef CORE_JUDGE_CHECKER_FAMILIES_H
#define CORE_JUDGE_CHECKER_FAMILIES_H

/* clang-format off */
#define FAMILIES(X) \
	X(aux) \
	X(hpd) \
	X(values) \
	X(repeaters) \
	X(training) \
	X(pacing) \
	X(drives) \
	X(trained) \
	X(uhbr) \
	X(sideband) \
	X(payload) \
	X(video) \
	X(branch) \
	X(automation) \
	X(edp) \
	X(sequence)
/* clang-format on */

#endif
