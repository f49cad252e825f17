"""Tells how well a format could at best fit a file, without importing the format.

Each generated package has an `_outline.py`, which follows the lengths and checks of the first records.
It counts as a cursor does, and errs only upwards.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import decode_text, element, size_of
from formatkit.runtime.files.facts import Asked
from formatkit.runtime.files.sets import Parts
from formatkit.runtime.files.strangers import HDF5_SIGNATURE
from formatkit.runtime.storage.framing import ORDERS, WRAP, Framing, Span
from formatkit.runtime.storage.sources import Source
from formatkit.tuples import NamedTuple

_MOST_VALUES = 4096
_MOST_RECORDS = 256


class Tags(NamedTuple):
    """Where a block's label is in the record before it, and the labels that the format knows."""

    size: int
    offset: int
    length: int
    header: str
    known: tuple[str, ...]
    by_order: bool = False
    """Whether any of its blocks can be known without a label or an index."""
    index_label: str = ""


class Outline(NamedTuple):
    """`walk` follows the start of a file, or for a format of blocks its header, as far as it can."""

    name: str
    complexity: int
    framing: str
    walk: Callable[[Probe], None] | None = None
    choices: Mapping[str, Sequence[object]] = {}
    parts: Parts | None = None
    has_blocks: bool = False
    tags: Tags | None = None
    markers_optional: bool = False
    most: float = math.inf
    """The highest score that any file can get."""
    anchor: str = ""
    """For a folder, the name of the text file that stands for it."""


class Ceiling(NamedTuple):
    score: tuple[float, ...]
    """The best score of a fit; empty if there can be none."""
    progress: float
    """The most that a failure can have confirmed."""


UNKNOWN = Ceiling((math.inf, math.inf), math.inf)
NO_FILE = Ceiling((), -1)


class _MismatchError(Exception):
    """The format's own scan would fail here, if not before."""


class _LostError(Exception):
    """Only the format's own scan can tell."""


class Records:
    """The records of a file in one byte order and marker size, each found once for all formats."""

    def __init__(self, source: Source, order: str, marker_size: int) -> None:
        self.source, self.order = source, ORDERS[order]
        self._framing = Framing(source, self.order, marker_size) if marker_size else None
        self._found: dict[int, Span] = {}
        self._labels: dict[tuple[int, ...], str] = {}

    def at(self, offset: int) -> Span:
        if offset not in self._found:
            whole = Span(self.source, 0, self.source.size)
            self._found[offset] = self._framing.record(offset) if self._framing else whole
        return self._found[offset]

    def label(self, span: Span, tags: Tags) -> str | None:
        key = (span.stop, *tags[:3])
        if span.length == tags.size and key not in self._labels:
            self._labels[key] = decode_text(span.peek(tags.offset, tags.length))
        return self._labels.get(key)

    def rest(self, offset: int) -> list[Span]:
        found: list[Span] = []
        while offset < self.source.size:
            found.append(self.at(offset))
            if found[-1].fault or len(found) > _MOST_RECORDS:
                raise _LostError
            offset = found[-1].stop
        return found


class Probe:
    """What an outline's `walk` calls. A walk that returns without `finish` has lost track."""

    def __init__(self, records: Records, dialect: Mapping[str, Any], framed: bool) -> None:
        self.dialect, self._records = dialect, records
        self.confirmed = self.offset = self._position = 0
        self.finished = False
        self._span = None if framed else records.at(0)

    @property
    def record_size(self) -> int:
        if self._span is None:
            raise _LostError
        return self._span.length

    @property
    def more(self) -> bool:
        return self._position < self.record_size if self._span else self.offset < self._records.source.size

    def begin(self) -> None:
        self._span, self._position = self._records.at(self.offset), 0
        if self._span.fault:
            raise _MismatchError

    def end(self, padded_to: int | None = None) -> None:
        assert self._span is not None
        self._position = self._position if padded_to is None else padded_to
        if self._position != self._span.length:
            raise self._overrun()
        self.offset, self._span = self._span.stop, None
        self.confirmed += 2

    def skip(self, type: str, count: int = 1) -> None:
        self._position += size_of(self._code(type)) * count

    def read(self, type: str, *shape: int) -> Any:
        assert self._span is not None
        kind, start = element(self._code(type), self._records.order), self._position
        self.skip(type, math.prod(shape))
        if min((start, *shape)) < 0 or self._position > self._span.length:
            raise self._overrun()
        if math.prod(shape) > _MOST_VALUES or not kind.size:
            raise _LostError
        raw = self._span.peek(start, self._position - start)
        values = kind.decode(np.frombuffer(raw, kind.disk).reshape(shape))
        return values if shape else values.item()

    def require(self, condition: object) -> None:
        if not condition:
            raise _MismatchError
        self.confirmed += 1

    def finish(self) -> None:
        if self._span and self._position > self._span.length:
            raise _MismatchError
        self.finished = True

    def _code(self, type: str) -> str:
        return str(self.dialect.get(type, type))

    def _overrun(self) -> Exception:
        """Past 2 GiB, a marker can stand for more than one length."""
        return _LostError() if self._records.source.size > self._position >= WRAP // 2 else _MismatchError()


