"""The control socket, as JSON-RPC 2.0 specifies it, and `dpsink ctl`."""

import json
import socket
import subprocess

from support import AUX, DPSINK, HPD, REPLY, TIMEOUT_S, TestCase, frame, read_request

LINE_MAX = 256 * 1024
QUEUE_MAX = 16384
CLIENTS_MAX = 32


def request(method, identifier=1, **parameters):
    return {"jsonrpc": "2.0", "id": identifier, "method": method, "params": parameters}


class Rpc:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(TIMEOUT_S)
        self.stream = self.socket.makefile("rb")

    def close(self):
        self.stream.close()
        self.socket.close()

    def send(self, message):
        line = message if isinstance(message, bytes) else json.dumps(message).encode()
        self.socket.sendall(line + b"\n")

    def receive(self):
        return json.loads(self.stream.readline().decode())

    def ask(self, message):
        self.send(message)
        return self.receive()

    def call(self, method, **parameters):
        response = self.ask(request(method, **parameters))
        assert "result" in response, response
        return response["result"]


class ControlCase(TestCase):
    def setUp(self):
        super().setUp()
        self.path = self.folder / "control"
        self.environment["DPSINK_CONTROL"] = str(self.path)
        self.daemon = self.start("--control", self.path)

    def rpc(self):
        client = Rpc(self.path)
        self.addCleanup(client.close)
        return client


