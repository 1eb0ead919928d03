"""Runs the driver programs in $DPSINK_BUILD_DIR, and reads what they report."""

import os
import random
import re
import subprocess
import unittest
from pathlib import Path
from typing import NamedTuple

import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()
SOURCES = support.ROOT / "fixtures" / "sources" / "linux"

RBR, HBR, HBR2, HBR3 = RATES = (1620, 2700, 5400, 8100)
LANE_COUNTS = (1, 2, 4)


class Link(NamedTuple):
    lanes: int
    rate_mbps: int

    def within(self, limit):
        return self.lanes <= limit.lanes and self.rate_mbps <= limit.rate_mbps

    def shared_with(self, other):
        return Link(*map(min, self, other))

    def options(self):
        return ["--max-lanes", self.lanes, "--max-rate", self.rate_mbps]


LINKS = [Link(lanes, rate) for lanes in LANE_COUNTS for rate in RATES]

# Tegra's drm_dp_link_choose() knows no HBR3.
DRIVERS = {"i915": Link(4, HBR3), "amdgpu": Link(4, HBR3), "tegra": Link(4, HBR2)}

# From the datasheets.
PANELS = {
    "lm270wq1": Link(4, HBR),
    "lm215wf3-sdb1": Link(4, HBR),
    "lm240wu6": Link(2, HBR),
    "lm215wf3-slk1": Link(2, HBR),
    "lp154w02": Link(2, HBR),
    "dp14-4k": Link(4, HBR3),
    "dp-hdmi-dongle": Link(4, HBR2),
    "dock-lttpr": Link(4, HBR3),
}

# The slowest mode of the built-in panels, in MHz, from their datasheets. These show no 640x480.
LEAST_PIXEL_CLOCKS = {"lm270wq1": 74.5, "lm215wf3-sdb1": 138.5, "lm240wu6": 154,
                      "lm215wf3-slk1": 144, "lp154w02": 122}


def shows_picture(driver, panel, link):
    """A mode must fit the link at 18 bits a pixel, unless the driver reports no video."""
    payload_mbps = link.lanes * link.rate_mbps * 8 // 10
    return driver == "tegra" or LEAST_PIXEL_CLOCKS.get(panel, 0) * 18 <= payload_mbps


# 00202h to 00204h: CR_DONE, CHANNEL_EQ_DONE and SYMBOL_LOCKED a lane, then INTERLANE_ALIGN_DONE.
LOCKED = {1: "07 00 01", 2: "77 00 01", 4: "77 77 01"}

FUZZ_INPUTS = [random.Random(seed).randbytes(49) for seed in range(30)]


def set_options(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


class TestCase(support.TestCase):
    @classmethod
    def setUpClass(cls):
        reason = BUILD / "linux-skipped.txt"
        if reason.exists():
            raise unittest.SkipTest(reason.read_text().strip().removeprefix("skipped: "))

    def command(self, driver, *arguments):
        return [BUILD / "linux" / f"linux-{driver}", *map(str, arguments)]

    def drive(self, driver, *arguments, status=0):
        """Runs a driver to its end, checks its exit status, and returns the CompletedProcess."""
        result = subprocess.run(self.command(driver, *arguments), cwd=self.folder, text=True,
                                env=self.environment, capture_output=True, errors="replace",
                                stdin=subprocess.DEVNULL, timeout=support.TIMEOUT_S)
        # A sanitizer's exit status is that of a failed training.
        self.assertNotRegex(result.stderr, "Sanitizer|runtime error")
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def bring_up(self, driver, *options, panel=None):
        """Returns the link that the driver reports, once the sink is seen to agree.

        There must be a picture, unless the link is too slow for `panel`.
        """
        printed = self.drive(driver, *options, "bringup").stdout
        report = re.search(rf"^{driver}: trained (\d) lanes? at (\d+) Mbit/s, "
                           r"lane status (.. .. ..), VIDEO_ON (\w+)$", printed, re.MULTILINE)
        self.assertTrue(report, printed)
        link = Link(int(report[1]), int(report[2]))
        # 128b/132b also reports the alignment of each of its two phases.
        locked = LOCKED[link.lanes][:-1] + ("d" if link.rate_mbps > HBR3 else "1")
        video_on = "high" if shows_picture(driver, panel, link) else "low"
        self.assertEqual((report[3], report[4]), (locked, video_on), printed)
        return link

    def assert_gives_up(self, driver, *options):
        result = self.drive(driver, *options, "bringup", status=1)
        self.assertNotIn("VIDEO_ON high", result.stdout + result.stderr)
        self.assertIn("train", result.stdout + result.stderr)

    def replay(self, program, *inputs):
        """Returns the kernel's log for each input, and goes on after one that ends the program."""
        names, logs = [str(index) for index in range(len(inputs))], []
        for name, data in zip(names, inputs):
            (self.folder / name).write_bytes(data)
        while len(logs) < len(inputs):
            result = subprocess.run([BUILD / "linux" / program, *names[len(logs):]],
                                    cwd=self.folder, text=True, errors="replace",
                                    env={**self.environment, "DPSINK_LINUX_LOG": "1"},
                                    capture_output=True, timeout=support.TIMEOUT_S)
            started = re.split(r"(?m)^input \d+\n", result.stdout)[1:]
            self.assertTrue(started, result.stderr)
            logs += started
            self.assertNotIn("the glue does not supply", result.stderr)
            for file in re.findall(r"(?m)^SUMMARY: \w+: \S+ (/\S+?):\d", result.stderr):
                self.assertRegex(file, "/drivers/gpu/|/linux-headers-|/include/drm/", result.stderr)
        return logs

    def assert_inputs_differ_in_effect_and_nothing_carries_over(self, target):
        logs = self.replay(f"fuzz-{target}", *FUZZ_INPUTS, *reversed(FUZZ_INPUTS))
        self.assertEqual(logs, logs[::-1])
        self.assertGreater(len(set(logs)), len(FUZZ_INPUTS) / 3)
