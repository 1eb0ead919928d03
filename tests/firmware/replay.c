/*
 * The host's sink, as the default panel, for equivalence.test.mjs. Each input line is a time in
 * microseconds and a request's bytes, in decimal. Each output line is the reply, as a JSON array.
 */
#include "core/emulator/profile/panel.h"

#include <dpsink/dpsink.h>
#include <stdio.h>
#include <stdlib.h>

static void replay_line(struct dpsink *sink, char *line)
{
	uint8_t request[64];
	uint8_t reply[DPSINK_REPLY_MAX];
	size_t size = 0;

	dpsink_advance(sink, strtoull(line, &line, 10) - dpsink_time_us(sink));
	while (*line == ' ' && size < sizeof(request))
		request[size++] = (uint8_t)strtoul(line, &line, 10);
	size = dpsink_aux(sink, request, size, reply);

	putchar('[');
	for (size_t i = 0; i < size; i++)
		printf("%s%u", i ? "," : "", reply[i]);
	puts("]");
}

int main(void)
{
	struct dpsink_panel *panel = dpsink_panel_load(PANEL_DEFAULT);
	struct dpsink *sink = panel ? dpsink_create(panel) : NULL;
	char line[256];

	dpsink_panel_free(panel);
	if (!sink) {
		fprintf(stderr, "replay: %s\n", dpsink_error_message());
		return 2;
	}
	while (fgets(line, sizeof(line), stdin))
		replay_line(sink, line);
	dpsink_destroy(sink);
	return 0;
}
