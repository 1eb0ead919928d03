/* A small source that is sound unless its arguments give it a flaw. */
#ifndef TESTS_FLAWED_FLAWED_H
#define TESTS_FLAWED_FLAWED_H

#include <dpsink/client.h>

#include <stdbool.h>

/* Whether the command line names that flaw or habit. The name must be in traits.c's tables. */
bool has(const char *trait);
/* Takes the command line's traits, or prints them all for --list and exits. */
void traits_choose(char **names);

struct link {
	uint8_t rate; /* As in LINK_BW_SET */
	uint8_t lanes;
	uint8_t drive[4];
	uint8_t repeaters;
	bool is_transparent;
	uint8_t repeater_rate, repeater_lanes, repeater_uhbr_rates; /* Their limits */
};

/* port.c. Each call ends the program once the sink has gone. */
void port_open(void);
void port_close(void);
int port_wait_hpd(uint32_t timeout_us);
bool port_pin(unsigned pin);
void port_sleep(uint32_t duration_us);
void port_transmit(const struct link *link, enum dpsink_pattern pattern);
/* Sends an EDID's detailed timing, or stops video if that is NULL. */
void port_video(const uint8_t *timing, uint8_t bits_per_pixel);
void port_stream(uint8_t stream, const uint8_t *timing, uint8_t bits_per_pixel);
/* The same, compressed to 8 bits a pixel. */
void port_dsc_video(const uint8_t *timing);
void port_rails(unsigned rails);
bool port_read(uint32_t address, uint8_t *data, size_t size);
bool port_write(uint32_t address, const uint8_t *data, size_t size);
bool port_put(uint32_t address, uint8_t value);
bool port_read_edid(unsigned index, uint8_t block[128]);

/* edp.c */
void edp_choose_rate(const struct link *link, const uint8_t caps[16]);
void edp_switch(const uint8_t caps[16], bool on);
void edp_serve_irq(const uint8_t caps[16]);

/* mst.c */
bool mst_enable(void);
void mst_write_payload(uint8_t id, uint8_t first, uint8_t count);
void mst_show(const struct link *link);
void mst_serve_irq(const struct link *link);

/* training.c */
void link_find_repeaters(struct link *link);
bool link_train(struct link *link, const uint8_t caps[16]);
bool link_is_sound(const struct link *link);

/* uhbr.c */
bool uhbr_train(struct link *link, const uint8_t caps[16]);
/* Before training: sets FEC_READY, and returns whether the sink has both FEC and DSC. */
bool dsc_prepare(const uint8_t caps[16]);
bool dsc_enable(void);

static inline uint32_t link_mbps(const struct link *link)
{
	static const uint32_t uhbr_mbps[] = { [1] = 10000, [2] = 20000, [4] = 13500 };

	return link->rate <= 4 ? uhbr_mbps[link->rate] : link->rate * 270U;
}

#endif
