/* The checks on automated test requests. They go by what the source read, as a trace shows it. */
#ifndef CORE_JUDGE_CHECKER_AUTOMATION_H
#define CORE_JUDGE_CHECKER_AUTOMATION_H

#include "core/model/event.h"
#include "dpcd/registers_branch.h"

struct checker;
struct transfer;

/* Follows I2C traffic to learn the checksum of the EDID's last block. */
struct checksum_watch {
	uint8_t segment, offset;
	uint8_t sum;        /* Of the present block so far */
	uint8_t last_block; /* As the base block says */
	bool has_base, has_last;
	bool is_spoiled; /* The source had cause to distrust the EDID */
	/* For a corrupt block Linux sends the byte that it should have. */
	uint8_t stored, mended, latest;
};

struct test_checks {
	uint8_t block[TEST_BLOCK_SIZE];
	uint32_t known;   /* Bit N: the source has read byte N of the block */
	bool is_flagged;  /* The source has seen AUTOMATED_TEST_REQUEST */
	bool is_open;     /* A request awaits its response */
	bool was_trained; /* As asked, since the request */
	bool has_checksum;
	uint8_t checksum;
	struct checksum_watch edid;
};

void test_note_request(struct checker *checker);
void test_check_transfer(struct checker *checker, const struct transfer *transfer);
void test_check_link(struct checker *checker, const struct link_state *link);
void test_check_video(struct checker *checker);

/* These end the text of an overdue duty with what was asked for. */
void test_explain_link(const struct checker *checker, char *text, size_t size);
void test_explain_video(const struct checker *checker, char *text, size_t size);

#endif
