"""`dpsink clone` and --dpcd: from a user's files to a sink that answers like the display."""

import configparser
import csv
import subprocess

import corpus
import support

CAPS = bytes.fromhex("12 14 c4 01 01 00 01 80 02 02 06 00 00 00 00")
OTHER_CAPS = bytes.fromhex("11 0a 82 01 00 00 01 00 02 00 00 00 00 00 00")
IDENTITY = bytes.fromhex("00 12 34 50 61 6e 65 6c 00 10 01 02")
# Linux's drm_dp.h puts configuration, status and power here.
LIVE = {*range(0x100, 0x200), *range(0x201, 0x300), *range(0x40C, 0x410), *range(0x50C, 0x510),
        *range(0x600, 0x610), 0xF0003, 0xF0005}


def log_line(kind, address, data, channel="AUX B/DDI B/PHY B"):
    name, arrow = ("read", "->") if kind == "R" else ("write", "<-")
    return (f"[   12.000001] i915 0000:00:02.0: [drm:drm_dp_dpcd_{name} [drm_display_helper]] "
            f"{channel}: 0x{address:05x} AUX {arrow} (ret={len(data):3}) {data.hex(' ')}\n")


def log_of(transcript):
    """A kernel log from lines such as "W 0x00102 21"."""
    rows = [line.split(maxsplit=2) for line in transcript.splitlines() if line[:1] in ("R", "W")]
    return "".join(log_line(kind, int(at, 16), bytes.fromhex(data)) for kind, at, data in rows)


def edid_named(name):
    edid = bytearray(bytes.fromhex("00ffffffffffff00 1234").ljust(128, b"\0"))
    edid[18:20] = 1, 4
    edid[72:90] = b"\0\0\0\xfc\0" + name.ljust(13)
    edid[127] = -sum(edid) % 256
    return bytes(edid)


class CloneCase(support.TestCase):
    def write(self, name, contents):
        (self.folder / name).write_bytes(contents.encode() if isinstance(contents, str)
                                         else contents)
        return name

    def clone(self, *arguments):
        """The profile's settings. It is left in clone.ini, and its notes in `notes`."""
        result = self.dpsink("clone", *arguments)
        self.notes = result.stderr
        self.write("clone.ini", result.stdout)
        parser = configparser.ConfigParser(interpolation=None)
        parser.read_string(result.stdout)
        return {f"{name}.{key}": value for name in parser for key, value in parser[name].items()}

    def registers(self, *arguments):
        return {int(key[5:], 16): bytes.fromhex(value)
                for key, value in self.clone(*arguments).items() if key.startswith("dpcd.")}

    def demands(self, log):
        found = self.clone(self.write("dmesg", log))
        return found.get("channel.swing"), found.get("channel.pre-emphasis")


