"""Reads the small text files that codes write beside their data, however an editor has saved them since."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.datasets.formulas import At, Check, Expression, require
from formatkit.runtime.storage import limits

Word: TypeAlias = int | float | bool | str

_LARGEST = 1 << 28
_REAL = re.compile(
    r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eEdDqQ]([-+]?[0-9]+)|([-+][0-9]{3}))?|[-+]?(?i:nan|inf(?:inity)?)"
)
_WHOLE = re.compile(r"[-+]?[0-9]{1,38}")
_ITEM = re.compile(r"""(?:([0-9]{1,7})\*)?(?:'([^']*)'|"([^"]*)"|([^\s,]+))|(^|,)\s*(?=,)""")
_DECIMAL_COMMA = re.compile(r"(?<!\S)[-+]?[0-9]+,[0-9]+(?:[eEdD][-+]?[0-9]+)?(?!\S)")
_SETTING = re.compile(r"\s*([^=#]*[^=#\s])\s*=(.*)")
_NEEDS = {"int": "a whole number", "float": "a number", "bool": "T or F"}
_DTYPES = {"int": np.int64, "float": np.float64, "bool": np.bool_, "text": np.str_}


class Read(dict[str, Any]):
    """The values in a text file: single ones, arrays, and dictionaries and lists of them."""

    file = ""


class Keys(NamedTuple):
    """`key = value` lines. `kinds` are those of the schema's keys; others are kept as they look."""

    name: str
    kinds: Mapping[str, str]
    may_lack: tuple[str, ...] = ()
    optional: bool = False

    def read(self, file: str) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for number, line in enumerate(_lines_of(file), 1):
            if setting := _SETTING.match(line):
                key, word = re.sub(r"\s+", "_", setting[1]), setting[2].strip()
                kind = self.kinds.get(key) or _kind_of(word)
                value = _converted(word, kind, file, f"line {number}, {key}")
                if key in self.kinds and found.get(key, value) != value:
                    problem = f"it is {value} here, and {found[key]} before"
                    raise FormatError(problem, file=file, field=f"line {number}, {key}")
                found.setdefault(key, value)
        if lacking := [key for key in self.kinds if key not in found and key not in self.may_lack]:
            advice = "The file is cut short, or of another code."
            raise FormatError(f"it has no line like `{lacking[0]} = ...`", file=file, advice=advice)
        return found

    def empty(self) -> None:
        """Nothing stands in for a missing file."""


class Rows(NamedTuple):
    """A table whose lines each match one of `templates`, such as `{number}, {name}`. Its columns are text."""

    name: str
    templates: tuple[str, ...]
    optional: bool = False

    def read(self, file: str) -> dict[str, Any]:
        patterns, rows = list(map(_pattern, self.templates)), []
        for number, line in enumerate(map(str.strip, _lines_of(file)), 1):
            row = next(filter(None, (pattern.fullmatch(line) for pattern in patterns)), None)
            if row and not line.startswith("#"):
                rows.append(row.groupdict())
                _require_order([each.get("number", "") for each in rows[-2:]], file, f"line {number}")
            elif line and not line.startswith("#") and not _SETTING.match(line):
                problem = f"{line[:60]!r} is not like {' or '.join(map(repr, self.templates))}"
                raise FormatError(problem, file=file, field=f"line {number}")
        if not rows:
            raise FormatError(
                "it has no rows", file=file, advice="It is cut short: restore it, or remove it."
            )
        return {name: np.array([row.get(name, "") for row in rows], np.str_) for name in self.empty()}

    def empty(self) -> dict[str, Any]:
        names = (name for template in self.templates for name in re.findall(r"\{(\w+)\}", template))
        return {name: np.array([], np.str_) for name in names}


class Value(NamedTuple):
    kind: str
    shape: Expression | None = None


class Line(NamedTuple):
    """One entry: what a list-directed READ takes, or with `inner` several. `repeat` makes a list of it."""

    name: str
    values: Value | Mapping[str, Value] | None = None
    inner: Sequence[Line] = ()
    repeat: Expression | None = None
    counter: str = ""
    when: Expression | None = None
    checks: Sequence[Check] = ()
    as_columns: bool = False


class Lines(NamedTuple):
    """Fortran's list-directed output. Values may run on, and the rest of a line is passed over."""

    name: str
    entries: Sequence[Line]
    optional: bool = False

    def read(self, file: str) -> dict[str, Any]:
        reader = _Reader(file)
        try:
            return reader.struct(self.entries)
        except ArithmeticError as error:
            raise reader.error("", f"the schema's arithmetic fails on its values: {error}") from None

    def empty(self) -> None:
        """Nothing stands in for a missing file."""


Text: TypeAlias = Keys | Rows | Lines


def read(text: Text, file: str) -> Read:
    found = Read(text.read(file))
    found.file = file
    return found


