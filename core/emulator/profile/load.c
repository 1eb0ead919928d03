/* From a name or a path to a panel: the built-in profiles, files, and their chains of bases. */
#include "core/base/embedded.h"
#include "core/base/error.h"
#include "core/base/file.h"
#include "core/base/suggest.h"
#include "core/base/text.h"
#include "core/emulator/profile/ini.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/ports.h"
#include "core/emulator/profile/settings.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define PROFILE_SIZE_MAX MIB
#define CHAIN_MAX 16U

extern const struct embedded_file builtin_panels[];

struct profile {
	char *path; /* NULL for a built-in one */
	const char *label;
	struct stat identity;
	struct ini_entries entries;
};

/* Each profile is the base of the one before it. */
struct chain {
	struct profile profiles[CHAIN_MAX];
	size_t count;
};

const char *dpsink_panel_builtin(size_t index)
{
	const struct embedded_file *file = embedded_at(builtin_panels, index);

	return file ? file->name : NULL;
}

const char *panel_builtin_profile(const char *name)
{
	const struct embedded_file *file = embedded_find(builtin_panels, name);

	return file ? (const char *)file->bytes : NULL;
}

static int refuse_unknown_panel(const char *name)
{
	struct suggestion suggestion = { .given = name };

	for (const struct embedded_file *file = builtin_panels; file->name; file++)
		suggestion_offer(&suggestion, file->name);
	if (suggestion_is_close(&suggestion))
		return fail(DPSINK_ERROR_INPUT,
			    "no built-in panel or file is named \"%s\"; did you mean \"%s\"?", name,
			    suggestion.nearest);
	return fail(DPSINK_ERROR_INPUT,
		    "no built-in panel or file is named \"%s\"; `dpsink panels` lists the panels",
		    name);
}

static int read_profile_file(struct profile *profile, const char *name, const char *beside)
{
	profile->path = file_path_beside(beside, name);
	if (!profile->path)
		return DPSINK_ERROR_SYSTEM;
	profile->label = file_label(profile->path);
	if (stat(profile->path, &profile->identity) < 0 && errno == ENOENT &&
	    !strpbrk(name, "./") && strcmp(name, "-") != 0)
		return refuse_unknown_panel(name);

	char *text = file_read_text(profile->path, PROFILE_SIZE_MAX);
	int result = text ? ini_read(text, profile->label, &profile->entries) : DPSINK_ERROR_INPUT;

	free(text);
	if (result == DPSINK_OK && profile->entries.count == 0)
		return fail(
			DPSINK_ERROR_INPUT,
			"%s: holds no settings; `dpsink panels %s` prints a profile to start from",
			profile->label, PANEL_DEFAULT);
	return result;
}

static int read_profile(struct profile *profile, const char *name, const char *beside)
{
	const struct embedded_file *file = embedded_find(builtin_panels, name);

	if (!file)
		return read_profile_file(profile, name, beside);
	profile->label = file->name;
	return ini_read((const char *)file->bytes, profile->label, &profile->entries);
}

static const struct ini_entry *find_entry(const struct profile *profile, const char *key)
{
	for (size_t i = 0; i < profile->entries.count; i++)
		if (strcasecmp(profile->entries.items[i].key, key) == 0)
			return &profile->entries.items[i];
	return NULL;
}

static bool names_file(const char *key)
{
	return strcasecmp(key, SETTING_BASE) == 0 || strcasecmp(key, "edid.file") == 0 ||
	       setting_port_depth(key) > 0;
}

static int place(int result, const struct profile *profile, const struct ini_entry *entry)
{
	if (result < 0)
		error_prefix("%s:%zu: ", profile->label, entry->line);
	if (result < 0 && entry->comment_mark && names_file(entry->key))
		error_set("%s; \"%c\" began a comment, so quote a name that holds it",
			  dpsink_error_message(), entry->comment_mark);
	return result;
}

/* In free text, what was taken for a comment may have been meant as part of the value. */
static void warn_if_cut(struct dpsink_panel *panel, const struct profile *profile,
			const struct ini_entry *entry)
{
	const struct setting *setting;

	if (!entry->comment_mark || entry->comment_is_plain ||
	    panel->text_warning_count == ARRAY_SIZE(panel->text_warnings))
		return;
	for (size_t i = 0; (setting = setting_at(i)); i++) {
		if (setting->kind && setting->kind->shape == &shape_text &&
		    strcasecmp(setting->key, entry->key) == 0)
			snprintf(
				panel->text_warnings[panel->text_warning_count++],
				PANEL_WARNING_SIZE,
				"%.80s:%zu: %s ends at \"%c\", which begins a comment; put the value in double quotes",
				profile->label, entry->line, setting->key, entry->comment_mark);
	}
}

