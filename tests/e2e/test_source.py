"""`dpsink source` against `dpsink run`."""

import re
import shutil
import subprocess

import corpus
import support

# From the datasheets; dp14-4k has CVT's timing.
PICTURES = {
    "edp14": ("2560x1600 at 59.97 Hz", "4 lanes of HBR2 "),
    "dp-hdmi-dongle": ("3840x2160 at 30.00 Hz", "4 lanes of HBR2 "),
    "lm270wq1": ("2560x1440 at 59.95 Hz", "4 lanes of HBR "),
    "lm215wf3-sdb1": ("1920x1080", "4 lanes of HBR "),
    "lm240wu6": ("1920x1200 at 59.95 Hz", "2 lanes of HBR "),
    "lm215wf3-slk1": ("1920x1080", "2 lanes of HBR "),
    "lp154w02": ("1680x1050", "2 lanes of HBR "),
    "dp14-4k": ("3840x2160 at 60.00 Hz", "4 lanes of HBR3 "),
    "dp21-uhbr": ("3840x2160 at 144.00 Hz", "4 lanes of UHBR20 "),
    "dock-lttpr": ("3840x2160 at 60.00 Hz", "4 lanes of HBR3 "),
}


class BringUp(support.TestCase):
    def test_lights_every_panel_under_both_clocks(self):
        listed = [line.split()[0] for line in self.dpsink("panels").stdout.splitlines()]
        self.assertCountEqual(listed, [*PICTURES, "mst-hub"])
        for panel, (mode, link) in PICTURES.items():
            for clock in ("virtual", "real"):
                with self.subTest(panel=panel, clock=clock):
                    daemon = self.start("--panel", panel, "--listen", f"unix:{panel}-{clock}",
                                        clock=clock)
                    result = self.dpsink("source", "bringup", "--connect", daemon.address)
                    self.assertEqual(daemon.stop(), 0)
                    self.assertRegex(result.stdout, f"^VIDEO_ON high: {mode}.*{link}.*\n$")
                    self.assertIn("VIDEO_ON rises", daemon.log())

    def test_names_each_display_behind_an_mst_hub(self):
        for clock in ("virtual", "real"):
            daemon = self.start("--panel", "mst-hub", "--listen", f"unix:{clock}", "--strict",
                                "--trace", "page.html", clock=clock)
            result = self.dpsink("source", "bringup", "--connect", daemon.address)
            self.assertEqual(daemon.stop(), 0)
            self.assertRegex(result.stdout, "^VIDEO_ON high: MST on 4 lanes of HBR3 .*\n"
                                            "  port 1: 3840x2160 .*\n  port 2: 2560x1440 .*\n$")
            for story in (daemon.log(), (self.folder / "page.html").read_text()):
                self.assertIn("ALLOCATE_PAYLOAD to the first branch: port=2 payload=2", story)

    def test_works_twice_over_tcp_named_by_the_environment(self):
        self.environment["DPSINK_SOCKET"] = self.start("--listen", "tcp:0").address
        for _ in range(2):
            result = self.dpsink("source", "bringup", "--quiet")
            self.assertIn("2560x1440", result.stdout)
            self.assertEqual(result.stderr, "")

    def test_falls_back_from_dead_lanes(self):
        self.start("--set", "channel.dead-lanes=2,3")
        result = self.dpsink("source", "bringup")
        self.assertRegex(result.stdout, "1280x720.* 2 lanes of HBR ")
        self.assertIn("lanes 2,3 never recovered the clock", result.stderr)

    def test_falls_back_from_a_failing_rate(self):
        self.start("--panel", "dp14-4k", "--set", "channel.failing-rates=hbr3")
        self.assertRegex(self.dpsink("source", "bringup").stdout, "3840x2160.* 4 lanes of HBR2 ")

    def test_fails_with_the_reason(self):
        self.start("--set", "channel.dead-lanes=0")
        result = self.dpsink("source", "bringup", "--quiet", status=1)
        self.assertEqual(result.stdout, "")
        self.assertRegex(result.stderr, r"\Adpsink: .*lane 0 never recovered the clock\n\Z")

    def test_waits_for_hpd_no_longer_than_asked(self):
        self.start()
        result = self.dpsink("source", "bringup", "--wait", "1ms", status=1)
        self.assertIn("HPD did not rise in time", result.stderr)

    def test_follow_keeps_the_picture_until_the_sink_closes(self):
        for clock in ("virtual", "real"):
            daemon = self.start(clock=clock)
            with subprocess.Popen([support.DPSINK, "source", "follow"], env=self.environment,
                                  stderr=subprocess.PIPE, text=True) as source:
                try:
                    self.assertTrue(any("Backlight" in line for line in source.stderr))
                    self.assert_refused(["source", "edid"], "busy")
                finally:
                    daemon.stop()
                self.assertEqual(source.wait(support.TIMEOUT_S), 0)


