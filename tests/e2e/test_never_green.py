"""A run that tested nothing is not green, and no output costs the user a file."""

import os
import resource
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

from support import DPSINK, TIMEOUT_S, TestCase

FOLLOW = ("--timeout", "1min", "--", DPSINK, "source", "follow")
EDID = bytes([0, *[255] * 6, 0, *[0] * 10, 1, 4, *[0] * 107, 1]).hex(" ")
FILES = {
    "video.lua": 'expect("video-on")',
    "fail.lua": 'expect("video-on") fail("no")',
    "skip.lua": 'skip("not today")',
    "quiet.lua": 'expect("read") expect_no("sleep", { within = "2s" })',
    "wait.lua": 'expect("read") wait "2s"',
    "names.lua": 'panel "lab.ini" expect("read")',
    "lab.ini": "[panel]\nbase = lm240wu6\n[edid]\nfile = e.txt\n",
    "e.txt": EDID,
    "source.sh": '#!/bin/sh\nexec "$DPSINK" source follow\n',
    "base.txt": "dpsink-baseline 1\npassed video.lua\n",
}


class FilesCase(TestCase):
    def setUp(self):
        super().setUp()
        self.environment["DPSINK"] = DPSINK
        for name, text in FILES.items():
            (self.folder / name).write_text(text)
        (self.folder / "source.sh").chmod(0o755)

    def tearDown(self):
        for name, text in FILES.items():
            self.assertEqual((self.folder / name).read_text(), text, name)

    def junit_errors(self):
        return int(ElementTree.parse(self.folder / "r.xml").find("testsuite").get("errors"))


