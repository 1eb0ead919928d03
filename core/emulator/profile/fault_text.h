/* Fault rules as people write them: `on=native-read do=defer count=3`. */
#ifndef CORE_EMULATOR_PROFILE_FAULT_TEXT_H
#define CORE_EMULATOR_PROFILE_FAULT_TEXT_H

#include "core/base/parameters.h"
#include "core/model/fault.h"

#define FAULT_PARAMETER_COUNT 13U

/*
 * A result, with its reason as the error message: the rule is whole, but a part of it does nothing.
 * A command refuses it. A profile or a scenario only warns, since stored ones must go on loading.
 */
#define FAULT_RULE_IS_IDLE 1

extern const struct parameter_info fault_parameters[FAULT_PARAMETER_COUNT + 1];

/* The values lie as parameter_place() leaves them. A failure may spoil the rule. */
int fault_rule_read(const char *const values[FAULT_PARAMETER_COUNT], struct fault_rule *rule);

/* The same from one line of parameters. */
int fault_rule_parse(const char *text, struct fault_rule *rule);

/* Writes what fault_rule_parse() reads, leaving the defaults out. */
void fault_rule_print(const struct fault_rule *rule, FILE *stream);

/* The same as the members of a Lua table. */
void fault_rule_print_lua(const struct fault_rule *rule, FILE *stream);

#endif
