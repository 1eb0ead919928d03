/*
 * The USB transport: makes a loop's sink the one on an adapter. Its clock then moves only by what
 * the adapter sends, so nothing times out before its events have arrived. An adapter that is lost
 * is taken up again when it is back.
 */
#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "core/emulator/remote.h"
#include "transports/transport.h"
#include "transports/usb/commands.h"
#include "transports/usb/device.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The standard's unplug is 2 ms, but drivers debounce HPD for far longer. */
#define REPLUG_US 100000U
/* How often a lost adapter is looked for, and a quiet one is asked for the time. */
#define HEALTH_CHECK_US 500000

struct usb_host {
	struct transport transport;
	struct loop *loop;
	struct dpsink *sink;
	struct usb_identity identity;
	struct usb_device *device; /* NULL while it is lost */
	const char *failure;       /* Why it was lost */
	struct remote remote;
	struct loop_remote_clock remote_clock;
	struct event *work, *health_check;
	uint64_t alarm_us;
	uint64_t lost_at_wall_us;
	uint64_t checked_us; /* The sink's clock at the last health check */
	bool wants_plug, is_plugged;
	bool is_stale;      /* A gap may have hidden a change of state */
	bool is_replugging; /* HPD is low because the host wants the GPU to look again */
	char last_error[ERROR_MESSAGE_MAX];
	struct usb_stream stream;
};

/* Events and failures that come meanwhile are left to on_work(). */
static int request(struct usb_host *host, enum usb_frame_type type, const void *payload,
		   size_t size)
{
	if (!host->device)
		return fail(DPSINK_ERROR_CLOSED, "the USB adapter %s", host->failure);
	event_active(host->work, 0, 0);
	return usb_device_request(host->device, type, payload, size);
}

static int send_payload(void *host, const void *payload, size_t size)
{
	return request(host, USB_COMMAND, payload, size);
}

static int check_panel(void *user, const struct sink_config *config)
{
	const struct usb_host *host = user;

	return usb_check_panel(&host->stream.welcome, config);
}

static int send_command(struct usb_host *host, const struct sink_command *command)
{
	int result = usb_send_command(&host->stream.welcome, command, send_payload, host);

	if (command->type == COMMAND_PLUG || command->type == COMMAND_RESET)
		host->is_plugged = true;
	else if (command->type == COMMAND_UNPLUG)
		host->is_plugged = false;
	return result;
}

static int send_plain(struct usb_host *host, enum sink_command_type type)
{
	return send_command(host, &(struct sink_command){ .type = type });
}

static int execute(void *user, const struct sink_command *command)
{
	struct usb_host *host = user;
	int result = send_command(host, command);

	host->remote.acted_us = host->stream.time_us;
	if (result == COMMAND_DONE &&
	    (command->type == COMMAND_PLUG || command->type == COMMAND_RESET ||
	     command->type == COMMAND_UNPLUG))
		host->wants_plug = host->is_plugged;
	return result;
}

static int peek(void *user, uint32_t address, uint8_t *data, size_t size)
{
	struct usb_host *host = user;

	for (size_t done = 0; done < size; done += COMMAND_BYTES_MAX) {
		struct usb_peek part = { address + (uint32_t)done,
					 (uint32_t)min_u64(size - done, COMMAND_BYTES_MAX) };
		int result = request(host, USB_PEEK, &part, sizeof(part));

		if (result < 0)
			return result;
		if (result != COMMAND_DONE)
			return fail(DPSINK_ERROR_INPUT, "the USB adapter has no register %05Xh",
				    part.address);
		memcpy(data + done, host->stream.result.data, part.size);
	}
	return DPSINK_OK;
}

/* A GPU that is still tearing down the last panel's link is no part of this run. */
static void excuse_replug(struct usb_host *host, struct dpsink_event *event)
{
	bool is_high = event->type == DPSINK_EVENT_PINS && event->pins & DPSINK_PIN_HPD;
	bool has_source = emulator_has_source(host->sink);

	if (!host->is_replugging || event->type == DPSINK_EVENT_SOURCE)
		return;
	if (event->type == DPSINK_EVENT_AUX || !has_source)
		event->incidental = true;
	if (is_high && has_source)
		host->is_replugging = false;
}

/* Only as many as are there now, so that a scenario that keeps causing more cannot starve the loop.
 */
static void deliver(struct usb_host *host)
{
	struct dpsink_event event;

	for (size_t left = host->stream.queue_count;
	     left > 0 && usb_stream_take(&host->stream, &event); left--) {
		excuse_replug(host, &event);
		if (event.type == USB_STREAM_TICK)
			emulator_advance_to(host->sink, event.time_us);
		else
			emulator_receive(host->sink, &event);
		if (event.type == DPSINK_EVENT_GAP)
			host->is_stale = true;
	}
}

