"""`dpsink test --boot`, and what a source says of itself."""

import re
import shlex

from support import DPSINK, TestCase, write_request

BRINGUP = (DPSINK, "source", "bringup")
LIGHT = shlex.join((*BRINGUP, "--quiet"))
READ = shlex.join((DPSINK, "source", "read"))
REPLUG = 'sink.unplug() wait("10ms") sink.plug() '
CLOCKS = ("virtual", "real")


class BootCase(TestCase):
    def boot(self, script, shell=LIGHT, *options, status=0):
        """Runs a script against a line of shell, which finds the number of its start in $n."""
        (self.folder / "s.lua").write_text(script)
        (self.folder / "starts").write_text("")
        count = "echo >> starts; n=$(wc -l < starts); "
        return self.dpsink("test", "--boot", "--timeout", "1min", "--out", "out", *options,
                           "s.lua", "--", "sh", "-c", count + shell, status=status).stdout

    def starts(self):
        return len((self.folder / "starts").read_text())


class Suite(TestCase):
    def test_bringup_passes_most_scenarios_and_fails_none(self):
        for name, least in (("suite", 100), ("quirks", 12)):
            found = self.verdicts(["--boot", "--timeout", "1min", name], BRINGUP)
            self.assertEqual([each for each in found if found[each] == "fail"], [])
            self.assertGreaterEqual(list(found.values()).count("pass"), least)

    def test_irq_service_is_not_asked_for(self):
        found = self.verdicts(["--boot", "suite/retrain-clock", "suite/power-up"],
                              (*BRINGUP, "--backlight"))
        self.assertEqual(found, {"retrain-clock": "skip", "power-up": "pass"})

    def test_an_early_clean_exit_suggests_boot(self):
        for code in (0, 3):
            result = self.dpsink("test", "suite/retrain-clock", "--", "sh", "-c",
                                 f"{LIGHT}; exit {code}", status=1)
            self.assertEqual("add --boot" in result.stdout, code == 0)

    def test_it_needs_a_command(self):
        self.assert_refused(["test", "--boot", "--usb"], "--boot", "needs a command")
        self.assert_refused(["fuzz", "--boot", "--usb"], "--boot", "needs a command")


class Starts(BootCase):
    def test_the_picture_outlives_the_program_and_no_irq_is_owed(self):
        for clock in CLOCKS:
            self.boot('expect("video-on") wait("100ms") sink.irq() '
                      'expect_no("video-off", { within = "1200ms" }) check(sink.status().video_on)',
                      LIGHT, "--strict", "--clock", clock)
            self.assertEqual(self.starts(), 1)

    def test_each_replug_starts_it_again(self):
        for clock in CLOCKS:
            self.boot(f'for _ = 1, 2 do expect("video-on") {REPLUG} end expect("video-on")',
                      LIGHT, "--clock", clock)
            self.assertEqual(self.starts(), 3)

    def test_a_long_pulse_starts_it_on_a_sink_that_has_forgotten(self):
        self.boot('expect("video-on") wait("1s") sink.hpd { pulses = "5ms" } '
                  'check(expect("read", { address = 0x100 }).data[1] == 0, "it remembers")',
                  f'if [ $n = 1 ]; then {LIGHT}; else {READ} 0x100 1; fi')

    def test_it_waits_for_the_first_plug(self):
        self.boot('sink.unplug() expect_no("aux", { within = "1min" }) sink.plug() '
                  'expect("video-on")', f"{LIGHT} --wait 1s")
        self.assertEqual(self.starts(), 1)

    def test_a_source_that_never_started_is_not_green(self):
        self.assertIn("never started", self.boot('sink.unplug() wait("1s")', status=2))

    def test_a_storm_ends_in_one_sound_run(self):
        for clock in CLOCKS:
            self.boot('for _ = 1, 20 do wait("3ms") sink.unplug() wait("3ms") sink.plug() end '
                      'expect("video-on") expect_no("video-off", { within = "200ms" })',
                      f"exec {LIGHT}", "--clock", clock)

    def test_a_sink_that_replugs_after_each_training_is_survived(self):
        self.boot('on("trained", function() sink.unplug() sink.plug() end) survive {}')
        self.assertEqual(self.starts(), 16)

    def test_replugs_without_end_are_the_fault_of_the_script(self):
        (self.folder / "s.lua").write_text(f"while true do {REPLUG} wait('1ms') end")
        result = self.dpsink("test", "--boot", "s.lua", "--", *BRINGUP, status=2)
        self.assertRegex(result.stdout, "broken +s.lua\n.*1000 times at most")


