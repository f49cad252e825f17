"""Picks particles by place or ID in one bounded pass, and reads other fields only at the hits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from formatkit.errors import FormatError, MissingFieldError
from formatkit.runtime.arrays.columns import Column, Components, Sliceable
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage import threads
from formatkit.runtime.tree.views import Node, follow, join_path

if TYPE_CHECKING:
    from formatkit.runtime.files.views import File

TRANSPOSED = ".T"
"""Ends the path of a role whose components are records of their own, so that rows come last."""


class Test:
    """Finds the rows of a chunk that are wanted. `role` is the field that it looks at."""

    role = "position"

    def hits(self, chunk: Array) -> Array:
        raise NotImplementedError


class _Place(Test):
    """A region between `low` and `high`. A cheap look at x alone rules out most rows."""

    def __init__(self, low: Array, high: Array, period: Array | None) -> None:
        self.low, self.high = low, high
        self.period = None if period is None else np.broadcast_to(period, low.shape)

    def hits(self, chunk: Array) -> Array:
        if chunk.shape[1:] != self.low.shape:
            raise ValueError(
                f"positions have shape {chunk.shape[1:]}, but the region has {len(self.low)} axes"
            )
        near = np.flatnonzero(self._near(chunk[:, 0].astype(np.promote_types(chunk.dtype, "f4"))))
        return near[self._inside(chunk[near].astype(np.float64))] if len(near) else near

    def _near(self, x: Array) -> Array:
        low, high = float(self.low[0]), float(self.high[0])
        period = 0.0 if self.period is None else float(self.period[0])
        slack = 1e-5 * (abs(low) + abs(high) + period)  # Far more than single precision can be off by.
        with np.errstate(all="ignore"):
            if not period:
                return (x >= low - slack) & (x <= high + slack)
            x -= (low + high) / 2
            turns = np.rint(x / period)
            x -= turns * period
            return np.asarray((np.abs(x) <= (high - low) / 2 + slack) | (np.abs(turns) > 8))

    def _inside(self, positions: Array) -> Array:
        if self.period is None:
            return np.asarray(((positions >= self.low) & (positions < self.high)).all(axis=1))
        return np.asarray(((positions - self.low) % self.period < self.high - self.low).all(axis=1))


class _Sphere(_Place):
    def __init__(self, center: Array, radius: float, period: Array | None) -> None:
        super().__init__(center - radius, center + radius, period)
        self.center, self.radius = center, radius

    def _inside(self, positions: Array) -> Array:
        positions -= self.center
        if self.period is not None:
            positions -= np.rint(positions / self.period) * self.period
        return np.asarray(np.einsum("ij,ij->i", positions, positions) <= self.radius**2)


class _Ids(Test):
    role = "id"

    def __init__(self, ids: Any) -> None:
        # Through Python integers: NumPy would compare signed with unsigned 64-bit IDs as floats.
        wanted = ids.ravel() if isinstance(ids, np.ndarray) else np.array(list(ids), dtype=object)
        if wanted.dtype.kind not in "iu" and not all(isinstance(value, int | np.integer) for value in wanted):
            raise ValueError("ids= takes whole numbers")
        self._wanted = np.unique(wanted)
        self._typed: dict[np.dtype[Any], Array] = {}

    def hits(self, chunk: Array) -> Array:
        if chunk.dtype not in self._typed:
            bounds = np.iinfo(chunk.dtype)
            fitting = self._wanted[(self._wanted >= bounds.min) & (self._wanted <= bounds.max)]
            self._typed[chunk.dtype] = fitting.astype(chunk.dtype)
        wanted = self._typed[chunk.dtype]
        if not len(wanted):
            return np.empty(0, np.intp)
        near = np.flatnonzero((chunk >= wanted[0]) & (chunk <= wanted[-1]))
        return np.asarray(near[wanted[np.searchsorted(wanted, chunk[near])] == chunk[near]])


def make_test(center: Any, radius: float | None, box: Any, ids: Any, period: Array | None) -> Test:
    if (center is None) != (radius is None) or sum(x is not None for x in (center, box, ids)) != 1:
        raise ValueError("select takes one of: center= with radius=, box=(low, high), or ids=")
    if ids is not None:
        return _Ids(ids)
    if radius is not None:
        middle = np.atleast_1d(np.asarray(center, np.float64))
        if not (radius >= 0 and np.isfinite(middle).all()):
            raise ValueError(
                f"a sphere needs a finite center and a radius from 0 up, not {center} and {radius}"
            )
        return _Sphere(middle, float(radius), period)
    low, high = (np.atleast_1d(corner).astype(np.float64) for corner in np.broadcast_arrays(*box))
    if period is not None:
        high = np.where(high < low, high + period, high)
    if not (low <= high).all():
        raise ValueError(f"box=(low, high) needs low <= high on each axis, unless it is periodic; got {box}")
    return _Place(low, high, period)


def period_of(file: File, periodic: Any) -> Array | None:
    """The size of the periodic box: as given, or for True the file's own."""
    if periodic is False or periodic is None:
        return None
    path = file._format.box_size
    size = np.asarray(
        (file[path] if path and path in file else 0) if periodic is True else periodic, np.float64
    )
    if not (np.isfinite(size) & (size > 0)).all():
        raise FormatError(
            "there is no box size to wrap round", file=file._file, advice="Give one: periodic=100.0."
        )
    return size


