"""The socket protocol as docs/connect.md states it, spoken with raw frames."""

import random
import socket
import struct
import threading
import time

import support
from support import (AUX, DONE, ERROR, HELLO, HPD, PINS, RAILS, REPLY, REPORT_RAILS, REPORT_TX,
                     SINK_HELLO, TX, UNTIL_EDGE, VIDEO, VIDEO_ON, WAIT, WITHOUT_LIMIT, frame,
                     read_request, write_request)

BAD_HELLO, BUSY, UNKNOWN_TYPE, BAD_PAYLOAD = 1, 2, 3, 4
GREETING = frame(HELLO, b"DPSK\x01\x00")
STATUS_READ = frame(AUX, read_request(0x202, 6))
IDLE = frame(WAIT, struct.pack("<IB", 0, UNTIL_EDGE | WITHOUT_LIMIT))
AN_HOUR = frame(WAIT, struct.pack("<IB", 3600_000_000, 0))
LOGIC_AND_VLCD = b"\x03"


def train(client):
    client.write(0x100, 0x0A, 2)
    client.write(0x102, 0x21, 0x01, 0x01)
    client.write(0x102, 0x22, 0x09, 0x09)
    client.write(0x102, 0x00)


def send_until_blocked(client):
    """Returns how many status reads went out whole before the sink stopped taking them."""
    client.socket.settimeout(0.2)
    batch, sent = STATUS_READ * 10_000, 0
    try:
        while sent < 1 << 28:
            sent += client.socket.send(batch[sent % len(batch):])
    except socket.timeout:
        client.socket.settimeout(support.TIMEOUT_S)
        return sent // len(STATUS_READ)
    raise AssertionError("the sink buffers without limit")


class ProtocolTest(support.TestCase):
    def each_transport(self, clock="virtual"):
        return [self.start("--quiet", "--listen", place, clock=clock)
                for place in (f"unix:{self.folder}/{clock}", "tcp:0")]

    def assert_error(self, client, code):
        kind, payload = client.answer()
        self.assertEqual((kind, payload[0]), (ERROR, code))
        self.assertTrue(payload[1:].decode().isprintable() and payload[1:])

    def assert_serves(self, daemon):
        client = self.connect(daemon)
        self.assertEqual(client.read(0x000), b"\x11")
        client.close()


class Frames(ProtocolTest):
    def test_hello_gives_the_pins_then_what_was_agreed(self):
        for clock, code in ("real", b"\x00"), ("virtual", b"\x01"):
            for daemon in self.each_transport(clock):
                client = self.connect(daemon, hello=False)
                client.send(HELLO, b"DPSK\x09\xf3\x90\x01 and fields of a later version")
                kind, pins = client.receive()
                self.assertEqual((kind, pins[8:]), (PINS, bytes([HPD])))
                self.assertEqual(client.receive(), (SINK_HELLO, b"DPSK\x01\x03" + code))

    def test_a_missing_or_bad_hello_gets_an_error_and_a_close(self):
        for daemon in self.each_transport():
            for opening in (STATUS_READ, b"GET / HTTP/1.0\r\n\r\n", frame(HELLO),
                            frame(HELLO, b"DPSK\x01"), frame(HELLO, b"DPSX\x01\x00"),
                            frame(HELLO, b"DPSK\x00\x00")):
                client = self.connect(daemon, hello=False)
                client.socket.sendall(opening + GREETING)
                self.assert_error(client, BAD_HELLO)
                self.assertIsNone(client.receive())
            self.assert_serves(daemon)

    def test_a_second_hello_ends_the_connection(self):
        daemon = self.start()
        client = self.connect(daemon)
        client.socket.sendall(GREETING)
        self.assert_error(client, BAD_HELLO)
        self.assertIsNone(client.receive())
        self.assert_serves(daemon)

    def test_the_connection_outlives_a_bad_frame(self):
        client = self.connect(self.start())
        for kind in 0x00, 0x07, REPLY, ERROR:
            client.send(kind, bytes(255))
            self.assert_error(client, UNKNOWN_TYPE)
        for kind, payload in ((WAIT, bytes(4)), (TX, bytes(9)), (VIDEO, bytes(12)), (RAILS, b""),
                              (TX, struct.pack("<IBB4x", 2700, 5, 1)),
                              (TX, struct.pack("<IBB4x", 2700, 4, 7))):
            client.send(kind, payload)
            self.assert_error(client, BAD_PAYLOAD)
        self.assertEqual(client.read(0x000), b"\x11")

    def test_unknown_fields_and_flags_are_ignored(self):
        client = self.connect(self.start())
        self.assertEqual(client.report(WAIT, struct.pack("<IB", 7, 0xFC) + bytes(250)), 7)

    def test_a_malformed_request_of_any_size_gets_silence(self):
        client = self.connect(self.start())
        for size in set(range(256)) - {4}:
            self.assertEqual(client.ask(AUX, (read_request(0, 1) * 64)[:size], REPLY),
                             struct.pack("<H", 400), size)

    def test_an_edge_precedes_the_answer_that_caused_it(self):
        client = self.connect(self.start())
        train(client)
        client.send(AUX, write_request(0x600, [2]))
        self.assertEqual([client.receive()[0], client.receive()[0]], [PINS, REPLY])
        self.assertEqual([pins for _, pins in client.edges], [HPD, HPD | VIDEO_ON])


