"""Tells integers from reals of the same size by their values, where no length can."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from formatkit.runtime.arrays.types import Array
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import Span

Kind = Literal["integers", "reals", "either", "zeros"]

_RUNS, _RUN = 8, 96
_FEW = 8
_SANE = {4: 1e30, 8: 1e100}
_NARROW, _WIDE = 48, 100
"""How many powers of two the bulk of one quantity's values may span, and how many it never does."""


def sample(span: Span, start: int, length: int, dtype: np.dtype[np.generic]) -> Array:
    """A few runs of values from all over a stretch of a record."""
    count, size = length // dtype.itemsize, dtype.itemsize
    step = max(_RUN, count // _RUNS)
    runs = (span.peek(start + at * size, min(_RUN, count - at) * size) for at in range(0, count, step))
    return np.frombuffer(b"".join(runs), dtype).astype(dtype.newbyteorder("="))


def kind_of(reals: Array) -> Kind:
    """What some values are, given as reals. Integers make reals that are tiny, huge, or of every size."""
    bits = reals.view(f"u{reals.itemsize}")
    distinct = np.unique(bits[bits << 1 != 0]).view(reals.dtype)
    sizes = np.abs(distinct[np.isfinite(distinct)].astype("f8"))
    if not len(sizes):
        return "either" if len(distinct) > 2 else "zeros"
    denormal = np.mean(sizes < np.finfo(reals.dtype).tiny)
    if len(distinct) < _FEW:  # A constant or a mask may have any value.
        return "integers" if denormal > 0.5 else "reals"
    sane = _SANE[reals.itemsize]
    if denormal > 0.25 or sizes.max() < 1 / sane or np.mean(np.diff(bits) == 1) > 0.5:
        return "integers"
    wild = 1 - np.count_nonzero((sizes > 1 / sane) & (sizes < sane)) / len(distinct)
    low, high = np.quantile(np.log2(sizes), [0.1, 0.9])
    if (wild > 0.2 or high - low > _WIDE) and sizes.max() > sane**0.4:
        return "integers"
    return "reals" if wild < 0.05 and high - low < _NARROW else "either"


def likeliest(readings: Sequence[Sequence[Region]], order: str) -> int | None:
    """Of readings that differ only in taking arrays for integers or reals, the one that the values bear out.

    Zeros are the same either way, and give the first.
    """
    verdicts: dict[int, Kind] = {}
    if len({len(regions) for regions in readings}) > 1:
        return None
    for position, rivals in enumerate(zip(*readings, strict=True)):
        region, codes = rivals[0], {str(each.type) for each in rivals}
        if any(each.shape != region.shape or each.length != region.length for each in rivals):
            return None
        if len(codes) > 1 and region.length:
            if sorted(code[0] for code in codes) not in (["f", "i"], ["f", "u"]) or min(codes) == "f2":
                return None
            verdicts[position] = kind_of(_values(region, np.dtype(order + min(codes))))
    kinds = {"integers": "iu", "reals": "f", "zeros": "iuf", "either": ""}
    fitting = (
        number
        for number, regions in enumerate(readings)
        if all(str(regions[position].type)[0] in kinds[kind] for position, kind in verdicts.items())
    )
    return next(fitting, None) if verdicts else None


def _values(region: Region, dtype: np.dtype[np.generic]) -> Array:
    """A sample of an array, which may be spread over a record for each item of a repeat."""
    if not region.strides or not region.shape:
        return sample(region.span, region.position, region.length, dtype)
    count, length = region.shape[0], math.prod(region.shape[1:]) * dtype.itemsize
    items = range(0, count, max(1, count // _RUNS))
    starts = (region.position + item * region.strides[0] for item in items)
    return np.concatenate([sample(region.span, start, length, dtype) for start in starts])
