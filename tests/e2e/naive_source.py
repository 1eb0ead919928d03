"""A source that lights a healthy sink, and believes all that a sink says. Each quirk defeats it."""

import os
import struct

import support

TRIES = 7
ACK, DEFER = 0x00, 0x20
I2C_WRITE_MOT, I2C_READ_MOT, I2C_READ = 0x40, 0x50, 0x10
EEPROM = 0x50
TX_OFF, TX_VIDEO = 0, 6
PULSE_MAX_US = 2000


class GiveUp(Exception):
    pass


def need(condition):
    if not condition:
        raise GiveUp


class Source(support.Client):
    revision = 0

    def native(self, request):
        for _ in range(TRIES):
            reply = self.aux(request)
            if reply and reply[0] != DEFER:
                break
        need(reply and reply[0] == ACK)
        return reply[1:]

    def read(self, address, length=1):
        return self.native(support.read_request(address, length))

    def write(self, address, *data):
        self.native(support.write_request(address, data))

    def i2c(self, command, *rest):
        reply = self.aux(bytes([command, 0, EEPROM, *rest]))
        need(reply and reply[0] == ACK)
        return reply[1:]

    def read_block(self, index):
        self.i2c(I2C_WRITE_MOT, 0, index * 128)
        block = b"".join(self.i2c(I2C_READ_MOT, 7) for _ in range(16))
        self.i2c(I2C_READ)
        return block

    def transmit(self, pattern, rate=0, lanes=0, drive=0):
        self.report(support.TX, struct.pack("<IBB4B", rate * 270, lanes, pattern, *[drive] * 4))

    def train(self, pattern, rate, lanes, done):
        for _ in range(5):
            self.transmit(pattern, rate, lanes, self.drive)
            self.write(0x102, 0x07 if pattern == 4 else 0x20 | pattern, *[self.drive] * lanes)
            self.wait(400)
            self.read(0x202)  # To see that the sink is there
            status = self.read(0x202, 6)
            if all(status[lane // 2] >> lane % 2 * 4 & done == done for lane in range(lanes)):
                return
            self.drive = status[4] & 0x03 | (status[4] & 0x0C) << 1
        raise GiveUp

    def light_up(self):
        caps = self.read(0x000, 16)
        if caps[0x0E] & 0x80:
            caps = self.read(0x2200, 16)
        self.revision, rate, lanes = caps[0], caps[1], caps[2] & 0x1F
        need(lanes in (1, 2, 4) and self.read(0x200)[0])
        need(not caps[5] & 1 or caps[7] & 0x0F)
        if self.read_block(0)[126]:
            self.read_block(1)
        if self.read(0xF0000)[0] >= 0x14:
            self.write(0xF0003, 0x55)
        self.drive = 0
        self.write(0x100, rate, lanes)
        self.train(1, rate, lanes, 0x1)
        self.train(4 if caps[3] & 0x80 else 2, rate, lanes, 0x7)
        self.write(0x102, 0)
        self.write(0x600, 1)
        self.transmit(TX_VIDEO, rate, lanes, self.drive)

    def check_link(self):
        need(self.read(0x200E if self.revision >= 0x12 else 0x204)[0] & 1)

    def follow(self):
        self.hello(support.REPORT_TX)
        fell_us = None
        plugged = False
        while True:
            while not self.edges:
                self.wait(1000000, support.UNTIL_EDGE)
            time_us, pins = self.edges.pop(0)
            if not pins & support.HPD:
                fell_us = time_us if fell_us is None else fell_us
            elif not plugged or fell_us is not None:
                is_irq = plugged and time_us - fell_us <= PULSE_MAX_US
                plugged, fell_us = True, None
                try:
                    (self.check_link if is_irq else self.light_up)()
                except GiveUp:
                    self.transmit(TX_OFF)


if __name__ == "__main__":
    try:
        Source(os.environ["DPSINK_SOCKET"]).follow()
    except (AssertionError, ConnectionError):
        pass  # The sink has closed