class Time(ProtocolTest):
    def test_the_virtual_clock_moves_by_waits_and_by_the_wire(self):
        client = self.connect(self.start())
        self.assertEqual(client.wait(0xFFFFFFFF), 0xFFFFFFFF)
        turnaround_us, = struct.unpack("<H", client.ask(AUX, read_request(0, 1), REPLY)[:2])
        # Each way has 40 bits of framing; then 4 bytes go out and 2 come back.
        self.assertEqual(client.wait(0), 0xFFFFFFFF + 40 + 32 + turnaround_us + 40 + 16)

    def test_real_waits_and_silences_take_their_time(self):
        client = self.connect(self.start(clock="real"), hello=False)
        client.ask(HELLO, b"DPSK\x01\x00" + struct.pack("<H", 30_000), SINK_HELLO)
        start_s, start_us = time.monotonic(), client.wait(0)
        self.assertEqual(client.ask(AUX, b"", REPLY), struct.pack("<H", 30_000))
        self.assertGreaterEqual(client.wait(20_000) - start_us, 50_000)
        self.assertGreaterEqual(time.monotonic() - start_s, 0.05)

    def test_an_idle_source_is_woken_by_the_next_edge(self):
        for clock in "real", "virtual":
            client = self.connect(self.each_transport(clock)[0], REPORT_RAILS)
            client.socket.sendall(frame(RAILS, LOGIC_AND_VLCD) + IDLE)
            powered_us, woken_us = (int.from_bytes(client.answer()[1], "little") for _ in range(2))
            (_, before), (edge_us, after) = client.edges
            self.assertEqual((before, after), (0, HPD))
            self.assertTrue(powered_us < edge_us <= min(woken_us, powered_us + 50_000))

    def test_an_edge_since_the_last_answer_ends_a_wait_at_once(self):
        client = self.connect(self.start(clock="real"), REPORT_RAILS)
        client.report(RAILS, LOGIC_AND_VLCD)
        self.assertEqual(client.receive()[0], PINS)
        client.socket.sendall(IDLE)
        self.assertEqual(client.receive()[0], DONE)

    def test_an_idle_virtual_clock_stands_still(self):
        daemon = self.start()
        client = self.connect(daemon)
        client.socket.sendall(IDLE)
        client.socket.settimeout(0.2)
        self.assertRaises(socket.timeout, client.socket.recv, 1)
        client.close()
        self.assertEqual(self.connect(daemon).wait(0), 0)


