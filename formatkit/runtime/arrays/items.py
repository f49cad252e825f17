"""Columns with one row for each item of a list."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array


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
        self._base, self._rows = base, rows
        self.dtype, self.shape = base.dtype, base.shape

    def fill(self, out: Array, start: int) -> None:
        self._base.fill(out, start)
        for position in range(start, start + len(out)) if len(out) < len(self._rows) else self._rows:
            if position in self._rows and start <= position < start + len(out):
                out[position - start] = self._rows[position]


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
