/* What makes two failures the same finding. It holds no address, process id or seed. */
#ifndef CLI_HARNESS_SIGNATURE_H
#define CLI_HARNESS_SIGNATURE_H

#include "cli/harness/testcase.h"

#define SIGNATURE_TEXT_MAX 512U

struct signature {
	uint32_t hash;                 /* Of the text; never 0 */
	char name[32];                 /* For files, such as "crashed-1c9e02f7" */
	char text[SIGNATURE_TEXT_MAX]; /* One line of printable ASCII */
};

void signature_from_text(struct signature *signature, const char *kind, const char *detail);

/* Returns false if the result is no finding. */
bool signature_of(struct signature *signature, const struct testcase_result *result);

#endif
