"""Maps a file's bytes to fields, as far as it fits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime import BinaryFormat, Cursor, File, RecordFormat
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.formats import Format
from formatkit.runtime.files.opened import bytes_in
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.records.opened import RecordPart
from formatkit.runtime.storage.framing import ORDERS, Span
from formatkit.runtime.storage.sources import PathSource
from formatkit.tools.infer import guessing, samples

_VALUES_SHOWN = 4
_BYTES_BEFORE, _BYTES_AFTER = 16, 48


class Row(NamedTuple):
    offset: int | None
    length: int
    field: str
    type: str
    values: str


def rows_of(file: File) -> Iterator[Row]:
    """The map of a file that opened; of a set, that of its first part."""
    opened = opened_of(file)
    if isinstance(part := opened.parts[0], Part):
        return _part_rows(part, opened.format)
    assert isinstance(part, RecordPart)
    order = ORDERS[part.dialect["byte_order"]]
    return iter(
        [*_region_rows(part.regions, part.dialect), *(_unknown(span, order) for span in part.unknown)]
    )


def rows_before_fault(
    error: FormatError, format: Format[Any] | None, options: dict[str, Any]
) -> Iterable[Row]:
    """The map of a file that did not open, under the format that got furthest, if any did."""
    try:
        source = PathSource(error.file or "")
    except (OSError, FormatError):
        return []
    rows: Iterable[Row] = []
    if isinstance(format, RecordFormat):
        readings = (format.read_as(source, each) for each in format.dialects(options, list(format.choices)))
        cursor = max((reading.cursor for reading in readings), key=Cursor.progress)
        rows = _region_rows(cursor.regions, cursor.dialect)
    elif isinstance(format, BinaryFormat):
        with suppress(FormatError):
            part, cursor = scanning.scan_header(format, source, options)
            with suppress(FormatError):
                scanning.scan_entries(format, part, cursor, options)
            rows = _part_rows(part, format)
    limit = source.size if error.offset is None else error.offset
    return [row for row in rows if (row.offset or 0) <= limit]


def bytes_at_fault(error: FormatError) -> list[str]:
    """A hex dump round the offset that an error names."""
    if error.offset is None or error.file is None:
        return []
    source, start = PathSource(error.file), max(0, error.offset - _BYTES_BEFORE) // 16 * 16
    raw, dump = source.peek(start, error.offset - start + _BYTES_AFTER), []
    for at in range(0, len(raw), 16):
        line = raw[at : at + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in line)
        dump.append(f"{start + at:>12}  {line.hex(' '):<47}  {text}")
        if 0 <= (column := error.offset - start - at) < 16:
            dump.append(" " * (14 + 3 * column) + "^^")
    if start + len(raw) >= source.size:
        dump.append(f"{source.size:>12}  (the end of the file)")
    return dump


def bare_records(error: FormatError) -> list[Row]:
    """The file's Fortran records with guessed types, if no format made sense of even one."""
    if error.progress[:1] not in ((), (0,)) or not os.path.isfile(error.file or ""):
        return []
    sample = samples.walk(PathSource(error.file or ""))
    return [_unknown(span, sample.order, f"record {k + 1}") for k, span in enumerate(sample.records)]


def _region_rows(regions: Iterable[Region], dialect: Any) -> Iterator[Row]:
    for path, span, position, length, type, shape, strides in regions:
        if isinstance(type, str):
            column = Extent(
                span, position, element(type, ORDERS[dialect["byte_order"]]), shape or (1,), strides
            )
            yield Row(span.locate(position), length, path, _spelled(type, shape), _first_values(column))
            continue
        for name, column in type.packing(dialect).columns(span, position, shape or (1,), strides).items():
            size, field = (
                column.element.size * int(np.prod(column.shape)),
                name.replace("_padding", "(padding)"),
            )
            spelled = _spelled(column.element.code, column.shape if shape else column.shape[1:])
            yield Row(span.locate(column.position), size, f"{path}.{field}", spelled, _first_values(column))


def _part_rows(part: Part, format: Any) -> Iterator[Row]:
    yield from _region_rows(part.regions, part.dialect)
    names = format.groups.named(len(part.counts))
    for entry in part.entries:
        label = f" ({entry.label})" if entry.label else ""
        if entry.name and entry.form:
            columns = (
                scanning.columns_in(part, entry.span, entry.form) if entry.span else part.columns[entry.name]
            )
            for group in (group for group in entry.form.groups if part.counts[group]):
                column = columns[group]
                offset = column.span.locate(column.position) if isinstance(column, Extent) else None
                size, spelled = (
                    part.counts[group] * entry.form.row_bytes,
                    _spelled(entry.form.code, column.shape),
                )
                yield Row(offset, size, f"{names[group]}.{entry.name}{label}", spelled, _first_values(column))
        elif entry.span and entry.is_index:
            rows = (len(part.index or ()),)
            region = Region(format.index.name, entry.span, 0, entry.length, format.index.layout, rows)
            yield from _region_rows([region], part.dialect)
        elif entry.span and not entry.span.fault:
            name = " or ".join(spec.label for spec in entry.candidates) or entry.label or "unknown"
            yield _unknown(entry.span, ORDERS[part.dialect["byte_order"]], f"({name})")


def _unknown(span: Span, order: str, name: str = "(unknown)") -> Row:
    code = guessing.best_type([samples.start_of(span)], order) if span.length else "u1"
    if code == "char":
        return Row(span.offsets[0], span.length, name, "text?", repr(span.peek(0, min(span.length, 40)))[1:])
    column = (
        bytes_in(span)
        if code == "u1"
        else Extent(span, 0, element(code, order), (span.length // int(code[1:]),))
    )
    return Row(span.offsets[0], span.length, name, f"{_spelled(code, column.shape)}?", _first_values(column))


def _spelled(code: str, shape: tuple[int, ...]) -> str:
    return f"{code}[{', '.join(map(str, shape))}]" if shape else code


def _first_values(column: Column) -> str:
    total = int(np.prod(column.shape))
    while total and isinstance(column, Extent) and column.ndim > 1 and np.prod(column.shape[1:]) > 64:
        column = column.plane(0)
    try:
        values = column.rows(0, min(len(column), 2 * _VALUES_SHOWN)).ravel() if total else np.empty(0)
    except FormatError:
        return "(past the end of the file)"
    shown = values[: total if total <= 1.5 * _VALUES_SHOWN else _VALUES_SHOWN]
    words = [repr(str(value)[:60]) if values.dtype.kind == "U" else str(value) for value in shown]
    return " ".join(words + ["..."] * (total > len(shown)))
