"""Arrays that stay where they are until some of their rows are asked for."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.lazy import Lazy
from formatkit.runtime.arrays.types import Array, Shape, is_masked
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.sources import Source
from formatkit.tuples import NamedTuple

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Runs: TypeAlias = Sequence[tuple[int, int]]
"""The start and stop of runs of rows, none empty, in rising order."""


class Origin(NamedTuple):
    """The files that a column's values come from, and how. Equal origins mean equal values."""

    sources: tuple[Source, ...]
    recipe: tuple[object, ...]
    """Plain values, whose repr is the same in every process."""


def derived(recipe: tuple[object, ...], inputs: Sequence[Column]) -> Origin | None:
    """The origin of a column that is worked out from others."""
    origins = [origin for column in inputs if (origin := column.origin())]
    if len(origins) < len(inputs):
        return None
    sources = tuple(source for origin in origins for source in origin.sources)
    return Origin(sources, (*recipe, *(origin.recipe for origin in origins)))


class Column(Lazy):
    """A read-only array that reads rows on demand. It indexes and computes as NumPy's arrays do."""

    def fill(self, out: Array, start: int) -> None:
        """Put `len(out)` rows, from row `start` on, into `out`."""
        raise NotImplementedError

    def fill_runs(self, out: Array, runs: Runs) -> None:
        """Put several runs of rows into `out`, end to end."""
        for start, stop in runs:
            self.fill(out[: stop - start], start)
            out = out[stop - start :]

    def origin(self) -> Origin | None:
        """None if the values may change, as those in memory may. Nothing is then remembered of them."""
        return None

    def seams(self) -> Sequence[int]:
        """The rows at which one stretch of storage ends and another begins."""
        return ()

    def mapped(self) -> Array | None:
        """The whole array without a copy, if its bytes allow that."""
        return None

    def narrowed(self, start: int, stop: int) -> tuple[Column, int]:
        """The smallest column that holds these rows, and where they start in it."""
        return self, start

    @property
    def row_bytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape[1:])

    @property
    def piece_bytes(self) -> int:
        """The most that one thread fills at a time, since `fill` may need memory in proportion."""
        return threads.PIECE_BYTES

    def rows(self, start: int, stop: int) -> Array:
        """A run of rows, read on the calling thread. The caller must not change it."""
        out = np.empty((stop - start, *self.shape[1:]), self.dtype)
        if out.size:
            self.fill(out, start)
        return out

    def ranges(self, size: int) -> Iterator[tuple[int, int]]:
        """Runs of rows of about `size` bytes that cover the array."""
        step = max(1, size // self.row_bytes if self.row_bytes else len(self))
        return ((start, min(start + step, len(self))) for start in range(0, len(self), step))

    def load(self, rows: slice | ArrayLike | None = None, out: Array | None = None) -> Array:
        """All rows, or those of a slice, a list of row numbers or a mask."""
        chosen = self._choose(rows)
        shape = (len(chosen), *self.shape[1:])
        if out is None:
            out = np.empty(shape, self.dtype)
        elif out.shape != shape or not np.can_cast(self.dtype, out.dtype) or not out.flags.writeable:
            raise ValueError(
                f"out= must be a writable array of shape {shape} that can hold {self.dtype}, "
                f"not one of shape {out.shape} and type {out.dtype}"
            )
        elif out.size and _may_round(self.dtype, out.dtype):
            return self._load_unrounded(chosen, out)
        if out.size and isinstance(chosen, range):
            self._fill_in_parallel(out, chosen.start)
        elif out.size:
            self._gather(out, np.asarray(chosen))
        return out

    def _choose(self, rows: slice | ArrayLike | None) -> range | Array:
        if rows is None or isinstance(rows, slice):
            run = range(len(self))[rows or slice(None)]
            return run if run.step == 1 else np.arange(run.start, run.stop, run.step)
        chosen = np.asarray(rows)
        if chosen.dtype.kind == "b" and chosen.shape == (len(self),):
            return np.flatnonzero(chosen)
        if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iu"):
            raise IndexError(f"rows must be a slice, a list of row numbers or a mask of {len(self)} values")
        if chosen.size and not -len(self) <= int(chosen.min()) <= int(chosen.max()) < len(self):
            raise IndexError(f"rows {chosen.min()} to {chosen.max()} are not all among {len(self)} rows")
        return chosen.astype(np.int64) % max(1, len(self))

    def _load_unrounded(self, chosen: range | Array, out: Array) -> Array:
        step = max(1, threads.PIECE_BYTES // self.row_bytes)
        for at in range(0, len(out), step):
            rows = chosen[at : at + step]
            values = self.load(slice(rows.start, rows.stop) if isinstance(rows, range) else rows)
            with np.errstate(invalid="ignore"):
                reals = values.astype(out.real.dtype)
                lost = (reals.astype(self.dtype) != values) | (reals >= np.iinfo(self.dtype).max + 1.0)
            if lost.any():
                raise ValueError(
                    f"out= has type {out.dtype}, which would round {values[lost][0]}; use {self.dtype}"
                )
            out[at : at + step] = reals
        return out

    def _fill_in_parallel(self, out: Array, start: int) -> None:
        count = threads.threads_for(out.nbytes)
        if count == 1:
            self.fill(out, start)
            return
        pieces = count * -(-out.nbytes // (count * self.piece_bytes))
        step = -(-len(out) // pieces)
        threads.run(
            lambda at: self.fill(out[at : at + step], start + at), range(0, len(out), step), out.nbytes
        )

    def _gather(self, out: Array, rows: Array) -> None:
        if (rows[1:] >= rows[:-1]).all():
            Scatter(rows, self.row_bytes).fill(self, out)
        else:
            order = np.argsort(rows)
            for share, values in Scatter(rows[order], self.row_bytes).read(self):
                out[order[share]] = values


def _may_round(stored: np.dtype[Any], wanted: np.dtype[Any]) -> bool:
    """NumPy calls the cast of 64-bit integers to doubles safe."""
    return stored.kind in "iu" and wanted.kind in "fc" and np.finfo(wanted).nmant < 8 * stored.itemsize - 1


class Scatter:
    """How to read rows whose numbers rise: in short runs, passing over the stretches that hold none."""

    def __init__(self, rows: Array, row_bytes: int) -> None:
        window = max(1, threads.SCRATCH_BYTES // max(1, row_bytes))
        breaks = rows[1:] - rows[:-1] > max(1, window // 64)
        if rows[-1] - rows[0] >= window:
            windows = rows // window
            breaks |= windows[1:] != windows[:-1]
        edges = [0, *(breaks.nonzero()[0] + 1).tolist(), len(rows)]
        self._batches: list[tuple[slice, Runs, int, Array]] = []
        runs: list[tuple[int, int]] = []
        places, begin, held = rows.copy(), 0, 0
        for first, last in pairwise(edges):
            start, stop = rows.item(first), rows.item(last - 1) + 1
            runs.append((start, stop))
            places[first:last] -= start - held
            held += stop - start
            if held >= window // 2 or last == len(rows):
                self._batches.append((slice(begin, last), runs, held, places[begin:last]))
                runs, begin, held = [], last, 0

    def read(self, column: Column) -> Iterator[tuple[slice, Array]]:
        """The values, some at a time, each lot with its place among the rows."""
        for share, runs, held, places in self._batches:
            scratch = np.empty((held, *column.shape[1:]), column.dtype)
            if scratch.size:
                column.fill_runs(scratch, runs)
            yield share, scratch.take(places, axis=0)

    def load(self, column: Column) -> Array:
        if len(self._batches) == 1:
            return next(self.read(column))[1]
        return self.fill(column, np.empty((self._batches[-1][0].stop, *column.shape[1:]), column.dtype))

    def fill(self, column: Column, out: Array) -> Array:
        for share, values in self.read(column):
            out[share] = values
        return out


class Constant(Column):
    """One value for every row."""

    def __init__(self, value: ArrayLike, shape: Shape) -> None:
        self.value = np.asarray(value)
        self.dtype, self.shape = self.value.dtype, shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self.value

    def mapped(self) -> Array:
        return np.broadcast_to(self.value, self.shape)

    def origin(self) -> Origin:
        return Origin((), ("constant", self.value.tolist(), self.dtype.str, self.shape))


class Sliceable(Column):
    """Anything with a shape, a dtype and slices: a NumPy or dask array, an HDF5 dataset."""

    def __init__(self, array: Any, start: int = 0, stop: int | None = None) -> None:
        self.array, self._start = array, start
        self.dtype = np.dtype(array.dtype)
        self.shape = (int(array.shape[0] if stop is None else stop) - start, *map(int, array.shape[1:]))

    def rows(self, start: int, stop: int) -> Array:
        start, stop = start + self._start, stop + self._start
        if isinstance(self.array, Column):
            return self.array.rows(start, stop)
        rows = self.array[start:stop]
        rows = rows.compute() if hasattr(rows, "__dask_graph__") else rows
        if is_masked(rows):
            raise FormatError(f"rows {start} to {stop} have masked values, which a file cannot mark")
        return np.asarray(rows)

    def fill(self, out: Array, start: int) -> None:
        out[...] = self.rows(start, start + len(out))

    def origin(self) -> Origin | None:
        return (
            derived(("rows", self._start, len(self)), [self.array])
            if isinstance(self.array, Column)
            else None
        )


class Joined(Column):
    """Columns end to end. Each fills its own share of the result, so nothing is concatenated."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = [column for column in columns if len(column)] or [columns[0]]
        self._starts = [0, *accumulate(map(len, self.columns))]
        dtypes = {column.dtype for column in self.columns}
        self.dtype = dtypes.pop() if len(dtypes) == 1 else np.result_type(*dtypes)
        self.shape = (self._starts[-1], *self.columns[0].shape[1:])

    @cached_property
    def piece_bytes(self) -> int:
        return min(column.piece_bytes for column in self.columns)

    def fill(self, out: Array, start: int) -> None:
        position = bisect_right(self._starts, start) - 1
        while len(out):
            count = min(len(out), self._starts[position + 1] - start)
            self.columns[position].fill(out[:count], start - self._starts[position])
            out, start, position = out[count:], start + count, position + 1

    def fill_runs(self, out: Array, runs: Runs) -> None:
        shares: dict[int, list[tuple[int, int]]] = {}
        for start, stop in runs:
            while start < stop:
                position = bisect_right(self._starts, start) - 1
                base, end = self._starts[position], min(stop, self._starts[position + 1])
                shares.setdefault(position, []).append((start - base, end - base))
                start = end
        for position, share in shares.items():
            count = sum(stop - start for start, stop in share)
            self.columns[position].fill_runs(out[:count], share)
            out = out[count:]

    def origin(self) -> Origin | None:
        return derived(("joined",), self.columns)

    def seams(self) -> Sequence[int]:
        pairs = zip(self._starts, self.columns, strict=False)
        return [start + seam for start, column in pairs for seam in (0, *column.seams())][1:]

    def narrowed(self, start: int, stop: int) -> tuple[Column, int]:
        first = min(bisect_right(self._starts, start), len(self.columns)) - 1
        last = max(first + 1, bisect_right(self._starts, stop - 1))
        if last == first + 1:
            return self.columns[first].narrowed(start - self._starts[first], stop - self._starts[first])
        return Joined(self.columns[first:last]), start - self._starts[first]


class Components(Column):
    """Columns side by side, as x, y and z make a position."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self.dtype = np.result_type(*(column.dtype for column in columns))
        self.shape = (len(columns[0]), len(columns))

    def fill(self, out: Array, start: int) -> None:
        for axis, column in enumerate(self.columns):
            column.fill(out[:, axis], start)

    def fill_runs(self, out: Array, runs: Runs) -> None:
        for axis, column in enumerate(self.columns):
            column.fill_runs(out[:, axis], runs)

    def origin(self) -> Origin | None:
        return derived(("components",), self.columns)

    def seams(self) -> Sequence[int]:
        return self.columns[0].seams()
