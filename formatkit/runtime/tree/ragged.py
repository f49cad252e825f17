"""Lists that are slices of one long array, such as the members of each halo."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.views import Items, Node, follow


class Slices(NamedTuple):
    """Where a list's items lie in the array `of`. Each has a `length`, or a `last` that is inclusive."""

    path: str
    of: str
    first: str
    length: str | None = None
    last: str | None = None
    base: int = 0
    wraps: bool = False


class Ragged(Items[Array]):
    """Item k is the k-th slice, read when asked for."""

    def __init__(self, file: str, spec: Slices, values: Column, first: Column, extent: Column) -> None:
        super().__init__(file, spec.path)
        self._spec, self._values, self._first, self._extent = spec, values, first, extent

    def __len__(self) -> int:
        return len(self._first)

    @cached_property
    def _bounds(self) -> tuple[Array, Array]:
        starts, extents = self._first.load().astype(np.int64), self._extent.load().astype(np.int64)
        period = 1 << 8 * self._first.dtype.itemsize
        if self._spec.wraps and period <= 1 << 32 and len(self._values) > period // 2:
            starts %= period
            if len(self._values) >= period:
                # Offsets rise through the list, so each fall is one more wrap.
                starts[1:] += period * np.cumsum(np.diff(starts) < 0)
        starts -= self._spec.base
        return starts, starts + extents if self._spec.length else extents - self._spec.base + 1

    def _member(self, index: int) -> Column:
        start, stop = (int(bounds[index]) for bounds in self._bounds)
        if start == stop:
            return Sliceable(self._values, 0, 0)
        if not 0 <= start <= stop <= len(self._values):
            raise FormatError(
                f"it claims rows {start} to {stop} of {self._spec.of}, which has {len(self._values)}",
                file=self._file,
                field=f"{self._path}[{index}]",
                advice=f"{self._spec.first} is damaged, or belongs to another output.",
            )
        return Sliceable(self._values, start, stop)

    def check(self) -> None:
        """Raise now what reading the first item that is out of bounds would raise."""
        starts, stops = self._bounds
        wrong = (starts != stops) & ((starts < 0) | (starts > stops) | (stops > len(self._values)))
        if wrong.any():
            self._member(int(wrong.argmax()))

    def _to_data(self, load: bool) -> None:
        """Nothing: `attach_loaded` makes the list again over the arrays in memory."""


def attach(root: Node, spec: Slices, refusal: FormatError | None = None) -> None:
    """Add a list to an opened file, if the file has the arrays that it needs."""
    owner, _, name = spec.path.rpartition(".")
    paths = (spec.of, spec.first, spec.length or spec.last or "")
    if all(path in root for path in (owner, *paths)):
        columns = [follow(root, path, load=False) for path in paths]
        columns = [column if isinstance(column, Column) else Sliceable(column) for column in columns]
        follow(root, owner, load=False)._members[name] = refusal or Ragged(root._file, spec, *columns)


def attach_loaded(data: Any, file: str, spec: Slices) -> None:
    """Add a list to the dataclasses that `read` gives."""

    def reach(path: str) -> Any:
        here = data
        for name in filter(None, path.split(".")):
            here = getattr(here, name)
        return here

    owner, _, name = spec.path.rpartition(".")
    paths = (spec.of, spec.first, spec.length or spec.last or "")
    setattr(reach(owner), name, Ragged(file, spec, *(Sliceable(reach(path)) for path in paths)))
