"""edid/timing.c finds the same timings as edid-decode."""

import os
import random
import re
import shutil
import struct
import subprocess
import unittest

import corpus

HEADER = bytes.fromhex("00ffffffffffff00")
TIMING = re.compile(r": +(\d+)x(\d+)(i?) +([\d.]+) Hz +\d+:\d+ +([\d.]+) kHz +([\d.]+) MHz")
RANGE_LIMITS = re.compile(r"ranges .*: (\d+)-(\d+) Hz V, (\d+)-(\d+) kHz H, .* (\d+) MHz")
CVT_RANGE_LIMITS = bytes.fromhex("000000fd00 017f 01ff ff 04 11 00 00 f8 18 00 3c")
CONTINUOUS_FREQUENCY = 0x01
# A descriptor of FFh bytes is no timing. Its porches exceed its blanking, so its totals are moot.
ERASED_SIZE = (4095, 8190)


def run(command, edid):
    return subprocess.run(command, input=edid, capture_output=True, check=True,
                          timeout=60).stdout.decode(errors="replace")


def ours(edid):
    lines = run([os.environ["LIST_TIMINGS"]], edid).splitlines()
    return {tuple(map(int, line.split())) for line in lines}


def theirs(edid):
    timings = set()
    for width, height, interlaced, *rates in TIMING.findall(run(["edid-decode", "-s"], edid)):
        field_hz, line_khz, pixel_mhz = map(float, rates)
        timings.add((int(width), int(height), round(pixel_mhz * 1000),
                     round(pixel_mhz * 1000 / line_khz),
                     round(line_khz * 1000 / field_hz * (2 if interlaced else 1))))
    return timings


def block(contents):
    contents = contents.ljust(127, b"\0")
    return contents + bytes([-sum(contents) % 256])


def make_edid(established=bytes(3), standard=b"", descriptors=b"", extensions=()):
    base = (HEADER.ljust(18, b"\0") + b"\1\4").ljust(35, b"\0") + established
    base += standard.ljust(16, b"\1") + descriptors.ljust(72, b"\0") + bytes([len(extensions)])
    return b"".join(map(block, [base, *extensions]))


def cta(tag, payload):
    return bytes([2, 3, 5 + len(payload), 0, tag << 5 | len(payload), *payload])


def displayid(tag, payload, revision=0):
    return bytes([0x70, 0x13, 3 + len(payload), 3, 0, tag, revision, len(payload), *payload])


@unittest.skipUnless(shutil.which("edid-decode"), "edid-decode is not installed")
class AgainstEdidDecode(unittest.TestCase):
    def compare(self, edid):
        expected = theirs(edid)
        self.assertTrue(expected)
        differences = ours(edid) ^ expected
        self.assertEqual({timing for timing in differences if timing[:2] != ERASED_SIZE}, set())

    def test_established_timings(self):
        self.compare(make_edid(established=b"\xff\xff\x80"))
        self.compare(make_edid(descriptors=bytes.fromhex("000000f7000a fffffffffff0")))

    def test_every_video_code(self):
        self.compare(make_edid(extensions=[cta(2, range(first, min(first + 30, 256)))
                                           for first in range(1, 256, 30)]))

    def test_every_dmt(self):
        self.compare(make_edid(extensions=[displayid(7, b"\xff" * 10)]))

    def test_hdmi_video_codes(self):
        vendor_block = bytes.fromhex("030c00 1000 0000 20 0080 01020304")
        self.compare(make_edid(extensions=[cta(3, vendor_block)]))

    def test_standard_timings_by_gtf_and_cvt(self):
        generator = random.Random(1)
        for descriptors in [b"", CVT_RANGE_LIMITS] * 20:
            codes = bytes(byte for _ in range(8)
                          for byte in (generator.randrange(49, 256), generator.randrange(256)))
            with self.subTest(codes.hex(), cvt=bool(descriptors)):
                self.compare(make_edid(standard=codes, descriptors=descriptors))

    def test_cvt_codes(self):
        for height, aspect in [(768, 0), (1080, 1), (1200, 2), (768, 3), (768, 1), (2160, 1)]:
            lines = height // 2 - 1
            code = bytes([lines & 0xff, lines >> 8 << 4 | aspect << 2, 0x3f])
            with self.subTest(height=height, aspect=aspect):
                self.compare(make_edid(descriptors=bytes.fromhex("000000f80001") + code))

    def test_displayid_lists_of_codes(self):
        for tag in (0x06, 0x23):
            for kind in range(3):
                with self.subTest(tag=tag, kind=kind):
                    self.compare(make_edid(extensions=[displayid(tag, [1, 2, 4], kind << 6)]))

    def test_displayid_formulas(self):
        for width, height, rate in [(1920, 1080, 60), (2560, 1600, 144), (3440, 1440, 100)]:
            size = struct.pack("<HHB", width - 1, height - 1, rate - 1)
            blocks = [displayid(0x11, bytes(2) + size)]
            blocks += [displayid(0x24, bytes([kind]) + size) for kind in range(3)]
            blocks += [cta(7, bytes([0x2a, 0, kind]) + size) for kind in range(3)]
            for extension in blocks:
                with self.subTest(extension.hex()):
                    self.compare(make_edid(extensions=[extension]))

    @corpus.needed
    def test_real_displays(self):
        paths = sorted(corpus.path("edid").glob("*.bin"))
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.compare(path.read_bytes())


