/* A JUnit XML file. Until it is closed, it says that the run did not end. */
#ifndef CLI_HARNESS_JUNIT_H
#define CLI_HARNESS_JUNIT_H

#include "cli/harness/testcase.h"

struct junit;

struct junit_case {
	const char *name;
	enum outcome outcome;
	const char *type;                     /* Of a failure or an error */
	const char *message;                  /* For a pass, a note or "" */
	const struct testcase_result *result; /* NULL if nothing ran */
};

/* A file that is no report is left as it is until junit_write(). NULL on failure. */
struct junit *junit_open(const char *path);

void junit_add(struct junit *junit, const struct junit_case *entry);

int junit_write(struct junit *junit, uint64_t wall_us);

/* NULL is allowed. */
void junit_close(struct junit *junit);

/* If the file is an earlier run's report, replaces it with one error. */
void junit_revoke(const char *path, const char *reason);

#endif
