"""`dpsink test --boot --usb` runs its command at each plug, as one would restart a board."""

import shlex

from support import DPSINK
from usb_case import UsbCase

TWICE = """
expect("video-on", { within = "10s" })
wait("200ms") sink.unplug() wait("200ms") sink.plug()
expect("video-on", { within = "10s" })
"""


class Boot(UsbCase):
    def test_each_plug_runs_the_command(self):
        light = shlex.join([DPSINK, *self.source_command("bringup")])
        self.dpsink("test", "--boot", "--usb", self.write("s.lua", TWICE), "--", "sh", "-c", light)

    def test_a_command_that_fails_ends_the_scenario(self):
        result = self.dpsink("test", "--boot", "--usb", self.write("s.lua", TWICE), "--", "false",
                             status=1)
        self.assertRegex(result.stdout, "exited +s.lua\n.*status 1")
