"""The errors that formatkit raises, and the wording they share."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


class FormatError(ValueError):
    """A file does not fit its format, or data cannot be written in it."""

    def __init__(
        self,
        problem: str,
        *,
        file: str | None = None,
        field: str | None = None,
        offset: int | None = None,
        advice: str = "",
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.file = file
        self.field = field
        self.offset = offset
        self.advice = advice
        # How well the file fitted up to here; detection reports the failure that got furthest.
        self.progress: tuple[int, ...] = ()

    def __str__(self) -> str:
        place = [self.field] if self.field else []
        if self.offset is not None:
            place.append(f"at byte {self.offset}")
        text = ": ".join(filter(None, (self.file, " ".join(place), self.problem)))
        return printable(f"{text}. {self.advice}" if self.advice else text)


class MissingFieldError(FormatError, KeyError, AttributeError):
    """The file has no such field. The extra bases keep `hasattr` and `except KeyError` working."""


class SchemaError(ValueError):
    """A schema has mistakes. The message shows each with its file, line, column and source."""

    def __init__(self, message: str, file: str = "", line: int = 1, column: int = 1) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column


class FormatWarning(UserWarning):
    """A file reads, but something in it deserves a look."""


def warn(message: str) -> None:
    """Issue a FormatWarning that points at the first caller outside formatkit."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        level, frame = level + 1, frame.f_back
    warnings.warn(printable(message), FormatWarning, stacklevel=level + 1)


def _as_keyword(name: str, value: object) -> str:
    return f"{name}=" if value is ... else f"{name}={value!r}"


_spelling: Callable[[str, object], str] = _as_keyword


def option(name: str, value: object = ...) -> str:
    """An option as the caller would give it: `salvage=True` in Python, `--salvage` on the command line."""
    return _spelling(name, value)


@contextmanager
def options_spelled(by: Callable[[str, object], str]) -> Iterator[None]:
    """A global and no context variable, since threads raise errors too."""
    global _spelling
    before, _spelling = _spelling, by
    try:
        yield
    finally:
        _spelling = before


def printable(text: str) -> str:
    """Escape control characters, so that text from a file cannot drive a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or nothing if none is close."""
    import difflib

    by_folded = {option.lower(): option for option in known}
    close = difflib.get_close_matches(name.lower(), by_folded, n=1)
    return f"Did you mean '{by_folded[close[0]]}'?" if close else ""
