"""Runs the driver programs in $DPSINK_BUILD_DIR, and reads what they report."""

import os
import re
import subprocess
import unittest
from pathlib import Path
from typing import NamedTuple

import support

BUILD = Path(os.environ.get("DPSINK_BUILD_DIR", support.ROOT / "build")).resolve()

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

# 00202h to 00204h: CR_DONE, CHANNEL_EQ_DONE and SYMBOL_LOCKED a lane, then INTERLANE_ALIGN_DONE.
LOCKED = {1: "07 00 01", 2: "77 00 01", 4: "77 77 01"}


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

    def bring_up(self, driver, *options):
        """Returns the link that the driver reports, once the sink is seen to agree."""
        printed = self.drive(driver, *options, "bringup").stdout
        report = re.search(rf"^{driver}: trained (\d) lanes? at (\d+) Mbit/s, "
                           r"lane status (.. .. ..), VIDEO_ON (\w+)$", printed, re.MULTILINE)
        self.assertTrue(report, printed)
        link = Link(int(report[1]), int(report[2]))
        # 128b/132b also reports the alignment of each of its two phases.
        locked = LOCKED[link.lanes][:-1] + ("d" if link.rate_mbps > HBR3 else "1")
        self.assertEqual((report[3], report[4]), (locked, "high"), printed)
        return link

    def assert_gives_up(self, driver, *options):
        result = self.drive(driver, *options, "bringup", status=1)
        self.assertNotIn("VIDEO_ON high", result.stdout + result.stderr)
        self.assertIn("train", result.stdout + result.stderr)
