/* The check that a source learns of a new display behind a branch. */
#include "core/judge/checker/family.h"
#include "edid/eeprom.h"

static const struct check checks[] = {
	{ "new-display-unread", SEVERITY_WARNING,
	  "The source sees SINK_COUNT rise from 0, and does not read the new display's EDID",
	  "Treat a change of SINK_COUNT as a hotplug" },
	{ 0 },
};

static const struct deadline read_display = { "new-display-unread", USER_SPACE_US,
					      "no read of the EDID",
					      "the read that showed a new display" };

struct branch_state {
	bool display_is_new; /* Its EDID has not been asked for */
	bool was_empty;      /* By the source's last read of SINK_COUNT */
};

static void note_display(struct checker *checker, bool is_plugged)
{
	STATE(checker, branch)->display_is_new = is_plugged;
	deadline_stop(checker, &read_display);
}

static void on_event(struct checker *checker, const struct dpsink_event *event)
{
	if (is_milestone(event, MILESTONE_DISPLAY_PLUG) ||
	    is_milestone(event, MILESTONE_DISPLAY_UNPLUG))
		note_display(checker, event->milestone == MILESTONE_DISPLAY_PLUG);
}

static void on_i2c(struct checker *checker, const struct transfer *transfer)
{
	if (transfer->request.address == EEPROM_I2C_ADDRESS)
		note_display(checker, false);
}

static void on_read(struct checker *checker, const struct transfer *transfer)
{
	struct branch_state *branch = STATE(checker, branch);
	int count = transfer_either(transfer, DPCD_SINK_COUNT, DPCD_SINK_COUNT_ESI);

	if (transfer->is_faulted)
		deadline_stop(checker, &read_display);
	if (count == UNKNOWN)
		return;
	/* A source that never saw the count fall cannot tell that it rose. */
	if (branch->display_is_new && branch->was_empty && ((unsigned)count & SINK_COUNT_MASK) &&
	    !checker->read_was_faulted)
		deadline_start(checker, &read_display);
	branch->was_empty = !((unsigned)count & SINK_COUNT_MASK);
}

const struct family branch_family = {
	.title = "Branches",
	.checks = checks,
	.state_size = sizeof(struct branch_state),
	.on_transfer = { [ON_READ] = on_read, [ON_I2C] = on_i2c },
	.on_event = on_event,
};
