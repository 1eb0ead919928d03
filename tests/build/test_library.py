"""libdpsink offers exactly what its headers declare, and needs only libc and inih."""

import re
import unittest

from toolchain import (BUILD_DIR, CC, CONSUMER_DIR, CONSUMER_OUTPUT, INCLUDE_DIR, run, symbols,
                       temporary_folder)

SHARED = BUILD_DIR / "libdpsink.so"
STATIC = BUILD_DIR / "libdpsink.a"
HEADERS = sorted(INCLUDE_DIR.rglob("*.h"))
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", f"-I{INCLUDE_DIR}"]


def declared_functions(left_out=("scenario.h", "trace.h")):
    headers = [header for header in HEADERS if header.name not in left_out]
    code = run(CC, "-E", "-P", f"-I{INCLUDE_DIR}", *headers)
    return set(re.findall(r"\b(dpsink_\w+)\(", re.sub(r"typedef[^;]*;", "", code)))


class Library(unittest.TestCase):
    def test_the_shared_library_exports_the_headers_functions(self):
        exported = set(symbols(SHARED, "--dynamic", "--defined-only"))
        self.assertEqual(exported, declared_functions() | {"DPSINK_1"})

    def test_the_static_library_exports_the_headers_functions(self):
        exported = set(symbols(STATIC, "--extern-only", "--defined-only"))
        self.assertEqual(exported, declared_functions())

    def test_the_full_libraries_export_the_functions_of_every_header(self):
        shared = set(symbols(BUILD_DIR / "libdpsink-full.so", "--dynamic", "--defined-only"))
        static = set(symbols(BUILD_DIR / "libdpsink-full.a", "--extern-only", "--defined-only"))
        self.assertEqual(shared, declared_functions(left_out=()) | {"DPSINK_1"})
        self.assertEqual(static, declared_functions(left_out=()))

    def test_the_full_library_needs_no_event_loop_and_no_usb(self):
        dynamic = run("readelf", "--dynamic", BUILD_DIR / "libdpsink-full.so")
        needed = re.findall(r"\(NEEDED\).*\[lib([a-z]+)", dynamic)
        self.assertEqual(set(needed) - {"m"}, {"c", "inih", "jansson", "lua"})
        run(CC, "-shared", "-Wl,--no-undefined,--whole-archive", BUILD_DIR / "libdpsink-full.a",
            "-Wl,--no-whole-archive", "-o", temporary_folder() / "whole.so",
            *run("pkg-config", "--libs", "inih", "jansson", "lua5.4").split())

    def test_the_library_needs_only_libc_and_inih(self):
        needed = re.findall(r"\(NEEDED\).*\[lib(\w+)", run("readelf", "--dynamic", SHARED))
        self.assertEqual(sorted(needed), ["c", "inih"])
        run(CC, "-shared", "-Wl,--no-undefined,--whole-archive", STATIC, "-Wl,--no-whole-archive",
            *run("pkg-config", "--libs", "inih").split(), "-o", temporary_folder() / "whole.so")

    def test_the_soname_has_the_major_version(self):
        self.assertRegex(run("readelf", "--dynamic", SHARED), r"SONAME.*\[libdpsink\.so\.1\]")

    def test_each_header_stands_alone_in_c99_and_cxx(self):
        for header in HEADERS:
            run(CC, "-x", "c", "-std=c99", *STRICT, "-fsyntax-only", header)
            run("c++", "-x", "c++", "-std=c++11", *STRICT, "-fsyntax-only", header)

    def test_a_cxx_program_links(self):
        program = temporary_folder() / "program"
        run("c++", *STRICT, "-x", "c++", CONSUMER_DIR / "main.c", "-x", "none", SHARED,
            f"-Wl,-rpath,{BUILD_DIR}", "-o", program)
        self.assertEqual(run(program), CONSUMER_OUTPUT)
