/* Reading a user's file whole. The path "-" is standard input. */
#ifndef CORE_BASE_FILE_H
#define CORE_BASE_FILE_H

#include <stdint.h>
#include <stdio.h>

#define KIB ((size_t)1024)
#define MIB (KIB * KIB)

struct file_contents {
	uint8_t *bytes; /* The caller frees them */
	size_t size;
};

/* NULL is a failure. */
FILE *file_open(const char *path);
void file_close(FILE *stream);

/* Fills empty contents, with one byte past the limit at most, which shows that there is more. */
int file_read_start(FILE *stream, const char *label, size_t size_max,
		    struct file_contents *contents);

/* Stops as soon as the limit is passed, so an endless file is refused quickly. */
int file_read(const char *path, size_t size_max, struct file_contents *contents);

/* The file as text_decode() gives it, or NULL. The caller frees it. */
char *file_read_text(const char *path, size_t size_max);

/*
 * For a file that may be text or binary. `text` becomes NULL for a binary one. After success the
 * caller frees both it and the bytes.
 */
int file_read_either(const char *path, size_t size_max, struct file_contents *contents,
		     char **text);

/* What messages call the file. */
const char *file_label(const char *path);

/* Splits FILE#CHOICE, unless a file has that very name. The caller frees the path. */
char *file_split_choice(const char *name, const char **choice);

/*
 * Resolves a path that a file names against that file's folder. The caller frees the result, which
 * is NULL if file_check_named() refuses it.
 */
char *file_path_beside(const char *file, const char *path);

#endif
