"""Makes the reference pages from the code's tables. scripts/docs runs it with a build folder.

In a page, what stands between `<!-- generated: NAME -->` and `<!-- end -->` is replaced, and the
rest is kept. The man page is docs/commands.md in roff.
"""

import itertools
import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"
REGION = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.S)
MAN_HEAD = """\
.\\" scripts/docs makes this file from commands.md.
.TH DPSINK 1 "" dpsink "User Commands"
.SH NAME
dpsink \\- DisplayPort sink emulator
.SH DESCRIPTION
"""


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])


def settings(rows: list[list[str]]) -> Iterable[str]:
    for section, group in itertools.groupby(rows, lambda row: row[0].partition(".")[0]):
        yield f"### {section}"
        yield table(["Key", "Default", "Takes", "Meaning"],
                    ([code(key), code(default), *rest] for key, default, *rest in group))


def checks(rows: list[list[str]]) -> Iterable[str]:
    for family, group in itertools.groupby(rows, lambda row: row[0]):
        yield f"### {family}"
        yield table(["Id", "Severity", "What the source did", "How to mend it"],
                    ([code(name), *rest] for _, name, *rest in group))


def entries(listing: str) -> list[tuple[str, str]]:
    """The two columns of a list in --help. A term keeps its indent, less the first two blanks."""
    unwrapped = re.sub(r"\n {8,}", " ", listing)
    # A long term leaves one blank before its text, so a term ends with its last word in capitals.
    found = re.findall(r"^  ( *\S+(?: [^ a-z]+)*) +(\S.*)$", unwrapped, re.M)
    if len(found) != len(unwrapped.splitlines()):
        raise ValueError(f"this list in --help does not have two columns:\n{listing}")
    return found


def split_help(text: str) -> tuple[list[str], dict[str, str]]:
    """The paragraphs of a --help, and its lists by their headings."""
    blocks = text.rstrip().split("\n\n")
    lists = [re.fullmatch(r"(\w[\w ]*):\n(  .*)", block, re.S) for block in blocks]
    return ([block for block, found in zip(blocks, lists) if not found],
            {found[1]: found[2] for found in lists if found})


def command(dpsink: Path, name: str) -> Iterable[str]:
    (usage, summary, *details), lists = split_help(output(dpsink, name, "--help"))
    examples = re.sub(r"(?m)^  ", "", lists.pop("Examples"))
    yield f"### dpsink {name}"
    yield f"{summary}."
    yield f"```text\n{usage.removeprefix('Usage: ')}\n```"
    yield from details
    lists.pop("Commands", None)  # Those of ctl have a section of their own
    for heading, listing in lists.items():
        rows = [(code(term), text) for term, text in entries(listing) if term != "--help"]
        if rows:
            yield table([heading.removesuffix("s"), "Meaning"], rows)
    yield f"```sh\n{examples}\n```"


def commands(dpsink: Path) -> Iterable[str]:
    for name, _ in entries(split_help(output(dpsink, "--help"))[1]["Commands"]):
        yield from command(dpsink, name)


def control(dpsink: Path) -> Iterable[str]:
    listing = split_help(output(dpsink, "ctl", "--help"))[1]["Commands"]
    yield table(["Command", "Parameter", "Meaning"],
                (["", code(term.strip()), text] if term[0] == " " else [code(term), "", text]
                 for term, text in entries(listing)))


def roff_text(text: str) -> str:
    text = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text).replace("\\|", "|").replace("\\", "\\e")
    text = re.sub(r"`(.*?)`", lambda found: "\\fB" + found[1].replace("-", "\\-") + "\\fP", text)
    return re.sub(r"(?m)^(?=[.'])", r"\\&", text)


def roff_block(block: str) -> Iterable[str]:
    lines = block.splitlines()
    if block.startswith("#"):
        level, title = block.split(" ", 1)
        yield f".SH {title.upper()}" if level == "##" else f".SS {title}"
    elif block.startswith("```"):
        yield from [".PP", ".RS", ".EX", roff_text("\n".join(lines[1:-1])).replace("-", "\\-"),
                    ".EE", ".RE"]
    elif block.startswith("|"):
        for line in lines[2:]:
            *terms, text = (roff_text(cell.strip()) for cell in re.split(r"(?<!\\)\|", line)[1:-1])
            yield from [".TP", "\\ \\ ".join(terms).removesuffix("\\ \\ "), text]
    else:
        yield from [".PP", roff_text(block)]


def man_page(markdown: str) -> str:
    blocks = re.split(r"\n\n+", re.sub(r"<!--.*?-->", "", markdown).strip())[1:]
    return MAN_HEAD + "".join(f"{line}\n" for block in blocks for line in roff_block(block))


def pages(build: Path) -> dict[Path, str]:
    """What each generated file should hold."""
    rows = [line.split("\t") for line in output(build / "tests/docs/docs_tables").splitlines()]
    regions = {
        "settings": settings([row[1:] for row in rows if row[0] == "setting"]),
        "checks": checks([row[1:] for row in rows if row[0] == "check"]),
        "commands": commands(build / "dpsink"),
        "control": control(build / "dpsink"),
    }

    def fill(found: re.Match[str]) -> str:
        return "\n".join([found[1], "\n\n".join(regions.pop(found[2])), "", found[3]])

    made = {path: REGION.sub(fill, path.read_text(encoding="utf-8"))
            for path in (DOCS / f"{name}.md" for name in ("settings", "checks", "commands"))}
    if regions:
        raise ValueError(f"no page has a place for: {', '.join(regions)}")
    return made | {DOCS / "dpsink.1": man_page(made[DOCS / "commands.md"])}


if __name__ == "__main__":
    for page, contents in pages(Path(sys.argv[1]).resolve()).items():
        page.write_text(contents, encoding="utf-8")
