"""Plants one-line breaks in a copy of the tree, one at a time, and lists those that no test sees.

It runs the unit and e2e tests, and the usb tests for a break in transports/usb. The same seed gives
the same breaks in the same tree. A break that draws a compiler's warning is not counted.
"""

import argparse
import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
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
                        "-DDPSINK_WERROR=ON", *["-DDPSINK_SANITIZE=ON"] * sanitize],
                       check=True, stdout=subprocess.DEVNULL)

    def build(self, *targets: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(["ninja", "-C", self.build_folder, f"-j{self.jobs}", *targets],
                              capture_output=True, text=True)

    def objects(self) -> dict[str, str]:
        """Maps each source file of the product to its build target."""
        found = {}
        for entry in json.loads((self.build_folder / "compile_commands.json").read_text()):
            name = os.path.relpath(entry["file"], self.source)
            if name.startswith(PRODUCT) and not name.startswith(OUT_OF_REACH):
                found[name] = entry["file"] + "^"
        return found

    def tests(self) -> Iterator[Test]:
        listing = subprocess.check_output(
            # tests/build examines packaging, in builds of its own.
            ["ctest", "--show-only=json-v1", "-L", "^(unit|e2e|usb)$", "-E", "^test_build_"],
            cwd=self.build_folder)
        for test in json.loads(listing)["tests"]:
            has = {entry["name"]: entry["value"] for entry in test["properties"]}
            yield Test(test["name"], has["LABELS"][0], test["command"], has["WORKING_DIRECTORY"],
                       dict(entry.split("=", 1) for entry in has["ENVIRONMENT"]))


def draw(copy: Copy, names: list[str], seed: int) -> Iterator[tuple[str, Mutation]]:
    """Each operator in turn, at a place drawn evenly from all where it applies."""
    places: dict[str, list[tuple[str, Mutation]]] = {operator: [] for operator in OPERATORS}
    for name in sorted(names):
        for mutation in mutations((copy.source / name).read_text()):
            places[mutation.operator].append((name, mutation))
    generator = random.Random(seed)
    for candidates in places.values():
        generator.shuffle(candidates)
    return filter(None, itertools.chain.from_iterable(itertools.zip_longest(*places.values())))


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


def first_failure(copy: Copy, name: str, tests: list[Test],
                  seconds: dict[str, float]) -> str | None:
    """Tries cheap tests first. A test seems cheaper for each word shared with the file's path."""
    words = set(Path(name).with_suffix("").parts)

    def cost(test: Test) -> float:
        shared = len(words & set(test.name.split("_")))
        return (seconds[test.name] + 0.2) / 8 ** shared

    for test in sorted((test for test in tests if test.name in seconds), key=cost):
        if test.label == "usb" and not name.startswith(USB):
            continue
        # Most breaks fall to an early test, so each program is linked only when its turn comes.
        program = Path(test.command[-1])
        is_built = program.is_relative_to(copy.build_folder)
        target = str(program.relative_to(copy.build_folder)) if is_built else "all"
        if copy.build(target).returncode:
            return "the build"
        status = test.run(20 + 5 * seconds[test.name])
        if status != 0:
            return test.name + (", which timed out" if status is None else "")
    return None


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench breaks", description=__doc__)
    parser.add_argument("paths", nargs="*", metavar="PATH", default=PRODUCT,
                        help="files or folders to break, from the project's root (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=50, help="breaks that compile (default: 50)")
    parser.add_argument("--only", type=int, action="append", metavar="NUMBER",
                        help="plant just this break of an earlier run; may be repeated")
    parser.add_argument("--sanitize", action="store_true",
                        help="use ASan and UBSan, which are slower but see a bound that is passed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="of the build")
    parser.add_argument("--folder", type=Path, default=ROOT / "build-breaks", help="for the copy")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")

    copy = Copy(options.folder.resolve(), options.jobs, options.sanitize)
    objects = copy.objects()
    names = set()
    for path in options.paths:
        if not (within := {name for name in objects if Path(name).is_relative_to(path)}):
            parser.error(f"{path} holds no C file of the product that these tests can reach")
        names |= within
    if (built := copy.build()).returncode:
        sys.exit(built.stdout)
    tests = [test for test in copy.tests()
             if test.label != "usb" or any(name.startswith(USB) for name in names)]
    seconds = time_unbroken(tests)

    planted, survivors = 0, []
    for number, (name, mutation) in enumerate(draw(copy, list(names), options.seed), 1):
        if options.only and number not in options.only:
            continue
        path = copy.source / name
        original = path.read_text()
        path.write_text(mutation.apply(original))
        if copy.build(objects[name]).returncode == 0:
            planted += 1
            place = f"{number}: {name}:{mutation.line}: {mutation.operator}"
            if catcher := first_failure(copy, name, tests, seconds):
                print(f"{place}: caught by {catcher}", flush=True)
            else:
                survivors.append(number)
                print(f"{place}: SURVIVED\n    - {mutation.before.strip()}\n"
                      f"    + {mutation.after.strip()}", flush=True)
        path.write_text(original)
        if planted == options.count:
            break
    if not planted:
        parser.error("no break compiled")
    print(f"seed {options.seed}: {planted - len(survivors)} of {planted} breaks were caught; "
          f"survivors: {', '.join(map(str, survivors)) or 'none'}")


if __name__ == "__main__":
    main()