class _Reader:
    def __init__(self, file: str) -> None:
        self._file, self._lines, self._number = file, _lines_of(file), 0
        self._scopes: list[dict[str, Any]] = []

    def struct(self, entries: Sequence[Line]) -> dict[str, Any]:
        self._scopes.append(found := {})
        for entry in entries:
            if entry.when is None or entry.when(self._at()):
                found[entry.name] = (
                    self._repeated(entry, entry.repeat(self._at())) if entry.repeat else self._one(entry)
                )
                require(self._at(), entry.checks, f"line {self._number}", self._file)
        return self._scopes.pop()

    def error(self, name: str, problem: str) -> FormatError:
        return FormatError(problem, file=self._file, field=f"line {self._number}{name and ', '}{name}")

    def _at(self) -> At:
        return At(
            lambda name: next((scope[name] for scope in reversed(self._scopes) if name in scope), None), {}
        )

    def _repeated(self, entry: Line, count: int) -> object:
        if not 0 <= count <= limits.EMPTY_ITEMS:
            raise self.error(entry.name, f"it cannot come {count} times")
        items: list[Any] = []
        for position in range(count):
            self._scopes.append({entry.counter: position})
            items.append(self._one(entry))
            self._scopes.pop()
        if entry.as_columns and isinstance(entry.values, Mapping):
            return {name: np.array([item[name] for item in items]) for name in entry.values}
        alike = isinstance(entry.values, Value) and len(set(map(np.shape, items))) <= 1
        return np.array(items) if alike else items

    def _one(self, entry: Line) -> object:
        if entry.values is None:
            return self.struct(entry.inner)
        if entry.values == Value("text"):  # Blank lines at the end may have been trimmed.
            return self._next_line(entry.name).strip() if self._number < len(self._lines) else ""
        words = self._words(self._next_line(entry.name), entry.name)
        if isinstance(entry.values, Value):
            return self._value(entry.name, entry.values, words)
        self._scopes.append(found := {})
        for name, value in entry.values.items():
            found[name] = self._value(f"{entry.name}.{name}", value, words)
        return self._scopes.pop()

    def _value(self, name: str, value: Value, words: Iterator[str]) -> object:
        def one() -> Word:
            return _converted(next(words), value.kind, self._file, f"line {self._number}, {name}")

        if value.shape is None:
            return one()
        shape = value.shape(self._at())
        if min(shape) < 0 or (count := np.prod(shape, dtype=object)) > limits.ITEMS_IN_A_LIST:
            raise self.error(name, f"no array can have the shape {shape}")
        return np.array([one() for _ in range(count)], _DTYPES[value.kind]).reshape(shape)

    def _words(self, line: str, name: str) -> Iterator[str]:
        while True:
            for item in _ITEM.finditer(line):
                count, *spellings, gap = item.groups()
                if gap is not None:  # Fortran would keep the variable's old value, which no file holds.
                    raise self.error(name, "a value is missing before a comma")
                if _has_decimal_comma(line, item.start()):
                    raise self.error(name, "a comma in a number is ambiguous: write 1.5, or 1, 5")
                yield from ["".join(filter(None, spellings))] * int(count or 1)
            line = re.sub(r"^\s*,", "", self._next_line(name))

    def _next_line(self, name: str) -> str:
        if self._number == len(self._lines):
            raise self.error(name, "the file ends before this")
        self._number += 1
        return self._lines[self._number - 1]


def decoded(raw: bytes) -> str:
    """UTF-8 or UTF-16, with a mark or without; or else Latin-1."""
    wide = "utf-16-be" if raw[:1] == b"\0" else "utf-16-le" if raw[1:2] == b"\0" else ""
    wide = "utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else wide
    try:
        return raw.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _lines_of(file: str) -> list[str]:
    with open(file, "rb") as stream:
        raw = stream.read(_LARGEST + 1)
    if len(raw) > _LARGEST:
        raise FormatError(f"a text file beside the data may have at most {_LARGEST} bytes", file=file)
    text = decoded(raw).rstrip("\x1a")
    if "\0" in text:
        raise FormatError("expected text, but it holds zero bytes", file=file, advice="It is damaged.")
    return re.split(r"\r*\n|\r", text.rstrip("\r\n"))


def _require_order(numbers: list[str], file: str, place: str) -> None:
    """Schemas take rows by position, so one that was moved would name another's values."""
    if all(map(_WHOLE.fullmatch, numbers)) and int(numbers[-1]) < int(numbers[0]):
        problem = f"number {numbers[-1]} comes after {numbers[0]}"
        raise FormatError(
            problem, file=file, field=place, advice="Put the rows in the order of their numbers."
        )


def _has_decimal_comma(line: str, start: int) -> bool:
    """Like `12  1,5`, where blanks part the values, so that the comma may not. A lone `1,5` is two values."""
    return bool(_DECIMAL_COMMA.match(line, start)) and len(line.split(maxsplit=1)) > 1


def _pattern(template: str) -> re.Pattern[str]:
    pieces = re.findall(r"\{(\w+)\}|(\w+|\S)", template)
    return re.compile(
        r"\s*".join(rf"(?P<{name}>[^\s,:;]+)" if name else re.escape(own) for name, own in pieces)
    )


def _kind_of(word: str) -> str:
    return (
        "int"
        if _WHOLE.fullmatch(word) and abs(int(word)) < 1 << 63
        else "float"
        if _REAL.fullmatch(word)
        else "text"
    )


def _converted(word: str, kind: str, file: str, place: str) -> Word:
    if kind == "text":
        return word
    if kind == "int" and _kind_of(word) == "int":
        return int(word)
    if kind == "float" and (real := _REAL.fullmatch(word)):
        return float(f"{real[1]}e{real[2] or real[3] or 0}" if real[1] else word)
    if kind == "bool" and (letter := word.lstrip(".")[:1].upper()) in ("T", "F"):
        return letter == "T"
    raise FormatError(f"expected {_NEEDS[kind]}, not {word[:60]!r}", file=file, field=place)
