"""The reference source with one slip, made by changing the frames between it and the sink.

A slip is a function of each transaction. It is called before the request is sent, and again with
the reply, so what it changes is either what the source writes or what it believes it has read.
"""

import os
import socket
import subprocess
import sys
import tempfile

import support

WRITE, READ, I2C_READ = 0x8, 0x9, 0x1
HOPS = range(9)


def of_hop(hop, at_sink, at_repeater):
    return at_repeater + 0x50 * (hop - 1) if hop else at_sink


PATTERN = [of_hop(hop, 0x102, 0xF0010) for hop in HOPS]
STATUS = [of_hop(hop, 0x202, 0xF0030) for hop in HOPS]
REQUEST = [of_hop(hop, 0x206, 0xF0033) for hop in HOPS]
DRIVES = [address + 1 + lane for address in PATTERN for lane in range(4)]


class Relay:
    def __init__(self, slip):
        self.sink = support.Client(os.environ["DPSINK_SOCKET"])
        self.slip = slip
        self.kind = self.address = self.asked = 0
        self.data = bytearray()  # What is written, or once the reply has come, what was read
        self.reply = None
        self.registers = {}  # What the sink was last sent, or last answered
        self.tries = 0  # Status reads since the pattern changed

    def change(self, kind, addresses, function):
        if self.kind == kind and (kind == WRITE) == (self.reply is None):
            for offset in range(len(self.data)):
                if self.address + offset in addresses:
                    self.data[offset] = function(self.data[offset])

    def copy_lanes_0_and_1(self, addresses):
        for address in addresses:
            self.change(READ, [address + 1], lambda _, first=address: self.registers[first])

    def ask(self, kind, payload):
        self.sink.send(kind, payload)
        while (received := self.sink.receive()) and received[0] == support.PINS:
            self.source.sendall(support.frame(*received))
        if not received:
            raise ConnectionError
        return received

    def note(self):
        for address, value in enumerate(self.data, self.address):
            if address in PATTERN and self.registers.get(address) != value:
                self.tries = 0
            self.tries += address in STATUS
            self.registers[address] = value

    def transact(self, request):
        self.kind, self.address = request[0] >> 4, int.from_bytes(request[:3], "big") & 0xFFFFF
        self.asked = request[3] + 1 if len(request) > 3 else 0
        self.data, self.reply = bytearray(request[4:]), None
        self.slip(self)
        if self.kind == WRITE:
            self.note()
        kind, reply = self.ask(support.AUX, request[:4] + self.data)
        self.reply, self.data = bytearray(reply[:3]), bytearray(reply[3:])
        if self.kind == READ:
            self.note()
        self.slip(self)
        return kind, bytes(self.reply + self.data)

    def serve(self, source):
        self.source = source
        stream = source.makefile("rb")
        while header := stream.read(2):
            payload = stream.read(header[1])
            is_aux = header[0] == support.AUX
            answer = self.transact(payload) if is_aux else self.ask(header[0], payload)
            source.sendall(support.frame(*answer))


def reads(addresses, clear=0, add=0):
    return lambda relay: relay.change(READ, addresses, lambda value: value & ~clear | add)


def writes(addresses, clear=0, add=0):
    return lambda relay: relay.change(WRITE, addresses, lambda value: value & ~clear | add)


def gives_up_after(tries):
    def slip(relay):
        if relay.tries > tries:
            relay.change(READ, STATUS, lambda _: 0)
    return slip


def oversleeps(relay):
    if relay.kind == READ and relay.address in STATUS and relay.reply is None:
        relay.ask(support.WAIT, (100000).to_bytes(4, "little") + b"\0")


def no_clamp(relay):
    request = relay.registers.get(0x206, 0)
    if relay.address == 0x103:
        relay.change(WRITE, [0x103], lambda _: request & 0x03 | (request & 0x0C) << 1)


def loses_short_replies(relay):
    if relay.reply and relay.kind & 0xB == I2C_READ and len(relay.data) < relay.asked:
        relay.data = bytearray(len(relay.data))


def pads_short_replies(relay):
    if relay.reply and relay.kind == READ and relay.data:
        relay.data += bytes([0x01] * (relay.asked - len(relay.data)))


def takes_for_ack(code, stale=0):
    def slip(relay):
        if relay.reply and relay.reply[2:] == bytes([code]):
            relay.reply[2] = 0
            relay.data = bytearray([stale] * (relay.asked if relay.kind & 1 else 0))
    return slip


def writes_the_repeater_mode(relay):
    if relay.reply and relay.address == 0xF0000:
        relay.ask(support.AUX, support.write_request(0xF0003, [0x55]))


LANES = [address + pair for address in STATUS for pair in (0, 1)]
SLIPS = {
    "none": lambda relay: None,
    "status-of-lanes-0-1": lambda relay: relay.copy_lanes_0_and_1(STATUS),
    "request-of-lanes-0-1": lambda relay: relay.copy_lanes_0_and_1(REQUEST),
    "no-clamp": no_clamp,
    "oversleeps": oversleeps,
    "two-tries": gives_up_after(2),
    "four-tries": gives_up_after(4),
    "ignores-symbol-lock": reads(LANES, add=0x44),
    "ignores-clock": reads(LANES, add=0x11),
    "ignores-alignment": reads([address + 2 for address in STATUS], add=0x01),
    "ignores-lt-failed": reads([0x204], clear=0x10),
    "one-bit-of-request": reads([0x206, 0x207], clear=0xAA),
    "always-asked-for-more": reads([0x206, 0x207], add=0x11),
    "no-enhanced-framing": reads([0x002, 0x2202], clear=0x80),
    "always-enhanced-framing": writes([0x101], add=0x80),
    "always-spreads": writes([0x107], add=0x10),
    "no-extended-caps": reads([0x00E], clear=0x80),
    "no-tps4": reads([0x003, 0x2203], clear=0x80),
    "tps4-unscrambled": lambda relay: relay.change(
        WRITE, PATTERN, lambda value: 0x27 if value == 0x07 else value),
    "no-max-swing-flag": writes(DRIVES, clear=0x04),
    "always-max-swing-flag": writes(DRIVES, add=0x04),
    "halves-two-lanes": lambda relay: relay.change(
        READ, [0x002], lambda value: value - 1 if value & 0x1F == 2 else value),
    "assumes-level-3": reads([0xF0021, 0xF0071], add=0x03),
    "ignores-repeater-lanes": lambda relay: relay.change(READ, [0xF0004], lambda _: 4),
    "ignores-repeater-uhbr": reads([0xF0007], add=0x07),
    "counts-any-repeaters": lambda relay: relay.change(READ, [0xF0002], lambda _: 0x80),
    "writes-the-repeater-mode": writes_the_repeater_mode,
    "loses-short-replies": loses_short_replies,
    "pads-short-replies": pads_short_replies,
    "nack-is-ack": takes_for_ack(0x10, stale=0x77),
    "defer-is-ack": takes_for_ack(0x20),
    "i2c-defer-is-ack": takes_for_ack(0x80),
}


def main():
    relay = Relay(SLIPS[sys.argv[1]])
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/relay")
        listener.listen()
        environment = os.environ | {"DPSINK_SOCKET": f"unix:{folder}/relay"}
        child = subprocess.Popen([support.DPSINK, "source", "follow"], env=environment)
        source = listener.accept()[0]
    with child, source:
        try:
            relay.serve(source)
        except ConnectionError:
            pass  # The sink has closed
        child.kill()


if __name__ == "__main__":
    main()
