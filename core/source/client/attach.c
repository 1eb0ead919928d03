/* A client of a sink in the same process. */
#include "core/base/error.h"
#include "core/emulator/emulator.h"
#include "core/source/client/backend.h"

#include <stdlib.h>

struct attached_client {
	struct dpsink_client client;
	struct dpsink *emulator;
	struct watcher watcher;
};

static struct dpsink *emulator_of(struct dpsink_client *client)
{
	return ((struct attached_client *)client)->emulator;
}

static int done(struct dpsink_client *client)
{
	client->time_us = dpsink_time_us(emulator_of(client));
	return DPSINK_OK;
}

/* A scenario's end is to a source in this process what a closed socket is to others. */
static int fail_hung_up(void)
{
	return fail(DPSINK_ERROR_CLOSED, "the scenario has ended");
}

static int transact(struct dpsink_client *client, const uint8_t *request, size_t size,
		    uint8_t reply[DPSINK_REPLY_MAX])
{
	if (emulator_is_hung_up(emulator_of(client)))
		return fail_hung_up();
	return (int)dpsink_aux(emulator_of(client), request, size, reply);
}

static int wait_for_edge(struct dpsink *emulator)
{
	for (;;) {
		uint64_t deadline = emulator_deadline(emulator);

		if (emulator_is_hung_up(emulator))
			return fail_hung_up();
		if (deadline == TIME_NEVER)
			return fail(DPSINK_ERROR_CLOSED, "the sink has nothing more to do");
		if (emulator_advance_to_edge(emulator, deadline))
			return DPSINK_OK;
	}
}

static int wait_for(struct dpsink_client *client, uint32_t duration_us, unsigned flags)
{
	struct dpsink *emulator = emulator_of(client);
	int result = DPSINK_OK;

	if (emulator_is_hung_up(emulator))
		return fail_hung_up();
	if (flags & WAIT_WITHOUT_LIMIT)
		result = wait_for_edge(emulator);
	else if (flags & WAIT_UNTIL_EDGE)
		emulator_advance_to_edge(emulator, dpsink_time_us(emulator) + duration_us);
	else
		dpsink_advance(emulator, duration_us);
	done(client);
	return result;
}

static int report_tx(struct dpsink_client *client, const struct tx_report *tx)
{
	emulator_report_tx(emulator_of(client), tx);
	return done(client);
}

static int report_video(struct dpsink_client *client, const struct video_report *video)
{
	emulator_report_video(emulator_of(client), video);
	return done(client);
}

static int report_rails(struct dpsink_client *client, unsigned rails)
{
	emulator_report_rails(emulator_of(client), rails);
	return done(client);
}

static void detach(struct dpsink_client *client)
{
	struct attached_client *attached = (struct attached_client *)client;

	emulator_unwatch(attached->emulator, &attached->watcher);
	emulator_disconnect(attached->emulator);
	free(attached);
}

static const struct client_backend backend = {
	transact, wait_for, report_tx, report_video, report_rails, detach,
};

static void on_pins(void *user, const struct dpsink_event *event)
{
	client_note_pins(user, event->time_us, event->pins);
}

void client_attach_again(struct dpsink_client *client, unsigned reports, uint16_t timeout_us)
{
	struct attached_client *attached = (struct attached_client *)client;
	struct dpsink *sink = attached->emulator;

	*client = (struct dpsink_client){ .backend = &backend };
	attached->watcher = (struct watcher){ .on_event = on_pins,
					      .muted_events = ~EVENT_BIT(DPSINK_EVENT_PINS),
					      .user = client };
	emulator_connect(sink, reports, timeout_us);
	emulator_watch(sink, &attached->watcher);
	client_note_pins(client, dpsink_time_us(sink), dpsink_pins(sink));
	done(client);
}

struct dpsink_client *dpsink_client_attach(struct dpsink *sink, unsigned reports,
					   uint16_t timeout_us)
{
	/* A one-shot source counts as connected between its starts. */
	if (emulator_has_source(sink) && !emulator_sink(sink)->source.has_left) {
		error_set("the sink already has a source; close that client first");
		return NULL;
	}

	struct attached_client *attached = calloc(1, sizeof(*attached));

	if (!attached) {
		error_set("out of memory");
		return NULL;
	}
	attached->emulator = sink;
	client_attach_again(&attached->client, reports, timeout_us);
	return &attached->client;
}
