"""Reads a set's later parts by the pattern of an earlier one, in a tenth of the time that naming takes.

Every marker and label is still checked. A part that departs from the pattern goes the careful way.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, cast

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import same
from formatkit.runtime.blocks import stand_ins
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.binary.facts import BinaryFacts
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.files.facts import Options
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import ORDERS, WRAP, Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.structs import Struct

_MOST_PATTERNS = 64  # One for each choice among six groups of those that have rows.


class _Record(NamedTuple):
    """A record's length is `fixed`, plus `row_bytes` for each row of its groups."""

    label: bytes
    groups: tuple[int, ...]
    row_bytes: int
    fixed: int
    content: bytes | None = None


class _Pattern:
    """What a part shares with all that differ from it only in how many rows their groups have."""

    def __init__(self, format: BinaryFacts, model: Part, counts: tuple[int, str]) -> None:
        header = model.header_entry.span
        assert header is not None
        self.model, self.layout, self.labels = model, format.header_layout, format.labels
        order, self.marker = ORDERS[model.dialect["byte_order"]], model.dialect["marker_size"]
        self.counts_at, self.counts_code = counts[0], f"{order}{len(model.counts)}{_STRUCT_CODES[counts[1]]}"
        self.start = header.stop - self.marker
        raw = model.source.peek(0, self.start)
        self.before, self.after = (
            raw[: self.counts_at],
            raw[self.counts_at + struct.calcsize(self.counts_code) :],
        )
        self.present = [count > 0 for count in model.counts]
        self.header_length, self.consulted = header.length, _consulted(format, model.header)
        # Between two records' values: a trailing marker, the record of a label if any, and a leading marker.
        number, self.tag_size, self.label_at = "i" if self.marker == 4 else "q", 0, slice(0)
        self.last_code, self.gap_code = order + number, order + number * 2
        if self.labels and model.dialect["labels"]:
            packing = self.labels.layout.packing(model.dialect)
            field = next(field for field in packing.fields if field.slot.name == self.labels.label_field)
            self.tag_size, self.label_at = (
                packing.size,
                slice(field.offset, field.offset + field.element.size),
            )
            self.gap_code = f"{order}2{number}{packing.size}s2{number}"
        self.gap = struct.calcsize(self.gap_code)
        self.records = [self._record(entry) for entry in model.entries]

    def _record(self, entry: Entry) -> _Record:
        assert entry.span is not None
        tag = entry.span.source.peek(entry.span.offsets[0] - 2 * self.marker - self.tag_size, self.tag_size)
        if entry.form:
            groups = tuple(group for group in entry.form.groups if self.present[group])
            return _Record(tag[self.label_at], groups, entry.form.row_bytes, 0)
        content = entry.span.peek(0, entry.length) if entry.is_index else None
        return _Record(tag[self.label_at], (), 0, entry.length, content)

    def counts_in(self, raw: bytes) -> tuple[int, ...] | None:
        """The counts in a header that is otherwise the model's."""
        if (
            len(raw) < self.start
            or not raw.startswith(self.before)
            or not raw.endswith(self.after, 0, self.start)
        ):
            return None
        counts = struct.unpack_from(self.counts_code, raw, self.counts_at)
        possible = min(counts) >= 0 and max(counts) < WRAP
        return counts if possible and [count > 0 for count in counts] == self.present else None

    def walk(self, source: Source, counts: Sequence[int]) -> bytes | None:
        """All that lies between the records' values, if it is as the counts say that it should be."""
        ranges, lengths, offset, gap = [], [self.header_length], self.start, self.gap
        for _, groups, row_bytes, length, content in self.records:
            for group in groups:
                length += row_bytes * counts[group]
            if content is not None and source.peek(offset + gap, length) != content:
                return None
            ranges.append((offset, gap))
            lengths.append(length)
            offset += gap + length
        if offset + self.marker != source.size or max(lengths) >= WRAP // 2:
            return None
        gaps = bytearray(gap * len(ranges) + self.marker)
        source.read_ranges(memoryview(gaps), [*ranges, (offset, self.marker)])
        found = struct.iter_unpack(self.gap_code, gaps[: -self.marker])
        for values, record, before, length in zip(found, self.records, lengths, lengths[1:], strict=False):
            if values[0] != before or values[-1] != length:
                return None
            if self.tag_size and not (
                values[1] == values[3] == self.tag_size and values[2][self.label_at] == record.label
            ):
                return None
        return bytes(gaps) if struct.unpack(self.last_code, gaps[-self.marker :])[0] == lengths[-1] else None


_STRUCT_CODES = {"i1": "b", "u1": "B", "i2": "h", "u2": "H", "i4": "i", "u4": "I", "i8": "q", "u8": "Q"}


