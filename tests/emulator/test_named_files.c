/* The files that profiles and commands name, and what a profile's text makes of a value. */
#include "core/base/array.h"
#include "core/base/file_policy.h"
#include "core/emulator/control/control.h"
#include "core/emulator/profile/panel.h"
#include "tests/support/suite.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BASE "[panel]\nbase = dp14-4k\n"

static char folder[32], heard[1024];

static void assert_has(const char *text, const char *part)
{
	ck_assert_msg(text && strstr(text, part), "\"%s\" lacks \"%s\"", text ? text : "", part);
}

static void hear(const char *message)
{
	snprintf(heard + strlen(heard), sizeof(heard) - strlen(heard), "%s\n", message);
}

static void put(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");

	fputs(text, file);
	ck_assert_int_eq(fclose(file), 0);
}

/* The profile under test is in/p.ini. The other folder's name starts as its own does. */
static void make_files(void)
{
	char edid[2 * 128 + 1] = "";

	memset(edid, '1', sizeof(edid) - 1);
	strcpy(folder, "/tmp/dpsink-files-XXXXXX");
	heard[0] = '\0';
	ck_assert(mkdtemp(folder) && !chdir(folder) && !mkdir("in", 0700) && !mkdir("inner", 0700));
	put("inner/e.txt", edid);
	put("in/e.txt", edid);
	put("inner/q.ini", BASE);
	put("bare", BASE);
	ck_assert(!symlink("../inner/e.txt", "in/link") && !symlink("../inner", "in/door") &&
		  !mkfifo("in/fifo", 0600));
	file_set_policy(false, hear);
}

static int remove_one(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status, (void)type, (void)walk;
	return remove(path);
}

static void remove_files(void)
{
	ck_assert(!chdir("/") && !nftw(folder, remove_one, 4, FTW_DEPTH | FTW_PHYS));
}

static bool loads(const char *text)
{
	put("in/p.ini", text);

	struct dpsink_panel *panel = dpsink_panel_load("in/p.ini");
	bool is_loaded = panel;

	dpsink_panel_free(panel);
	return is_loaded;
}

static const char *const escapes[] = {
	"[edid]\nfile = ../inner/e.txt",
	"[edid]\nfile = link",
	"[edid]\nfile = link#1",
	"[edid]\nfile = door/e.txt",
	"[edid]\nfile = /proc/self/cwd/inner/e.txt",
	"[panel]\nbase = ../inner/q.ini",
	"[port]\n1 = door/q.ini",
	"[port]\n1 = bare",
};

START_TEST(a_read_outside_is_reported_or_refused)
{
	ck_assert_msg(loads(escapes[_i]), "%s", dpsink_error_message());
	ck_assert(loads(escapes[_i]));
	assert_has(heard, "in/p.ini reads /");
	ck_assert_str_eq(strchr(heard, '\n'), "\n");
	file_set_policy(true, hear);
	ck_assert(!loads(escapes[_i]));
	assert_has(dpsink_error_message(), "outside the folder of in/p.ini");
}
END_TEST

START_TEST(a_read_inside_is_recorded)
{
	file_set_policy(true, hear);
	ck_assert(loads("[edid]\nfile = door/../in/e.txt#1"));
	ck_assert_str_eq(heard, "");
	ck_assert(!link("in/e.txt", "twin") && file_was_read("twin") && file_was_read("in/p.ini"));
	ck_assert(!file_was_read("inner/e.txt"));
	ck_assert(!loads("[edid]\nfile = ../absent"));
	assert_has(dpsink_error_message(), "outside the folder");
}
END_TEST

static const char *const waits[][3] = {
	{ "[edid]\nfile = fifo", "edid file=in/fifo", "is a pipe" },
	{ "[edid]\nfile = fifo#2", "edid file=in/fifo#2", "is a pipe" },
	{ "[panel]\nbase = fifo", "set panel.base=in/fifo", "is a pipe" },
	{ "[port]\n1 = fifo", "plug port=3 panel=in/fifo", "is a pipe" },
	{ "[edid]\nfile = /dev/zero", "set edid.file=/dev/zero", "is a device" },
};