def columns_of(file: File, group: str, names: Iterable[str]) -> dict[str, Column]:
    """Fields of a group by name, label or role, each with one row for a particle."""
    node = follow(file, group, load=False)
    if not isinstance(node, Node):
        raise FormatError("this is not a group of particles", file=file._file, field=group)
    return {name: _column(file, node, name) for name in names}


def _column(file: File, node: Node, name: str) -> Column:
    paths = node._roles.get(name, (name,)) if name not in node else (name,)
    if any((path + TRANSPOSED,) in node._roles.values() for path in paths):
        paths = (paths[0] + TRANSPOSED,)
    if name in ("position", "id") and name not in node._roles and name not in node:
        problem = f"the schema gives no field here the role '{name}'"
        raise MissingFieldError(
            problem, file=file._file, field=node._path, advice="Name a group of particles."
        )
    columns = [file._column(join_path(node._path, path.removesuffix(TRANSPOSED))) for path in paths]
    if paths[0].endswith(TRANSPOSED):
        return transposed(columns[0])
    return columns[0] if len(columns) == 1 else Components(columns)


def transposed(whole: Column) -> Column:
    rows = range(len(whole))
    return Components([whole.plane(k) if isinstance(whole, Extent) else Sliceable(whole[k]) for k in rows])


def by_role(file: File, group: str, role: str) -> Column:
    """The field that has a role, even if another field has the role's name."""
    node = follow(file, group, load=False)
    paths = getattr(node, "_roles", {}).get(role, ())
    name = paths[0].removesuffix(TRANSPOSED) if len(paths) == 1 else role
    return columns_of(file, group, [name])[name]


def select(key: Column, test: Test, columns: Mapping[str, Column]) -> dict[str, Array]:
    """The rows of `columns` at which `key` passes the test."""
    for name, column in columns.items():
        if len(column) != len(key):
            raise ValueError(
                f"{name} has {len(column)} rows, and there are {len(key)} particles to choose from"
            )
    pieces = list(key.ranges(threads.PIECE_BYTES))
    batch = max(1, threads.SCRATCH_BYTES // max(1, key.row_bytes))
    found: dict[int, list[Array]] = {}

    def search(piece: tuple[int, int]) -> None:
        first, stop = piece
        scratch = np.empty((min(batch, stop - first), *key.shape[1:]), key.dtype)
        hits = []
        for start in range(first, stop, batch):
            chunk = scratch[: stop - start]
            key.fill(chunk, start)
            hits.append(test.hits(chunk) + start)
        if len(rows := np.concatenate(hits)):
            found[first] = [column.load(rows) for column in columns.values()]

    threads.run(search, pieces, key.nbytes)
    shares = [found[first] for first in sorted(found)] or [[column.load([]) for column in columns.values()]]
    return {name: np.concatenate([share[k] for share in shares]) for k, name in enumerate(columns)}