class _Alike(Part):
    """Keeps the bytes that were checked, and makes its entries and columns when they are first needed."""

    def __init__(
        self, pattern: _Pattern, source: Source, counts: Sequence[int], raw: bytes, gaps: bytes
    ) -> None:
        model = self.like = pattern.model
        self.source, self.dialect, self.counts, self.fault = source, model.dialect, counts, None
        self.specs, self.index, self.refusals, self.outside = (
            model.specs,
            model.index,
            model.refusals,
            model.outside,
        )
        self._pattern, self._raw, self._gaps = pattern, raw, gaps

    @property
    def score(self) -> tuple[int, ...]:
        return self._pattern.model.score

    @property
    def complete(self) -> bool:
        return True

    @property
    def telling(self) -> bool:
        return True

    @cached_property
    def header(self) -> Struct:
        pattern = self._pattern
        assert pattern.layout is not None
        header: Struct = pattern.layout.packing(self.dialect).unpack(
            self._raw, pattern.start - pattern.header_length
        )
        return header

    @cached_property
    def header_entry(self) -> Entry:  # type: ignore[override]
        pattern, own = self._pattern, self._pattern.model.header_entry
        start = pattern.start - pattern.header_length
        return Entry(own.label, Span(self.source, start, own.length, pattern.start + pattern.marker), own.tag)

    @cached_property
    def regions(self) -> list[Region]:  # type: ignore[override]
        span = cast(Span, self.header_entry.span)
        return [region._replace(span=span) for region in self._pattern.model.regions]

    @cached_property
    def entries(self) -> list[Entry]:  # type: ignore[override]
        pattern, found = self._pattern, []
        for position, (own, span) in enumerate(zip(pattern.model.entries, self._spans(), strict=True)):
            entry = Entry(own.label, span)
            entry.name, entry.form, entry.is_index, entry.is_preamble = (
                own.name,
                own.form,
                own.is_index,
                own.is_preamble,
            )
            if pattern.labels and pattern.tag_size:
                at = position * pattern.gap + 2 * pattern.marker
                entry.tag = pattern.labels.layout.packing(self.dialect).unpack(
                    self._gaps[at : at + pattern.tag_size]
                )
            found.append(entry)
        return found

    @cached_property
    def columns(self) -> dict[str, dict[int, Column]]:  # type: ignore[override]
        model = self._pattern.model
        stored = {
            own.name: scanning.columns_in(self, span, own.form)
            for own, span in zip(model.entries, self._spans(), strict=True)
            if own.name and own.form
        }
        # The rest are blocks with no rows, and those that are computed.
        self.columns = {
            name: {group: column for group, column in columns.items() if not len(column)}
            | stored.get(name, {})
            for name, columns in model.columns.items()
        }
        stand_ins.add_computed(self)
        return self.columns

    def _spans(self) -> list[Span]:
        pattern, spans = self._pattern, []
        offset = pattern.start
        for record in pattern.records:
            length = record.fixed + record.row_bytes * self.rows(record.groups)
            offset += pattern.gap + length
            spans.append(Span(self.source, offset - length, length, offset + pattern.marker))
        return spans


def scan(format: BinaryFacts, source: Source, options: Options, before: Part) -> Part:
    """`before` is the set's last part so far. It hands on the patterns, the latest first."""
    patterns = cast("list[_Pattern]", before.patterns or [])
    if before.like is None and (pattern := _pattern_of(format, before)):
        patterns = [pattern, *patterns[: _MOST_PATTERNS - 1]]
    part = next(filter(None, (_by_pattern(format, each, source) for each in patterns)), None)
    part = part or scanning.scan_part(format, source, options)
    part.patterns, before.patterns = patterns, ()
    return part


def _by_pattern(format: BinaryFacts, pattern: _Pattern, source: Source) -> Part | None:
    raw = source.peek(0, pattern.start)
    counts = pattern.counts_in(raw)
    gaps = counts and pattern.walk(source, counts)
    if not (counts and gaps):
        return None
    part, model = _Alike(pattern, source, list(counts), raw, gaps), pattern.model
    if pattern.layout is None:  # The header has checks, or fields that are worked out.
        try:
            part.header = scanning.scan_header(
                format, source, {n: model.dialect[n] for n in format.searched}
            )[0].header
        except FormatError:
            return None
        if not all(same(part.value(name), model.value(name)) for name in pattern.consulted):
            return None
    return part


def _pattern_of(format: BinaryFacts, part: Part) -> _Pattern | None:
    """None unless each record is named beyond doubt, in a way that does not hang on the counts."""
    spans = [entry.span for entry in (part.header_entry, *part.entries)]
    plain = all(span and len(span.offsets) == 1 and span.length < WRAP // 2 for span in spans)
    if not (plain and part.entries) or part.fault or part.refusals or any(e.unknown for e in part.entries):
        return None
    counts = _where_counts_lie(format, part)
    if counts is None or format.groups.counts in _consulted(format, part.header):
        return None
    return _Pattern(format, part, counts)


def _where_counts_lie(format: BinaryFacts, part: Part) -> tuple[int, str] | None:
    """Their offset in the file, and their type."""
    name = format.groups.counts
    for region in part.regions:
        if region.span is not part.header_entry.span:
            return None
        offset = region.span.locate(region.position)
        if region.path == f"header.{name}" and region.type in _STRUCT_CODES:
            return offset, str(region.type)
        if region.path == "header" and isinstance(region.type, Layout):
            for field in region.type.packing(part.dialect).fields:
                if field.slot.name == name and field.element.code in _STRUCT_CODES:
                    return offset + field.offset, field.element.code
    return None


def _consulted(format: BinaryFacts, header: Struct) -> set[str]:
    """The header's fields on which the schema's blocks depend."""
    names: set[str] = set()

    class Witness:
        def __getattr__(self, name: str) -> object:
            names.add(name)
            return getattr(header, name)

    format.specs_for(cast(Struct, Witness()))
    return names
