#include "cli/daemon/control_client.h"

#include "cli/daemon/control_server.h"
#include "core/base/error.h"
#include "transports/socket/address.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ANSWER_TIMEOUT_S 30

struct control_client {
	struct address address;
	FILE *stream;
	char *line;
	size_t line_capacity;
};

static int connect_to(const struct address *address)
{
	const char *path = address->local.sun_path;
	int fd = address_open_socket(address, 0);

	if (fd < 0 || connect(fd, &address->any, address->size) == 0)
		return fd;
	if (errno == ENOENT || errno == ECONNREFUSED)
		error_set("no sink has its control socket at %s; start \"dpsink run\", or give "
			  "the same --control to both",
			  path);
	else
		error_set_system("cannot connect to %s", path);
	close(fd);
	return DPSINK_ERROR_SYSTEM;
}

struct control_client *control_client_open(const char *path)
{
	struct address address;

	if ((path ? address_from_path(path, &address)
		  : address_in_runtime_folder(DEFAULT_CONTROL_NAME, false, &address)) < 0)
		return NULL;

	int fd = connect_to(&address);

	if (fd < 0)
		return NULL;

	struct control_client *client = malloc(sizeof(*client));
	FILE *stream = client ? fdopen(fd, "r") : NULL;

	if (!stream) {
		(void)fail_memory();
		free(client);
		close(fd);
		return NULL;
	}
	*client = (struct control_client){ .address = address, .stream = stream };
	return client;
}

int control_client_receive(struct control_client *client, json_t **message)
{
	const char *path = client->address.local.sun_path;

	errno = 0;

	ssize_t size = getline(&client->line, &client->line_capacity, client->stream);

	if (size < 0 && errno == EAGAIN)
		return fail(DPSINK_ERROR_SYSTEM, "the sink at %s gave no answer in %d s", path,
			    ANSWER_TIMEOUT_S);
	if (size > 0 && client->line[0] == '{' && client->line[size - 1] != '\n')
		return fail(DPSINK_ERROR_PROTOCOL,
			    "the sink at %s ended within a message, and what followed is lost",
			    path);
	if (size <= 0)
		return fail(DPSINK_ERROR_CLOSED, "the sink at %s closed the connection", path);
	*message = json_loadb(client->line, (size_t)size, 0, NULL);
	if (!*message)
		return fail(DPSINK_ERROR_PROTOCOL,
			    "%s is not a control socket; give the path of \"dpsink run --control\"",
			    path);
	return DPSINK_OK;
}

/* A failure shows in the answer, which may also say why the sink would take no more. */
static void send_all(int fd, const char *text)
{
	for (size_t size = strlen(text); size;) {
		ssize_t sent = send(fd, text, size, MSG_NOSIGNAL);

		if (sent < 0)
			return;
		text += sent;
		size -= (size_t)sent;
	}
}

static int send_request(int fd, const char *method, json_t *parameters)
{
	char *folder = getcwd(NULL, 0);
	json_t *request = json_pack("{ss si ss sO* so*}", "jsonrpc", "2.0", "id", 1, "method",
				    method, "params", parameters, "folder", json_string(folder));
	char *text = json_dumps(request, JSON_COMPACT);

	free(folder);
	json_decref(request);
	if (!text)
		return fail(DPSINK_ERROR_INPUT, "the command is not UTF-8");
	send_all(fd, text);
	send_all(fd, "\n");
	free(text);
	return DPSINK_OK;
}

static void set_timeout(int fd, time_t seconds)
{
	const struct timeval timeout = { .tv_sec = seconds };

	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
}

json_t *control_client_call(struct control_client *client, const char *method, json_t *parameters)
{
	int fd = fileno(client->stream);
	json_t *response;

	set_timeout(fd, ANSWER_TIMEOUT_S);
	if (send_request(fd, method, parameters) < 0 ||
	    control_client_receive(client, &response) < 0)
		return NULL;
	set_timeout(fd, 0);

	json_t *result = json_incref(json_object_get(response, "result"));
	const char *message = "the answer has neither a result nor an error";

	if (!result) {
		json_unpack(response, "{s{ss}}", "error", "message", &message);
		error_set("%s", message);
	}
	json_decref(response);
	return result;
}

void control_client_close(struct control_client *client)
{
	if (!client)
		return;
	fclose(client->stream);
	free(client->line);
	free(client);
}
