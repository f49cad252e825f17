"""The index of a column: the least and greatest value, on each axis, of each tile of its rows.

Simulation codes store neighbours together, so a small region touches few tiles.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from formatkit.runtime.arrays.columns import Column, Runs
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.queries.regions import Test

TILE_ROWS = 256
_MOST_TILES = 1 << 17  # Past this, tiles grow, so that an index stays within a few MB.
_FAN = 128  # Tiles are ruled out this many at a time first.
_SAMPLES = 12


def edges_of(column: Column) -> Array:
    """The row at which each tile starts, and the end. No tile lies in two parts of a set."""
    step = TILE_ROWS * max(1, -(-len(column) // (TILE_ROWS * _MOST_TILES)))
    stretches = pairwise((0, *column.seams(), len(column)))
    return np.concatenate([*(np.arange(start, stop, step) for start, stop in stretches), [len(column)]])


def bounds_of(chunk: Array, starts: Array) -> Array:
    """For the tiles that begin at `starts`, an array [least or greatest, axis, tile], without NaN."""
    axes = np.ascontiguousarray(chunk.reshape(len(chunk), -1).T)
    low, high = np.minimum.reduceat(axes, starts, axis=1), np.maximum.reduceat(axes, starts, axis=1)
    if axes.dtype.kind == "f" and np.isnan(low).any():  # fmin would lose values beside a signalling NaN.
        low = np.minimum.reduceat(np.where(np.isnan(axes), np.inf, axes), starts, axis=1)
        high = np.maximum.reduceat(np.where(np.isnan(axes), -np.inf, axes), starts, axis=1)
    return np.stack((low, high))


def bounds_shape(column: Column, edges: Array) -> tuple[int, int, int]:
    return 2, math.prod(column.shape[1:]), len(edges) - 1


def seems_ordered(column: Column, edges: Array) -> bool:
    """Whether an index would repay its making, by a few tiles. Few rows are not worth the look."""
    count = len(edges) - 1
    if count < 8 * _SAMPLES:
        return True
    chosen = (np.arange(_SAMPLES) * 2 + 1) * count // (2 * _SAMPLES)
    starts = edges[chosen]
    lengths = np.minimum(edges[chosen + 1] - starts, TILE_ROWS)
    rows = np.empty((int(lengths.sum()), *column.shape[1:]), column.dtype)
    column.fill_runs(rows, list(zip(starts.tolist(), (starts + lengths).tolist(), strict=True)))
    return _are_apart(bounds_of(rows, np.cumsum(lengths) - lengths))


def _are_apart(bounds: Array) -> bool:
    """Whether a fair share of the pairs of tiles do not overlap. Tiles of shuffled rows all do."""
    low, high = bounds[:, :, :: max(1, bounds.shape[2] // _SAMPLES)]
    return bool((high[:, :, None] < low[:, None, :]).any(axis=0).mean() > 0.05)


class Tiles:
    def __init__(self, edges: Array, bounds: Array) -> None:
        self.edges, count = edges, bounds.shape[2]
        # The last fan is filled up with copies of the last tile, which have no rows.
        spare = -count % _FAN
        padded = np.concatenate((bounds, bounds[:, :, -1:].repeat(spare, axis=2)), axis=2)
        self.bounds, self._fans = padded[:, :, :count], padded.reshape(*bounds.shape[:2], -1, _FAN)
        self._low, self._high = self._fans[0].min(axis=2), self._fans[1].max(axis=2)

    @property
    def tell_apart(self) -> bool:
        return _are_apart(self.bounds)

    def runs_for(self, test: Test) -> Runs:
        """The runs of rows that can hold a hit."""
        fans = test.may_hold(self._low, self._high).nonzero()[0]
        bounds = self._fans.take(fans, axis=2).reshape(*self._fans.shape[:2], -1)
        places = test.may_hold(bounds[0], bounds[1]).nonzero()[0]
        tiles = fans.take(places // _FAN) * _FAN + places % _FAN
        starts, stops = self.edges.take((tiles, tiles + 1), mode="clip").tolist()
        runs: list[tuple[int, int]] = []
        for start, stop in zip(starts, stops, strict=True):
            if start < stop:
                runs.append((runs.pop()[0] if runs and runs[-1][1] == start else start, stop))
        return runs
