"""What holds for every driver with a baseline. CTest runs this once each, with $DPSINK_DRIVER."""

import os
import subprocess

import rig
import support

DRIVER = os.environ["DPSINK_DRIVER"]
SUITE_TIMEOUT_S = 550


class Driver(rig.TestCase):
    def test_every_built_in_scenario_is_as_in_the_baseline(self):
        result = subprocess.run(
            [support.ROOT / "tests/linux/baselines", "--check", rig.BUILD, DRIVER], cwd=self.folder,
            env=self.environment, capture_output=True, text=True, errors="replace",
            timeout=SUITE_TIMEOUT_S)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertNotIn("(new)", result.stdout)

    def test_the_baseline_has_passes_and_excuses_no_crash_or_hang(self):
        lines = (rig.SOURCES / DRIVER / "baseline.txt").read_text().splitlines()[1:]
        verdicts = {line.split()[0] for line in lines if not line.startswith("#")}
        self.assertEqual(verdicts - {"skipped", "failed"}, {"passed"})

    def test_it_lights_the_default_panel(self):
        self.bring_up(DRIVER, "--panel", "lm270wq1")

    def test_its_fuzz_target_trains_the_sink_of_an_empty_input(self):
        self.assertIn(f"{DRIVER}: trained ", self.replay(f"fuzz-{DRIVER}", b"")[0])

    def test_fuzz_inputs_differ_in_effect_and_nothing_carries_over_between_them(self):
        """A bug in Linux's own code cannot fail this."""
        self.assert_inputs_differ_in_effect_and_nothing_carries_over(DRIVER)
