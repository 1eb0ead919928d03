#include "transports/usb/firmware/aux_line.h"

#include "core/wire/manchester.h"
#include "transports/usb/firmware/board.h"

#include <aux_line.pio.h>
#include <hardware/sync.h>

/* The receiver's program fills a PIO block. */
#define RECEIVER pio0
#define SENDER pio1
#define MACHINE 0U

#define WORDS_MAX (AUX_LINE_REQUEST_MAX / 2U)
#define WORD_LOST UINT32_MAX
/* The receiver reports a stop up to this long before its end. */
#define STOP_REST_US 2U
/* Longer than any run inside a frame. */
#define IDLE_US 5U
#define SENDER_HZ 4000000U
#define EDGES (GPIO_IRQ_EDGE_FALL | GPIO_IRQ_EDGE_RISE)

_Static_assert(SYS_CLK_HZ == 125000000, "aux_line.pio counts cycles of 8 ns");
_Static_assert(AUX_LINE_REQUEST_MAX > AUX_REQUEST_MAX, "a cut request must stay malformed");

struct capture {
	uint32_t ended_us;
	size_t count;
	bool is_cut;
	uint32_t words[WORDS_MAX];
};

/* The interrupt fills one while the main loop reads the other. */
static struct capture captures[2];
static struct capture *filling = captures;
static struct capture *volatile captured;
static uint32_t last_edge_us;

static struct {
	volatile bool is_waiting, is_feeding;
	uint32_t due_us;
	size_t size, fed;
	uint8_t frame[MANCHESTER_FRAME_SIZE(AUX_REPLY_MAX)];
} outgoing;

static void capture_word(uint32_t word)
{
	if (word != WORD_LOST && word != aux_receive_DELIMITER) {
		if (filling->count == WORDS_MAX)
			filling->is_cut = true;
		else if (word != 0)
			filling->words[filling->count++] = word;
		return;
	}
	if (word == aux_receive_DELIMITER && filling->count > 0 && !captured) {
		filling->ended_us = time_us_32() + STOP_REST_US;
		captured = filling;
		filling = filling == captures ? captures + 1 : captures;
	}
	filling->count = 0;
	filling->is_cut = false;
}

static void on_received_words(void)
{
	while (!pio_sm_is_rx_fifo_empty(RECEIVER, MACHINE))
		capture_word(pio_sm_get(RECEIVER, MACHINE));
}

static void on_room_to_send(void)
{
	while (outgoing.is_feeding && !pio_sm_is_tx_fifo_full(SENDER, MACHINE)) {
		const uint8_t *halves = outgoing.frame + outgoing.fed;

		pio_sm_put(SENDER, MACHINE, (uint32_t)halves[0] << 24 | (uint32_t)halves[1] << 16);
		outgoing.fed += 2;
		outgoing.is_feeding = outgoing.fed < outgoing.size;
	}
	pio_set_irq0_source_enabled(SENDER, pis_sm0_tx_fifo_not_full, outgoing.is_feeding);
}

static void on_reply_alarm(void)
{
	board_alarm_acknowledge(ALARM_REPLY);
	if (!outgoing.is_waiting || !board_time_has_come(outgoing.due_us))
		return;
	outgoing.is_waiting = false;
	outgoing.is_feeding = true;
	outgoing.fed = 0;
	pio_sm_put(SENDER, MACHINE, (outgoing.size * 8U - 1U) << 16);
	on_room_to_send();
}

static void init_receiver(void)
{
	uint offset = (uint)pio_add_program(RECEIVER, &aux_receive_program);
	pio_sm_config config = aux_receive_program_get_default_config(offset);

	/* R floats while nRE is high. */
	gpio_init(GPIO_R);
	gpio_pull_down(GPIO_R);
	sm_config_set_in_pins(&config, GPIO_R);
	sm_config_set_jmp_pin(&config, GPIO_R);
	sm_config_set_in_shift(&config, false, true, 32);
	pio_sm_init(RECEIVER, MACHINE, offset, &config);
	pio_sm_put(RECEIVER, MACHINE, aux_receive_DELIMITER);
	pio_sm_exec(RECEIVER, MACHINE, pio_encode_pull(false, true));

	/* A delimiter brings three words in 1.5 us, and the FIFO holds four. */
	irq_set_exclusive_handler(PIO0_IRQ_0, on_received_words);
	irq_set_priority(PIO0_IRQ_0, PICO_HIGHEST_IRQ_PRIORITY);
	irq_set_enabled(PIO0_IRQ_0, true);
	pio_set_irq0_source_enabled(RECEIVER, pis_sm0_rx_fifo_not_empty, true);
	pio_sm_set_enabled(RECEIVER, MACHINE, true);
}

static void init_sender(void)
{
	uint offset = (uint)pio_add_program(SENDER, &aux_send_program);
	pio_sm_config config = aux_send_program_get_default_config(offset);

	pio_sm_set_consecutive_pindirs(SENDER, MACHINE, GPIO_D, 3, true);
	for (uint gpio = GPIO_D; gpio <= GPIO_NRE; gpio++)
		pio_gpio_init(SENDER, gpio);
	sm_config_set_out_pins(&config, GPIO_D, 1);
	sm_config_set_sideset_pins(&config, GPIO_DE);
	sm_config_set_out_shift(&config, false, true, 16);
	sm_config_set_clkdiv_int_frac(&config, SYS_CLK_HZ / SENDER_HZ,
				      SYS_CLK_HZ % SENDER_HZ * 256U / SENDER_HZ);
	pio_sm_init(SENDER, MACHINE, offset, &config);

	/* These two share a priority, so neither interrupts the other. */
	board_alarm_init(ALARM_REPLY, on_reply_alarm);
	irq_set_exclusive_handler(PIO1_IRQ_0, on_room_to_send);
	irq_set_enabled(PIO1_IRQ_0, true);
	pio_sm_set_enabled(SENDER, MACHINE, true);
}

void aux_line_init(void)
{
	init_sender();
	init_receiver();
}

bool aux_line_receive(struct aux_line_request *request)
{
	const struct capture *capture = captured;

	if (!capture)
		return false;
	__compiler_memory_barrier();
	request->ended_us = capture->ended_us;
	request->size =
		manchester_decode(capture->words, capture->count, capture->is_cut, request->bytes);
	__compiler_memory_barrier();
	captured = NULL;
	return request->size > 0;
}

void aux_line_reply(const struct aux_line_request *request, const struct aux_reply *reply)
{
	outgoing.is_waiting = false;
	/* A late reply that has just begun has the line. */
	if (reply->size == 0 || outgoing.is_feeding || gpio_get(GPIO_DE))
		return;
	__compiler_memory_barrier();
	outgoing.size = manchester_encode(reply->bytes, reply->size, outgoing.frame);
	outgoing.due_us = request->ended_us + reply->turnaround_us;
	__compiler_memory_barrier();
	outgoing.is_waiting = true;
	board_alarm_set(ALARM_REPLY, outgoing.due_us);
}

bool aux_line_is_idle(void)
{
	/* Edges are latched here even though they raise no interrupt. */
	io_rw_32 *latch = &io_bank0_hw->intr[GPIO_R / 8];
	uint32_t edges = (uint32_t)EDGES << 4 * (GPIO_R % 8);
	uint32_t now_us = time_us_32();

	if (*latch & edges) {
		*latch = edges;
		last_edge_us = now_us;
	}
	return now_us - last_edge_us >= IDLE_US && !captured;
}
