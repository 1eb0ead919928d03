"""The built-in suite passes correct sources, and each scenario catches the flaw that it is for."""

import os
import re
import subprocess
from pathlib import Path

import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()
SOURCE = BUILD / "tests" / "flawed" / "flawed_source"

# A scenario, a flaw that it must catch, and words of the reason that it must give.
CATCHES = [
    ("aux-invalid-reply", "no-retry-on-invalid", "expected read at 00001h"),
    ("aux-silence", "no-retry-on-silence", "expected read at 00001h"),
    ("branch-clock-limit", "ignores-port-limits", "video-exceeds-port"),
    ("branch-detect", "ignores-sink-count", "SINK_COUNT was not read"),
    ("branch-other-display", "caches-edid", "expected i2c-read"),
    ("branch-sink-count", "ignores-irq", "expected read at 00200h"),
    ("branch-sink-count", "ignores-sink-count", "expected i2c-read"),
    ("caps-read", "caches-caps", "before DPCD_REV was read"),
    ("dsc-over-8b10b", "no-fec", "video-bad-dsc"),
    ("edid-checksum", "ignores-checksum", "read a corrupt EDID once"),
    ("edid-defer", "three-defers", "3 of 7 tries"),
    ("edid-four-blocks", "no-segment", "block 2 was not read"),
    ("edid-four-blocks", "segment-stop", "segment-without-mot"),
    ("edid-nack", "endless-edid", "still asks for the EDID"),
    ("edid-other-display", "caches-edid", "new EDID was not read"),
    ("edid-other-serial", "caches-edid", "new EDID was not read"),
    ("edid-read", "base-block-only", "block 1 was not read"),
    ("edid-read", "no-i2c-stop", "i2c-left-open"),
    ("edp-backlight", "uses-edp assumes-16-bits", "brightness-range"),
    ("edp-backlight", "uses-edp no-brightness", "the panel is dark"),
    ("edp-psr-error", "uses-edp ignores-irq", "expected read at 02006h"),
    ("edp-psr-error", "uses-edp leaves-psr-error", "expected psr"),
    ("edp-rate-table", "uses-edp assumes-rate-table", "unsupported-rate"),
    ("fallback-dead-lanes", "only-four-lanes", "expected trained"),
    ("fallback-max-swing", "no-rate-fallback", "expected trained"),
    ("fallback-same-request", "no-rate-fallback", "expected trained"),
    ("fallback-symbol-lock", "no-rate-fallback", "expected trained"),
    ("fallback-unequalised-lanes", "only-four-lanes", "expected trained"),
    ("hpd-long-pulse", "ignores-quick-plug", "expected read at 00001h"),
    ("hpd-low", "polls-unplugged", "expected no aux"),
    ("irq-nothing-wrong", "retrains-on-any-irq", "expected no training"),
    ("irq-pulse-widths", "ignores-irq", "expected read at 00200h"),
    ("more-pre-emphasis", "fixed-pre-emphasis", "adjust-ignored"),
    ("more-swing", "fixed-swing", "adjust-ignored"),
    ("more-swing-and-pre-emphasis", "overdrives", "drive-too-high"),
    ("mst-nak", "uses-mst endless-nak-retries", "expected no sideband"),
    ("mst-port-hotplug", "uses-mst ignores-notices", "request = REMOTE_I2C_READ, port = 3"),
    ("mst-port-hotplug", "uses-mst no-up-reply", "kind = up-reply"),
    ("mst-slow-hub", "uses-mst impatient-act", "video-before-act"),
    ("mst-topology", "uses-mst first-branch-only", "port 3.1 was not read"),
    ("plug-reads", "no-edid reports-nothing", "the EDID was not read"),
    ("power-cycle", "early-video-off", "video-off-too-early"),
    ("power-cycle", "short-off-time", "power-off-time"),
    ("power-up", "early-backlight", "backlight-too-early"),
    ("read-interval", "fixed-interval", "status-too-early"),
    ("repeater-each-count", "skips-repeaters", "repeater-order"),
    ("repeater-limits", "ignores-repeater-limits", "unsupported-rate"),
    ("repeater-slow-aux", "skips-repeaters", "repeater-timeout"),
    ("replug-fast", "ignores-quick-plug", "expected video-on"),
    ("replug-slow", "first-plug-only", "expected video-on"),
    ("replug-storm", "deaf-after-storm", "expected video-on"),
    ("retrain-alignment", "ignores-alignment", "expected training"),
    ("retrain-clock", "ignores-irq", "expected read at 00200h"),
    ("retrain-fewer-lanes", "only-four-lanes", "expected trained"),
    ("retrain-symbol-lock", "checks-only-clock", "expected training"),
    ("slow-wake", "no-retry-on-silence", "expected write at 00600h"),
    ("slow-wake", "no-wake", "expected write at 00600h"),
    ("stop-max-swing", "endless-clock-recovery", "training-loop"),
    ("stop-same-request", "endless-clock-recovery", "training-loop"),
    ("stop-same-request", "pattern-stays-on-failure", "with a training pattern on"),
    ("stop-unequalised", "endless-equalisation", "training-loop"),
    ("test-edid", "base-block-checksum", "test-edid-checksum"),
    ("test-pattern", "acks-and-forgets", "test-wrong-video"),
    ("test-training", "acks-and-forgets", "test-wrong-link"),
    ("train-each-link", "assumes-hbr2", "unsupported-rate"),
    ("train-on-plug", "assumes-hbr2", "unsupported-rate"),
    ("train-on-plug", "pattern-stays", "pattern-left-on"),
    ("uhbr-each-rate", "assumes-uhbr20", "unsupported-rate"),
    ("uhbr-fallback", "coding-stays", "coding-mismatch"),
    ("uhbr-lt-failed", "ignores-lt-failed", "lt-failed-ignored"),
    ("uhbr-preset", "fixed-interval", "status-too-early"),
    ("uhbr-preset", "fixed-preset", "adjust-ignored"),
]
SCENARIOS = {name for name, _, _ in CATCHES}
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
