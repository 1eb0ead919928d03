"""The built-in suite passes correct sources, and each scenario catches the flaw that it is for."""

import os
import re
import subprocess
from pathlib import Path

import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()
SOURCE = BUILD / "tests" / "flawed" / "flawed_source"

ROWS = Path(__file__).with_name("catches.txt").read_text().splitlines()
CATCHES = [row.split(" | ") for row in ROWS if not row.startswith("#")]
SCENARIOS = {path.stem for path in (support.ROOT / "fixtures/scenarios/suite").glob("*.lua")}

# What a correct source may do, and the scenarios that may then have nothing to judge.
HABITS = {
    "edid-by-bytes esi-status probe-reads trains-twice": ("edid-short-replies",),
    "only-rbr": ("caps-extended", "dsc-over-8b10b", "fallback-", "repeater-fallback",
                 "retrain-uhbr", "stop-uhbr", "uhbr-"),
    "reports-nothing": ("branch-clock-limit", "branch-each-port", "dsc-", "power-", "test-pattern"),
    "single-payload transparent": ("repeater-",),
}
# Post-cursor2 and POST_LT_ADJ_REQ, which neither the small source nor the reference source uses.
UNUSED = ("post-",)


def listed(kind):
    output = subprocess.check_output([SOURCE, "--list"], text=True)
    return set(re.findall(rf"^{kind} (.+)$", output, re.MULTILINE))


class Suite(support.TestCase):
    def assert_suite_passes(self, command, may_skip=()):
        output = self.dpsink("test", "--tap", "--strict", "--", *command).stdout
        verdicts = dict(re.findall(r"^ok \d+ - suite/([\w-]+)(.*)$", output, re.MULTILINE))
        self.assertEqual(set(verdicts), SCENARIOS)
        skipped = [name for name in verdicts if "# SKIP" in verdicts[name]]
        self.assertEqual([name for name in skipped if not name.startswith(may_skip + UNUSED)], [])

    def test_the_reference_source_passes_strictly(self):
        self.assert_suite_passes([support.DPSINK, "source", "follow"])

    def test_the_sound_source_passes_strictly(self):
        self.assert_suite_passes([SOURCE, "uses-edp", "uses-mst"])

    def test_habits_of_correct_sources_fail_nothing(self):
        for habits, may_skip in HABITS.items():
            with self.subTest(habits):
                self.assert_suite_passes([SOURCE, *habits.split()], (*may_skip, "edp-", "mst-"))

    def test_a_power_cycle_within_the_limits_passes(self):
        output = self.dpsink("test", "--tap", "suite/power-cycle", "--", SOURCE, "power-cycles")
        self.assertNotIn("SKIP", output.stdout)

    def test_each_scenario_catches_its_flaw(self):
        for name, flaw, reason in CATCHES:
            scenario = name if "/" in name else f"suite/{name}"
            words = reason.removeprefix("warning ")
            strict = ["--strict"] if words != reason else []
            with self.subTest(scenario=name, flaw=flaw):
                output = self.dpsink("test", "--tap", *strict, scenario, "--", SOURCE,
                                     *flaw.split(), status=1).stdout
                self.assertIn(f"not ok 1 - {scenario}", output)
                cause = output.partition("verdict: failed\n")[2].partition("\n")[0]
                self.assertIn(words, output if strict else cause)

    def test_every_flaw_is_tried(self):
        tried = {word for _, flaw, _ in CATCHES for word in flaw.split()}
        self.assertEqual(listed("flaw") - tried, set())

    def test_every_check_is_provoked_by_a_built_in_scenario(self):
        provoked = {reason.removeprefix("warning ") for _, _, reason in CATCHES}
        self.assertEqual(listed("check") - provoked, set())

    def test_each_scenario_says_what_it_demands(self):
        for name in SCENARIOS:
            self.assertRegex(self.dpsink("test", "--print", f"suite/{name}").stdout,
                             r"\A-- .+\n(-- .+\n)*-- .*\b(must|may)\b", name)
