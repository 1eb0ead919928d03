"""Usage: run_unittest.py [--corpus=only|--corpus=none] MODULE[.CLASS[.METHOD]]

Runs unittest cases of the current folder: all, or those with or without the mark @corpus.needed.
A skipped case makes the exit status 77, or 78 if only the corpus was missing.
"""

import sys
import unittest

import corpus

SKIPPED, NO_CORPUS = 77, 78


class Loader(unittest.TestLoader):
    wanted = {False, True}

    def getTestCaseNames(self, case):
        return [name for name in super().getTestCaseNames(case)
                if hasattr(getattr(case, name), "needs_corpus") in self.wanted]


if __name__ == "__main__":
    sys.path.insert(0, "")
    if sys.argv[1:2] in (["--corpus=only"], ["--corpus=none"]):
        Loader.wanted = {sys.argv.pop(1) == "--corpus=only"}
    result = unittest.main(module=None, exit=False, verbosity=2, testLoader=Loader()).result
    if not result.wasSuccessful():
        sys.exit(1)
    if reasons := {reason for _, reason in result.skipped}:
        sys.exit(NO_CORPUS if reasons == {corpus.ABSENT} else SKIPPED)
    sys.exit(0 if result.testsRun else "The module has no tests.")
