"""`dpsink test` in CI: baselines, --exclude and --fail-fast."""

import re
from xml.etree import ElementTree

from support import DPSINK, TestCase

FOLLOW = ("--timeout", "1min", "--", DPSINK, "source", "follow")
PASS, SKIP = 'expect("video-on")', 'skip("not today")'
FAIL = PASS + ' fail("no")'


class BaselineCase(TestCase):
    def setUp(self):
        super().setUp()
        (self.folder / "s").mkdir()
        self.write(a=PASS, b=FAIL, c=SKIP)
        self.baseline = self.folder / "base.txt"
        self.save()

    def write(self, **scripts):
        for name, text in scripts.items():
            (self.folder / "s" / f"{name}.lua").write_text(text)

    def save(self):
        self.dpsink("test", "s", "--save-baseline", "base.txt", *FOLLOW, status=1)

    def gate(self, *options, status, source=FOLLOW):
        """Returns the text, once TAP and JUnit are seen to agree with the exit status."""
        command = ["test", "--baseline", "base.txt", "--junit", "r.xml", *(options or ["s"])]
        tap = self.dpsink(*command, "--tap", *source, status=status).stdout
        self.assertEqual(bool(re.search("^(not ok|Bail out!)", tap, re.MULTILINE)), status != 0)
        if "Bail out!" not in tap:
            points = re.findall("^(?:not )?ok ", tap, re.MULTILINE)
            self.assertIn(f"\n1..{len(points)}\n", tap)
        suite = ElementTree.parse(self.folder / "r.xml").find("testsuite")
        self.assertEqual(suite.get("errors") != "0", status == 2)
        if status != 2:
            self.assertEqual(suite.get("failures") != "0", status == 1)
        return self.dpsink(*command, *source, status=status).stdout


class Gate(BaselineCase):
    def test_known_failures_are_green(self):
        output = self.gate(status=0)
        self.assertIn("failed   s/b.lua (known)\n", output)
        self.assertIn("baseline: 0 changed, 1 known failure\n", output)
        self.gate("./s/", status=0)

    def test_any_changed_verdict_is_red(self):
        for name, text, line in [("a", SKIP, "skipped  s/a.lua (changed: was passed)"),
                                 ("a", FAIL, "failed   s/a.lua (changed: was passed)"),
                                 ("b", PASS, "passed   s/b.lua (changed: was failed)"),
                                 ("c", PASS, "passed   s/c.lua (changed: was skipped)")]:
            with self.subTest(line):
                self.write(**{"a": PASS, "b": FAIL, "c": SKIP, name: text})
                self.assertIn(line, self.gate(status=1))

    def test_a_failure_of_another_kind_is_red(self):
        self.assertIn("unconnected s/b.lua (changed: was failed)",
                      self.gate("s/b.lua", status=1, source=("--", "true")))

    def test_a_new_scenario_stands_on_its_own_verdict(self):
        self.write(d=PASS)
        self.assertIn("passed   s/d.lua (new)", self.gate(status=0))
        self.write(d=FAIL)
        self.assertIn("failed   s/d.lua (new)", self.gate(status=1))

    def test_a_scenario_that_has_gone_is_red_unless_it_was_not_asked_for(self):
        (self.folder / "s/b.lua").unlink()
        self.assertIn("missing  s/b.lua (changed: was failed)", self.gate(status=1))
        self.gate("./s", status=1)
        self.assertIn("2 not run", self.gate("s", "--filter", "a.lua", status=0))
        self.gate("s", "--exclude", "b.lua", status=0)
        self.gate("s/a.lua", status=0)

    def test_a_run_that_tested_nothing_is_not_green(self):
        self.gate("s/c.lua", status=2)
        self.baseline.write_text("dpsink-baseline 1\nunconnected s/a.lua\n")
        self.gate("s/a.lua", status=2, source=("--", "true"))

    def test_figures_that_moved_are_shown_and_fail_nothing(self):
        self.write(a='panel "lm270wq1"\n' + PASS)
        self.save()
        self.write(a='panel "lm240wu6"\n' + PASS)
        # The links are those of the two datasheets.
        self.assertRegex(self.gate(status=0), r"moved: link 4x2700 -> 2x2700, training \S+ -> ")

    def test_the_figures_are_those_of_the_trace(self):
        self.dpsink("test", "s/b.lua", "--out", "out", *FOLLOW, status=1)
        events = (self.folder / "out/s-b.trace.jsonl").read_text()
        line = re.search(r"failed +s/b.lua +link=\S+ training=(\S+)ms transactions=(\d+)",
                         self.baseline.read_text())
        self.assertEqual(int(line[2]), len(re.findall(r'"type": ?"aux"', events)))
        start, end = (int(re.search(rf'"time_us": ?(\d+).*"milestone".*"{name}"', events)[1])
                      for name in ("training", "trained"))
        self.assertEqual(round(float(line[1]) * 1000), end - start)


