"""Each driver gets the verdicts in its fixtures/sources/linux/DRIVER/baseline.txt."""

import rig
import support

SOURCES = support.ROOT / "fixtures" / "sources" / "linux"


class Results(rig.TestCase):
    def test_every_built_in_scenario_is_as_in_the_baseline(self):
        for driver in rig.DRIVERS:
            for group in "suite", "quirks":
                with self.subTest(driver=driver, group=group):
                    output = self.dpsink("test", "--baseline", SOURCES / driver / "baseline.txt",
                                         group, "--", *self.command(driver, "follow")).stdout
                    self.assertNotIn("(new)", output)

    def test_no_baseline_excuses_a_crash_or_a_hang(self):
        for driver in rig.DRIVERS:
            lines = (SOURCES / driver / "baseline.txt").read_text().splitlines()[1:]
            self.assertLessEqual({line.split()[0] for line in lines},
                                 {"passed", "skipped", "failed"})
