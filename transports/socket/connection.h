/* The socket around one responder: reading, writing, back-pressure, and noticing the end. */
#ifndef TRANSPORTS_SOCKET_CONNECTION_H
#define TRANSPORTS_SOCKET_CONNECTION_H

#include "transports/transport.h"

struct connection;

/*
 * Takes the socket, even if it fails. A connection's callbacks only note what happened and call
 * loop_settle(); the owner's hook then calls connection_serve().
 */
struct connection *connection_open(struct loop *loop, int fd, bool is_tcp);

/* Answers what it can, and sends it. Returns when it next needs a call, or TIME_NEVER. */
uint64_t connection_serve(struct connection *connection);

/* Looks for a close that the loop has not yet delivered. For when another source wants the sink. */
void connection_make_way(struct connection *connection);

/* It has yet to say HELLO or be refused. */
bool connection_is_new(const struct connection *connection);

/* Its HELLO was accepted. */
bool connection_was_source(const struct connection *connection);

/* By its latest WAIT. */
enum source_activity connection_activity(const struct connection *connection);

/* Nothing is left but to close it. */
bool connection_is_over(const struct connection *connection);

void connection_close(struct connection *connection);

#endif
