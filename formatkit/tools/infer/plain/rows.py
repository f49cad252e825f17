"""Finds rows in bytes: columns of the right width hold values that are alike, so they take fewer bits."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, log2

import numpy as np

from formatkit.runtime.storage.sources import Source

_ROWS_LOOKED_AT = 256
_WIDTHS = (4, 8, 12, 24, 1, 2, 16)
_LONGEST_PERIOD = 256
_LONGEST_SPLIT = 128
_WIDEST_NUMBER = 8  # Rows of one number say no more than that the file holds numbers.


def _bits_per_row(source: Source, start: int, width: int, count: int) -> float:
    """What a row of these bytes takes to tell, given the others in its columns or the row before."""
    count = min(count, _ROWS_LOOKED_AT)
    table = np.frombuffer(source.peek(start, width * count), np.uint8).reshape(count, width)
    costs = []
    for values in (table, np.diff(table, axis=0, prepend=table[:1] * 0)):
        counts = np.bincount((values + 256 * np.arange(width)).ravel(), minlength=256 * width).reshape(
            width, 256
        )
        entropy = -(counts * np.log2(np.maximum(counts, 1) / count)).sum(axis=1)
        costs.append(np.minimum(entropy + 6 * (counts > 0).sum(axis=1), 8 * count))
    return float(np.minimum(*costs).sum()) / count


def split(source: Source, start: int, row: int, count: int) -> list[int]:
    """The widths of the arrays, one after another, that `count` times `row` bytes are likeliest to be."""
    if count < 8 or row > _LONGEST_SPLIT:
        return [row]
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for done in range(row):
        for width in (each for each in (*_WIDTHS, row) if done in best and done + each <= row):
            if width % 4 and not row % 4:
                continue
            # Looking at every part of a run shows whether it is all one array.
            spare, looks = max(0, count - _ROWS_LOOKED_AT), max(2, width // 2)
            places = {start + done * count + width * (spare * k // (looks - 1)) for k in range(looks)}
            bits = [_bits_per_row(source, at, width, count) for at in places]
            cost = best[done][0] + sum(bits) / len(bits) + 0.8
            if done + width not in best or cost < best[done + width][0]:
                best[done + width] = cost, [*best[done][1], width]
    return best[row][1]


def period(sources: Sequence[Source]) -> tuple[int, int] | None:
    """The sizes of a head and of rows that fill the rest of each file, if the bytes clearly have rows."""
    source = max(sources, key=lambda each: each.size)
    step = gcd(*(each.size - source.size for each in sources))
    widths = [w for w in range(2, _LONGEST_PERIOD + 1) if step % w == 0 and source.size // w >= 48]

    def bits(width: int) -> float:
        count = min(_ROWS_LOOKED_AT, source.size // width * 3 // 4)
        return _bits_per_row(source, source.size - width * count, width, count) / width + 0.02 * log2(width)

    width = min(widths, key=bits, default=0)
    if width <= _WIDEST_NUMBER or bits(width) > min(bits(1), bits(width + 1)) - 0.4:
        return None
    count = min(_ROWS_LOOKED_AT, source.size // width)
    table = np.frombuffer(source.peek(source.size % width, width * count), np.uint8).reshape(count, width)
    usual = table[count // 4 :].astype(int)
    steady = usual.max(axis=0) - usual.min(axis=0) <= 2
    odd = (np.abs(table[: count // 4].astype(int) - usual[0]) > 4)[:, steady].any(axis=1)
    head = source.size % width + width * (int(np.flatnonzero(odd)[-1]) + 1 if odd.any() else 0)
    return (head, width) if head < min(each.size for each in sources) else None
