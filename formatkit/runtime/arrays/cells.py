"""An array that a user may hold and change, so that every later use sees what they see."""

from __future__ import annotations

import weakref
import zlib
from collections.abc import Sequence

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Joined, Sliceable
from formatkit.runtime.arrays.types import Array, bytes_of, same
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.tuples import NamedTuple


class _Twin(NamedTuple):
    """The same rows in a larger array, and the checksums of both copies when they last agreed."""

    rows: Array
    theirs: int
    ours: int | None


class Cell:
    """`stored` is the array in the file; `kept`, the one in memory once it has been asked for."""

    def __init__(self, stored: Column, file: str = "", path: str = "") -> None:
        self.stored, self.file, self.path = stored, file, path
        self.kept: Array | None = None
        self.replacements = 0
        self._twin: _Twin | None = None

    def value(self) -> Array:
        if self.kept is None:
            self.settle()
            self.kept = self.stored.load() if self.kept is None else self.kept
            self._agree()
        return self.kept

    def column(self) -> Column:
        """What the user sees, without reading it."""
        self.settle()
        return self.stored if self.kept is None else Sliceable(self.kept)

    def assign(self, array: Array) -> None:
        if array is self.kept:  # As after `*=`.
            self.settle()
        else:
            self.kept, self._twin = array, None
            self.replacements += 1

    def forget(self) -> None:
        self.kept = self._twin = None
        self.replacements += 1

    def unless_edited(self) -> Column:
        """The stored array if the kept one still equals it. That takes a pass over both."""
        seen, stored = self.column(), self.stored
        if seen is stored or (seen.shape, seen.dtype) != (stored.shape, stored.dtype):
            return seen
        try:
            alike = all(same(seen.rows(*rows), stored.rows(*rows)) for rows in stored.ranges(PIECE_BYTES))
        except FormatError:  # The file is closed or gone.
            return seen
        return stored if alike else seen

    def become(self, rows: Array) -> None:
        """Take these rows of a larger array as this one. Whoever holds the old copy keeps a live one."""
        if self.kept is not None and self.kept.base is None and self.kept.dtype == rows.dtype:
            held, self.kept = weakref.ref(self.kept), None
            self.kept = held()
            shareable = self.kept is None
        else:
            shareable = self.kept is None and rows.dtype == self.stored.dtype
        self.kept, self._twin = (rows, None) if shareable else (self.kept, _Twin(rows, 0, None))
        self._agree()

    def settle(self) -> None:
        """Carry an edit of either copy over to the other."""
        if self._twin is None:
            return
        rows, theirs, ours = self._twin
        changed_here = self.kept is not None and _checksum(self.kept) != ours
        changed_there = _checksum(rows) != theirs
        if self.kept is None:
            self.kept = rows.astype(self.stored.dtype) if changed_there else None
        elif changed_here and changed_there and not same(self.kept, rows):
            raise FormatError(
                "it was changed in two ways: by this name, and as rows of the array that includes it",
                file=self.file,
                field=self.path,
                advice="Assign the values that you want to it.",
            )
        elif changed_here:
            rows[...] = self.kept
        elif changed_there:
            self.kept[...] = rows
        if changed_here or changed_there:
            self._agree()

    def _agree(self) -> None:
        if self._twin:
            ours = None if self.kept is None else _checksum(self.kept)
            self._twin = _Twin(self._twin.rows, _checksum(self._twin.rows), ours)

    def __reduce__(self) -> tuple[object, ...]:
        """Only an edited array is pickled."""
        return Cell, (self.unless_edited(), self.file, self.path)


class Whole(Cell):
    """Other cells end to end. Once it is read, they share its memory wherever they can."""

    def __init__(self, stored: Column, shares: Sequence[Cell], file: str, path: str) -> None:
        super().__init__(stored, file, path)
        self.shares = shares
        self._known = self._replacements()

    def value(self) -> Array:
        if self.kept is None or self._known != self._replacements():
            self.kept, self._known = self.column().load(), self._replacements()
            for share, rows in zip(self.shares, self._divided(self.kept), strict=True):
                share.become(rows)
        return self.kept

    def column(self) -> Column:
        columns = [share.column() for share in self.shares]
        untouched = all(column is share.stored for column, share in zip(columns, self.shares, strict=True))
        return self.stored if untouched else Joined(columns)

    def assign(self, array: Array) -> None:
        rows = len(self.column())
        if array is self.kept:
            return
        if len(array) != rows:
            problem = f"it has {rows} rows, and nothing says how to divide {len(array)} among its groups"
            raise FormatError(problem, file=self.file, field=self.path, advice="Assign each group's rows.")
        for share, own in zip(self.shares, self._divided(array), strict=True):
            share.assign(own)
        self.kept, self._known = array, self._replacements()

    def _divided(self, array: Array) -> list[Array]:
        lengths = [len(share.stored if share.kept is None else share.kept) for share in self.shares]
        return np.split(array, np.cumsum(lengths[:-1], dtype=np.intp))

    def _replacements(self) -> int:
        return sum(share.replacements for share in self.shares)


def _checksum(array: Array) -> int:
    return zlib.crc32(bytes_of(np.ascontiguousarray(array)))
