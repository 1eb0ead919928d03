"""A failed scenario says where it failed, what it wanted and what came, in that order."""

import support


class Verdicts(support.TestCase):
    def test_each_way_to_fail(self):
        source = ["sh", "-c", '"$0" source write 0x100 0a 03 21; exec "$0" source follow']
        for text, verdict in [
                ("forbid 'unsupported-lanes'\nwait '1s'", r":1: unsupported-lanes: \w.* 3"),
                ("\nexpect('read', {address = 0x500, within = '5ms'})",
                 ":2: expected read at 00500h within 5 ms, but none came"),
                ("\n\nexpect_no('write', {address = 0x100})",
                 ":3: expected no write at 00100h for 5 s, but one came after"),
                ("check(false, 'as I said')", ":1: as I said")]:
            with self.subTest(text):
                (self.folder / "s.lua").write_text(text)
                result = self.dpsink("test", "./s.lua", "--", *source, support.DPSINK, status=1)
                self.assertRegex(result.stdout, "s.lua" + verdict)
