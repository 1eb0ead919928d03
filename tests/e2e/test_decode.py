"""dpsink decode, on kernel logs, captures and our own traces."""
import itertools
import os
import pty
import re
import signal
import struct
import subprocess

import corpus
from support import DPSINK, TIMEOUT_S, TestCase

CAPS = "R 000 14 1e c4 81"
GOOD = [CAPS, "W 100 14 84", "W 102 21 00 00 00 00", "R 202 11 11 80 00 00 00",
        "W 102 07 00 00 00 00", "R 202 77 77 81 00 00 00", "W 102 00"]
SCRAMBLED = [step.replace("102 21", "102 01") for step in GOOD]
# DP_LINK_BW_10, DP_LINK_BW_13_5 and DP_LINK_BW_20 in Linux's drm_dp.h
UHBR = {0x01: "UHBR10 (10 Gbit/s)", 0x04: "UHBR13.5 (13.5 Gbit/s)", 0x02: "UHBR20 (20 Gbit/s)"}
LOOKAHEAD = "a line of no interest\n" * 200_000


def log(steps, channel="DPDDC-B", step_us=1000, start_us=12_000_000):
    lines = []
    for index, step in enumerate(steps):
        kind, address, *data = step.split()
        stamp = f"[{(start_us + index * step_us) / 1e6:12.6f}] " if step_us else ""
        call, arrow = ("read", "->") if kind == "R" else ("write", "<-")
        result = f"(ret={len(data):3}) {' '.join(data)}" if data else "(ret=-110)"
        lines.append(f"{stamp}[drm:drm_dp_dpcd_{call}] {channel}: 0x{int(address, 16):05x} "
                     f"AUX {arrow} {result}\n")
    return "".join(lines)


class DecodeCase(TestCase):
    def decode(self, text, *options, status=0):
        (self.folder / "in.log").write_text(text)
        return self.dpsink("decode", "in.log", *options, status=status)

    def pipe(self, text, *options, **streams):
        return subprocess.run([DPSINK, "decode", "-", *options], input=text, text=True,
                              cwd=self.folder, timeout=TIMEOUT_S, stderr=subprocess.PIPE,
                              **{"stdout": subprocess.PIPE, **streams})

    def assert_has(self, text, *fragments):
        for fragment in fragments:
            self.assertIn(fragment, text)


