"""What CTest is told about a module that lacks the corpus or a tool."""

import subprocess
import sys

import support

PASSED, FAILED, SKIPPED = 0, 1, 77
MODULE = "\n".join([
    "import corpus, unittest",
    "class Cases(unittest.TestCase):",
    "    def test_plain(self): pass",
    "    @corpus.needed",
    "    def test_real(self): self.assertEqual(corpus.path('file').read_text(), 'right')",
    ""])
NO_TOOL = "    def test_tool(self): self.skipTest('no tool')\n"


class Skips(support.TestCase):
    def status(self, module, *options, **variables):
        (self.folder / "cases.py").write_text(module)
        tools = support.ROOT / "tests" / "support"
        command = [tools / "run-test", sys.executable, "-B", tools / "run_unittest.py", *options]
        environment = self.environment | {"CI": "", "DPSINK_CORPUS": ""} | variables
        return subprocess.run([*command, "cases"], cwd=self.folder, env=environment,
                              capture_output=True, timeout=support.TIMEOUT_S).returncode

    def test_a_missing_corpus_is_a_skip_even_in_ci(self):
        self.assertEqual(self.status(MODULE, CI="true"), SKIPPED)
        self.assertEqual(self.status(MODULE, "--corpus=only", CI="true"), SKIPPED)
        self.assertEqual(self.status(MODULE, "--corpus=none", CI="true"), PASSED)

    def test_a_missing_tool_fails_in_ci(self):
        self.assertEqual(self.status(MODULE + NO_TOOL), SKIPPED)
        self.assertEqual(self.status(MODULE + NO_TOOL, CI="true"), FAILED)

    def test_a_corpus_that_is_named_must_be_there(self):
        self.assertEqual(self.status(MODULE, "--corpus=only", DPSINK_CORPUS="."), FAILED)
        (self.folder / "file").write_text("right")
        self.assertEqual(self.status(MODULE, "--corpus=only", DPSINK_CORPUS="."), PASSED)
