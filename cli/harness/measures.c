#include "cli/harness/measures.h"

static void note_milestone(struct meter *meter, const struct dpsink_event *event)
{
	if (event->milestone == MILESTONE_TRAINING && !meter->is_training) {
		meter->is_training = true;
		meter->start_us = event->time_us;
	} else if (event->milestone == MILESTONE_UNPLUG) {
		meter->is_training = false;
	} else if (event->milestone == MILESTONE_TRAINED) {
		meter->measures.lane_count = meter->link.lane_count;
		meter->measures.rate_mbps = meter->link.rate_mbps;
		if (meter->is_training)
			meter->measures.training_us += event->time_us - meter->start_us;
		meter->is_training = false;
	}
}

void meter_note(struct meter *meter, const struct dpsink_event *event)
{
	if (event->type == DPSINK_EVENT_AUX)
		meter->measures.transactions++;
	else if (event->type == DPSINK_EVENT_LINK && event->link.hop == 0)
		meter->link = event->link;
	else if (event->type == DPSINK_EVENT_MILESTONE)
		note_milestone(meter, event);
}