class Dumps(CloneCase):
    def test_every_form_gives_capabilities_and_identity_but_no_state(self):
        rows = {0: CAPS, 0x100: b"\x14\x84", 0x200: b"\x41\x00\x77\x77", 0x400: IDENTITY}
        raw = bytearray(0x800)
        for address, data in rows.items():
            raw[address:address + len(data)] = data
        debugfs = "".join(f"{at:04x}: {data.hex(' ')}\n" for at, data in rows.items())
        forms = {
            "raw": bytes(raw),
            "bare hex": raw.hex(" "),
            "i915_dpcd": debugfs + "0600: 01\n0700: ERROR -5\n",
            "dpcd_reg": "".join(f"0x{at:04x}:  {data.hex(' ')}\n" for at, data in rows.items()),
            "mail": ("My panel:\n\n> " + debugfs.replace("\n", "\r\n> ")).encode("utf-16"),
            "od": subprocess.check_output(["od", "-Ax", "-tx1z"], input=raw),
            "log": "".join(log_line("R", *row) for row in rows.items()).encode() + b"\0\xff\n",
        }
        for form, contents in forms.items():
            with self.subTest(form):
                found = self.registers(self.write("dump", contents))
                found[0] = found[0][:len(CAPS)]
                self.assertEqual(found, {0: CAPS, 0x200: b"\x01", 0x400: IDENTITY})
                self.assertIn("The EDID was not learnt", self.notes)

    def test_bad_files_are_refused(self):
        for contents, *fragments in [("", "holds no EDID"), ("Hello\n", "drm.debug"),
                                     ("0000: 12 14 c4\n0000: 11 0a 84\n", "dump:2:", "one display"),
                                     ("0000: 12 14 c4\n0080: 0d 0g 00\n", "dump:2:"),
                                     ("0000: 7f 45 4c 46\n", "dump:1:", "no revision"),
                                     (b"\x12" * (2**20 + 1), "FFFFFh")]:
            with self.subTest(fragments):
                self.assert_refused(["clone", self.write("dump", contents)], *fragments)
        self.assert_refused(["clone"], "needs a file")
        self.assert_refused(["clone", "/dev/zero"], "limit of 8192 KiB")
        self.assert_refused(["clone", self.write("a", CAPS), self.write("b", OTHER_CAPS)],
                            "b: 00000h")
        self.assert_refused(["clone", "a", "--channel", "1"], "kernel log")

    @corpus.needed
    def test_each_real_device_serves_its_capabilities(self):
        devices = {}
        for row in csv.DictReader(corpus.path("dpcd.tsv").read_text().splitlines(), delimiter="\t"):
            devices.setdefault(row["device"], []).append(
                (int(row["address"], 16), bytes.fromhex(row["bytes"])))
        for device, rows in devices.items():
            with self.subTest(device):
                self.clone(self.write("dmesg", "".join(log_line("R", *row) for row in rows)))
                daemon = self.start("--panel", "clone.ini")
                client = self.connect(daemon)
                for address, data in dict(reversed(rows)).items():
                    for at, served in enumerate(client.read(address, len(data)), address):
                        mask = 0 if at in LIVE else 0xBF if at == 0x200 else 0xFF
                        self.assertEqual(served & mask, data[at - address] & mask, hex(at))
                self.assertEqual(client.read(0x100, 4) + client.read(0x202, 2), bytes(6))
                self.assertEqual(daemon.stop(), 0)


class Logs(CloneCase):
    def test_channels_are_listed_and_chosen(self):
        self.write("dmesg", log_line("R", 0, CAPS) + log_line("R", 0, OTHER_CAPS, "DPDDC-C"))
        self.assertRegex(self.dpsink("clone", "dmesg", status=2).stderr,
                         "--channel.*\n.*1: AUX B/DDI B/PHY B.*\n.*2: DPDDC-C")
        for choice in (["dmesg#2"], ["dmesg#DPDDC-C"], ["dmesg", "--channel", "DPDDC"]):
            self.assertEqual(self.registers(*choice), {0: OTHER_CAPS})
        self.assertIn("dmesg#1", self.dpsink("panels", "--dpcd", "dmesg", status=2).stderr)
        self.assertIn(OTHER_CAPS.hex(" "), self.dpsink("panels", "--dpcd", "dmesg#2").stdout)

    def test_a_log_may_pass_the_limit_of_a_dump(self):
        noise = "[    1.000000] usb 1-1: new high-speed USB device number 2 using xhci_hcd\n"
        self.write("dmesg", noise * 130000 + log_line("R", 0, CAPS))
        self.assertEqual(self.registers("dmesg"), {0: CAPS})

    def test_a_register_that_changes_keeps_its_first_value(self):
        self.write("dmesg", log_line("R", 0, CAPS) + log_line("R", 0, OTHER_CAPS))
        self.assertEqual(self.registers("dmesg"), {0: CAPS})
        self.assertIn("dmesg:2: 00000h changes from 12h to 11h", self.notes)

    def test_one_file_may_hold_an_edid_whose_text_stays_text(self):
        edid = edid_named(b'a" ;b\r[x]\x1b')
        lines = "".join(edid[at:at + 16].hex(" ") + "\n" for at in range(0, 128, 16))
        for registers in (log_line("R", 0, CAPS), f"0000: {CAPS.hex(' ')}\n"):
            found = self.clone(self.write("bug\n[link]\x1b", f"{registers}\nEDID:\n{lines}"))
            self.assertEqual(bytes.fromhex(found["edid.hex"]), edid)
            self.assertEqual(bytes.fromhex(found["dpcd.0x00000"]), CAPS)
            self.assertNotIn("\x1b", (self.folder / "clone.ini").read_text() + self.notes)
            self.assertIn('"A clone of a"" ;b?[x]?', self.dpsink("panels", "clone.ini").stdout)


