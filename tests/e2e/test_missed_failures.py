"""A sanitizer's report is seen in any colour, and fuzzing that met no request is not green."""

import sys

import support

# As clang 14's UBSan prints it with color=always.
COLOURED = (r"\033[1mdp.c:3:9:\033[1m\033[31m runtime error: \033[1m\033[0m"
            r"\033[1msigned integer overflow\033[1m\033[0m\n")
SILENT = ("import os, socket\n"
          "sink = socket.socket(socket.AF_UNIX)\n"
          "sink.connect(os.environ['DPSINK_SOCKET'].removeprefix('unix:'))\n"
          "sink.sendall(bytes.fromhex('{}'))\n"
          "sink.recv(64)\n")


def printing(text):
    return ("--", "sh", "-c", f'printf "{text}"; exec "$0" source follow', support.DPSINK)


class MissedFailures(support.TestCase):
    def test_a_report_in_colour_fails_test_and_fuzz(self):
        for command in (("test", "suite/train-on-plug"), ("fuzz", "--runs", "2")):
            with self.subTest(command[0]):
                result = self.dpsink(*command, "--out", "kept", *printing(COLOURED), status=1)
                self.assertRegex(result.stdout, "dp.c:3.*signed integer overflow|"
                                                "signed integer overflow.*dp.c:3")

    def test_the_first_report_in_the_output_names_the_crash(self):
        text = r"dp.c:3:9: runtime error: shift\n==7==ERROR: AddressSanitizer: SEGV\n"
        result = self.dpsink("test", "suite/train-on-plug", "--out", "kept", *printing(text),
                             status=1)
        self.assertIn("a sanitizer reported: dp.c:3:9: runtime error: shift", result.stdout)

    def test_fuzzing_a_source_that_makes_no_request_is_refused(self):
        hello = support.frame(support.HELLO, b"DPSK\x01\x00")
        result = self.dpsink("fuzz", "--runs", "3", "--", sys.executable, "-c",
                             SILENT.format(hello.hex()), status=2)
        self.assertIn("the source made no request", result.stderr)
