/* dpsink-relay: the cable between the dpsink kernel module and a sink. */
#include "core/base/error.h"
#include "transports/linux/relay/bridge.h"
#include "transports/linux/relay/port.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXIT_USAGE 2

static const char usage[] =
	"Usage: dpsink-relay [ADDRESS]\n"
	"\n"
	"Plugs a sink into the dpsink kernel module's connector, until either is stopped.\n"
	"\n"
	"ADDRESS is unix:PATH, tcp:[HOST:]PORT, or a virtio-serial port such as /dev/vport0p1.\n"
	"The default is $DPSINK_SOCKET, or else the address of a plain \"dpsink run\".\n";

/* NULL is the default address. */
static int relay(const char *address)
{
	struct socket_client sink;
	bool is_port = address && address[0] == '/';
	int module_fd = bridge_open_module();

	if (module_fd < 0)
		return module_fd;

	int result = is_port ? port_connect(&sink, address)
			     : socket_client_connect(&sink, address, 0, 0);

	if (result == DPSINK_OK) {
		address = address ? address : sink.address;
		fprintf(stderr, "dpsink-relay: connected to %s\n", address);
		result = bridge_run(module_fd, &sink);
		error_prefix("%s: ", address);
		close(sink.fd);
	} else if (is_port) {
		error_prefix("%s: ", address);
	}
	close(module_fd);
	return result;
}

int main(int argc, char **argv)
{
	if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)) {
		fputs(usage, stdout);
		return EXIT_SUCCESS;
	}
	if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	signal(SIGPIPE, SIG_IGN);

	const char *variable = getenv("DPSINK_SOCKET");
	const char *fallback = variable && *variable ? variable : NULL;
	int result = relay(argc == 2 ? argv[1] : fallback);

	fprintf(stderr, "dpsink-relay: %s\n", dpsink_error_message());
	return result == DPSINK_ERROR_INPUT || result == DPSINK_ERROR_LIMIT ? EXIT_USAGE
									    : EXIT_FAILURE;
}