class Trainings(DecodeCase):
    def test_a_good_one(self):
        self.assert_has(self.decode(log(GOOD + ["R 200c 77 07 00", "W 600 02"]), "--strict").stdout,
                        "training 1 at 12.002000 s, 4 lanes at HBR2 (5.4 Gbit/s): passed",
                        "12.006000  sink   trained", "12.007000  sink   link-lost", "D3, asleep")

    def test_the_second_repeater_is_50h_after_the_first(self):
        steps = ["W 100 1e 82", "W f0010 21 00 00", "R f0030 11 00 00 00 00", "W f0010 07",
                 "R f0030 77 00 01 00 00", "W f0010 00", "W f0060 21 01 01",
                 "R f0080 01 00 00 21 00", "W f0060 00"]
        self.assert_has(self.decode(log(steps), "--strict").stdout,
                        "repeater 1 (LTTPR1) passed",
                        "repeater 2 (LTTPR2) failed at clock recovery (TPS1) after 1 status read",
                        "lane 1: no clock recovery; driven at swing 1, pre-emphasis 0; "
                        "asked for swing 2, pre-emphasis 0", "trainings: 1 failed\n")

    def test_a_fallback_with_the_pattern_left_on_is_one_more_training(self):
        steps = ["W 100 1e 84"] + GOOD[2:5] + ["R 202 11 11 00 00 00 00"] + GOOD[1:]
        self.assert_has(self.decode(log(steps)).stdout, "lanes 0-3: not equalised",
                        "HBR3 (8.1 Gbit/s): failed", "trainings: 1 passed, 1 failed\n")

    def test_the_rate_table_counts_in_200_khz(self):
        steps = [CAPS, "R 010 a4 1f 30 2a", "W 101 84", "W 115 01"] + GOOD[2:]
        self.assertIn("4 lanes at 2.16 Gbit/s: passed", self.decode(log(steps), "--strict").stdout)

    def test_each_uhbr_rate_with_the_coding_set_first_last_or_before_the_log(self):
        for code, name in UHBR.items():
            rate = f"W 100 {code:02x} 04"
            for steps in ["W 108 02", rate], [rate, "W 108 02"], [rate]:
                self.assertIn(f"4 lanes at {name}", self.decode(log(steps + ["W 102 01"])).stdout)

    def test_a_log_hides_resets_so_the_latest_choice_of_rate_counts(self):
        for steps, rate in ((["W 108 02", "W 100 01 04", "W 100 14 04"], "HBR2"),
                            (["W 100 14 04", "R 010 a4 1f 30 2a", "W 115 01"], "2.16 Gbit/s")):
            self.assertIn(f"4 lanes at {rate}", self.decode(log(steps + ["W 102 21"])).stdout)

    def test_a_log_that_ends_in_training_accuses_no_one(self):
        self.assertIn("trainings: 1 unfinished", self.decode(log(GOOD[:4]), "--strict").stdout)

    def test_a_late_failure_is_listed_among_many_passes(self):
        failure = GOOD[:3] + ["R 202 00 00 00 00 00 00", "W 102 00"]
        self.assert_has(self.decode(log(GOOD * 70 + failure + GOOD * 70), "--quiet").stdout,
                        "training 71 at", "training 141 at",
                        "trainings: 140 passed, 1 failed (89 are not listed)")

    @corpus.needed
    def test_transcripts_of_real_trainings(self):
        for name, fragments in {
            "msm-lttpr-eq-fails": ["repeater 1 (LTTPR1) failed at channel equalisation (TPS4)",
                                   "lost clock recovery", "asked for swing 0, pre-emphasis 3",
                                   "clock-loss-ignored (1)", "0 errors, 1 warning"],
            "i915-edp-ratetable-tps4": ["4 lanes at 4.32 Gbit/s: passed"],
            "i915-lttpr-mst-hbr3": ["repeater 1 (LTTPR1) passed", "the sink passed"],
        }.items():
            path = corpus.path(f"traces/{name}.txt")
            result = self.dpsink("decode", path, "--quiet", "--strict", status=int("msm" in name))
            self.assert_has(result.stdout, *fragments)
        self.assert_has(self.dpsink("decode", path).stdout, "payload 1 takes slots 1-32",
                        "PAYLOAD_ACT_HANDLED")

    def test_sideband_messages_are_put_together_between_probes(self):
        nak = "10 14 c9 a2" + " 00" * 16 + " 09 00 75"
        steps = ["W 111 07", "W 1000 10 02 cb 01 d5", "R 2002 01 10 00 00", "R 000 14",
                 "R 1400 " + nak[:47], "R 000 14", "R 1410 " + nak[48:], "W 2003 10"]
        self.assert_has(self.decode(log(steps), "--strict").stdout,
                        "LINK_ADDRESS to the first branch", "NAK of REMOTE_I2C_READ", "I2C_NAK")
        self.assert_has(self.decode(log(["W 1000 10 02 cb 01 d4"]), "--strict", status=1).stdout,
                        "[sideband-malformed]")


class Checks(DecodeCase):
    def test_strict_and_waive(self):
        self.assertIn("[scrambling]", self.decode(log(SCRAMBLED)).stdout)
        self.decode(log(SCRAMBLED), "--strict", status=1)
        self.decode(log(SCRAMBLED), "--strict", "--waive", "scrambling")

    def test_timing_is_judged_only_by_precise_times_even_after_conversion(self):
        self.assertIn("[status-too-early]", self.decode(log(GOOD, step_us=20)).stdout)
        self.decode(log(GOOD, step_us=0), "--strict", "--trace", "t.jsonl")
        self.assertRegex(self.dpsink("decode", "t.jsonl", "--strict").stdout,
                         "lacks precise times:\n.*status-too-early")

    def test_a_loggers_clock_is_not_precise(self):
        lines = log(GOOD, step_us=0).splitlines(keepends=True)
        self.decode("".join(f"Jan 02 03:04:05.{index:06} host kernel: {line}"
                            for index, line in enumerate(lines)), "--strict")

    def test_a_probe_of_00202h_is_no_hasty_status_read(self):
        text = log(GOOD[:3] + ["R 202 11", "R 00e 00", "W 103 01 01 01 01"], step_us=20)
        self.assertIn("probes", self.decode(text, "--strict").stdout)

    def test_a_second_boot_keeps_its_intervals(self):
        text = log(GOOD) + log(GOOD, start_us=2_000_000)
        self.assert_has(self.decode(text, "--strict").stdout, "clock goes back at line 8",
                        "trainings: 2 passed")

    def test_a_failed_access_is_told(self):
        self.assertIn("the read of 00000h failed with -110", self.decode(log(["R 0"])).stdout)

    def test_damaged_lines_are_counted(self):
        lines = log(GOOD).splitlines(keepends=True)
        lines[2] = lines[2].replace("21 00 00 00 00", "21 zz")
        self.assertIn("in.log:3: 1 damaged", self.decode("".join(lines)).stderr)
        self.decode("".join(lines), "--strict", status=2)


