"""What the end-to-end tests share: the binary named by $DPSINK, a daemon, and a raw client."""

import os
import re
import select
import signal
import socket
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DPSINK = os.path.abspath(os.environ.get("DPSINK", ROOT / "build" / "dpsink"))

# A guard against hangs only: no test measures speed.
TIMEOUT_S = 60

HELLO, AUX, WAIT, TX, VIDEO, RAILS = range(1, 7)
SINK_HELLO, REPLY, DONE, PINS, ERROR = 0x81, 0x82, 0x83, 0x90, 0xFF
REPORT_TX, REPORT_VIDEO, REPORT_RAILS = 1, 2, 4
UNTIL_EDGE, WITHOUT_LIMIT = 1, 2
HPD, VIDEO_ON = 1, 2


def frame(kind, payload=b""):
    return bytes([kind, len(payload)]) + payload


def read_request(address, length):
    return (0x900000 | address).to_bytes(3, "big") + bytes([length - 1])


def write_request(address, data):
    return (0x800000 | address).to_bytes(3, "big") + bytes([len(data) - 1, *data])


class Client:
    """Frames with no help from the library. `edges` collects each PINS as (time, levels)."""

    def __init__(self, address):
        scheme, _, place = address.partition(":")
        if scheme == "tcp":
            host, _, port = place.rpartition(":")
            self.socket = socket.create_connection((host.strip("[]"), int(port)), TIMEOUT_S)
        else:
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.connect(place)
            self.socket.settimeout(TIMEOUT_S)
        self.stream = self.socket.makefile("rb")
        self.edges = []

    def close(self):
        self.stream.close()
        self.socket.close()

    def send(self, kind, payload=b""):
        self.socket.sendall(frame(kind, payload))

    def receive(self):
        """The next frame as (type, payload), or None once the sink has closed."""
        header = self.stream.read(2)
        return (header[0], self.stream.read(header[1])) if header else None

    def answer(self):
        """The next frame that is not PINS."""
        while (received := self.receive()) and received[0] == PINS:
            self.edges.append(struct.unpack("<QB", received[1]))
        return received

    def ask(self, kind, payload, expected):
        self.send(kind, payload)
        received = self.answer()
        assert received and received[0] == expected, f"frame {kind} was answered by {received}"
        return received[1]

    def hello(self, reports=0):
        return self.ask(HELLO, b"DPSK\x01" + bytes([reports]), SINK_HELLO)

    def aux(self, request):
        """The reply's wire bytes; empty for silence."""
        return self.ask(AUX, request, REPLY)[2:]

    def read(self, address, length=1):
        reply = self.aux(read_request(address, length))
        assert reply[:1] == b"\x00", f"the read of {address:05x}h got {reply!r}"
        return reply[1:]

    def write(self, address, *data):
        reply = self.aux(write_request(address, data))
        assert reply == b"\x00", f"the write to {address:05x}h got {reply!r}"

    def report(self, kind, payload):
        """Sends a frame that DONE answers, and returns the sink's time."""
        return int.from_bytes(self.ask(kind, payload, DONE), "little")

    def wait(self, duration_us, flags=0):
        return self.report(WAIT, struct.pack("<IB", duration_us, flags))


class Daemon:
    """`dpsink run`, listening by the time that this returns. Its log goes to a file."""

    def __init__(self, options, folder, environment):
        handle, self.log_path = tempfile.mkstemp(".log", dir=folder)
        self.process = subprocess.Popen([DPSINK, "run", *map(str, options)], bufsize=0, cwd=folder,
                                        env=environment, stdout=handle, stderr=subprocess.PIPE)
        os.close(handle)
        self.errors = ""
        while " listening on " not in (line := self._read_error_line()):
            if not line:
                self.stop(signal.SIGKILL)
                raise AssertionError(f"dpsink run did not start: {self.errors}")
        self.address = line.rstrip("\n").partition(" listening on ")[2]

    def _read_error_line(self):
        ready, _, _ = select.select([self.process.stderr], [], [], TIMEOUT_S)
        line = self.process.stderr.readline().decode() if ready else ""
        self.errors += line
        return line

    def log(self):
        """Standard output so far. It is complete after stop()."""
        return Path(self.log_path).read_text()

    def stop(self, signal_number=signal.SIGTERM):
        """Returns the exit status, and completes `errors`."""
        if not self.process.stderr.closed:
            self.process.send_signal(signal_number)
            try:
                self.errors += self.process.communicate(timeout=TIMEOUT_S)[1].decode()
            finally:
                self.process.kill()
        return self.process.returncode


class TestCase(unittest.TestCase):
    """Gives each test a folder, which is also the working and runtime folder of what it runs."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="dpsink-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.environment = dict(os.environ, XDG_RUNTIME_DIR=folder.name, TMPDIR=folder.name)
        self.environment.pop("DPSINK_SOCKET", None)

    def dpsink(self, *arguments, status=0):
        """Runs the binary to its end, checks its exit status, and returns the CompletedProcess."""
        result = subprocess.run([DPSINK, *map(str, arguments)], cwd=self.folder, text=True,
                                env=self.environment, capture_output=True, timeout=TIMEOUT_S,
                                stdin=subprocess.DEVNULL, errors="replace")
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def assert_refused(self, arguments, *fragments):
        """Bad input gets exit status 2, no output, and one line that holds each fragment."""
        result = self.dpsink(*arguments, status=2)
        self.assertEqual(result.stdout, "")
        self.assertRegex(result.stderr, r"\Adpsink: [^\n]+\n\Z")
        for fragment in fragments:
            self.assertIn(fragment, result.stderr)

    def verdicts(self, scenarios, source):
        """Runs `dpsink test`, and maps each scenario's bare name to "pass", "fail" or "skip"."""
        command = [DPSINK, "test", "--tap", *scenarios, "--", *map(str, source)]
        result = subprocess.run(command, cwd=self.folder, text=True, env=self.environment,
                                capture_output=True, timeout=5 * TIMEOUT_S, errors="replace")
        # A source that crashes or hangs must not count as one that failed a scenario.
        self.assertNotRegex(result.stdout + result.stderr, "Sanitizer|runtime error|Traceback")
        lines = re.findall(r"^(not )?ok \d+ - (\S+)(.*)$", result.stdout, re.MULTILINE)
        found = {Path(name).stem: "fail" if failed else "skip" if "# SKIP" in rest else "pass"
                 for failed, name, rest in lines}
        status = 2 if set(found.values()) == {"skip"} else int("fail" in found.values())
        self.assertEqual(result.returncode, status, result.stderr)
        return found

    def start(self, *options, clock="virtual"):
        """Starts a daemon, by default at the default address. It must end cleanly."""
        daemon = Daemon(["--clock", clock, *options], self.folder, self.environment)
        self.addCleanup(self._expect_clean_end, daemon)
        return daemon

    def _expect_clean_end(self, daemon):
        if not daemon.process.stderr.closed:
            self.assertEqual(daemon.stop(), 0, daemon.errors)

    def connect(self, daemon, reports=0, hello=True):
        client = Client(daemon.address)
        self.addCleanup(client.close)
        if hello:
            client.hello(reports)
        return client
