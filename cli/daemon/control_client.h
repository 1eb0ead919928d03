/* The client's end of the control socket. Its calls block. */
#ifndef CLI_DAEMON_CONTROL_CLIENT_H
#define CLI_DAEMON_CONTROL_CLIENT_H

#include <jansson.h>

struct control_client;

/* NULL is the default path. Returns NULL with the error set. */
struct control_client *control_client_open(const char *path);

/* Relative paths start from this process's folder. The caller owns the result; NULL is a failure.
 */
json_t *control_client_call(struct control_client *client, const char *method, json_t *parameters);

/* Awaits a message, which the caller owns. DPSINK_ERROR_CLOSED means that the sink has ended. */
int control_client_receive(struct control_client *client, json_t **message);

/* NULL is allowed. */
void control_client_close(struct control_client *client);

#endif
