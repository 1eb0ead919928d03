"""Runs the built-in scenarios on a driver's mutants, and finds which of them a sink can observe."""

import os
import random
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import schemata

FUZZ_INPUTS = 300
FUZZ_INPUT_MAX = 128
REPLAY_BATCH, RUN_BATCH = 24, 4
START_COST_BYTES = 30000  # Starting a scenario takes as long as running this much of a tape
FAILING = ("failed", "findings", "exited", "crashed", "hung", "stalled", "runaway")

# From the best to the worst, for a mutant that several drivers hold.
OUTCOMES = ("caught", "skipped", "moved", "survived", "unobservable", "never ran")


class Result(NamedTuple):
    outcome: str
    evidence: str = ""


class Run(NamedTuple):
    verdict: str
    figures: str  # What a baseline notes


class Driver:
    def __init__(self, dpsink: Path, program: Path, pool: Executor,
                 fuzz_inputs: int = FUZZ_INPUTS) -> None:
        """Records the unmutated driver's verdicts and sessions."""
        self.dpsink, self.program = dpsink, program
        self.catches: Counter[tuple[str, str]] = Counter()
        self.has_baselines = "--save-baseline" in schemata.output([dpsink, "test", "--help"])
        self.folder = Path(tempfile.mkdtemp(dir=program.parent))
        listed = schemata.output([dpsink, "test", "--list", "suite", "quirks"])
        names = re.findall(r"(?m)^(?:suite|quirks)/\S+", listed)
        self.tapes = {name: self.folder / name.replace("/", "-") for name in names}
        self.unmutated = dict(zip(names, pool.map(
            lambda name: self.test(0, [name], self.tapes[name])[name], names)))

        draw = random.Random(0)
        inputs = [self.folder / str(number) for number in range(fuzz_inputs)]
        for number, path in enumerate(inputs):
            path.write_bytes(draw.randbytes(draw.randint(1, FUZZ_INPUT_MAX)))
            self.tapes[f"fuzz input {number}"] = path.with_suffix(".tape")
        schemata.output([program, "fuzz", *inputs])
        # A scenario may end before the source connects, and a fuzzed sink may crash the driver.
        self.tapes = {name: path for name, path in self.tapes.items()
                      if path.exists() and path.stat().st_size}
        for name, how in self.departures(0, list(self.tapes))[0].items():
            if name in self.unmutated:
                raise RuntimeError(f"{program.name} does not repeat itself in {name}: {how}")
            del self.tapes[name]

    def test(self, number: int, names: Sequence[str], *tape: Path,
             timeout: str = "10s") -> dict[str, Run]:
        with tempfile.TemporaryDirectory(dir=self.folder) as out:
            baseline = Path(out, "baseline")
            result = subprocess.run(
                [self.dpsink, "test", "--jobs", "1", "--timeout", timeout, "--out", out, *names,
                 *(["--save-baseline", baseline] if self.has_baselines else []),
                 "--", self.program, "follow", *tape],
                env=os.environ | {"MUTANT": str(number)}, capture_output=True, text=True,
                errors="replace")
            noted = baseline.read_text().splitlines() if baseline.exists() else []
        runs = {name: Run(verdict, "".join(line for line in noted if name in line.split()))
                for verdict, name in re.findall(r"(?m)^\[ *\d+/\d+\] (\w+) +([\w/-]+)",
                                                result.stdout)}
        if runs.keys() != set(names):
            raise RuntimeError(f"dpsink test gave no verdict:\n{result.stdout}{result.stderr}")
        return runs

    def departures(self, number: int, names: Sequence[str]) -> tuple[dict[str, str], bool]:
        """How the mutant first differs in each of those sessions, and whether its function ran."""
        *lines, ran = subprocess.run(
            [self.program, "compare", *(self.tapes[name].name for name in names)], cwd=self.folder,
            env=os.environ | {"MUTANT": str(number)}, capture_output=True, text=True,
            check=True).stdout.splitlines()
        pairs = (line.split(" ", 1) for line in lines)
        return {names[int(index)]: how for index, how in pairs}, ran == "ran"

    def judge(self, number: int, function: str = "") -> Result:
        """Stops at the first failure, so cheap scenarios that caught the like before go first."""
        passed = [name for name, run in self.unmutated.items()
                  if run.verdict == "passed" and name in self.tapes]
        passed.sort(key=lambda name: (self.tapes[name].stat().st_size + START_COST_BYTES) /
                    (1 + self.catches[name, ""] + 20 * self.catches[name, function]))
        outcome, ran = "survived", False
        differing: dict[str, str] = {}
        for start in range(0, len(passed), REPLAY_BATCH):
            found, ran_here = self.departures(number, passed[start:start + REPLAY_BATCH])
            differing, ran = differing | found, ran or ran_here
            for name, run in self.runs(number, found):
                if run.verdict in FAILING:
                    self.catches.update({(name, ""), (name, function)})
                    return Result("caught", f"{self.program.name} {name}")
                if run.verdict == "skipped":
                    outcome = "skipped"
                elif run != self.unmutated[name] and outcome == "survived":
                    outcome = "moved"
        if not differing:
            differing, ran_here = self.departures(
                number, [name for name in self.tapes if name not in passed])
            ran = ran or ran_here
        if not differing:
            return Result("unobservable" if ran else "never ran")
        name, how = next(iter(differing.items()))
        return Result(outcome, f"{self.program.name} {name} (of {len(differing)}): {how}")

    def runs(self, number: int, departures: dict[str, str]) -> Iterator[tuple[str, Run]]:
        names = list(departures)
        for start in range(0, len(names), RUN_BATCH):
            # One that spins even in a replay need not spend a whole time-out in each scenario.
            if departures[names[start]] == "a crash or a hang":
                yield from self.test(number, [names[start]], timeout="2s").items()
            yield from self.test(number, names[start:start + RUN_BATCH]).items()
