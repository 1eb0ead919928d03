/* A whole bring-up by Linux's i915 in process: capabilities, EDID and training, on a new sink. */
#include "host.h"

#include "tests/bench/support/bench.h"

/* Rounds are short, so that most escape preemption on a busy machine. */
#define ROUNDS 4001
#define BRING_UPS 10

static void count_transaction(void *user, const struct dpsink_event *event)
{
	unsigned *count = user;

	*count += dpsink_event_type(event) == DPSINK_EVENT_AUX;
}

/* Counts the AUX transactions too, unless `transactions` is NULL. */
static void bring_up(const struct dpsink_panel *panel, unsigned *transactions)
{
	struct dpsink *sink = dpsink_create(panel);
	struct dpsink_client *client;
	struct driver_link link;
	unsigned edid_size;

	bench_require(sink, "make a sink");
	if (transactions)
		dpsink_on_event(sink, count_transaction, transactions);
	client = dpsink_client_attach(sink, port_reports(), 0);
	bench_require(client, "attach to the sink");
	port_use(client, NULL);
	driver_open((struct driver_link){ 0 });

	bench_require(host_bring_up(&link) == HOST_TRAINED, "train the link");
	bench_require(driver_edid(&edid_size), "read the EDID");
	bench_require(dpsink_pins(sink) & DPSINK_PIN_VIDEO_ON, "raise VIDEO_ON");

	driver_close();
	dpsink_client_close(client);
	dpsink_destroy(sink);
}

static void measure(const char *panel_name)
{
	struct dpsink_panel *panel = dpsink_panel_load(panel_name);
	unsigned transactions = 0;
	double rounds_us[ROUNDS];
	char what[80];

	bench_require(panel, "load the panel");
	bring_up(panel, &transactions);
	for (size_t round = 0; round < ROUNDS; round++) {
		uint64_t start_ns = bench_now_ns();

		for (size_t i = 0; i < BRING_UPS; i++)
			bring_up(panel, NULL);
		rounds_us[round] = (double)(bench_now_ns() - start_ns) / BRING_UPS / 1000;
	}
	snprintf(what, sizeof(what), "i915 brings up %s, in %u transactions", panel_name,
		 transactions);
	bench_report(what, bench_median(rounds_us, ROUNDS), "us");
	dpsink_panel_free(panel);
}

int main(void)
{
	bench_pin();
	measure("lm270wq1");
	measure("dp14-4k");
	return 0;
}