class NothingTested(FilesCase):
    def test_only_skips(self):
        result = self.dpsink("test", "--tap", "--junit", "r.xml", "skip.lua", *FOLLOW, status=2)
        self.assertIn("every scenario was skipped", result.stderr)
        self.assertIn("\nBail out!", result.stdout)
        self.assertEqual(self.junit_errors(), 1)
        self.dpsink("test", "skip.lua", "video.lua", *FOLLOW)
        errors = self.dpsink("run", "--scenario", "skip.lua", status=2).stderr
        self.assertEqual(errors.count("skip.lua"), 1)

    def test_a_skip_hides_no_command_that_cannot_start(self):
        for command in "./absent", "absent-from-the-path", "./e.txt", "./":
            self.assertIn(f'cannot start "{command}"',
                          self.dpsink("test", "skip.lua", "--", command, status=2).stdout)

    def test_strict_needs_a_request(self):
        daemon = self.start("--strict")
        self.assertEqual(daemon.stop(), 2)
        self.assertIn("no source came", daemon.errors)
        daemon = self.start("--strict")
        self.connect(daemon)
        self.assertEqual(daemon.stop(), 2)
        self.assertIn("no source made a request", daemon.errors)

    def test_no_pass_after_the_source_has_left(self):
        for scenario in "quiet.lua", "wait.lua":
            with self.subTest(scenario):
                self.dpsink("test", "--clock", "real", scenario, "--", DPSINK, "source", "read",
                            "0x0", "1", status=1)
                self.dpsink("test", "--clock", "real", scenario, "--", "sh", "-c",
                            '"$DPSINK" source read 0x0 1; sleep 60', status=1)
                daemon = self.start("--scenario", scenario, clock="real")
                self.dpsink("source", "read", "0x0", "1")
                daemon.process.wait(TIMEOUT_S)
                self.assertEqual(daemon.stop(), 1, daemon.errors)

    def test_a_script_may_wait_for_the_source_to_leave(self):
        (self.folder / "leave.lua").write_text('expect("disconnect")')
        read = ("source", "read", "0x0", "1")
        for clock in "real", "virtual":
            self.dpsink("test", "--clock", clock, "leave.lua", "--", DPSINK, *read)
            daemon = self.start("--scenario", "leave.lua", clock=clock)
            self.dpsink(*read)
            daemon.process.wait(TIMEOUT_S)
            self.assertEqual(daemon.stop(), 0, daemon.errors)

    def test_a_child_that_holds_the_socket_hides_no_exit(self):
        # Once its parent has gone, the child brings the scenario to its end.
        script = ("import os, sys, time; sys.path.insert(0, sys.argv[1]); import support\n"
                  "client = support.Client(os.environ['DPSINK_SOCKET']); client.hello()\n"
                  "parent = os.getpid()\n"
                  "if os.fork(): os._exit(3)\n"
                  "while os.getppid() == parent: time.sleep(0.001)\n"
                  "os.system('\"$DPSINK\" ctl unplug'); time.sleep(60)")
        (self.folder / "brief.lua").write_text('expect("unplug", { within = "1min" })')
        output = self.dpsink("test", "--clock", "real", "brief.lua", "--", sys.executable, "-Bc",
                             script, os.path.dirname(__file__), status=1).stdout
        self.assertIn("exited with status 3", output)

    def test_a_run_that_is_cut_short_leaves_a_red_report(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGKILL:
            self.dpsink("test", "--junit", "r.xml", "video.lua", *FOLLOW)
            self.assertEqual(self.junit_errors(), 0)
            mark = self.folder / f"began-{number}"
            with subprocess.Popen([DPSINK, "test", "--junit", "r.xml", "video.lua", "--", "sh",
                                   "-c", f"touch {mark.name}; exec sleep 60"], cwd=self.folder,
                                  env=self.environment, stdout=subprocess.DEVNULL,
                                  stderr=subprocess.DEVNULL) as runner:
                while not mark.exists() and runner.poll() is None:
                    time.sleep(0.01)
                runner.send_signal(number)
            self.assertEqual(runner.returncode, -number)
            self.assertGreater(self.junit_errors(), 0)

    def test_a_refused_run_leaves_a_red_report(self):
        for arguments in (["absent.lua", *FOLLOW], ["--bogus", *FOLLOW], ["--jobs", "0", *FOLLOW],
                          ["--panel", "absent", *FOLLOW], ["--out", "e.txt", *FOLLOW], []):
            with self.subTest(arguments):
                self.dpsink("test", "--junit", "r.xml", "video.lua", *FOLLOW)
                self.dpsink("test", "--junit", "r.xml", *arguments, status=2)
                self.assertEqual(self.junit_errors(), 1)


class Outputs(FilesCase):
    def test_no_output_replaces_an_input(self):
        (self.folder / "soft.txt").symlink_to("video.lua")
        (self.folder / "out").mkdir()
        os.link(self.folder / "e.txt", self.folder / "out/video.trace.txt")
        test = ("test", "video.lua")
        for arguments in [
                (*test, "--junit", "./video.lua", *FOLLOW), (*test, "--junit", "soft.txt", *FOLLOW),
                (*test, "--panel", "lab.ini", "--save-baseline", "e.txt", *FOLLOW),
                (*test, "--baseline", "base.txt", "--save-baseline", "base.txt", *FOLLOW),
                (*test, "--edid", "e.txt", "--out", "out", *FOLLOW),
                (*test, "--junit", "source.sh", "--", "./source.sh"),
                (*test, "--junit", "source.sh", "--", "sh", "source.sh"),
                ("run", "--edid", "e.txt", "--trace", "e.txt"),
                ("run", "--scenario", "video.lua", "--trace", "soft.txt"),
                ("run", "--panel", "lab.ini", "--trace", "out/video.trace.txt")]:
            with self.subTest(arguments):
                self.assert_refused(arguments, "would overwrite the input")
        self.dpsink("test", "--junit", "video.lua", "absent.lua", "video.lua", *FOLLOW, status=2)

    def test_nor_one_that_a_script_names(self):
        os.link(self.folder / "e.txt", self.folder / "names.trace.txt")
        for arguments in [("test", "names.lua", "--junit", "e.txt", *FOLLOW),
                          ("test", "names.lua", "--save-baseline", "lab.ini", *FOLLOW),
                          ("test", "names.lua", "--out", ".", *FOLLOW),
                          ("run", "--scenario", "names.lua", "--trace", "e.txt")]:
            with self.subTest(arguments):
                self.assertIn("would overwrite the input", self.dpsink(*arguments, status=2).stderr)
                self.tearDown()

    def test_no_two_outputs_share_a_file(self):
        (self.folder / "link.txt").symlink_to("new.txt")
        for arguments in [
                ("run", "--trace", "new.txt", "--trace", "link.txt"),
                ("decode", "-", "--trace", "new.txt", "--trace", "./new.txt"),
                ("test", "--junit", "new.txt", "--save-baseline", "link.txt", *FOLLOW),
                ("test", "video.lua", "--out", "o", "--junit", "o/video.trace.txt", *FOLLOW)]:
            with self.subTest(arguments):
                self.assert_refused(arguments, "the same file")

    def test_names_that_look_alike_keep_their_own_files_across_runs(self):
        names = ["é.lua", "ü.lua", "a b.lua", "a+b.lua", "a_b.lua", "a-b.lua",
                 "x" + "a" * 200 + ".lua", "y" + "a" * 200 + ".lua"]
        for name in names:
            (self.folder / name).write_text(FILES["fail.lua"])
            self.dpsink("test", name, "--out", "out", *FOLLOW, status=1)
        self.assertEqual(len(list(self.folder.glob("out/*.trace.txt"))), len(names))

    def test_a_finding_takes_no_name_that_an_input_has(self):
        fuzz = ("fuzz", "--runs", "1", "--out", "out", "--edid")
        crash = ("--", "sh", "-c", '"$DPSINK" source read 0x0 1; kill -ABRT $$')
        self.dpsink(*fuzz, "e.txt", *crash, status=1)
        [scenario] = self.folder.glob("out/*.lua")
        scenario.unlink()
        taken = scenario.with_suffix(".trace.txt")
        taken.write_text(EDID)
        self.dpsink(*fuzz, taken, *crash, status=1)
        self.assertEqual(taken.read_text(), EDID)
        self.assertEqual(len(list(self.folder.glob("out/*.trace.txt"))), 2)

    def test_a_file_size_limit_is_an_error(self):
        self.dpsink("test", "fail.lua", "--out", "out", *FOLLOW, status=1)
        for arguments in [("test", "video.lua", *FOLLOW), ("run", "--quiet", "--trace", "t.txt"),
                          ("fuzz", "--runs", "1", *FOLLOW),
                          ("decode", "out/fail.trace.jsonl", "--trace", "t.txt")]:
            with self.subTest(arguments):
                result = subprocess.run(
                    [DPSINK, *arguments], cwd=self.folder, env=self.environment, text=True,
                    capture_output=True, timeout=TIMEOUT_S,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (16, 16)))
                self.assertEqual(result.returncode, 2)
                self.assertIn("File too large", result.stdout + result.stderr)

    def test_the_source_keeps_its_default_signals(self):
        result = self.dpsink("test", "video.lua", "--", "sh", "-c", "kill -XFSZ $$", status=1)
        self.assertIn(f"died of signal {signal.SIGXFSZ.value}", result.stdout)


