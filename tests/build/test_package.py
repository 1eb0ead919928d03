"""The Debian package, unpacked in a temporary folder, works away from the checkout."""

import re
import shutil
import unittest

from toolchain import (BUILD_DIR, CC, CONSUMER_DIR, CONSUMER_OUTPUT, SOURCE_DIR, build_consumer,
                       run, temporary_folder)


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = temporary_folder()
        run("dpkg-shlibdeps", "--version")
        run("cpack", "--config", BUILD_DIR / "CPackConfig.cmake", cwd=cls.root)
        (cls.deb,) = cls.root.glob("dpsink_*.deb")
        run("dpkg-deb", "--extract", cls.deb, cls.root)
        cls.prefix = cls.root / "usr"
        cls.libdir = next(cls.prefix.rglob("libdpsink.so")).parent

    def dpsink(self, *arguments):
        return run(self.prefix / "bin/dpsink", *arguments, cwd=self.root)

    def pkg_config(self, *options, name="dpsink"):
        return run("pkg-config", *options, "--cflags", "--libs", name,
                   PKG_CONFIG_LIBDIR=self.libdir / "pkgconfig", PKG_CONFIG_PATH="").split()

    def test_it_depends_on_the_libraries_that_it_uses(self):
        depends = run("dpkg-deb", "--field", self.deb, "Depends")
        for package in ("libc6", "libevent-core", "libinih1", "libinih-dev"):
            self.assertIn(package, depends)

    def test_the_command_runs(self):
        self.assertIn("lm270wq1", self.dpsink("panels"))
        self.assertIn("VIDEO_ON", self.dpsink("demo"))

    def test_nothing_points_into_the_checkout(self):
        files = [*self.prefix.rglob("*.pc"), *self.prefix.rglob("*.cmake")]
        texts = [file.read_text() for file in files]
        texts.append(run("readelf", "--dynamic", self.prefix / "bin/dpsink"))
        for text in texts:
            self.assertNotIn(f"{SOURCE_DIR}/core", text)
            self.assertNotIn(str(BUILD_DIR), text)

    def test_pkg_config_links_the_shared_library(self):
        program = self.root / "with_shared"
        run(CC, CONSUMER_DIR / "main.c", *self.pkg_config(), "-o", program)
        self.assertEqual(run(program, LD_LIBRARY_PATH=self.libdir), CONSUMER_OUTPUT)

    def test_pkg_config_links_the_static_library(self):
        program = self.root / "with_static"
        run(CC, CONSUMER_DIR / "main.c", "-Wl,-Bstatic", *self.pkg_config("--static"),
            "-Wl,-Bdynamic", "-o", program)
        self.assertEqual(run(program), CONSUMER_OUTPUT)

    def test_the_manuals_unit_test_links_the_full_library_and_gets_its_finding(self):
        blocks = re.findall(r"```c\n(.*?)```", (SOURCE_DIR / "docs/connect.md").read_text(), re.S)
        source, program = self.root / "unit.c", self.root / "unit"
        source.write_text(next(block for block in blocks if "dpsink/scenario.h" in block))
        # glibc's static libm does not mix with its shared libc.
        static = [flag for flag in self.pkg_config("--static", name="dpsink-full") if flag != "-lm"]
        for flags in (self.pkg_config(name="dpsink-full"),
                      ["-Wl,-Bstatic", *static, "-Wl,-Bdynamic", "-lm"]):
            run(CC, source, *flags, "-o", program)
            output = run("sh", "-c", './unit; echo "status $?"', cwd=self.root,
                         LD_LIBRARY_PATH=self.libdir)
            self.assertRegex(output, "^unsupported-lanes: .*3 lanes.*\nstatus 1\n$")
            self.assertIn("unsupported-lanes", (self.root / "more-swing.html").read_text())

    def test_find_package_gives_both_libraries(self):
        for program in build_consumer(f"-DCMAKE_PREFIX_PATH={self.prefix}"):
            self.assertEqual(run(program), CONSUMER_OUTPUT)

    def test_the_example_builds_and_fails_nothing(self):
        copy = shutil.copytree(self.prefix / "share/dpsink/example", self.root / "my-source")
        run("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}",
            "-DCMAKE_C_FLAGS=-std=c99 -Wall -Wextra -Wpedantic -Werror", cwd=copy)
        run("cmake", "--build", "build", cwd=copy)
        report = self.dpsink("test", "--boot", "--out", "failures", "--", copy / "build/source")
        passed = re.search(r"^(\d+) passed(, \d+ skipped)? in ", report, re.MULTILINE)
        self.assertGreaterEqual(int(passed[1]), 60)

    def test_the_man_page_has_every_command_and_option(self):
        page = run("groff", "-man", "-Tascii", "-P-cbou", "-rHY=0",
                   self.prefix / "share/man/man1/dpsink.1")
        listing = re.search(r"^Commands:\n((?:  .*\n)+)", self.dpsink("--help"), re.MULTILINE)
        for command in re.findall(r"^  (\w+)", listing[1], re.MULTILINE):
            with self.subTest(command):
                self.assertTrue(f"dpsink {command}" in page, "not in docs/dpsink.1")
                options = re.findall(r"^  +(--[\w-]+)", self.dpsink(command, "--help"), re.M)
                self.assertEqual([option for option in options if option not in page], [])
