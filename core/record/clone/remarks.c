#include "core/base/text.h"
#include "core/record/clone/model.h"

#include <stdarg.h>
#include <stdlib.h>

void remarks_add(struct remarks *remarks, const char *format, ...)
{
	char **lines = reallocarray(remarks->lines, remarks->count + 1, sizeof(*lines));
	char *line = NULL;
	va_list arguments;

	if (lines)
		remarks->lines = lines;
	va_start(arguments, format);
	remarks->out_of_memory |= !lines || vasprintf(&line, format, arguments) < 0;
	va_end(arguments);
	if (remarks->out_of_memory)
		return;
	if (!text_is_printable(line))
		for (char *at = line; *at; at++)
			if (*at < ' ' || *at > '~')
				*at = '?';
	remarks->lines[remarks->count++] = line;
}

void remarks_free(struct remarks *remarks)
{
	for (size_t i = 0; i < remarks->count; i++)
		free(remarks->lines[i]);
	free(remarks->lines);
}
