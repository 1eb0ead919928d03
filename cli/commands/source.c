/* dpsink source */
#include "cli/commands/command.h"
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/base/parse.h"
#include "core/record/trace/log.h"
#include "core/source/reference/narrate.h"

#include <string.h>

#define DEFAULT_WAIT_US 10000000U
#define WAIT_MAX_US 3600000000U
#define DPCD_SIZE (DPCD_ADDRESS_MAX + 1)
#define ACTION_NAMES "bringup, follow, edid, read and write"

struct job {
	uint32_t wait_us;
	struct source_limits limits;
	bool lights_backlight;
	uint32_t address;
	size_t size;
	uint8_t *data; /* Room for the whole DPCD */
};

static int check_range(const struct job *job)
{
	if (job->size > DPCD_SIZE - job->address)
		return fail(DPSINK_ERROR_INPUT, "%zu bytes at %05Xh go past the DPCD's end, FFFFFh",
			    job->size, job->address);
	return DPSINK_OK;
}

static int parse_read(char **operands, size_t count, struct job *job)
{
	uint32_t length;

	(void)count;
	if (parse_address(operands[0], &job->address) < 0)
		return DPSINK_ERROR_INPUT;
	if (parse_number(operands[1], 1, DPCD_SIZE, &length) < 0) {
		error_prefix("LENGTH: ");
		return DPSINK_ERROR_INPUT;
	}
	job->size = length;
	return check_range(job);
}

static int parse_write(char **operands, size_t count, struct job *job)
{
	if (parse_address(operands[0], &job->address) < 0)
		return DPSINK_ERROR_INPUT;
	for (size_t i = 1; i < count; i++) {
		size_t size;

		if (parse_hex_bytes(operands[i], &job->data[job->size], DPCD_SIZE - job->size,
				    &size) < 0)
			return DPSINK_ERROR_INPUT;
		job->size += size;
	}
	return job->size ? check_range(job)
			 : fail(DPSINK_ERROR_INPUT, "there are no bytes to write");
}

static int bring_up(struct source *source, const struct job *job)
{
	int result = source_bring_up(source, job->wait_us);

	if (result == DPSINK_OK && job->lights_backlight)
		result = source_light_backlight(source);
	if (result == DPSINK_OK)
		source_print_picture(stdout, source);
	return result;
}

static int follow(struct source *source, const struct job *job)
{
	int result = source_follow(source, DPSINK_FOREVER);

	(void)job;
	return result == DPSINK_ERROR_CLOSED ? DPSINK_OK : result;
}

static int print_edid(struct source *source, const struct job *job)
{
	int result = source_read_edid(source);

	(void)job;
	source_print_bytes(stdout, source->edid, source->edid_size);
	return result;
}

static int read_dpcd(struct source *source, const struct job *job)
{
	int result = source_read(source, job->address, job->data, job->size);

	if (result == DPSINK_OK)
		source_print_bytes(stdout, job->data, job->size);
	return result;
}

static int write_dpcd(struct source *source, const struct job *job)
{
	return source_write(source, job->address, job->data, job->size);
}

static const struct action {
	const char *name;
	const char *takes;
	size_t operands_min, operands_max;
	unsigned reports;
	int (*parse)(char **operands, size_t count, struct job *job);
	int (*run)(struct source *source, const struct job *job);
} actions[] = {
	{ "bringup", "no operands", 0, 0, SOURCE_REPORTS, NULL, bring_up },
	{ "follow", "no operands", 0, 0, SOURCE_REPORTS, NULL, follow },
	{ "edid", "no operands", 0, 0, 0, NULL, print_edid },
	{ "read", "ADDRESS LENGTH, such as 0x202 6", 2, 2, 0, parse_read, read_dpcd },
	{ "write", "ADDRESS BYTES..., such as 0x600 02", 2, SIZE_MAX, 0, parse_write, write_dpcd },
};

static const struct action *find_action(const struct cli_arguments *arguments)
{
	if (arguments->operand_count == 0) {
		error_set("source needs an action; they are " ACTION_NAMES);
		return NULL;
	}
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++) {
		if (strcmp(arguments->operands[0], actions[i].name) == 0)
			return &actions[i];
	}
	error_set("unknown action \"%s\"; they are " ACTION_NAMES, arguments->operands[0]);
	return NULL;
}

static int parse_limits(const struct cli_arguments *arguments, const struct action *action,
			struct source_limits *limits)
{
	const char *rate = cli_get(arguments, "max-rate");