class Channels(DecodeCase):
    TWO = log(GOOD) + log(["W 600 02"], channel="DPDDC-C")

    def test_several_are_listed_and_nothing_is_written(self):
        for result in self.decode(self.TWO, "--trace", "t.vcd", status=2), self.pipe(self.TWO):
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assert_has(result.stderr, "1: DPDDC-B", "2: DPDDC-C", "--channel")
        self.assertFalse((self.folder / "t.vcd").exists())

    def test_one_is_chosen(self):
        self.assertIn("trainings: none", self.pipe(self.TWO, "--channel", "2").stdout)
        self.assertNotIn("D3", self.decode(self.TWO, "--channel", "C-B").stdout)

    def test_one_that_first_speaks_late(self):
        text = log(GOOD) + LOOKAHEAD + log(["W 600 02"], channel="DPDDC-C")
        self.assertIn("2: DPDDC-C", self.decode(text, status=2).stderr)
        self.assertIn("D3, asleep", self.pipe(text, "--channel", "DPDDC-C").stdout)


class Traces(DecodeCase):
    def record(self, *traces):
        daemon = self.start(*(word for trace in traces for word in ("--trace", trace)))
        client = self.connect(daemon)
        client.write(0x102, 0x01)
        client.write(0x102, 0x00)
        client.close()
        self.dpsink("source", "bringup", "--connect", daemon.address)
        daemon.stop()

    def test_json_lines_converts_losslessly_with_each_finding_once(self):
        self.record("a.jsonl")
        story = self.dpsink("decode", "a.jsonl", "--trace", "b.jsonl").stdout
        self.assertEqual(story.count("[scrambling]"), 1)
        self.assertIn("the sink passed", story)
        before, after = ((self.folder / name).read_text().splitlines()[1:]
                         for name in ("a.jsonl", "b.jsonl"))
        self.assertEqual(before, after)

    def test_a_capture_gives_the_sinks_own_account_of_the_training(self):
        self.record("a.jsonl", "a.pcapng")
        whole, inferred = (self.dpsink("decode", name, "--quiet").stdout.splitlines()[-3:]
                           for name in ("a.jsonl", "a.pcapng"))
        self.assertIn("the sink passed", whole[0])
        self.assertEqual(whole, inferred)

    def summaries(self, panel, trainings):
        """Records the trainings, each a list of writes, and decodes the run from every format."""
        daemon = self.start("--panel", panel, "--trace", "a.jsonl", "--trace", "a.pcapng")
        client = self.connect(daemon)
        client.wait(500_000)
        client.read(0x010, 16)
        for writes in trainings:
            for write in writes:
                client.write(*write)
                client.wait(20_000)
                client.read(0x202, 6)
            client.write(0x102, 0x00)
        client.close()
        daemon.stop()
        self.dpsink("decode", "a.pcapng", "--trace", "b.jsonl", "--trace", "b.pcapng")
        return [self.dpsink("decode", name, "--quiet").stdout.rpartition("\n\n")[2]
                for name in ("a.jsonl", "a.pcapng", "b.jsonl", "b.pcapng")]

    def test_a_uhbr_code_without_its_coding_is_a_multiple_of_270_mbps(self):
        for summary in self.summaries("dp21-uhbr", [[(0x100, 0x02, 0x04, 0x21)]]):
            self.assertIn("4 lanes at 0.54 Gbit/s", summary)

    def test_each_uhbr_rate_in_every_format(self):
        trainings = [[(0x108, 0x02), (0x100, code, 0x04, 0x01)] for code in UHBR]
        for summary in self.summaries("dp21-uhbr", trainings):
            self.assertEqual(re.findall(r"4 lanes at (.*):", summary), list(UHBR.values()))

    def test_every_format_tells_the_same_trainings(self):
        for panel, coding, lanes in itertools.product(("dp21-uhbr", "edp14"), (0, 1, 2, 3),
                                                      (0x00, 0x81, 0x03, 0x84)):
            trainings = [
                [(0x108, coding), (0x100, code, lanes), (0x115, pattern % 3), (0x102, 0x21),
                 (0x103, 1, 1, 1, 1), (0x102, pattern)]
                for code in (0x00, 0x01, 0x02, 0x03, 0x04, 0x06, 0x14, 0x1e)
                for pattern in (0x22, 0x23, 0x07, 0x06, 0x05)]
            with self.subTest(panel=panel, coding=coding, lanes=lanes):
                whole, *others = self.summaries(panel, trainings)
                self.assertIn("training 40 at", whole)
                for other in others:
                    self.assertEqual(other, whole)

    def test_a_monitor_that_starts_late_does_not_know_the_coding(self):
        for kind, rate in (0x03, "UHBR20"), (0x02, "0.54 Gbit/s"):
            packets = [bytes([kind, 1]), bytes.fromhex("0001 80010002 020401"), bytes(3)]
            (self.folder / "a.pcap").write_bytes(
                struct.pack("<IHHiIII", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 275) +
                b"".join(struct.pack("<4I", 1, 0, len(data), len(data)) + data for data in packets))
            self.assertIn(f"4 lanes at {rate}", self.dpsink("decode", "a.pcap").stdout)

    def test_files_cut_short_decode_with_a_warning(self):
        self.record("a.jsonl", "a.pcapng")
        for name in "a.jsonl", "a.pcapng":
            path = self.folder / name
            path.write_bytes(path.read_bytes()[:-7])
            self.assertIn("cut short", self.dpsink("decode", name).stderr)

    def test_formats_that_cannot_be_read_back_say_so(self):
        for name, kind in ("t.txt", "a text"), ("t.vcd", "a VCD"), ("t.html", "an HTML"):
            self.decode(log(GOOD), "--trace", name)
            self.assert_refused(["decode", name], kind + " trace cannot be read back", ".jsonl")

    def test_the_input_is_never_overwritten(self):
        self.decode(log(GOOD))
        (self.folder / "link.txt").symlink_to("in.log")
        self.assert_refused(["decode", "in.log", "--trace", "link.txt"], "overwrite the input")
        self.assertEqual((self.folder / "in.log").read_text(), log(GOOD))


