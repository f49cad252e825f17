"""A list's column in memory, and the items whose fields are its rows. An edit of either is seen in both."""

from __future__ import annotations

import numpy as np

from formatkit.runtime.arrays.cells import Cell
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.branches import Branch, Member
from formatkit.runtime.tree.walking import follow


def as_row(value: Member, shape: tuple[int, ...], dtype: np.dtype[np.generic]) -> Array | None:
    """A field's value, if a column with rows of this shape and type can hold it."""
    row = np.asarray(value)
    if row.shape != shape or row.dtype.kind == "O" or (row.dtype.kind == "U") != (dtype.kind == "U"):
        return None
    if row.dtype == dtype or (dtype.kind in "fc" and row.dtype.kind == dtype.kind and not shape):
        return row
    with np.errstate(all="ignore"):
        return row if same(row.astype(dtype), row) else None


class Place:
    """One field of one item."""

    def __init__(self, item: Member, path: str) -> None:
        above, _, self._name = path.rpartition(".")
        self._owner = follow(item, above)

    def cell(self) -> Cell | None:
        there = isinstance(self._owner, Branch) and self._owner.members.get(self._name) is not None
        return self._owner.cell(self._name) if there and isinstance(self._owner, Branch) else None

    def get(self) -> Member:
        owner = self._owner
        value = owner.members.get(self._name) if isinstance(owner, Branch) else getattr(owner, self._name)
        return None if isinstance(value, Exception) else value

    def set(self, row: Array) -> None:
        value = row.copy() if row.ndim else row.item()
        if isinstance(self._owner, Branch):
            self._owner.members[self._name] = value
        else:
            setattr(self._owner, self._name, value)


class Shared:
    """An array in an item is a view of its row. A single value is a copy, which `settle` keeps in step."""

    def __init__(self, path: str, array: Array) -> None:
        self.path, self.array = path, array
        self._arrays: dict[int, tuple[Cell, int]] = {}
        self._copies: dict[int, tuple[Array, Array]] = {}
        """The item's value and the row, when they last agreed."""

    def join(self, position: int, item: Member, *, agrees: bool) -> None:
        """Give an item its row. If it `agrees` with it already, whoever holds its array keeps a live one."""
        place, row = Place(item, self.path), self.array[position, ...]
        if cell := place.cell():
            cell.become(row) if agrees and cell.kept is not None else cell.assign(row)
            self._arrays[position] = cell, cell.replacements
            return
        if not agrees and not same(place.get(), row):
            place.set(row)
        self._copies[position] = np.array(place.get()), row.copy()

    def settle(self, position: int, item: Member) -> bool:
        """Carry an edit over, either way. False if the item's value can no longer be a row."""
        place = Place(item, self.path)
        cell = place.cell()
        if cell and self._arrays.get(position) == (cell, cell.replacements):
            cell.settle()
            return True
        value = cell.value() if cell else place.get()
        if not cell and position in self._copies and same(value, self._copies[position][0]):
            if not same(self.array[position], self._copies[position][1]):
                self.join(position, item, agrees=False)
            return True
        if (row := as_row(value, self.array.shape[1:], self.array.dtype)) is None:
            return False
        self.array[position] = row
        self.join(position, item, agrees=True)
        return True
