"""What a user's script learns of the source and the panel, and the suite on real displays."""

import csv

import corpus
import support
from test_clone import log_line, log_of

REFERENCE = [support.DPSINK, "source", "follow"]


class Scripts(support.TestCase):
    def run_script(self, script, *options, status=0):
        (self.folder / "own.lua").write_text(script + '\nexpect("video-on")')
        return self.dpsink("test", *options, "own.lua", "--", *REFERENCE, status=status).stdout

    def test_a_script_reads_the_traits(self):
        self.run_script("""
            check(source.lacks.edp and source.lacks.psr and not source.lacks.irq)
            check(source.max_rate_mbps == 5400 and source.max_lanes == 4 and not source.one_shot)
            check(has { "irq", "edid", lanes = 4, rate = "hbr", revision = "1.1" })
            check(select(2, has { rate = "hbr2" }) == "the panel does not reach hbr2")
            """, "--lacks", "edp", "--max-rate", "hbr2")

    def test_a_need_is_held_against_the_panel_that_the_script_runs_on(self):
        self.assertIn("the panel lacks MST", self.run_script('needs "mst"', status=2))
        self.run_script('needs "mst"', "--panel", "mst-hub")
        self.run_script('needs "mst" panel "mst-hub"')
        self.assertIn("the panel lacks MST",
                      self.run_script('panel "dp14-4k" needs "mst"', status=2))
        self.assertIn("the source lacks mst",
                      self.run_script('needs "mst" panel "mst-hub"', "--lacks", "mst", status=2))

    def test_a_bad_need_breaks_the_script(self):
        for script, words in [('needs "mts"', "the features are irq, "),
                              ("needs { lane = 2 }", "the keys are lanes, rate and revision"),
                              ("needs { lanes = 3 }", "1, 2 or 4 lanes")]:
            self.assertIn(words, self.run_script(script, status=2))

    def test_the_new_names_stay_free_for_older_scripts(self):
        self.run_script("source, has, needs = 1, 2, 3 check(source + has == needs)")


class Clones(support.TestCase):
    def sweep(self, name, file):
        with self.subTest(name):
            (self.folder / "clone.ini").write_text(self.dpsink("clone", file).stdout)
            found = self.verdicts(["--panel", "clone.ini", "suite"], REFERENCE)
            self.assertEqual([name for name in found if found[name] == "fail"], [])
            self.assertGreaterEqual(list(found.values()).count("pass"), 60)

    @corpus.needed
    def test_the_reference_source_fails_nothing_on_real_registers(self):
        logs = {path.stem: log_of(path.read_text())
                for path in corpus.path("traces").glob("*-*.txt")}
        for row in csv.DictReader(corpus.path("dpcd.tsv").read_text().splitlines(), delimiter="\t"):
            logs[row["device"]] = logs.get(row["device"], "") + log_line(
                "R", int(row["address"], 16), bytes.fromhex(row["bytes"]))
        for name, log in logs.items():
            (self.folder / "dmesg").write_text(log)
            self.sweep(name, "dmesg")

    @corpus.needed
    def test_the_reference_source_fails_nothing_on_real_edids(self):
        for path in sorted(corpus.path("edid").glob("*.bin"))[::12]:
            self.sweep(path.name, path)
