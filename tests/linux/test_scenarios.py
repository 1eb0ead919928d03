"""Each driver gets the verdicts in expected/DRIVER.txt, and passes every other scenario."""

import rig
import support

SCENARIOS = support.ROOT / "fixtures" / "scenarios"
EXPECTED = support.ROOT / "tests" / "linux" / "expected"


def expected(driver, folder):
    verdicts = {path.stem: "pass" for path in (SCENARIOS / folder).glob("*.lua")}
    for line in (EXPECTED / f"{driver}.txt").read_text().splitlines():
        if not line.startswith("#"):
            verdict, name = line.split()
            if name.startswith(f"{folder}/"):
                verdicts[name.removeprefix(f"{folder}/")] = verdict
    return verdicts


class Results(rig.TestCase):
    def assert_as_expected(self, folder):
        for driver in rig.DRIVERS:
            with self.subTest(driver):
                self.assertEqual(self.verdicts([folder], self.command(driver, "follow")),
                                 expected(driver, folder))

    def test_suite(self):
        self.assert_as_expected("suite")

    def test_quirks(self):
        self.assert_as_expected("quirks")
