"""Arrays in files beside a snapshot: a count, then a value for each row of some tables in turn."""

from __future__ import annotations

import os
import re
import struct
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Components, Origin, Sliceable
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import PathSource, Source
from formatkit.runtime.storage.threads import SCRATCH_BYTES
from formatkit.runtime.tree.branches import About, Branch

_COUNT = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*([0-9]{1,18}(?:\.0*|\.[0-9]+[eE]\+[0-9]{2})?)"
    rb"(?:[ \t]+[0-9]+){0,3}[ \t]*(?:[\r\n]|$)"
)
"""It is a real if numpy.savetxt wrote it with the values."""
_BARE_EXPONENT = re.compile(rb"(?<=[0-9.])(?=[-+][0-9]{3}$)")
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff")
_SAMPLE = 4096
_STALE = "It belongs to another output, or is cut short: replace it."


class Extras(NamedTuple):
    """`suffix` follows the snapshot's name. `kinds` are those of the fields that the schema lists."""

    suffix: str
    tables: tuple[str, ...]
    kinds: Mapping[str, str] = {}
    about: Mapping[str, About] = {}

    def attach(self, root: Branch, source: Source) -> None:
        tables = [table for name in self.tables if isinstance(table := root.members.get(name), Branch)]
        found, start = _Found(self, source, sum(table.rows or 0 for table in tables)), 0
        by_role = {about.role: name for name, about in self.about.items() if about.role}
        for table in tables:
            table.further = _Share(found, start, start + (table.rows or 0))
            table.aliases, table.about = by_role, self.about
            table.roles = {**{role: (name,) for role, name in by_role.items()}, **table.roles}
            start += table.rows or 0

    def lying_beside(self, file: str, rows: int | None = None) -> dict[str, str]:
        """The field of each file that is named and begins like an array. Other programs leave files too."""
        before, after = self.suffix.split("{field}")
        folder, start = os.path.split(file + before)
        try:
            names = sorted(n for n in os.listdir(folder or ".") if n.startswith(start) and n.endswith(after))
        except OSError:
            return {}
        fields = {
            os.path.join(folder, name): name.removeprefix(start).removesuffix(after).replace(".", "_")
            for name in names
        }
        return {path: name for path, name in fields.items() if name in self.kinds or _has_count(path, rows)}


def _has_count(path: str, rows: int | None) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            start, length = file.read(128), file.seek(0, os.SEEK_END) - 4
    except OSError:
        return False
    counts = [int.from_bytes(start[:4], order) for order in ("big", "little")]
    fits = (count == rows or length in (count * size for size in (4, 8, 12, 24)) for count in counts)
    return not start or any(fits) or bool(_COUNT.match(start)) or _is_wide(start)


def _is_wide(start: bytes) -> bool:
    return start.startswith(_WIDE_MARKS) and bool(_COUNT.match(start[2:].replace(b"\0", b"")))


class _Found:
    """The files beside one snapshot. One that is wrong spoils only itself."""

    def __init__(self, spec: Extras, source: Source, rows: int) -> None:
        self._spec, self._rows, self._file = spec, rows, source.path or ""
        before, self._after = spec.suffix.split("{field}")
        self._start, self._shown = f"{source.path}{before}", f"{source.name}{before}"
        self._columns: dict[str, Column | FormatError | None] = {}

    def names(self) -> list[str]:
        return list(self._spec.lying_beside(self._file, self._rows).values())

    def column(self, field: str) -> Column | FormatError | None:
        if field not in self._columns:
            try:
                self._columns[field] = self._read(field)
            except FormatError as error:
                self._columns[field] = error.with_traceback(None)
        return self._columns[field]

    def _read(self, field: str) -> Column | None:
        folder, start = os.path.split(self._start)
        spellings = (
            name
            for name in os.listdir(folder)
            if name.replace(".", "_") == f"{start}{field}{self._after}".replace(".", "_")
        )
        path = next(
            (os.path.join(folder, name) for name in sorted(spellings) if name.startswith(start)), None
        )
        if path is None or not os.path.isfile(path):
            return None
        source = PathSource(path)
        source.name = self._shown + path.removeprefix(self._start)
        try:
            kind = self._spec.kinds.get(field, "")
            count = _COUNT.match(source.peek(0, 128))
            values = _binary(source, self._rows, kind) or (count and _text(source, count, self._rows, kind))
            if not values and _is_wide(source.peek(0, 128)):
                raise FormatError("it is text in UTF-16", file=source.name, advice="Save it as UTF-8.")
            if not values:
                raise FormatError(
                    f"it does not hold a count of {self._rows} and then a value for each particle",
                    file=source.name,
                    advice=_STALE,
                )
        finally:
            source.release()
        return values[0] if len(values) == 1 else Components(values)


class _Share(NamedTuple):
    """One table's rows of each file."""

    found: _Found
    start: int
    stop: int

    @property
    def in_data(self) -> bool:
        return True

    def names(self) -> list[str]:
        return self.found.names()

    def member(self, name: str) -> Column | FormatError | None:
        column = self.found.column(name)
        return _Rows(column, self.start, self.stop) if isinstance(column, Column) else column


class _Rows(Sliceable):
    def __init__(self, column: Column, start: int, stop: int) -> None:
        super().__init__(column, start, stop)
        self._column, self._first = column, start

    def fill(self, out: Array, start: int) -> None:
        self._column.fill(out, self._first + start)

    def origin(self) -> Origin | None:
        whole = self._column.origin()
        return whole and Origin(whole.sources, ("rows", self._first, len(self), whole.recipe))


