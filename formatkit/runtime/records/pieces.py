"""Checks values against their disk types, and turns them into bytes a run of rows at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.elements import Element
from formatkit.runtime.arrays.types import Array, Shape, same
from formatkit.runtime.storage.threads import SCRATCH_BYTES
from formatkit.runtime.tree.layouts import Packing
from formatkit.runtime.tree.structs import Memory


class Piece(NamedTuple):
    """Rows `start` to `stop` of something that `encode` can give as contiguous disk values."""

    encode: Callable[[int, int], Array]
    start: int
    stop: int
    row_bytes: int
    copies: bool = True
    """False if `encode` gives the caller's own memory, so that large runs cost nothing."""

    @property
    def length(self) -> int:
        return (self.stop - self.start) * self.row_bytes


def of_bytes(raw: bytes) -> Piece:
    return Piece(lambda start, stop: np.frombuffer(raw, np.uint8)[start:stop], 0, len(raw), 1)


def of_column(column: Column, kind: Element, stored: Array | None = None) -> Piece:
    """`stored` is how the file spelled these values; the spelling is kept where they are unchanged."""
    usable = stored is not None and stored.shape == column.shape and _same_type(stored, kind)

    def encode(start: int, stop: int) -> Array:
        values = column.rows(start, stop)
        encoded = kind.encode(values)
        if usable and stored is not None and not kind.plain:
            old = stored[start:stop]
            return np.where(kind.decode(old) == values, old, encoded).astype(kind.disk)
        return encoded

    own = (
        isinstance(column, Sliceable)
        and isinstance(column.array, np.ndarray)
        and column.array.flags.c_contiguous
    )
    direct = own and kind.plain and column.dtype == kind.disk
    return Piece(encode, 0, len(column), kind.size * math.prod(column.shape[1:]), not direct)


def of_table(columns: Mapping[str, Piece], dtype: np.dtype[Any], shape: Shape) -> Piece:
    def encode(start: int, stop: int) -> Array:
        rows = np.zeros((stop - start, *shape[1:]), dtype)
        for name, piece in columns.items():
            rows[name] = piece.encode(start, stop)
        return rows

    return Piece(encode, 0, shape[0], dtype.itemsize * math.prod(shape[1:]))


def of_struct(packing: Packing[Any], values: Mapping[str, Any], memory: Memory | None) -> Piece:
    """One small struct of values that are known to fit. Fields left out are as stored, or zero."""
    row = np.zeros((), packing.disk)
    for slot, kind, _ in packing.fields:
        stored = memory.stored(slot.name) if memory else None
        if slot.name in values:
            row[slot.name] = spell(np.asarray(values[slot.name]), kind, stored)
        elif stored is not None:
            row[slot.name] = stored
    return of_bytes(row.tobytes())


def spell(value: Array, kind: Element, stored: Array | None) -> Array:
    """A small value's bytes: those that were read, if it is unchanged."""
    if stored is not None and _same_type(stored, kind):
        old = kind.decode(stored)
        if same(old, value) and (not kind.plain or np.isnan(old).any()):
            return stored.astype(kind.disk)
    return kind.encode(value).reshape(value.shape)


def why_not(column: Column, kind: Element) -> str | None:
    """The reason that a column cannot be stored in this type, if there is one."""
    if kind.holds_all(column.dtype) or not column.nbytes:
        return None
    return next(
        filter(None, (kind.why_not(column.rows(*rows)) for rows in column.ranges(SCRATCH_BYTES))), None
    )


def require_fit(column: Column, kind: Element, file: str, path: str, choice: str = "") -> None:
    if change := checked(column, kind, file, path, choice):
        warn(f"{file}: {path}: {change}.")


def checked(column: Column, kind: Element, file: str, path: str, choice: str = "") -> str | None:
    """Refuse a column that does not fit a type. If an integer fits but would be rounded, say which."""
    if reason := why_not(column, kind):
        advice = (
            f"Choose another type with {option(choice)}, or change the values."
            if choice
            else "Nothing was written."
        )
        raise FormatError(reason, file=file, field=path, advice=advice)
    if kind.holds_all(column.dtype) or not column.nbytes or not kind.may_round(column.dtype):
        return None
    return next(
        filter(None, (kind.why_inexact(column.rows(*rows)) for rows in column.ranges(SCRATCH_BYTES))), None
    )


def _same_type(stored: Array, kind: Element) -> bool:
    return stored.dtype.newbyteorder("=") == kind.disk.newbyteorder("=")


class Marked(Piece):
    """Rows that have their own markers."""


def of_items(records: Sequence[Sequence[Piece]], marker: np.dtype[np.generic] | None, start: int) -> Piece:
    """A list's items from `start` on. Each has these `records`, whose pieces have a row for each item."""
    lengths = [sum(piece.row_bytes for piece in record) for record in records]
    markers = [np.array([] if marker is None else [length], marker).view(np.uint8) for length in lengths]
    row_bytes = sum(lengths) + 2 * sum(map(len, markers))

    def encode(first: int, stop: int) -> Array:
        rows, at = np.empty((stop - first, row_bytes), np.uint8), 0
        for record, spelled in zip(records, markers, strict=True):
            values = (
                piece.encode(first, stop).reshape(stop - first, -1).view(np.uint8)
                for piece in record
                if piece.row_bytes
            )
            for raw in (spelled, *values, spelled):
                rows[:, at : at + raw.shape[-1]] = raw
                at += raw.shape[-1]
        return rows

    return (Piece if marker is None else Marked)(encode, start, records[0][0].stop, row_bytes)
