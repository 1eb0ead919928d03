/* The scenarios that a user named, loaded, in the order in which they run. */
#ifndef CLI_HARNESS_SCENARIO_LIST_H
#define CLI_HARNESS_SCENARIO_LIST_H

#include "core/judge/scenario/scenario.h"

#define SCENARIO_LIST_DEFAULT "suite"

#define SCENARIO_LIST_EXCLUDES_MAX 256U

/* Starts as all zeros. A pattern is text that a name holds, or a shell pattern that it matches. */
struct scenario_list {
	const char *filter;                               /* May be NULL */
	const char *excludes[SCENARIO_LIST_EXCLUDES_MAX]; /* Up to the first NULL */
	bool has_matched[SCENARIO_LIST_EXCLUDES_MAX];
	size_t excluded;
	char **groups; /* The suites and folders that were named, each with its last slash */
	size_t group_count;
	struct scenario **scenarios;
	size_t count;
};

/* Adds a built-in suite, a built-in scenario, a folder's *.lua files, or a file. */
int scenario_list_add(struct scenario_list *list, const char *name);

/* Whether a scenario of this name, without any leading "./", would be listed if it existed. */
bool scenario_list_would_hold(const struct scenario_list *list, const char *name);

void scenario_list_free(struct scenario_list *list);

#endif
