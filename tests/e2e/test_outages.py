"""A repeater that loses its signal takes the hops after it along, and brings them back."""

import support

LOCKED, DARK = b"\x77\x77", b"\0\0"
# From the source on: repeater 2, repeater 1 and the sink. The addresses are drm_dp.h's.
HOPS = [(2, 0xF0060, 0xF0080), (1, 0xF0010, 0xF0030), (0, 0x102, 0x202)]
NON_TRANSPARENT = 0xF0003, 0xAA
TPS1, TPS4, DRIVE = 0x21, 0x07, 0x09


class Outages(support.TestCase):
    def test_an_outage_reaches_the_later_hops_and_ends_for_all(self):
        client = self.connect(self.start("--panel", "dock-lttpr"))
        client.wait(1000000)
        client.write(*NON_TRANSPARENT)
        client.write(0x100, 0x1E, 4)
        for _, pattern_set, _ in HOPS:
            for pattern in TPS1, TPS4, 0:
                client.write(pattern_set, pattern, *[DRIVE] * 4)
                client.wait(16000)

        def lanes():
            return [client.read(status, 2) for _, _, status in HOPS]

        for before, (hop, _, _) in enumerate(HOPS):
            self.assertEqual(lanes(), [LOCKED] * 3)
            self.dpsink("ctl", "drop_link", f"hop={hop}", "for=10ms", "irq=false")
            self.assertEqual(lanes(), [LOCKED] * before + [DARK] * (3 - before))
            client.wait(10000)
        self.assertEqual(lanes(), [LOCKED] * 3)
