"""Repeaters' settings by every way in, and real repeaters' logs replayed against their clones."""

import corpus
import support
from test_clone import CloneCase, log_of

INTERVAL_US = 16000

# The reads at which a clone departs from its log, by their number among the reads of that address.
# The lane model asks for just what it needs, equalises at once, and has no lock without a clock.
I915_DEPARTURES = {
    (0xF0030, 3): ("11 11 00 33 33", "77 77 81 33 33"),
    (0xF0030, 4): ("77 77 81 33 33", "77 77 01 33 33"),
    (0x00202, 1): ("00 11 00 00 11 11", "00 00 80 00 11 11"),
    (0x00202, 2): ("11 11 00 00 11 11", "11 11 80 00 11 11"),
}
I915_HABITS = """
local reads = 0
hook({ on = "native-read", address = 0xf0030 }, function(request)
  local reply = request:answer()
  reads = reads + 1
  if reads == 3 then reply.data[1], reply.data[2], reply.data[3] = 0x11, 0x11, 0 end
  if reads == 4 then reply.data[3] = reply.data[3] | 0x80 end
  return reply
end)
hook({ on = "native-read", address = 0x202 }, function(request)
  local reply = request:answer()
  -- Lanes 2 and 3 need less swing than they ask for, and only alignment counts as an update.
  reply.data[2] = reply.data[2] | 0x11
  if reply.data[3] & 1 == 0 then reply.data[3] = 0 end
  return reply
end)
"""
MSM_DEPARTURES = {
    (0xF0030, 1): ("51 51 80 cc cc", "11 11 80 00 00"),
    (0xF0030, 2): ("44 00 80 88 88", "00 00 80 cc cc"),
    **{(0xF0030, read): ("44 00 00 cc cc", "00 00 00 cc cc") for read in range(3, 8)},
}
MSM_HABITS = """
hook({ on = "native-read", address = 0xf0030 }, function(request)
  local reply = request:answer()
  local pattern, drive = table.unpack(sink.peek { address = 0xf0010, length = 2 }.data)
  local stray = pattern == 0x21 and { 0x40, 0x40 } or { 0x44, 0x00 }
  local asked = pattern == 0x07 and drive == 0 and 0x88 or 0xcc
  reply.data = { reply.data[1] | stray[1], reply.data[2] | stray[2], reply.data[3], asked, asked }
  return reply
end)
"""


class Settings(support.TestCase):
    def test_overrides_print_as_a_profile_that_loads_the_same(self):
        printed = self.dpsink("panels", "dock-lttpr", "--set", "Repeater2.Swing=0,1,2,1",
                              "--set", "repeater1.dead-lanes=none", "--set", "repeater1.swing=2",
                              "--set", "repeater1.swing=inherit").stdout
        self.assertIn("\n[repeater1]\ndead-lanes = none\n\n[repeater2]\nswing = 0,1,2,1\n", printed)
        (self.folder / "dock.ini").write_text(printed)
        self.assertEqual(self.dpsink("panels", "--all", "dock.ini").stdout, printed)

    def test_every_key_of_the_channel_is_a_key_of_each_repeater(self):
        rows = [line.split(" = ") for line in self.dpsink("panels", "--settings").stdout.split("\n")
                if line.startswith("channel.")]
        options = [f"--set=repeater8.{key[8:]}={value}" for key, value in rows]
        printed = self.dpsink("panels", "dock-lttpr", "--set=repeaters.count=8", *options).stdout
        self.assertEqual(printed.partition("[repeater8]\n")[2].splitlines(),
                         [f"{key[8:]} = {value}" for key, value in rows])

    def test_a_running_sink_takes_them_from_ctl(self):
        client = self.connect(self.start("--panel", "dp14-4k"))
        self.dpsink("ctl", "set", "repeaters.count=2", "repeater2.swing=2", "channel.swing=0")
        self.assertEqual(client.read(0xF0000, 5).hex(" "), "14 1e 40 55 04")
        client.write(0xF0003, 0xAA)
        client.write(0x100, 0x06, 1)
        client.write(0xF0060, 0x21)
        client.write(0xF0010, 0x21)
        self.assertEqual((client.read(0xF0033), client.read(0xF0083)), (b"\0", b"\2"))

    def test_the_reference_source_keeps_to_a_repeaters_highest_levels(self):
        options = ["demo", "--panel", "dock-lttpr", "--set", "repeater1.swing=3",
                   "--set", "repeater1.pre-emphasis=0"]
        self.assertIn("repeater 1, TPS1, swing 3", self.dpsink(*options).stdout)
        result = self.dpsink(*options, "--set", "dpcd.0xf0071=00", status=1)
        self.assertIn("at repeater 1, lane 0 found no clock at maximum swing",
                      result.stdout + result.stderr)


class Logs(CloneCase):
    def departures(self, transcript, *options):
        """Sends the log's requests to clone.ini, and returns the replies that differ from its."""
        daemon = self.start("--panel", "clone.ini", *options)
        client = self.connect(daemon)
        # Each log begins after its driver has left transparent mode once.
        client.write(0xF0003, 0xAA)
        reads, found = [], {}
        for line in transcript.splitlines():
            if line[:1] not in ("R", "W"):
                continue
            kind, address, logged = line.split(maxsplit=2)
            address, data = int(address, 16), bytes.fromhex(logged)
            if kind == "W":
                client.write(address, *data)
                client.wait(INTERVAL_US)
                continue
            reads.append(address)
            if (reply := client.read(address, len(data))) != data:
                found[address, reads.count(address)] = logged, reply.hex(" ")
        client.close()
        if "--scenario" in options:
            daemon.process.wait(support.TIMEOUT_S)
        self.assertEqual(daemon.stop(), 0, daemon.errors)
        return found

    def check(self, transcript, departures, habits, *options):
        """The clone alone departs just so, and not at all with the device's habits as hooks."""
        self.assertEqual(self.departures(transcript, *options), departures)
        scenario = self.write("habits.lua", habits + 'expect("disconnect")')
        self.assertEqual(self.departures(transcript, *options, "--scenario", scenario), {})

    def test_a_clone_learns_each_hops_levels(self):
        found = self.clone(self.write("dmesg", log_of(
            "W 101 81\nW f0060 21 00\nR f0080 00 00 80 02 00\nW f0060 22 02\n"
            "R f0080 07 00 81 02 00\nW f0060 00\nW f0010 21 00\nR f0030 00 00 80 01 00\n")))
        self.assertEqual({key: found[key] for key in found if key.startswith("repeater")},
                         {"repeaters.count": "2", "repeater2.swing": "2",
                          "repeater2.pre-emphasis": "0", "repeater1.swing": "1"})
        self.assertIn("capabilities were not learnt", self.notes)
        self.assertIn("did not pass: 1.", self.notes)
        self.assertEqual(self.dpsink("panels", "clone.ini").stderr, "")

    @corpus.needed
    def test_the_training_that_passed(self):
        transcript = corpus.path("traces/i915-lttpr-mst-hbr3.txt").read_text()
        self.clone(self.write("dmesg", log_of(transcript)))
        # The rest is the payload table of a hub whose MST_CAP the log does not show.
        self.check(transcript.partition("W 0x002c0")[0], I915_DEPARTURES, I915_HABITS)

    @corpus.needed
    def test_the_training_that_failed(self):
        transcript = corpus.path("traces/msm-lttpr-eq-fails.txt").read_text()
        self.clone(self.write("dmesg", log_of(transcript)))
        self.check(transcript, MSM_DEPARTURES, MSM_HABITS,
                   "--set", "repeater1.failing-patterns=tps4")
