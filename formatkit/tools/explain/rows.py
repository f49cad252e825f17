"""A row for each field that a scan found: where its bytes are, its type and its first values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.opened import bytes_in
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import ORDERS, Span
from formatkit.tools.infer import guessing, samples

_VALUES_SHOWN = 4
_FILLER = re.compile(r"(?<![^.])_\w+$")
"""No field's name starts with an underscore."""


class Row(NamedTuple):
    offset: int | None
    """None if the values are compressed, or lie in another file."""
    length: int
    path: str
    type: str
    values: str
    label: str = ""
    extent: Extent | None = None

    @property
    def cells(self) -> tuple[int | None, int, str, str, str]:
        return (
            self.offset,
            self.length,
            self.path + f" ({self.label})" * bool(self.label),
            self.type,
            self.values,
        )


def region_rows(regions: Iterable[Region], dialect: Options) -> Iterator[Row]:
    for path, span, position, length, type, shape, strides in regions:
        if isinstance(type, str):
            column = Extent(
                span, position, element(type, ORDERS[dialect["byte_order"]]), shape or (1,), strides
            )
            yield _row(column, length, _FILLER.sub("(padding)", path), spelled(type, shape))
            continue
        for name, column in type.packing(dialect).columns(span, position, shape or (1,), strides).items():
            kind = spelled(column.element.code, column.shape if shape else column.shape[1:])
            yield _row(
                column, column.element.size * column.size, _FILLER.sub("(padding)", f"{path}.{name}"), kind
            )


def block_rows(part: Part, format: BlockFacts) -> Iterator[Row]:
    yield from region_rows(part.regions, part.dialect)
    names = format.groups.named(len(part.counts))
    for entry in part.entries:
        if entry.name and entry.form:
            form = entry.form
            columns = scanning.columns_in(part, entry.span, form) if entry.span else part.columns[entry.name]
            for group in (group for group in form.groups if part.counts[group]):
                path, kind = f"{names[group]}.{entry.name}", spelled(form.code, columns[group].shape)
                yield _row(columns[group], part.counts[group] * form.row_bytes, path, kind, entry.label or "")
        elif entry.span and entry.is_index and format.index:
            shape = (len(part.index or ()),)
            region = Region(format.index.name, entry.span, 0, entry.length, format.index.layout, shape)
            yield from region_rows([region], part.dialect)
        elif entry.span and not entry.span.fault:
            name = " or ".join(spec.label for spec in entry.candidates) or entry.label or "unknown"
            yield guessed_row(entry.span, ORDERS[part.dialect["byte_order"]], f"({name})")


def guessed_row(span: Span, order: str, name: str = "(unknown)") -> Row:
    code = guessing.best_type([samples.start_of(span)], order) if span.length else "u1"
    if code == "char":
        text = repr(span.peek(0, min(span.length, 40)))[1:]
        return Row(span.offsets[0], span.length, name, "text?", text, extent=bytes_in(span))
    column = Extent(span, 0, element(code, order), (span.length // int(code[1:]),))
    return _row(column, span.length, name, f"{spelled(code, column.shape)}?")


def spelled(code: str, shape: Shape) -> str:
    return f"{code}[{', '.join(map(str, shape))}]" if shape else code


def first_values(column: Column) -> str:
    total = column.size
    while total and isinstance(column, Extent) and column.ndim > 1 and math.prod(column.shape[1:]) > 64:
        column = column.plane(0)
    try:
        values = column.rows(0, min(len(column), 2 * _VALUES_SHOWN)).ravel() if total else np.empty(0)
    except FormatError as error:
        return f"(cannot be read: {error.problem})"
    shown = values[: total if total <= 1.5 * _VALUES_SHOWN else _VALUES_SHOWN]
    words = [repr(str(value)[:60]) if values.dtype.kind == "U" else str(value) for value in shown]
    return " ".join(words + ["..."] * (total > len(shown)))


def _row(column: Column, length: int, path: str, type: str, label: str = "") -> Row:
    extent = column if isinstance(column, Extent) else None
    offset = None if extent is None else extent.span.locate(extent.position)
    return Row(offset, length, path, type, first_values(column), label, extent)
