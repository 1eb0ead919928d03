/* The folder of --out, in which failures leave their files, and that of a test case's sockets. */
#ifndef CLI_HARNESS_FOLDER_H
#define CLI_HARNESS_FOLDER_H

#include "cli/harness/process.h"

#define STEM_MAX 128U
/* Leaves room for a socket's name in sun_path. */
#define TEMPORARY_FOLDER_MAX 96U
#define TRACE_SUFFIX ".trace.txt"
#define EVENTS_SUFFIX ".trace.jsonl"
#define OUTPUT_SUFFIX ".source.txt"

/* With its parents. Its name leaves room in PATH_MAX for a stem and a suffix. */
int folder_make(const char *folder);

/*
 * A scenario's name as a file's: "suite/irq-retrain" is "suite-irq-retrain". A name that loses
 * more than its slashes on the way gets its hash.
 */
void folder_make_stem(const char *name, char stem[STEM_MAX]);

int folder_save_output(const char *path, const struct process_output *output);

int folder_make_temporary(char folder[TEMPORARY_FOLDER_MAX]);

/* With all that it holds. */
void folder_remove(const char *folder);

#endif
