"""Divides the rows under a list of slices so that each part of a new set has those of its own items."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.sets import Along
from formatkit.runtime.tree.given import Given, as_column
from formatkit.runtime.tree.ragged import Slices

Edges = dict[str, list[int]]
"""For each array or table that joins, the row at which each part begins, and its length."""


def keep_slices_whole(
    spec: Slices, file: str, given: Given, joined: Mapping[str, Along], old: Edges, new: Edges
) -> None:
    """Move the `new` edges of the long array, and make the offsets in `given` count from them."""
    items, rows = (path if path in new else path.rpartition(".")[0] for path in (spec.extent, spec.of))
    if not spec.per_part or any(given.find(path) is None for path in spec.arrays) or {items, rows} - set(new):
        return
    arrays = {path: as_column(given.find(path), file, path).load() for path in spec.arrays[1:]}
    extents = arrays[spec.extent].astype(np.int64)
    starts = arrays[spec.first].astype(np.int64) - spec.base if spec.first else np.cumsum(extents) - extents
    lengths = extents if spec.length else extents - spec.base + 1 - starts
    ends = np.r_[0, np.cumsum(lengths)]

    def is_packed(starts: Array) -> bool:
        in_turn = (lengths == 0) | ((lengths > 0) & (starts == ends[:-1]))
        return bool(ends[-1] == new[rows][-1] and in_turn.all())

    is_as_read = all(old[path][-1] == new[path][-1] for path in (items, rows))
    if is_as_read and not is_packed(starts):
        starts = starts + _first_rows(old[items], old[rows])
    if not (is_packed(starts) or (is_as_read and len(new[items]) == 2)):
        raise FormatError(
            f"its items do not take the rows of {spec.of} one after another, so no part can have its own",
            file=file,
            field=spec.path,
            advice=f"Give {spec.of} just the items' rows, in order, and count any offsets over the whole.",
        )
    edges = [0, *ends[new[items][1:-1]].tolist(), new[rows][-1]]
    for path in (path for path in new if path in joined and joined[path].by == joined[rows].by):
        new[path] = [edge * joined[path].scale // joined[rows].scale for edge in edges]
    if spec.first:
        firsts = (ends[:-1] if is_packed(starts) else starts) - _first_rows(new[items], edges) + spec.base
        given.place(spec.first, firsts)
        if spec.last:
            given.place(spec.last, firsts + lengths - 1)


def _first_rows(items: list[int], rows: list[int]) -> Array:
    """For each item, the row at which its part begins."""
    return np.repeat(np.array(rows[:-1], np.int64), np.diff(items))
