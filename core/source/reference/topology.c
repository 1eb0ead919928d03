/* Turns MST on, and finds the branches, the displays and their EDIDs. */
#include "core/source/reference/steps.h"

#include <stdio.h>
#include <string.h>

#define READS_PER_BLOCK 3

/* In a reply to LINK_ADDRESS. */
#define PORT_COUNT_OFFSET (1U + GUID_SIZE)
#define INPUT_PORT_SIZE 2U
#define OUTPUT_PORT_SIZE (4U + GUID_SIZE)

struct source_route_text source_route_text(const struct source_route *route)
{
	struct source_route_text result = { "" };
	size_t length = 0;

	for (size_t i = 0; i < route->length; i++)
		length += (size_t)snprintf(&result.text[length], sizeof(result.text) - length,
					   "%s%u", i ? "." : "", route->ports[i] & 0x0fU);
	return result;
}

static struct source_route route_to_port(struct source_route branch, unsigned port)
{
	branch.ports[branch.length++] = (uint8_t)port;
	return branch;
}

static bool leads_through(const struct source_route *route, const struct source_route *start)
{
	return route->length >= start->length &&
	       memcmp(route->ports, start->ports, start->length) == 0;
}

void source_note_port_change(struct source *source, const uint8_t *guid, unsigned port)
{
	struct source_mst *mst = &source->mst;

	for (size_t i = 0; i < mst->known_count; i++) {
		if (memcmp(mst->known[i].guid, guid, GUID_SIZE) != 0)
			continue;

		struct source_route changed = route_to_port(mst->known[i].route, port);

		for (size_t j = 0; j < SOURCE_DISPLAYS_MAX; j++)
			mst->displays[j].is_stale |=
				leads_through(&mst->displays[j].route, &changed);
	}
}

int source_tolerate_device(struct source *source, const struct source_route *route, int result)
{
	if (result == DPSINK_OK || source_is_cut_off(result) || result == SOURCE_FAILURE_HPD)
		return result;
	error_prefix("port %s: ", source_route_text(route).text);
	source_notify(source, SOURCE_STEP_SETBACK);
	return DPSINK_OK;
}

/* Notices name a branch by its GUID, which a source must supply if the branch has none. */
static int name_branch(struct source *source, struct source_branch *branch)
{
	static const uint8_t none[GUID_SIZE];
	uint8_t request[5 + GUID_SIZE] = { SIDEBAND_REMOTE_DPCD_WRITE, 0, 0, DPCD_GUID, GUID_SIZE };

	if (memcmp(branch->guid, none, GUID_SIZE) != 0)
		return DPSINK_OK;
	branch->guid[0] = (uint8_t)(0xd0U | branch->route.length);
	memcpy(&branch->guid[1], branch->route.ports, branch->route.length);
	if (branch->route.length == 0)
		return source_write(source, DPCD_GUID, branch->guid, GUID_SIZE);
	memcpy(&request[5], branch->guid, GUID_SIZE);
	return source_tolerate_device(
		source, &branch->route,
		source_ask_port(source, &branch->route, request, sizeof(request)));
}

/* The devices that one walk has found. */
struct display_list {
	size_t count;
	struct source_route displays[SOURCE_DISPLAYS_MAX];
};

static int list_device(struct source *source, struct display_list *found, struct source_route route,
		       bool is_branch)
{
	struct source_mst *mst = &source->mst;

	if (is_branch && mst->branch_count < SOURCE_BRANCHES_MAX &&
	    route.length < SIDEBAND_LINKS_MAX)
		mst->branches[mst->branch_count++] = (struct source_branch){ .route = route };
	else if (!is_branch && found->count < SOURCE_DISPLAYS_MAX)
		found->displays[found->count++] = route;
	else
		return fail(SOURCE_FAILURE_REFUSED,
			    "this source follows at most %u branches, %u links and %u displays",
			    SOURCE_BRANCHES_MAX, SIDEBAND_LINKS_MAX, SOURCE_DISPLAYS_MAX);
	return DPSINK_OK;
}

static void list_ports(struct source *source, struct display_list *found,
		       struct source_branch *branch)
{
	const struct source_messages *reply = &source->mst.reply;
	size_t offset = PORT_COUNT_OFFSET + 1;
	unsigned seen = 0;

