"""The mode and depth that reach the sink from the drivers that validate their own."""

import itertools
import json

import rig

DONGLE = "dp-hdmi-dongle"

# The panel, its settings, and the width, pixel clock and bits a pixel. The timings are the
# datasheet's and CTA-861's. Four lanes of RBR carry 5184 Mbit/s, and two of HBR 4320.
CASES = [
    ("lm270wq1", {}, (2560, 241500, 24)),
    ("lm270wq1", {"channel.failing-rates": "hbr"}, (2560, 241500, 18)),
    ("lm270wq1", {"channel.dead-lanes": 2}, (1280, 74500, 24)),
    (DONGLE, {"branch.max-clock": "300MHz"}, (3840, 297000, 24)),
]


class Video(rig.TestCase):
    def test_the_best_mode_that_the_link_and_the_port_carry(self):
        for driver, (panel, settings, expected) in itertools.product(("i915", "amdgpu"), CASES):
            with self.subTest(driver, panel=panel, settings=settings):
                daemon = self.start("--strict", "--trace", "run.jsonl", "--panel", panel,
                                    *rig.set_options(settings), clock="virtual")
                self.environment["DPSINK_SOCKET"] = daemon.address
                try:
                    self.bring_up(driver)
                finally:
                    status = daemon.stop()
                self.assertEqual(status, 0, daemon.errors)
                events = map(json.loads, (self.folder / "run.jsonl").read_text().splitlines())
                sent = [(event["h_active"], event["pixel_khz"], event["bits_per_pixel"])
                        for event in events if event.get("type") == "video" and event["pixel_khz"]]
                self.assertEqual(sent[-1:], [expected])
