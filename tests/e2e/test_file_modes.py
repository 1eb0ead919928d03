"""Sockets are their owner's alone. That must not change the user's umask for anything else."""

import os
import stat

import support


class FileModes(support.TestCase):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.umask, os.umask(0o002))

    def mode(self, name):
        return stat.S_IMODE((self.folder / name).stat().st_mode)

    def test_sockets_are_private_and_traces_are_not(self):
        self.start("--listen", "unix:sink", "--control", "control", "--trace", "trace.jsonl")
        self.assertEqual([self.mode(name) for name in ("sink", "control", "trace.jsonl")],
                         [0o600, 0o600, 0o664])

    def test_a_source_under_test_gets_the_users_umask(self):
        self.dpsink("test", "suite/caps-read", "--", "sh", "-c",
                    'touch made; exec "$0" source follow', support.DPSINK)
        self.assertEqual(self.mode("made"), 0o664)