	if (rate && parse_rate(rate, &limits->rate_mbps) < 0) {
		error_prefix("--max-rate: ");
		return DPSINK_ERROR_INPUT;
	}
	if (rate && limits->rate_mbps < LINK_RATE_RBR * LINK_RATE_UNIT_MBPS)
		return fail(DPSINK_ERROR_INPUT, "--max-rate is rbr at the least");
	if (cli_get_number(arguments, "max-lanes", 1, LANES_MAX, &limits->lane_count) < 0)
		return DPSINK_ERROR_INPUT;
	if (limits->lane_count == 3)
		return fail(DPSINK_ERROR_INPUT, "--max-lanes is 1, 2 or 4");
	if ((rate || limits->lane_count) && !action->reports)
		return fail(DPSINK_ERROR_INPUT, "source %s trains no link; leave --%s out",
			    action->name, rate ? "max-rate" : "max-lanes");
	return DPSINK_OK;
}

static int parse_job(const struct cli_arguments *arguments, const struct action *action,
		     struct job *job)
{
	const char *wait = cli_get(arguments, "wait");
	size_t count = arguments->operand_count - 1;
	uint64_t wait_us = DEFAULT_WAIT_US;

	if (count < action->operands_min || count > action->operands_max)
		return fail(DPSINK_ERROR_INPUT, "source %s takes %s", action->name, action->takes);
	if (wait && action->run == follow)
		return fail(DPSINK_ERROR_INPUT, "source follow waits for ever; leave --wait out");
	if (wait && parse_time(wait, WAIT_MAX_US, &wait_us) < 0) {
		error_prefix("--wait: ");
		return DPSINK_ERROR_INPUT;
	}
	job->wait_us = (uint32_t)wait_us;
	job->lights_backlight = cli_get(arguments, "backlight") != NULL;
	if (job->lights_backlight && action->run != bring_up)
		return fail(DPSINK_ERROR_INPUT, "only source bringup takes --backlight");
	if (parse_limits(arguments, action, &job->limits) < 0)
		return DPSINK_ERROR_INPUT;
	return action->parse ? action->parse(&arguments->operands[1], count, job) : DPSINK_OK;
}

static enum exit_status run(const struct cli_arguments *arguments)
{
	static uint8_t data[DPCD_SIZE];
	static char line[BUFSIZ];
	const struct action *action = find_action(arguments);
	struct job job = { .data = data };

	if (!action || parse_job(arguments, action, &job) < 0)
		return cli_report(EXIT_USAGE);

	struct dpsink_client *client = dpsink_client_connect(cli_get(arguments, "connect"),
							     action->reports, SOURCE_TIMEOUT_US);

	if (!client)
		return cli_report(EXIT_USAGE);

	struct source_narrator narrator = { .stream = stderr, .colour = log_wants_colour(stderr) };
	bool narrates = action->reports && !cli_get(arguments, "quiet");
	struct source source;

	/* Unbuffered, each piece of a line would wake the reader. */
	setvbuf(stderr, line, _IOLBF, sizeof(line));
	source_init(&source, client, narrates ? source_narrate : NULL, &narrator);
	source.limits = job.limits;

	/* An action that reports also powers the panel, and only then can HPD rise. */
	bool is_ready = action->reports || source_await_plug(&source, job.wait_us) == DPSINK_OK;
	enum exit_status status =
		is_ready && action->run(&source, &job) >= 0 ? EXIT_OK : cli_report(EXIT_FAILED);

	dpsink_client_close(client);
	return status;
}

static const struct cli_option options[] = {
	{ .name = "connect",
	  .value = "ADDRESS",
	  .help = "unix:PATH or tcp:[HOST:]PORT (default: $DPSINK_SOCKET, or run's)" },
	{ .name = "wait", .value = "TIME", .help = "How long to wait for HPD (default: 10s)" },
	{ "max-rate", "RATE", "Train no faster than this, such as hbr2" },
	{ "max-lanes", "N", "Train no more lanes than this" },
	{ "backlight", NULL, "With bringup: turn the backlight on before exiting" },
	{ .name = "quiet", .help = "Do not tell the steps on standard error" },
	{ 0 },
};

const struct cli_command cli_source_command = {
	.name = "source",
	.usage = "ACTION [OPTION...]",
	.summary = "Drive a running sink with the reference source",
	.details =
		"Actions:\n"
		"  bringup                 Power, train, and exit once VIDEO_ON is high\n"
		"  follow                  The same, but stay to serve hotplugs and IRQs\n"
		"  edid                    Print the EDID as hex\n"
		"  read ADDRESS LENGTH     Print DPCD bytes as hex\n"
		"  write ADDRESS BYTES...  Write hex bytes to the DPCD\n"
		"\n"
		"The link goes dark when its source exits, so use follow to keep a picture up.\n",
	.examples = "  dpsink source bringup\n"
		    "  dpsink source follow --connect tcp:7400\n"
		    "  dpsink source edid | edid-decode\n"
		    "  dpsink source read 0x202 6\n"
		    "  dpsink source write 00600h 02\n",
	.options = { options },
	.operands_max = SIZE_MAX,
	.run = run,
};
