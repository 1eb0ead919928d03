#include "transports/linux/relay/bridge.h"

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/minmax.h"
#include "dpcd/hpd.h"
#include "transports/linux/module/dpsink_uapi.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#define DEVICE "/dev/" DPSINK_DEVICE_NAME
#define VIRTUAL_CLOCK_TICK_MS 10
#define VIRTUAL_CLOCK_STEP_MAX_US 1000000U

/* Longer than any IRQ_HPD pulse. */
#define PULSE_WAIT_US (HPD_IRQ_MAX_US + 500U)

_Static_assert(sizeof((struct dpsink_message){ 0 }.data) == DPSINK_REPLY_MAX, "a reply must fit");

static int tell_module(int fd, const struct dpsink_message *message)
{
	if (write(fd, message, sizeof(*message)) >= 0)
		return DPSINK_OK;
	if (errno == EPROTONOSUPPORT)
		return fail(DPSINK_ERROR_PROTOCOL,
			    "the module lacks interface version %d; load this release's dpsink.ko",
			    DPSINK_INTERFACE_VERSION);
	return fail_system("cannot write to " DEVICE);
}

int bridge_open_module(void)
{
	const struct dpsink_message hello = { DPSINK_MESSAGE_HELLO,
					      .tag = DPSINK_INTERFACE_VERSION };
	int fd = open(DEVICE, O_RDWR | O_CLOEXEC);

	if (fd < 0 && errno == ENOENT)
		return fail(DPSINK_ERROR_SYSTEM, "there is no " DEVICE "; load dpsink.ko first");
	if (fd < 0 && errno == EBUSY)
		return fail(DPSINK_ERROR_SYSTEM, "another relay has " DEVICE "; stop it first");
	if (fd < 0)
		return fail_system("cannot open " DEVICE);

	int result = tell_module(fd, &hello);

	if (result == DPSINK_OK)
		return fd;
	close(fd);
	return result;
}

static int carry_transaction(int fd, struct dpsink_client *client)
{
	struct dpsink_message request;
	struct dpsink_message reply = { DPSINK_MESSAGE_REPLY };

	if (read(fd, &request, sizeof(request)) < 0)
		return fail_system("cannot read " DEVICE);

	int size = dpsink_client_aux(client, request.data, request.size, reply.data);

	if (size < 0)
		return size;
	reply.size = (uint16_t)size;
	reply.tag = request.tag;
	return tell_module(fd, &reply);
}

static bool has_hpd_news(const struct socket_client *sink)
{
	return sink->client.latched || client_is_in_pulse(&sink->client) || sink->start < sink->end;
}

/* The client times pulses by the sink's clock, so a slow guest cannot stretch one to an unplug. */
static int carry_hpd(int fd, struct dpsink_client *client)
{
	static const uint16_t types[] = {
		[DPSINK_HPD_PLUG] = DPSINK_MESSAGE_PLUG,
		[DPSINK_HPD_UNPLUG] = DPSINK_MESSAGE_UNPLUG,
		[DPSINK_HPD_IRQ] = DPSINK_MESSAGE_IRQ_HPD,
	};
	int hpd = dpsink_client_wait_hpd(client, client_is_in_pulse(client) ? PULSE_WAIT_US : 0);

	return hpd <= 0 ? hpd : tell_module(fd, &(struct dpsink_message){ types[hpd] });
}

/* The kernel does not report its sleeps, so a virtual clock gets the time that the relay idled. */
static int pass_time(struct socket_client *sink, uint64_t idle_us)
{
	if (!sink->clock_is_virtual)
		return DPSINK_OK;
	return dpsink_client_sleep(&sink->client,
				   (uint32_t)min_u64(idle_us, VIRTUAL_CLOCK_STEP_MAX_US));
}

int bridge_run(int module_fd, struct socket_client *sink)
{
	int idle_ms = sink->clock_is_virtual ? VIRTUAL_CLOCK_TICK_MS : -1;
	int result = DPSINK_OK;

	while (result >= 0) {
		struct pollfd ready[] = { { module_fd, POLLIN }, { sink->fd, POLLIN } };
		uint64_t start_us = monotonic_us();

		if (poll(ready, 2, has_hpd_news(sink) ? 0 : idle_ms) < 0 && errno != EINTR)
			return fail_system("cannot wait for " DEVICE);
		result = pass_time(sink, monotonic_us() - start_us);
		if (result >= 0 && (ready[1].revents || has_hpd_news(sink)))
			result = carry_hpd(module_fd, &sink->client);
		if (result >= 0 && ready[0].revents)
			result = carry_transaction(module_fd, &sink->client);
	}
	return result;
}
