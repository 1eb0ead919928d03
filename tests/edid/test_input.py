"""EDIDs in the forms that people paste. Real tools write the forms for which there is one."""

import base64
import os
import plistlib
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import corpus

READ_EDIDS = os.path.abspath(os.environ.get("READ_EDIDS", "build/tests/edid/read_edids"))
HEADER = bytes.fromhex("00ffffffffffff00")

DUMPERS = ["hexdump -C", "hexdump", "hexdump -x", "hexdump -b", "xxd", "xxd -a", "xxd -g1 -u",
           "xxd -g4", "xxd -c8", "od", "od -x", "od -tx1", "od -Ax -tx1z", "od -Ad -tx1"]
ENCODERS = ["xxd -p", "xxd -i", "od -An -v -tx1", "base64", "base64 -w0", "edid-decode",
            "edid-decode -o hex - -", "edid-decode -o carray - -", "edid-decode -o xml - -"]


def block(start):
    start = start.ljust(127, b"\0")
    return start + bytes([-sum(start) % 256])


def made_edid(name):
    """Its extension has rows of zeros, for `*`, and text that looks like a dump's own."""
    base = HEADER + bytes(range(1, 47)) + b"\0\0\0\xfc\0" + name.ljust(13, b"\n")
    extension = b"\2\3\4\0" + bytes(12) + b"12 34 56 ab cd e|> #;*/ {):  00 "
    return block(base.ljust(126, b"1") + b"\1") + block(extension)


LEFT, RIGHT = made_edid(b"Left"), made_edid(b"Right")


def tool(command, edid):
    return subprocess.run(command.split(), input=edid, capture_output=True,
                          timeout=60).stdout.decode(errors="replace")


def rows(edid, lead="", separator="", width=16):
    return "".join(lead + separator.join(f"{byte:02x}" for byte in edid[at:at + width]) + "\n"
                   for at in range(0, len(edid), width))


def xrandr(edid, name="DP-1"):
    return (f"{name} connected 1920x1080+0+0 (0x48) normal 527mm x 296mm\n\tIdentifier: 0x42\n"
            "\tCTM: 0 1 0 0\n\t\t0 1\n\tEDID: \n" + rows(edid, "\t\t") + "\tGUID: \n"
            + rows(bytes(16), "\t\t") + "  1920x1080 (0x48) 148.500MHz +HSync +VSync *current\n")


def xorg(edid, name="DP-1"):
    lead = "[    31.585] (II) modeset(0): "
    return (f"{lead}EDID for output {name}\n{lead}Serial No: 1234\n{lead}EDID (in hex):\n"
            + rows(edid, lead + "\t") + f"{lead}Printing probed modes for output {name}\n")


def registry(edid, name="ABC1234"):
    return ("Windows Registry Editor Version 5.00\n\n"
            f"[HKEY_LOCAL_MACHINE\\SYSTEM\\CurrentControlSet\\Enum\\DISPLAY\\{name}\\5&1&UID1]\n"
            '"EDID"=hex:' + rows(edid, "  ", ",", 25).strip().replace("\n", ",\\\n")
            + '\n"Other"=hex:01,02,03,04,05,06,07,08,09\n')


def i2cdump(edid):
    def shown(byte):
        return "." if byte in (0, 255) else chr(byte) if 32 <= byte < 127 else "?"
    return ("     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n" + "".join(
        f"{at:02x}: {edid[at:at + 16].hex(' ')}    {''.join(map(shown, edid[at:at + 16]))}\n"
        for at in range(0, len(edid), 16)))


WRITERS = [
    xrandr, xorg, registry, i2cdump,
    lambda edid: f'  | |   "IODisplayEDID" = <{edid.hex()}>\n  | |   "DisplayProductID" = 16\n',
    lambda edid: plistlib.dumps({"IODisplayEDID": edid}).decode(),
    lambda edid: '{"edid": "%s"}' % base64.b64encode(edid).decode(),
    lambda edid: rows(edid, "[    2.100000] \t[00] BAD  ", " "),
    lambda edid: "u8 e[] = { /* a\n 12 */\n" + ", // 34\n".join(map(hex, edid)) + "\n};\n",
    lambda edid: "".join(f"\\x{byte:02x}" for byte in edid),
    lambda edid: "0x" + edid.hex().upper(),
    *(lambda edid, mark=mark: edid.hex(mark) for mark in " :-,;."),
]


def without_line(text, number):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:number - 1] + lines[number:])


def first_lines(text, count):
    return "".join(text.splitlines(keepends=True)[:count])


