"""The sink needs no operating system, heap or globals, so it can run on a microcontroller."""

import unittest

from toolchain import BUILD_DIR, CC, INCLUDE_DIR, SOURCE_DIR, run, symbols, temporary_folder

# A compiler may call these even in freestanding code.
ALLOWED = {"memcmp", "memcpy", "memmove", "memset"}
WRITABLE_TYPES = "BbCDdGgSsVv"

# Position-independent code would put constant tables of pointers in a writable section. Without
# optimisation, no call and no variable is dropped unseen.
FLAGS = ["-std=c11", "-O0", "-ffreestanding", "-fno-pic", "-fno-stack-protector",
         f"-I{SOURCE_DIR}", f"-I{INCLUDE_DIR}"]


def faults(sources):
    folder = temporary_folder()
    objects = [folder / f"{index}.o" for index in range(len(sources))]
    for source, output in zip(sources, objects):
        run(CC, *FLAGS, "-c", source, "-o", output)
    run("ld", "-r", "-o", folder / "sink.o", *objects)
    found = symbols(folder / "sink.o").items()
    return ([f"needs {name}" for name, kind in found if kind in "Uw" and name not in ALLOWED] +
            [f"writable {name}" for name, kind in found if kind in WRITABLE_TYPES])


def faults_of_code(code):
    source = temporary_folder() / "code.c"
    source.write_text(code)
    return faults([source])


class Freestanding(unittest.TestCase):
    def test_the_sink_is_freestanding(self):
        sources = (BUILD_DIR / "tests/build/sink-sources.txt").read_text().splitlines()
        self.assertTrue(any("/core/sink/" in source for source in sources))
        self.assertEqual(faults(sources), [])

    def test_the_model_needs_nothing_of_the_sink(self):
        sources = (BUILD_DIR / "tests/build/sink-sources.txt").read_text().splitlines()
        self.assertEqual(faults([path for path in sources if "/core/sink/" not in path]), [])

    def test_a_call_into_libc_is_caught(self):
        code = "#include <stdlib.h>\nvoid *make(void) { return malloc(1); }\n"
        self.assertEqual(faults_of_code(code), ["needs malloc"])

    def test_globals_are_caught(self):
        code = "static int count; int step = 1; int next(void) { return count += step; }\n"
        self.assertEqual(faults_of_code(code), ["writable count", "writable step"])