class Options(FilesCase):
    def test_confine_refuses_what_is_otherwise_a_warning(self):
        (self.folder / "far").mkdir()
        (self.folder / "far/p.ini").write_text(FILES["lab.ini"].replace("e.txt", "../e.txt"))
        (self.folder / "far/s.lua").write_text('panel "p.ini" expect("read")')
        self.assertIn("outside", self.dpsink("test", "far/s.lua", *FOLLOW).stderr)
        for command, *arguments in [("test", "far/s.lua", *FOLLOW), ("panels", "far/p.ini"),
                                    ("run", "--scenario", "far/s.lua"),
                                    ("demo", "--panel", "far/p.ini"),
                                    ("fuzz", "--panel", "far/p.ini", *FOLLOW)]:
            with self.subTest(command):
                result = self.dpsink(command, "--confine", *arguments, status=2)
                self.assertIn("outside", result.stdout + result.stderr)

    def test_ctl_reads_a_pipe_itself_and_prints_warnings_apart(self):
        self.start("--control", "knob")
        result = subprocess.run([DPSINK, "ctl", "--control", "knob", "edid", "file=/dev/stdin"],
                                input=EDID[:-2] + "02", cwd=self.folder, env=self.environment,
                                text=True, capture_output=True, timeout=TIMEOUT_S)
        self.assertEqual((result.returncode, result.stdout), (0, ""), result.stderr)
        self.assertRegex(result.stderr, "dpsink: warning: .*checksum")

    def test_a_pass_hides_no_warning_about_the_panel(self):
        (self.folder / "odd.lua").write_text(
            f'sink.edid {{ hex = "{EDID[:-2]}02" }} ' * 2 + 'expect("read")')
        self.assertRegex(self.dpsink("test", "odd.lua", *FOLLOW).stderr,
                         r"\Adpsink: warning: odd.lua: .*checksum.*\n\Z")
        self.assertEqual(self.dpsink("test", "suite/edid-checksum", *FOLLOW).stderr, "")

    def test_set_reaches_a_scenario_that_declares_a_panel(self):
        (self.folder / "own.lua").write_text('panel "lm240wu6" expect("video-on")')
        dead = ("--set", "channel.dead-lanes=all")
        self.assertIn("--panel does not reach",
                      self.dpsink("test", "own.lua", "--panel", "dp14-4k", *FOLLOW).stderr)
        self.dpsink("test", "own.lua", *dead, *FOLLOW, status=1)
        daemon = self.start("--scenario", "own.lua", "--set", "dpcd.0x1=5a")
        self.assertEqual(self.connect(daemon).read(1), b"\x5a")
        daemon.stop()
