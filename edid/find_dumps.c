/* EDIDs in dumps with addresses. */
#include "edid/finds.h"
#include "edid/hexdump.h"

struct dump {
	struct finds *finds;
	uint32_t start, end;
};

static void close_dump(struct dump *dump)
{
	struct find *open = &dump->finds->open;

	/* Most likely it shows something else, such as the DPCD. */
	if (open->size % EDID_BLOCK_SIZE == 0 && !edid_begins(open->bytes, open->size) &&
	    (dump->finds->count == 0 ||
	     find_is_complete(&dump->finds->list[dump->finds->count - 1])))
		finds_fault(dump->finds, open->first_line,
			    "not an EDID: the dump does not begin with 00 ff ff ff ff ff ff 00");
	finds_close(dump->finds);
}

static bool take_run(void *user, const struct hexdump_run *run)
{
	struct dump *dump = user;
	struct find *open = &dump->finds->open;

	if (open->size && run->address != dump->end) {
		if (run->address <= dump->start || !edid_begins(open->bytes, open->size))
			close_dump(dump);
		else
			finds_fault(dump->finds, run->line,
				    "expected address %Xh, not %Xh; a line is %s", dump->end,
				    run->address,
				    run->address > dump->end ? "missing or cut" : "repeated");
	}
	if (open->size == 0)
		dump->start = run->address;
	dump->end = run->address + (uint32_t)run->size;
	finds_append(dump->finds, run->bytes, run->size, run->line);
	open->unfinished = run->unfinished;
	return true;
}

void find_in_dumps(struct finds *finds, const char *text)
{
	struct dump dump = { .finds = finds };
	struct hexdump_error error;

	if (!hexdump_read(text, take_run, &dump, &error)) {
		/* What follows was not read, so a sound EDID above may not be the only one. */
		if (find_is_complete(&finds->open) && error.line > finds->open.last_line + 1)
			close_dump(&dump);
		finds_append(finds, NULL, 0, error.line);
		finds_fault(finds, error.line, "%s", error.message);
		finds->open.is_edid |= dump.end > 0 && finds->count > 0;
	}
	close_dump(&dump);
}
