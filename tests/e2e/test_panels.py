"""Panels as a user meets them: `dpsink panels`, profiles and EDID files."""

import configparser
import hashlib
import re
import shutil
import subprocess

import support

PANELS = ["dock-lttpr", "dp-hdmi-dongle", "dp14-4k", "dp21-uhbr", "edp14", "lm215wf3-sdb1",
          "lm215wf3-slk1", "lm240wu6", "lm270wq1", "lp154w02", "mst-hub"]

# The size, the base block's printed checksum and the SHA-256 of each datasheet's table.
DATASHEET_EDIDS = {
    "lm270wq1": (256, 0x08, "361c8cafc8b23531b1f3fd3b57b4df3820db39cdf6729455f7fe940237e6d773"),
    "lm215wf3-sdb1": (128, 0x48,
                      "300fd93015a08051c744775bc4041747edca237e78ae865f556191ee1c7c51a3"),
    "lm240wu6": (128, 0x03, "dc7e99aaf792f7d5bda36898a34272f8fc7e79443a499a0bb94dec5fdb69e314"),
    "lp154w02": (128, 0x94, "8d4575edf43f986be9e2ce31ff998fae0686cf100bb421b4652b4be42306a825"),
}

BAD_PROFILES = [
    ("[channel]\nswign = 2\n", "lab.ini:2:", 'did you mean "channel.swing"?'),
    ("[channel]\n\nswing = 4\n", "lab.ini:3:", "from 0 to 3"),
    ("[channel]\nswing = 1,2\n", "lab.ini:2:", "or four"),
    ("[channel]\nswing = 1\nswing = 2\n", "lab.ini:3:", "already set on line 2"),
    ("[channel]\nswing\n", "lab.ini:2:"),
    ("[channel]\ndead-lanes =\n  7\n", "lab.ini:2:", "not a lane"),
    ("[channel\nswing = 1\n", "lab.ini:1:", "heading"),
    ("[power]\nwake-time = 5\n", "lab.ini:2:", "unit"),
    ("[link]\nlanes = 3\n", "lab.ini:2:", "1, 2, 4"),
    ("[link]\nmax-rate = 2000\n", "lab.ini:2:", "multiple of 270"),
    ("[panel]\nnovelty = 1\nformat = 2\n", "lab.ini:3:", "upgrade dpsink"),
    ("[panel]\nbase = lab.ini\n", "lab.ini:2:", "cycle"),
    ("[panel]\nbase = lm270wq\n", "lab.ini:2:", 'did you mean "lm270wq1"?'),
    ('[panel]\nname = "open\n', "lab.ini:2:", "closing quote"),
    ("[dpcd]\n0x100000 = 00\n", "lab.ini:2:", "FFFFFh"),
    ("[dpcd]\n202 = 00\n", "lab.ini:2:", "0x202"),
    ("[edid]\nhex = 00 f\n", "lab.ini:2:", "two digits"),
    ("[edid]\nfile = absent.bin\n", "lab.ini:2:", "absent.bin"),
    ("[timing]\nh-active = 800\n", "lab.ini:", "timing.v-active"),
    ("[timing]\nh-active = 16384\nv-active = 16384\nh-sync = 9000\n", "lab.ini:", "20000 MHz"),
    ("[repeaters]\ncount = 9\n", "lab.ini:2:", "from 0 to 8"),
    ("[repeaters]\nwake-timeout = 15ms\n", "lab.ini:2:", "multiple of 10ms"),
    ("[repeater9]\nswing = 1\n", "lab.ini:2:", "numbered from 1"),
    ("[repeater2]\nswign = 1\n", "lab.ini:2:", '"repeater2.swing"'),
    ("[repeater2]\nswing = 4\n", "lab.ini:2:", "repeater2.swing", "from 0 to 3"),
    ("; nothing\n", "lab.ini:", "no settings"),
]

BAD_OPTIONS = [
    (["--edid", "/dev/zero"], "/dev/zero", "limit of 8192 KiB"),
    (["--dpcd", "/dev/zero"], "/dev/zero", "limit of 8192 KiB"),
    (["--panel", "/dev/zero"], "/dev/zero", "limit of 1024 KiB"),
    (["--edid", "/dev/null"], "no EDID bytes"),
    (["--edid", "."], "directory"),
    (["--edid", "absent.bin"], "absent.bin", "No such file"),
    (["--panel", "lm240wu"], 'did you mean "lm240wu6"?'),
    (["--set", "channel.swing"], "KEY=VALUE"),
    (["--set", "channel.swing="], "channel.swing"),
    (["--set", "eeprom.write-protect=maybe"], "neither true nor false"),
    (["--set", "timing.h-total-range=9-8"], "low end first"),
    (["--set", "edid.name=fourteen bytes"], "from 1 to 13"),
    (["--set", "edid.vendor=lg"], "three capitals"),
    (["dp14-4k", "--set", "panel.base=lm240wu6"], "only one"),
    (["dp14-4k", "--settings"], "--settings"),
]

