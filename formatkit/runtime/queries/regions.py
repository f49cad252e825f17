"""What a selection asks for: a sphere, a box or IDs. Each can judge rows, and whole tiles by their bounds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_ROUNDING = 1e-12  # Far more than double precision can be off by, relative to the numbers involved.
_IDS_NAMED = 10


class Test:
    """Finds the rows that are wanted. `role` is the field that it looks at."""

    role = "position"

    def check(self, key: Column) -> None:
        """Raise if the column is not one that this can be asked of."""

    def hits(self, chunk: Array) -> Array:
        """The numbers of the wanted rows. The caller silences NumPy's warnings on NaN and infinities."""
        raise NotImplementedError

    def may_hold(self, low: Array, high: Array) -> Array:
        """False for each tile that surely has no wanted row. The bounds have a row for each axis."""
        raise NotImplementedError

    def warn_of_missing(self, where: str) -> None:
        """Once all is searched, name what was asked for and not found."""


class _Place(Test):
    """A region within `reach` of `center` on each axis. An infinite period does not wrap."""

    def __init__(self, center: Array, reach: Array, period: Array | None) -> None:
        if period is not None and period.shape not in ((), (1,), center.shape):
            raise ValueError(
                f"the periodic box has {period.size} sides, but the region has {len(center)} axes"
            )
        self.center, self.reach = center[:, None], reach[:, None]
        self.periods: list[float] = [np.inf] * len(center)
        if period is not None:
            self.periods = period.ravel().tolist() * (len(center) // period.size)
        # Wrapping by a length of 0 takes nothing away, so all axes can go through one sum.
        self.wraps = min(self.periods) < np.inf
        self.divisor = np.array(self.periods)[:, None]
        self.length = np.where(self.divisor < np.inf, self.divisor, 0) if self.wraps else self.divisor

    def check(self, key: Column) -> None:
        if key.shape[1:] != (len(self.center),):
            raise ValueError(
                f"positions have shape {key.shape[1:]}, but the region has {len(self.center)} axes"
            )

    def hits(self, chunk: Array) -> Array:
        """A cheap look at one axis rules out most rows."""
        axis = int(self.reach.argmin())
        near = self._near(chunk[:, axis].astype(np.promote_types(chunk.dtype, "f4")), axis).nonzero()[0]
        if not len(near):
            return near
        return np.asarray(near[self._inside(chunk.take(near, axis=0).T.astype(np.float64, order="C"))])

    def _near(self, x: Array, axis: int) -> Array:
        center, reach, period = self.center.item(axis), self.reach.item(axis), self.periods[axis]
        size = abs(center) + reach + (period if period < np.inf else 0)
        if not 1e-30 < size < 1e30:
            return np.ones(len(x), bool)
        reach += 1e-5 * size  # Far more than single precision can be off by.
        if period == np.inf:
            return np.asarray((x >= center - reach) & (x <= center + reach))
        x -= center
        turns = np.rint(x / period)
        x -= turns * period
        near: Array = (np.abs(x) <= reach) | (np.abs(turns) > 8)
        return near

    def _inside(self, axes: Array) -> Array:
        """The exact test, on positions that it may overwrite, with a row for each axis."""
        raise NotImplementedError

    def _gaps(self, low: Array, high: Array) -> Array:
        """No more than the distance on each axis from the center to each tile; NaN where that is unknown."""
        below, above = low.astype(np.float64), high.astype(np.float64)
        below -= self.center
        np.subtract(self.center, above, out=above)
        if self.wraps:
            slack = _ROUNDING * (np.abs(below) + np.abs(above) + (np.abs(self.center) + self.length))
            shift = np.rint((below - above) / (2 * self.divisor)) * self.length
            below -= shift + slack
            above += shift - slack
        np.maximum(below, above, out=below)
        np.maximum(below, 0.0, out=below)
        return below


class _Sphere(_Place):
    def __init__(self, center: Array, radius: float, period: Array | None) -> None:
        super().__init__(center, np.full(len(center), radius), period)
        self.square = radius * radius

    def may_hold(self, low: Array, high: Array) -> Array:
        gaps = self._gaps(low, high)
        gaps *= gaps
        return np.asarray(~(np.add.reduce(gaps) > self.square))

    def _inside(self, axes: Array) -> Array:
        axes -= self.center
        if self.wraps:
            axes -= np.rint(axes / self.divisor) * self.length
        axes *= axes
        return np.asarray(np.add.reduce(axes) <= self.square)


class _Box(_Place):
    """From `low` up to, but not including, `high`."""

    def __init__(self, low: Array, high: Array, period: Array | None) -> None:
        endless = np.isinf(low) | np.isinf(high)
        with np.errstate(all="ignore"):
            center = np.where(endless, 0, low / 2 + high / 2)
            reach = np.where(endless, np.inf, (high / 2 - low / 2) + _ROUNDING * (abs(low) + abs(high)))
        super().__init__(center, reach, period)
        self.low, self.high = low[:, None], high[:, None]

    def may_hold(self, low: Array, high: Array) -> Array:
        apart = ((high < self.low) | (low >= self.high)) & (self.divisor == np.inf)
        if self.wraps:
            apart |= self._gaps(low, high) > self.reach
        return np.asarray(~apart.any(axis=0))

    def _inside(self, axes: Array) -> Array:
        inside = np.ones(axes.shape[1], bool)
        sides = zip(axes, self.low.ravel().tolist(), self.high.ravel().tolist(), self.periods, strict=True)
        for x, low, high, period in sides:
            if period == np.inf:
                inside &= (x >= low) & (x < high)
            elif high - low >= period:
                inside &= np.isfinite(x)
            else:
                inside &= (x - low) % period < high - low
        return inside


class _Ids(Test):
    role = "id"

    def __init__(self, ids: ArrayLike | Iterable[int]) -> None:
        # Through Python integers: NumPy would compare signed with unsigned 64-bit IDs as floats.
        if hasattr(ids, "__array__") or not isinstance(ids, Iterable):
            wanted = np.asarray(ids).ravel()
        else:
            wanted = np.array(list(ids), dtype=object)
        if wanted.dtype.kind not in "iu":
            if not all(isinstance(value, int | np.integer) for value in wanted):
                raise ValueError("ids= takes whole numbers")
            wanted = np.array([int(value) for value in wanted], dtype=object)
        wanted = np.sort(wanted)
        self._wanted = wanted[np.r_[True, wanted[1:] != wanted[:-1]][: len(wanted)]]
        self._found = np.zeros(len(self._wanted), bool)

    def check(self, key: Column) -> None:
        """Also puts the IDs in the column's type, leaving out those that it cannot hold."""
        if key.dtype.kind not in "iuf" or key.ndim != 1:
            raise ValueError(f"ids= needs one number for each row, but the IDs are {key.dtype} {key.shape}")
        if key.dtype.kind == "f":
            most = int(np.finfo(key.dtype).max)
            fits = np.array([abs(n) <= most and int(key.dtype.type(n)) == n for n in self._wanted.tolist()])
        else:
            limits = np.iinfo(key.dtype)
            fits = (self._wanted >= limits.min) & (self._wanted <= limits.max)
        self._numbers = np.flatnonzero(fits)
        self._typed = self._wanted[self._numbers].astype(key.dtype)
        # A table of the last bits passes few rows on to the binary search, which is ten times as slow.
        self._sieve = np.zeros(1 << min(max(12, len(self._typed).bit_length() + 5), 22), bool)
        self._sieve[self._slots(self._typed)] = True

    def hits(self, chunk: Array) -> Array:
        if not len(self._typed):
            return np.empty(0, np.intp)
        near = ((chunk >= self._typed[0]) & (chunk <= self._typed[-1])).nonzero()[0]
        near = near[self._sieve.take(self._slots(chunk.take(near)))]
        places = np.searchsorted(self._typed, chunk[near])
        same = self._typed[places] == chunk[near]
        self._found[self._numbers[places[same]]] = True
        return np.asarray(near[same])

    def may_hold(self, low: Array, high: Array) -> Array:
        return np.asarray(self._typed.searchsorted(low[0]) < self._typed.searchsorted(high[0], "right"))

    def warn_of_missing(self, where: str) -> None:
        missing = self._wanted[~self._found]
        if len(missing):
            named = ", ".join(map(str, missing[:_IDS_NAMED].tolist()))
            more = f" and {len(missing) - _IDS_NAMED} more" if len(missing) > _IDS_NAMED else ""
            warn(f"{where}: {len(missing)} of {len(self._wanted)} IDs were not found: {named}{more}.")

    def _slots(self, ids: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return ids.astype(np.intp) & len(self._sieve) - 1


def make_test(
    center: ArrayLike | None,
    radius: float | None,
    box: tuple[ArrayLike, ArrayLike] | None,
    ids: ArrayLike | Iterable[int] | None,
    period: Array | None,
) -> Test:
    if (center is None) != (radius is None) or [center is None, box is None, ids is None].count(False) != 1:
        raise ValueError("select takes one of: center= with radius=, box=(low, high), or ids=")
    if ids is not None:
        return _Ids(ids)
    if radius is not None:
        middle = np.array(center, np.float64, ndmin=1)
        if not (radius >= 0 and middle.ndim == 1 and middle.size and np.isfinite(middle).all()):
            raise ValueError(
                f"a sphere needs a finite center and a radius from 0 up, not {center!s} and {radius}"
            )
        return _Sphere(middle, float(radius), period)
    assert box is not None
    low, high = (np.array(corner, np.float64, ndmin=1) for corner in np.broadcast_arrays(*box))
    if period is not None and period.shape in ((), (1,), low.shape):
        high = np.where((high < low) & (period < np.inf), high + np.nan_to_num(period, posinf=0), high)
    if low.ndim != 1 or not low.size or not (low <= high).all():
        raise ValueError(f"box=(low, high) needs low <= high on each axis, unless it is periodic; got {box}")
    return _Box(low, high, period)


def period_from(periodic: ArrayLike | None, own_size: ArrayLike | None) -> Array | None:
    """The sides of the periodic box: as given, or the file's own where `periodic` is true.

    An axis whose flag is false does not wrap, and gets a side of infinity.
    """
    given = np.asarray(False if periodic is None else periodic)
    wraps = given if given.dtype.kind == "b" else np.True_
    if not wraps.any():
        return None
    if given.dtype.kind == "b":
        given = np.asarray(0 if own_size is None else own_size)
    elif isinstance(periodic, list | tuple) and any(isinstance(side, bool | np.bool_) for side in periodic):
        raise ValueError(f"periodic= takes flags or lengths, but not both at once: {periodic}")
    sides: Array = np.where(wraps, given.astype(np.float64), np.inf)
    if not ((sides > 0) & ((sides < np.inf) | ~wraps)).all():
        raise FormatError(
            "there is no box size to wrap round", advice=f"Give one: {option('periodic', 100.0)}."
        )
    return sides
