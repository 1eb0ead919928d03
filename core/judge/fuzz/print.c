/* A plan as the lines of a scenario. */
#include "core/emulator/profile/fault_text.h"
#include "core/emulator/profile/kinds.h"
#include "core/emulator/profile/panel.h"
#include "core/emulator/profile/ports.h"
#include "core/judge/fuzz/plan.h"
#include "core/model/describe.h"
#include "core/model/describe_edp.h"

typedef void step_printer(const struct sink_command *step, FILE *stream);

static void print_irq(const struct sink_command *step, FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	fprintf(stream, "width = \"%s\"", format_duration(step->irq_width_us, text));
}

static void print_hpd(const struct sink_command *step, FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	fputs("pulses = \"", stream);
	for (size_t i = 0; i < step->hpd.count; i++)
		fprintf(stream, "%s%s", i ? "," : "", format_duration(step->hpd.times_us[i], text));
	fputc('"', stream);
	if (step->hpd.repeat > 1)
		fprintf(stream, ", [\"repeat\"] = %u", step->hpd.repeat);
}

static void print_poke(const struct sink_command *step, FILE *stream)
{
	fprintf(stream, "address = 0x%05x, data = \"", step->bytes.at);
	for (size_t i = 0; i < step->bytes.size; i++)
		fprintf(stream, "%s%02x", i ? " " : "", step->bytes.data[i]);
	fputc('"', stream);
}

static void print_drop(const struct sink_command *step, FILE *stream)
{
	const struct command_drop_link *drop = &step->drop_link;
	const char *loss = drop->symbols ? "symbols" : "alignment";
	char text[VALUE_TEXT_MAX];

	fprintf(stream, "lanes = \"%s\", lose = \"%s\"",
		format_lanes(drop->clock | drop->symbols | drop->alignment, text),
		drop->clock ? "clock" : loss);
	if (!drop->irq)
		fputs(", irq = false", stream);
	if (drop->duration_us)
		fprintf(stream, ", [\"for\"] = \"%s\"", format_duration(drop->duration_us, text));
}

static void print_psr_error(const struct sink_command *step, FILE *stream)
{
	fprintf(stream, "error = \"%s\"%s", psr_error_name(step->psr_error.error),
		step->psr_error.irq ? "" : ", irq = false");
}

/* An MST path has a hex digit for each hop. */
static void print_port(const struct sink_command *step, FILE *stream)
{
	char text[VALUE_TEXT_MAX];

	fprintf(stream, "port = \"%s\"", step->port ? format_port(step->port, text) : "0");
}

static void print_fault(const struct sink_command *step, FILE *stream)
{
	fault_rule_print_lua(&step->fault, stream);
}

static void print_setting(const struct sink_command *step, FILE *stream)
{
	sink_setting_print_lua(step->bytes.at, step->bytes.data, stream);
}

/* clang-format off */
static const struct {
	const char *name;
	step_printer *print_parameters;
} commands[COMMAND_COUNT] = {
	[COMMAND_PLUG]      = { "plug",      NULL },
	[COMMAND_UNPLUG]    = { "unplug",    NULL },
	[COMMAND_IRQ]       = { "irq",       print_irq },
	[COMMAND_HPD]       = { "hpd",       print_hpd },
	[COMMAND_POKE]      = { "poke",      print_poke },
	[COMMAND_DROP_LINK] = { "drop_link", print_drop },
	[COMMAND_PSR_ERROR] = { "psr_error", print_psr_error },
	[COMMAND_PLUG_PORT] = { "plug",      print_port },
	[COMMAND_UNPLUG_PORT] = { "unplug",  print_port },
	[COMMAND_FAULT]     = { "fault",     print_fault },
	[COMMAND_SETTINGS]  = { "set",       print_setting },
};
/* clang-format on */

static void print_steps(const struct planned_action *action, bool on_trigger, FILE *stream)
{
	for (size_t i = 0; i < action->step_count; i++) {
		const struct sink_command *step = &action->steps[i];

		if (step_waits_for_trigger(action, step) != on_trigger)
			continue;
		fprintf(stream, "%ssink.%s", on_trigger ? "  " : "", commands[step->type].name);
		if (!commands[step->type].print_parameters) {
			fputs("()\n", stream);
			continue;
		}
		fputs(" { ", stream);
		commands[step->type].print_parameters(step, stream);
		fputs(" }\n", stream);
	}
}

static void print_edid(const struct edid_draft *edid, const char *indent, FILE *stream)
{
	if (edid->size == 0) {
		fprintf(stream, "%ssink.set { [\"edid.source\"] = \"none\" }\n", indent);
		return;
	}
	fprintf(stream, "%ssink.edid { hex = ", indent);
	bytes_print_lua(edid->bytes, edid->size, indent, stream);
	fputs(" }\n", stream);
}

static void print_comment(const struct planned_action *action, FILE *stream)
{
	fprintf(stream, "-- %s%s%s.\n", action->what, action->how ? ": " : "",
		action->how ? action->how : "");
}

static void print_handler(const struct plan *plan, const struct planned_action *action,
			  FILE *stream)
{
	const struct event_filter *filter = action->trigger.filter;

	fprintf(stream, "on(\"%s\", ",
		filter->name ? filter->name : milestone_name(filter->milestone));
	if (filter->address != ANY_ADDRESS)
		fprintf(stream, "{ address = 0x%05x }, ", filter->address);
	fprintf(stream, "turns(%u, %u, function()\n", action->trigger.first, action->trigger.last);
	if (action->edits_edid)
		print_edid(&plan->later_edid, "  ", stream);
	print_steps(action, true, stream);
	fputs("end))\n", stream);
}

static bool edits_first_edid(const struct planned_action *action)
{
	return action->edits_edid && !action->trigger.filter;
}

void plan_print(const struct plan *plan, FILE *stream)
{
	static const char turns[] =
		"\n-- A handler that acts from one occurrence of its event to another.\n"
		"local function turns(first, last, act)\n"
		"  local seen = 0\n"
		"  return function()\n"
		"    seen = seen + 1\n"
		"    if seen >= first and seen <= last then act() end\n"
		"  end\n"
		"end\n";
	const struct planned_action *end = plan->actions + plan->action_count;
	const struct planned_action *action = plan->actions;

	while (action < end && !action->trigger.filter)
		action++;
	if (action < end)
		fputs(turns, stream);
	if (plan->first_edid.is_used) {
		fputc('\n', stream);
		for (action = plan->actions; action < end; action++) {
			if (edits_first_edid(action))
				print_comment(action, stream);
		}
		print_edid(&plan->first_edid, "", stream);
	}
	for (action = plan->actions; action < end; action++) {
		if (edits_first_edid(action) && action->step_count == 0)
			continue;
		fputc('\n', stream);
		print_comment(action, stream);
		print_steps(action, false, stream);
		if (action->trigger.filter)
			print_handler(plan, action, stream);
	}
}
