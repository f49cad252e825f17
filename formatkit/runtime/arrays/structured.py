"""Columns side by side, as one array of NumPy's structured type."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.extents import Extent, load_interleaved
from formatkit.runtime.arrays.types import Array


class Structured(Column):
    def __init__(self, columns: Mapping[str, Column]) -> None:
        self.columns = columns
        self.dtype = np.dtype([(name, column.dtype, column.shape[1:]) for name, column in columns.items()])
        self.shape = (min(map(len, columns.values())),)

    def fill(self, out: Array, start: int) -> None:
        narrowed = [column.narrowed(start, start + len(out)) for column in self.columns.values()]
        extents = [_rows_of(column, at, len(out)) for column, at in narrowed if isinstance(column, Extent)]
        if len(extents) == len(narrowed) and len({(id(e.span), e.strides[0]) for e in extents}) == 1:
            arrays = load_interleaved(extents)  # One read, where the columns would take one each.
        else:
            arrays = [column.rows(at, at + len(out)) for column, at in narrowed]
        for name, array in zip(self.columns, arrays, strict=True):
            out[name] = array


def _rows_of(whole: Extent, start: int, count: int) -> Extent:
    position = whole.position + start * whole.strides[0]
    return Extent(whole.span, position, whole.element, (count, *whole.shape[1:]), whole.strides)