static int send_alarm(struct usb_host *host, uint64_t time_us)
{
	uint64_t device_us = usb_stream_device_time_us(&host->stream, time_us);

	host->alarm_us = time_us;
	return request(host, USB_ALARM, &device_us, sizeof(device_us));
}

/* A TICK that comes too early does no harm, so an alarm is never put off. */
static void set_alarm(void *user, uint64_t time_us)
{
	struct usb_host *host = user;

	if (host->alarm_us <= dpsink_time_us(host->sink))
		host->alarm_us = TIME_NEVER;
	if (host->device && time_us < host->alarm_us)
		send_alarm(host, time_us);
}

static void fetch_time(struct usb_host *host)
{
	host->stream.has_tick = false;
	if (host->device && send_alarm(host, 0) == COMMAND_DONE)
		usb_device_await(host->device, &host->stream.has_tick);
}

static void lose(struct usb_host *host)
{
	host->failure = usb_device_failure(host->device);
	fprintf(stderr, "dpsink: the USB adapter %s %s\n", host->identity.serial, host->failure);
	if (!loop_is_stopping(host->loop))
		fputs("dpsink: waiting for it to come back\n", stderr);
	usb_device_close(host->device);
	host->device = NULL;
	host->lost_at_wall_us = monotonic_us();
	host->last_error[0] = '\0';
	usb_stream_insert(&host->stream, (struct dpsink_event){ .type = DPSINK_EVENT_GAP });
	usb_stream_insert(&host->stream, (struct dpsink_event){ .type = DPSINK_EVENT_SOURCE });
}

/* At the end of a run nothing else would notice a failure, or the gap that it leaves. */
static void sync_clock(void *user)
{
	struct usb_host *host = user;

	fetch_time(host);
	if (host->device && usb_device_failure(host->device))
		lose(host);
	deliver(host);
}

static void on_work(evutil_socket_t fd, short what, void *user)
{
	struct usb_host *host = user;

	(void)fd;
	(void)what;
	if (host->device)
		usb_device_poll(host->device, 0);
	if (host->device && usb_device_failure(host->device))
		lose(host);
	deliver(host);
	if (host->is_stale && host->device) {
		host->is_stale = false;
		/* What was lost may have been the TICK. */
		host->alarm_us = TIME_NEVER;
		request(host, USB_ANNOUNCE, NULL, 0);
	}
	loop_settle(host->loop);
}

static int attach(struct usb_host *host, const struct usb_identity *identity)
{
	bool wants_plug = host->wants_plug;

	host->device = usb_device_open(identity, &host->stream);
	if (!host->device)
		return DPSINK_ERROR_CLOSED;
	host->identity = *identity;
	host->is_replugging = true;
	host->alarm_us = TIME_NEVER;

	bool is_ready = usb_device_watch(host->device, loop_base(host->loop), on_work, host) >= 0 &&
			emulator_upload(host->sink) >= 0 && send_plain(host, COMMAND_UNPLUG) >= 0;

	host->wants_plug = wants_plug;
	if (is_ready)
		return DPSINK_OK;
	usb_device_close(host->device);
	host->device = NULL;
	return DPSINK_ERROR_CLOSED;
}

static void announce(struct transport *transport)
{
	struct usb_host *host = (struct usb_host *)transport;

	host->is_stale = false;
	request(host, USB_ANNOUNCE, NULL, 0);
	deliver(host);
}

/* HPD rises, unless a command has unplugged the sink meanwhile. */
static void connect_gpu(struct transport *transport)
{
	struct usb_host *host = (struct usb_host *)transport;

	if (!host->device)
		return;
	if (host->is_plugged)
		send_plain(host, COMMAND_UNPLUG);
	usb_device_poll(host->device, REPLUG_US);
	fetch_time(host);
	usb_stream_insert(&host->stream,
			  (struct dpsink_event){
				  .type = DPSINK_EVENT_SOURCE,
				  .source = { .connected = true, .timeout_us = AUX_TIMEOUT_US },
			  });
	if (host->wants_plug)
		send_plain(host, COMMAND_PLUG);
}

