"""The manual's examples work as they stand. tests/api builds and runs the one in C."""

import re
import subprocess
import sys

import support

DOCS = support.ROOT / "docs"


def blocks(language, pages):
    return [block for page in sorted(DOCS.glob(pages))
            for block in re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))]


class Examples(support.TestCase):
    def test_the_profiles_load_without_warnings(self):
        profiles = blocks("ini", "*.md")
        self.assertTrue(profiles)
        for text in profiles:
            with self.subTest(text):
                (self.folder / "lab.ini").write_text(text, "utf-8")
                self.assertEqual(self.dpsink("panels", "lab.ini").stderr, "")

    def test_the_socket_client_trains_a_link(self):
        program = blocks("python", "connect.md")[0]
        path = self.start(clock="real").address.partition(":")[2]
        printed = subprocess.check_output([sys.executable, "-c", program, path], text=True,
                                          timeout=support.TIMEOUT_S)
        self.assertEqual(printed.splitlines(), ["HPD 1, VIDEO_ON 0", "LANE0_1_STATUS 11",
                                                "LANE0_1_STATUS 77", "HPD 1, VIDEO_ON 1"])
        self.assertIn(printed, blocks("text", "connect.md"))

    def test_the_scenarios_pass_or_fail_as_they_say(self):
        """A whole scenario opens with a comment; any other block of Lua is a fragment."""
        scripts = [text for text in blocks("lua", "scripting.md") if text.startswith("-- ")]
        self.assertTrue(scripts)
        expected = {}
        for index, script in enumerate(scripts):
            (self.folder / f"script-{index}.lua").write_text(script, "utf-8")
            expected[f"script-{index}"] = "fail" if script.startswith("-- This fails") else "pass"
        self.assertEqual(self.verdicts([f"{name}.lua" for name in expected],
                                       [support.DPSINK, "source", "follow"]), expected)