class Verdicts(BootCase):
    TWICE = f'expect("video-on") wait("1s") {REPLUG} expect("video-on") wait("1s")'

    def test_a_clean_exit_with_no_picture_is_dark(self):
        text = self.boot('expect("video-on")', f"{READ} 0 1", "--save-baseline", "b", status=1)
        self.assertRegex(text, r"dark +s.lua\n +the source exited with status 0, and left no "
                               r"picture: it never began to train\n")
        self.dpsink("test", "--boot", "suite/train-on-plug", "--save-baseline", "c", "--",
                    DPSINK, "source", "read", 0, 1, status=1)
        self.assertRegex((self.folder / "c").read_text(), "dark +suite/train-on-plug")
        self.assertIn("known", self.boot('expect("video-on")', f"{READ} 0 1", "--baseline", "b"))

    def test_no_built_in_scenario_calls_a_missing_picture_anything_else(self):
        """One source only reads. The other trains on a panel whose mode it cannot carry."""
        narrow = ("--panel", "lm240wu6", "--max-lanes", "1", "suite/train-on-plug")
        for arguments, shell in ((("suite", "quirks"), f"{READ} 0 16; {READ} 0x200 1; true"),
                                 (narrow, f"{LIGHT} --max-lanes 1; true")):
            text = self.dpsink("test", "--boot", "--timeout", "1min", "--out", "out", *arguments,
                               "--", "sh", "-c", shell, status=1).stdout
            self.assertRegex(text, "dark +suite/train-on-plug")
            self.assertNotRegex(text, r"\] failed .*\n.*(no video|no picture|pattern = 1)")

    def test_another_failure_is_not_dark(self):
        self.assertRegex(self.boot('wait("1s") fail("no")', f"{READ} 0 1", status=1), "failed +s")

    def test_an_error_is_fair_only_with_a_cause(self):
        dead = ("--set", "channel.dead-lanes=0,1,2,3")
        self.boot('expect("training") expect_no("video-on")', LIGHT, *dead)
        text = self.boot('expect("video-on")', LIGHT, *dead, status=1)
        self.assertRegex(text, r"failed +s.lua\n +the source exited with status 1, and left no")
        text = self.boot(self.TWICE, f"{LIGHT}; exit 3", status=1)
        self.assertRegex(text, r"exited +s.lua\n.*status 3, though the sink gave it no cause")

    def test_a_crash_in_any_start_fails(self):
        for start in (1, 2):
            for crash in ("kill -SEGV $$", "exit 139", "echo a.c:1: runtime error: overflow"):
                text = self.boot(self.TWICE, f"ulimit -c 0; {LIGHT}; [ $n != {start} ] || {crash}",
                                 status=1)
                self.assertRegex(text, "crashed +s.lua")

    def test_a_later_start_must_connect_too(self):
        text = self.boot(self.TWICE, f"[ $n = 2 ] || {LIGHT}", status=1)
        self.assertRegex(text, "unconnected +s.lua")

    def test_every_start_is_in_the_output_and_the_trace(self):
        self.boot(self.TWICE + ' fail("no")', f"echo boot $n; {LIGHT}", status=1)
        self.assertEqual(re.findall(r"boot (\d)", (self.folder / "out/s.source.txt").read_text()),
                         ["1", "2"])
        self.assertRegex((self.folder / "out/s.trace.txt").read_text(),
                         "(?s)start 1.*exited with status 0.*start 2.*exited with status 0")

    def test_fuzz_restarts_it_and_says_how_to_replay(self):
        self.dpsink("fuzz", "--boot", "--runs", 30, "--timeout", "1min", "--", *BRINGUP)
        result = self.dpsink("fuzz", "--boot", "--runs", 1, "--", "sh", "-c",
                             f"{READ} 0 1; exit 139", status=1)
        self.assertIn("--boot", result.stdout)


