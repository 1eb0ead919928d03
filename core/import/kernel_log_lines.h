/* The first stage of the kernel-log reader: undoes what terminals and mail do to a line. */
#ifndef CORE_IMPORT_KERNEL_LOG_LINES_H
#define CORE_IMPORT_KERNEL_LOG_LINES_H

#include <stddef.h>

#define LOG_LINE_MAX 4096U

/* Stands for a line's last '=', which is either itself or quoted-printable's soft break. */
#define LOG_SOFT_BREAK '\v'

/*
 * Returns the line as plain ASCII, with no colours, mail quoting or quoted-printable, and updates
 * its length. The result may lie in `spare`, which must be as long as the line.
 */
const char *log_line_clean(const char *text, size_t *length, char *spare);

#endif
