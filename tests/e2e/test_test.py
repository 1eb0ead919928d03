"""`dpsink test`, and the options that `dpsink run` shares with it."""

import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

from support import DPSINK, TIMEOUT_S, TestCase

FOLLOW = ("--timeout", "1min", "--", DPSINK, "source", "follow")
SCRIPTS = {
    "video.lua": '-- Video comes on.\nexpect("video-on")\n',
    "sleep.lua": 'expect("sleep", { within = "1min" })\n',
    "skip.lua": 'skip("not today")\n',
    "throws.lua": 'error("my own bug")\n',
}


def flawed(action):
    return ("--", sys.executable, "-B", Path(__file__).with_name("flawed_source.py"), action)


class ScenarioCase(TestCase):
    def setUp(self):
        super().setUp()
        self.temporary = self.folder / "tmp"
        self.temporary.mkdir()
        self.environment["TMPDIR"] = str(self.temporary)
        for name, text in SCRIPTS.items():
            (self.folder / name).write_text(text)

    def tearDown(self):
        for left in self.temporary.iterdir():
            self.assertRegex(left.name, "^dpsink-failures-")
            self.assertTrue(list(left.glob("*.trace.txt")))

    def assert_gone(self, pids):
        self.assertTrue(pids)
        self.assertEqual([pid for pid in pids if Path("/proc", pid).exists()], [])


class Verdicts(ScenarioCase):
    def judge(self, scenario, arguments, verdict, *fragments, status=1):
        output = self.dpsink("test", scenario, *arguments, status=status).stdout
        self.assertRegex(output, rf"\A\[1/1\] {verdict} +{scenario}")
        for fragment in fragments:
            self.assertIn(fragment, output)

    def test_a_pass(self):
        self.judge("video.lua", FOLLOW, "passed", "1 passed in", status=0)

    def test_a_source_may_exit_once_it_has_done_enough(self):
        self.judge("video.lua", ("--", DPSINK, "source", "bringup"), "passed", status=0)

    def test_a_missed_expectation(self):
        self.judge("sleep.lua", FOLLOW, "failed", "sleep.lua:1")

    def test_a_skip_starts_no_source_and_is_named_once(self):
        self.judge("skip.lua", ("--", "touch", "ran"), "skipped", " skip.lua: not today\n",
                   status=2)
        self.assertFalse((self.folder / "ran").exists())

    def test_a_broken_script(self):
        self.judge("throws.lua", FOLLOW, "broken", "throws.lua:1", "my own bug", status=2)

    def test_an_exit(self):
        self.judge("video.lua", flawed("exit"), "exited", "status 3", "video-on")

    def test_a_crash(self):
        self.judge("video.lua", flawed("crash"), "crashed", "signal 6")

    def test_a_sanitizer_report_outweighs_a_pass_and_outlasts_a_flood(self):
        script = ('echo "==7==ERROR: LeakSanitizer: detected memory leaks"; seq 100000;'
                  'exec "$0" source follow')
        self.judge("video.lua", ("--out", "out", "--", "sh", "-c", script, DPSINK), "crashed",
                   "detected memory leaks")
        kept = (self.folder / "out/video.source.txt").read_text()
        self.assertRegex(kept, r"\A\[\d+ earlier bytes are left out\]")
        self.assertIn("\n100000\n", kept)
        self.assertLess(len(kept), 66000)

    def test_a_stalled_clock(self):
        self.judge("video.lua", ("--timeout", "5s", *flawed("sleep")), "stalled", "--clock real")

    def test_a_hang(self):
        self.judge("sleep.lua", ("--clock", "real", "--timeout", "2s", *FOLLOW[2:]), "hung", "2s")

    def test_never_connecting(self):
        self.judge("video.lua", ("--", "true"), "unconnected", "status 0")
        self.judge("video.lua", ("--timeout", "100ms", "--", "sleep", "600"), "unconnected",
                   "within 100ms")

    def test_a_command_that_cannot_start_ends_the_run(self):
        output = self.dpsink("test", "video.lua", "sleep.lua", "--", "./absent", status=2).stdout
        self.assertIn('cannot start "./absent": No such file', output)
        self.assertIn("1 not run", output)

    def test_findings_fail_only_under_strict_and_unwaived(self):
        source = flawed("malformed")
        self.judge("sleep.lua", source, "passed", "(1 finding: aux-malformed)", status=0)
        self.judge("sleep.lua", ("--strict", *source), "findings", "aux-malformed")
        self.judge("sleep.lua", ("--strict", "--waive", "aux-malformed", *source), "passed",
                   status=0)

    def test_the_source_reaches_the_control_socket_and_the_chosen_panel(self):
        script = '"$0" ctl peek address=0x1 length=1; false'
        self.judge("video.lua", ("--panel", "dp14-4k", "--set", "dpcd.0x1=5a", "--", "sh", "-c",
                                 script, DPSINK), "unconnected", "5a")


