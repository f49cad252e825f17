"""Lists that are slices of one long array, such as the members of each halo."""

from __future__ import annotations

from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.cells import Cell
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.branches import Branch, Face, Listing, Member, View, plain_of
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import cell_at, follow, has


class Slices(NamedTuple):
    """Where a list's items lie in the array `of`. Each has a `length`, or a `last` that is inclusive."""

    path: str
    of: str
    first: str
    length: str | None = None
    last: str | None = None
    base: int = 0
    wraps: bool = False

    @property
    def arrays(self) -> tuple[str, str, str]:
        return self.of, self.first, self.length or self.last or ""


class Ragged(Listing):
    """Item k is the k-th slice, read when asked for. If the long array is in memory, it is a view of that."""

    def __init__(self, file: str, face: Face, spec: Slices, values: Cell, first: Cell, extent: Cell) -> None:
        super().__init__(file, spec.path, face)
        self.spec, self.values, self._first, self._extent = spec, values, first, extent

    def __len__(self) -> int:
        return len(self._first.column())

    def stored(self, name: int) -> Column:
        values, index = self.values.column(), self.key(name)
        start, stop = (int(bound[0]) for bound in self._bounds(slice(index, index + 1)))
        if start == stop:
            return Sliceable(values, 0, 0)
        if not 0 <= start <= stop <= len(values):
            raise FormatError(
                f"it claims rows {start} to {stop} of {self.spec.of}, which has {len(values)}",
                file=self.file,
                field=f"{self.path}[{index}]",
                advice=f"{self.spec.first} is damaged, or belongs to another output.",
            )
        return Sliceable(values, start, stop)

    def cell(self, name: int) -> None:
        """None: a list of a billion IDs must not end up in memory by being looped over."""

    def value(self, name: int) -> Array:
        column = self.stored(name)
        return column.load() if self.values.kept is None else column.rows(0, len(column))

    def check(self) -> None:
        """Raise now what reading the first item that is out of bounds would raise."""
        starts, stops = self._bounds(slice(None))
        wrong = (starts != stops) & ((starts < 0) | (starts > stops) | (stops > len(self.values.column())))
        if wrong.any():
            self.stored(int(wrong.argmax()))

    def to_data(self, load: bool) -> None:
        """Nothing: `attach_loaded` makes the list again over the dataclasses' arrays."""

    def _bounds(self, items: slice) -> tuple[Array, Array]:
        firsts, extents = self._first.value(), self._extent.value()[items].astype(np.int64)
        period = 1 << 8 * firsts.dtype.itemsize
        wraps = self.spec.wraps and period <= 1 << 32 and len(self.values.column()) > period // 2
        starts = (self._unwrapped if wraps else firsts)[items].astype(np.int64) - self.spec.base
        return starts, starts + extents if self.spec.length else extents - self.spec.base + 1

    @cached_property
    def _unwrapped(self) -> Array:
        period = 1 << 8 * self._first.value().dtype.itemsize
        starts = self._first.value().astype(np.int64) % period
        if len(self.values.column()) >= period:
            # Offsets rise through the list, so each fall is one more wrap.
            starts[1:] += period * np.cumsum(np.diff(starts) < 0)
        return starts


def is_ragged(value: View | Member) -> bool:
    return isinstance(plain_of(value), Ragged)


def attach(root: Branch, face: Face, spec: Slices, refusal: FormatError | None = None) -> None:
    """Add a list to an opened file, if the file has the arrays that it needs."""
    path, _, name = spec.path.rpartition(".")
    if all(has(root, each) for each in (path, *spec.arrays)) and isinstance(
        owner := follow(root, path), Branch
    ):
        cells = (cell_at(root, each) for each in spec.arrays)
        owner.members[name] = refusal or Ragged(root.file, face, spec, *cells)


def attach_loaded(data: Struct, file: str, face: Face, spec: Slices) -> None:
    """Add a list to the dataclasses that `read` gives."""
    path, _, name = spec.path.rpartition(".")
    owner, *arrays = (reduce(getattr, filter(None, each.split(".")), data) for each in (path, *spec.arrays))
    cells = [Cell(Sliceable(array)) for array in arrays]
    for cell, array in zip(cells, arrays, strict=True):
        cell.kept = array if isinstance(array, np.ndarray) else None
    setattr(owner, name, Ragged(file, face, spec, *cells).view())
