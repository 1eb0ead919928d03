"""Plants one-line breaks in a copy of the tree, and lists those that no test sees.

It runs the unit and e2e tests, and the usb tests for a break in transports/usb. The same seed gives
the same breaks in the same tree. A break that draws a compiler's warning is not counted.
"""

import argparse
import functools
import itertools
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from mutate import OPERATORS, Mutation, mutations

ROOT = Path(__file__).resolve().parents[2]
PRODUCT = ("cli", "core", "dpcd", "edid", "transports")
# Only a kernel runs this.
OUT_OF_REACH = "transports/linux"
USB = "transports/usb"
MARK = ".breaks"
SKIPPED = 77
LIMIT_S = 600
LINK_S = 0.2  # About what it takes to link a test
ALONE_S = 2.5


class Break(NamedTuple):
    number: int
    name: str
    mutation: Mutation

    def __str__(self) -> str:
        return f"{self.number}: {self.name}:{self.mutation.line}: {self.mutation.operator}"


class Test(NamedTuple):
    name: str
    label: str
    command: list[str]
    folder: str
    environment: dict[str, str]

    def run(self, limit_s: float) -> int | None:
        """The exit status, or None if time ran out."""
        process = subprocess.Popen(self.command, cwd=self.folder, start_new_session=True,
                                   env=os.environ | self.environment, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            return process.wait(limit_s)
        except subprocess.TimeoutExpired:
            return None
        finally:
            # A broken daemon may outlive its test.
            try:
                os.killpg(process.pid, signal.SIGKILL)
            except ProcessLookupError:
                pass
            process.wait()


class Copy:
    """The working tree's files in another folder, with a build of their own."""

    def __init__(self, folder: Path, jobs: int, sanitize: bool) -> None:
        self.source, self.jobs = folder / "source", jobs
        self.originals: dict[str, str] = {}
        listed = subprocess.check_output(["git", "ls-files", "-z", "-co", "--exclude-standard"],
                                         cwd=ROOT, text=True)
        if self.source.exists():
            if not (self.source / MARK).exists():
                sys.exit(f"{self.source} is in the way, and is no earlier copy")
            shutil.rmtree(self.source)
        self.source.mkdir(parents=True)
        (self.source / MARK).touch()
        for name in listed.split("\0"):
            if (ROOT / name).is_file():
                (self.source / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, self.source / name)
        self.build_folder = self.source / "build"
        subprocess.run(["cmake", "-S", self.source, "-B", self.build_folder, "-G", "Ninja",
                        "-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS_DEBUG=-g1",
                        "-DDPSINK_WERROR=ON", f"-DDPSINK_SANITIZE={sanitize}",
                        f"-DCMAKE_C_COMPILER={'clang' if sanitize else 'gcc'}"],
                       check=True, stdout=subprocess.DEVNULL)

    def build(self, *targets: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(["ninja", "-C", self.build_folder, f"-j{self.jobs}", *targets],
                              capture_output=True, text=True)

    def plant(self, breaks: list[Break]) -> None:
        """Leaves these breaks in the copy, and no others."""
        for one in breaks:
            self.originals.setdefault(one.name, (self.source / one.name).read_text())
        for name, text in self.originals.items():
            for one in breaks:
                text = one.mutation.apply(text) if one.name == name else text
            if (self.source / name).read_text() != text:
                (self.source / name).write_text(text)

    def compiles(self, one: Break) -> bool:
        self.plant([one])
        return self.build(f"{self.source / one.name}^").returncode == 0

    def product_files(self) -> set[str]:
        entries = json.loads((self.build_folder / "compile_commands.json").read_text())
        names = {os.path.relpath(entry["file"], self.source) for entry in entries}
        return {name for name in names
                if name.startswith(PRODUCT) and not name.startswith(OUT_OF_REACH)}

    @functools.cached_property
    def tools(self) -> list[str]:
        """What a Python test may run: all that is linked, but for tests and benchmarks."""
        linked = re.findall(r"(?m)^(\S+): C_(?:EXECUTABLE|SHARED_LIBRARY)_LINKER",
                            self.build("-t", "targets", "all").stdout)
        return [path for path in linked if not Path(path).name.startswith(("test_", "bench_"))]

    def programs_of(self, test: Test) -> list[str]:
        program = Path(test.command[-1])
        if program.is_relative_to(self.build_folder):
            return [str(program.relative_to(self.build_folder))]
        return self.tools

    def tests(self) -> Iterator[Test]:
        listing = subprocess.check_output(
            # tests/build examines packaging, in builds of its own.
            ["ctest", "--show-only=json-v1", "-L", "^(unit|e2e|usb)$", "-E", "^test_build_"],
            cwd=self.build_folder)
        for test in json.loads(listing)["tests"]:
            has = {entry["name"]: entry["value"] for entry in test["properties"]}
            yield Test(test["name"], has["LABELS"][0], test["command"], has["WORKING_DIRECTORY"],
                       dict(entry.split("=", 1) for entry in has["ENVIRONMENT"]))


def draw(copy: Copy, names: set[str], seed: int) -> Iterator[Break]:
    """Each operator in turn, at a place drawn evenly from all where it applies. No line twice."""
    places: dict[str, list[tuple[str, Mutation]]] = {operator: [] for operator in OPERATORS}
    for name in sorted(names):
        for mutation in mutations((copy.source / name).read_text()):
            places[mutation.operator].append((name, mutation))
    generator = random.Random(seed)
    for candidates in places.values():
        generator.shuffle(candidates)
    turns = itertools.chain.from_iterable(itertools.zip_longest(*places.values()))
    taken = set()
    for number, (name, mutation) in enumerate(filter(None, turns), 1):
        if (name, mutation.line) not in taken:
            taken.add((name, mutation.line))
            yield Break(number, name, mutation)


def time_unbroken(tests: list[Test]) -> dict[str, float]:
    """A test's failure means something only if it passes without a break."""
    seconds = {}
    for test in tests:
        start = time.monotonic()
        status = test.run(LIMIT_S)
        if status == 0:
            seconds[test.name] = time.monotonic() - start
        elif status == SKIPPED:
            print(f"{test.name} is skipped here, so it catches nothing")
        else:
            sys.exit(f"{test.name} fails without a break")
    return seconds


class Search:
    """Finds a test that catches each break.

    A survivor has to pass every test, which takes minutes. So a break meets only its nearest tests
    alone. Those that remain meet the others together, and a group that fails is halved.
    """

    def __init__(self, copy: Copy, tests: list[Test], seconds: dict[str, float]) -> None:
        self.copy, self.seconds = copy, seconds
        self.tests = [test for test in tests if test.name in seconds]
        self.passed: dict[Break, set[str]] = {}  # By each break that is not yet caught

    def cost(self, test: Test, name: str = "") -> float:
        """A test seems cheaper for each word that it shares with the broken file's path."""
        shared = set(re.split("[/_.]", name)) & set(test.name.split("_"))
        return (self.seconds[test.name] + LINK_S) / 8 ** len(shared)

    def sift(self, test: Test, group: list[Break]) -> None:
        group = [one for one in group if test.label != "usb" or one.name.startswith(USB)]
        if not group:
            return
        self.copy.plant(group)
        if self.copy.build(*self.copy.programs_of(test)).returncode:
            outcome = "the build"
        else:
            status = test.run(20 + 5 * self.seconds[test.name])
            outcome = {0: "", None: f"{test.name}, which timed out"}.get(status, test.name)
        if not outcome:
            for one in group:
                self.passed[one].add(test.name)
        elif len(group) == 1:
            del self.passed[group[0]]
            print(f"{group[0]}: caught by {outcome}", flush=True)
        else:
            self.sift(test, group[:len(group) // 2])
            self.sift(test, group[len(group) // 2:])

    def try_alone(self, one: Break) -> None:
        self.passed[one] = set()
        spent_s = 0.0
        for test in sorted(self.tests, key=lambda test: self.cost(test, one.name)):
            spent_s += self.cost(test)
            if one not in self.passed or spent_s > ALONE_S:
                return
            self.sift(test, [one])

    def survivors(self) -> list[Break]:
        for test in sorted(self.tests, key=self.cost):
            self.sift(test, [one for one, names in self.passed.items() if test.name not in names])
        return list(self.passed)

    def run(self, breaks: Iterable[Break], count: int) -> int:
        """Reports on the first `count` breaks that compile, and returns how many there were."""
        planted = 0
        for one in itertools.islice(filter(self.copy.compiles, breaks), count):
            planted += 1
            self.try_alone(one)
        survivors = self.survivors()
        self.copy.plant([])
        for one in survivors:
            print(f"{one}: SURVIVED\n    - {one.mutation.before.strip()}\n"
                  f"    + {one.mutation.after.strip()}")
        print(f"{planted - len(survivors)} of {planted} breaks were caught")
        return planted


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench breaks", description=__doc__)
    parser.add_argument("paths", nargs="*", metavar="PATH", default=PRODUCT,
                        help="files or folders to break, from the project's root (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=50, help="breaks that compile (default: 50)")
    parser.add_argument("--only", type=int, action="append", metavar="NUMBER",
                        help="plant just this break of an earlier run; may be repeated")
    parser.add_argument("--sanitize", action="store_true",
                        help="use ASan and UBSan, which are slower but see overruns and leaks")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="of the build")
    parser.add_argument("--folder", type=Path, default=ROOT / "build-breaks", help="for the copy")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")

    copy = Copy(options.folder.resolve(), options.jobs, options.sanitize)
    files = copy.product_files()
    names: set[str] = set()
    for path in options.paths:
        if not (within := {name for name in files if Path(name).is_relative_to(path)}):
            parser.error(f"{path} holds no C file of the product that these tests can reach")
        names |= within
    if (built := copy.build()).returncode:
        sys.exit(built.stdout)
    tests = [test for test in copy.tests()
             if test.label != "usb" or any(name.startswith(USB) for name in names)]
    breaks: Iterable[Break] = draw(copy, names, options.seed)
    if options.only:
        breaks = [one for one in breaks if one.number in options.only]
    if not Search(copy, tests, time_unbroken(tests)).run(breaks, options.count):
        parser.error("no break compiled")


if __name__ == "__main__":
    main()