def verdicts(edid, timings):
    arguments = [" ".join(map(str, timing)) for timing in timings]
    return run([os.environ["JUDGE_TIMINGS"], *arguments], edid).split()


def refresh_hz(timing):
    return timing[2] * 1000 / timing[3] / timing[4]


def stretched(timing, rate_hz):
    return (*timing[:4], int(timing[2] * 1000 / timing[3] / rate_hz))


def refresh_ranges(text):
    patterns = [r"Monitor ranges .*: (\d+)-(\d+) Hz V",
                r"Min.* Refresh Rate: (\d+) Hz\s+Max.* Refresh Rate: (\d+) Hz",
                r"VRRmin: (\d+) Hz\s+VRRmax: (\d+) Hz"]
    return [(int(low), int(high)) for pattern in patterns
            for low, high in re.findall(pattern, text) if int(low)]


@unittest.skipUnless(shutil.which("edid-decode"), "edid-decode is not installed")
class WhatRealDisplaysTake(unittest.TestCase):
    def displays(self, features=0):
        for path in sorted(corpus.path("edid").glob("*.bin")):
            edid = bytearray(path.read_bytes())
            edid[24] |= features
            yield path.name, edid, run(["edid-decode", "-s"], edid)

    @corpus.needed
    def test_each_listed_timing_also_at_1000_1001(self):
        formats = set()
        for name, edid, text in self.displays():
            listed = [timing for timing in theirs(edid) if timing[:2] != ERASED_SIZE]
            slowed = [(*timing[:2], timing[2] * 1000 // 1001, *timing[3:]) for timing in listed]
            found = set(verdicts(edid, listed + slowed)) - {"valid"}
            formats |= found
            only_420 = {"bad-format"} if "YCbCr 4:2:0 Video Data Block" in text else set()
            self.assertLessEqual(found, only_420, name)
        self.assertTrue(formats)

    @corpus.needed
    def test_adaptive_sync_down_to_the_least_rate_and_no_further(self):
        count = 0
        for name, edid, text in self.displays():
            ranges = refresh_ranges(text)
            for low, high in ranges:
                timing = max(ours(edid), key=lambda timing: (
                    low + 1 < refresh_hz(timing) < high + 1, timing[2]))
                # Below some 10 Hz, a frame has more lines than a report can count.
                if refresh_hz(timing) > low + 1 and min(ranges)[0] > 10:
                    count += 1
                    tried = [stretched(timing, low), stretched(timing, min(ranges)[0] - 0.9)]
                    [as_listed] = verdicts(edid, [timing])
                    self.assertEqual(verdicts(edid, tried), [as_listed, "bad-timing"], name)
        print(f"{count} ranges")
        self.assertGreater(count, 0)

    @corpus.needed
    def test_unlisted_dmt_needs_continuous_frequency_and_the_range(self):
        dmts = theirs(make_edid(extensions=[displayid(7, b"\xff" * 10)]))
        taken = 0
        for name, edid, text in [*self.displays(), *self.displays(features=CONTINUOUS_FREQUENCY)]:
            limits = RANGE_LIMITS.search(text)
            is_continuous = re.search("is continuous frequency|Supports GTF timings", text)
            low_hz, high_hz, low_khz, high_khz, mhz = map(int, limits.groups() if limits
                                                          else [0] * 5)
            listed = theirs(edid)
            unlisted = [dmt for dmt in dmts if dmt[:3] != (640, 480, 25175) and
                        all((dmt[0], dmt[1], dmt[3]) != (one[0], one[1], one[3]) for one in listed)]
            for dmt, verdict in zip(unlisted, verdicts(edid, unlisted)):
                is_legal = bool(is_continuous and low_hz <= round(refresh_hz(dmt)) <= high_hz and
                                low_khz <= round(dmt[2] / dmt[3]) <= high_khz and
                                dmt[2] <= mhz * 1000 + 5001 and
                                any(dmt[0] <= one[0] and dmt[1] <= one[1] for one in listed))
                taken += is_legal
                self.assertEqual(verdict, "valid" if is_legal else "bad-timing", (name, dmt))
        print(f"{taken} unlisted timings taken")
        self.assertGreater(taken, 0)


class Garbage(unittest.TestCase):
    def test_random_extensions_leave_the_base_blocks_timings(self):
        generator = random.Random(2)
        extensions = [bytes([tag, 3]) + generator.randbytes(125) for tag in [0x02, 0x70] * 127]
        self.assertIn((640, 480, 25175, 800, 525),
                      ours(make_edid(established=b"\x20\0\0", extensions=extensions)))
