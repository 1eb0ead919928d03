/*
 * struct dpsink from the inside: one sink, its panel, its clock and those who watch it.
 * Transports feed it; logs, checks and scenarios attach to it as watchers.
 */
#ifndef CORE_EMULATOR_EMULATOR_H
#define CORE_EMULATOR_EMULATOR_H

#include "core/sink/command.h"

/* The owner embeds or keeps this, and removes it before it goes. */
struct watcher {
	/* Must not change the sink; to react, set wake_at_us to the event's time. May be NULL. */
	dpsink_event_handler *on_event;
	uint32_t muted_events; /* The EVENT_BIT() of each type to leave out */
	/*
	 * Runs between the sink's steps once the clock reaches wake_at_us, which is first set back
	 * to TIME_NEVER. It may change the sink. If it is NULL, wake_at_us is ignored.
	 */
	void (*on_wake)(void *user);
	uint64_t wake_at_us;
	void *user;
	bool is_last; /* It publishes events from on_event, so the others must see the cause first
		       */
	struct watcher *next;
};

/*
 * Watchers are called in the order in which they were added. One that changes its muted_events
 * watches again, and keeps its place.
 */
void emulator_watch(struct dpsink *emulator, struct watcher *watcher);
void emulator_unwatch(struct dpsink *emulator, struct watcher *watcher);

/* Sends the present PANEL, POWER and PINS state as events. Call it once the watchers are added. */
void emulator_announce(struct dpsink *emulator);

/* The same for one watcher, which came after the others. */
void emulator_announce_to(struct dpsink *emulator, const struct watcher *watcher);

struct checker;

/* The library's user, as one who wants findings. core/judge/checker/api.c keeps it. */
struct audience {
	struct watcher handler;
	int size;                /* The handler, and the user's traces */
	unsigned checker_count;  /* That watch the sink, whoever opened them */
	struct checker *checker; /* The one that runs for the audience while there is no other */
	void (*close_checker)(struct checker *checker);
};

struct audience *emulator_audience(struct dpsink *emulator);

/* While it is hung up, a client in this process fails as it would on a closed socket. */
void emulator_hang_up(struct dpsink *emulator, bool is_hung_up);
bool emulator_is_hung_up(const struct dpsink *emulator);

/* Stamps an event of the host's own with the present time, and gives it to the watchers. */
void emulator_publish(struct dpsink *emulator, struct dpsink_event *event);

/* Publishes a NOTE. */
void emulator_note(struct dpsink *emulator, const char *topic, const char *text);

/*
 * Commands. These may be called from on_wake, from a hook, and between the source's calls. Each
 * returns DPSINK_OK or an error.
 */
int emulator_execute(struct dpsink *emulator, const struct sink_command *command);
int emulator_peek(struct dpsink *emulator, uint32_t address, uint8_t *data, size_t size);

/* Refuses a poke for which the pages of registers would run out midway. */
int emulator_check_poke(struct dpsink *emulator, uint32_t address, size_t size);

/* As many commands of a type that takes `bytes` as the data needs. */
int emulator_send_bytes(struct dpsink *emulator, enum sink_command_type type, uint32_t at,
			const uint8_t *data, size_t size);

/*
 * Takes over the panel, even on failure, and applies what differs from the present one. If their
 * fault rules differ, the new ones replace all that are armed.
 */
int emulator_change_panel(struct dpsink *emulator, struct dpsink_panel *panel);

/* Back to the panel's starting state, with its fault rules and no others. */
int emulator_reset(struct dpsink *emulator);

/*
 * A new sink in the old one's memory: at time 0, with no source and no watchers. It runs on that
 * compiled panel, which emulator_panel() does not follow. Not for a remote sink.
 */
void emulator_restart(struct dpsink *emulator, const struct sink_config *config);

/* Makes room for panels on MST ports, which emulator_restart() never does. */
int emulator_reserve_ports(struct dpsink *emulator);

/* Makes room for a panel's ports, and refuses one that the sink could take only in part. */
int emulator_check_panel(struct dpsink *emulator, const struct sink_config *config);

/*
 * Makes the reply to every request, in place of the sink. It starts as silence, and sink_answer()
 * fills in the sink's own. Returns whether the reply differs from that.
 */
typedef bool aux_hook(void *user, const uint8_t *request, size_t size, struct aux_reply *reply);

/* There is one at most; NULL removes it. */
void emulator_set_hook(struct dpsink *emulator, aux_hook *hook, void *user);

/* The sink's own copy of its panel. */
struct dpsink_panel *emulator_panel(struct dpsink *emulator);

/* By type, the latest event of each that `status` shows, or zeros. */
const struct dpsink_event *emulator_status(struct dpsink *emulator);

/* The state machine itself, for reading. */
struct sink *emulator_sink(struct dpsink *emulator);

/* When the sink or a watcher next acts unprompted, or TIME_NEVER. */
uint64_t emulator_deadline(const struct dpsink *emulator);

/* Moves the clock on, running what falls due at its exact time. A past time moves nothing. */
void emulator_advance_to(struct dpsink *emulator, uint64_t time_us);

/* The same, but stops at the first pin edge. Returns whether there was one. */
bool emulator_advance_to_edge(struct dpsink *emulator, uint64_t time_us);

/* A source comes or goes. `reports` has enum dpsink_report bits; a time-out of 0 is the default. */
void emulator_connect(struct dpsink *emulator, unsigned reports, uint16_t timeout_us);
void emulator_disconnect(struct dpsink *emulator);
bool emulator_has_source(const struct dpsink *emulator);

/*
 * One transaction at the present time, which it does not move. The reply is as the source sees
 * it: a late or missing one has size 0, and the source's time-out as its turnaround.
 */
void emulator_transact(struct dpsink *emulator, const uint8_t *request, size_t size,
		       struct aux_reply *reply);

/* The same on a virtual clock, which moves by the request, the turnaround and the reply. */
void emulator_transact_on_wire(struct dpsink *emulator, const uint8_t *request, size_t size,
			       struct aux_reply *reply);

/* A report that the source did not promise counts as promising it from now on. */
void emulator_report_tx(struct dpsink *emulator, const struct tx_report *tx);
void emulator_report_video(struct dpsink *emulator, const struct video_report *video);
void emulator_report_rails(struct dpsink *emulator, unsigned rails);

#endif
