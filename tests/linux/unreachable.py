"""Finds the lines of a driver's training file that no sink can reach through the glue."""

import re
from collections.abc import Iterator

# Conditions that are always false. What they guard is unreachable; the test itself is not.
NEVER_TRUE = {
    "i915": [
        r"link\.force_(rate|lane_count|train_failure)\)|ignore_long_hpd",  # Set from debugfs
        r"INTEL_OUTPUT_DP_MST|hobl_active",  # The glue has no MST and no low-power swing table
        r"!intel_dp->use_max_params",  # It always starts at the best link
    ],
    "amdgpu": [
        r"== DISPLAY_ENDPOINT_USB4_DPIA",  # The port is no USB4 tunnel
        r"overrides->\w+ != NULL|lttpr_mode_override ==|preferred_training_settings",  # debugfs
        r"DP_FIXED_VS_EN|dppowerup_delay|aux_access_disabled",  # No quirk of a board or an EDID
        r"\(do_fallback\)",  # Only in a USB4 tunnel
    ],
    "tegra": [
        r"ops->configure\)",  # The glue has no such hook
        r"drm_dp_link_train_valid",  # The line before clears what it tests
    ],
}

# Functions that only such conditions lead to.
NEVER_CALLED = {"start_clock_recovery_pattern_early", "drm_dp_link_train_fast"}


def depth(line: str) -> int:
    return len(line) - len(line.lstrip("\t"))


def guarded_blocks(source: str) -> Iterator[tuple[str, range]]:
    """Each `if`'s condition and the numbers of the lines under it, by the kernel's indentation."""
    lines = source.split("\n")
    for start, line in enumerate(lines):
        if not re.match(r"\t+(} else |else )?if \(", line):
            continue
        condition, first = line, start + 1
        while condition.count("(") > condition.count(")"):
            condition += lines[first]
            first += 1
        end = first
        while not lines[end] or depth(lines[end]) > depth(line):
            end += 1
        yield condition, range(first + 1, end + 1)


def unreachable_lines(driver: str, source: str, functions: dict[int, str]) -> set[int]:
    """`functions` names the function of each line."""
    never = re.compile("|".join(NEVER_TRUE[driver]))
    found = {line for line, name in functions.items() if name in NEVER_CALLED}
    for condition, block in guarded_blocks(source):
        if never.search(condition) and "||" not in condition:
            found.update(block)
    return found
