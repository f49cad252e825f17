"""Chooses a dialect for a cut file without markers, whose size no longer tells it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.errors import option
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.records.readings import Reading, account
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.tree.layouts import Layout

_SANE = 1e20
_SAMPLE = 256
_LEEWAY = 0.02


def likeliest(readings: Sequence[Reading]) -> tuple[Reading, str]:
    """The most usual reading of those whose reals look most like reals, and a warning if others differ."""
    wild = [wild_share(reading) for reading in readings]
    least = min((share for share in wild if share is not None), default=0)
    chosen = next(r for r, share in zip(readings, wild, strict=True) if (share or 0) <= least + _LEEWAY)
    dialect, accounted = chosen.cursor.dialect, account(chosen.cursor)
    rivals = [each.cursor.dialect for each in readings if account(each.cursor) != accounted]
    open_ = [option(name, value) for name, value in dialect.items() if any(r[name] != value for r in rivals)]
    return chosen, bool(open_) * (
        f"{chosen.cursor.source.name}: a cut file without markers does not show its dialect. It is read with "
        f"{', '.join(open_)}; pass other values if those are wrong."
    )


def wild_share(reading: Reading) -> float | None:
    """How many of a sample of its reals are tiny, huge or no number. None if it has no array of them."""
    dialect, columns = reading.cursor.dialect, list[Extent]()
    for _, span, position, length, type, shape, strides in reading.cursor.regions.of(
        lambda n: range(min(n, 4))
    ):
        if length and shape and isinstance(type, Layout):
            columns += type.packing(dialect).columns(span, position, shape, strides).values()
        elif length and shape and isinstance(type, str):
            columns.append(
                Extent(span, position, element(type, ORDERS[dialect["byte_order"]]), shape, strides)
            )
    reals = [
        column for column in columns if column.element.plain and column.dtype.kind == "f" and column.nbytes
    ]
    for k, column in enumerate(reals):
        while column.ndim > 1 and column.row_bytes > 8 * _SAMPLE:
            column = reals[k] = column.plane(0)
    if not reals:
        return None
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.concatenate([c.rows(0, min(len(c), _SAMPLE)).ravel() for c in reals], dtype="f8"))
    return 1 - float(np.mean((sizes == 0) | ((sizes > 1 / _SANE) & (sizes < _SANE))))
