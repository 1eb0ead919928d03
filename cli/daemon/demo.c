#include "cli/daemon/demo.h"

#include "core/base/error.h"
#include "core/emulator/profile/panel.h"
#include "core/source/reference/narrate.h"
#include "transports/transport.h"

#include <errno.h>
#include <event2/event.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define HPD_TIMEOUT_US 10000000U
#define PICTURE_US 1000000U

/* What the source's thread is given, and what it hands back. */
struct source_thread {
	const char *address;
	struct source_narrator narrator;
	int done_fd; /* The thread closes it last */
	int result;
	char reason[ERROR_MESSAGE_MAX];
};

static int light_and_sleep(struct dpsink_client *client, struct source_narrator *narrator)
{
	struct source source;

	source_init(&source, client, source_narrate, narrator);

	int result = source_bring_up(&source, HPD_TIMEOUT_US);

	if (result == DPSINK_OK)
		result = source_follow(&source, PICTURE_US);
	return result < 0 ? result : source_sleep(&source);
}

static void *run_source(void *user)
{
	struct source_thread *job = user;
	struct dpsink_client *client =
		dpsink_client_connect(job->address, SOURCE_REPORTS, SOURCE_TIMEOUT_US);

	job->result = client ? light_and_sleep(client, &job->narrator) : DPSINK_ERROR_CLOSED;
	snprintf(job->reason, sizeof(job->reason), "%s", dpsink_error_message());
	dpsink_client_close(client);
	close(job->done_fd);
	return NULL;
}

static void on_done(evutil_socket_t fd, short what, void *user)
{
	(void)fd;
	(void)what;
	loop_stop(user);
}

/* Serves until the source is done, and closes the server, which frees a source that is not. */
static int serve_source(struct loop *loop, struct transport *server, struct source_thread *job)
{
	pthread_t thread;
	int done[2];

	if (pipe(done) != 0) {
		error_set_system("cannot make a pipe");
		socket_transport.close(server);
		return DPSINK_ERROR_SYSTEM;
	}
	job->done_fd = done[1];

	bool started =
		event_base_once(loop_base(loop), done[0], EV_READ, on_done, loop, NULL) == 0 &&
		(errno = pthread_create(&thread, NULL, run_source, job)) == 0;
	int result = started ? loop_run(loop) : fail_system("cannot start the source");

	socket_transport.close(server);
	if (started)
		pthread_join(thread, NULL);
	else
		close(done[1]);
	close(done[0]);
	if (result == DPSINK_OK && job->result < 0)
		return fail(DPSINK_ERROR_LINK, "%s", job->reason);
	return result;
}

static int run_in_folder(struct loop *loop, const struct dpsink_panel *panel, const char *folder,
			 struct source_narrator narrator)
{
	char address[PATH_MAX + sizeof("unix:/aux")];
	struct source_thread job = { .address = address, .narrator = narrator };
	const char *description = panel_description(panel);

	snprintf(address, sizeof(address), "unix:%s/aux", folder);

	struct transport *server = socket_transport.open(loop, address);

	if (!server)
		return DPSINK_ERROR_SYSTEM;
	fprintf(narrator.stream, "Sink:   %s%s%s\n", panel_name(panel), *description ? ", " : "",
		description);
	fprintf(narrator.stream, "Source: the reference source, over %s\n\n", address);
	return serve_source(loop, server, &job);
}

static int run_on_loop(struct loop *loop, const struct dpsink_panel *panel, FILE *stream,
		       bool colour)
{
	const char *parent = getenv("TMPDIR");
	char folder[PATH_MAX];

	if (!parent || !*parent)
		parent = "/tmp";
	snprintf(folder, sizeof(folder), "%s/dpsink-XXXXXX", parent);
	if (!mkdtemp(folder))
		return fail_system("cannot make a folder in %s", parent);

	int result = run_in_folder(loop, panel, folder,
				   (struct source_narrator){ .stream = stream, .colour = colour });

	rmdir(folder);
	return result;
}

int demo_run(const struct dpsink_panel *panel, FILE *stream, bool colour)
{
	struct dpsink *sink = dpsink_create(panel);
	/* The virtual clock shows the times of a real AUX channel, whatever the machine's load. */
	struct loop *loop = sink ? loop_create(sink, LOOP_CLOCK_VIRTUAL) : NULL;
	int result = loop ? loop_stop_on_signals(loop) : DPSINK_ERROR_SYSTEM;

	if (result == DPSINK_OK)
		result = run_on_loop(loop, panel, stream, colour);
	loop_destroy(loop);
	dpsink_destroy(sink);
	return result;
}
