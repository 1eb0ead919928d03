"""The quirky sinks: a sound source copes with each, and a naive one does not."""

import sys

import support

REFERENCE = [support.DPSINK, "source", "follow"]
NAIVE = [sys.executable, "-B", support.ROOT / "tests/e2e/naive_source.py"]
QUIRKS = sorted(path.stem for path in (support.ROOT / "fixtures/scenarios/quirks").glob("*.lua"))


class Quirks(support.TestCase):
    def test_the_reference_source_meets_each_and_copes(self):
        self.assertEqual(self.verdicts(["quirks"], REFERENCE), dict.fromkeys(QUIRKS, "pass"))

    def test_each_defeats_a_naive_source(self):
        self.assertEqual(self.verdicts(["quirks"], NAIVE),
                         dict.fromkeys(QUIRKS, "fail") | {"reply-withdrawn": "skip"})

    def test_a_withdrawn_reply_defeats_a_source_that_polls_too_slowly(self):
        script = (support.ROOT / "fixtures/scenarios/quirks/reply-withdrawn.lua").read_text()
        (self.folder / "hasty.lua").write_text(script.replace('"110ms"', '"10ms"'))
        self.assertEqual(self.verdicts(["hasty.lua"], REFERENCE), {"hasty": "fail"})

    def test_the_naive_source_lights_each_panel_without_its_quirk(self):
        panels = ["lm270wq1", "lm240wu6", "dp14-4k"]
        for panel in panels:
            (self.folder / f"{panel}.lua").write_text(
                f'panel "{panel}" expect("video-on") sink.irq {{}}\n'
                'expect_no("video-off", { within = "1s" })\n')
        self.assertEqual(self.verdicts([f"{panel}.lua" for panel in panels], NAIVE),
                         dict.fromkeys(panels, "pass"))
