/* Finds the DPCD accesses in a Linux kernel log. It streams, in constant memory. */
#ifndef CORE_IMPORT_KERNEL_LOG_H
#define CORE_IMPORT_KERNEL_LOG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LOG_RECORD_DATA_MAX 32U
#define LOG_CHANNEL_SIZE 96U
#define LOG_CHANNELS_MAX 64U

enum log_record_kind {
	LOG_RECORD_READ,
	LOG_RECORD_WRITE,
	/* Bytes from a driver's own line, such as "DPCD: ...". They may repeat a logged read. */
	LOG_RECORD_SUMMARY,
};

/* One call of the kernel's, after its retries. It may span several transactions. */
struct log_record {
	enum log_record_kind kind;
	uint64_t line;  /* From 1 */
	size_t channel; /* An index for kernel_log_channel() */
	bool has_time;
	bool time_is_precise; /* To the microsecond */
	bool time_is_of_day;  /* A logger took it on reading the line, which may be much later */
	uint64_t time_us;
	uint32_t address;
	int result;  /* The bytes moved, or a negative errno */
	size_t size; /* The bytes that the log shows, which may be fewer */
	uint8_t data[LOG_RECORD_DATA_MAX];
};

/* An error ends the reading, and is passed on. */
typedef int log_record_handler(void *user, const struct log_record *record);

struct kernel_log;

/* With no handler, it only lists the channels. */
struct kernel_log *kernel_log_open(log_record_handler *handler, void *user);

/* Takes the file's bytes as they are, in pieces of any size and in any usual encoding. */
int kernel_log_feed(struct kernel_log *log, const uint8_t *bytes, size_t size);

/* Tells that the file has ended. */
int kernel_log_finish(struct kernel_log *log);

/* NULL is allowed. */
void kernel_log_close(struct kernel_log *log);

struct log_channel {
	char name[LOG_CHANNEL_SIZE]; /* Printable, such as "AUX B/DDI B/PHY B" */
	uint64_t record_count;
};

/* The AUX channels met so far, or NULL past the last. */
const struct log_channel *kernel_log_channel(const struct kernel_log *log, size_t index);

/* Lines that began as a record but were too damaged to read, and the first one's number. */
uint64_t kernel_log_damaged(const struct kernel_log *log, uint64_t *first_line);

/* The channel that a user means by a number from 1, a name or a part of one; NULL means the only
 * one. A failure's message lists the channels, and says that --channel chooses. */
int kernel_log_choose(const struct kernel_log *log, const char *wanted, size_t *index);

#endif
