/* dpsink demo: the reference source and a sink in one process, with a real socket between them. */
#include "cli/commands/panel_options.h"
#include "core/emulator/profile/panel.h"
#include "core/record/trace/log.h"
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
	int done_fd; /* The thread closes it last */
	int result;
	char reason[ERROR_MESSAGE_MAX];
};

static int light_and_sleep(struct dpsink_client *client)
{
	struct source_narrator narrator = { .stream = stdout, .colour = log_wants_colour(stdout) };
	struct source source;

	source_init(&source, client, source_narrate, &narrator);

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

	job->result = client ? light_and_sleep(client) : DPSINK_ERROR_CLOSED;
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

/* Returns DPSINK_ERROR_LINK if the source did not get to the end. */
static int run_on_loop(struct loop *loop, const struct dpsink_panel *panel)
{
	const char *parent = getenv("TMPDIR");
	const char *description = panel_description(panel);
	char folder[PATH_MAX];
	char address[PATH_MAX + sizeof("unix:/aux")];

	if (!parent || !*parent)
		parent = "/tmp";
	snprintf(folder, sizeof(folder), "%s/dpsink-XXXXXX", parent);
	if (!mkdtemp(folder))
		return fail_system("cannot make a folder in %s", parent);
	snprintf(address, sizeof(address), "unix:%s/aux", folder);

	struct transport *server = socket_transport.open(loop, address);
	int result = DPSINK_ERROR_SYSTEM;

	if (server) {
		printf("Sink:   %s%s%s\n", panel_name(panel), *description ? ", " : "",
		       description);
		printf("Source: the reference source, over %s\n\n", address);
		result = serve_source(loop, server, &(struct source_thread){ .address = address });
	}
	rmdir(folder);
	return result;
}

static enum exit_status run(const struct cli_arguments *arguments)
{
	struct dpsink_panel *panel = cli_load_panel(arguments);

	if (!panel)
		return cli_report(EXIT_USAGE);
	/* A reader that leaves early must not keep the demo from removing its folder. */
	signal(SIGPIPE, SIG_IGN);

	struct dpsink *sink = dpsink_create(panel);
	/* The virtual clock shows the times of a real AUX channel, whatever the machine's load. */
	struct loop *loop = sink ? loop_create(sink, LOOP_CLOCK_VIRTUAL) : NULL;
	int result = loop ? loop_stop_on_signals(loop) : DPSINK_ERROR_SYSTEM;

	if (result == DPSINK_OK)
		result = run_on_loop(loop, panel);
	loop_destroy(loop);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
	if (result < 0)
		return cli_report(result == DPSINK_ERROR_LINK ? EXIT_FAILED : EXIT_USAGE);
	puts("\nNext: \"dpsink run\" logs every request; \"dpsink source bringup\" drives it.");
	return EXIT_OK;
}

const struct cli_command cli_demo_command = {
	.name = "demo",
	.usage = "[OPTION...]",
	.summary = "Bring a panel up with the reference source, and show each step",
	.details =
		"Serves the panel on a socket in a temporary folder. The reference source\n"
		"powers it, trains the link, shows a picture for a second and puts it to sleep.\n"
		"Times are on the sink's virtual clock.\n",
	.examples = "  dpsink demo\n"
		    "  dpsink demo --panel dp14-4k --set channel.failing-rates=hbr3\n"
		    "  dpsink demo --set channel.dead-lanes=2,3\n",
	.options = { cli_panel_options, cli_file_options },
	.run = run,
};
