"""i915 and amdgpu against the capabilities of real devices, from the corpus's dpcd.tsv."""

import csv
import itertools

import corpus
import rig

# The rest of a dump is the state that some source left the device in.
CAPABILITIES = (range(0x0, 0x100), range(0x400, 0x40c), range(0x500, 0x50c), range(0x700, 0x720),
                range(0x2200, 0x2300))
LTTPR_REVISION = 0xF0000


def read_devices(path):
    """{device: {address: bytes}}"""
    devices = {}
    with path.open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            dumps = devices.setdefault(row["device"], {})
            dumps.setdefault(int(row["address"], 16), bytes.fromhex(row["bytes"]))
    return devices


def is_plain_sst(dumps):
    """No repeater, no MST_CAP, and no downstream port, which would make it a branch."""
    return not (LTTPR_REVISION in dumps or any(dumps.get(0x21, b"")) or dumps[0][5] & 1)


def advertised_link(dumps):
    capabilities = dumps.get(0x2200, dumps[0])
    return rig.Link(capabilities[2] & 0x1F, capabilities[1] * 270)


def settings(dumps):
    # A device that points to 02200h, where its dump stops short, is taken to repeat itself there.
    extended = {0x2200: dumps[0]} if dumps[0][14] & 0x80 else {}
    return {f"dpcd.{address:#x}": data.hex() for address, data in (extended | dumps).items()
            if any(address in span for span in CAPABILITIES)}


class Devices(rig.TestCase):
    def test_each_plain_sst_device_trains_at_its_best_link(self):
        devices = read_devices(corpus.path("dpcd.tsv"))
        plain = {name: dumps for name, dumps in devices.items() if is_plain_sst(dumps)}
        print(f"{len(plain)} of {len(devices)} devices are plain SST sinks")
        self.assertTrue(plain)
        for name, dumps in plain.items():
            options = ["--panel", "lp154w02", *rig.set_options(settings(dumps))]
            for driver in ("i915", "amdgpu"):
                with self.subTest(driver, device=name):
                    self.assertEqual(self.bring_up(driver, *options), advertised_link(dumps))

    def test_each_device_behind_a_repeater_trains_both_hops(self):
        docked = {name: dumps for name, dumps in read_devices(corpus.path("dpcd.tsv")).items()
                  if LTTPR_REVISION in dumps and 0 in dumps}
        print(f"{len(docked)} devices are behind a repeater")
        self.assertTrue(docked)
        for (name, dumps), driver in itertools.product(docked.items(), ("i915", "amdgpu")):
            repeater = {f"dpcd.{address:#x}": data.hex() for address, data in dumps.items()
                        if address >= LTTPR_REVISION}
            with self.subTest(driver, device=name):
                daemon = self.start("--listen", "tcp:0", "--panel", "lp154w02",
                                    *rig.set_options(settings(dumps) | repeater))
                self.environment["DPSINK_SOCKET"] = daemon.address
                self.assertEqual(self.bring_up(driver, "--max-rate", rig.HBR3),
                                 advertised_link(dumps))
                self.assertEqual(daemon.stop(), 0)
                self.assertRegex(daemon.log(), r"read +F0030h +77 77")
