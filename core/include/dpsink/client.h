/*
 * The source's end of the cable, for people who write sources.
 *
 * A client stands for a GPU's AUX, HPD and transmitter hardware. The same calls reach a sink over
 * a socket or in this process. Calls block. Failures are as in dpsink.h.
 */
#ifndef DPSINK_CLIENT_H
#define DPSINK_CLIENT_H

#include <dpsink/dpsink.h>

#ifdef __cplusplus
extern "C" {
#endif

struct dpsink_client;

/* What a source promises to report. It starts as off; the sink infers the rest. */
enum dpsink_report {
	DPSINK_REPORT_TX = 1 << 0,
	DPSINK_REPORT_VIDEO = 1 << 1,
	DPSINK_REPORT_RAILS = 1 << 2,
};

/*
 * Connects to "unix:PATH" or "tcp:[HOST:]PORT". NULL means $DPSINK_SOCKET, or else the address at
 * which `dpsink run` listens by default. A reply time-out of 0 means the standard's 400 us.
 * The caller closes the result.
 */
struct dpsink_client *dpsink_client_connect(const char *address, unsigned reports,
					    uint16_t timeout_us);

/* The same for a sink in this process, which must outlive the client and takes one at a time. */
struct dpsink_client *dpsink_client_attach(struct dpsink *sink, unsigned reports,
					   uint16_t timeout_us);

/* NULL is allowed. */
void dpsink_client_close(struct dpsink_client *client);

/* One AUX transaction in wire bytes. Returns the reply's size, 0 for silence, or an error. */
int dpsink_client_aux(struct dpsink_client *client, const uint8_t *request, size_t request_size,
		      uint8_t reply[DPSINK_REPLY_MAX]);

/* An AUX command. The codes are the standard's, and so those of Linux's DP_AUX_*. */
enum dpsink_aux_request {
	DPSINK_AUX_I2C_WRITE = 0x0,
	DPSINK_AUX_I2C_READ = 0x1,
	DPSINK_AUX_I2C_WRITE_STATUS_UPDATE = 0x2,
	DPSINK_AUX_I2C_MOT = 0x4, /* Added to an I2C command, so that no STOP follows */
	DPSINK_AUX_NATIVE_WRITE = 0x8,
	DPSINK_AUX_NATIVE_READ = 0x9,
};

/* A reply's code. The first five are the standard's, as in Linux's drm_dp_aux_msg.reply. */
enum dpsink_aux_reply {
	DPSINK_AUX_ACK = 0x0,
	DPSINK_AUX_NACK = 0x1,
	DPSINK_AUX_DEFER = 0x2,
	DPSINK_AUX_I2C_NACK = 0x4,
	DPSINK_AUX_I2C_DEFER = 0x8,
	DPSINK_AUX_INVALID = 0xfe, /* A code that does not fit the request, or too many bytes */
	DPSINK_AUX_TIMEOUT = 0xff, /* No reply */
};

/*
 * One AUX transaction, never retried, with the members of Linux's drm_dp_aux_msg as arguments.
 * `size` is 1 to 16, or 0 for an address-only I2C request. Only a read changes `buffer`.
 *
 * Sets `reply` to an enum dpsink_aux_reply, and returns the count of bytes read or written. That
 * may be under `size` even with ACK. INVALID and TIMEOUT return DPSINK_ERROR_LINK; other errors
 * also set TIMEOUT. To send a request that breaks the syntax, use dpsink_client_aux().
 */
int dpsink_client_transfer(struct dpsink_client *client, unsigned request, uint32_t address,
			   void *buffer, size_t size, uint8_t *reply);

/*
 * Read or write any number of DPCD bytes, up to address FFFFFh. A short reply is continued, and a
 * request that moves nothing is retried. They return DPSINK_OK once every byte has moved, and
 * DPSINK_ERROR_LINK if the retries run out, when some may have.
 */
int dpsink_client_read_dpcd(struct dpsink_client *client, uint32_t address, void *data,
			    size_t size);
int dpsink_client_write_dpcd(struct dpsink_client *client, uint32_t address, const void *data,
			     size_t size);

/*
 * Reads the EDID's base block and as many of the extensions that its byte 126 counts as fit in
 * `capacity`, which is at least 128. Requests are retried as above, and a segment that is damaged
 * or refused is read again up to 3 times, 2 ms apart.
 *
 * The first block that stays unread, or has a bad header or checksum, ends the read with
 * DPSINK_ERROR_LINK. Either way, `size` is set to the bytes of the sound blocks before that point.
 * A damaged block follows them in `edid`, as it was last read.
 */
int dpsink_client_read_edid(struct dpsink_client *client, uint8_t *edid, size_t capacity,
			    size_t *size);

/*
 * Sets how often the three calls above try a request again, 500 us apart, after anything but ACK
 * or I2C NACK. It starts as 31. With 0 they retry nothing and read no segment again, which leaves
 * the retries to the code under test. They never retry while the sink is unplugged.
 */
void dpsink_client_set_retries(struct dpsink_client *client, unsigned retries);

/* Sleeps on the sink's clock. Use it for every delay, so that the virtual clock works. */
int dpsink_client_sleep(struct dpsink_client *client, uint32_t duration_us);

/* The sink's time when the last sleep, wait or report ended. Sleep for 0 to refresh it. */
uint64_t dpsink_client_time_us(const struct dpsink_client *client);

/*
 * A free-running timer, for a driver that spins on one: each call lets time pass, and returns the
 * sink's time. A step is 1 us and a sixteenth of the time spun since the last request or sleep, up
 * to 1 ms. It runs on after the sink has gone, so that every time-out ends.
 */
uint64_t dpsink_client_timer_us(struct dpsink_client *client);

/* The pins as of the last call, as enum dpsink_pin bits. */
unsigned dpsink_client_pins(const struct dpsink_client *client);

enum dpsink_hpd {
	DPSINK_HPD_NONE = 0,
	DPSINK_HPD_PLUG = 1,   /* HPD rose after an unplug, or was high on connecting */
	DPSINK_HPD_UNPLUG = 2, /* HPD has been low for over 2 ms */
	DPSINK_HPD_IRQ = 3,    /* HPD was low for 0.25 to 2 ms */
};

#define DPSINK_FOREVER UINT32_MAX

/*
 * Returns the next enum dpsink_hpd, waiting up to timeout_us for one, or an error. Like an
 * interrupt controller, the client latches what happens during other calls and merges repeats.
 * In process, waiting DPSINK_FOREVER for a sink that will never act gives DPSINK_ERROR_CLOSED.
 */
int dpsink_client_wait_hpd(struct dpsink_client *client, uint32_t timeout_us);

/* The same, but a change of VIDEO_ON also ends the wait, with DPSINK_HPD_NONE. */
int dpsink_client_wait_pins(struct dpsink_client *client, uint32_t timeout_us);

enum dpsink_pattern {
	DPSINK_PATTERN_OFF = 0,
	DPSINK_PATTERN_TPS1 = 1,
	DPSINK_PATTERN_TPS2 = 2,
	DPSINK_PATTERN_TPS3 = 3,
	DPSINK_PATTERN_TPS4 = 4,
	DPSINK_PATTERN_IDLE = 5,
	DPSINK_PATTERN_VIDEO = 6,
};

/* Reports what the transmitter drives. Each drive byte is coded as DPCD 00103h; NULL is zeros. */
int dpsink_client_report_tx(struct dpsink_client *client, uint32_t rate_mbps, unsigned lane_count,
			    enum dpsink_pattern pattern, const uint8_t drive[4]);

/* Reports an uncompressed single stream. A pixel clock of 0 stops it. */
int dpsink_client_report_video(struct dpsink_client *client, uint32_t pixel_khz, uint16_t h_active,
			       uint16_t h_total, uint16_t v_active, uint16_t v_total,
			       uint8_t bits_per_pixel);

/*
 * Reports any stream: 0 is the single one, and others are MST payloads. The bits of a pixel count
 * in sixteenths, after compression if `dsc` is not 0.
 */
int dpsink_client_report_stream(struct dpsink_client *client, uint8_t stream, uint32_t pixel_khz,
				uint16_t h_active, uint16_t h_total, uint16_t v_active,
				uint16_t v_total, uint16_t bits_per_pixel_x16, int dsc);

enum dpsink_rail {
	DPSINK_RAIL_LOGIC = 1 << 0,
	DPSINK_RAIL_VLCD = 1 << 1,
	DPSINK_RAIL_BACKLIGHT = 1 << 2,
};

/* Reports the rails that are on, as enum dpsink_rail bits. */
int dpsink_client_report_rails(struct dpsink_client *client, unsigned rails);

#ifdef __cplusplus
}
#endif

#endif
