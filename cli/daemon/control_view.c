#include "cli/daemon/control_view.h"

#include "cli/quote.h"
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/record/trace/json.h"
#include "core/record/trace/log.h"
#include "dpcd/describe.h"

#include <stdlib.h>
#include <string.h>

#define ROW_SIZE 16U
#define US_PER_S 1000000

static const char *text_of(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static long long number_of(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static const char *either(const json_t *object, const char *key, const char *yes, const char *no)
{
	return json_is_true(json_object_get(object, key)) ? yes : no;
}

static void print_json(FILE *file, const json_t *value)
{
	json_dumpf(value, file, JSON_ENCODE_ANY);
	fputc('\n', file);
}

static void print_link(FILE *file, const json_t *link)
{
	char buffer[VALUE_TEXT_MAX];
	struct line shape = line_open(buffer, sizeof(buffer));

	if (number_of(link, "lanes") == 0) {
		fputs("link      not configured\n", file);
		return;
	}
	line_add_count(&shape, (uint64_t)number_of(link, "lanes"), "lane");
	line_add(&shape, " at ");
	describe_rate(&shape, (uint32_t)number_of(link, "rate_mbps"));
	fprintf(file, "link      %s, %s, %s, pattern %s%s%s\n", buffer,
		either(link, "trained", "trained", "not trained"),
		either(link, "aligned", "aligned", "not aligned"), text_of(link, "pattern"),
		either(link, "failed", ", LT_FAILED", ""), either(link, "fec", ", FEC on", ""));
}

static void print_lanes(FILE *file, const json_t *lanes)
{
	bool has_presets = json_object_get(json_array_get(lanes, 0), "preset");

	if (json_array_size(lanes))
		fprintf(file, "\nlane  %s  clock  equalised  locked\n",
			has_presets ? "preset" : "swing  pre-emphasis");
	for (size_t i = 0; i < json_array_size(lanes); i++) {
		const json_t *lane = json_array_get(lanes, i);

		if (has_presets)
			fprintf(file, "%-4zu  %-6lld", i, number_of(lane, "preset"));
		else
			fprintf(file, "%-4zu  %-5lld  %-12lld", i, number_of(lane, "swing"),
				number_of(lane, "pre_emphasis"));
		fprintf(file, "  %-5s  %-9s  %s\n", either(lane, "clock", "yes", "no"),
			either(lane, "equalised", "yes", "no"),
			either(lane, "locked", "yes", "no"));
	}
}

static void print_repeaters(FILE *file, const json_t *repeaters)
{
	for (size_t i = 0; i < json_array_size(repeaters); i++) {
		const json_t *repeater = json_array_get(repeaters, i);

		fprintf(file, "\nrepeater %lld: %s, pattern %s", number_of(repeater, "hop"),
			either(repeater, "aligned", "aligned", "not aligned"),
			text_of(repeater, "pattern"));
		print_lanes(file, json_object_get(repeater, "lanes"));
	}
}

static void print_edp(FILE *file, const json_t *backlight, const json_t *psr)
{
	if (backlight) {
		fprintf(file, "backlight %s, mode %s", either(backlight, "lit", "on", "off"),
			text_of(backlight, "mode"));
		if (number_of(backlight, "max_brightness"))
			fprintf(file, ", brightness %lld of %lld",
				number_of(backlight, "brightness"),
				number_of(backlight, "max_brightness"));
		if (number_of(backlight, "frequency_hz"))
			fprintf(file, ", %lld Hz", number_of(backlight, "frequency_hz"));
		fputc('\n', file);
	}
	if (psr)
		fprintf(file, "PSR       %s%s\n", text_of(psr, "state"),
			number_of(psr, "errors") ? ", with an error" : "");
}

static void print_ports(FILE *file, const json_t *ports, const json_t *payloads)
{
	if (json_array_size(ports))
		fputs("\nport     plugged  panel\n", file);
	for (size_t i = 0; i < json_array_size(ports); i++) {
		const json_t *port = json_array_get(ports, i);

		fprintf(file, "%-7s  %-7s  %s\n", text_of(port, "port"),
			either(port, "plugged", "yes", "no"), text_of(port, "panel"));
	}
	if (json_array_size(payloads))
		fputs("\npayload  port     PBN    slots\n", file);
	for (size_t i = 0; i < json_array_size(payloads); i++) {
		const json_t *payload = json_array_get(payloads, i);

		fprintf(file, "%-7lld  %-7s  %-5lld  %lld\n", number_of(payload, "id"),
			text_of(payload, "port"), number_of(payload, "pbn"),
			number_of(payload, "slots"));
	}
}

static void print_status(FILE *file, const json_t *status)
{
	long long time_us = number_of(status, "time_us");

	fprintf(file, "panel     %s, %s\n", text_of(status, "panel"),
		either(status, "plugged", "plugged", "unplugged"));
	fprintf(file, "time      %lld.%06lld s\n", time_us / US_PER_S, time_us % US_PER_S);
	fprintf(file, "source    %s\n", either(status, "source", "connected", "none"));
	fprintf(file, "HPD       %s\n", either(status, "hpd", "high", "low"));
	fprintf(file, "VIDEO_ON  %s\n", either(status, "video_on", "high", "low"));
	fprintf(file, "power     %s\n", text_of(status, "power"));
	fprintf(file, "faults    %lld\n", number_of(status, "faults"));
	print_edp(file, json_object_get(status, "backlight"), json_object_get(status, "psr"));
	print_link(file, json_object_get(status, "link"));
	print_lanes(file, json_object_get(status, "lanes"));
	print_repeaters(file, json_object_get(status, "repeaters"));
	print_ports(file, json_object_get(status, "ports"), json_object_get(status, "payloads"));
}

static void print_row(FILE *file, uint32_t address, const uint8_t *bytes, size_t size)
{
	char buffer[DESCRIPTION_DETAILS_MAX];
	struct line text = line_open(buffer, sizeof(buffer));

	line_add_bytes(&text, bytes, size);
	fprintf(file, "%05Xh  %s\n", address, buffer);
	line_cut(&text, 0);
	dpcd_describe(&text, address, bytes, size, false);
	for (const char *rest = buffer; *rest;) {
		size_t length = strcspn(rest, "\n");

		fprintf(file, "        %.*s\n", (int)length, rest);
		rest += length + (rest[length] != '\0');
	}
}

static int print_peek(FILE *file, const json_t *peek)
{
	const char *hex = text_of(peek, "data");
	size_t capacity = strlen(hex) + 1;
	uint8_t *bytes = malloc(capacity);
	size_t size = 0;
	int result = bytes ? parse_hex_bytes(hex, bytes, capacity, &size) : fail_memory();

	for (size_t at = 0; result >= 0 && at < size; at += ROW_SIZE)
		print_row(file, (uint32_t)((size_t)number_of(peek, "address") + at), bytes + at,
			  size - at < ROW_SIZE ? size - at : ROW_SIZE);
	free(bytes);
	return result;
}

/* They are no result, so they leave it for standard error. */
static void take_warnings(json_t *result)
{
	const json_t *warnings = json_object_get(result, "warnings");

	for (size_t i = 0; i < json_array_size(warnings); i++) {
		const json_t *text = json_array_get(warnings, i);

		quote_lines(stderr, "dpsink: warning: ", json_string_value(text),
			    json_string_length(text));
	}
	if (json_is_array(warnings))
		json_object_del(result, "warnings");
}

int control_view_result(FILE *file, const char *method, json_t *result, bool as_json)
{
	if (!as_json)
		take_warnings(result);
	if (!as_json && strcmp(method, "peek") == 0)
		return print_peek(file, result);
	if (!as_json && strcmp(method, "status") == 0)
		print_status(file, result);
	else if (as_json || json_object_size(result))
		print_json(file, result);
	return DPSINK_OK;
}

static int print_notification(FILE *file, struct log *log, const json_t *message, bool as_json)
{
	const char *method = text_of(message, "method");
	const json_t *parameters = json_object_get(message, "params");
	struct dpsink_event event;

	if (strcmp(method, "dropped") == 0) {
		fprintf(file,
			as_json ? "{\"type\": \"dropped\", \"count\": %lld}\n"
				: "(%lld events were dropped here, because they were read too slowly)\n",
			number_of(parameters, "count"));
	} else if (strcmp(method, "event") == 0 && as_json) {
		print_json(file, parameters);
	} else if (strcmp(method, "event") == 0) {
		if (event_from_json(parameters, &event) < 0)
			return DPSINK_ERROR_PROTOCOL;
		log_event(log, &event);
	}
	return log_flush(log);
}

int control_view_events(FILE *file, struct control_client *client, bool as_json)
{
	struct log *log = log_open(NULL, file, log_wants_colour(file));
	int result = log ? DPSINK_OK : DPSINK_ERROR_SYSTEM;
	json_t *message;

	while (result >= 0 && (result = control_client_receive(client, &message)) >= 0) {
		result = print_notification(file, log, message, as_json);
		json_decref(message);
	}
	log_close(log);
	return result == DPSINK_ERROR_CLOSED ? DPSINK_OK : result;
}