class Streams(DecodeCase):
    def test_bad_input(self):
        self.assert_refused(["decode"], "name a file")
        self.assert_refused(["decode", "absent"], "absent", "No such file")
        self.assert_refused(["decode", "-"], "standard input", "empty")
        self.assertIn("drm.debug=0x100", self.decode("hello\n", status=2).stderr)

    def test_a_full_disk_fails_the_run(self):
        (self.folder / "full.vcd").symlink_to("/dev/full")
        self.assertIn("No space", self.decode(log(GOOD), "--trace", "full.vcd", status=2).stderr)
        for options in [], ["--quiet"]:
            with open("/dev/full", "w") as full:
                result = self.pipe(log(GOOD), *options, stdout=full)
            self.assertEqual(result.returncode, 2)
            self.assertRegex(result.stderr, r"\Adpsink: .*No space.*\n\Z")

    def test_a_closed_pipe_ends_it_quietly_unless_traces_are_owed(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        result = self.pipe(log(GOOD), stdout=writer)
        self.assertEqual((result.returncode, result.stderr), (-signal.SIGPIPE, ""))
        result = self.pipe(log(GOOD) + LOOKAHEAD + log(GOOD), "--trace", "t.jsonl", stdout=writer)
        self.assertEqual(result.returncode, 2)
        self.assertIn("trainings: 2 passed", self.dpsink("decode", "t.jsonl").stdout)

    def test_a_slow_pipe_is_told_as_it_comes_with_progress_on_a_terminal(self):
        terminal, other_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        with subprocess.Popen([DPSINK, "decode", "-"], stdin=subprocess.PIPE, text=True,
                              stdout=subprocess.PIPE, stderr=other_end) as process:
            os.close(other_end)
            process.stdin.write(log(GOOD))
            process.stdin.flush()
            self.assertIn("input lacks", process.stdout.readline())
            process.communicate(timeout=TIMEOUT_S)
        self.assertIn(b"decoding: 0 MB", os.read(terminal, 256))
