/* The HTML page: its code, then one line of JSON for each record that page/model.js reads. */
#include "core/base/array.h"
#include "core/base/embedded.h"
#include "core/record/trace/format.h"
#include "core/record/trace/json.h"
#include "core/record/trace/narrator.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define PAGE_VERSION 1
#define SHARED_TEXTS 4096U
#define TEXT_MAX (DESCRIPTION_SUMMARY_MAX + DESCRIPTION_DETAILS_MAX + 32U)

extern const struct embedded_file page_files[];

struct shared_text {
	char *text;
	uint64_t number;
};

struct page {
	FILE *file;
	struct narrator narrator;
	uint64_t text_count;
	/* By hash. A collision only writes a text again, so memory stays bounded. */
	struct shared_text texts[SHARED_TEXTS];
};

static const char *page_file(const char *name)
{
	return (const char *)embedded_find(page_files, name)->bytes;
}

/* Modules in one file cannot import each other, so they share a scope instead. */
static void write_module(FILE *file, const char *line)
{
	static const char import[] = "import ";

	while (*line) {
		size_t length = strcspn(line, "\n");

		length += line[length] != '\0';
		if (strncmp(line, import, strlen(import)) != 0)
			fwrite(line, 1, length, file);
		line += length;
	}
}

/* With no "<" in the data, no text can end its element or open a comment. */
static void write_text(FILE *file, const char *text)
{
	json_t *string = text_to_json(text);
	char *json = json_dumps(string, JSON_ENCODE_ANY);

	for (const char *at = json ? json : "\"\""; *at; at++) {
		if (*at == '<')
			fputs("\\u003c", file);
		else
			fputc(*at, file);
	}
	fputc('\n', file);
	free(json);
	json_decref(string);
}

static void *page_open(FILE *file, const char *title)
{
	static const char *const modules[] = { "model", "tracks", "timeline", "list", "main" };
	struct page *page = calloc(1, sizeof(*page));

	if (!page)
		return NULL;
	page->file = file;
	fprintf(file, "%s<style>\n%s</style>\n%s<script type=\"module\">\n", page_file("head"),
		page_file("style"), page_file("body"));
	for (size_t i = 0; i < ARRAY_SIZE(modules); i++)
		write_module(file, page_file(modules[i]));
	fprintf(file, "</script>\n<script id=\"data\" type=\"text/plain\" data-version=\"%d\">\n",
		PAGE_VERSION);
	write_text(file, title);
	page->text_count = 1;
	return page;
}

/* Returns the text's number, after writing it if need be. */
static uint64_t share_text(struct page *page, const char *text)
{
	uint32_t hash = 2166136261U; /* FNV-1a */

	for (const char *at = text; *at; at++)
		hash = (hash ^ (uint8_t)*at) * 16777619U;

	struct shared_text *slot = &page->texts[hash % SHARED_TEXTS];

	if (!slot->text || strcmp(slot->text, text) != 0) {
		free(slot->text);
		*slot = (struct shared_text){ strdup(text), page->text_count++ };
		write_text(page->file, text);
	}
	return slot->number;
}

static uint64_t share_description(struct page *page, const struct dpsink_event *event,
				  const struct description *told)
{
	struct description alone;
	const char *details = told->details.text;
	char text[TEXT_MAX];

	/* The narrator spares a log the details of a repeat, but a page shows them on demand. */
	if (event->type == DPSINK_EVENT_AUX && !*details) {
		describe_event(event, &alone);
		details = alone.details.text;
	}
	snprintf(text, sizeof(text), "%d\n%s\n%s\n%s", (int)told->tone, told->topic,
		 told->summary.text, details);
	return share_text(page, text);
}

static void write_aux(FILE *file, const struct aux_event *aux)
{
	struct aux_request request;

	if (aux->request_size > EVENT_REQUEST_MAX ||
	    aux_parse(aux->request, aux->request_size, &request))
		return;
	fprintf(file, ",%" PRIu32 ",%u", request.address,
		aux_is_native(&request) ? request.length : 0U);
}

static void write_link(FILE *file, const struct link_state *link)
{
	fprintf(file, ",%u,%" PRIu32 ",%u,%u,%u", link->hop, link->rate_mbps, link->lane_count,
		link->pattern, link->aligned);
	for (unsigned lane = 0; lane < LANES_MAX; lane++)
		fprintf(file, ",%u,%u,%u", link->status[lane], link->drive[lane],
			link->request[lane]);
	if (link->uhbr_status || link->fec)
		fprintf(file, ",%u,%u", link->uhbr_status, link->fec);
}

static void page_write(void *writer, const struct dpsink_event *event)
{
	struct page *page = writer;
	struct description description;

	if (!narrate(&page->narrator, event, &description))
		return;

	uint64_t text = share_description(page, event, &description);

	fprintf(page->file, "[%" PRIu64 ",%" PRIu64 ",%u", event->time_us, text, event->type);
	if (event->type == DPSINK_EVENT_AUX)
		write_aux(page->file, &event->aux);
	else if (event->type == DPSINK_EVENT_LINK)
		write_link(page->file, &event->link);
	else if (event->type == DPSINK_EVENT_PINS)
		fprintf(page->file, ",%u", event->pins);
	else if (event->type == DPSINK_EVENT_POWER)
		fprintf(page->file, ",%u", event->power);
	else if (event->type == DPSINK_EVENT_BACKLIGHT)
		fprintf(page->file, ",%u,%u,%u", event->backlight.lit, event->backlight.brightness,
			event->backlight.max_brightness);
	else if (event->type == DPSINK_EVENT_PSR)
		fprintf(page->file, ",%u,%u", event->psr.phase, event->psr.errors);
	else if (event->type == DPSINK_EVENT_RAILS)
		fprintf(page->file, ",%u", event->rails);
	fputs("]\n", page->file);
}

static void page_close(void *writer)
{
	struct page *page = writer;

	fputs("null\n</script>\n", page->file);
	for (size_t i = 0; i < SHARED_TEXTS; i++)
		free(page->texts[i].text);
	free(page);
}

const struct trace_format trace_format_html = {
	.extensions = { ".html" },
	.help = "A timeline, as one page for a browser",
	.open = page_open,
	.write = page_write,
	.close = page_close,
};
