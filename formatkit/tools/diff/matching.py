"""Matches the rows of two groups by their IDs. Groups too large for memory are dealt into temporary files."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array

BYTES_AT_ONCE = 16 << 20
_BITS = 6
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Rows(NamedTuple):
    """Structured rows, in lots: `id`, `row`, and a field for each column, named by its position."""

    lots: Iterator[Array]
    dtype: np.dtype[np.void]
    length: int


class Matched(NamedTuple):
    """Rows of `a` and `b` pair off, in the order of the first file. The IDs of the others follow."""

    a: Array
    b: Array
    only_a: Array
    only_b: Array
    repeats: int
    """How many rows have the ID of an earlier one. Those pair off in the order of their files."""


def rows_of(ids: Column, columns: Sequence[Column]) -> Rows:
    fields = [(str(k), column.dtype, column.shape[1:]) for k, column in enumerate(columns)]
    dtype = np.dtype([("id", ids.dtype), ("row", np.int64), *fields])

    def lots() -> Iterator[Array]:
        step = _rows_in_a_lot(dtype)
        for start in range(0, len(ids), step):
            stop = min(start + step, len(ids))
            lot = np.empty(stop - start, dtype)
            lot["id"], lot["row"] = ids.rows(start, stop), np.arange(start, stop)
            for k, column in enumerate(columns):
                lot[str(k)] = column.rows(start, stop)
            yield lot

    return Rows(lots(), dtype, len(ids))


def match(a: Rows, b: Rows, depth: int = 0) -> Iterator[Matched]:
    size = a.length * a.dtype.itemsize + b.length * b.dtype.itemsize
    if size <= BYTES_AT_ONCE:
        yield _pair_off(*(np.concatenate([np.empty(0, side.dtype), *side.lots]) for side in (a, b)))
    elif (depth + 1) * _BITS > 64:
        raise ValueError(f"{max(a.length, b.length)} rows share one ID, so rows cannot be matched by ID")
    else:
        with ExitStack() as files:
            for shares in zip(_dealt(a, depth, files), _dealt(b, depth, files), strict=True):
                yield from match(*shares, depth + 1)


def _dealt(rows: Rows, depth: int, files: ExitStack) -> list[Rows]:
    """The rows in shares, by some bits of a hash of their IDs. Each share keeps their order."""
    shares = [files.enter_context(_scratch()) for _ in range(1 << _BITS)]
    for lot in rows.lots:
        mixed = _keys(lot) * _MIXER >> np.uint64(64 - (depth + 1) * _BITS)
        which = mixed.astype(np.uint8) & (len(shares) - 1)
        ends = np.cumsum(np.bincount(which, minlength=len(shares)))
        dealt = np.split(lot.take(np.argsort(which, kind="stable")), ends[:-1])
        for file, share in zip(shares, dealt, strict=True):
            file.write(share.tobytes())
    return [Rows(_read(file, rows.dtype), rows.dtype, file.tell() // rows.dtype.itemsize) for file in shares]


def _scratch() -> IO[bytes]:
    return tempfile.TemporaryFile(prefix="formatkit-")


def _read(file: IO[bytes], dtype: np.dtype[np.void]) -> Iterator[Array]:
    with file:
        file.seek(0)
        while raw := file.read(_rows_in_a_lot(dtype) * dtype.itemsize):
            yield np.frombuffer(raw, dtype)


def _pair_off(a: Array, b: Array) -> Matched:
    keys_a, keys_b = _keys(a), _keys(b)
    order_a, order_b = np.argsort(keys_a, kind="stable"), np.argsort(keys_b, kind="stable")
    keys_a, keys_b = keys_a[order_a], keys_b[order_b]
    earlier = np.arange(len(a)) - np.searchsorted(keys_a, keys_a)
    wanted = np.searchsorted(keys_b, keys_a) + earlier
    found = wanted < np.searchsorted(keys_b, keys_a, side="right")
    partner = np.full(len(a), -1)
    partner[order_a[found]] = order_b[wanted[found]]
    paired = partner >= 0
    repeats = max(np.count_nonzero(keys[1:] == keys[:-1]) for keys in (keys_a, keys_b))
    alone = a["id"][~paired], np.delete(b["id"], partner[paired])
    return Matched(a.compress(paired), b.take(partner[paired]), *alone, int(repeats))


def _keys(rows: Array) -> Array:
    ids = rows["id"]
    keys: Array = (ids.astype(np.int64) if ids.dtype.kind == "f" else ids).astype(np.uint64)
    return keys


def _rows_in_a_lot(dtype: np.dtype[np.void]) -> int:
    return max(1, BYTES_AT_ONCE // 2 // dtype.itemsize)
