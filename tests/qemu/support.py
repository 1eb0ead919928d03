"""What the guest tests share: a shell in the guest, a sink to steer, and EDIDs to serve."""

import os
import pty
import re
import select
import shutil
import subprocess
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
QEMU = ROOT / "scripts" / "qemu"
DPSINK = os.environ["DPSINK"]
CONNECTOR = "/sys/class/drm/card0-DP-1"

# Guards against hangs only: no test measures speed. A first boot also builds the module.
TIMEOUT_S = 60
BOOT_TIMEOUT_S = 300


def require_packages():
    """Skips where scripts/qemu would have to install something, or cannot get a kernel."""
    path = os.environ["PATH"] + ":/usr/sbin:/sbin"
    for tool in "qemu-system-x86_64", "busybox", "cpio", "i2ctransfer", "xz":
        if not shutil.which(tool, path=path):
            raise unittest.SkipTest(f"{tool} is missing; scripts/qemu installs it")
    fetch = subprocess.run([ROOT / "fixtures/sources/linux/fetch", "headers", "image"], text=True,
                           capture_output=True)
    if fetch.returncode == 77:
        raise unittest.SkipTest(fetch.stderr.strip())
    assert fetch.returncode == 0, fetch.stderr
    os.environ["DPSINK_GUEST_KERNEL"] = fetch.stdout.strip()


class Guest:
    """scripts/qemu on a terminal, as a user meets it."""

    def __init__(self, *options):
        self.terminal, far_end = pty.openpty()
        self.process = subprocess.Popen([QEMU, *map(str, options)], stdin=far_end, stdout=far_end,
                                        stderr=far_end)
        os.close(far_end)
        self.unread = b""

    def await_shell(self):
        self._expect(rb"guest:~# ", BOOT_TIMEOUT_S)
        self.run("set +o emacs +m -o pipefail; stty -echo -onlcr; PS1=")

    def close(self):
        self.process.terminate()
        self.process.wait(TIMEOUT_S)
        os.close(self.terminal)

    def leave(self, status):
        """Returns the exit status of scripts/qemu."""
        os.write(self.terminal, f"exit {status}\n".encode())
        return self.process.wait(TIMEOUT_S)

    def _expect(self, pattern, timeout_s):
        while not (match := re.search(pattern, self.unread, re.DOTALL)):
            ready, _, _ = select.select([self.terminal], [], [], timeout_s)
            assert ready, f"the guest went silent after {self.unread!r}"
            try:
                self.unread += os.read(self.terminal, 65536)
            except OSError:
                raise AssertionError(f"scripts/qemu ended after {self.unread!r}") from None
        self.unread = self.unread[match.end():]
        return match

    def attempt(self, command):
        """Returns a command's exit status and output. The markers cannot match their echo."""
        os.write(self.terminal, f"printf '\\2'; {command}; printf '\\3%d\\3' $?\n".encode())
        match = self._expect(rb"\x02(.*?)\x03(\d+)\x03", TIMEOUT_S)
        return int(match[2]), match[1].decode(errors="replace").replace("\r", "").strip()

    def run(self, command):
        status, output = self.attempt(command)
        assert status == 0, f"`{command}` exited with {status}: {output}"
        return output

    def read_bytes(self, command):
        return bytes.fromhex(self.run(f"{command} | xxd -p"))

    def wait_until(self, command):
        deadline = time.monotonic() + TIMEOUT_S
        while self.attempt(command)[0] != 0:
            assert time.monotonic() < deadline, f"`{command}` never succeeded"
            time.sleep(0.05)


class SteeredSink:
    """`dpsink run` on a Unix socket, listening by the time that this returns."""

    def __init__(self, path):
        self.address = f"unix:{path}"
        self.option = f"--control={path}.control"
        self.process = subprocess.Popen([DPSINK, "run", "--quiet", "--listen", self.address,
                                         self.option], text=True, stderr=subprocess.PIPE)
        assert any(" listening on " in line for line in self.process.stderr)

    def control(self, command, **parameters):
        """Runs `dpsink ctl`. The command has acted when this returns."""
        words = [f"{key}={value}" for key, value in parameters.items()]
        subprocess.run([DPSINK, "ctl", self.option, command, *words], check=True, timeout=TIMEOUT_S)

    def close(self):
        self.process.terminate()
        errors = self.process.communicate(timeout=TIMEOUT_S)[1]
        assert self.process.returncode == 0, errors


def _block(body):
    body = body.ljust(127, b"\0")
    return body + bytes([-sum(body) % 256])


def _timing(width, height):
    """A detailed timing descriptor at 60 Hz, with 160 pixels and 30 lines of blanking."""
    clock_10khz = (width + 160) * (height + 30) * 60 // 10000
    return clock_10khz.to_bytes(2, "little") + bytes([
        width & 255, 160, width >> 8 << 4, height & 255, 30, height >> 8 << 4,
        48, 32, 0x35, 0, 0, 0, 0, 0, 0, 0x1A])


def make_edid(first, *others):
    """An EDID 1.4 with one block for each (width, height), so each mode proves a block's read."""
    header = bytes.fromhex("00ffffffffffff00 1213 0100 00000000 01 1e 0104 a5 3c22 78 02")
    base = header + bytes(13) + b"\1\1" * 8 + _timing(*first) + b"\0\0\0\x10".ljust(18, b"\0") * 3
    extensions = (_block(b"\2\3\4\0" + _timing(*size)) for size in others)
    return _block(base + bytes([len(others)])) + b"".join(extensions)
