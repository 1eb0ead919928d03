"""What the log and the reference source say about lanes, rates and displays."""

import re
import struct

import support

TPS1 = 1


class Lanes(support.TestCase):
    def logged(self, panel, rate_mbps, link_bw, drives):
        """The lanes' part of the last "tx" line, and the lanes named under the last "link" line."""
        daemon = self.start("--panel", panel)
        client = self.connect(daemon, reports=support.REPORT_TX)
        client.wait(1000000)
        client.write(0x108, 2 if rate_mbps >= 10000 else 1)
        client.write(0x100, link_bw, len(drives))
        client.report(support.TX,
                      struct.pack("<IBB4s", rate_mbps, len(drives), TPS1, bytes(drives)))
        client.write(0x102, TPS1, *drives)
        self.assertEqual(daemon.stop(), 0)
        sent = re.findall(r" tx +[^;\n]*; (.*)", daemon.log())[-1]
        states = re.findall(r" link .*training with.*\n((?: +lanes? .*\n)+)", daemon.log())[-1]
        return sent, re.findall(r"(lanes? [-\d]+): .*? at ([^;\n]*)", states)

    def test_neighbours_that_agree_share_a_line_and_unused_lanes_have_none(self):
        # TRAINING_LANEx_SET has the swing in bits 1:0 and the pre-emphasis in bits 4:3.
        rest, raised = "swing 0/pre-emphasis 0", "swing 1/pre-emphasis 2"
        for drives, runs in [
                ([0], [("lane 0", rest)]),
                ([0, 0], [("lanes 0-1", rest)]),
                ([0x11, 0], [("lane 0", raised), ("lane 1", rest)]),
                ([0, 0, 0, 0], [("lanes 0-3", rest)]),
                ([0, 0x11, 0x11, 0], [("lane 0", rest), ("lanes 1-2", raised), ("lane 3", rest)])]:
            with self.subTest(drives):
                self.assertEqual(self.logged("lm270wq1", 2700, 0x0A, drives),
                                 ("; ".join(map(": ".join, runs)), runs))

    def test_128b132b_lanes_have_presets(self):
        runs = [("lane 0", "preset 15"), ("lane 1", "preset 4")]
        self.assertEqual(self.logged("dp21-uhbr", 10000, 0x01, [15, 4]),
                         ("; ".join(map(": ".join, runs)), runs))


class Rates(support.TestCase):
    def decoded(self, *accesses):
        forms = {"R": "read] DPDDC-A: 0x{:05x} AUX ->", "W": "write] DPDDC-A: 0x{:05x} AUX <-"}
        (self.folder / "dmesg").write_text("".join(
            f"[drm:drm_dp_dpcd_{forms[kind].format(address)} (ret=  1) {value:02x}\n"
            for kind, address, value in accesses))
        return self.dpsink("decode", "dmesg").stdout

    def test_each_code_of_a_rate_has_its_name(self):
        # The codes are drm_dp.h's. UHBR13.5 came last, so its code is above UHBR20's.
        for code, name in [(0x06, "RBR (1.62"), (0x0A, "HBR (2.7"), (0x14, "HBR2 (5.4"),
                           (0x1E, "HBR3 (8.1")]:
            self.assertIn(f"MAX_LINK_RATE: {name}", self.decoded(("R", 0x001, code)))
            self.assertIn(f"LINK_BW_SET: {name}", self.decoded(("W", 0x100, code)))
        for code, gbps in [(0x01, "10"), (0x04, "13.5"), (0x02, "20")]:
            self.assertIn(f"LINK_BW_SET: UHBR{gbps} ({gbps} Gbit/s)",
                          self.decoded(("W", 0x108, 2), ("W", 0x100, code)))
            for address in 0x2215, 0xF0007:
                self.assertIn(f"RATES: UHBR{gbps}\n", self.decoded(("R", address, code)))


class Narration(support.TestCase):
    def test_the_source_names_the_maker_and_the_product(self):
        self.start("--panel", "lm270wq1")
        edid = bytearray.fromhex(self.dpsink("source", "edid").stdout)[:128]
        # As edid-decode reads these bytes: three letters of five bits, and a little-endian code.
        for identity, name in [("10 ac b1 40", "DEL 40B1"), ("4c 2d 0f 0e", "SAM 0E0F"),
                               ("5a 63 01 f0", "VSC F001")]:
            edid[8:12] = bytes.fromhex(identity)
            edid[126:] = 0, -sum(edid[:126]) % 256
            (self.folder / "edid.bin").write_bytes(edid)
            daemon = self.start("--listen", "tcp:0", "--panel", "lm270wq1", "--edid", "edid.bin")
            told = self.dpsink("source", "bringup", "--connect", daemon.address).stderr
            self.assertIn(f"128 bytes, {name}, prefers 2560x1440 at 59.95 Hz", told)