class Connections(ProtocolTest):
    def test_a_second_source_is_refused(self):
        for daemon in self.each_transport():
            first = self.connect(daemon)
            second = self.connect(daemon, hello=False)
            self.assert_error(second, BUSY)
            second.socket.sendall(GREETING)
            self.assertIsNone(second.receive())
            self.assertEqual(first.read(0x000), b"\x11")

    def test_a_source_just_after_a_close_is_never_refused(self):
        last_words = (b"", STATUS_READ[:3], STATUS_READ * 3000, IDLE, AN_HOUR,
                      AN_HOUR + STATUS_READ * 11_000)
        for daemon in self.each_transport("real") + self.each_transport("virtual"):
            for words in last_words * 10:
                client = self.connect(daemon)
                client.socket.sendall(words)
                client.close()
            self.assert_serves(daemon)

    def test_a_close_is_noticed_while_an_answer_is_held(self):
        unix = f"unix:{self.folder}/aux"
        for place, words in ((unix, IDLE), ("tcp:0", IDLE), (unix, AN_HOUR),
                             (unix, AN_HOUR + STATUS_READ * 11_000)):
            daemon = self.start("--listen", place, clock="real")
            client = self.connect(daemon)
            client.socket.sendall(words)
            client.close()
            give_up_s = time.monotonic() + support.TIMEOUT_S
            while "left" not in daemon.log():
                self.assertLess(time.monotonic(), give_up_s)
                time.sleep(0.01)
            self.assertEqual(daemon.stop(), 0)

    def test_a_source_that_half_closes_gets_every_answer(self):
        for daemon in self.each_transport("real") + self.each_transport("virtual"):
            client = self.connect(daemon)
            client.socket.sendall(frame(WAIT, struct.pack("<IB", 20_000, 0)) + STATUS_READ * 9000)
            client.socket.shutdown(socket.SHUT_WR)
            self.assertEqual([kind for kind, _ in iter(client.answer, None)],
                             [DONE] + [REPLY] * 9000)

    def test_the_sink_keeps_what_a_source_wrote_as_it_left(self):
        for daemon in self.each_transport():
            client = self.connect(daemon)
            client.send(AUX, write_request(0x100, [0x0A]))
            client.close()
            self.assertEqual(self.connect(daemon).read(0x100), b"\x0a")

    def test_a_reported_link_goes_dark_when_its_source_leaves(self):
        daemon = self.start()
        client = self.connect(daemon, REPORT_TX)
        client.write(0x100, 0x0A, 2, 0x21)
        client.report(TX, struct.pack("<IBB4B", 2700, 2, 1, 1, 1, 0, 0))
        self.assertEqual(client.read(0x202), b"\x11")
        client.close()
        self.assertEqual(self.connect(daemon).read(0x202), b"\x00")

    def test_a_source_that_reads_late_loses_nothing(self):
        for daemon in self.each_transport():
            client = self.connect(daemon)
            client.send(AUX, read_request(0x202, 6))
            answer = frame(*client.receive())
            count = send_until_blocked(client)
            self.assertTrue(client.stream.read(count * len(answer)) == answer * count)

    def test_a_source_that_never_reads_harms_no_one(self):
        for daemon in self.each_transport():
            client = self.connect(daemon)
            send_until_blocked(client)
            self.assert_error(self.connect(daemon, hello=False), BUSY)
            client.close()
            self.assert_serves(daemon)

    def test_clients_that_stall_before_hello_keep_no_one_out(self):
        daemon = self.start()
        for _ in range(40):
            self.connect(daemon, hello=False).socket.sendall(GREETING[:3])
        self.assert_serves(daemon)

    def test_garbage_gets_one_answer_for_each_frame(self):
        chance = random.Random(1)
        frames = [frame(chance.randrange(2, 8), chance.randbytes(chance.randrange(24)))
                  for _ in range(5000)]
        daemon = self.start()
        client = self.connect(daemon)

        def send_all():
            client.socket.sendall(b"".join(f for f in frames if f[0] != WAIT))
            client.socket.shutdown(socket.SHUT_WR)

        sender = threading.Thread(target=send_all)
        sender.start()
        self.assertEqual(len(list(iter(client.answer, None))), sum(f[0] != WAIT for f in frames))
        sender.join()
        self.connect(daemon).wait(0)
