/* The checks on eDP's rate table, backlight registers and self refresh. */
#ifndef CORE_JUDGE_CHECKER_EDP_H
#define CORE_JUDGE_CHECKER_EDP_H

#include "core/model/edp.h"

#include <stdbool.h>

#define EDP_SLOT_COUNT 24U

struct checker;
struct transfer;

/* The registers that edp.c watches, as the source knows them. */
struct edp_checks {
	uint32_t known_slots;
	uint8_t bytes[EDP_SLOT_COUNT];
	bool chose_from_table; /* LINK_RATE_SET was written since LINK_BW_SET last got a rate */
	bool has_psr_error;
};

/* A native transfer, after the shadow has taken it. */
void edp_check_transfer(struct checker *checker, const struct transfer *transfer);
void edp_note_psr(struct checker *checker, const struct psr_state *psr);
void edp_note_irq(struct checker *checker);

/* The rate that the source chose from the table, or UNKNOWN. */
int edp_table_rate_mbps(const struct checker *checker);
bool edp_psr_is_enabled(const struct checker *checker);

#endif
