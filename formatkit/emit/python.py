"""Prints Python source. Text from a schema passes through `literal` or `docstring`, and so stays text."""

from __future__ import annotations

import ast
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from formatkit.errors import printable

WIDTH = 110
INDENT = "    "
_TOKENS = re.compile(r'"(?:\\.|[^"\\])*"|[][(){}]|( (?:[-+*|&]|==|and|or|if|else) )')


class Call(NamedTuple):
    """Arguments in brackets, which `lines` wraps if they do not fit on one line."""

    head: str
    args: Sequence[Code]
    tail: str = ")"

    def __str__(self) -> str:
        return f"{self.head}{', '.join(map(str, self.args))}{self.tail}"


Code: TypeAlias = str | Call


def call(function: str, *args: Code, **keywords: Code | None) -> Call:
    """Keywords that are None are left out."""
    named = (prefixed(f"{name}=", value) for name, value in keywords.items() if value is not None)
    return Call(f"{function}(", [*args, *named])


def prefixed(prefix: str, code: Code, suffix: str = "") -> Code:
    if isinstance(code, Call):
        return Call(prefix + code.head, code.args, code.tail + suffix)
    return prefix + code + suffix


def tuple_of(items: Iterable[Code]) -> Code:
    found = list(items)
    return prefixed("(", found[0], ",)") if len(found) == 1 else Call("(", found)


def list_of(items: Sequence[Code]) -> Code | None:
    """Nothing for no items, so that the argument is left out."""
    return Call("[", items, "]") if items else None


def dict_of(pairs: Iterable[tuple[object, Code]]) -> Call:
    return Call("{", [prefixed(f"{literal(key)}: ", value) for key, value in pairs], "}")


def literal(value: object) -> Code:
    if isinstance(value, tuple):
        return tuple_of(map(literal, value))
    if isinstance(value, str):
        return '"' + printable(value.replace("\\", "\\\\")).replace('"', '\\"') + '"'
    if isinstance(value, bytes):
        return 'b"' + "".join(f"\\x{byte:02x}" for byte in value) + '"'
    return repr(value)


def unless_empty(value: object) -> Code | None:
    return literal(value) if value else None


def long_text(text: str) -> Code:
    """A string that may run over several lines."""
    pieces = textwrap.wrap(text, 80, drop_whitespace=False, replace_whitespace=False, expand_tabs=False)
    return literal(text) if len(pieces) < 2 else "\n".join(str(literal(piece)) for piece in pieces)


def lines(code: Code, depth: int = 0) -> list[str]:
    """The code, wrapped to fit once it is indented `depth` times."""
    room, flat = WIDTH - len(INDENT) * depth, str(code)
    if isinstance(code, str) or (len(flat) <= room and "\n" not in flat) or not code.args:
        return flat.split("\n")
    inner = (line for arg in code.args for line in lines(prefixed("", arg, ","), depth + 1))
    return [
        code.head,
        *indented(part for line in inner for part in _broken(line, room - len(INDENT))),
        code.tail,
    ]


def _broken(line: str, room: int) -> list[str]:
    """A line that stands within brackets, broken before its outermost operators until it fits."""
    margin, depth, places = len(line) - len(line.lstrip()), 0, []
    for token in _TOKENS.finditer(line, margin) if len(line) > room else ():
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[1] and token.start() < room:
            places.append((-depth, token.start()))
    if not places:
        return [line]
    at = max(places)[1]
    return [line[:at], *_broken(" " * margin + line[at + 1 :], room)]


def indented(source: Iterable[str], depth: int = 1) -> list[str]:
    return [INDENT * depth + line if line else line for line in source]


def docstring(text: str, depth: int = 0) -> list[str]:
    room = WIDTH - len(INDENT) * depth - 6
    wrapped: list[str] = []
    for line in text.strip().split("\n"):
        safe = printable(line.rstrip().expandtabs(4).replace("\\", "\\\\")).replace('"""', '\\"\\"\\"')
        margin = " " * (len(safe) - len(safe.lstrip()))
        wrapped += textwrap.wrap(safe, room, subsequent_indent=margin, break_long_words=False) or [""]
    if len(wrapped) == 1 and not wrapped[0].endswith('"'):
        return [f'"""{wrapped[0]}"""'] if wrapped[0] else []
    return [f'"""{wrapped[0]}', *wrapped[1:], '"""']


def sorted_names(names: Iterable[str]) -> list[str]:
    """In the order that import sorters use: constants, classes, then the rest."""

    def key(name: str) -> tuple[int, str]:
        return (0 if name.isupper() and len(name) > 1 else 1 if name[0].isupper() else 2), name.lower()

    return sorted(set(names), key=key)


def imports(body: str, sections: Sequence[Sequence[tuple[str, Iterable[str]]]]) -> str:
    """The imports that the body uses. Each is a module and its names, or a whole statement and its name."""
    used = {node.id for node in ast.walk(ast.parse(body)) if isinstance(node, ast.Name)}
    printed = []
    for section in sections:
        statements: list[str] = []
        for module, names in section:
            wanted = sorted_names(used.intersection(names))
            if wanted and " " in module:
                statements.append(module)
            elif wanted:
                flat = f"from {module} import {', '.join(wanted)}"
                statements += [flat] if len(flat) <= WIDTH else lines(Call(f"from {module} import (", wanted))
        printed += ["\n".join(statements)] if statements else []
    return "\n\n".join(printed)
