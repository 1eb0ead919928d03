/* What a panel holds. Only core/emulator/profile/ sees this. */
#ifndef CORE_EMULATOR_PROFILE_MODEL_H
#define CORE_EMULATOR_PROFILE_MODEL_H

#include "core/emulator/profile/panel.h"
#include "edid/generate.h"

#define PROFILE_FORMAT 1U
#define PANEL_NAME_MAX 63U
#define PANEL_DESCRIPTION_MAX 255U
#define PANEL_CLOCK_MIN_KHZ 10000U
#define PANEL_CLOCK_MAX_KHZ 20000000U
#define UHBR_SHORT_INTERVAL_MAX_US                                                                 \
	((UHBR_INTERVAL_MASK + 1U) * 1000U) /* Above it, the unit is 2 ms */
#define FAULT_NAME_MAX 31U
#define PORT_SOURCE_MAX 255U
#define PANEL_WARNINGS_MAX 24U
#define PANEL_WARNING_SIZE 200U

enum edid_source {
	EDID_SOURCE_AUTO,
	EDID_SOURCE_GENERATED,
	EDID_SOURCE_NONE,
};

struct link_capabilities {
	uint32_t revision; /* As in DPCD_REV */
	uint32_t max_rate_mbps;
	uint32_t lanes;
	uint32_t enhanced_framing;
	uint32_t patterns; /* Bit N for TPS N */
	uint32_t downspread;
	uint32_t no_aux_handshake;
	uint32_t read_interval; /* As in TRAINING_AUX_RD_INTERVAL */
	uint32_t extended_caps;
	uint32_t sink_count;
	uint32_t uhbr_rates; /* As in 128B132B_SUPPORTED_LINK_RATES */
	uint32_t uhbr_interval_us;
	uint32_t fec;
	uint32_t dsc;
};

struct repeater_capabilities {
	uint32_t count;
	uint32_t max_rate_mbps;
	uint32_t lanes;
	uint32_t read_interval;
	uint32_t wake_timeout_us;
	uint32_t uhbr_rates;
};

struct branch_values {
	uint32_t port; /* A DS_PORT_TYPE plus 1, or 0 for a sink that is no branch */
	uint32_t port_count;
	uint32_t has_hpd;
	uint32_t max_clock_khz; /* 0 leaves the detailed capabilities out */
	uint32_t max_depth;     /* As in DS_MAX_BPC_MASK */
};

struct edp_capabilities {
	uint32_t revision; /* EDP_DPCD_REV plus 1, or 0 */
	struct rate_list rates;
	uint32_t backlight; /* The enable bits of EDP_GENERAL_CAP_1 */
	struct range brightness_bits;
	uint32_t psr; /* As in PSR_SUPPORT */
	uint32_t psr_exit_training;
};

/* The fields that the table of settings names. */
struct panel_values {
	uint32_t format;
	char name[PANEL_NAME_MAX + 1];
	char description[PANEL_DESCRIPTION_MAX + 1];
	struct link_capabilities link;
	uint32_t mst_port_count; /* 0 leaves MST to the dpcd settings */
	struct branch_values branch;
	struct repeater_capabilities repeaters;
	struct edp_capabilities edp;
	struct edid_mode mode; /* An active size of 0 is no timing; a clock of 0 means 60 Hz */
	uint32_t edid_source;
	struct edid_display display;
	struct sink_settings sink; /* A timing range of zeros follows the mode */
};

/* The bytes of dpcd.ADDRESS. A zero is a value too, so `given` marks them. */
struct overlay {
	struct dpcd_store values, given;
};

struct named_fault {
	char name[FAULT_NAME_MAX + 1];
	struct fault_rule rule;
};

/* A panel on a port of an MST branch. */
struct port_entry {
	uint32_t path;
	bool is_branch;
	uint32_t own_ports;               /* Bit N: its profile hangs a panel on its port N */
	char source[PORT_SOURCE_MAX + 1]; /* A built-in panel's name, or a full path */
	char name[PANEL_NAME_MAX + 1];
	struct port_config config;
	uint32_t fault_count;
	struct named_fault faults[FAULTS_MAX];
	char idle_settings[PANEL_WARNING_SIZE /
			   2]; /* The keys of those that do not act on a port */
};

struct port_table {
	const struct port_loading *loading; /* While this panel is loaded for another's port */
	size_t count;
	/* Room for PORT_PANELS_MAX, and for EDID_SIZE_MAX bytes. NULL until a panel hangs here. */
	struct port_entry *entries;
	uint8_t *edids;
};

/* But for its ports, its bytes copy it; the copy must then be compiled again. */
struct dpsink_panel {
	struct panel_values values;
	struct overlay overlay;
	uint32_t fault_count;
	struct named_fault faults[FAULTS_MAX];
	size_t text_warning_count; /* About how its profiles were written */
	char text_warnings[PANEL_WARNINGS_MAX / 4][PANEL_WARNING_SIZE];
	uint32_t edid_size;
	uint8_t edid[EDID_SIZE_MAX];
	/* Settings made after the EDID's bytes were given, which a user may expect to change them
	 */
	bool mode_set_after_edid, display_set_after_edid;
	bool takes_any_timing; /* For a source that cannot know which ones it takes */

	bool compiled;
	struct sink_config config;
	uint8_t generated_edid[EDID_GENERATED_SIZE_MAX];
	size_t warning_count;
	char warnings[PANEL_WARNINGS_MAX][PANEL_WARNING_SIZE];

	struct port_table ports;
};

/* The nominal timing, with its pixel clock filled in. */
struct edid_mode panel_mode(const struct dpsink_panel *panel);

static inline bool panel_serves_given_edid(const struct dpsink_panel *panel)
{
	return panel->values.edid_source == EDID_SOURCE_AUTO && panel->edid_size > 0;
}

/* Makes config.dpcd. */
int panel_compile_dpcd(struct dpsink_panel *panel);

/* A blank one, for panel_start_from(), or NULL. */
struct dpsink_panel *panel_allocate(void);

/* `to` must be empty. */
int ports_copy(struct port_table *to, const struct port_table *from);
bool ports_are_same(const struct port_table *a, const struct port_table *b);
void ports_compile(struct dpsink_panel *panel);

/* Visits the settings that make these ports from those of a base, which may be NULL. */
typedef void port_visitor(const char *port, const char *value, FILE *stream);
void ports_visit(const struct port_table *table, const struct port_table *base, port_visitor *visit,
		 FILE *stream);

/* Lists what is odd about a panel that has just been compiled. */
void panel_find_warnings(struct dpsink_panel *panel);

/* Starts the panel again from a built-in one, or from a profile. A failure spoils the panel. */
int panel_start_from(struct dpsink_panel *panel, const char *name_or_path);

/* A failure may leave some of the bytes stored. */
int overlay_write(struct overlay *overlay, uint32_t address, const uint8_t *bytes, size_t size);

/* Moves the address on to the first given one at or after it. Returns false if there is none. */
bool overlay_next(const struct overlay *overlay, uint32_t *address);

#endif
