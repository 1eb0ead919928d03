"""The checker finds nothing to blame in Linux's drivers, but for Tegra's four tries a phase."""

import itertools
import re

import rig

CHANNELS = (
    {},
    {"channel.swing": 2, "channel.pre-emphasis": 1},
    {"channel.failing-rates": "hbr,hbr2,hbr3"},
)


class Checker(rig.TestCase):
    def test_no_driver_raises_an_error(self):
        for driver, panel, channel in itertools.product(rig.DRIVERS, rig.PANELS, CHANNELS):
            with self.subTest(driver, panel=panel, channel=channel):
                daemon = self.start("--strict", "--panel", panel, *rig.set_options(channel),
                                    clock="virtual")
                self.environment["DPSINK_SOCKET"] = daemon.address
                try:
                    self.bring_up(driver, panel=panel)
                finally:
                    status = daemon.stop()
                gives_up = driver == "tegra" and "channel.failing-rates" in channel
                found = re.findall(r"(?m)^  (?:warning|error) +(\S+)", daemon.errors)
                self.assertEqual((status, found), (1, ["gave-up-early"]) if gives_up else (0, []),
                                 daemon.errors)
