"""Replays fixed inputs through the fuzz targets that each_driver.py leaves."""

import rig


class FuzzTargets(rig.TestCase):
    def test_the_edid_of_an_empty_input_yields_a_mode(self):
        self.assertRegex(self.replay("fuzz-edid", b"")[0], r"mode \d+x\d+ at 60 Hz")

    def test_the_helpers_get_as_far_as_the_edid(self):
        self.assertIn("glue_read_edid(&aux) = 1", self.replay("fuzz-helpers", b"")[0])

    def test_inputs_differ_in_effect_and_nothing_carries_over_between_them(self):
        for target in "helpers", "edid", "mst":
            with self.subTest(target):
                self.assert_inputs_differ_in_effect_and_nothing_carries_over(target)

    def test_the_baseline_replies_with_the_input(self):
        ack, probe = b"\x00", b"\x12"
        hbr2_on_four_lanes = bytes([0x12, 0x14, 0x04]).ljust(15, b"\x00")
        log, = self.replay("baseline-helpers", ack + probe + ack + hbr2_on_four_lanes)
        self.assertIn("drm_dp_max_link_rate(dpcd) = 540000", log)
        self.assertIn("glue_read_edid(&aux) = 0", log)