class Survey:
    """One file, as all outlines see it."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def ceiling(self, outline: Outline) -> Ceiling:
        if outline.framing == "hdf5":
            return UNKNOWN if self._is_hdf5 else Ceiling((), 0)
        if outline.walk is None:
            return UNKNOWN
        # A first record that is cut short counts for 1, and the size of a file without markers for 2.
        found = [Ceiling((2, math.inf), 2) if outline.markers_optional else Ceiling((), 1)]
        for records in self._framed if outline.framing == "fortran" else self._unframed:
            labelled = outline.tags and records.label(records.at(0), outline.tags) == outline.tags.header
            for tags in (None, outline.tags) if labelled else (None,):
                for dialect in _distinct(outline.choices):
                    probe = Probe(records, dialect, outline.framing == "fortran")
                    found.append(_follow(outline, records, probe, tags))
        score, progress = max(each.score for each in found), max(each.progress for each in found)
        return Ceiling(min(score, (outline.most, math.inf)), min(progress, outline.most))

    @cached_property
    def _framed(self) -> list[Records]:
        ways = (Records(self.source, order, size) for order in ORDERS for size in (4, 8))
        return [records for records in ways if not records.at(0).fault]

    @cached_property
    def _unframed(self) -> list[Records]:
        return [Records(self.source, order, 0) for order in ORDERS]

    @cached_property
    def _is_hdf5(self) -> bool:
        offsets = (0, *(1 << power for power in range(9, min(self.source.size.bit_length(), 21))))
        return any(self.source.peek(offset, 8) == HDF5_SIGNATURE for offset in offsets)


def _distinct(choices: Mapping[str, Sequence[object]]) -> Iterator[Asked]:
    """Each dialect that differs from all before it in a choice which their walks asked for."""
    waiting: list[dict[str, object]] = [{}]
    while waiting:
        fixed = waiting.pop()
        yield (dialect := Asked({name: values[0] for name, values in choices.items()} | fixed))
        for name in sorted(dialect.asked - fixed.keys()):
            waiting += [fixed | {name: value} for value in choices[name][1:]]
            fixed = fixed | {name: choices[name][0]}


def _follow(outline: Outline, records: Records, probe: Probe, tags: Tags | None) -> Ceiling:
    assert outline.walk is not None
    if tags:
        probe.offset, probe.confirmed = records.at(0).stop, 2
    try:
        outline.walk(probe)
        if not probe.finished:
            return UNKNOWN
        if outline.has_blocks:
            return _of_blocks(records, probe, outline.tags, bool(tags))
    except (_MismatchError, ArithmeticError):
        return Ceiling((), probe.confirmed + (outline.framing == "fortran"))
    except (_LostError, FormatError, UnboundLocalError):  # The last is a field that this file leaves out.
        return UNKNOWN
    most = probe.confirmed + 2 * (outline.framing != "fortran")
    return Ceiling((most, math.inf), most)


def _of_blocks(records: Records, probe: Probe, tags: Tags | None, labelled: bool) -> Ceiling:
    spans = records.rest(probe.offset)
    if not spans:  # An empty part says nothing; a later one of its set will.
        return UNKNOWN
    named = listed = len(spans)
    if tags and labelled:
        labels = [records.label(span, tags) for span in spans[::2]]
        listed = sum(label in tags.known for label in labels)
        named = len(labels) if tags.index_label and tags.index_label in labels else listed
    elif (
        tags and not tags.by_order and not (tags.index_label and any(_may_list(span, tags) for span in spans))
    ):
        listed = 0
    return Ceiling((2 * (1 + labelled + named), listed), probe.confirmed + 2 * named)


def _may_list(span: Span, tags: Tags) -> bool:
    """An index without a label is known by the label in its first entry."""
    start = span.peek(0, min(span.length, 256))
    return any(label.encode() in start for label in tags.known)