class Traits(TestCase):
    def test_a_baseline_notes_the_options_that_shape_verdicts(self):
        def gate(*options):
            return self.dpsink("test", "suite/caps-read", *options, "--", *BRINGUP).stderr

        gate("--save-baseline", "b", "--lacks", "mst,dsc", "--max-rate", "8100", "--boot")
        self.assertRegex((self.folder / "b").read_text(),
                         r"\Adpsink-baseline 1\n# options: --boot --lacks \S+ --max-rate hbr3\n")
        self.assertEqual(gate("--baseline", "b", "--boot", "--max-rate", "hbr3", "--lacks", "dsc",
                              "--lacks", "mst"), "")
        self.assertRegex(gate("--baseline", "b", "--boot"),
                         "baseline notes --boot --lacks .*, and this run has --boot;")

    def test_bad_traits_are_refused(self):
        for command in (["test"], ["run", "--scenario", "suite/caps-read"]):
            end = ["--", *BRINGUP] if command == ["test"] else []
            for options, *words in ((["--lacks", "irq,eddi"], '"eddi"', "fallback", "mst"),
                                    (["--max-rate", "uhbr20", "--lacks", "uhbr"], "uhbr"),
                                    (["--max-rate", "fast"], "--max-rate"),
                                    (["--max-lanes", "3"], "--max-lanes")):
                self.assert_refused([*command, *options, *end], *words)
        self.assert_refused(["run", "--max-lanes", "2"], "--scenario")

    def test_the_reference_source_keeps_to_its_limits(self):
        self.start("--panel", "dp14-4k", "--set", "link.uhbr-rates=uhbr10,uhbr20")
        for rate, lanes, link in (("hbr2", 4, "4 lanes of HBR2"), (13500, 2, "2 lanes of UHBR10")):
            self.assertIn(link, self.dpsink("source", "bringup", "--max-rate", rate,
                                            "--max-lanes", lanes).stdout)

    def test_a_dead_panel_of_the_user_fails_the_suite(self):
        result = self.dpsink("test", "--boot", "suite/train-on-plug", "--panel", "dp14-4k", "--set",
                             "channel.dead-lanes=all", "--", *BRINGUP, status=1)
        self.assertNotIn("does not reach", result.stderr)

    def test_no_check_blames_a_source_for_what_it_lacks(self):
        """Neither live, nor when the trace is decoded."""
        def train(rate, pattern):
            return lambda client: (client.read(0, 16), client.write(0x100, rate, 0x81),
                                   client.write(0x102, 0x21), client.wait(20000),
                                   client.read(0x202, 6), client.write(0x102, pattern))

        def doze(client):
            client.write(0x600, 2)
            client.wait(20000)
            for _ in range(20):
                client.aux(write_request(0x102, [0x21]))
                client.wait(2000)

        for act, finding, features in ((train(0x14, 0x22), "weak-pattern", "tps3"),
                                       (train(0x1e, 0x23), "weak-pattern", "tps4"),
                                       (doze, "training-asleep", "power")):
            for lacks, is_blamed in (("mst", True), (features, False)):
                daemon = self.start("--panel", "dp14-4k", "--lacks", lacks, "--trace", "t.jsonl",
                                    "--set", "link.extended-caps=false")
                act(self.connect(daemon))
                daemon.stop()
                for text in (daemon.errors, self.dpsink("decode", "t.jsonl").stdout):
                    self.assertEqual(f"warning  {finding}" in text, is_blamed, (lacks, text))
