/* dpsink: finds the subcommand and hands over to it. */
#include "cli/commands/command.h"
#include "core/base/error.h"
#include "core/base/suggest.h"

#include <stdio.h>
#include <string.h>

extern const struct cli_command cli_demo_command;
extern const struct cli_command cli_run_command;
extern const struct cli_command cli_source_command;
extern const struct cli_command cli_ctl_command;
extern const struct cli_command cli_panels_command;
extern const struct cli_command cli_test_command;
extern const struct cli_command cli_fuzz_command;
extern const struct cli_command cli_clone_command;
extern const struct cli_command cli_decode_command;
extern const struct cli_command cli_adapters_command;

/* In the order of the help. The last entry is NULL. */
static const struct cli_command *const commands[] = {
	&cli_demo_command,
	&cli_run_command,
	&cli_source_command,
	&cli_ctl_command,
	&cli_panels_command,
	&cli_test_command,
	&cli_fuzz_command,
	&cli_clone_command,
	&cli_decode_command,
	&cli_adapters_command,
	NULL,
};

static void print_help(FILE *stream)
{
	fputs("Usage: dpsink COMMAND [OPTION...]\n\n"
	      "Plays the sink end of a DisplayPort cable: AUX, DPCD, EDID, HPD and VIDEO_ON.\n\n"
	      "Commands:\n",
	      stream);
	for (size_t i = 0; commands[i]; i++)
		fprintf(stream, "  %-8s %s\n", commands[i]->name, commands[i]->summary);
	fputs("\nStart with \"dpsink demo\". \"dpsink COMMAND --help\" gives options and examples,\n"
	      "and \"dpsink --version\" the version.\n",
	      stream);
}

static enum exit_status run_command(const char *name, int argc, char **argv)
{
	struct suggestion suggestion = { .given = name };

	for (size_t i = 0; commands[i]; i++) {
		if (strcmp(name, commands[i]->name) == 0)
			return cli_run(commands[i], argc, argv);
		suggestion_offer(&suggestion, commands[i]->name);
	}
	if (suggestion_is_close(&suggestion))
		error_set("unknown command \"%s\"; did you mean \"%s\"?", name, suggestion.nearest);
	else
		error_set("unknown command \"%s\"; \"dpsink --help\" lists them", name);
	return cli_report(EXIT_USAGE);
}

static enum exit_status dispatch(int argc, char **argv)
{
	static char help_option[] = "--help";
	char *help[] = { help_option, NULL };

	if (argc < 2) {
		print_help(stderr);
		return EXIT_USAGE;
	}
	if (strcmp(argv[1], "--version") == 0) {
		printf("dpsink %s\n", DPSINK_VERSION);
		return EXIT_OK;
	}
	if (!cli_is_help(argv[1]) && strcmp(argv[1], "help") != 0)
		return run_command(argv[1], argc - 2, argv + 2);
	if (argc > 2)
		return run_command(argv[2], 1, help);
	print_help(stdout);
	return EXIT_OK;
}

int main(int argc, char **argv)
{
	/* A write past the file-size limit then fails, and is reported like any other. */
	signal(SIGXFSZ, SIG_IGN);

	enum exit_status status = dispatch(argc, argv);

	/* A result that a full disk swallowed is no success. */
	if ((fflush(stdout) != 0 || ferror(stdout)) && status != EXIT_USAGE) {
		error_set_system("cannot write to standard output");
		status = cli_report(status == EXIT_OK ? EXIT_USAGE : status);
	}
	return (int)status;
}
