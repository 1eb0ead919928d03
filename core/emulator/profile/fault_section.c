/* A profile's [fault] section: named rules, in the order in which they were first set. */
#include "core/base/array.h"
#include "core/base/error.h"
#include "core/emulator/profile/fault_text.h"
#include "core/emulator/profile/model.h"
#include "core/emulator/profile/settings.h"

#include <string.h>
#include <strings.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"

int fault_section_set(struct dpsink_panel *panel, const struct assignment *assignment)
{
	const char *name = assignment->key + strlen(SETTING_FAULT_PREFIX);
	size_t length = strlen(name);
	struct named_fault *end = panel->faults + panel->fault_count;
	struct named_fault *fault = panel->faults;

	if (length == 0 || length > FAULT_NAME_MAX || name[strspn(name, NAME_CHARACTERS)])
		return fail(DPSINK_ERROR_INPUT, "a rule's name has 1 to %u letters, digits, - or _",
			    FAULT_NAME_MAX);
	while (fault < end && strcasecmp(fault->name, name) != 0)
		fault++;
	if (strcasecmp(assignment->value, "none") == 0) {
		if (fault < end) {
			memmove(fault, fault + 1, (size_t)(end - fault - 1) * sizeof(*fault));
			panel->fault_count--;
		}
		return DPSINK_OK;
	}
	if (fault == panel->faults + FAULTS_MAX)
		return fail(DPSINK_ERROR_LIMIT, "a panel holds at most %u fault rules", FAULTS_MAX);
	if (fault == end)
		panel->fault_count++;
	memcpy(fault->name, name, length + 1);

	int result = fault_rule_parse(assignment->value, &fault->rule);

	if (result == FAULT_RULE_IS_IDLE &&
	    panel->text_warning_count < ARRAY_SIZE(panel->text_warnings))
		snprintf(panel->text_warnings[panel->text_warning_count++], PANEL_WARNING_SIZE,
			 "fault.%s: %.150s", fault->name, dpsink_error_message());
	return result < 0 ? result : DPSINK_OK;
}

void fault_section_print(const struct dpsink_panel *panel, FILE *stream)
{
	if (panel->fault_count > 0)
		fputs("\n[fault]\n", stream);
	for (size_t i = 0; i < panel->fault_count; i++) {
		fprintf(stream, "%s = ", panel->faults[i].name);
		fault_rule_print(&panel->faults[i].rule, stream);
		fputc('\n', stream);
	}
}
