/* The source's hardware: pins, reports, and AUX with its retries. */
#include "tests/flawed/flawed.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum command {
	I2C_WRITE = 0,
	I2C_READ = 1,
	MOT = 4,
	NATIVE_WRITE = 8,
	NATIVE_READ = 9
};
enum reply {
	ACK = 0x00,
	DEFER = 0x20,
	RESERVED = 0x30,
	I2C_NACK = 0x40,
	I2C_DEFER = 0x80
};

static struct dpsink_client *client;

void port_close(void)
{
	dpsink_client_close(client);
}

static int or_exit(int result)
{
	if (result >= 0)
		return result;
	port_close();
	exit(0);
}

void port_open(void)
{
	unsigned reports = DPSINK_REPORT_TX | DPSINK_REPORT_VIDEO | DPSINK_REPORT_RAILS;

	client = dpsink_client_connect(NULL, has("reports-nothing") ? 0 : reports,
				       has("short-timeout") ? 400 : 3200);
	if (!client) {
		fputs("flawed_source: no sink at $DPSINK_SOCKET\n", stderr);
		exit(2);
	}
}

int port_wait_hpd(uint32_t timeout_us)
{
	return or_exit(dpsink_client_wait_hpd(client, timeout_us));
}

bool port_pin(unsigned pin)
{
	return dpsink_client_pins(client) & pin;
}

void port_sleep(uint32_t duration_us)
{
	or_exit(dpsink_client_sleep(client, duration_us));
}

void port_transmit(const struct link *link, enum dpsink_pattern pattern)
{
	if (!has("reports-nothing"))
		or_exit(dpsink_client_report_tx(client, link_mbps(link), link->lanes, pattern,
						link->drive));
}

static void send_stream(uint8_t stream, const uint8_t *timing, uint8_t bits_per_pixel, bool dsc)
{
	static const uint8_t none[8];
	const uint8_t *t = timing ? timing : none;
	uint16_t width = (uint16_t)(t[2] | t[4] >> 4 << 8);
	uint16_t height = (uint16_t)(t[5] | t[7] >> 4 << 8);

	if (has("reports-nothing"))
		return;
	or_exit(dpsink_client_report_stream(client, stream, (uint32_t)(t[0] | t[1] << 8) * 10,
					    width, (uint16_t)(width + (t[3] | (t[4] & 15) << 8)),
					    height, (uint16_t)(height + (t[6] | (t[7] & 15) << 8)),
					    (uint16_t)(bits_per_pixel * 16), dsc));
}

void port_stream(uint8_t stream, const uint8_t *timing, uint8_t bits_per_pixel)
{
	send_stream(stream, timing, bits_per_pixel, false);
}

void port_video(const uint8_t *timing, uint8_t bits_per_pixel)
{
	send_stream(0, timing, bits_per_pixel, false);
}

void port_dsc_video(const uint8_t *timing)
{
	send_stream(0, timing, 8, true);
}

void port_rails(unsigned rails)
{
	if (!has("reports-nothing"))
		or_exit(dpsink_client_report_rails(client, rails));
}

static bool gives_up(const uint8_t *reply, int size, int tries)
{
	if (size == 0)
		return has("no-retry-on-silence");
	if (reply[0] == RESERVED)
		return has("no-retry-on-invalid");
	if (reply[0] == I2C_DEFER || reply[0] == DEFER)
		return has("three-defers") && tries == 3;
	return reply[0] == I2C_NACK;
}

/* Only time tells an IRQ_HPD from an unplug. */
static bool is_plugged(void)
{
	if (!port_pin(DPSINK_PIN_HPD))
		port_sleep(2000);
	return port_pin(DPSINK_PIN_HPD) || has("polls-unplugged");
}

static bool transfer(unsigned command, uint32_t address, const uint8_t *send, uint8_t *receive,
		     size_t size)
{
	uint8_t request[20] = { (uint8_t)(command << 4 | address >> 16), (uint8_t)(address >> 8),
				(uint8_t)address, (uint8_t)(size - 1) };
	size_t request_size = size == 0 ? 3 : 4 + (send ? size : 0);
	uint8_t reply[DPSINK_REPLY_MAX];

	if (send)
		memcpy(request + 4, send, size);
	for (int tries = 1; tries <= 32; tries++) {
		if (!is_plugged())
			return false;

		int got = or_exit(dpsink_client_aux(client, request, request_size, reply));

		if ((size_t)got == 1 + (receive ? size : 0) && reply[0] == ACK) {
			if (receive)
				memcpy(receive, reply + 1, size);
			return true;
		}
		if (receive && command != NATIVE_READ && got > 1 && (size_t)got <= size &&
		    reply[0] == ACK) {
			size_t part = (size_t)got - 1;

			memcpy(receive, reply + 1, part);
			receive += has("short-read-stays") ? 0 : part;
			size -= part;
			request[3] = (uint8_t)(size - 1);
			tries = 0;
			continue;
		}
		if (receive && got > 1 && reply[0] == ACK && has("takes-short-read")) {
			memset(receive, 0, size);
			memcpy(receive, reply + 1, (size_t)got - 1);
			return true;
		}
		if (gives_up(reply, got, tries))
			return false;
		port_sleep(500);
	}
	return false;
}

bool port_read(uint32_t address, uint8_t *data, size_t size)
{
	if (has("wrong-length"))
		or_exit(dpsink_client_aux(client, (uint8_t[]){ 0x90, 0, 0, 16 }, 4,
					  (uint8_t[DPSINK_REPLY_MAX]){ 0 }));
	if (has("probe-reads"))
		transfer(NATIVE_READ, 0x000, NULL, data, 1);
	return transfer(NATIVE_READ, address, NULL, data, size);
}

bool port_write(uint32_t address, const uint8_t *data, size_t size)
{
	return transfer(NATIVE_WRITE, address, data, NULL, size);
}

bool port_put(uint32_t address, uint8_t value)
{
	return port_write(address, &value, 1);
}

bool port_read_edid(unsigned index, uint8_t block[128])
{
	uint8_t segment = has("no-segment") ? 0 : (uint8_t)(index / 2);
	uint8_t offset = (uint8_t)(index % 2 * 128);
	size_t step = has("edid-by-bytes") ? 1 : 16;
	bool ok = segment == 0 ||
		  transfer(has("segment-stop") ? I2C_WRITE : MOT, 0x30, &segment, NULL, 1);

	ok = ok && transfer(I2C_WRITE | MOT, 0x50, &offset, NULL, 1);
	for (size_t done = 0; ok && done < 128; done += step)
		ok = transfer(I2C_READ | MOT, 0x50, NULL, block + done, step);
	if (!has("no-i2c-stop"))
		transfer(I2C_READ, 0x50, NULL, NULL, 0);
	return ok;
}
