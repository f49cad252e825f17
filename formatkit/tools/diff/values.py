"""Counts the values of two arrays that differ, and keeps the first and the worst."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from formatkit.runtime.arrays.types import Array

Value: TypeAlias = bool | int | float | complex | str


class Tolerance(NamedTuple):
    """Reals are the same if |a - b| <= atol + rtol * |b|. Integers, such as IDs, must be equal."""

    rtol: float = 0.0
    atol: float = 0.0


class Place(NamedTuple):
    """`at` is the path of a value in the first file. `id` is that of its row, if rows were matched by it."""

    at: str
    id: int | None = None


class Instance(NamedTuple):
    place: Place
    a: Value
    b: Value
    gap: float
    """|a - b|; infinite if one of them is no finite number."""


Locate: TypeAlias = Callable[[int], tuple[tuple[int, ...], Place]]
"""From a position in a run of values to its order in the file, and its place."""


@dataclass
class Tally:
    compared: int = 0
    differing: int = 0
    first: Instance | None = None
    worst: Instance | None = None
    _first_order: tuple[int, ...] = ()

    def add(self, a: Array, b: Array, tolerance: Tolerance, locate: Locate) -> None:
        """Take two flat runs of one length, each in the order of the first file."""
        self.compared += len(a)
        positions, gaps = _differences(a, b, tolerance)
        if not len(positions):
            return
        self.differing += len(positions)

        def instance(which: int) -> tuple[tuple[int, ...], Instance]:
            position = int(positions[which])
            order, place = locate(position)
            one, other = a.item(position), b.item(position)
            if a.dtype == b.dtype and a.dtype.kind == "f":  # No more digits than tell them apart.
                one, other = float(str(a[position])), float(str(b[position]))
            return order, Instance(place, one, other, float(gaps[which]))

        order, first = instance(0)
        if self.first is None or order < self._first_order:
            self._first_order, self.first = order, first
        worst = instance(int(gaps.argmax()))[1]
        if self.worst is None or worst.gap > self.worst.gap:
            self.worst = worst


def in_step(left: Iterator[Array], right: Iterator[Array]) -> Iterator[tuple[Array, Array]]:
    """Two streams of as many values, cut at the same places."""
    b: Array = np.empty(0)
    for a in left:
        while len(a):
            b = b if len(b) else next(right)
            count = min(len(a), len(b))
            yield a[:count], b[:count]
            a, b = a[count:], b[count:]


def _differences(a: Array, b: Array, tolerance: Tolerance) -> tuple[Array, Array]:
    """The positions of the values that differ, and by how much."""
    kinds = {a.dtype.kind, b.dtype.kind}
    if not kinds <= set("biufc"):
        unequal = np.flatnonzero(a != b) if len(kinds) == 1 else np.arange(len(a))
        return unequal, np.full(len(unequal), math.inf)
    if kinds <= set("biu"):
        unequal = np.flatnonzero(a != b)
        return unequal, _integer_gaps(a[unequal], b[unequal])
    wide = np.result_type(a, b, np.float64)
    with np.errstate(all="ignore"):
        unequal = a != b
        for whole, real in ((a, b), (b, a)):
            if whole.dtype.kind in "iu" and whole.itemsize == 8:  # NumPy rounds these to compare them.
                unequal |= real.real.astype(whole.dtype) != whole
        positions = np.flatnonzero(unequal)
        x, y = a[positions].astype(wide), b[positions].astype(wide)
        gaps = np.nan_to_num(np.abs(x - y), nan=math.inf, posinf=math.inf)
        same = np.isnan(x) & np.isnan(y)
        if any(tolerance):
            same |= np.isfinite(gaps) & (gaps <= tolerance.atol + tolerance.rtol * np.abs(y))
    return positions[~same], gaps[~same]


def _integer_gaps(a: Array, b: Array) -> Array:
    """Neighbours past 2^53 are equal as reals, so small gaps are taken from the integers."""
    rough = np.abs(a.astype(float) - b.astype(float))
    exact = np.abs((a.astype(np.uint64) - b.astype(np.uint64)).view(np.int64))
    return np.where(rough < 2.0**53, exact, rough)
