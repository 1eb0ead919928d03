#include "core/base/parameters.h"

#include "core/base/error.h"
#include "core/base/suggest.h"
#include "core/base/text.h"

#include <string.h>

static int refuse_unknown(const struct parameter_info *table, const char *key)
{
	struct suggestion suggestion = { .given = key };
	char keys[ERROR_MESSAGE_MAX / 4] = "";

	for (const struct parameter_info *info = table; info->key; info++) {
		size_t length = strlen(keys);

		suggestion_offer(&suggestion, info->key);
		(void)snprintf(keys + length, sizeof(keys) - length, "%s%s", length ? ", " : "",
			       info->key);
	}
	if (suggestion_is_close(&suggestion))
		return fail(DPSINK_ERROR_INPUT, "unknown parameter \"%.80s\"; did you mean \"%s\"?",
			    key, suggestion.nearest);
	return fail(DPSINK_ERROR_INPUT, "unknown parameter \"%.80s\"; it takes %s", key,
		    *keys ? keys : "none");
}

int parameter_place(const struct parameter_info *table, const char **values, const char *key,
		    const char *value)
{
	for (size_t i = 0; table[i].key; i++) {
		if (strcmp(table[i].key, key) != 0)
			continue;
		if (values[i])
			return fail(DPSINK_ERROR_INPUT, "%s= is given twice; keep one of them",
				    key);
		values[i] = value;
		return DPSINK_OK;
	}
	return refuse_unknown(table, key);
}

int parameter_blame(int result, const char *key)
{
	if (result < 0)
		error_prefix("%.80s: ", key);
	return result;
}

int parameter_next_word(char **line, char **word)
{
	char *from = *line + strspn(*line, TEXT_BLANKS);
	char *to = from;
	char quote = '\0';

	*word = *from ? from : NULL;
	for (; *from && (quote || !strchr(TEXT_BLANKS, *from)); from++) {
		if (*from == quote)
			quote = '\0';
		else if (!quote && (*from == '"' || *from == '\''))
			quote = *from;
		else if (quote == '"' && *from == '\\' && (from[1] == '"' || from[1] == '\\'))
			*to++ = *++from;
		else
			*to++ = *from;
	}
	*line = *from ? from + 1 : from;
	*to = '\0';
	return quote ? fail(DPSINK_ERROR_INPUT, "the closing %c is missing", quote) : DPSINK_OK;
}

int parameter_next(char **line, char **key, char **value)
{
	int result = parameter_next_word(line, key);

	if (result < 0 || !*key)
		return result;

	char *equals = strchr(*key, '=');

	if (!equals)
		return fail(DPSINK_ERROR_INPUT,
			    "\"%.80s\" is not KEY=VALUE; a value with spaces needs quotes", *key);
	*equals = '\0';
	*value = equals + 1;
	return DPSINK_OK;
}

void parameter_print(const char *key, const char *value, FILE *stream)
{
	if (!strpbrk(value, TEXT_BLANKS "\"'\\")) {
		fprintf(stream, "%s=%s", key, value);
		return;
	}
	fprintf(stream, "%s=\"", key);
	for (; *value; value++) {
		if (*value == '"' || *value == '\\')
			fputc('\\', stream);
		fputc(*value, stream);
	}
	fputc('"', stream);
}
