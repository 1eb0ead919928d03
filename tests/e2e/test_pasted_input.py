"""Dumps and logs as they come in mail: what cannot be used is named, with its line."""

import re

import support

CAPS = "12 14 c4 01 01 00 01 80 02 02 06 00 00 00 00"
PREFIX = "[   12.000001] i915 0000:00:02.0: [drm:drm_dp_dpcd_read [drm_display_helper]] "
READ = PREFIX + "AUX A/DDI A/PHY A: 0x{:05x} AUX -> (ret={:3}) {}\n"


def edid_named(name, slot):
    edid = bytearray(bytes.fromhex("00ffffffffffff00 1234").ljust(128, b"\0"))
    edid[18:20] = 1, 4
    edid[54 + 18 * slot:72 + 18 * slot] = b"\0\0\0\xfc\0" + (name + b"\n").ljust(13)[:13]
    edid[127] = -sum(edid) % 256
    return "".join(edid[at:at + 16].hex(" ") + "\n" for at in range(0, 128, 16))


class Pasted(support.TestCase):
    def write(self, text):
        (self.folder / "in").write_text(text)
        return "in"

    def test_a_wrapped_row_of_a_dump_is_refused_under_any_quoting(self):
        for quote in ("", "> ", "> > ", "    ", "\t"):
            with self.subTest(quote):
                text = f"{quote}0000: {CAPS[:35]}\n{quote}{CAPS[36:]}\n"
                self.assert_refused(["clone", self.write(text)], "in:2", "have no address")

    def test_damaged_lines_of_a_log_are_counted(self):
        text = READ.format(0, 15, CAPS) + READ.format(0x400, 3, "00 1z") + "noise\n"
        notes = self.dpsink("clone", self.write(text + READ.format(0x500, 2, "?? 00"))).stderr
        self.assertRegex(notes, r"in:2: too damaged to read\. .*: 2\.")

    def test_each_summary_of_linux_is_read_at_each_of_its_sizes(self):
        # The sizes are those of drm_dp.h, which has grown some of them between releases.
        for label, address, sizes in [("eDP DPCD", 0x700, (3, 5)), ("EDP DPCD", 0x700, (3, 5)),
                                      ("DSC DPCD", 0x60, (15, 16)), ("DPCD DFP", 0x80, (1, 16)),
                                      ("PCON ENCODER DSC DPCD", 0x92, (13,)),
                                      ("LTTPR common capabilities", 0xF0000, (8,)),
                                      ("DPCD", 0, (15, 16))]:
            for size in sizes:
                with self.subTest(label, size=size):
                    data = bytes(range(0x11, 0x11 + size)).hex(" ")
                    log = self.write(f"{PREFIX}{label}: {data}\n")
                    self.assertRegex(self.dpsink("decode", log).stdout, f"{address:05X}h +{data}")

    def test_several_edids_are_listed_by_name(self):
        names = [b"First", b"Thirteen long", b"Third", b"Fourth"]
        path = self.write("\n".join(edid_named(name, slot) for slot, name in enumerate(names)))
        refusal = self.dpsink("panels", "lm270wq1", "--edid", path, status=2).stderr
        self.assertEqual(re.findall(r'#(\d) \("(.*?)", line (\d+)\)', refusal),
                         [(str(index + 1), name.decode(), str(1 + 9 * index))
                          for index, name in enumerate(names)], refusal)
