/* The check that a source learns of a new display behind a branch. */
#include "core/judge/checker/state.h"
#include "edid/eeprom.h"

void branch_note_display(struct checker *checker, bool is_plugged)
{
	checker->connection.branch.display_is_new = is_plugged;
	duty_end(checker, DUTY_READ_DISPLAY);
}

void branch_check_transfer(struct checker *checker, const struct transfer *transfer)
{
	const struct aux_request *request = &transfer->request;
	struct branch_checks *branch = &checker->connection.branch;

	if (request->kind != AUX_KIND_NATIVE_READ) {
		if (!aux_is_native(request) && request->address == EEPROM_I2C_ADDRESS)
			branch_note_display(checker, false);
		return;
	}

	int count = transfer_byte(transfer, DPCD_SINK_COUNT);

	if (transfer->is_faulted) {
		branch->was_misled = true;
		duty_end(checker, DUTY_READ_DISPLAY);
	}
	if (count == UNKNOWN)
		count = transfer_byte(transfer, DPCD_SINK_COUNT_ESI);
	if (count == UNKNOWN)
		return;
	/* A source that never saw the count fall cannot tell that it rose. */
	if (branch->display_is_new && branch->was_empty && ((unsigned)count & SINK_COUNT_MASK) &&
	    !branch->was_misled)
		duty_begin(checker, DUTY_READ_DISPLAY);
	branch->was_empty = !((unsigned)count & SINK_COUNT_MASK);
}
