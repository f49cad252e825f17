"""Mistakes in a schema, collected so that one run reports them all."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from formatkit.errors import SchemaError, did_you_mean, printable
from formatkit.schema.spellings import CURLY_QUOTES, QUOTE_HINT

_MOST_SHOWN = 20
_WIDEST_LINE = 160


class Place(NamedTuple):
    """A stretch of one line. `line` and `column` count from 1."""

    file: str
    line: int
    column: int
    length: int
    text: str

    def shown(self, kind: str, message: str) -> str:
        start = max(0, self.column - _WIDEST_LINE // 2) if len(self.text) > _WIDEST_LINE else 0
        text, column = self.text[start : start + _WIDEST_LINE].replace("\t", " "), self.column - 1 - start
        indent = " " * len(printable(text[:column]))
        carets = "^" * max(1, len(printable(text[column : column + self.length])))
        heading = printable(f"{self.file}:{self.line}:{self.column}: {kind}: {message}")
        return f"{heading}\n    {printable(text)}\n    {indent}{carets}"


class Mistake(Exception):
    """One mistake. `other` is a second place that bears on it, with a remark."""

    def __init__(
        self, place: Place, message: str, hint: str = "", other: tuple[Place, str] | None = None
    ) -> None:
        super().__init__(message)
        self.place, self.message, self.hint, self.other = place, message, hint, other

    def __str__(self) -> str:
        lines = [self.place.shown("error", self.message)]
        if self.hint:
            lines.append(f"    {printable(self.hint)}")
        # YAML takes a curly quote for a letter, so the mistake that it causes may be of any kind.
        code = re.sub(r"\b(doc|title|source|advice|unit):.*|\s#.*", "", self.place.text)
        if self.hint != QUOTE_HINT and any(quote in code for quote in CURLY_QUOTES):
            lines.append(f"    {QUOTE_HINT}")
        if self.other:
            lines.append(self.other[0].shown("note", self.other[1]))
        return "\n".join(lines)


class AlreadyReported(Exception):
    """Something depends on a part of the schema that has a mistake of its own."""


class Diagnostics:
    def __init__(self) -> None:
        self.mistakes: dict[tuple[Place, str], Mistake] = {}
        self.can_go_on = True
        """Whether every mistake so far left a tree that the next pass can work on."""

    def add(self, mistake: Mistake, *, mended: bool = False) -> None:
        self.can_go_on &= mended
        self.mistakes.setdefault((mistake.place, mistake.message), mistake)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Note a mistake and carry on after the `with` block."""
        try:
            yield
        except Mistake as mistake:
            self.add(mistake)
        except AlreadyReported:
            pass

    def raise_if_any(self) -> None:
        found = [self.mistakes[key] for key in sorted(self.mistakes)]
        if found:
            shown = [str(mistake) for mistake in found[:_MOST_SHOWN]]
            if len(found) > _MOST_SHOWN:
                shown.append(f"... and {len(found) - _MOST_SHOWN} more")
            raise SchemaError("\n\n".join(shown), *found[0].place[:3])


def suggest(name: str, known: Iterable[str]) -> str:
    """The closest known name, or else the list of them."""
    names = list(known)
    return did_you_mean(name, names) or (f"Known here: {', '.join(names[:40])}." if names else "")
