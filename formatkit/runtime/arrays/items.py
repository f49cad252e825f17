"""Columns that are made of others: of a list's items, of an integer's bits, or of one array's parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from formatkit.runtime.arrays.columns import Column, Components, Origin, derived
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.threads import SCRATCH_BYTES


class Stacked(Column):
    """Arrays of one shape, each as a row."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self.dtype = np.result_type(*{column.dtype for column in columns})
        self.shape = (len(columns), *columns[0].shape)

    def fill(self, out: Array, start: int) -> None:
        for row, column in zip(out, self._columns[start : start + len(out)], strict=True):
            column.fill(row, 0)


class Patched(Column):
    """A column some of whose rows are in memory, where they may have been changed."""

    def __init__(self, base: Column, rows: Mapping[int, Array]) -> None:
        self.base, self.rows_in_memory = base, rows
        self.dtype, self.shape = base.dtype, base.shape

    def fill(self, out: Array, start: int) -> None:
        self.base.fill(out, start)
        for position in (
            range(start, start + len(out)) if len(out) < len(self.rows_in_memory) else self.rows_in_memory
        ):
            if position in self.rows_in_memory and start <= position < start + len(out):
                out[position - start] = self.rows_in_memory[position]


class Bits(Column):
    """`width` bits of each unsigned integer, from bit `low` up."""

    def __init__(self, words: Column, low: int, width: int) -> None:
        self._words, self._low, self._mask = words, low, (1 << width) - 1
        self.dtype, self.shape = words.dtype, words.shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self._words.rows(start, start + len(out)) >> self._low & self._mask


class Words(Column):
    """Unsigned integers made of parts that are known to fit, each with its lowest bit."""

    def __init__(self, parts: Sequence[tuple[Column, int]], dtype: np.dtype[np.generic]) -> None:
        self._parts, self.dtype, self.shape = parts, dtype, parts[0][0].shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = sum(
            part.rows(start, start + len(out)).astype(self.dtype) << low for part, low in self._parts
        )


class Across(Column):
    """`whole[:, position]`."""

    def __init__(self, whole: Column, position: int) -> None:
        self._whole, self._position = whole, position
        self.dtype, self.shape = whole.dtype, (len(whole), *whole.shape[2:])

    def fill(self, out: Array, start: int) -> None:
        step = max(1, SCRATCH_BYTES // max(1, self._whole.row_bytes))
        for at in range(0, len(out), step):
            stop = min(at + step, len(out))
            out[at:stop] = self._whole.rows(start + at, start + stop)[:, self._position]

    def origin(self) -> Origin | None:
        return derived(("across", self._position), [self._whole])


class SideBySide(Components):
    """Columns of any one shape, along a new second axis."""

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__(columns)
        self.shape += columns[0].shape[1:]


class Converted(Column):
    """A column in another type, which is known to hold its values."""

    def __init__(self, column: Column, dtype: np.dtype[np.generic]) -> None:
        self._column, self.dtype, self.shape = column, dtype, column.shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self._column.rows(start, start + len(out))


def row_of(column: Column | Array, position: int) -> Column | Array:
    """One row, unread if it can be."""
    if isinstance(column, Patched):
        return (
            column.rows_in_memory[position]
            if position in column.rows_in_memory
            else row_of(column.base, position)
        )
    if isinstance(column, Extent) and column.ndim > 1:
        return column.plane(position)
    row: Array = column[position]
    return row
