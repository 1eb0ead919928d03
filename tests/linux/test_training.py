"""Each driver against each built-in panel, at each rate and lane count that they share."""

import itertools

import rig
from rig import HBR, HBR2, HBR3, RBR, Link

# Every swing and pre-emphasis that the standard allows together.
DRIVES = [(swing, emphasis) for swing in range(4) for emphasis in range(4 - swing)]

# How many lanes can be used when the one at this index is dead.
LANES_BELOW = (0, 1, 2, 2)


def matrix():
    for driver, panel, link in itertools.product(rig.DRIVERS, rig.PANELS, rig.LINKS):
        if link.within(rig.DRIVERS[driver]) and link.within(rig.PANELS[panel]):
            yield driver, panel, link


def narrowed(driver, link, usable_lanes):
    """i915 and amdgpu go on to fewer lanes. Tegra only ever lowers the rate."""
    if usable_lanes >= link.lanes:
        return link
    return Link(usable_lanes, link.rate_mbps) if usable_lanes and driver != "tegra" else None


def slowed(link):
    lower = {HBR3: HBR2, HBR2: HBR, HBR: RBR}.get(link.rate_mbps)
    return Link(link.lanes, lower) if lower else None


class Training(rig.TestCase):
    def check(self, driver, panel, limit, settings, expected):
        """`expected` is the link, or None where the driver must give up."""
        options = ["--panel", panel, *rig.set_options(settings), *limit.options()]
        with self.subTest(" ".join(map(str, [driver, *options]))):
            if expected:
                self.assertEqual(self.bring_up(driver, *options, panel=panel), expected)
            else:
                self.assert_gives_up(driver, *options)

    def test_the_matrix_has_every_built_in_panel(self):
        listed = [line.split()[0] for line in self.dpsink("panels").stdout.splitlines()]
        # These have other rates or streams, and tests of their own.
        self.assertCountEqual(listed, [*rig.PANELS, "dp21-uhbr", "edp14", "mst-hub"])

    def test_with_no_limit_the_best_shared_link(self):
        for driver, panel in itertools.product(rig.DRIVERS, rig.PANELS):
            with self.subTest(driver, panel=panel):
                self.assertEqual(self.bring_up(driver, "--panel", panel),
                                 rig.DRIVERS[driver].shared_with(rig.PANELS[panel]))

    def test_every_shared_link(self):
        for driver, panel, link in matrix():
            self.check(driver, panel, link, {}, link)

    def test_swing_and_pre_emphasis_demands(self):
        """The links take the demands in turn, so each driver meets each demand several times."""
        drives = itertools.cycle(DRIVES)
        for driver, panel, link in matrix():
            for swing, emphasis in itertools.islice(drives, 3):
                self.check(driver, panel, link,
                           {"channel.swing": swing, "channel.pre-emphasis": emphasis}, link)

    def test_lanes_with_different_demands(self):
        for driver in rig.DRIVERS:
            self.check(driver, "lm270wq1", Link(4, HBR),
                       {"channel.swing": "0,1,2,1", "channel.pre-emphasis": "1,0,1,0"},
                       Link(4, HBR))

    def test_a_dead_lane(self):
        for driver, panel, link in matrix():
            for lane in range(min(link.lanes + 1, 4)):
                self.check(driver, panel, link, {"channel.dead-lanes": lane},
                           narrowed(driver, link, LANES_BELOW[lane]))

    def test_a_failing_rate(self):
        for driver, panel, link in matrix():
            self.check(driver, panel, link, {"channel.failing-rates": link.rate_mbps}, slowed(link))

    def test_a_fall_through_every_rate(self):
        for driver, best in rig.DRIVERS.items():
            self.check(driver, "dp14-4k", best, {"channel.failing-rates": "hbr,hbr2,hbr3"},
                       Link(4, RBR))
