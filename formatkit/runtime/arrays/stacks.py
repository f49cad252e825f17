"""Columns whose particles run along a later axis, as in a record for each component."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.runtime.arrays.columns import Column, Components, Joined, Origin, Sliceable, derived
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array


class Abreast(Column):
    """Columns joined along a later axis. Each fills its own share of the result."""

    def __init__(self, columns: Sequence[Column], axis: int) -> None:
        self.columns, self.axis = columns, axis
        self.dtype, shape = np.result_type(*(column.dtype for column in columns)), columns[0].shape
        self.shape = (*shape[:axis], sum(column.shape[axis] for column in columns), *shape[axis + 1 :])

    def fill(self, out: Array, start: int) -> None:
        at = 0
        for column in self.columns:
            share = out[(*(slice(None),) * self.axis, slice(at, at + column.shape[self.axis]))]
            if share.size:
                column.fill(share, start)
            at += column.shape[self.axis]

    def origin(self) -> Origin | None:
        return derived(("abreast", self.axis), self.columns)


class Stretch(Column):
    """A range of a column along a later axis."""

    def __init__(self, whole: Column, axis: int, start: int, stop: int) -> None:
        self.whole, self.axis, self.start, self.stop = whole, axis, start, stop
        self.dtype, self.shape = whole.dtype, (*whole.shape[:axis], stop - start, *whole.shape[axis + 1 :])

    def fill(self, out: Array, start: int) -> None:
        for row in range(len(out)):
            stretch(plane(self.whole, start + row), self.axis - 1, self.start, self.stop).fill(out[row], 0)


def stretch(whole: Column, axis: int, start: int, stop: int) -> Column:
    return Stretch(whole, axis, start, stop) if axis else Sliceable(whole, start, stop)


def plane(whole: Column, row: int) -> Column:
    """`whole[row]`, unread where that can be."""
    if isinstance(whole, Extent):
        return whole.plane(row)
    if isinstance(whole, Abreast):
        planes = [plane(column, row) for column in whole.columns]
        return Abreast(planes, whole.axis - 1) if whole.axis > 1 else Joined(planes)
    return Sliceable(whole.rows(row, row + 1)[0])


def transposed(whole: Column) -> Column:
    """A row for each particle, from a row for each component."""
    return Components([plane(whole, row) for row in range(len(whole))])
