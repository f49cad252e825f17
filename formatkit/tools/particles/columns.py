"""Lazy columns that are made from others."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from formatkit.runtime.arrays.columns import Column, Constant, Joined
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.storage.threads import SCRATCH_BYTES


class Derived(Column):
    """A column whose rows are made when they are asked for."""

    def __init__(self, make: Callable[[int, int], ArrayLike], dtype: DTypeLike, shape: Shape) -> None:
        self._make, self.dtype, self.shape = make, np.dtype(dtype), shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self._make(start, start + len(out))


def pieces_of(column: Column) -> Iterator[Array]:
    """All the rows, a few at a time."""
    return (column.rows(start, stop) for start, stop in column.ranges(SCRATCH_BYTES))


def picked(column: Column, rows: Array | None) -> Column:
    if rows is None:
        return column
    return Derived(
        lambda start, stop: column.load(rows[start:stop]), column.dtype, (len(rows), *column.shape[1:])
    )


def component(column: Column, axis: int) -> Column:
    return Derived(lambda start, stop: column.rows(start, stop)[:, axis], column.dtype, column.shape[:1])


def stacked(column: Column) -> Column:
    """A row for each component, from a row for each particle."""
    return Derived(
        lambda start, stop: [
            np.concatenate([piece[:, axis].copy() for piece in pieces_of(column)] or [np.empty(0)])
            for axis in range(start, stop)
        ],
        column.dtype,
        column.shape[::-1],
    )


def joined(columns: Sequence[Column]) -> Column:
    """End to end. One value stays one value, and integers stay integers."""
    whole = Joined([each for c in columns for each in (c.columns if isinstance(c, Joined) else [c])])
    first = whole.columns[0]
    if isinstance(first, Constant) and all(
        isinstance(c, Constant) and c.value == first.value for c in whole.columns
    ):
        return Constant(first.value, whole.shape)
    if len(columns) == 1:
        return columns[0]
    if whole.dtype.kind == "f" and all(column.dtype.kind in "iu" for column in columns):
        # NumPy joins signed with unsigned 64-bit integers as floats.
        signed = any(piece.min() < 0 for c in columns if c.dtype.kind == "i" for piece in pieces_of(c))
        if signed and any(piece.max() >= 1 << 63 for c in columns for piece in pieces_of(c)):
            raise ValueError("no integer type holds the values of all the groups that are joined")
        return Joined([Derived(c.rows, "i8" if signed else "u8", c.shape) for c in columns])
    return whole