class File(BaselineCase):
    def test_it_reads_as_people_save_it(self):
        text = "# Ours\n\n" + self.baseline.read_text().replace("\n", "\t# why\n")
        for encoding, end in ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r"):
            self.baseline.write_bytes(text.replace("\n", end).rstrip().encode(encoding))
            self.assertIn("baseline: 0 changed, 1 known failure\n", self.gate(status=0))

    def test_any_name_comes_back(self):
        self.write(**dict.fromkeys(["é", "a b#\\\n", "no\u00a0break", "\udcff"], FAIL))
        self.save()
        self.assertIn("s/é.lua", self.baseline.read_text())
        self.assertIn("0 changed, 5 known failures\n", self.gate(status=0))

    def test_bad_lines_are_named(self):
        head = "dpsink-baseline 1\n"
        for text, *fragments in [
                ("", "no scenario"), (head, "no scenario"), ("passed a", ":1:", "starts with"),
                ("dpsink-baseline 2", ":1:", "version 2"), (head + "\npased a", ":3:", "passed"),
                (head + "broken a", ":2:", "broken"), (head + "passed", ":2:", "name"),
                (head + "passed a\nfailed ./a", ":3:", "twice"), (head + "passed a b", ":2:"),
                (head + "passed a link=9", ":2:", "4x2700"), (head + "passed a\\", ":2:"),
                (head + "passed a trainig=1ms", ":2:", "training")]:
            with self.subTest(text):
                self.baseline.write_text(text)
                self.assert_refused(["test", "s", "--baseline", "base.txt", *FOLLOW], "base.txt",
                                    *fragments)

    def test_it_is_saved_only_from_a_whole_run(self):
        before = self.baseline.read_text()
        self.write(d='error("mine")')
        for arguments, status in [(["s", *FOLLOW], 2), (["s/c.lua", *FOLLOW], 2),
                                  (["s/a.lua", "--", "true"], 1),
                                  (["s/a.lua", "s/a.lua", *FOLLOW], 2),
                                  (["s/a.lua", "--fail-fast", *FOLLOW], 2),
                                  (["s/a.lua", "--", "sh", "-c", "kill $PPID; sleep 60"], 2)]:
            with self.subTest(arguments):
                self.dpsink("test", "--save-baseline", "base.txt", *arguments, status=status)
                self.assertEqual(self.baseline.read_text(), before)

    def test_saving_follows_a_link(self):
        (self.folder / "link").symlink_to("base.txt")
        self.dpsink("test", "s/a.lua", "--save-baseline", "link", *FOLLOW)
        self.assertEqual(len(self.baseline.read_text().splitlines()), 2)


class Choosing(BaselineCase):
    def test_exclude(self):
        result = self.dpsink("test", "s", "--list", "--exclude", "b.lua", "--exclude", "*/c.*",
                             "--exclude", "zzz")
        self.assertEqual(result.stdout, "s/a.lua\n")
        self.assertRegex(result.stderr, r'\A[^\n]*--exclude "zzz"\n\Z')
        self.assert_refused(["test", "s", "--exclude", "lua", *FOLLOW], "leaves no scenario")

    def test_fail_fast_stops_at_the_first_red_verdict(self):
        output = self.dpsink("test", "s", "--fail-fast", *FOLLOW, status=1).stdout
        self.assertIn("1 passed, 1 failed, 1 not run", output)
        self.gate("s", "--fail-fast", status=0)
        self.write(a=SKIP)
        self.assertIn("1 skipped, 2 not run", self.gate("s", "--fail-fast", status=1))