class Cleanup(ScenarioCase):
    def test_a_source_that_ignores_sigterm_is_killed_with_its_children(self):
        script = 'sleep 600 & echo $! $$ > pids; exec "$@"'
        self.dpsink("test", "sleep.lua", "--", "sh", "-c", script, "sh", *flawed("stubborn")[1:])
        self.assert_gone((self.folder / "pids").read_text().split())

    def test_sigint_ends_every_job(self):
        pids = self.folder / "pids"
        pids.touch()
        with subprocess.Popen([DPSINK, "test", "--jobs", "2", "--timeout", "1min", "--tap",
                               *["video.lua"] * 3, "--", "sh", "-c",
                               "sleep 600 & echo $! $$ >> pids; wait"], cwd=self.folder,
                              env=self.environment, stdout=subprocess.PIPE, text=True) as runner:
            deadline = time.monotonic() + TIMEOUT_S
            while len(pids.read_text().split()) < 4 and time.monotonic() < deadline:
                time.sleep(0.01)
            runner.send_signal(signal.SIGINT)
            self.assertIn("Bail out!", runner.communicate(timeout=TIMEOUT_S)[0])
        self.assertEqual(runner.returncode, -signal.SIGINT)
        self.assertEqual(len(pids.read_text().split()), 4)
        self.assert_gone(pids.read_text().split())


class Reports(ScenarioCase):
    def test_tap_and_junit_keep_the_order_given(self):
        output = self.dpsink("test", "--tap", "--junit", "r.xml", "--jobs", "4", "video.lua",
                             "sleep.lua", "skip.lua", "throws.lua", *FOLLOW, status=2).stdout
        lines = [line for line in output.splitlines() if not line.startswith("# ")]
        self.assertEqual(lines[:4], ["TAP version 13", "1..4", "ok 1 - video.lua",
                                     "not ok 2 - sleep.lua"])
        self.assertRegex(lines[4], r"\Aok 3 - skip.lua # SKIP .*not today")
        self.assertEqual(lines[5:], ["not ok 4 - throws.lua"])
        suite = ElementTree.parse(self.folder / "r.xml").find("testsuite")
        self.assertEqual([suite.get(key) for key in ("tests", "failures", "skipped", "errors")],
                         ["4", "1", "1", "1"])
        self.assertEqual([case[0].tag for case in suite[1:]], ["failure", "skipped", "error"])

    def test_user_text_stays_text(self):
        name = 'a # SKIP <&">\nok 9.lua'
        (self.folder / name).write_text(SCRIPTS["video.lua"])
        output = self.dpsink("test", "--tap", "--junit", "r.xml", name, "--", "printf",
                             r"]]>\033[0m\377\000é\357\277\277\rx\nok 7\n", status=1).stdout
        self.assertEqual([line for line in output.splitlines() if not line.startswith("# ")][2:],
                         [r'not ok 1 - a \# SKIP <&">\x0aok 9.lua'])
        case = ElementTree.parse(self.folder / "r.xml").find("testsuite/testcase")
        self.assertEqual(case.get("name"), name)
        self.assertEqual(case.findtext("system-out"),
                         r"]]>\x1b[0m\xff\x00é\xef\xbf\xbf\x0dx" + "\nok 7\n")

    def test_only_failures_leave_files_and_none_overwrites_another(self):
        self.dpsink("test", "--out", "a/b", "video.lua", "sleep.lua", "./sleep.lua", *FOLLOW,
                    status=1)
        self.assertEqual(sorted(path.name for path in (self.folder / "a/b").iterdir()),
                         ["sleep.2.source.txt", "sleep.2.trace.jsonl", "sleep.2.trace.txt",
                          "sleep.source.txt", "sleep.trace.jsonl", "sleep.trace.txt"])
        self.assertIn("VIDEO_ON", (self.folder / "a/b/sleep.trace.txt").read_text())


