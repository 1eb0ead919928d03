"""Builds Linux's drivers with many mutants in each program, of which $MUTANT chooses one.

A mutated function gets one copy of its body for each mutant, so a file is compiled once, however
many it has. The copies are made in a scratch folder, and Linux's own files are only read.
"""

import hashlib
import json
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

sys.path.append(str(Path(__file__).resolve().parents[2] / "breaks"))
import mutate  # noqa: E402

DRIVERS = ("i915", "amdgpu", "tegra")
HELPERS = "drm_dp_helper.c"
WRAPPED = ("aux", "sleep", "wait_hpd", "report_tx", "report_video", "pins", "time_us")


class Mutant(NamedTuple):
    file: str
    change: mutate.Mutation

    @property
    def name(self) -> str:
        """Holds for as long as the file does, whatever the seed."""
        digest = hashlib.sha256(f"{self.change.line} {self.change.after}".encode()).hexdigest()
        return f"{self.change.function}/{digest[:5]}"


def output(command: Sequence[str | Path], folder: Path | None = None) -> str:
    result = subprocess.run(command, cwd=folder, text=True, capture_output=True)
    if result.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{result.stderr[-4000:]}")
    return result.stdout


def merged(source: str, changes: dict[int, mutate.Mutation]) -> str:
    """The source with each change under its number. The compiler blames "mutant-N" for errors."""
    lines = source.split("\n")
    names = mutate.function_of_each_line(mutate.blank_text(source))
    bodies: dict[tuple[int, int], list[int]] = {}
    for number, change in changes.items():
        first = last = change.line - 1
        while names[first - 1] == change.function:
            first -= 1
        while names[last + 1] == change.function:
            last += 1
        bodies.setdefault((first, last), []).append(number)

    for (first, last), numbers in sorted(bodies.items(), reverse=True):
        head, _, rest = lines[first].rpartition("{")
        body = [rest, *lines[first + 1:last + 1]]
        labels = re.findall(r"(?m)^ ?(?!default)(\w+):", "\n".join(body))
        opening = "{" + "".join(f" __label__ {label};" for label in labels)
        text = [head + "{ extern int mutant; extern void mutant_runs(void);"]
        for number in numbers:
            copy = body.copy()
            copy[changes[number].line - 1 - first] = changes[number].after
            text += [f'#line 1 "mutant-{number}"',
                     f"if (mutant == {number} && (mutant_runs(), 1)) {opening}", *copy, "else"]
        lines[first:last + 1] = [*text, f'#line {first} "unmutated"', opening, *body, "}"]
    return "\n".join(lines)


class Builder:
    """Takes its commands from `linux`, a folder that fixtures/sources/linux/build has built."""

    def __init__(self, linux: Path, scratch: Path) -> None:
        self.linux, self.scratch = linux, scratch
        # Other drivers have files of the same names.
        others = re.compile(rf"CMakeFiles/(?!{'|'.join(DRIVERS)})\w+_objects\.")
        entries = json.loads((linux / "compile_commands.json").read_text())
        self.commands = [entry for entry in entries if not others.search(entry["command"])]

    def entry(self, file: str) -> dict[str, str]:
        return next(entry for entry in self.commands if entry["file"].endswith(f"/{file}"))

    def source(self, file: str) -> str:
        return Path(self.entry(file)["file"]).read_text()

    def compiler(self, file: str) -> list[str]:
        words = shlex.split(self.entry(file)["command"])
        return words[:words.index("-o")]

    def drivers_of(self, file: str) -> list[str]:
        return [name for name in DRIVERS if file == HELPERS or f"/{name}_objects." in
                self.entry(file)["command"]]

    def compile(self, file: str, changes: dict[int, mutate.Mutation]) -> set[int]:
        """Returns the numbers of the changes that compile, and leaves out the others."""
        copy = self.scratch / file
        # Variables get a pattern, so that a mutant which drops a store still repeats. A
        # mutant with the wrong types would not get past a kernel's build.
        command = [*self.compiler(file), "-O0", "-g0", "-ftrivial-auto-var-init=pattern",
                   "-Werror=incompatible-pointer-types", "-Werror=int-conversion",
                   "-ferror-limit=0", f"-I{Path(self.entry(file)['file']).parent}",
                   "-c", str(copy), "-o", str(copy.with_suffix(".o"))]
        while True:
            copy.write_text(merged(self.source(file), changes))
            result = subprocess.run(command, cwd=self.linux, text=True, capture_output=True)
            if result.returncode == 0:
                return set(changes)
            broken = set(map(int, re.findall(r"(?m)^mutant-(\d+):\d+:\d+: error", result.stderr)))
            if not broken:
                raise RuntimeError(f"{file} does not compile:\n{result.stderr[-4000:]}")
            changes = {number: changes[number] for number in changes.keys() - broken}

    def link(self, driver: str, files: Sequence[str]) -> Path:
        """The copies' objects come first, so the linker never takes the originals."""
        commands = output(["ninja", "-t", "commands", "-s", f"linux-{driver}"], self.linux)
        words = shlex.split(commands.split("&&")[1])
        libraries = words[words.index("-o") + 2:]
        objects = [(self.scratch / file).with_suffix(".o") for file in files
                   if driver in self.drivers_of(file)]
        program = self.scratch / driver
        output([*self.compiler("main.c"), Path(__file__).with_name("tape.c"),
                *objects, *libraries, "-Wl,--gc-sections", "-o", program,
                *(f"-Wl,--wrap=dpsink_client_{name}" for name in WRAPPED)], self.linux)
        return program
