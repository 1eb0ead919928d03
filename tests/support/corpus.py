"""Real displays' data, which is not part of the project. $DPSINK_CORPUS names its folder.

CTest runs the cases marked @corpus.needed as a test of their own, NAME_corpus, so that it reports
them as skipped where there is no corpus, and the module's other cases as passed. A module whose
cases all need the corpus goes unmarked.
"""

import os
import unittest
from pathlib import Path

FOLDER = os.environ.get("DPSINK_CORPUS")
ABSENT = "DPSINK_CORPUS is unset"


def needed(method):
    """Marks a test method that calls path()."""
    method.needs_corpus = True
    return method


def path(name):
    """The path of a file or folder of the corpus. Without a corpus, this skips the test."""
    if not FOLDER:
        raise unittest.SkipTest(ABSENT)
    return Path(FOLDER, name).resolve(strict=True)