	for (unsigned left = reply->body[PORT_COUNT_OFFSET] & 0x0fU; left > 0; left--) {
		const uint8_t *port = &reply->body[offset];
		unsigned number = port[0] & 0x0fU;
		unsigned peer = port[0] >> 4 & PEER_MASK;

		offset += port[0] & PORT_IS_INPUT ? INPUT_PORT_SIZE : OUTPUT_PORT_SIZE;
		if (offset > reply->size)
			break;
		if ((port[0] & PORT_IS_INPUT) || (seen >> number & 1U))
			continue;
		seen |= 1U << number;
		branch->port_count++;
		if (peer == PEER_NONE || !(port[1] & PORT_PLUGGED) ||
		    (peer == PEER_LEGACY_CONVERTER && !(port[1] & PORT_LEGACY_PLUGGED)))
			continue;
		branch->plugged_count++;

		struct source_route route = route_to_port(branch->route, number);
		bool is_branch = peer == PEER_MST_BRANCH && (port[1] & PORT_TAKES_MESSAGES);

		source_tolerate_device(source, &route,
				       list_device(source, found, route, is_branch));
	}
}

static int visit_branch(struct source *source, struct display_list *found, size_t index)
{
	static const uint8_t request[] = { SIDEBAND_LINK_ADDRESS };
	struct source_branch *branch = &source->mst.branches[index];
	int result = source_ask(source, &branch->route, request, sizeof(request));

	if (result < 0)
		return result;
	if (source->mst.reply.size <= PORT_COUNT_OFFSET)
		return fail(SOURCE_FAILURE_AUX, "the reply to LINK_ADDRESS is cut short");
	memcpy(branch->guid, &source->mst.reply.body[1], GUID_SIZE);
	list_ports(source, found, branch);
	source->mst.subject = index;
	source_notify(source, SOURCE_STEP_BRANCH);
	return name_branch(source, branch);
}

/* Breadth first: the table of branches is also the queue. */
static int walk(struct source *source, struct display_list *found)
{
	struct source_mst *mst = &source->mst;

	mst->branches[0] = (struct source_branch){ 0 };
	mst->branch_count = 1;

	int result = visit_branch(source, found, 0);

	for (size_t i = 1; result == DPSINK_OK && i < mst->branch_count; i++)
		result = source_tolerate_device(source, &mst->branches[i].route,
						visit_branch(source, found, i));
	if (result < 0)
		return result;
	memcpy(mst->known, mst->branches, sizeof(mst->known));
	mst->known_count = mst->branch_count;
	return DPSINK_OK;
}

static int read_block_once(struct source *source, struct source_display *display, size_t index)
{
	const uint8_t select[] = { I2C_SEGMENT_POINTER, 1, (uint8_t)(index / 2),
				   REMOTE_I2C_NO_STOP };
	const uint8_t seek_and_read[] = {
		I2C_EEPROM,         1,          (uint8_t)(index % 2 * 0x80),
		REMOTE_I2C_NO_STOP, I2C_EEPROM, SOURCE_EDID_BLOCK_SIZE
	};
	/* An EEPROM of one segment need not have the pointer at all. */
	size_t select_size = index >= 2 ? sizeof(select) : 0;
	uint8_t request[2 + sizeof(select) + sizeof(seek_and_read)] = { SIDEBAND_REMOTE_I2C_READ,
									select_size ? 2 : 1 };
	const struct source_messages *reply = &source->mst.reply;

	memcpy(&request[2], select, select_size);
	memcpy(&request[2 + select_size], seek_and_read, sizeof(seek_and_read));

	int result = source_ask_port(source, &display->route, request,
				     2 + select_size + sizeof(seek_and_read));

	if (result < 0)
		return result;
	if (reply->size < 3 + SOURCE_EDID_BLOCK_SIZE ||
	    !source_edid_block_is_sound(&reply->body[3], index))
		return fail(SOURCE_FAILURE_EDID, "EDID block %zu is damaged", index);
	memcpy(&display->edid[display->edid_size], &reply->body[3], SOURCE_EDID_BLOCK_SIZE);
	display->edid_size += SOURCE_EDID_BLOCK_SIZE;
	return DPSINK_OK;
}