class Socket(ControlCase):
    def test_ids_come_back_unchanged(self):
        rpc = self.rpc()
        for identifier in 0, -7, 1.5, "é\"\n", None:
            self.assertEqual(rpc.ask(request("plug", identifier)),
                             {"jsonrpc": "2.0", "id": identifier, "result": {}})

    def test_notifications_act_and_get_no_answer(self):
        rpc = self.rpc()
        rpc.send({"jsonrpc": "2.0", "method": "unplug"})
        rpc.send([{"jsonrpc": "2.0", "method": "nonsense"}])
        rpc.send(b" \r")
        self.assertFalse(rpc.call("status")["plugged"])

    def test_a_batch_runs_in_order(self):
        answers = self.rpc().ask([{"jsonrpc": "2.0", "method": "unplug"}, 1,
                                  request("status", "s"), request("nonsense", "n")])
        self.assertEqual([answer["id"] for answer in answers], [None, "s", "n"])
        self.assertEqual(answers[0]["error"]["code"], -32600)
        self.assertFalse(answers[1]["result"]["plugged"])
        self.assertEqual(answers[2]["error"]["code"], -32601)

    def test_bad_input_gets_one_error_and_the_connection_goes_on(self):
        rpc = self.rpc()
        for message, code, fragment in [
            (b'{"jsonrpc": "2.0", "method', -32700, "column"),
            (b'"\xff"', -32700, "UTF-8"),
            (b"\0", -32700, "bad JSON"),
            (b"[" * 5000, -32700, "depth"),
            (b"x" * (LINE_MAX + 1), -32600, str(LINE_MAX)),
            (b"x" * (3 * LINE_MAX), -32600, str(LINE_MAX)),
            ([], -32600, "batch"),
            ([request("plug")] * 129, -32600, "128"),
            ({"method": "plug"}, -32600, "jsonrpc"),
            ({"jsonrpc": "2.0", "method": 1, "params": "bar"}, -32600, "method"),
            (request("plug", []), -32600, "id"),
            (request("staus"), -32601, 'did you mean "status"'),
            (request("€" * 999), -32601, "unknown command"),
            (request("irq", widht="1ms"), -32602, "width"),
            (request("irq", width=None), -32602, "width"),
            (request("watch", all=True), -32602, "no parameters"),
            (request("poke", address=0x100, data=[256]), -32602, "256"),
            (dict(request("irq"), params=["1ms"]), -32602, "by name"),
            (request("set", **{f"k{i}": 1 for i in range(129)}), -32000, "128"),
        ]:
            with self.subTest(message=str(message)[:60]):
                error = rpc.ask(message)["error"]
                self.assertEqual(error["code"], code)
                self.assertIn(fragment, error["message"])
                self.assertTrue(rpc.call("status")["plugged"])

    def test_too_many_faults_are_refused(self):
        rpc = self.rpc()
        answers = rpc.ask([request("fault", do="nack")] * 128)
        self.assertEqual(answers[-1]["error"]["code"], -32000)
        self.assertEqual(rpc.call("status")["faults"], sum("result" in one for one in answers))

    def test_lines_as_other_tools_send_them(self):
        rpc = self.rpc()
        line = json.dumps(request("plug")).encode()
        rpc.socket.sendall(b"\xef\xbb\xbf" + line + b"\r\n" + line.ljust(LINE_MAX) + b"\n" + line)
        rpc.socket.shutdown(socket.SHUT_WR)
        self.assertEqual([json.loads(answer)["result"] for answer in rpc.stream], [{}] * 3)

    def test_values_of_every_type(self):
        rpc = self.rpc()
        rpc.call("poke", address=0x300, data=[1, 16, 255])
        self.assertEqual(rpc.call("peek", address="0x300", length=3),
                         {"address": 0x300, "data": "01 10 ff"})
        self.assertEqual(self.connect(self.daemon).read(0x300, 3), b"\x01\x10\xff")
        rpc.call("drop_link", lanes=[2, 3], irq=False)

    def test_clients_past_the_limit_are_told(self):
        clients = [self.rpc() for _ in range(CLIENTS_MAX)]
        self.assertIn("32", self.rpc().receive()["error"]["message"])
        self.assertTrue(all(client.call("status")["plugged"] for client in clients))

    def test_a_command_reaches_the_source_and_the_watcher(self):
        source, watcher = self.connect(self.daemon), self.rpc()
        source.wait(1000000)
        self.assertEqual(watcher.call("watch"), {"version": 1})
        reply = source.aux(read_request(0, 2))
        event = watcher.receive()["params"]
        self.assertEqual((event["type"], event["request"], event["reply"]),
                         ("aux", "90 00 00 01", reply.hex(" ")))
        self.assertIn("DPCD_REV", event["description"]["details"])
        self.rpc().call("unplug")
        self.assertIn("unplug", watcher.receive()["params"]["text"])
        source.wait(1)
        self.assertFalse(source.edges[-1][1] & HPD)

    def test_a_watcher_that_does_not_read_loses_counted_events_and_stalls_nothing(self):
        source, watcher = self.connect(self.daemon), self.rpc()
        source.wait(1000000)
        watcher.call("watch")
        rounds = QUEUE_MAX // 1000 + 4
        for _ in range(rounds):
            source.socket.sendall(frame(AUX, read_request(0, 1)) * 1000)
            self.assertEqual({source.answer()[0] for _ in range(1000)}, {REPLY})
        told = dropped = 0
        while told + dropped < rounds * 1000:
            message = watcher.receive()
            told += message["method"] == "event"
            dropped += message["params"].get("count", 0)
        self.assertEqual(told + dropped, rounds * 1000)
        self.assertGreater(dropped, 0)
        self.assertGreaterEqual(told, QUEUE_MAX)

    def test_a_slow_watcher_is_told_what_it_lost_when_the_sink_ends(self):
        source, watcher = self.connect(self.daemon), self.rpc()
        source.wait(1000000)
        watcher.call("watch")
        for _ in range(8):
            source.socket.sendall(frame(AUX, read_request(0, 1)) * 1000)
            self.assertEqual({source.answer()[0] for _ in range(1000)}, {REPLY})
        self.assertEqual(self.daemon.stop(), 0)
        told = 0
        while (message := watcher.receive())["method"] == "event":
            told += 1
        self.assertEqual(message["method"], "dropped")
        # The source's leaving is an event too.
        self.assertIn(told + message["params"]["count"], (8000, 8001))