class Trainings(CloneCase):
    def train(self, client):
        """Follows the sink's requests, and returns the log."""
        log = log_line("R", 0, client.read(0, 15))

        def write(address, *data):
            client.write(address, *data)
            return log_line("W", address, bytes(data))

        log += write(0x100, 0x0A, 0x84) + write(0x103, 0, 0, 0, 0)
        for pattern in (0x21, 0x22):
            log += write(0x102, pattern)
            for _ in range(2):
                status = client.read(0x202, 6)
                asked = [status[4 + lane // 2] >> lane % 2 * 4 & 15 for lane in range(4)]
                log += log_line("R", 0x202, status)
                log += write(0x103, *(level & 3 | level >> 2 << 3 for level in asked))
        self.assertEqual(status[:2], b"\x77\x77")
        return log + write(0x102, 0)

    def test_a_sink_clones_back_to_its_demands(self):
        for swing, pre_emphasis in [("0", "0"), ("2", "1"), ("0", "3"), ("3,0,1,2", "0,2,1,0")]:
            daemon = self.start("--set", f"channel.swing={swing}",
                                "--set", f"channel.pre-emphasis={pre_emphasis}")
            self.assertEqual(self.demands(self.train(self.connect(daemon))), (swing, pre_emphasis))
            self.assertEqual(daemon.stop(), 0)
            daemon = self.start("--panel", "clone.ini")
            self.dpsink("source", "bringup", "--connect", daemon.address)
            self.assertEqual(daemon.stop(), 0)

    def test_a_training_that_passed_outweighs_a_later_failure(self):
        failed = "W 101 81\nW 102 21 00\nR 202 00 00 00 00 03 00\nW 102 00\n"
        passed = ("W 101 81\nW 102 21 00\nR 202 00 00 00 00 02 00\nW 102 22 02\n"
                  "R 202 07 00 01 00 00 00\nW 102 00\n")
        self.assertEqual(self.demands(log_of(passed + failed)), ("2", "0"))
        self.assertEqual(self.demands(log_of(failed)), ("3", None))
        self.assertIn("pre-emphasis was not learnt", self.notes)
        self.assertEqual(self.demands(log_of("W 108 02\n" + passed)), (None, None))

    def test_128b132b_gives_presets(self):
        log = "W 108 02\nW 100 01 02\nW 102 02 00 00\nR 202 00 00 00 00 9b 00\nW 102 00\n"
        self.assertEqual(self.clone(self.write("dmesg", log_of(log)))["uhbr.ffe-preset"],
                         "11,9,11,9")
        self.dpsink("panels", "clone.ini")

    @corpus.needed
    def test_real_trainings(self):
        for name, expected, note in [("i915-edp-ratetable-tps4", ("0", "0"), "table of link rates"),
                                     ("i915-lttpr-mst-hbr3", ("1", "0"), "EDID"),
                                     ("msm-lttpr-eq-fails", (None, None), "never gets to")]:
            transcript = corpus.path(f"traces/{name}.txt").read_text()
            self.assertEqual(self.demands(log_of(transcript)), expected)
            self.assertIn(note, self.notes)
            self.dpsink("panels", "clone.ini")

    @corpus.needed
    def test_an_edp_panel_answers_as_in_its_log(self):
        transcript = corpus.path("traces/i915-edp-ratetable-tps4.txt").read_text()
        self.clone(self.write("dmesg", log_of(transcript)))
        # The log has no PSR capability, but its end shows a link that went off and came back.
        daemon = self.start("--panel", "clone.ini", "--set", "edp.psr=psr1")
        client = self.connect(daemon, reports=1)

        def transmit(*patterns):
            for pattern in patterns:
                client.report(0x04, (4320).to_bytes(4, "little") + bytes([4, pattern, 0, 0, 0, 0]))

        def refresh():
            client.write(0x170, 1)
            transmit(0)

        # What the GPU did on the main link before each read of the status.
        acts = [lambda: transmit(1), lambda: transmit(4), lambda: transmit(6), refresh, transmit,
                lambda: transmit(1, 4), lambda: transmit(6), transmit]
        for line in transcript.splitlines():
            if line[:1] not in ("R", "W"):
                continue
            kind, address, data = line.split(maxsplit=2)
            address, data = int(address, 16), bytearray.fromhex(data)
            if kind == "W":
                client.write(address, *data)
                continue
            if address == 0x202:
                acts.pop(0)()
                data[3] &= 0x03  # STREAM_REGENERATION_STATUS is not modelled
            self.assertEqual(client.read(address, len(data)).hex(" "), data.hex(" "), line)
        self.assertEqual(acts, [])
