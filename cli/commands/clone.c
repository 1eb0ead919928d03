#include "core/record/clone/clone.h"

#include "cli/commands/command.h"
#include "core/base/error.h"

#include <stdint.h>
#include <unistd.h>

static enum exit_status run_clone(const struct cli_arguments *arguments)
{
	const char *note;

	if (arguments->operand_count == 0)
		return cli_refuse("clone needs a file: an EDID, a DPCD dump or a kernel log");

	struct clone *clone = clone_read(arguments->operands, arguments->operand_count,
					 cli_get(arguments, "channel"));

	if (!clone)
		return cli_report(EXIT_USAGE);
	clone_print(clone, stdout);
	/* The profile holds the notes too, so a terminal has shown them already. */
	for (size_t i = 0; !isatty(STDOUT_FILENO) && (note = clone_note(clone, i)); i++)
		fprintf(stderr, "dpsink: note: %s\n", note);
	clone_free(clone);
	return EXIT_OK;
}

static const struct cli_option options[] = {
	{ "channel", "CHANNEL", .help = "A kernel log's AUX channel, by number or name" },
	{ 0 },
};

const struct cli_command cli_clone_command = {
	.name = "clone",
	.usage = "FILE... [OPTION...]",
	.summary = "Print a profile made from a real display's dumps or a kernel log",
	.details =
		"A file is an EDID, a DPCD dump, a kernel log made with drm.debug=0x104, or\n"
		"/dev/drm_dp_auxN; \"-\" is standard input. FILE#CHOICE chooses one of a file's AUX\n"
		"channels or displays. Only a log may be larger than 8 MiB.",
	.examples = "  dpsink clone dmesg.txt edid.txt > monitor.ini\n"
		    "  dpsink clone dmesg.txt --channel \"AUX B\"\n"
		    "  dpsink clone /dev/drm_dp_aux0 /sys/class/drm/card0-eDP-1/edid\n",
	.options = { options },
	.operands_max = SIZE_MAX,
	.run = run_clone,
};
