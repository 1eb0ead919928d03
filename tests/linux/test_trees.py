"""Other kernels than the main one: Debian's older series, and trees that hold only some drivers."""

import shutil
import subprocess
import unittest
from pathlib import Path

import rig
import support

SOURCES = support.ROOT / "fixtures" / "sources" / "linux"
SKIPPED = 77


def build(folder, *arguments):
    result = subprocess.run([SOURCES / "build", folder, *arguments], text=True, capture_output=True)
    if result.returncode == SKIPPED:
        raise unittest.SkipTest(result.stderr.splitlines()[-1])
    return result


class OldSeries(rig.TestCase):
    def test_i915_is_as_in_its_baseline(self):
        result = build(rig.BUILD, "--series", "6.1")
        self.assertEqual(result.returncode, 0, result.stderr)
        baseline = SOURCES / "series" / "i915-6.1.txt"
        output = self.dpsink("test", "--baseline", baseline, "suite", "quirks", "--",
                             rig.BUILD / "linux-6.1" / "linux-i915", "follow").stdout
        self.assertNotIn("(new)", output)
        self.assertLessEqual({line.split()[0] for line in baseline.read_text().splitlines()[1:]},
                             {"passed", "skipped", "failed"})


class PartialTree(rig.TestCase):
    def test_a_missing_or_broken_driver_takes_no_other_down(self):
        debian = subprocess.check_output([SOURCES / "fetch", "source"], text=True).strip()
        drm = Path(self.folder, "tree/drivers/gpu/drm")
        shutil.copytree(Path(debian, "source/drivers/gpu/drm/tegra"), drm / "tegra")
        (drm / "display").mkdir()
        (drm / "display/drm_dp_mst_topology.c").write_text("#error a typing mistake\n")

        folder = Path(self.folder, "build")
        (folder / "linux").mkdir(parents=True)
        for name in "CMakeCache.txt", "libdpsink.a":
            (folder / name).symlink_to(rig.BUILD / name)
        for stale in "i915", "mst":
            (folder / "linux" / f"linux-{stale}").touch()
        tree = ("--kernel", Path(self.folder, "tree"))

        result = build(folder, *tree, "--target", "programs", "-DDPSINK_LINUX_FLAGS=-O1 -g0")
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertRegex(result.stderr, r"i915 is left out: there is no \S+link_training.c\n")
        self.assertIn("a typing mistake", result.stderr)
        self.assertIn("mst is left out: it does not compile", result.stderr)
        self.assertIn("DRM's helpers and include/drm are Debian's", result.stderr)
        [program] = (folder / "linux").glob("linux-*")
        self.assertIn("tegra: trained 4 lanes", subprocess.check_output(
            [program, "--panel", "lm270wq1", "bringup"], text=True))

        result = build(folder, *tree, "--target", "linux-i915")
        self.assertEqual(result.returncode, 2, result.stderr)
        self.assertIn("i915 is left out: there is no", result.stderr)
