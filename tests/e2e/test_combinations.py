"""Where the features meet one another, a command in mid-step, or a sink that lies."""

import support

REFERENCE = [support.DPSINK, "source", "follow"]
UHBR_REPEATERS = '["repeaters.count"] = 3, ["repeaters.uhbr-rates"] = "uhbr10"'
LIT = 'wait("5s") check(sink.status().video_on, "there is no picture")'

# Each scenario must pass with the reference source, and raise no finding.
STORIES = {
    "uhbr-hub-behind-repeaters": f"""
        panel {{ base = "mst-hub", ["link.uhbr-rates"] = "uhbr10,uhbr20", {UHBR_REPEATERS},
                 ["port.1"] = "edp14", ["port.3"] = "dp-hdmi-dongle" }}
        {LIT}
        check(sink.status().link.rate_mbps == 10000, "not the repeaters' rate")
        check(#sink.status().payloads == 3, "not three streams")""",
    "hub-with-fec-behind-repeaters": f"""
        panel {{ base = "mst-hub", ["link.fec"] = true, ["link.dsc"] = true, {UHBR_REPEATERS} }}
        {LIT}
        check(sink.status().link.fec and #sink.status().repeaters == 3, "no FEC, or no hops")""",
    "hub-resets-with-no-hotplug": f"""
        panel "mst-hub" expect("sideband", {{ request = "REMOTE_I2C_READ" }}) sink.reset() {LIT}""",
    "link-drops-before-act": f"""
        panel "mst-hub"
        expect("write", {{ address = 0x1c0, where = function(e) return e.data[1] == 1 end }})
        sink.drop_link {{}} {LIT}""",
    "reset-in-uhbr-training": f'panel "dp21-uhbr" expect("training") sink.reset() {LIT}',
    "reset-while-brightness-is-set": f"""
        panel "edp14" expect("read", {{ address = 0x726 }}) sink.reset() {LIT}""",
    "sink-count-follows-the-ports": """
        panel { base = "mst-hub", ["port.3"] = "mst-hub" }
        local function counts(count)
          local byte = sink.peek { address = 0x200, length = 1 }.data[1]
          check(byte == count, byte .. " sinks, not " .. count)
        end
        counts(4)
        sink.unplug { port = "3.1" } counts(3)
        sink.unplug { port = "3" } counts(2)
        sink.unplug() sink.plug() counts(2)
        sink.plug { port = "3", panel = "edp14" } counts(3)
        sink.unplug { port = "1" } sink.reset() counts(3)
        panel { base = "mst-hub", ["link.sink-count"] = 0 }
        sink.unplug { port = "1" } counts(0) wait(1)""",
    "one-hop-drops": f"""
        panel {{ base = "dock-lttpr", ["repeaters.count"] = 3 }}
        local function locks(expected)
          local status, found = sink.status(), ""
          for hop = 3, 1, -1 do found = found .. (status.repeaters[hop].aligned and hop or "-") end
          found = found .. (status.link.aligned and "0" or "-")
          check(found == expected, found .. " are locked, not " .. expected)
        end
        expect("video-on") locks("3210")
        sink.drop_link {{ hop = 2, lanes = "1", ["for"] = "1us", irq = false }} locks("3---")
        wait("1us") locks("3210")
        expect_no("training", {{ within = "1s" }})
        sink.drop_link {{ hop = 1 }} locks("32--")
        expect("link-lost") expect("trained") {LIT} locks("3210")""",
    "a-transparent-hop-drops": f"""
        panel {{ base = "dp21-uhbr", {UHBR_REPEATERS} }}
        expect("video-on") sink.drop_link {{ hop = 3 }} expect("link-lost") {LIT}""",
    "irq-in-a-long-training-of-repeaters": f"""
        panel {{ base = "dock-lttpr", ["repeaters.count"] = 8,
                 ["repeaters.read-interval"] = "16ms" }}
        expect("training") sink.irq {{}} {LIT}""",
    "repeaters-offer-less-than-rbr": """
        panel { base = "dock-lttpr", ["dpcd.0xf0001"] = "03" } expect("training") wait("5s")""",
    "stale-lt-failed": f"""
        panel "dp21-uhbr"
        sink.fault {{ address = 0x204, after = "training", count = 1,
                      ["do"] = "flip", value = 0x10 }}
        {LIT}""",
    "equalisation-is-taken-back": f"""
        panel {{ base = "dp21-uhbr", ["channel.unequalised-rates"] = "uhbr20" }}
        expect("equalising")
        sink.fault {{ address = 0x202, count = 1, ["do"] = "raw", value = "00 33 33 00 00 44 44" }}
        sink.set {{ ["uhbr.ffe-preset"] = 9 }} {LIT}""",
    "uhbr-lanes-show-no-cr-done": f"""
        panel "dp21-uhbr"
        sink.fault {{ on = "native-read", address = "0x202-0x203", ["do"] = "flip", value = 0x11 }}
        expect("video-on") sink.irq {{}} {LIT}""",
    "no-lock-lasts": """
        on("trained", function() sink.drop_link { irq = false } end)
        expect("trained") expect("tx", { pattern = 6 }) wait("5s")""",
}


class Combinations(support.TestCase):
    def test_the_reference_source_copes_with_no_finding(self):
        for name, script in STORIES.items():
            (self.folder / f"{name}.lua").write_text(script)
        self.assertEqual(self.verdicts(["--strict", "."], REFERENCE),
                         dict.fromkeys(STORIES, "pass"))

    def test_a_failure_is_told_in_the_terms_of_its_coding(self):
        (self.folder / "stop.lua").write_text("""
            panel { base = "mst-hub", ["link.uhbr-rates"] = "uhbr10" }
            expect("video-on") fail("stop")""")
        output = self.dpsink("test", "--out", ".", "stop.lua", "--", *REFERENCE, status=1).stdout
        self.assertIn("PAYLOAD_ACT_HANDLED VC_PAYLOAD_ID_SLOT_0=1", output)

    def test_ctl_knows_the_hops(self):
        control = self.folder / "control"
        daemon = self.start("--control", control, "--panel", "dock-lttpr")
        self.dpsink("source", "bringup", "--connect", daemon.address)
        self.assertIn("repeater 2: not aligned, pattern off",
                      self.dpsink("ctl", "--control", control, "status").stdout)
        refusal = self.dpsink("ctl", "--control", control, "drop_link", "hop=3", status=2)
        self.assertIn("there is no repeater 3: the sink has 2", refusal.stderr)
