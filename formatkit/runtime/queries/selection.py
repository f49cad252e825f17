"""Picks particles by place or ID in one bounded pass, and reads other fields only at the hits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from formatkit.runtime.arrays.columns import Column, Runs, Scatter
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.queries.indexes import Index, Indexes
from formatkit.runtime.queries.regions import Test, make_test
from formatkit.runtime.queries.tiles import Tiles, bounds_of, bounds_shape, seems_ordered
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.progress import watcher

__all__ = ["Test", "build", "make_test", "rows_of", "select"]


def select(
    key: Column, test: Test, columns: Mapping[str, Column], indexes: Indexes | None = None
) -> dict[str, Array]:
    """The rows of `columns` at which `key` passes the test."""
    for name, column in columns.items():
        if len(column) != len(key):
            raise ValueError(
                f"{name} has {len(column)} rows, and there are {len(key)} particles to choose from"
            )
    return dict(zip(columns, _Search(key, test, list(columns.values())).run(indexes), strict=True))


def rows_of(key: Column, test: Test, indexes: Indexes | None = None) -> Array:
    """The numbers of the rows at which `key` passes the test."""
    return _Search(key, test, [None]).run(indexes)[0]


def build(key: Column, index: Index) -> Tiles:
    """Make a column's index, whether or not its rows are in order."""
    if index.tiles is None:
        index.tiles = _Search(key, None, []).scan_and_bound(index.edges)
    return index.tiles


class _Search:
    """One pass over the rows of `key` that its index leaves. A column of None stands for row numbers."""

    def __init__(self, key: Column, test: Test | None, columns: Sequence[Column | None]) -> None:
        self._key, self._test, self._columns = key, test, columns
        self._batch = max(1, threads.SCRATCH_BYTES // max(1, key.row_bytes))
        self._found: dict[int, list[Array]] = {}
        self._edges: Array | None = None
        self._advance = None if test else watcher.get()

    def run(self, indexes: Indexes | None) -> list[Array]:
        key, test = self._key, self._test
        assert test is not None
        test.check(key)
        index = indexes.of(key) if indexes else None
        with np.errstate(all="ignore"):
            if index and index.tiles:
                runs = index.tiles.runs_for(test)
                if not runs:
                    index.source.verify()
                self._scan(_batches(runs, self._batch))
            elif index and not index.unordered and seems_ordered(key, index.edges):
                index.tiles = self.scan_and_bound(index.edges)
            else:
                self._scan(_batches([(0, len(key))], self._batch))
                if index:
                    index.unordered = True
        shares = [self._found.pop(first) for first in sorted(self._found)]
        if len(shares) == 1:
            return shares[0]
        if not shares:
            return [np.empty(0, np.int64) if c is None else c.load(slice(0)) for c in self._columns]
        # Each field's shares are freed as it is joined.
        return [np.concatenate([share.pop(0) for share in shares]) for _ in self._columns]

    def scan_and_bound(self, edges: Array) -> Tiles:
        self._edges, self._bounds = edges, np.empty(bounds_shape(self._key, edges), self._key.dtype)
        cuts = [*edges[: -1 : max(1, self._batch // int(np.diff(edges).max()))].tolist(), len(self._key)]
        self._scan([[run] for run in pairwise(cuts)])
        return Tiles(edges, self._bounds)

    def _scan(self, batches: Sequence[Runs]) -> None:
        step = threads.PIECE_BYTES // threads.SCRATCH_BYTES
        pieces = [batches[at : at + step] for at in range(0, len(batches), step)]
        threads.run(self._search, pieces, len(batches) * threads.SCRATCH_BYTES)

    def _search(self, batches: Sequence[Runs]) -> None:
        key, rows, values = self._key, [], []
        sizes = [sum(stop - start for start, stop in runs) for runs in batches]
        scratch = np.empty((max(sizes), *key.shape[1:]), key.dtype)
        wants_key = any(column is key for column in self._columns)
        for runs, size in zip(batches, sizes, strict=True):
            chunk = scratch[:size]
            key.fill_runs(chunk, runs)
            if len(hits := self._hits(chunk, runs[0][0])):
                rows.append(_row_numbers(hits, runs))
                values += [chunk.take(hits, axis=0)] if wants_key else []
        if rows:
            self._found[batches[0][0][0]] = self._fields(_joined(rows), values)

    def _hits(self, chunk: Array, start: int) -> Array:
        test = self._test
        with np.errstate(all="ignore"):
            if self._edges is not None:
                first, last = self._edges.searchsorted((start, start + len(chunk)))
                low, high = self._bounds[:, :, first:last] = bounds_of(chunk, self._edges[first:last] - start)
                test = test if test and test.may_hold(low, high).any() else None
            if self._advance:
                self._advance(chunk.nbytes)
            return test.hits(chunk) if test else np.empty(0, np.intp)

    def _fields(self, rows: Array, values: list[Array]) -> list[Array]:
        others = [c.row_bytes for c in self._columns if c is not None and c is not self._key]
        scatter = Scatter(rows, max(others)) if others else None
        found = []
        for column in self._columns:
            if column is self._key:
                found.append(np.concatenate(values))
            else:
                found.append(scatter.load(column) if scatter and column is not None else rows)
        return found


def _batches(runs: Runs, size: int) -> list[Runs]:
    """The runs in lots of `size` rows."""
    batches: list[Runs] = []
    batch: list[tuple[int, int]] = []
    room = 0
    for start, stop in runs:
        while start < stop:
            if not room:
                batch, room = [], size
                batches.append(batch)
            end = min(stop, start + room)
            batch.append((start, end))
            start, room = end, room - (end - start)
    return batches


def _row_numbers(hits: Array, runs: Runs) -> Array:
    """From places in runs that were laid end to end."""
    if len(runs) == 1:
        return hits + runs[0][0]
    starts, stops = np.array(runs).T
    ends = (stops - starts).cumsum()
    return np.asarray(hits + (stops - ends)[ends.searchsorted(hits, "right")])


def _joined(arrays: list[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
