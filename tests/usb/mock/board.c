#include "tests/usb/mock/board.h"

#include "core/emulator/profile/panel.h"

#include <err.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define SPOILED_BITS 0x10U

static int connect_bridge(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int bridge = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	g_strlcpy(address.sun_path, path, sizeof(address.sun_path));
	if (bridge < 0 || connect(bridge, (struct sockaddr *)&address, sizeof(address)) < 0)
		err(2, "cannot reach the bridge %s", path);
	return bridge;
}

static void ignore_pins(void *user, uint64_t time_us, unsigned pins)
{
	(void)user;
	(void)time_us;
	(void)pins;
}

void board_start(struct board *board, const char *bridge_path)
{
	board->is_on = true;
	board->started_us = g_get_monotonic_time();
	board->staged = g_byte_array_new();
	board->bridge = bridge_path ? connect_bridge(bridge_path) : -1;
	if (bridge_path)
		return;

	struct dpsink_panel *panel = dpsink_panel_load(PANEL_DEFAULT);

	if (!board->drive_pins)
		board->drive_pins = ignore_pins;
	adapter_init(&board->adapter, panel_compile(panel), board->drive_pins, NULL);
	dpsink_panel_free(panel);
}

void board_stop(struct board *board)
{
	if (board_is_native(board))
		board->drive_pins(NULL, board_time_us(board), 0);
	else
		close(board->bridge);
	g_byte_array_unref(board->staged);
	board->is_on = false;
}

bool board_is_native(const struct board *board)
{
	return board->is_on && board->bridge < 0;
}

uint64_t board_time_us(const struct board *board)
{
	return (uint64_t)(g_get_monotonic_time() - board->started_us);
}

static void drain_bridge(struct board *board)
{
	uint8_t bytes[4096];
	ssize_t size;

	while ((size = recv(board->bridge, bytes, sizeof(bytes), MSG_DONTWAIT)) > 0)
		g_byte_array_append(board->staged, bytes, (guint)size);
	/* A bridge that has closed is a board that says no more, and must not wake the loop. */
	if (size == 0) {
		int mute[2];

		if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, mute) < 0)
			err(2, "socketpair");
		close(board->bridge);
		board->bridge = mute[0];
	}
}

uint64_t board_run(struct board *board)
{
	if (!board_is_native(board)) {
		if (board->is_on)
			drain_bridge(board);
		return TIME_NEVER;
	}

	uint64_t now_us = board_time_us(board);

	while (adapter_step(&board->adapter, now_us))
		;

	uint64_t deadline_us = MIN(board->adapter.sink.deadline_us, board->adapter.alarm_us);

	/* The firmware polls, and so sees a part of a frame time out. */
	if (board->adapter.input_size > 0)
		deadline_us = MIN(deadline_us, now_us + 1000);
	if (deadline_us == TIME_NEVER)
		return TIME_NEVER;
	/* A deadline stays past while the queue for the host is full. */
	return deadline_us > now_us ? deadline_us - now_us : 1000;
}

static void spoil(unsigned *countdown, uint8_t *bytes, size_t size)
{
	if (*countdown > 0 && *countdown <= size)
		bytes[*countdown - 1] ^= SPOILED_BITS;
	*countdown -= (unsigned)MIN(*countdown, size);
}

bool is_frame(enum usb_frame_type type, const uint8_t *bytes, size_t size)
{
	struct usb_frame frame;
	size_t used;

	return usb_decode(bytes, size, &frame, &used) == USB_DECODED_FRAME && frame.type == type &&
	       used == size;
}

/* The host also asks for the time unprompted, so a count of bytes cannot pick a frame. */
static void spoil_frame(unsigned *count, enum usb_frame_type type, uint8_t *bytes, size_t size)
{
	if (*count > 0 && is_frame(type, bytes, size)) {
		bytes[size / 2] ^= SPOILED_BITS;
		--*count;
	}
}

static size_t limit(const struct board *board, size_t size)
{
	return board->faults.split ? MIN(size, board->faults.split) : size;
}

size_t board_write(struct board *board, const uint8_t *bytes, size_t size)
{
	uint8_t packet[USB_PACKET_SIZE];

	if (board_is_native(board) && !adapter_can_receive(&board->adapter))
		return 0;
	size = limit(board, MIN(size, sizeof(packet)));
	memcpy(packet, bytes, size);
	spoil_frame(&board->faults.corrupt_command, USB_COMMAND, packet, size);
	if (!board_is_native(board))
		return send(board->bridge, packet, size, MSG_NOSIGNAL) < 0 ? 0 : size;
	board_run(board);
	adapter_receive(&board->adapter, packet, size);
	board_run(board);
	return size;
}

/* WELCOME empties the adapter's queue, so it is the first frame if it is there at all. */
static void stage_as_other_firmware(struct board *board)
{
	static uint8_t bytes[ADAPTER_OUTPUT_SIZE];
	size_t size = adapter_send(&board->adapter, bytes, sizeof(bytes));
	struct usb_frame frame;
	struct usb_welcome welcome;
	size_t used;

	if (usb_decode(bytes, size, &frame, &used) == USB_DECODED_FRAME &&
	    frame.type == USB_WELCOME) {
		usb_unpack(&frame, &welcome, sizeof(welcome));
		if (board->faults.version)
			welcome.hello.version = board->faults.version;
		if (board->faults.magic)
			welcome.hello.magic = board->faults.magic;
		size = usb_encode(USB_WELCOME, &welcome, sizeof(welcome), bytes);
	}
	g_byte_array_append(board->staged, bytes, (guint)size);
}

size_t board_read(struct board *board, uint8_t *bytes, size_t capacity)
{
	size_t size = 0;

	capacity = limit(board, capacity);
	if (board_is_native(board) && (board->faults.version || board->faults.magic))
		stage_as_other_firmware(board);
	if (board->staged->len > 0) {
		size = MIN(capacity, board->staged->len);
		memcpy(bytes, board->staged->data, size);
		g_byte_array_remove_range(board->staged, 0, (guint)size);
	} else if (board_is_native(board)) {
		size = adapter_send(&board->adapter, bytes, capacity);
		board_run(board);
	}
	spoil(&board->faults.corrupt_in, bytes, size);
	spoil_frame(&board->faults.corrupt_event, USB_EVENT, bytes, size);
	return size;
}
