"""Linux's EDID reader against the sink's EEPROM."""

import corpus
import rig

HEADER = bytes.fromhex("00 ff ff ff ff ff ff 00")
BLOCK_SIZE = 128
EXTENSION_COUNT = 126


def with_checksum(block):
    return block + bytes([-sum(block) % 256])


def declared_blocks(edid):
    """HDMI's EEODB, first in a CTA block, overrides the base block's count."""
    cta = edid[BLOCK_SIZE:2 * BLOCK_SIZE]
    if edid[EXTENSION_COUNT] and cta[:1] == b"\x02" and cta[4] >> 5 == 7 and cta[5] == 0x78:
        return 1 + cta[6]
    return 1 + edid[EXTENSION_COUNT]


def is_well_formed(edid):
    return (edid.startswith(HEADER) and len(edid) == declared_blocks(edid) * BLOCK_SIZE and
            not any(sum(edid[at:at + BLOCK_SIZE]) % 256 for at in range(0, len(edid), BLOCK_SIZE)))


class Reader(rig.TestCase):
    def read(self, driver, *options):
        return bytes.fromhex(self.drive(driver, *options, "edid").stdout)

    def read_served(self, driver, path):
        return self.read(driver, "--panel", "dp14-4k", "--set", f"edid.file={path}")

    def test_each_panels_edid_equals_the_reference_sources(self):
        for panel in rig.PANELS:
            daemon = self.start("--panel", panel)
            expected = bytes.fromhex(self.dpsink("source", "edid").stdout)
            self.assertEqual(daemon.stop(), 0)
            self.assertTrue(is_well_formed(expected), panel)
            for driver in rig.DRIVERS:
                with self.subTest(driver, panel=panel):
                    self.assertEqual(self.read(driver, "--panel", panel), expected)

    def test_blocks_behind_the_segment_pointer(self):
        base = self.read("i915", "--panel", "lm240wu6")[:EXTENSION_COUNT]
        path = self.folder / "long.bin"
        for extensions in (2, 3, 8, 254):
            # FFh tags a manufacturer's own block, which Linux does not parse.
            edid = with_checksum(base + bytes([extensions])) + b"".join(
                with_checksum(b"\xff" + bytes((block + at) % 256 for at in range(126)))
                for block in range(extensions))
            path.write_bytes(edid)
            for driver in rig.DRIVERS:
                with self.subTest(driver, extensions=extensions):
                    self.assertEqual(self.read_served(driver, path), edid)

    @corpus.needed
    def test_every_well_formed_edid_of_the_corpus(self):
        paths = sorted(corpus.path("edid").glob("*.bin"))
        well_formed = [path for path in paths if is_well_formed(path.read_bytes())]
        print(f"{len(well_formed)} of {len(paths)} EDIDs are well formed")
        self.assertTrue(well_formed)
        for path in well_formed:
            for driver in rig.DRIVERS:
                with self.subTest(driver, edid=path.name):
                    self.assertEqual(self.read_served(driver, path), path.read_bytes())
