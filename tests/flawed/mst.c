/* Multi-stream transport, for the habit "uses-mst": it lights the first display that it can. */
#include "dpcd/sideband.h"
#include "tests/flawed/flawed.h"

#include <string.h>

#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

static struct sideband_message reply, notice;
static bool has_news;

static struct {
	struct sideband_header branch; /* With no links, there is no display */
	uint8_t port;
	uint8_t timing[18];
} chosen;

static void send(uint32_t window, const struct sideband_header *header, const uint8_t *body,
		 size_t size)
{
	uint8_t packet[SIDEBAND_PACKET_MAX];
	size_t end = sideband_build_packet(header, body, size, &(size_t){ 0 }, packet);

	packet[end - 1] ^= has("wrong-crc");
	for (uint32_t at = 0; at < end; at += 16)
		port_write(window + at, packet + at, end - at < 16 ? end - at : 16);
}

static bool receive(uint32_t window, struct sideband_message *message)
{
	uint8_t packet[SIDEBAND_PACKET_MAX] = { 0 };
	struct sideband_header header;

	for (uint32_t at = 0; at < sizeof(packet); at += 16)
		port_read(window + at, packet + at, 16);
	return sideband_parse_packet(packet, sizeof(packet), &header) == SIDEBAND_OK &&
	       sideband_assemble(message, &header, packet) == SIDEBAND_OK;
}

/* Returns whether a reply is now whole. */
static bool collect(void)
{
	uint8_t ready = 0;

	port_read(0x2003, &ready, 1);

	bool has_reply =
		(ready & DOWN_REP_MSG_RDY) && !has("no-reply-read") && receive(0x1400, &reply);

	if ((ready & UP_REQ_MSG_RDY) && receive(0x1600, &notice)) {
		has_news |= !has("ignores-notices");
		if (!has("no-up-reply"))
			send(0x1200, &(struct sideband_header){ .links = 1 }, notice.body, 1);
	}
	if (has("no-reply-clear"))
		ready &= (uint8_t)~DOWN_REP_MSG_RDY;
	if (has("no-notice-clear"))
		ready &= (uint8_t)~UP_REQ_MSG_RDY;
	if (ready)
		port_put(0x2003, ready);
	return has_reply;
}

static bool ask(const struct sideband_header *branch, const uint8_t *body, size_t size)
{
	do {
		send(0x1000, branch, body, size);
		for (int polls = 0; !collect(); polls++) {
			if (polls == 200)
				return false;
			port_sleep(10000);
		}
	} while ((reply.body[0] & SIDEBAND_NAK) && has("endless-nak-retries"));
	return !(reply.body[0] & SIDEBAND_NAK);
}

static void read_edid(const struct sideband_header *branch, uint8_t port)
{
	if (!ask(branch, BYTES(0x22, (uint8_t)(port << 4 | 1), 0x50, 1, 0, 0x10, 0x50, 128)) ||
	    chosen.branch.links)
		return;
	chosen.branch = *branch;
	chosen.port = port;
	memcpy(chosen.timing, reply.body + 3 + 54, sizeof(chosen.timing));
}

static void walk(void)
{
	struct sideband_header branches[8] = { { .links = 1 } };
	size_t count = 1;

	chosen.branch.links = 0;
	for (size_t i = 0; i < count && ask(&branches[i], BYTES(0x01)); i++) {
		struct sideband_message ports = reply;

		for (size_t at = 18; at < ports.size; at += ports.body[at] & 0x80 ? 2 : 20) {
			uint8_t port = ports.body[at] & 15;

			if (ports.body[at] >> 4 == PEER_SST_SINK)
				read_edid(&branches[i], port);
			if (ports.body[at] >> 4 != PEER_MST_BRANCH || count == 8 ||
			    has("first-branch-only"))
				continue;
			branches[count] = branches[i];
			branches[count].ports[branches[count].links_remaining++] = port;
			branches[count++].links++;
		}
	}
}

bool mst_enable(void)
{
	uint8_t capability = 0;

	return has("uses-mst") && port_read(0x021, &capability, 1) && (capability & MST_CAP) &&
	       (has("no-mst-enable") || port_put(0x111, has("no-up-enable") ? 0x05 : 0x07));
}

void mst_write_payload(uint8_t id, uint8_t first, uint8_t count)
{
	uint8_t status = 0;
	/* Clearing the table needs no ACT. */
	uint8_t wanted = id ? PAYLOAD_ACT_HANDLED : PAYLOAD_TABLE_UPDATED;

	if (!has("no-table-status-clear"))
		port_put(0x2c0, PAYLOAD_TABLE_UPDATED);
	port_write(0x1c0, BYTES(id, first, count));
	for (int polls = 0; polls < 200 && !(status & wanted); polls++) {
		port_sleep(10000);
		port_read(0x2c0, &status, 1);
		if (has("impatient-act"))
			break;
	}
}

void mst_show(const struct link *link)
{
	do {
		has_news = false;
		walk();
	} while (has_news);
	port_stream(1, NULL, 0);
	mst_write_payload(0, 0, 63);
	ask(&(struct sideband_header){ 1, 6, .broadcast = true, .path = true }, BYTES(0x14));
	if (!chosen.branch.links)
		return;

	unsigned pixel_khz = (unsigned)(chosen.timing[0] | chosen.timing[1] << 8) * 10;
	unsigned pbn = pixel_khz * 18 / 6700 + 1;
	uint8_t slots = (uint8_t)(2 * pbn / (link->rate * link->lanes) + !has("rounds-slots-down"));

	if (!has("no-table-write"))
		mst_write_payload(1, 1, slots);
	if (has("reuses-slots"))
		mst_write_payload(2, 1, slots);
	if (!has("no-allocation"))
		ask(&chosen.branch,
		    BYTES(0x11, (uint8_t)(chosen.port << 4), 1, (uint8_t)(pbn >> 8), (uint8_t)pbn));
	port_stream(1, chosen.timing, 18);
}

void mst_serve_irq(const struct link *link)
{
	collect();
	if (has_news)
		mst_show(link);
}
