"""One-line changes to C source, of the kinds that people make by mistake.

It reads text, not a syntax tree, so it needs no headers or flags and works on any C file. Not every
change compiles, and some change no behaviour: the caller finds out by building and testing.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple


class Mutation(NamedTuple):
    operator: str
    function: str  # Empty outside functions, as in a table
    line: int  # From 1
    before: str
    after: str

    def apply(self, source: str) -> str:
        lines = source.split("\n")
        if lines[self.line - 1:self.line] != [self.before]:
            raise ValueError(f"line {self.line} is not {self.before.strip()!r}")
        lines[self.line - 1] = self.after
        return "\n".join(lines)


# An operator gets a line as code (see blank_text) and as written. It yields (start, end, new text).
Edits = Iterator[tuple[int, int, str]]
Operator = Callable[[str, str], Edits]

NOT_CODE = re.compile(r"""/\*.*?\*/ | //[^\n]* | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'
                          | ^[ \t]*\#(?![ \t]*define[ \t]+\w+[ \t][^\n\\]*$)(?:\\\n|[^\n])*""",
                      re.DOTALL | re.MULTILINE | re.VERBOSE)
NUMBER = re.compile(r"(?<![\w.])(0[xX][0-9a-fA-F]+|[1-9]\d*|0)(?=[uUlL]*(?![\w.]))")
FUNCTION_HEAD = re.compile(r"(\w+)\s*\((?:[^()]|\([^()]*\))*\)\s*(?:__\w+\(.*\)\s*)*$")
VALUE = r"(?:[^,{}()]|\([^()]*\))+?"


def blank_text(source: str) -> str:
    """Keeps every offset, but hides comments, literals and all directives but plain #defines."""
    def blank(match: re.Match[str]) -> str:
        return re.sub(r"[^\n]", "$" if match[0][0] in "\"'" else " ", match[0])

    return NOT_CODE.sub(blank, source)


def function_of_each_line(code: str) -> list[str]:
    names = [""] * (code.count("\n") + 1)
    depth = head_start = body_start = 0
    for mark in re.finditer(r"[{};]", code):
        if mark[0] == "{":
            body_start = body_start if depth else mark.start()
            depth += 1
            continue
        if mark[0] == "}" and depth:
            depth -= 1
            head = re.sub(r"(?m)^\s*#.*", "", code[head_start:body_start]) if not depth else ""
            if "=" not in head and (name := FUNCTION_HEAD.search(head)):
                for line in range(code.count("\n", 0, body_start),
                                  code.count("\n", 0, mark.start()) + 1):
                    names[line] = name[1]
        if not depth:
            head_start = mark.end()
    return names


def replacing(changes: dict[str, str]) -> Operator:
    """Changes binary operators, which the spaces around them tell from unary ones."""
    pattern = re.compile(rf"(?<=\S )({'|'.join(map(re.escape, changes))})(?= |$)")

    def operator(code: str, _text: str) -> Edits:
        for match in pattern.finditer(code):
            yield *match.span(), changes[match[0]]

    return operator


def condition(code: str, text: str) -> Edits:
    yield from replacing({"==": "!=", "!=": "==", "&&": "||", "||": "&&"})(code, text)
    for match in re.finditer(r"!(?=[\w(])", code):
        yield *match.span(), ""


def mask(code: str, text: str) -> Edits:
    yield from replacing({"&": "|", "|": "&", "|=": "=", "&=": "|=", "<<": ">>", ">>": "<<"})(
        code, text)
    for match in re.finditer("~", code):
        yield *match.span(), ""


def constant(code: str, _text: str) -> Edits:
    # A larger array changes nothing.
    if re.match(r"\s*(?!return\b)\w[\w ]* \**\w+\[\w+\]( = .*)?;", code):
        return
    for match in NUMBER.finditer(code):
        value = int(match[0], 0)
        is_hex = match[0][1:2] in ("x", "X")
        yield *match.span(), f"{value ^ 1:#0{len(match[0])}x}" if is_hex else str(value + 1)
    for match in re.finditer(r"\b(true|false)\b", code):
        yield *match.span(), "true" if match[0] == "false" else "false"


def swap(code: str, text: str) -> Edits:
    """Exchanges two neighbours in a row of a table, or in a call's arguments."""
    value = rf"(?:\.\w+ = )?({VALUE})"
    for match in re.finditer(rf"(?:^\s*(?=\S)|[{{(,] ?)(?! )(?={value}, {value} ?[,}})])", code):
        first, second = text[slice(*match.span(1))], text[slice(*match.span(2))]
        declares = re.match(r"\w+ [\w*]", match[1])
        if not declares and ("$" in match[1]) == ("$" in match[2]):
            yield match.start(1), match.end(2), second + text[match.end(1):match.start(2)] + first


def dropping(statement: str) -> Operator:
    def operator(code: str, _text: str) -> Edits:
        match = re.fullmatch(rf"\s+({statement});\s*", code)
        if match and code.count("(") == code.count(")"):
            yield *match.span(1), "(void)0"

    return operator


OPERATORS: dict[str, Operator] = {
    "condition": condition,
    "bound": replacing({"<": "<=", "<=": "<", ">": ">=", ">=": ">"}),
    "arithmetic": replacing({"+": "-", "-": "+", "+=": "-=", "-=": "+=", "/": "*", "%": "/"}),
    "mask": mask,
    "constant": constant,
    "swap": swap,
    "call": dropping(r"\w+\(.*\)"),
    "store": dropping(r"\w+(?:->|\.)\S+ [-+|&]?= .*"),
}


def mutations(source: str, functions: Collection[str] | None = None) -> list[Mutation]:
    """Every change to the source in the order of its lines, or those within the named functions."""
    code = blank_text(source)
    names = function_of_each_line(code)
    if missing := set(functions or ()) - set(names):
        raise ValueError(f"no function is named {', '.join(sorted(missing))}")
    found = []
    for index, (line, text) in enumerate(zip(code.split("\n"), source.split("\n"))):
        if functions is not None and names[index] not in functions:
            continue
        for name, operator in OPERATORS.items():
            changed = (text[:start] + new + text[end:] for start, end, new in operator(line, text))
            found += [Mutation(name, names[index], index + 1, text, after)
                      for after in dict.fromkeys(changed) if after != text]
    return found