/* The wall clock stands in for the adapter's, so that waits still end. */
static void look_for_adapter(struct usb_host *host)
{
	struct usb_identity identity;
	uint64_t now_us = monotonic_us();

	host->stream.time_us += now_us - host->lost_at_wall_us;
	host->lost_at_wall_us = now_us;
	usb_stream_insert(&host->stream, (struct dpsink_event){ .type = USB_STREAM_TICK });
	if (usb_find(host->identity.serial, &identity) < 0)
		return;
	if (attach(host, &identity) == DPSINK_OK) {
		announce(&host->transport);
		connect_gpu(&host->transport);
		fprintf(stderr, "dpsink: the USB adapter %s is back, with its panel restored\n",
			identity.serial);
	} else if (strcmp(host->last_error, dpsink_error_message()) != 0) {
		snprintf(host->last_error, sizeof(host->last_error), "%s", dpsink_error_message());
		fprintf(stderr, "dpsink: %s\n", host->last_error);
	}
}

static void on_health_check(evutil_socket_t fd, short what, void *user)
{
	struct usb_host *host = user;

	if (!host->device)
		look_for_adapter(host);
	else if (host->stream.time_us == host->checked_us)
		fetch_time(host);
	host->checked_us = host->stream.time_us;
	on_work(fd, what, host);
}

static int start(struct usb_host *host, const char *serial)
{
	static const struct timeval interval = { .tv_usec = HEALTH_CHECK_US };
	struct usb_identity identity;

	host->work = event_new(loop_base(host->loop), -1, 0, on_work, host);
	host->health_check =
		event_new(loop_base(host->loop), -1, EV_PERSIST, on_health_check, host);
	if (!host->work || !host->health_check || event_add(host->health_check, &interval) != 0)
		return fail_memory();
	emulator_set_remote(host->sink, &host->remote);
	loop_set_remote_clock(host->loop, &host->remote_clock);
	if (usb_find(serial, &identity) < 0 || attach(host, &identity) < 0)
		return DPSINK_ERROR_CLOSED;
	/* No one watches yet, so nothing that came so far is missed. */
	deliver(host);
	host->stream.gap_count = host->stream.lost_count = host->stream.corrupt_count = 0;
	return DPSINK_OK;
}

/* Leaves the adapter plugged in, with no fault rules. */
static void host_close(struct transport *transport)
{
	struct usb_host *host = (struct usb_host *)transport;

	if (host->device && !usb_device_failure(host->device) &&
	    send_plain(host, COMMAND_CLEAR_FAULTS) >= 0 && !host->is_plugged)
		send_plain(host, COMMAND_PLUG);
	usb_device_close(host->device);
	loop_set_remote_clock(host->loop, NULL);
	emulator_set_remote(host->sink, NULL);
	if (host->work)
		event_free(host->work);
	if (host->health_check)
		event_free(host->health_check);
	free(host);
}

/* Uploads the panel, and leaves HPD low. */
static struct transport *host_open(struct loop *loop, const char *serial)
{
	struct usb_host *host = calloc(1, sizeof(*host));

	if (!host) {
		(void)fail_memory();
		return NULL;
	}
	host->transport = (struct transport){ &usb_transport, host->identity.serial };
	host->loop = loop;
	host->sink = loop_sink(loop);
	host->remote = (struct remote){ execute, peek, host, check_panel };
	host->remote_clock = (struct loop_remote_clock){ sync_clock, set_alarm, host };
	host->wants_plug = true;
	if (start(host, serial ? serial : "") == DPSINK_OK)
		return &host->transport;
	host_close(&host->transport);
	return NULL;
}

static void print_losses(const struct transport *transport, FILE *stream)
{
	const struct usb_stream *counts = &((const struct usb_host *)transport)->stream;

	if (counts->gap_count)
		fprintf(stream,
			"usb: %" PRIu64 " gap%s, with at least %" PRIu64
			" event%s lost; what the source did there was not judged\n",
			counts->gap_count, counts->gap_count == 1 ? "" : "s", counts->lost_count,
			counts->lost_count == 1 ? "" : "s");
	if (counts->corrupt_count)
		fprintf(stream,
			"usb: corrupt packets came %" PRIu64
			" time%s; try another cable or port, with no hub\n",
			counts->corrupt_count, counts->corrupt_count == 1 ? "" : "s");
	else if (counts->lost_count)
		fputs("usb: dpsink fell behind the adapter; try --quiet, or a less busy machine\n",
		      stream);
}

static int probe(const char *serial)
{
	struct usb_identity adapter;

	return usb_find(serial, &adapter) < 0 ? DPSINK_ERROR_INPUT : usb_device_probe(&adapter);
}

const struct transport_type usb_transport = {
	.option = "usb",
	.label = "USB adapter ",
	.has_fixed_source = true,
	.is_remote = true,
	.open = host_open,
	.close = host_close,
	.probe = probe,
	.announce = announce,
	.connect = connect_gpu,
	.print_losses = print_losses,
};
