"""The built-in suite passes correct sources, and each scenario catches the flaw that it is for."""

import os
import re
import subprocess
from pathlib import Path

import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()
SOURCE = BUILD / "tests" / "flawed" / "flawed_source"

CATCHES = [line.split(" | ") for line in Path(__file__).with_name("catches.txt").read_text().splitlines()
           if not line.startswith("#")]
SCENARIOS = {path.stem for path in (support.ROOT / "fixtures/scenarios/suite").glob("*.lua")}
OPTIONAL = {name for name in SCENARIOS if name.startswith(("edp-", "mst-"))}

# What a correct source may do, and the scenarios that then have nothing to judge.
HABITS = {
    "edid-by-bytes esi-status probe-reads trains-twice": set(),
    "only-rbr": {"fallback-max-swing", "fallback-same-request", "fallback-symbol-lock",
                 "dsc-over-8b10b", *(name for name in SCENARIOS if name.startswith("uhbr-"))},
    "reports-nothing": {"branch-clock-limit", "test-pattern", "power-cycle", "power-up",
                        "dsc-over-8b10b"},
}
BEYOND_THE_SMALL_SOURCE = {"repeater-slow-aux"}


class Suite(support.TestCase):
    def assert_suite_passes(self, command, *options, skipped=()):
        output = self.dpsink("test", "--tap", *options, "--", *command).stdout
        verdicts = dict(re.findall(r"^ok \d+ - suite/([\w-]+)(.*)$", output, re.MULTILINE))
        self.assertEqual(set(verdicts), SCENARIOS)
        if command[0] == SOURCE:
            skipped = {*skipped, *BEYOND_THE_SMALL_SOURCE}
        self.assertEqual({name for name in verdicts if "# SKIP" in verdicts[name]}, set(skipped))

    def test_the_reference_source_passes_strictly(self):
        self.assert_suite_passes([support.DPSINK, "source", "follow"], "--strict")

    def test_the_sound_source_passes_strictly(self):
        self.assert_suite_passes([SOURCE, "uses-edp", "uses-mst"], "--strict")

    def test_habits_of_correct_sources_fail_nothing(self):
        for habits, skipped in HABITS.items():
            with self.subTest(habits):
                self.assert_suite_passes([SOURCE, *habits.split()], skipped=skipped | OPTIONAL)

    def test_a_power_cycle_within_the_limits_passes(self):
        output = self.dpsink("test", "--tap", "suite/power-cycle", "--", SOURCE, "power-cycles")
        self.assertNotIn("SKIP", output.stdout)

    def test_each_scenario_catches_its_flaw(self):
        for name, flaw, reason in CATCHES:
            with self.subTest(scenario=name, flaw=flaw):
                result = self.dpsink("test", "--tap", f"suite/{name}", "--", SOURCE, *flaw.split(),
                                     status=1)
                self.assertIn(f"not ok 1 - suite/{name}", result.stdout)
                self.assertIn(reason, result.stdout)

    def test_every_flaw_is_tried(self):
        listed = subprocess.check_output([SOURCE, "--list"], text=True)
        tried = {word for _, flaw, _ in CATCHES for word in flaw.split()}
        self.assertEqual(set(re.findall(r"^flaw (.+)$", listed, re.MULTILINE)) - tried, set())

    def test_each_scenario_says_what_it_is_modelled_on_and_what_it_demands(self):
        for name in SCENARIOS:
            self.assertRegex(self.dpsink("test", "--print", f"suite/{name}").stdout,
                             r"\A-- .+\n-- Modelled on .+\n(-- .+\n)*-- The source must ", name)
