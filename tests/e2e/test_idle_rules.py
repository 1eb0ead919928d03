"""Stored files with a fault rule that does nothing still load, and are warned of."""

import support


class IdleRules(support.TestCase):
    def test_a_profile_loads_with_a_warning(self):
        (self.folder / "p.ini").write_text(
            "[panel]\nbase = lm270wq1\n[fault]\nold = do=defer count=1 seed=3\n")
        result = self.dpsink("panels", "p.ini")
        self.assertIn("fault.old: seed= is only for chance=", result.stderr)
        self.assertRegex(result.stdout, "old = .*do=defer")

    def test_a_scenario_runs_with_a_warning(self):
        (self.folder / "s.lua").write_text(
            "sink.fault { ['do'] = 'defer', count = 1, seed = 3 }\n"
            "expect('aux', { reply = 'defer' }) fail('the rule acted')")
        result = self.dpsink("test", "--out", "kept", "./s.lua", "--", support.DPSINK, "source",
                             "follow", status=1)
        self.assertIn("the rule acted", result.stdout)
        trace = next((self.folder / "kept").glob("*.trace.txt")).read_text()
        self.assertIn("warning: seed= is only for chance=", trace)
