"""The scenarios that try many sinks catch a slip in the reference source, and say where."""

import sys

import distorted_source
import support

SOURCE = [sys.executable, "-B", support.ROOT / "tests/e2e/distorted_source.py"]

# A scenario, a slip that it must catch, and words of the reason that it must give.
CATCHES = [
    ("suite/aux-each-request", "defer-is-ack", "do=defer"),
    ("suite/aux-refused", "nack-is-ack", "do=nack"),
    ("suite/aux-short-reply", "pads-short-replies", "do=short"),
    ("suite/caps-enhanced-framing", "no-enhanced-framing", "DPCD 1.2 with 1 lane"),
    ("suite/caps-extended", "no-extended-caps", "HBR3 at 02200h"),
    ("suite/caps-no-downspread", "always-spreads", "no MAX_DOWNSPREAD"),
    ("suite/caps-plain-framing", "always-enhanced-framing", "no ENHANCED_FRAME_CAP"),
    ("suite/edid-each-defer", "i2c-defer-is-ack", "do=i2c-defer"),
    ("suite/edid-short-replies", "loses-short-replies", "do=short"),
    ("suite/edid-slow-bus", "loses-short-replies", "100kHz"),
    ("suite/fallback-each-lane", "status-of-lanes-0-1", "dead-lanes 2"),
    ("suite/fallback-each-rate", "ignores-clock", "hbr3"),
    ("suite/fallback-missing-bit", "ignores-symbol-lock", "no symbol-locked"),
    ("suite/read-interval", "oversleeps", "status-too-late"),
    ("suite/read-interval-1-4", "oversleeps", "status-too-late"),
    ("suite/repeater-bad-count", "counts-any-repeaters", "a count of 03h"),
    ("suite/repeater-each-hop", "status-of-lanes-0-1", "on lane"),
    ("suite/repeater-each-limit", "ignores-repeater-lanes", "repeaters with 2 lane"),
    ("suite/repeater-late-bit", "ignores-alignment", "aligned at repeater 1"),
    ("suite/repeater-long-row", "request-of-lanes-0-1", "7 repeaters"),
    ("suite/repeater-max-levels", "assumes-level-3", "asks for swing 3"),
    ("suite/repeater-read-interval", "oversleeps", "waits 100 ms"),
    ("suite/train-clock-pre-emphasis", "request-of-lanes-0-1", "lane 2"),
    ("suite/train-each-lane-levels", "request-of-lanes-0-1", "lane 2 of 4"),
    ("suite/train-each-level", "one-bit-of-request", "pre-emphasis 2"),
    ("suite/train-each-link", "halves-two-lanes", "2 lane(s) of hbr3"),
    ("suite/train-each-pattern", "no-tps4", "weak-pattern"),
    ("suite/train-each-pattern", "tps4-unscrambled", "scrambling"),
    ("suite/train-last-try", "four-tries", "try 5"),
    ("suite/train-late-bit", "ignores-alignment", "INTERLANE_ALIGN_DONE"),
    ("suite/train-late-bit", "ignores-symbol-lock", "SYMBOL_LOCKED of lane 0"),
    ("suite/train-max-reached", "always-max-swing-flag", "with a max-reached flag"),
    ("suite/train-max-reached", "no-max-swing-flag", "max-reached-flags"),
    ("suite/train-request-falls", "always-asked-for-more", "swing 1, then 0"),
    ("suite/train-slow-lane", "status-of-lanes-0-1", "lane 2 of 4"),
    ("suite/train-slow-lane", "two-tries", "lane 0 of 4"),
    ("suite/train-sum-above-3", "no-clamp", "drive-too-high"),
    ("suite/uhbr-each-failure", "ignores-symbol-lock", "no symbol-locked"),
    ("suite/uhbr-each-lane-preset", "request-of-lanes-0-1", "lane 0 of 4"),
    ("suite/uhbr-last-try", "four-tries", "try 20"),
    ("suite/uhbr-late-bit", "status-of-lanes-0-1", "lane 2 of 4"),
    ("suite/uhbr-read-interval", "oversleeps", "waits 100 ms"),
    ("suite/uhbr-repeaters", "ignores-repeater-uhbr", "repeaters with uhbr10"),
    ("suite/uhbr-time-outs", "ignores-lt-failed", "LT_FAILED before the lanes equalise"),
    ("quirks/repeater-count-zero", "writes-the-repeater-mode", "repeater-mode-needless"),
]


class Slips(support.TestCase):
    def test_each_is_caught(self):
        for name, slip, reason in CATCHES:
            with self.subTest(scenario=name, slip=slip):
                output = self.dpsink("test", "--tap", name, "--", *SOURCE, slip, status=1).stdout
                self.assertNotIn("Traceback", output)
                self.assertIn(reason, output.partition(f"# {name}:")[2].partition("\n")[0])

    def test_the_relay_alone_fails_nothing(self):
        names = ["suite/edid-slow-bus", "suite/repeater-late-bit", "suite/uhbr-read-interval"]
        verdicts = self.verdicts(names, [*SOURCE, "none"])
        self.assertEqual(set(verdicts.values()), {"pass"})

    def test_every_slip_is_tried(self):
        self.assertEqual(set(distorted_source.SLIPS), {"none"} | {slip for _, slip, _ in CATCHES})
