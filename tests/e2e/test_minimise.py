"""A finding that needs two actions keeps just two, wherever they stand among the others."""

import re
import sys
from pathlib import Path

import support

CAMPAIGNS = 4
RUNS = 25


class Minimise(support.TestCase):
    def test_a_finding_that_needs_two_actions_loses_the_rest(self):
        self.start("--panel", "lm270wq1")
        sound = [bytes.fromhex(self.dpsink("source", *action).stdout)[:128].hex()
                 for action in (["read", 0, 16], ["edid"])]
        source = [sys.executable, "-IS", Path(__file__).with_name("two_flaws_source.py"), *sound]
        counts = []
        for index in range(CAMPAIGNS):
            printed = self.dpsink("fuzz", "--panel", "lm270wq1", "--seed", index * RUNS, "--runs",
                                  RUNS, "--timeout", "1min", "--out", index, "--", *source,
                                  status=1).stdout
            counts += re.findall(r"(\d+) actions?, minimised", printed)
        self.assertEqual(counts, ["2"] * CAMPAIGNS)
