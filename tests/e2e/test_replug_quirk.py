"""The reference source ends the cycle of replugs and trainings on every built-in panel."""

import support

QUIRK = "quirks/replug-after-training"
PANELS = sorted(path.stem for path in (support.ROOT / "fixtures/panels").glob("*.ini"))


class ReplugAfterTraining(support.TestCase):
    def test_on_every_panel(self):
        self.assertIn("mst-hub", PANELS)
        for panel in PANELS:
            with self.subTest(panel):
                verdicts = self.verdicts(["--strict", "--panel", panel, QUIRK],
                                         [support.DPSINK, "source", "follow"])
                self.assertEqual(list(verdicts.values()), ["pass"])

    def test_with_requests_after_the_training(self):
        """A hub with POST_LT_ADJ_REQ_SUPPORTED, and without TPS4."""
        options = ["--panel", "mst-hub", "--set", "link.extended-caps=false",
                   "--set", "dpcd.0x2=e4", "--set", "dpcd.0x3=01"]
        verdicts = self.verdicts([*options, QUIRK], [support.DPSINK, "source", "follow"])
        self.assertEqual(list(verdicts.values()), ["pass"])
