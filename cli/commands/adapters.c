/* dpsink adapters: lists the USB adapters. */
#include "cli/commands/command.h"
#include "transports/usb/device.h"

#include <stdio.h>

static enum exit_status list_adapters(const struct cli_arguments *arguments)
{
	struct usb_identity adapters[USB_ADAPTERS_MAX];
	int count = usb_list(adapters);

	(void)arguments;
	if (count < 0)
		return cli_report(EXIT_USAGE);
	if (count == 0) {
		usb_fail_for_none();
		return cli_report(EXIT_OK);
	}
	printf("%-16s  %-7s  %s\n", "SERIAL", "BUS", "STATE");
	for (int i = 0; i < count; i++) {
		const struct usb_identity *adapter = &adapters[i];

		printf("%-16s  %03u:%03u  %s\n", *adapter->serial ? adapter->serial : "?",
		       adapter->bus, adapter->address,
		       usb_device_probe(adapter) < 0 ? dpsink_error_message() : "ready");
	}
	return EXIT_OK;
}

const struct cli_command cli_adapters_command = {
	.name = "adapters",
	.usage = "[--help]",
	.summary = "List the USB AUX adapters, and say whether each can be used",
	.details = "It changes nothing that a GPU sees. `run` and `test` take a serial number\n"
		   "from this list in --usb=SERIAL.",
	.examples = "  dpsink adapters\n",
	.run = list_adapters,
};
