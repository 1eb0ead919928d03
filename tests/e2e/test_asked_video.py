"""A test request makes its own timing valid, though the EDID does not list it."""

import struct

import support

# DMT's 800x600 at 60 Hz, whose totals are 1056 and 628.
ASKED = ("h=800,40,128,88", "v=600,1,4,23")
SHAPE = (800, 1056, 600, 628)


class AskedVideo(support.TestCase):
    def test_the_asked_timing_is_valid_at_the_asked_refresh_rate(self):
        client = self.connect(self.start("--panel", "lm270wq1"), reports=support.REPORT_VIDEO)
        client.wait(1000000)
        client.write(0x100, 0x0A, 4)
        for pattern in 0x21, 0x22, 0:
            client.write(0x102, pattern, *[0x09] * 4)
            client.wait(16000)

        def shown():
            found = []
            for hertz in 60, 75:
                client.report(support.VIDEO, struct.pack("<I4HB", 1056 * 628 * hertz // 1000,
                                                         *SHAPE, 24))
                client.wait(100000)
                found += [hertz] * bool(client.edges[-1][1] & support.VIDEO_ON)
            return found

        self.assertEqual(shown(), [])
        for refresh, hertz in ("60Hz", 60), ("75Hz", 75), ("59.94Hz", 60):
            self.dpsink("ctl", "test_request", "type=pattern", *ASKED, f"refresh={refresh}")
            self.assertEqual(shown(), [hertz], refresh)
