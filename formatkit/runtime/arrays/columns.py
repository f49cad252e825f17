"""Arrays that stay where they are until some of their rows are asked for."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.storage import threads


class Column:
    """A read-only array that reads rows on demand: slice it, or give it to `numpy.asarray`."""

    dtype: np.dtype[Any]
    shape: Shape

    def fill(self, out: Array, start: int) -> None:
        """Put `len(out)` rows, from row `start` on, into `out`."""
        raise NotImplementedError

    def mapped(self) -> Array | None:
        """The whole array without a copy, if its bytes allow that."""
        return None

    def narrowed(self, start: int, stop: int) -> tuple[Column, int]:
        """The smallest column that holds these rows, and where they start in it."""
        return self, start

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def row_bytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape[1:])

    @property
    def nbytes(self) -> int:
        return self.shape[0] * self.row_bytes

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<lazy array of {self.dtype}, shape {self.shape}>"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.load(), dtype)

    def __getitem__(self, key: Any) -> Any:
        rows, *rest = key if isinstance(key, tuple) else (key,)
        if isinstance(rows, int | np.integer):
            return self.load([rows])[(0, *rest)]
        return self.load()[key] if rows is Ellipsis else self.load(rows)[(slice(None), *rest)]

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

    def load(self, rows: Any = None, out: Array | None = None) -> Array:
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
        if out.size and isinstance(chosen, range):
            self._fill_in_parallel(out, chosen.start)
        elif out.size:
            self._gather(out, np.asarray(chosen))
        return out

    def _choose(self, rows: Any) -> range | Array:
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

    def _fill_in_parallel(self, out: Array, start: int) -> None:
        count = threads.threads_for(out.nbytes)
        if count == 1:
            self.fill(out, start)
            return
        pieces = count * -(-out.nbytes // (count * threads.PIECE_BYTES))
        step = -(-len(out) // pieces)
        threads.run(
            lambda at: self.fill(out[at : at + step], start + at), range(0, len(out), step), out.nbytes
        )

    def _gather(self, out: Array, rows: Array) -> None:
        """Read scattered rows in short runs, passing over the stretches that hold none."""
        order = np.argsort(rows, kind="stable")
        rows = rows[order]
        window = max(1, threads.SCRATCH_BYTES // self.row_bytes)
        breaks = (np.diff(rows) > window // 32) | (np.diff(rows // window) > 0)
        edges = [0, *(np.flatnonzero(breaks) + 1).tolist(), len(rows)]
        for first, last in pairwise(edges):
            start = int(rows[first])
            out[order[first:last]] = self.rows(start, int(rows[last - 1]) + 1)[rows[first:last] - start]


class Constant(Column):
    """One value for every row."""

    def __init__(self, value: Any, shape: Shape) -> None:
        self.value = np.asarray(value)
        self.dtype, self.shape = self.value.dtype, shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self.value

    def mapped(self) -> Array:
        return np.broadcast_to(self.value, self.shape)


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
        return np.asarray(self.array[start:stop])

    def fill(self, out: Array, start: int) -> None:
        out[...] = self.rows(start, start + len(out))


class Joined(Column):
    """Columns end to end. Each fills its own share of the result, so nothing is concatenated."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = [column for column in columns if len(column)] or [columns[0]]
        self._starts = [0, *accumulate(map(len, self.columns))]
        dtypes = {column.dtype for column in self.columns}
        self.dtype = dtypes.pop() if len(dtypes) == 1 else np.result_type(*dtypes)
        self.shape = (self._starts[-1], *self.columns[0].shape[1:])

    def fill(self, out: Array, start: int) -> None:
        position = bisect_right(self._starts, start) - 1
        while len(out):
            count = min(len(out), self._starts[position + 1] - start)
            self.columns[position].fill(out[:count], start - self._starts[position])
            out, start, position = out[count:], start + count, position + 1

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
