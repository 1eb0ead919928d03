/* The scenarios that a user named, loaded, in the order in which they run. */
#ifndef CLI_HARNESS_SCENARIO_LIST_H
#define CLI_HARNESS_SCENARIO_LIST_H

#include "core/judge/scenario/scenario.h"

#define SCENARIO_LIST_DEFAULT "suite"

/* Starts as all zeros. */
struct scenario_list {
	const char *filter; /* NULL, or text or a shell pattern that a name must hold */
	struct scenario **scenarios;
	size_t count;
};

/* Adds a built-in suite, a built-in scenario, a folder's *.lua files, or a file. */
int scenario_list_add(struct scenario_list *list, const char *name);

void scenario_list_free(struct scenario_list *list);

#endif