class Input(unittest.TestCase):
    def setUp(self):
        for name in {command.split()[0] for command in DUMPERS + ENCODERS}:
            if not shutil.which(name):
                self.skipTest(f"{name} is not installed")
        folder = tempfile.TemporaryDirectory(prefix="dpsink-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def read_all(self, files, choice=""):
        for number, contents in enumerate(files):
            data = contents if isinstance(contents, bytes) else contents.encode()
            (self.folder / f"f{number}").write_bytes(data)
        names = [f"f{number}{choice}" for number in range(len(files))]
        return subprocess.run([READ_EDIDS, *names], cwd=self.folder, text=True, check=True,
                              capture_output=True, timeout=60).stdout.splitlines()

    def assert_read(self, files, *edids, choice=""):
        for contents, result in zip(files, self.read_all(files, choice)):
            if result not in [edid.hex() for edid in edids]:
                self.fail(f"{result[:200]}\nfrom\n{contents[:400]}")

    def assert_refused(self, contents, *fragments, choice=""):
        result, = self.read_all([contents], choice)
        for fragment in "error: ", *fragments:
            self.assertIn(fragment, result, contents[:400])

    def forms(self, edid):
        return ([tool(command, edid) for command in DUMPERS + ENCODERS]
                + [write(edid) for write in WRITERS])

    def test_every_form_however_it_is_saved_or_quoted(self):
        forms = self.forms(LEFT)
        for change in [lambda text: text,
                       lambda text: "\ufeff" + text.replace("\n", "\r\n"),
                       lambda text: text.replace("\n", "\r\n").encode("utf-16"),
                       lambda text: f"My monitor's EDID:\n2024\n\n{text}\n\nEd\n",
                       lambda text: text.replace("\n", "\n\n"),
                       lambda text: "You wrote:\n> > " + text.replace("\n", "\n> > "),
                       lambda text: f"{text}\n{text}"]:
            self.assert_read([change(text) for text in forms], LEFT)

    @corpus.needed
    def test_real_edids_in_every_form(self):
        paths = sorted(corpus.path("edid").glob("*.bin"))
        self.assertTrue(paths)
        for path in paths:
            edid = path.read_bytes()
            parts = {HEADER + part for part in edid.split(HEADER)[1:]}
            with self.subTest(path.name):
                self.assert_read([edid], edid)
                # Some captures are several EDIDs in a row, which lines of hex tell apart.
                self.assert_read(self.forms(edid), edid, *parts,
                                 choice="" if len(parts) == 1 else "#1")

    def test_blocks_that_edid_decode_shows_again_are_no_display(self):
        self.assert_read([tool("edid-decode", LEFT + LEFT)], LEFT)

    def test_no_lost_line_goes_unnoticed(self):
        for text in self.forms(LEFT):
            count = min(text.count("\n"), 40)
            files = [without_line(text, number + 1) for number in range(count)]
            for contents, result in zip(files, self.read_all(files)):
                if result.startswith("error: ") or result == LEFT.hex():
                    continue
                # These load with a warning: a whole block less, or a `*` under the wrong line.
                edid = bytes.fromhex(result)
                self.assertTrue(len(edid) == 128 or ("\n*" in contents and sum(edid) % 256),
                                contents)

    def test_damage_is_named_with_its_line(self):
        canonical = tool("hexdump -C", LEFT)
        for contents, *fragments in [
                (without_line(canonical, 3), "f0:3:", "expected address 20h", "missing"),
                (first_lines(canonical, 8), "f0:8:", "cut short after 1 of its 2 blocks"),
                (canonical[:canonical.index("\n*") + 2], "how far this * repeats"),
                (first_lines(tool("xxd -i", LEFT), 5), "f0:5:", "60 of block 0's 128 bytes"),
                ("u8 e[] = {\n" + tool("xxd -i", LEFT[:128]), "cut short after 1 of its 2"),
                (without_line(xrandr(LEFT), 8), "f0:20:", "112 of block 1's"),
                (rows(LEFT).replace("02030400", "02030g00"), "f0:9:", "02030g00"),
                (f'"IODisplayEDID" = <{LEFT.hex()[:61]}', "f0:1:"),
                (i2cdump(LEFT).replace("10: 09", "10: XX"), "f0:3:", "could not be read"),
                (tool("od -An -tx1", LEFT), "od -v"),
                (rows(LEFT).ljust(639) + "\0", "f0:17:", "control character"),
                (tool("od -An -v -x", LEFT), "f0:1:", "byte-swapped"),
                (tool("xxd -e", LEFT), "byte-swapped"),
                ("Nothing here\n", "no EDID bytes"),
                (bytes(LEFT[at ^ 1] for at in range(256)), "byte-swapped"),
                (tool("xxd", bytes(range(256))), "not an EDID")]:
            with self.subTest(fragments):
                self.assert_refused(contents, *fragments)

    def test_an_extension_may_have_its_own_title(self):
        self.assert_read([f"Block 0:\n{rows(LEFT[:128])}Block 1:\n{rows(LEFT[128:])}",
                          tool("xxd", LEFT[:128]) + tool("xxd", LEFT[128:])], LEFT)

    def test_bad_checksums_and_counts_still_load(self):
        for edid in LEFT[:128], LEFT[:255] + b"\x55", LEFT + bytes(128), b"\1" + LEFT[1:]:
            self.assert_read([edid, edid.hex(), rows(edid, "", " ")], edid)

    def test_two_displays_are_never_taken_for_one(self):
        files = [f"{left}\n{right}" for left, right in zip(self.forms(LEFT), self.forms(RIGHT))]
        files += [(LEFT + RIGHT).hex("\n"), f'[{{"x": "{LEFT.hex()}"}}, {{"x": "{RIGHT.hex()}"}}]']
        for contents, result in zip(files, self.read_all(files)):
            self.assertRegex(result, '#1.*"Left".*#2.*"Right".*choose', contents[:200])
        self.assert_read(files, RIGHT, choice="#2")

    def test_a_connector_chooses_a_display(self):
        files = [write(LEFT, "eDP-1") + write(RIGHT, "DP-2") + write(LEFT, "DP-3")
                 for write in (xrandr, xorg, registry)]
        self.assert_read(files, RIGHT, choice="#dp-2")
        self.assert_read(files, LEFT, choice="#DP-3")
        self.assert_refused(files[0], 'no display "3"', "#1 eDP-1", "#2 DP-2", choice="#3")
        self.assert_refused(xorg(LEFT) + xorg(RIGHT), "differ", choice="#DP-1")
        self.assert_refused(LEFT, "one display", choice="#2")

    def test_a_file_of_the_very_name_wins(self):
        (self.folder / "f0#2").write_bytes(LEFT)
        self.assert_read([xrandr(LEFT) + xrandr(RIGHT)], LEFT, choice="#2")


if __name__ == "__main__":
    unittest.main()