/* Keeps the blocks before the first that fails. */
static int read_edid(struct source *source, struct source_display *display)
{
	for (size_t index = 0; display->edid_size < sizeof(display->edid) &&
			       index <= display->edid[EXTENSION_COUNT_OFFSET];
	     index++) {
		int result = SOURCE_FAILURE_EDID;

		for (int reads = 0; reads < READS_PER_BLOCK && result == SOURCE_FAILURE_EDID;
		     reads++)
			result = read_block_once(source, display, index);
		if (result < 0)
			return result;
	}
	return DPSINK_OK;
}

static struct source_display *find_display(struct source_mst *mst, const struct source_route *route)
{
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		struct source_display *display = &mst->displays[i];

		if (display->route.length == route->length && leads_through(&display->route, route))
			return display;
	}
	return NULL;
}

static int drop_displays(struct source *source, const struct display_list *found)
{
	struct source_mst *mst = &source->mst;
	unsigned kept = 0;

	for (size_t i = 0; i < found->count; i++) {
		const struct source_display *display = find_display(mst, &found->displays[i]);

		if (display && !display->is_stale)
			kept |= 1U << (display - mst->displays);
	}
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		struct source_display *display = &mst->displays[i];

		if (display->route.length == 0 || (kept >> i & 1U))
			continue;
		mst->subject = i;
		source_notify(source, SOURCE_STEP_DISPLAY_GONE);

		int result = source_end_stream(source, display);

		if (result < 0)
			return result;
		*display = (struct source_display){ 0 };
	}
	return DPSINK_OK;
}

/* A display with no usable EDID still gets the fail-safe mode. */
static int add_display(struct source *source, const struct source_route *route)
{
	static const struct source_route free_entry;
	struct source_display *display = find_display(&source->mst, &free_entry);

	*display = (struct source_display){ .route = *route };

	int result = source_tolerate_device(source, route, read_edid(source, display));

	source->mst.subject = (size_t)(display - source->mst.displays);
	if (result == DPSINK_OK && display->edid_size)
		source_notify(source, SOURCE_STEP_DISPLAY);
	return result;
}

int source_scan_topology(struct source *source)
{
	struct display_list found = { 0 };

	source->mst.has_news = false;

	int result = walk(source, &found);

	if (result == DPSINK_OK)
		result = drop_displays(source, &found);
	for (size_t i = 0; result == DPSINK_OK && i < found.count; i++) {
		if (!find_display(&source->mst, &found.displays[i]))
			result = add_display(source, &found.displays[i]);
	}
	return result;
}

bool source_has_displays(const struct source *source)
{
	for (size_t i = 0; i < SOURCE_DISPLAYS_MAX; i++) {
		if (source->mst.displays[i].route.length)
			return true;
	}
	return false;
}

static int disable(struct source *source)
{
	source->mst = (struct source_mst){ 0 };
	return source_write_byte(source, DPCD_MSTM_CTRL, 0);
}

static int enable(struct source *source)
{
	int result = source_check_request_limit(source);

	if (result == DPSINK_OK)
		result = source_stop_video(source);
	if (result < 0)
		return result;
	source->mst.is_enabled = true;
	result = source_write_byte(source, DPCD_MSTM_CTRL, MST_EN | UP_REQ_EN | UPSTREAM_IS_SRC);
	if (result < 0)
		return result;
	source_notify(source, SOURCE_STEP_MST);
	return source_scan_topology(source);
}

int source_detect_mst(struct source *source)
{
	uint8_t capability = 0;
	int result = source->mst.is_enabled ? source_stop_video(source) : DPSINK_OK;

	if (result == DPSINK_OK && source->caps.is_branch && source->caps.revision >= 0x12)
		result = source_read(source, DPCD_MSTM_CAP, &capability, 1);
	/* This also ends whatever an earlier source left under way. */
	if (result == DPSINK_OK && ((capability & MST_CAP) || source->mst.is_enabled))
		result = disable(source);
	if (result < 0 || !(capability & MST_CAP))
		return result;
	result = enable(source);
	if (result != SOURCE_FAILURE_AUX && result != SOURCE_FAILURE_REFUSED)
		return result;
	error_prefix("going on with a single stream: ");
	source_notify(source, SOURCE_STEP_SETBACK);
	return disable(source);
}