class Access(support.TestCase):
    def edid(self, status=0):
        result = self.dpsink("source", "edid", status=status)
        return bytes.fromhex(result.stdout), result.stderr

    def test_edid_is_the_datasheets(self):
        self.start()
        edid, _ = self.edid()
        self.assertEqual((len(edid), edid[127], edid[255]), (256, 0x08, 0x13))
        self.assertEqual((sum(edid[:128]) % 256, sum(edid[128:]) % 256), (0, 0))

    def test_a_damaged_edid_is_printed_and_named(self):
        daemon = self.start()
        damaged = self.edid()[0][:255] + b"\x14"
        daemon.stop()
        (self.folder / "damaged.bin").write_bytes(damaged)
        self.start("--edid", "damaged.bin")
        edid, errors = self.edid(status=1)
        self.assertEqual(edid, damaged)
        self.assertIn("EDID block 1 has a bad checksum", errors)

    @corpus.needed
    def test_real_edids_give_edid_decodes_first_detailed_timing(self):
        paths = sorted(corpus.path("edid").glob("*.bin"))
        if not shutil.which("edid-decode"):
            self.skipTest("edid-decode is not installed")
        self.environment["TMPDIR"] = str(self.folder)
        compared = 0
        for path in paths:
            edid = path.read_bytes()
            decoded = subprocess.run(["edid-decode", path], capture_output=True, text=True,
                                     errors="replace").stdout
            timing = re.search(r"DTD +1: +(\d+x\d+) +([\d.]+) Hz", decoded)
            blocks = [edid[at:at + 128] for at in range(0, len(edid), 128)]
            if not timing or len(blocks) <= edid[126] or any(sum(b) % 256 for b in blocks):
                continue
            with self.subTest(path.name):
                told = self.dpsink("demo", "--panel", "dp14-4k", "--edid", path).stdout
                size, rate = re.search(r"prefers (\S+) at (\S+) Hz", told).groups()
                self.assertEqual(size, timing[1])
                self.assertAlmostEqual(float(rate), float(timing[2]), delta=0.006)
                compared += 1
        print(f"compared {compared} EDIDs")
        self.assertGreater(compared, 0)

    def test_a_long_read_equals_a_raw_clients(self):
        daemon = self.start("--panel", "dp14-4k")
        printed = self.dpsink("source", "read", "021F8h", 20).stdout
        client = self.connect(daemon)
        self.assertEqual(bytes.fromhex(printed), client.read(0x21F8, 8) + client.read(0x2200, 12))
        self.assertRegex(printed, r"\A(00 ){8}14 1e( \w\w){6}\n\w\w( \w\w){3}\n\Z")

    def test_a_write_stays_after_the_source_has_left(self):
        daemon = self.start()
        self.assertEqual(self.dpsink("source", "write", "0x100", "0a", "0x84").stdout, "")
        self.assertEqual(self.connect(daemon).read(0x100, 2), b"\x0a\x84")

    def test_a_refused_write_fails(self):
        self.start("--set", "aux.nack-read-only=true")
        result = self.dpsink("source", "write", "0x0", "14", status=1)
        self.assertIn("the write of DPCD 00000h got NACK", result.stderr)

    def test_bad_usage_is_refused_before_connecting(self):
        for arguments, fragment in [
            ("", "needs an action"),
            ("brngup", 'unknown action "brngup"'),
            ("edid more", "takes no operands"),
            ("read 0x202", "ADDRESS LENGTH"),
            ("read 202 1", '"202" is not an address'),
            ("read 0x202 0", "LENGTH"),
            ("read 0x100000 1", "past the last address"),
            ("read 0xfffff 2", "past the DPCD's end"),
            ("write 0x600", "ADDRESS BYTES"),
            ("write 0x600 zz", '"zz" is not hex bytes'),
            ("write 0xfffff 01 02", "past the DPCD's end"),
            ("bringup --wait 5", "--wait"),
            ("follow --wait 1s", "leave --wait out"),
            ("edid --connect nowhere", "not a socket address"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(["source", *arguments.split()], fragment)

    def test_says_how_to_start_a_missing_sink(self):
        self.assert_refused(["source", "bringup"], "dpsink run")
