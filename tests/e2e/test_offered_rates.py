"""A sink locks at the rates that its MAX_LINK_RATE offers, even an odd one, and at no other."""

import support

STANDARD = (0x06, 0x0A, 0x14, 0x1E)
TPS1, DRIVE, CR_DONE = 0x21, 0x09, 0x01


class OfferedRates(support.TestCase):
    def test_each_maximum_against_each_rate(self):
        for maximum in (0x00, 0x0C, *STANDARD):
            client = self.connect(self.start("--listen", "tcp:0", "--panel", "lm270wq1",
                                             "--set", f"dpcd.0x1={maximum:02x}"))
            client.wait(1000000)
            locked = set()
            for code in range(0x20):
                client.write(0x100, code, 1)
                client.write(0x102, TPS1, DRIVE)
                client.wait(400)
                locked |= {code} if client.read(0x202)[0] & CR_DONE else set()
                client.write(0x102, 0)
            self.assertEqual(locked, {code for code in (*STANDARD, maximum) if 0 < code <= maximum})
