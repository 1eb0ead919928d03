/* Prints the tables of settings and checks for generate.py: a row a line, with tabs between. */
#include "core/emulator/profile/settings.h"
#include "core/judge/checker/checker.h"

/* What a kind is called under "Values" in docs/settings.md, where its limits would not say it. */
static const char *name_of(const struct kind *kind)
{
	if (kind == &kind_bool)
		return "Flag";
	if (kind == &kind_time)
		return "Time";
	if (kind == &kind_lanes)
		return "Lanes";
	if (kind == &kind_hex_byte)
		return "Hex byte";
	if (kind->shape == &shape_rates)
		return "Rates";
	if (kind->shape == &shape_range)
		return "Range";
	if (kind->shape == &shape_lanes)
		return "Per lane";
	if (kind->shape == &shape_mask)
		return "List";
	if (kind->shape == &shape_pair)
		return "x,y";
	if (kind->shape == &shape_text)
		return "Text";
	return kind->choices || kind->max ? "" : "Number";
}

static void print_limits(const struct kind *kind)
{
	char low[VALUE_TEXT_MAX];
	char high[VALUE_TEXT_MAX];

	if (kind->shape == &shape_text)
		printf("up to %u bytes", kind->max);
	else if (kind->format)
		printf("`%s` to `%s`", kind->format(kind->min, low), kind->format(kind->max, high));
	else
		printf("%u to %u", kind->min, kind->max);
}

static void print_kind(const struct kind *kind)
{
	const char *name = name_of(kind);

	printf("%s%s", name, *name && (kind->choices || kind->max) ? ": " : "");
	for (const struct choice *choice = kind->choices; choice && choice->name; choice++)
		printf("%s`%s`", choice == kind->choices ? "" : ", ", choice->name);
	if (!kind->choices && kind->max)
		print_limits(kind);
	if (kind->unset)
		printf(", or `%s`", kind->unset);
}

int main(void)
{
	const struct setting *setting;
	const struct check *check;

	for (size_t i = 0; (setting = setting_at(i)); i++) {
		printf("setting\t%s\t%s\t", setting->key, setting->initial ? setting->initial : "");
		if (setting->kind)
			print_kind(setting->kind);
		printf("\t%s\n", setting->help);
	}
	for (size_t i = 0; (check = check_at(i)); i++)
		printf("check\t%s\t%s\t%s\t%s\t%s\n", check_family_title(check), check->id,
		       check->severity == SEVERITY_ERROR ? "error" : "warning", check->what,
		       check->mend);
	return 0;
}
