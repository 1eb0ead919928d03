"""Linux's MST topology manager, with a hub behind a hub. It also judges the sideband faults."""

import re

import rig
import support

HUB = support.ROOT / "fixtures" / "sources" / "linux" / "mst" / "hub.ini"
PORTS = ["1", "2", "3", "3-1", "3-2", "3-3"]
# With the DPCD revision and link rate that each has at 00000h.
DISPLAYS = {"1": ("dp14-4k", "12 14"), "2": ("lm270wq1", "11 0a"), "3-1": ("lm240wu6", "11 0a")}

# 148.5 MHz of 3 bytes, in units of 54/64 MB/s, with 0.6% to spare. A slot of 4 x HBR3 carries 60.
PBN, SLOTS = 532, 9


def ports_that(log, what):
    return re.findall(rf"(?m)\] mst:0-(\S+): {what}$", log)


class Topology(rig.TestCase):
    def log(self, *rules):
        faults = {f"fault.f{index}": rule for index, rule in enumerate(rules)}
        options = "--panel", HUB, *rig.set_options(faults)
        return self.drive("mst", *options, "--verbose", "bringup").stderr

    def test_it_finds_every_port_and_reads_each_display(self):
        log = self.log()
        self.assertEqual(ports_that(log, "added"), PORTS)
        self.assertEqual(ports_that(log, "connected"), list(DISPLAYS))
        self.assertEqual(log, self.log(), "a second process must log the same")
        self.assertNotRegex(log, r"ERROR|wrong crc|timedout|fail")
        for port, (panel, capabilities) in DISPLAYS.items():
            edid = bytes.fromhex(self.drive("i915", "--panel", panel, "edid").stdout)
            read = "".join(re.findall(rf"mst:0-{port}: EDID (.+)", log))
            self.assertEqual(bytes.fromhex(read), edid)
            self.assertRegex(log, rf"mst:0-{port}: DPCD {capabilities} .., source OUI 12 34 56, "
                                  rf"vendor {edid[8:10].hex(' ')},")

    def test_it_allocates_queries_and_clears_payloads(self):
        log = self.log()
        table = []
        for stream, port in enumerate(DISPLAYS, 1):
            self.assertIn(f"mst:0-{port}: stream {stream} on: {PBN} PBN in {SLOTS} slots from "
                          f"{1 + len(table)}; power 0, table 0, ACT 0, allocation 0, query {PBN}\n",
                          log)
            self.assertIn(f"mst:0-{port}: stream {stream} off: ACT 0, query 0, power 0\n", log)
            table += [stream] * SLOTS
        self.assertIn(f"payload table: 03 {bytes(table).ljust(63, bytes(1)).hex(' ')}\n", log)

    def test_ports_come_and_go_and_the_checker_finds_nothing(self):
        scenario = self.folder / "ports.lua"
        scenario.write_text("".join(
            f'wait("1s") sink.{command} {{ port = "{port}" }}\n'
            for port in ("3.1", "3") for command in ("unplug", "plug")) + 'wait("1s")\n')
        daemon = self.start("--strict", "--panel", HUB, "--scenario", scenario)
        self.environment["DPSINK_SOCKET"] = daemon.address
        log = self.drive("mst", "--verbose", "follow").stderr
        self.assertEqual(daemon.stop(), 0, daemon.errors)
        self.assertNotIn("source bug", daemon.log() + daemon.errors)

        steps = re.findall(r"(?m)\] mst:0-3-1: (added|removed|\w*connected|stream 3 \w+)", log)
        arrival = ["connected", "stream 3 on"]
        self.assertEqual(steps[:12], ["added", *arrival, "disconnected", "stream 3 off", *arrival,
                                      "removed", "stream 3 off", "added", *arrival])

    def test_a_changed_message_keeps_its_crcs(self):
        log = self.log("on=link-address address=0x11 do=fill value=3",
                       "on=link-address address=0x14 do=flip value=0x04")
        self.assertEqual(ports_that(log, "added"), ["5", "2"])
        self.assertNotRegex(log, "wrong crc|crc4 mismatch")

    def test_linux_sees_each_fault_for_what_it_is(self):
        # The second packet starts the first LINK_ADDRESS reply, which takes two.
        second = "on=down-packet skip=1 count=1"
        for rule, symptom in (
            ("on=link-address do=nack", "Got NAK reply: req 0x01 .* reason 0x04"),
            ("on=link-address do=defer", "Got NAK reply: req 0x01 .* reason 0x05"),
            ("on=link-address do=silence", "Sending link address failed"),
            ("on=link-address do=resize value=30", "link address reply parse length fail .* 30$"),
            ("on=enum-path-resources do=raw value=1010123400ff", "enum path resources 1: 4660 255"),
            (f"{second} do=silence", r"sideband msg set header failed"),
            ("on=down-packet count=1 do=repeat", "Got unexpected MST reply"),
            (f"{second} address=2 do=flip value=0x01", "crc4 mismatch"),
            (f"{second} address=0x2f do=flip value=0x01", "wrong crc"),
            (f"{second} address=1 do=fill value=0x14", "link address reply parse length fail"),
            ("on=down-packet skip=3 count=1 address=0 do=fill value=0x21", "MSTB with lct 2"),
        ):
            with self.subTest(rule):
                log = self.log(rule)
                self.assertRegex(log, f"(?m){symptom}")
                if "crc" not in symptom:
                    self.assertNotRegex(log, "wrong crc|crc4 mismatch")

    def test_a_rule_must_suit_what_it_is_on(self):
        for rule, reason in (("do=repeat", "do=repeat cannot be done on=any"),
                             ("on=message do=delay value=1ms", "cannot be done on=message"),
                             ("on=up-packet do=nack", "do=nack cannot be done on=up-packet"),
                             ("on=message length=2 do=nack", "length= is only for AUX requests"),
                             ("on=message do=resize value=321", "320")):
            result = self.drive("mst", "--panel", HUB, "--set", f"fault.f={rule}", "bringup",
                                status=2)
            self.assertIn(reason, result.stderr)
