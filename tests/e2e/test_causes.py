"""A failure leads with its cause, and shows the transactions that bear on it."""

import support


class Causes(support.TestCase):
    def failure(self, text, *source):
        (self.folder / "s.lua").write_text(text)
        return self.dpsink("test", "--out", "kept", "./s.lua", "--", support.DPSINK, "source",
                           *(source or ["follow"]), status=1).stdout

    def test_a_failed_training_names_its_hop_step_and_lanes(self):
        for settings, cause, lanes in [
                ("base = 'lm270wq1', ['channel.dead-lanes'] = '0'",
                 "the sink, in clock recovery", "lane 0: no clock recovery"),
                ("base = 'lm270wq1', ['channel.unequalised-lanes'] = '0,1'",
                 "the sink, in channel equalisation", "lanes 0-1: not equalised"),
                ("base = 'dock-lttpr', ['repeater1.dead-lanes'] = '0'",
                 "repeater 1 (LTTPR1), in clock recovery", "lane 0: no clock recovery")]:
            with self.subTest(settings):
                output = self.failure(f"panel {{ {settings} }} expect('video-on')")
                self.assertIn("none came: training failed at " + cause, output.splitlines()[1])
                self.assertIn(lanes, output)
                self.assertNotIn("asleep", output)
                shown = output.partition("that training ended:")[2].partition("the source's")[0]
                self.assertIn("TRAINING_PATTERN_SET", shown)
                self.assertNotIn("SET_POWER", shown)

    def test_a_refused_video_names_its_verdict(self):
        output = self.failure("on('trained', function() sink.edid { hex = '00' .. ('ff'):rep(127) }"
                              " sink.set { ['timing.h-active'] = 1024 } end) expect('video-on')")
        self.assertIn("the sink judged the video as bad-timing", output)

    def test_a_failure_about_i2c_shows_i2c(self):
        for text in ["expect('video-on') expect('i2c-write', { address = 0x30 })",
                     "on('i2c-read', function() end) expect('video-on') fail('no block 2')"]:
            with self.subTest(text):
                shown = self.failure(text).partition("I2C transactions:")[2]
                shown = shown.partition("the source's")[0]
                self.assertIn("50h write 00", shown)
                self.assertIn("14 more such reads", shown)
                self.assertNotIn("TRAINING", shown)

    def test_the_verdict_is_in_the_kept_traces(self):
        self.failure("wait(1) fail('as I said')")
        traces = list((self.folder / "kept").glob("*.trace.*"))
        self.assertEqual(len(traces), 2)
        for trace in traces:
            self.assertIn("s.lua:1: as I said", trace.read_text())