START_TEST(what_could_block_is_refused)
{
	struct dpsink_panel *panel = dpsink_panel_load("mst-hub");
	struct dpsink *sink = dpsink_create(panel);

	ck_assert(!loads(waits[_i][0]));
	assert_has(dpsink_error_message(), waits[_i][2]);
	ck_assert_int_lt(dpsink_command(sink, waits[_i][1]), 0);
	assert_has(dpsink_error_message(), waits[_i][2]);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_scenario_is_confined_and_its_user_is_not)
{
	static const struct control_parameter settings[] = { { "edid.file", "../inner/e.txt" },
							     { "panel.base", "bare" } };
	struct dpsink_panel *panel = dpsink_panel_load(NULL);
	struct dpsink *sink = dpsink_create(panel);
	struct control_call call = { "set", &settings[_i], 1, "in/s.lua" };

	file_set_policy(true, hear);
	ck_assert_int_lt(control_execute(sink, &call, NULL), 0);
	assert_has(dpsink_error_message(), "outside the folder of in/s.lua");
	call.beside = "in/";
	ck_assert_int_eq(control_execute(sink, &call, NULL), 0);
	dpsink_destroy(sink);
	dpsink_panel_free(panel);
}
END_TEST

/* As written, as read, and the warning if there is one. */
static const char *const names[][3] = {
	{ "Panel #2", "Panel #2" },
	{ "a#b;c", "a#b;c" },
	{ "\"Unit # 2 ; x\" # why", "Unit # 2 ; x" },
	{ "lab ; the old one", "lab" },
	{ "Unit # 2", "Unit", "p.ini:3: panel.name ends at \"#\"" },
	{ "a ;b", "a", "p.ini:3: panel.name ends at \";\"" },
};

START_TEST(text_is_whole_or_said_to_be_cut)
{
	char text[100];

	snprintf(text, sizeof(text), BASE "name = %s\n[channel]\nswing = 2 # why\n", names[_i][0]);
	put("in/p.ini", text);

	struct dpsink_panel *panel = dpsink_panel_load("in/p.ini");

	ck_assert_str_eq(panel_name(panel), names[_i][1]);
	if (names[_i][2])
		assert_has(dpsink_panel_warning(panel, 0), names[_i][2]);
	else
		ck_assert_ptr_null(dpsink_panel_warning(panel, 0));
	dpsink_panel_free(panel);
}
END_TEST

START_TEST(a_printed_profile_keeps_its_marks)
{
	struct dpsink_panel *panel = dpsink_panel_load("mst-hub");
	FILE *file = fopen("in/p.ini", "w");

	put("in/a # b ; c.ini", BASE "name = far");
	ck_assert_int_eq(dpsink_panel_set(panel, "port.3", "in/a # b ; c.ini"), 0);
	ck_assert_int_eq(dpsink_panel_set(panel, "panel.name", "# \"2\" ;"), 0);
	panel_print(panel, file);
	ck_assert_int_eq(fclose(file), 0);
	dpsink_panel_free(panel);
	panel = dpsink_panel_load("in/p.ini");
	ck_assert_msg(panel, "%s", dpsink_error_message());
	ck_assert_str_eq(panel_name(panel), "# \"2\" ;");
	ck_assert_uint_eq(panel_compile(panel)->port_count, 3);
	dpsink_panel_free(panel);
	ck_assert(!loads("[port]\n3 = a # b ; c.ini"));
	assert_has(dpsink_error_message(), "\"#\" began a comment");
}
END_TEST

START_TEST(what_cannot_act_on_a_port_is_named)
{
	struct dpsink_panel *panel = dpsink_panel_load("mst-hub");

	put("in/p.ini", "[panel]\nbase = lm270wq1\n[channel]\nswing = 2\ndead-lanes = 1\n"
			"[fault]\nfine = do=nack\nlate = do=delay value=1ms\n");
	ck_assert_int_eq(dpsink_panel_set(panel, "port.3", "in/p.ini"), 0);
	assert_has(dpsink_panel_warning(panel, 0), "do nothing: channel.swing, channel.dead-lanes");
	assert_has(dpsink_panel_warning(panel, 1),
		   "fault.late of the panel on port 3 does not act");
	ck_assert_ptr_null(dpsink_panel_warning(panel, 2));
	dpsink_panel_free(panel);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, make_files, remove_files);
	tcase_add_loop_test(tests, a_read_outside_is_reported_or_refused, 0, ARRAY_SIZE(escapes));
	tcase_add_test(tests, a_read_inside_is_recorded);
	tcase_add_loop_test(tests, what_could_block_is_refused, 0, ARRAY_SIZE(waits));
	tcase_add_loop_test(tests, a_scenario_is_confined_and_its_user_is_not, 0, 2);
	tcase_add_loop_test(tests, text_is_whole_or_said_to_be_cut, 0, ARRAY_SIZE(names));
	tcase_add_test(tests, a_printed_profile_keeps_its_marks);
	tcase_add_test(tests, what_cannot_act_on_a_port_is_named);
}
