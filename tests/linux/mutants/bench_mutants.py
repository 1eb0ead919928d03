"""Plants one-line bugs in Linux's drivers, and counts those that the built-in scenarios catch.

docs/performance.md has the method.
"""

import argparse
import json
import random
import re
import resource
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import schemata
from schemata import Mutant, mutate
from trial import OUTCOMES, Driver, Result

# The functions of each file that train, serve IRQ_HPD, or carry AUX and I2C. Those that read the
# capabilities for training count; video, DSC, PSR and backlights do not.
SITES = {
    "drm_dp_helper.c": r"link_status|lane_status|_ok$|adjust|128b132b|delay|bw_code|lttpr_(?!desc)"
                       r"|dpcd_(access|probe|read|write|caps)|i2c|_duration|sink_count",
    "intel_dp_link_training.c": r"^(?!i915_dp_|.*debugfs|parse_)",
    "link_dp_training.c": r"",
    "link_dp_training_8b_10b.c": r"",
    "link_dp_training_128b_132b.c": r"",
    "link_dp_irq_handler.c": r"^(?!.*(psr|replay))",
    "link_dp_phy.c": r"",
    "link_dpcd.c": r"",
    "link_dp_capability.c": r"lttpr|fallback|^reached_|^reduce_|verify_link|max_link_cap|wake_up",
    "dp.c": r"",
}
LEGAL = Path(__file__).with_name("legal.txt")


def candidates(builder: schemata.Builder) -> Iterator[Mutant]:
    for file, functions in SITES.items():
        for change in mutate.mutations(builder.source(file)):
            if change.function and re.search(functions, change.function):
                yield Mutant(file, change)


def legal_choices() -> dict[str, str]:
    """The reason for each mutant that legal.txt names."""
    reasons, reason = {}, ""
    for line in LEGAL.read_text().splitlines():
        if line.startswith("\t"):
            reasons |= dict.fromkeys(line.split(), reason)
        elif not line.startswith("#"):
            reason = line
    return reasons


def measure(builder: schemata.Builder, mutants: list[Mutant], dpsink: Path,
            jobs: int) -> Iterator[tuple[Mutant, Result]]:
    numbered = dict(enumerate(mutants, 1))

    def compile_file(file: str) -> set[int]:
        return builder.compile(file, {number: mutant.change for number, mutant in numbered.items()
                                      if mutant.file == file})

    def judge(number: int) -> Result:
        if number not in compiled:
            return Result("does not compile")
        results = []
        for name in builder.drivers_of(numbered[number].file):
            results.append(drivers[name].judge(number, numbered[number].change.function))
            if results[-1].outcome == "caught":
                break
        return min(results, key=lambda result: OUTCOMES.index(result.outcome))

    with ThreadPoolExecutor(jobs) as pool:
        compiled = set().union(*pool.map(compile_file, SITES))
        drivers = {name: Driver(dpsink, builder.link(name, list(SITES)), pool)
                   for name in schemata.DRIVERS}
        yield from zip(mutants, pool.map(judge, numbered))


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.1%})" if whole else "none of 0"


def report(results: dict[Mutant, Result], builder: schemata.Builder) -> None:
    legal = legal_choices()
    groups: dict[str, Counter[str]] = {"all": Counter()}
    for mutant, result in results.items():
        group = "helpers" if mutant.file == schemata.HELPERS else builder.drivers_of(mutant.file)[0]
        for counts in groups["all"], groups.setdefault(group, Counter()):
            counts[result.outcome] += 1
            counts["legal"] += mutant.name in legal and result.outcome in OUTCOMES[1:4]
        if result.outcome == "caught" and mutant.name in legal:
            print(f"blamed, though listed as legal: {mutant.name}, by {result.evidence}")
    print(f"{len(results)} mutants:", ", ".join(
        f"{groups['all'][outcome]} {outcome}" for outcome in (*OUTCOMES, "does not compile")))
    for group, counts in sorted(groups.items()):
        observable = sum(counts[outcome] for outcome in OUTCOMES[:4])
        print(f"{group}: caught {share(counts['caught'], observable)}; without legal survivors, "
              f"{share(counts['caught'], observable - counts['legal'])}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench mutants", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="chooses the mutants (default 1)")
    parser.add_argument("--count", type=int, default=1000, help="how many to draw (default 1000)")
    parser.add_argument("--save", type=Path, metavar="FILE", help="write each outcome as JSON")
    parser.add_argument("--resume", type=Path, metavar="FILE",
                        help="take the outcomes in a saved file, but run its survivors again")
    parser.add_argument("--dpsink", type=Path, default=Path("build-release/dpsink"),
                        help="the program whose scenarios are measured")
    parser.add_argument("--linux", type=Path, default=Path("build-release/linux"),
                        help="the folder in which the drivers were built")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryDirectory() as scratch:
        builder = schemata.Builder(options.linux.resolve(), Path(scratch))
        everything = list(candidates(builder))
        if not 0 < options.count <= len(everything):
            parser.error(f"--count takes 1 to {len(everything)}")
        print(f"seed {options.seed} draws {options.count} of {len(everything)} mutants", flush=True)
        random.Random(options.seed).shuffle(everything)
        mutants, legal = everything[:options.count], legal_choices()
        saved = json.loads(options.resume.read_text()) if options.resume else {}
        results = {mutant: Result(*saved[mutant.name]) for mutant in mutants if mutant.name in saved
                   and (saved[mutant.name][0] not in OUTCOMES[1:4] or mutant.name in legal)}
        for mutant, result in measure(builder, [each for each in mutants if each not in results],
                                      options.dpsink.resolve(), options.jobs):
            results[mutant] = result
            if options.save:
                options.save.write_text(json.dumps({each.name: results[each] for each in results}))
            if result.outcome in OUTCOMES[1:4] and mutant.name not in legal:
                change = mutant.change
                print(f"{result.outcome} {mutant.name} {mutant.file}:{change.line}\n"
                      f"  - {change.before.strip()}\n  + {change.after.strip()}\n"
                      f"  {result.evidence}", flush=True)
        report(results, builder)


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError) as error:
        print(f"scripts/bench mutants: {error}", file=sys.stderr)
        sys.exit(2)