WARNINGS = [
    ("channel.swing=3", "a sum above 3"),
    ("repeater1.swing=2", "repeaters.count is 0"),
    ("link.max-rate=hbr2", "link.revision"),
    ("timing.h-active=800", "does not list 800x1440"),
    ("timing.h-total-range=100-200", "outside timing.h-total-range"),
    ("edid.name=Mine", "edid.source = generated"),
]


class PanelsCase(support.TestCase):
    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return name

    def printed(self, *arguments):
        return self.dpsink("panels", "--all", *arguments).stdout

    def settings(self, *arguments):
        parser = configparser.ConfigParser(interpolation=None)
        parser.read_string(self.printed(*arguments))
        return {f"{section}.{name}": value
                for section in parser.sections() for name, value in parser[section].items()}

    def given_edid(self, *arguments):
        return bytes.fromhex(self.settings(*arguments)["edid.hex"])

    def served(self, *options, size=256):
        """The EEPROM's first bytes, read over AUX."""
        client = self.connect(self.start("--listen", "tcp:0", "--quiet", *options))
        self.assertEqual(client.aux(bytes([0x40, 0, 0x50, 0, 0])), b"\0")
        return b"".join(client.aux(bytes([0x50, 0, 0x50, 15]))[1:] for _ in range(size // 16))


class BuiltIn(PanelsCase):
    def test_the_list_names_every_panel(self):
        lines = self.dpsink("panels").stdout.splitlines()
        self.assertEqual([line.split()[0] for line in lines], PANELS)
        self.assertEqual([line.split()[0] for line in lines if "(default)" in line], ["lm270wq1"])

    def test_edids_are_served_as_the_datasheets_print_them(self):
        for name, (size, checksum, digest) in DATASHEET_EDIDS.items():
            with self.subTest(name):
                eeprom = self.served("--panel", name)
                self.assertEqual(eeprom[127], checksum)
                self.assertEqual(hashlib.sha256(eeprom[:size]).hexdigest(), digest)
                fill = b"\x00" if name == "lm215wf3-sdb1" else b"\xff"
                self.assertEqual(eeprom[size:], fill * (256 - size))

    def test_the_list_of_settings_gives_each_key_and_its_default(self):
        listed = dict(re.findall(r"^(\S+)(?: = (.*))?\n    \S",
                                 self.dpsink("panels", "--settings").stdout, re.M))
        given = {"timing.h-active": "640", "timing.v-active": "480"}
        found = self.settings(self.write("custom.ini", "[timing]\nh-active=640\nv-active=480\n"))
        self.assertEqual(found["channel.swing"], "1")
        self.assertEqual({key: value.strip('"') for key, value in found.items()},
                         {key: listed[key] for key in found} | given)


class Generated(PanelsCase):
    def decode(self, *options):
        if not shutil.which("edid-decode"):
            self.skipTest("edid-decode is not installed")
        eeprom = self.served(*options)
        result = subprocess.run(["edid-decode", "--check"], input=eeprom[:128 + 128 * eeprom[126]],
                                capture_output=True, timeout=support.TIMEOUT_S)
        report = result.stdout.decode()
        self.assertIn("EDID conformity: PASS", report)
        return " ".join(report.split())

    def test_the_generic_monitor_conforms(self):
        report = self.decode("--panel", "dp14-4k")
        self.assertRegex(report, r"3840x2160 59\.99\d* Hz .* 533\.250* MHz")
        self.assertIn("Bits per primary color channel: 10", report)

    def test_the_slk1_has_its_datasheets_figures(self):
        report = self.decode("--panel", "lm215wf3-slk1")
        for text in ["Hfront 96 Hsync 64 Hback 96", "Vfront 8 Vsync 4 Vback 8", "144.000",
                     "476 mm x 268 mm", "Gamma: 2.20", "'LM215WF3-SLK1'"]:
            self.assertIn(text, report)
        found = re.search(r"Red : (.*?) Green: (.*?) Blue : (.*?) White: (\S+ \S+)", report)
        for text, expected in zip(" ".join(found.groups()).replace(",", "").split(),
                                  [.651, .338, .318, .612, .151, .065, .313, .329], strict=True):
            self.assertAlmostEqual(float(text), expected, delta=1 / 1024)

    def test_any_timing_gets_a_conforming_edid(self):
        for width, height, extra in [
                (320, 240, ""), (640, 480, ""), (1366, 768, "edid.depth = 6"), (1080, 1920, ""),
                (4096, 2160, ""), (7680, 4320, "edid.depth = 16"), (16384, 16384, ""),
                (2160, 4096, ""), (5120, 1440, "edid.serial = 4294967295"),
                (2560, 1440, "timing.pixel-clock = 960MHz"),
                (1920, 1080, "timing.v-front-porch = 64"), (1920, 1080, "edid.width-mm = 700"),
                (1920, 1080, "edid.gamma = 1.8"),
                (720, 720, "edid.width-mm = 72\nedid.height-mm = 72")]:
            with self.subTest(width=width, height=height, extra=extra):
                self.write("lab.ini", f"{extra}\n[timing]\nh-active={width}\nv-active={height}\n")
                self.assertIn(f" {width}x{height} ", self.decode("--panel", "lab.ini"))


class Profiles(PanelsCase):
    def test_a_printed_panel_loads_back_the_same(self):
        for name in PANELS:
            with self.subTest(name):
                full = self.dpsink("panels", "--all", name)
                self.assertEqual(full.stderr, "")
                for text in full.stdout, self.dpsink("panels", name).stdout:
                    self.assertEqual(self.printed(self.write("copy.ini", text)), full.stdout)

    def test_changed_settings_survive_printing(self):
        changes = {"channel.swing": "0,1,2,1", "channel.dead-lanes": "2,3",
                   "channel.failing-rates": "hbr2,2160", "power.wake-time": "1.5ms",
                   "timing.refresh-range": "48.5Hz-144Hz", "dpcd.0x00400": "00 1c f8",
                   "edid.source": "generated", "panel.description": "Büro #2 at 100%"}
        text = self.printed(*[f"--set={key}={value}" for key, value in changes.items()])
        self.assertEqual(self.printed(self.write("copy.ini", text)), text)
        self.assertLessEqual(changes.items(), self.settings("copy.ini").items())

    def test_a_profile_reads_the_same_however_it_was_saved(self):
        text = self.dpsink("panels", "lm240wu6").stdout
        expected = self.printed("lm240wu6")
        for encoding, ending in [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]:
            self.write("saved.ini", text.replace("\n", ending).encode(encoding))
            self.assertEqual(self.printed("saved.ini"), expected, encoding)

    def test_paths_start_from_the_profile_that_names_them(self):
        edid = self.given_edid("lp154w02")
        self.write("lab/edid.bin", edid)
        self.write("lab/base.ini", "[panel]\nbase = lm240wu6\n[edid]\nfile = edid.bin\n")
        self.write("lab/top.ini", "[channel]\nswing = 2\n[panel]\nbase = base.ini\n")
        found = self.settings("lab/top.ini")
        self.assertEqual([found[key] for key in ["panel.name", "link.lanes", "channel.swing"]],
                         ["top", "2", "2"])
        self.assertEqual(bytes.fromhex(found["edid.hex"]), edid)

    def test_a_base_does_not_undo_the_options_before_it(self):
        for base in "panel.base=lm240wu6", "panel.base = lm240wu6":
            found = self.settings("--set", "channel.swing=2", "--set", base)
            self.assertEqual((found["channel.swing"], found["link.lanes"]), ("2", "2"))

    def test_bad_profiles_are_refused_with_their_line(self):
        for text, *fragments in BAD_PROFILES:
            with self.subTest(text):
                self.assert_refused(["panels", self.write("lab.ini", text)], *fragments)

    def test_bad_options_are_refused(self):
        for options, *fragments in BAD_OPTIONS:
            with self.subTest(options):
                self.assert_refused(["panels", *options], *fragments)

    def test_likely_slips_load_with_a_warning(self):
        for assignment, fragment in WARNINGS:
            self.assertIn(fragment, self.dpsink("panels", "--set", assignment).stderr)


class Dumps(PanelsCase):
    def test_an_edid_may_be_binary_or_hex(self):
        edid = self.given_edid("lm240wu6")
        for contents in [edid, edid.hex(), edid.hex("\n", 16).upper(), "# A note\n" + edid.hex(" "),
                         ", ".join(f"0x{byte:02x}" for byte in edid),
                         edid.hex(" ").encode("utf-16")]:
            self.assertEqual(self.given_edid("--edid", self.write("edid", contents)), edid)

    def test_a_broken_edid_is_served_with_a_warning(self):
        edid = self.given_edid("lm240wu6")[:127] + b"\x55"
        self.write("edid", edid)
        self.assertIn("checksum", self.dpsink("panels", "--edid", "edid").stderr)
        self.assertEqual(self.served("--edid", "edid", size=128), edid)

    def test_an_edid_has_at_most_256_blocks(self):
        block = self.given_edid("lm240wu6")
        self.assertEqual(self.given_edid("--edid", self.write("edid", block * 256)), block * 256)
        for contents in block * 257, (block * 257).hex():
            self.assert_refused(["panels", "--edid", self.write("edid", contents)], "32768")

    def test_what_is_no_edid_is_refused(self):
        for contents, *fragments in [("00 ff\nff fg\n", "edid:2:", '"fg"'),
                                     (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not an EDID")]:
            self.assert_refused(["panels", "--edid", self.write("edid", contents)], *fragments)

    def test_a_dpcd_dump_gives_capabilities_but_not_state(self):
        found = self.settings("--dpcd", self.write("dump", "0000: 12 14 c4\n0100: 14 84\n"))
        self.assertEqual({key: found[key] for key in found if key.startswith("dpcd.")},
                         {"dpcd.0x00000": "12 14 c4"})

    def test_a_bad_dpcd_dump_is_refused(self):
        for contents, fragment in [("0000: 12\n12 14\n", "dump:2:"),
                                   (self.given_edid("lm240wu6"), "this is an EDID")]:
            self.assert_refused(["panels", "--dpcd", self.write("dump", contents)], fragment)
