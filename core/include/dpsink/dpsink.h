/*
 * libdpsink: a DisplayPort sink in your own process.
 *
 * Load a panel, make a sink from it, and send it AUX requests. Time is virtual: it moves only by
 * dpsink_advance() and by each transaction's time on the wire, so equal calls give equal results.
 *
 * An object belongs to one thread at a time; separate objects share nothing. A function that
 * fails returns NULL or a negative enum dpsink_result, and dpsink_error_message() says why.
 */
#ifndef DPSINK_DPSINK_H
#define DPSINK_DPSINK_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum dpsink_result {
	DPSINK_OK = 0,
	DPSINK_ERROR_INPUT = -1,    /* A bad name, value or file */
	DPSINK_ERROR_LIMIT = -2,    /* Past a documented limit */
	DPSINK_ERROR_SYSTEM = -3,   /* The operating system refused, or memory ran out */
	DPSINK_ERROR_CLOSED = -4,   /* The other end has gone */
	DPSINK_ERROR_PROTOCOL = -5, /* The other end refused us, or made no sense */
	DPSINK_ERROR_LINK = -6,     /* A DisplayPort operation failed */
};

/* The library's version, such as "1.0.0". */
const char *dpsink_version(void);

/* The cause of this thread's last failure. Never NULL; valid until the next failure. */
const char *dpsink_error_message(void);

/* Panels: what a sink is made from. */

struct dpsink_panel;

/* The name of a built-in panel, or NULL past the last one. */
const char *dpsink_panel_builtin(size_t index);

/* Loads a built-in panel or a profile file; NULL loads the default. The caller frees the result. */
struct dpsink_panel *dpsink_panel_load(const char *name_or_path);

/* Changes one setting, as `--set KEY=VALUE` does. A failure leaves the panel as it was. */
int dpsink_panel_set(struct dpsink_panel *panel, const char *key, const char *value);

/* Replaces the EDID with a copy of up to 32 KiB, which is served as given. */
int dpsink_panel_set_edid(struct dpsink_panel *panel, const uint8_t *edid, size_t size);

/* Something odd but allowed, or NULL past the last. Valid until the panel changes. */
const char *dpsink_panel_warning(struct dpsink_panel *panel, size_t index);

/* NULL is allowed. */
void dpsink_panel_free(struct dpsink_panel *panel);

/* Sinks. */

struct dpsink;

/* A reply buffer's size. A sound reply has at most 17 bytes, but a faulty one may be longer. */
#define DPSINK_REPLY_MAX 32

enum dpsink_pin {
	DPSINK_PIN_HPD = 1 << 0,
	DPSINK_PIN_VIDEO_ON = 1 << 1,
};

/* Makes a powered, plugged sink at time 0. It copies the panel. The caller destroys the result. */
struct dpsink *dpsink_create(const struct dpsink_panel *panel);

/* NULL is allowed. */
void dpsink_destroy(struct dpsink *sink);

/*
 * Runs one AUX transaction. Request and reply are the bytes on the wire. Returns the reply's size,
 * which is 0 if the sink stayed silent. Never allocates.
 */
size_t dpsink_aux(struct dpsink *sink, const uint8_t *request, size_t request_size,
		  uint8_t reply[DPSINK_REPLY_MAX]);

/* Lets time pass. */
void dpsink_advance(struct dpsink *sink, uint64_t duration_us);

uint64_t dpsink_time_us(const struct dpsink *sink);

/* The pins that are high, as enum dpsink_pin bits. */
unsigned dpsink_pins(const struct dpsink *sink);

/*
 * Runs one command as `dpsink ctl` takes it, such as "fault on=native-read do=defer count=3".
 * A value with spaces goes in single or double quotes; within double ones, \" and \\ are escapes.
 */
int dpsink_command(struct dpsink *sink, const char *line);

/*
 * A member of the last command's result, such as "link.rate_mbps" or "lanes.0.locked" after
 * "status", or NULL. Numbers are decimal, flags are "true" or "false", and bytes are as in "12 0a".
 * The sink owns the text, which is valid until the next dpsink_command().
 */
const char *dpsink_command_result(const struct dpsink *sink, const char *key);

/* Events: everything that happens at a sink, in order. */

struct dpsink_event;

/* Later versions add types; ignore those that you do not know. */
enum dpsink_event_type {
	DPSINK_EVENT_AUX = 0,       /* A request and its reply */
	DPSINK_EVENT_PINS = 1,      /* An edge on HPD or VIDEO_ON */
	DPSINK_EVENT_LINK = 2,      /* The link's configuration or a lane's state changed */
	DPSINK_EVENT_POWER = 3,     /* The power state changed */
	DPSINK_EVENT_MILESTONE = 4, /* A named moment, such as "trained" */
	DPSINK_EVENT_PANEL = 5,    /* The panel's sequencing limits, at the start and on a change */
	DPSINK_EVENT_SOURCE = 6,   /* A source connected or left */
	DPSINK_EVENT_TX = 7,       /* The source reported its transmitter */
	DPSINK_EVENT_VIDEO = 8,    /* The source reported video, or the verdict on it changed */
	DPSINK_EVENT_RAILS = 9,    /* The source reported its supplies */
	DPSINK_EVENT_FINDING = 10, /* The checker found a fault in the source */
	DPSINK_EVENT_NOTE = 11,    /* A command was given, or a scenario said something */
	DPSINK_EVENT_GAP = 12,     /* Events were lost on the way from an adapter */
	DPSINK_EVENT_BACKLIGHT = 13, /* An eDP panel's backlight changed */
	DPSINK_EVENT_PSR = 14,       /* Its self refresh changed */
};

/* The event is valid during the call only. A handler may read the sink but not change it. */
typedef void dpsink_event_handler(void *user, const struct dpsink_event *event);

/*
 * Sets the sink's one event handler; NULL removes it. While there is one, the checker watches the
 * source too, and its first five findings of each check are events. Set it before the source
 * starts.
 */
void dpsink_on_event(struct dpsink *sink, dpsink_event_handler *handler, void *user);

enum dpsink_event_type dpsink_event_type(const struct dpsink_event *event);

uint64_t dpsink_event_time_us(const struct dpsink_event *event);

/* A MILESTONE event's name, such as "trained", valid for ever; NULL for other types. */
const char *dpsink_event_name(const struct dpsink_event *event);

/* The levels after a PINS event; 0 for other types. */
unsigned dpsink_event_pins(const struct dpsink_event *event);

/* The wire bytes of an AUX event, which the event owns. NULL and size 0 for other types. */
const uint8_t *dpsink_event_request(const struct dpsink_event *event, size_t *size);
const uint8_t *dpsink_event_reply(const struct dpsink_event *event, size_t *size);

enum dpsink_severity {
	DPSINK_SEVERITY_NONE = 0,    /* The event is no finding */
	DPSINK_SEVERITY_WARNING = 1, /* Legal, but poor */
	DPSINK_SEVERITY_ERROR = 2,
};

enum dpsink_severity dpsink_event_finding_severity(const struct dpsink_event *event);

/* A FINDING event's check, such as "status-too-early", valid for ever; NULL for other types. */
const char *dpsink_event_finding_id(const struct dpsink_event *event);

/* What the source did, for people; NULL for other types. The event owns it. */
const char *dpsink_event_finding_text(const struct dpsink_event *event);

/* Writes a description for people, cut to fit and always terminated. Its wording may change. */
void dpsink_event_describe(const struct dpsink_event *event, char *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