static int apply_entry(struct dpsink_panel *panel, const struct profile *profile,
		       const struct ini_entry *entry)
{
	struct assignment assignment = { entry->key, entry->value, profile->path };

	warn_if_cut(panel, profile, entry);
	return place(settings_apply(panel, &assignment), profile, entry);
}

static int check_for_cycle(const struct chain *chain)
{
	const struct profile *last = &chain->profiles[chain->count - 1];

	for (const struct profile *other = chain->profiles; other < last; other++)
		if (last->path && other->path && other->identity.st_dev == last->identity.st_dev &&
		    other->identity.st_ino == last->identity.st_ino)
			return fail(DPSINK_ERROR_INPUT,
				    "the bases form a cycle: %s is based on itself", other->label);
	return DPSINK_OK;
}

static int add_base(struct chain *chain, const char *name, const char *beside)
{
	if (chain->count == CHAIN_MAX)
		return fail(DPSINK_ERROR_LIMIT, "more than %u profiles are based on each other",
			    CHAIN_MAX);

	int result = read_profile(&chain->profiles[chain->count++], name, beside);

	return result < 0 ? result : check_for_cycle(chain);
}

static int read_chain(struct dpsink_panel *panel, struct chain *chain, const char *name)
{
	int result = add_base(chain, name, NULL);

	for (size_t i = 0; i < chain->count && result == DPSINK_OK; i++) {
		const struct profile *profile = &chain->profiles[i];
		const struct ini_entry *format = find_entry(profile, SETTING_FORMAT);
		const struct ini_entry *base = find_entry(profile, SETTING_BASE);

		/* A newer format explains any other fault, so it is looked at first. */
		if (format)
			result = apply_entry(panel, profile, format);
		if (base && result == DPSINK_OK)
			result = place(add_base(chain, base->value, profile->path), profile, base);
	}
	return result;
}

/* A profile does not pass for its base: until it names itself, it has its file's name. */
static void name_after_file(struct dpsink_panel *panel, const struct profile *profile)
{
	const char *slash = strrchr(profile->label, '/');
	const char *file = slash ? slash + 1 : profile->label;
	const char *dot = strrchr(file, '.');
	char *name = panel->values.name;

	snprintf(name, sizeof(panel->values.name), "%.*s",
		 (int)(dot && dot > file ? (size_t)(dot - file) : strlen(file)), file);
	if (!text_is_printable(name))
		snprintf(name, sizeof(panel->values.name), "custom");
	panel->values.description[0] = '\0';
}

static int check_for_clash(const struct profile *profile, const struct ini_entry *entry)
{
	const struct ini_entry *first = find_entry(profile, entry->key);
	const struct ini_entry *hex =
		strcasecmp(entry->key, "edid.file") == 0 ? find_entry(profile, "edid.hex") : NULL;

	if (first && first != entry)
		return fail(DPSINK_ERROR_INPUT, "%s is already set on line %zu; keep one of them",
			    entry->key, first->line);
	if (hex)
		return fail(DPSINK_ERROR_INPUT,
			    "edid.hex on line %zu gives the EDID too; keep one of them", hex->line);
	return DPSINK_OK;
}

/* A port's panel brings its own ports, so the settings of those come in a later round. */
static int apply_at_depth(struct dpsink_panel *panel, const struct profile *profile, unsigned depth)
{
	int result = DPSINK_OK;

	for (size_t i = 0; i < profile->entries.count && result == DPSINK_OK; i++) {
		const struct ini_entry *entry = &profile->entries.items[i];

		if (setting_port_depth(entry->key) != depth)
			continue;
		result = place(check_for_clash(profile, entry), profile, entry);
		if (result == DPSINK_OK && strcasecmp(entry->key, SETTING_BASE) != 0)
			result = apply_entry(panel, profile, entry);
	}
	return result;
}

static int apply_profile(struct dpsink_panel *panel, const struct profile *profile)
{
	const struct ini_entry *source = find_entry(profile, "edid.source");
	int result = DPSINK_OK;

	name_after_file(panel, profile);
	for (unsigned depth = 0; depth <= PORT_DEPTH_MAX && result == DPSINK_OK; depth++)
		result = apply_at_depth(panel, profile, depth);
	/* Giving an EDID resets its source, but the order of a profile's lines must not matter. */
	return source && result == DPSINK_OK ? apply_entry(panel, profile, source) : result;
}

int panel_start_from(struct dpsink_panel *panel, const char *name_or_path)
{
	struct chain chain = { 0 };
	int result = settings_reset(panel);

	if (result == DPSINK_OK)
		result = read_chain(panel, &chain, name_or_path);
	for (size_t i = chain.count; i-- > 0;) {
		if (result == DPSINK_OK)
			result = apply_profile(panel, &chain.profiles[i]);
		ini_entries_free(&chain.profiles[i].entries);
		free(chain.profiles[i].path);
	}
	return result;
}
