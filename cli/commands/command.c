#include "cli/commands/command.h"

#include "cli/quote.h"
#include "core/base/error.h"
#include "core/base/file_policy.h"
#include "core/base/parse.h"
#include "core/base/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OPTION_NAME_MAX 64
#define HELP_COLUMN 24

const struct cli_option cli_file_options[] = {
	{ "confine", NULL,
	  "Refuse a file outside the folder of the scenario or the\nprofile that names it" },
	{ NULL },
};

const char *cli_get_nth(const struct cli_arguments *arguments, const char *name, size_t index)
{
	for (size_t i = 0; i < arguments->option_count; i++) {
		if (strcmp(arguments->options[i].name, name) == 0 && index-- == 0)
			return arguments->options[i].text;
	}
	return NULL;
}

const char *cli_get(const struct cli_arguments *arguments, const char *name)
{
	return cli_get_nth(arguments, name, 0);
}

int cli_get_number(const struct cli_arguments *arguments, const char *name, uint32_t min,
		   uint32_t max, uint32_t *number)
{
	const char *text = cli_get(arguments, name);

	if (!text || parse_number(text, min, max, number) == DPSINK_OK)
		return DPSINK_OK;
	error_prefix("--%s: ", name);
	return DPSINK_ERROR_INPUT;
}

int cli_get_time(const struct cli_arguments *arguments, const char *name, uint64_t max_us,
		 uint64_t *time_us)
{
	const char *text = cli_get(arguments, name);

	if (text && parse_time(text, max_us, time_us) < 0) {
		error_prefix("--%s: ", name);
		return DPSINK_ERROR_INPUT;
	}
	return text && !*time_us ? fail(DPSINK_ERROR_INPUT, "--%s must be above 0", name)
				 : DPSINK_OK;
}

bool cli_is_help(const char *word)
{
	return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Counts through all of a command's tables. NULL past the last option. */
static const struct cli_option *option_at(const struct cli_command *command, size_t index)
{
	for (size_t table = 0; table < CLI_OPTION_TABLES_MAX && command->options[table]; table++) {
		for (const struct cli_option *option = command->options[table]; option->name;
		     option++) {
			if (index-- == 0)
				return option;
		}
	}
	return NULL;
}

static void print_option(const struct cli_option *option)
{
	int column = printf("  --%s", option->name);

	if (option->value)
		column += printf(option->value_is_optional ? "[=%s]" : " %s", option->value);
	printf("%*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "");
	for (const char *letter = option->help; *letter; letter++) {
		putchar(*letter);
		if (*letter == '\n')
			printf("%*s", HELP_COLUMN, "");
	}
	putchar('\n');
}

static void print_paragraph(const char *heading, const char *text)
{
	if (text && *text)
		printf("\n%s%s%s", heading, text, text[strlen(text) - 1] == '\n' ? "" : "\n");
}

static void print_help(const struct cli_command *command)
{
	static const struct cli_option help = { .name = "help", .help = "Show this help" };
	const struct cli_option *option;

	printf("Usage: dpsink %s %s\n", command->name, command->usage);
	print_paragraph("", command->summary);
	print_paragraph("", command->details);
	if (command->print_details)
		command->print_details();
	printf("\nOptions:\n");
	for (size_t i = 0; (option = option_at(command, i)); i++)
		print_option(option);
	print_option(&help);
	print_paragraph("Examples:\n", command->examples);
}

static bool wants_help(char **words)
{
	for (; *words && strcmp(*words, "--") != 0; words++) {
		if (cli_is_help(*words))
			return true;
	}
	return false;
}

static const struct cli_option *find_option(const struct cli_command *command, const char *word)
{
	const char *bare = word + strspn(word, "-");
	const struct cli_option *option;
	char name[OPTION_NAME_MAX] = "";
	struct suggestion suggestion = { .given = name };

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(bare, "="), bare);
	for (size_t i = 0; (option = option_at(command, i)); i++) {
		if (bare == word + 2 && strcmp(name, option->name) == 0)
			return option;
		suggestion_offer(&suggestion, option->name);
	}

	int length = (int)strcspn(word, "=");

	if (suggestion_is_close(&suggestion))
		error_set("unknown option \"%.*s\"; did you mean \"--%s\"?", length, word,
			  suggestion.nearest);
	else
		error_set("unknown option \"%.*s\"; \"dpsink %s --help\" lists them", length, word,
			  command->name);
	return NULL;
}

/* Returns how many words the option took, or an error. */
static int take_option(const struct cli_command *command, char **words,
		       struct cli_arguments *arguments)
{
	const struct cli_option *option = find_option(command, words[0]);
	const char *equals = strchr(words[0], '=');
	const char *text = equals ? equals + 1 : "";
	int taken = 1;

	if (!option)
		return DPSINK_ERROR_INPUT;
	if (!option->repeatable && cli_get(arguments, option->name))
		return fail(DPSINK_ERROR_INPUT, "--%s is given twice; give it once", option->name);
	if (!option->value && equals)
		return fail(DPSINK_ERROR_INPUT, "--%s takes no value", option->name);

	bool needs_value = option->value && (equals || !option->value_is_optional);

	if (needs_value && !equals && words[1] && strncmp(words[1], "--", 2) != 0)
		text = words[taken++];
	if (needs_value && !*text)
		return fail(DPSINK_ERROR_INPUT, "--%s needs a value: --%s=%s", option->name,
			    option->name, option->value);
	arguments->options[arguments->option_count++] = (struct cli_value){ option->name, text };
	return taken;
}

static int take_operand(const struct cli_command *command, char *word,
			struct cli_arguments *arguments)
{
	if (arguments->operand_count == command->operands_max)
		return fail(DPSINK_ERROR_INPUT, "unexpected argument \"%s\"; usage: dpsink %s %s",
			    word, command->name, command->usage);
	arguments->operands[arguments->operand_count++] = word;
	return 1;
}

static int parse(const struct cli_command *command, char **words, struct cli_arguments *arguments)
{
	bool options_ended = false;

	while (*words) {
		int taken = 1;

		if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0') {
			taken = take_operand(command, *words, arguments);
		} else if (strcmp(*words, "--") != 0) {
			taken = take_option(command, words, arguments);
		} else if (command->takes_program) {
			arguments->program = words[1] ? words + 1 : NULL;
			break;
		} else {
			options_ended = true;
		}
		if (taken < 0)
			return taken;
		words += taken;
	}
	return DPSINK_OK;
}

static void warn(const char *message)
{
	quote_lines(stderr, "dpsink: warning: ", message, strlen(message));
}

enum exit_status cli_run(const struct cli_command *command, int argc, char **argv)
{
	if (wants_help(argv)) {
		print_help(command);
		return EXIT_OK;
	}

	struct cli_value *options = calloc((size_t)argc + 1, sizeof(*options));
	char **operands = calloc((size_t)argc + 1, sizeof(*operands));
	struct cli_arguments arguments = { .options = options, .operands = operands };
	int result = options && operands ? parse(command, argv, &arguments) : fail_memory();

	file_set_policy(cli_get(&arguments, "confine") != NULL, warn);

	enum exit_status status = result < 0 ? cli_report(EXIT_USAGE) : command->run(&arguments);

	if (result < 0 && command->on_bad_usage)
		command->on_bad_usage(argv);
	free(options);
	free(operands);
	return status;
}
