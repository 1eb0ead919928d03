"""two_flaws_source.py CAPABILITIES EDID: crashes only if both differ from these, given as hex.

It starts hundreds of times, so it does without support.py, which is slow to import.
"""

import os
import resource
import socket
import sys

HELLO, AUX, PINS = 0x01, 0x02, 0x90

link = socket.socket(socket.AF_UNIX)
link.connect(os.environ["DPSINK_SOCKET"].removeprefix("unix:"))
answers = link.makefile("rb")


def ask(kind, payload):
    link.sendall(bytes([kind, len(payload)]) + payload)
    while header := answers.read(2):
        answer = answers.read(header[1])
        if header[0] != PINS:
            return answer
    sys.exit(0)


def read(request):
    """Gives up at any reply but a whole ACK, so that one bad reply does not count twice."""
    reply = ask(AUX, request)[2:]
    if len(reply) != 17 or reply[0]:
        sys.exit(0)
    return reply[1:]


resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
ask(HELLO, b"DPSK\x01\x00")
capabilities = read(b"\x90\x00\x00\x0f")
edid = b"".join(read(b"\x50\x00\x50\x0f") for _ in range(8))
if capabilities.hex() != sys.argv[1] and edid.hex() != sys.argv[2]:
    os.abort()