class Ctl(ControlCase):
    def test_status_for_people_and_for_programs(self):
        self.dpsink("source", "bringup")
        text = self.dpsink("ctl", "status").stdout
        self.assertRegex(text, r"panel +lm270wq1, plugged\n")
        self.assertRegex(text, r"HPD +high\n")
        self.assertRegex(text, r"link +4 lanes at HBR \(2.7 Gbit/s\)")
        self.assertRegex(text, r"\n3 +\d +\d( +(yes|no)){3}\n")
        self.dpsink("ctl", "unplug")
        self.assertFalse(json.loads(self.dpsink("ctl", "--json", "status").stdout)["hpd"])

    def test_peek_names_registers(self):
        text = self.dpsink("ctl", "peek", "address=0", "length=3").stdout
        self.assertRegex(text, r"\A00000h  11 0a ")
        self.assertIn("MAX_LINK_RATE", text)

    def test_a_relative_path_starts_from_the_users_folder(self):
        edid = self.folder / "elsewhere" / "new.bin"
        edid.parent.mkdir()
        body = bytes.fromhex("00ffffffffffff00 1213 3412").ljust(127, b"\0")
        edid.write_bytes(body + bytes([-sum(body) % 256]))
        self.assert_refused(["ctl", "edid", "file=new.bin"], "new.bin")
        self.folder = edid.parent
        self.dpsink("ctl", "edid", "file=new.bin")
        source = self.connect(self.daemon)
        source.wait(1000000)
        source.aux(bytes.fromhex("40 00 50 00 00"))
        self.assertEqual(source.aux(bytes.fromhex("10 00 50 0b"))[1:], body[:12])

    def test_watch_prints_the_lines_of_the_log(self):
        watch = subprocess.Popen([DPSINK, "ctl", "watch"], env=self.environment, text=True,
                                 stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        with watch:
            self.addCleanup(watch.kill)
            try:
                self.assertIn("watching", watch.stderr.readline())
                self.dpsink("source", "bringup")
                self.dpsink("ctl", "irq", "width=600us")
                lines = []
                while not lines or "600us" not in lines[-1]:
                    lines.append(watch.stdout.readline())
                    self.assertTrue(lines[-1])
            finally:
                self.assertEqual(self.daemon.stop(), 0)
        self.assertEqual(watch.returncode, 0)
        self.assertIn("TRAINING_PATTERN_SET", "".join(lines))
        # What a pin or the power did is told in the light of events from before the watch.
        log = self.daemon.log().splitlines(keepends=True)
        self.assertLessEqual(len([line for line in lines if line not in log]), 2)

    def test_bad_usage(self):
        self.assert_refused(["ctl"], "give a command")
        self.assert_refused(["ctl", "unplg"], 'did you mean "unplug"')
        self.assert_refused(["ctl", "irq", "1ms"], "KEY=VALUE")
        self.assert_refused(["ctl", "irq", "width=1ms", "width=2ms"], "twice")
        self.assert_refused(["ctl", "irq", "width=wide"], "wide")
        self.assert_refused(["ctl", "--control", "absent", "status"], "absent", "dpsink run")
        self.assert_refused(["ctl", "--control", self.daemon.address[len("unix:"):], "status"],
                            "not a control socket")

    def test_help_lists_the_commands(self):
        text = self.dpsink("ctl", "--help").stdout
        for name in "status", "drop_link", "clear_faults", "watch":
            self.assertEqual(text.count(f"\n  {name} "), 1)
        self.assertLessEqual(max(map(len, text.splitlines())), 80)
        self.assertIn("flip, raw, resize, repeat value=VALUE", " ".join(text.split()))


class DefaultPath(TestCase):
    def test_run_and_ctl_find_each_other(self):
        self.environment.pop("DPSINK_CONTROL", None)
        daemon = self.start()
        path = self.folder / "dpsink-control.sock"
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.assertIn("lm270wq1", self.dpsink("ctl", "status").stdout)
        self.assertEqual(daemon.stop(), 0)
        self.assertFalse(path.exists())