def _binary(source: Source, rows: int, kind: str) -> list[Column]:
    """A column for each component, if the file's count and size are right."""
    start, length = source.peek(0, 4), source.size - 4
    orders = [order for order in "><" if start == struct.pack(f"{order}I", rows % 2**32)]
    forms = {rows * width * size: (width, size) for width in (3, 1) for size in (8, 4)}
    if not orders or length not in forms:
        return []
    (width, size), span = forms[length], Span(source, 4, length)
    if len(orders) > 1 and rows:
        problem = "its count reads the same in both byte orders, so nothing says which it has"
        raise FormatError(problem, file=source.name, advice="Read it with numpy.fromfile.")
    reals = Extent(span, 0, element(f"f{size}", orders[0]), (rows * width,))
    letter = {"int": "i", "float": "f"}.get(kind) or ("i" if _are_integers(reals) else "f")
    values = element(f"{letter}{size}", orders[0])
    return [Extent(span, axis * rows * size, values, (rows,)) for axis in range(width)]


def _are_integers(reals: Column) -> bool:
    """Small integers read as reals that no code means: subnormal ones, and NaN for those below 0."""
    step = max(1, len(reals) // 8)
    sample = np.concatenate(
        [reals.rows(at, min(at + _SAMPLE, len(reals))) for at in range(0, len(reals), step)] or [np.zeros(0)]
    )
    sample = sample[sample.view(f"i{sample.itemsize}") != 0]
    with np.errstate(invalid="ignore"):
        tiny = np.abs(sample) < np.finfo(sample.dtype).tiny
    return bool(tiny.any() and (tiny | np.isnan(sample)).all())


def _text(source: Source, count: re.Match[bytes], rows: int, kind: str) -> list[Column]:
    if float(count[1]) != rows:
        raise FormatError(
            f"it counts {float(count[1]):.18g} particles, and the snapshot has {rows}",
            file=source.name,
            advice=_STALE,
        )
    words = _Words(source, count.end(), np.dtype(np.int64 if kind == "int" else np.float64))
    if len(words) not in (rows, 3 * rows):
        problem = f"it holds {len(words)} values for {rows} particles"
        raise FormatError(problem, file=source.name, advice=_STALE)
    lines = source.peek(count.end(), _SAMPLE).strip().splitlines()
    if rows > 1 and len(words) == 3 * rows and lines and len(lines[0].split()) == 3:
        raise FormatError(
            "it has three values in a line, which may be one particle's or run on as all x, all y, all z",
            file=source.name,
            advice="Write one value in a line: all x, all y, all z.",
        )
    return [_Rows(words, axis * rows, (axis + 1) * rows) for axis in range(len(words) // rows if rows else 1)]


class _Words(Column):
    """Numbers as text. They are counted once, a stretch at a time, and parsed when they are read."""

    def __init__(self, source: Source, offset: int, dtype: np.dtype[np.int64 | np.float64]) -> None:
        self._source, self.dtype = source, dtype
        self._offsets, self._starts = [offset], [0]
        for raw in self._stretches():
            self._offsets.append(self._offsets[-1] + len(raw))
            self._starts.append(self._starts[-1] + len(raw.split()))
        self.shape = (self._starts[-1],)

    def fill(self, out: Array, start: int) -> None:
        stretch = bisect_right(self._starts, start) - 1
        while len(out):
            raw = self._bytes(self._offsets[stretch], self._offsets[stretch + 1])
            words = raw.upper().replace(b"D", b"E").split()[start - self._starts[stretch] :][: len(out)]
            out[: len(words)] = self._numbers(words, start)
            out, start, stretch = out[len(words) :], start + len(words), stretch + 1

    def origin(self) -> Origin:
        return Origin((self._source,), ("words", self.dtype.str))

    def _numbers(self, words: list[bytes], start: int) -> Array:
        try:
            numbers = np.array(words, np.bytes_).astype(self.dtype)
            large = np.flatnonzero(np.abs(numbers) >= 2**53) if self.dtype.kind == "f" else ()
            if not any(words[k].lstrip(b"+-").isdigit() and int(words[k]) != int(numbers[k]) for k in large):
                return numbers
        except (ValueError, OverflowError):
            pass
        return np.array([self._number(word, start + k) for k, word in enumerate(words)], self.dtype)

    def _number(self, word: bytes, position: int) -> float:
        """The slow way, which reads `1.0-100`, and `1.0E2` as an integer, and names what cannot be held."""
        try:
            exact = int(word) if word.lstrip(b"+-").isdigit() else float(_BARE_EXPONENT.sub(b"E", word))
            if (number := self.dtype.type(exact).item()) == exact or exact != exact:
                return float(number) if self.dtype.kind == "f" else int(number)
        except (ValueError, OverflowError):
            pass
        problem = f"{word[:40].decode('latin-1')!r} is no number that {self.dtype} holds exactly"
        raise FormatError(problem, file=self._source.name, field=f"value {position + 1}")

    def _stretches(self) -> Iterator[bytes]:
        while (offset := self._offsets[-1]) < self._source.size:
            raw = self._bytes(offset, min(offset + SCRATCH_BYTES, self._source.size))
            end = max(map(raw.rfind, (b"\n", b"\r", b" ", b"\t"))) + 1
            yield raw[:end] if end and offset + len(raw) < self._source.size else raw

    def _bytes(self, start: int, stop: int) -> bytes:
        buffer = bytearray(stop - start)
        self._source.read_into(memoryview(buffer), start)
        return bytes(buffer).replace(b"\x1a", b" ")  # DOS ends a file with it.
