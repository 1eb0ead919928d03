/* Which files a scenario, a profile or a running sink may read, and which files were read. */
#ifndef CORE_BASE_FILE_POLICY_H
#define CORE_BASE_FILE_POLICY_H

#include <stdbool.h>

typedef void file_warning_handler(const char *message);

/*
 * For a program with one thread, before it reads anything. A scenario or a profile that names a
 * file outside its own folder is then refused if `confine` is set, and else reported to `warn`,
 * once. The first call also starts the record of the files read.
 */
void file_set_policy(bool confine, file_warning_handler *warn);

/*
 * Whether `path`, which may end in #CHOICE, may be read for `by`. What could block is refused.
 * `by` is the scenario or the profile that names it. A folder, as "/tmp/" or "", stands for the
 * user of a running sink, who may read anywhere; NULL for the command line, which may also wait.
 */
int file_check_named(const char *by, const char *path);
bool file_is_folder_name(const char *by);

/* Adds an open file to the record. */
int file_note_read(int descriptor);

/* Whether this process has read that regular file, under any name. */
bool file_was_read(const char *path);

#endif
