"""The built-in scenarios catch each of these one-line bugs in i915 and DRM's helpers."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import rig
import support

sys.path.append(str(Path(__file__).with_name("mutants")))
import schemata  # noqa: E402
import trial  # noqa: E402

mutate = schemata.mutate
HELPERS, I915 = schemata.HELPERS, "intel_dp_link_training.c"

# The bug: its file, its function, a pattern that one line there holds, and what replaces it.
BUGS = {
    "lanes 2 and 3 take the status of lanes 0 and 1":
        (HELPERS, "dp_get_lane_status", "lane >> 1", "0"),
    "lanes 2 and 3 take the swing request of lanes 0 and 1":
        (HELPERS, "drm_dp_get_adjust_request_voltage", "lane >> 1", "0"),
    "the read interval is not masked": (HELPERS, "__read_delay", " & mask", ""),
    "the extended capabilities are dropped":
        (HELPERS, "drm_dp_read_extended_dpcd_caps", r"memcpy.*", ";"),
    "a short I2C reply does not advance the buffer":
        (HELPERS, "drm_dp_i2c_drain_msg", r"buffer \+= \w+", "buffer += 0"),
    "swing is not clamped by pre-emphasis":
        (I915, "intel_dp_get_lane_adjust_vswing_preemph", r"dp_voltage_max\(p\)", "3"),
    "the max-swing flag is left out":
        (I915, "intel_dp_get_lane_adjust_vswing_preemph", "DP_TRAIN_MAX_SWING_REACHED", "0"),
    "enhanced framing is never set":
        (I915, "intel_dp_link_training_set_bw", r"DP_\w+_ENHANCED_FRAME_EN", "0"),
    "clock recovery gives up after two tries at one drive":
        (I915, "intel_dp_link_training_clock_recovery", "== 5", "== 2"),
    "the repeater mode is written when there are no repeaters":
        (I915, "intel_dp_init_lttpr_phys", "lttpr_count == 0", "0"),
    "scrambling is disabled under TPS4":
        (I915, "intel_dp_link_training_channel_equalization", r"!= DP_\w+_4", "!= 0"),
}


def planted(source, function, pattern, replacement):
    code = mutate.blank_text(source)
    names = mutate.function_of_each_line(code)
    [index] = [index for index, line in enumerate(code.split("\n"))
               if names[index] == function and re.search(pattern, line)]
    line = source.split("\n")[index]
    return mutate.Mutation("planted", function, index + 1, line, re.sub(pattern, replacement, line))


class PlantedBugs(rig.TestCase):
    def test_each_is_caught_and_a_harmless_change_is_not(self):
        harmless = (I915, "intel_dp_link_training_clock_recovery", "== 5", "== 2 + 3")
        numbered = dict(enumerate([*BUGS.values(), harmless], 1))
        builder = schemata.Builder(rig.BUILD / "linux", Path(self.folder))
        for file in HELPERS, I915:
            changes = {number: planted(builder.source(file), *bug[1:])
                       for number, bug in numbered.items() if bug[0] == file}
            self.assertEqual(builder.compile(file, changes), set(changes))

        with ThreadPoolExecutor(2) as pool:
            driver = trial.Driver(Path(support.DPSINK), builder.link("i915", [HELPERS, I915]), pool,
                                  fuzz_inputs=0)
            *results, control = pool.map(driver.judge, numbered)
        self.assertEqual(control.outcome, "unobservable")
        self.assertEqual({bug: result for bug, result in zip(BUGS, results)
                          if result.outcome != "caught"}, {})
