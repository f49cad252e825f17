"""Columns over a list of unequal items, for the fields that keep their distance from an item's end.

A catalogue's items differ in their members, which come first. The properties after them are laid out alike.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import Element
from formatkit.runtime.arrays.types import Array, Shape, bytes_of
from formatkit.runtime.records.walks import Places
from formatkit.runtime.storage.sources import Source
from formatkit.tuples import NamedTuple

_ROWS_AT_A_TIME = 1 << 14


class Anchor(NamedTuple):
    """A field's type and shape, and its distance from the start or from the end of every item."""

    type: str
    shape: Shape
    distance: int
    from_end: bool


def anchors_of(places_of: Callable[[int], Places | None], edges: Sequence[int]) -> dict[str, Anchor]:
    """Steps over all items once. `edges` are where each begins, and where the last ends."""
    alike: list[set[tuple[str, str, int, Shape]]] = []
    for position in range(len(edges) - 1):
        if not (places := places_of(position)):
            return {}
        noted = [(name, place) for name, place in places.items() if isinstance(place, tuple)]
        own = [
            {(name, type, at - edge, shape) for name, (type, at, shape) in noted}
            for edge in edges[position : position + 2]
        ]
        alike = [earlier & these for earlier, these in zip(alike or own, own, strict=True)]
    return {
        name: Anchor(type, shape, distance, bool(from_end))
        for from_end, fields in enumerate(alike)
        for name, type, distance, shape in fields
    }


class Scattered(Column):
    """Rows that each lie at an offset of their own in a file."""

    def __init__(self, source: Source, offsets: Array, element: Element, row: Shape) -> None:
        self._source, self._offsets, self._element = source, offsets, element
        self.dtype, self.shape = element.native, (len(offsets), *row)

    def fill(self, out: Array, start: int) -> None:
        size = self._element.size * math.prod(self.shape[1:])
        for at in range(0, len(out), _ROWS_AT_A_TIME):
            rows = out[at : at + _ROWS_AT_A_TIME]
            raw, offsets = np.empty(rows.shape, self._element.disk), self._offsets[start + at :][: len(rows)]
            self._source.read_ranges(bytes_of(raw), [(offset, size) for offset in offsets.tolist()])
            rows[...] = raw
