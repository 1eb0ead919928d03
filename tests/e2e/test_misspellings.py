"""A misspelt key or a number out of range is refused by name, wherever a scenario can give one."""

import support


class Scenarios(support.TestCase):
    def run_script(self, text, status):
        (self.folder / "s.lua").write_text(text)
        result = self.dpsink("test", "./s.lua", "--", support.DPSINK, "source", "follow",
                             status=status)
        return result.stdout + result.stderr

    def test_each_table_refuses_an_unknown_key(self):
        for text, meant in [("expect('read', {adress = 0})", "address"),
                            ("hook({adress = 0}, function() end)", "address"),
                            ("hook(function() return {turnarond = 1} end) wait '1s'", "turnaround"),
                            ("survive{transactoins = 5}", "transactions"),
                            ("sink.irq{widht = 600}", "width")]:
            with self.subTest(text):
                self.assertIn(f'did you mean "{meant}"', self.run_script(text, 2))

    def test_a_number_may_be_at_either_end_of_its_range(self):
        script = "await('read', {{address = {}, data = {{{}}}, within = 1}}) expect 'video-on'"
        for address, byte in [(0, 0), (0xFFFFF, 255)]:
            self.run_script(script.format(address, byte), 0)
        for address, byte in [(-1, 0), (0x100000, 0), (0, -1), (0, 256), (0, 1.5)]:
            printed = self.run_script(script.format(address, byte), 2)
            self.assertIn("a whole number from 0 to", printed)