class Choosing(ScenarioCase):
    def names(self, *arguments):
        output = self.dpsink("test", "--list", *arguments).stdout
        return [line.split()[0] for line in output.splitlines()]

    def test_suites_folders_and_filters(self):
        self.assertEqual({name.split("/")[0] for name in self.names()}, {"suite"})
        self.assertEqual({name.split("/")[0] for name in self.names("quirks")}, {"quirks"})
        self.assertEqual(self.names("."), [f"./{name}" for name in sorted(SCRIPTS)])
        self.assertEqual(self.names(".", "--filter", "vid"), ["./video.lua"])
        self.assertEqual(self.names(".", "--filter", "*/s*p.lua"), ["./skip.lua", "./sleep.lua"])

    def test_a_printed_scenario_runs_as_a_file(self):
        text = self.dpsink("test", "--print", "suite/train-on-plug").stdout
        self.assertIn("expect", text)
        (self.folder / "copy.lua").write_text(text)
        self.assertIn("1 passed", self.dpsink("test", "copy.lua", *FOLLOW).stdout)

    def test_bad_usage(self):
        (self.folder / "typo.lua").write_text("\nexpect(\n")
        self.assert_refused(["test"], '"--"')
        for arguments, fragment in [
            (["absent.lua"], "absent.lua"), (["typo.lua"], "typo.lua:"), (["tmp"], "no scenario"),
            (["--filter", "zzz"], "zzz"), (["--jobs", "0"], "--jobs"),
            (["--timeout", "0"], "--timeout"), (["--waive", "aux-malformd"], "aux-malformed"),
            (["--junit", "no/r.xml"], "no/r.xml"), (["--out", "video.lua"], "video.lua"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(["test", *arguments, "--", "true"], fragment)


class Run(ScenarioCase):
    def test_it_ends_with_its_scenario(self):
        for scenario, status in ("video.lua", 0), ("sleep.lua", 1):
            daemon = self.start("--scenario", scenario, "--trace", "a.txt", "--trace", "b.log")
            self.dpsink("source", "follow")
            daemon.process.wait(TIMEOUT_S)
            self.assertEqual(daemon.stop(), status, daemon.errors)
            self.assertIn("VIDEO_ON", daemon.log())
            for trace in "a.txt", "b.log":
                self.assertEqual((self.folder / trace).read_text(), daemon.log())
        self.assertIn("my own bug", self.dpsink("run", "--scenario", "throws.lua", status=2).stderr)

    def test_an_unfinished_scenario_is_no_pass(self):
        self.assertEqual(self.start("--scenario", "video.lua").stop(), 1)

    def test_findings_are_summed_up_and_fail_under_strict(self):
        waived = ["--strict", "--waive", "aux-malformed"]
        for options, status in (waived, 0), ([], 0), (["--strict"], 1):
            daemon = self.start(*options)
            self.connect(daemon).aux(b"\x90")
            self.assertEqual(daemon.stop(), status, daemon.errors)
        self.assertIn("aux-malformed", daemon.errors)

    def test_a_second_daemon_leaves_the_default_control_socket_alone(self):
        self.environment.pop("DPSINK_CONTROL", None)
        self.start("--set", "dpcd.0x1=5a")
        self.start("--listen", "unix:second")
        self.start("--listen", "unix:third", "--control", "knob", "--set", "dpcd.0x1=5b")
        peek = ("peek", "address=0x1", "length=1")
        self.assertIn("5a", self.dpsink("ctl", *peek).stdout)
        self.assertIn("5b", self.dpsink("ctl", "--control", "knob", *peek).stdout)

    def test_a_bad_trace_name_spares_the_file(self):
        self.assert_refused(["run", "--trace", "video.lua"], "video.lua", ".txt")
        self.assertEqual((self.folder / "video.lua").read_text(), SCRIPTS["video.lua"])
        self.assert_refused(["run", "--trace", "no/a.txt"], "no/a.txt")
