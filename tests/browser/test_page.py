"""The HTML trace as a user meets it: recorded by `dpsink run`, and worked by mouse and keys."""

import json
import re
import unittest

import support
from chromium import PROGRAM, Chromium
from recordings import poll, record

SELECTED = ".row[aria-selected=true]"


def row_y(row):
    """The middle of a row of the timeline, from the top of the canvas."""
    return 48 + 20 * row


ROW_Y = {name: row_y(row) for row, name in enumerate(
    "Findings AUX Events HPD VIDEO_ON Power Logic VLCD Backlight Link Lane0 Lane1 Lane2".split())}


@unittest.skipUnless(PROGRAM, "chromium is not on PATH")
class Page(support.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Chromium()
        cls.addClassCleanup(cls.browser.close)

    def open(self, drive, *options):
        self.page, self.log = record(self.folder, self.environment, "run.html", drive, *options)
        self.browser.open(self.page)
        return self.browser

    def open_bringup(self, *options):
        return self.open(lambda _: self.dpsink("source", "bringup"), *options)

    def tearDown(self):
        self.assertEqual(self.browser.errors, [])
        self.assertEqual([url for url in self.browser.requests if not url.startswith("file:")], [])

    def view(self):
        """The start and the width of the timeline, in ms."""
        width, unit, start = re.fullmatch(r"(\S+) (\S+) from (\S+) s",
                                          self.browser.text("#range")).groups()
        return float(start) * 1e3, float(width) * {"µs": 1e-3, "ms": 1, "s": 1e3}[unit]

    def hues(self, y):
        """Which of red and green clearly lead somewhere along a row of the timeline."""
        data = self.browser.ask("[...document.getElementById('timeline').getContext('2d')"
                                f".getImageData(0, {y}, 1280, 1).data]")
        pixels = list(zip(data[0::4], data[1::4], data[2::4]))
        return ({"red" for r, g, b in pixels if r > 3 * max(g, b)}
                | {"green" for r, g, b in pixels if g > 1.5 * max(r, b)})

    def test_lt_failed_shows_in_red(self):
        for cds_time, hues in ("3ms", {"green"}), ("1s", {"green", "red"}):
            self.open_bringup("--panel", "dp21-uhbr", "--set", f"uhbr.cds-time={cds_time}")
            self.browser.press("0")
            self.assertEqual(self.hues(ROW_Y["Link"]), hues)

    def test_it_lists_what_the_text_log_tells(self):
        page = self.open_bringup()
        logged = re.findall(r"^ *(\d+\.\d{6})  (\w+) +(.*)$", self.log, re.MULTILINE)
        self.assertEqual(page.text("#count"), f"{len(logged)} events")
        for key, entry in ("Home", logged[0]), ("ArrowDown", logged[1]), ("End", logged[-1]):
            page.press(key)
            self.assertEqual(tuple(page.texts(f"{SELECTED} span")), entry)
        self.assertTrue(page.ask("document.getElementById('cut').hidden"))

    def test_it_opens_on_the_training_and_colours_each_lane(self):
        page = self.open_bringup("--set", "channel.dead-lanes=2,3")
        self.assertIn("training with TPS1", page.text(SELECTED))
        opening_width = self.view()[1]
        self.assertIn("green", self.hues(ROW_Y["Lane0"]))
        self.assertEqual(self.hues(ROW_Y["Lane2"]), {"red"})
        page.press("0")
        self.assertGreater(self.view()[1], opening_width)

    def test_a_repeater_has_lanes_of_its_own(self):
        link = dict(type="link", incidental=False, rate_mbps=2700, lanes=1, pattern=2,
                    aligned=False, drive=[0] * 4, request=[0] * 4)
        records = (dict(format="dpsink-trace", version=1),
                   dict(link, time_us=1000, hop=1, status=[7, 0, 0, 0]),
                   dict(link, time_us=2000, hop=0, status=[0, 0, 0, 0]))
        (self.folder / "hops.jsonl").write_text("".join(f"{json.dumps(r)}\n" for r in records))
        self.dpsink("decode", "hops.jsonl", "--trace", "hops.html")
        self.browser.open(self.folder / "hops.html")
        # After the three rows of marks, each hop has one for its link and one for its lane.
        self.assertEqual((self.hues(row_y(4)), self.hues(row_y(6))), ({"green"}, {"red"}))

    def test_wheel_keys_and_drag_move_the_view(self):
        page = self.open_bringup()
        y = page.box("canvas")["y"] + ROW_Y["HPD"]
        width = self.view()[1]
        page.mouse("mouseWheel", 700, y, deltaX=0, deltaY=-240)
        page.ask("0")
        page.press("+")
        start, zoomed = self.view()
        self.assertAlmostEqual(zoomed / width, 0.25, places=2)
        page.drag(400, y, (1280 - 96) / 2)
        self.assertAlmostEqual(self.view()[0], start - zoomed / 2, delta=0.02)
        page.press("ArrowRight")
        self.assertAlmostEqual(self.view()[0], start - zoomed * 0.3, delta=0.02)

    def test_the_timeline_and_the_list_follow_each_other(self):
        page = self.open_bringup()
        page.drag(700, page.box("canvas")["y"] + ROW_Y["HPD"])
        self.assertIn("HPD rises", page.text(SELECTED))
        for _ in range(6):
            page.press("+")
        page.fill("#address", "600")
        page.click(".row")
        start, width = self.view()
        self.assertLess(0, float(page.text(f"{SELECTED} span")) * 1e3 - start)
        self.assertLess(float(page.text(f"{SELECTED} span")) * 1e3 - start, width)
        self.assertIn("SET_POWER", page.text("#details"))

    def test_a_finding_opens_the_page_and_gives_its_mend(self):
        def drive(daemon):
            client = self.connect(daemon)
            client.read(0)
            client.aux(b"\x90")
            client.read(0)

        page = self.open(drive)
        self.assertIn("[aux-malformed]", page.text(SELECTED))
        self.assertIn("Mend: Send a defined command", page.text(".finding"))
        self.assertEqual(self.hues(ROW_Y["Findings"]), {"red"})
        page.press("Home")
        page.click(".finding")
        self.assertIn("[aux-malformed]", page.text(SELECTED))

    def test_filters_and_scrolling_at_100000_transactions(self):
        page = self.open(lambda daemon: poll(daemon, 100_000))
        self.assertIn("100,000 transactions", page.text("#totals"))
        self.assertLess(self.page.stat().st_size, 3_000_000)
        self.assertLess(len(page.texts(".row")), 50)
        for field, value, count in (("#kind", "read", "100,000"), ("#address", "0x207", "99,000"),
                                    ("#address", "208-fffh", "0"), ("#address", "0, 201", "1,000"),
                                    ("#text", "dpcd_rev", "1,000"), ("#text", "lane0_1", "0"),
                                    ("#address", "", "99,000")):
            page.fill(field, value)
            self.assertRegex(page.text("#count"), f"^{count} of ", value)
        page.fill("#text", "")
        page.ask("document.getElementById('list').scrollTo(0, 1e9)")
        self.assertIn("DPCD_REV", page.texts(".row")[-1])
        page.fill("#address", "lane")
        self.assertIn("Addresses are hex", page.text("#count"))

    def test_a_users_text_stays_text(self):
        text = "</script><!--<script>\"'\\u0041&amp;<img src=x>é"
        scenario = self.folder / "say.lua"
        scenario.write_text(f"print([[{text}]])\n")
        title = "<!--<script>\"'&lt;"
        profile = self.folder / "named.ini"
        original = (support.ROOT / "fixtures/panels/lm270wq1.ini").read_text()
        profile.write_text(original.replace("name = lm270wq1", f"name = {title}"))
        # The script waits for no source, so it tests nothing.
        self.dpsink("run", "--panel", profile, "--scenario", scenario, "--trace", "say.html",
                    status=2)
        page = self.browser
        page.open(self.folder / "say.html")
        self.assertIn(title, page.text("h1"))
        page.fill("#text", "img")
        page.click(".row")
        self.assertIn(text, page.text(SELECTED))
        self.assertIn(text, page.text("#details"))
        self.assertEqual((len(page.texts("script")), page.texts("img")), (2, []))

    def test_a_cut_file_shows_every_whole_event(self):
        page = self.open_bringup()
        whole = self.page.read_bytes()
        data = whole.index(b'<script id="data"')
        middle = whole.index(b"]\n[", (data + len(whole)) // 2)
        end = whole.rindex(b"null\n")
        cuts = (data, data + 20, whole.index(b'\n"', data) + 3, middle - 2, middle + 1, middle + 2,
                whole.index(b'\n"', middle) + 9, end + 2, len(whole) - 4)
        for size in cuts:
            cut = self.folder / f"{size}.html"
            cut.write_bytes(whole[:size])
            page.open(cut)
            count = len(re.findall(rb"^\[.*\]\n", whole[data:size], re.MULTILINE))
            self.assertEqual(page.text("#count"), f"{count} events")
            self.assertEqual(page.ask("document.getElementById('cut').hidden"), size > end + 4)
            self.assertEqual(page.errors, [])

    def test_the_theme_follows_the_system_and_the_button(self):
        page = self.open_bringup()
        background = "getComputedStyle(document.body).backgroundColor"
        light = page.ask(background)
        page.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": "dark"}])
        self.addCleanup(page.call, "Emulation.setEmulatedMedia", features=[])
        page.wait_for(f"{background} !== {light!r}")
        page.click("#theme")
        self.assertEqual(page.ask(background), light)
