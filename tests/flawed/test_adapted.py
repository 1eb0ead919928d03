"""Fitting the suite to a source or to a panel blames no sound source, and hides no flaw."""

import re

import support
from test_suite import CATCHES, SOURCE

SOUND = ["uses-edp", "uses-mst"]

# What needs a source that stays to serve IRQ_HPD or to follow HPD.
NOT_FOR_ONE_SHOT = ("branch-count-changes", "branch-other-display", "branch-sink-count",
                    "edp-link-lost", "edp-psr-error", "hpd-", "irq-", "mst-nak", "mst-port-hotplug",
                    "mst-retrain", "power-cycle", "power-link-lost", "replug-fast", "replug-storm",
                    "retrain-", "test-")
# Flaws that need a second plug in the life of one program.
NO_FLAW_OF_ONE_SHOT = {"caches-caps", "caches-edid", "first-plug-only"}

# A panel that can show a flaw: the first whose pattern is found in "SCENARIO FLAW".
PANELS = {
    r"^branch-each-port": None,  # It replaces the port, so it is for no panel of the user's
    r"assumes-two-bytes": "edp14 edp.brightness-bits=4-8",
    r"no-frequency-enable": "edp14 dpcd.0x702=0e",
    r"first-branch-only": "mst-hub port.3=mst-hub",
    r"^dsc-": "dp14-4k link.fec=true link.dsc=true",
    r"^fallback-last-link|checks-unused-lanes":
        "dp14-4k timing.h-active=800 timing.v-active=600 timing.pixel-clock=auto",
    r"^edp-": "edp14",
    r"^mst-": "mst-hub",
    r"^(branch|edid|test)-": "dp-hdmi-dongle",
    r"^\S*uhbr": "dp21-uhbr",
    r"^(retrain-)?repeater": "dock-lttpr",
    r"^power-": "lm215wf3-slk1",
    r"": "dp14-4k",
}

# What a source says it lacks, and the flaws that amount to that.
LACKS = {
    "aux-retries": "three-defers no-retry-on-silence no-retry-on-invalid",
    "edid": "no-edid reports-nothing",
    "fallback": "no-rate-fallback no-lane-fallback",
    "hotplug": "first-plug-only",
    "irq": "ignores-irq",
}


def full_name(name):
    return name if "/" in name else f"suite/{name}"


def panel_options(name, flaw):
    panel = next(PANELS[key] for key in PANELS if re.search(key, f"{name} {flaw}"))
    if not panel:
        return None
    base, *settings = panel.split()
    return ("--panel", base, *(f"--set={setting}" for setting in settings))


class Adapted(support.TestCase):
    def verdict(self, options, name, reason, traits):
        strict = ["--strict"] if reason.startswith("warning ") else []
        (verdict,) = self.verdicts([*options, *strict, full_name(name)], [SOURCE, *traits]).values()
        return verdict

    def those(self, verdict, verdicts):
        return sorted(name for name in verdicts if verdicts[name] == verdict)

    def test_a_sound_one_shot_source_skips_only_what_it_must(self):
        verdicts = self.verdicts(["--boot", "--strict"], [SOURCE, "one-shot", *SOUND])
        self.assertEqual(self.those("fail", verdicts), [])
        skipped = self.those("skip", verdicts)
        self.assertEqual([name for name in skipped
                          if not name.startswith((*NOT_FOR_ONE_SHOT, "post-"))], [])

    def test_flaws_of_a_one_shot_source_are_caught(self):
        for name, flaw, reason in CATCHES:
            if name.startswith(NOT_FOR_ONE_SHOT) or flaw in NO_FLAW_OF_ONE_SHOT:
                continue
            with self.subTest(scenario=name, flaw=flaw):
                traits = ["one-shot", *flaw.split()]
                self.assertEqual(self.verdict(["--boot"], name, reason, traits), "fail")

    def test_flaws_are_caught_on_a_panel_of_the_users(self):
        used = {}
        for name, flaw, reason in CATCHES:
            if options := panel_options(name, flaw):
                used.setdefault(options, set()).add(full_name(name))
                with self.subTest(scenario=name, flaw=flaw):
                    self.assertEqual(self.verdict(options, name, reason, flaw.split()), "fail")
        # It is the flaw that failed them, and not the panel.
        for options, names in used.items():
            with self.subTest(options):
                verdicts = self.verdicts([*options, *sorted(names)], [SOURCE, *SOUND])
                self.assertEqual(self.those("fail", verdicts), [])

    def test_the_users_repeaters_may_be_left_transparent(self):
        for drive in ((), ("--set=repeater1.swing=0", "--set=repeater1.pre-emphasis=3")):
            verdicts = self.verdicts(["--panel", "dock-lttpr", *drive, "--filter", "suite/train-"],
                                     [SOURCE, "transparent"])
            self.assertEqual(self.those("fail", verdicts), [])
            self.assertEqual(self.those("skip", verdicts), ["train-max-reached"])

    def test_a_refused_step_may_end_on_a_link_too_small_for_the_users_mode(self):
        self.assertEqual(self.verdict(["--panel", "lm240wu6"], "training-step-refused", "", []),
                         "pass")

    def test_a_stated_lack_fails_nothing(self):
        for feature, flaws in LACKS.items():
            with self.subTest(feature):
                verdicts = self.verdicts(["--lacks", feature], [SOURCE, *flaws.split()])
                self.assertEqual(self.those("fail", verdicts), [])
                self.assertGreater(len(self.those("pass", verdicts)), len(verdicts) // 3)

    def test_a_stated_lack_excuses_no_other_flaw(self):
        for feature, name, flaw in [
            ("aux-retries", "edid-read", "base-block-only"),
            ("edid", "branch-detect", "ignores-sink-count"),
            ("edid", "retrain-each-bit", "checks-three-lanes"),
            ("fallback", "retrain-clock", "no-retraining"),
            ("hotplug", "irq-vector-bits", "clears-whole-vector"),
            ("hotplug", "slow-wake", "no-wake"),
            ("irq", "edid-other-serial", "caches-edid"),
        ]:
            with self.subTest(feature=feature, scenario=name):
                traits = [*LACKS[feature].split(), flaw]
                self.assertEqual(self.verdict(["--lacks", feature], name, "", traits), "fail")

    def test_a_copy_of_a_scenario_needs_no_more_than_the_built_in_one(self):
        copies = self.verdicts([support.ROOT / "fixtures/scenarios/suite"], [SOURCE, *SOUND])
        self.assertEqual([name for name in copies
                          if copies[name] != "pass" and not name.startswith("post-")], [])

    def test_a_corrupt_extension_of_the_users_blames_no_source(self):
        profile = (support.ROOT / "fixtures/panels/dp-hdmi-dongle.ini").read_text()
        (self.folder / "corrupt.ini").write_text(profile.replace("00 00 dc", "00 00 dd"))
        verdicts = self.verdicts(["--panel", "corrupt.ini", "--filter", "edid"],
                                 [support.DPSINK, "source", "follow"])
        self.assertEqual(self.those("fail", verdicts), [])
        self.assertEqual((verdicts["test-edid"], verdicts["edid-read"]), ("skip", "pass"))
