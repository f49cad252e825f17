"""The column whose values lie in a file, packed or at a stride."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from formatkit.runtime.arrays.columns import Column, Joined, Origin, Runs
from formatkit.runtime.arrays.elements import Element
from formatkit.runtime.arrays.types import Array, Shape, bytes_of
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import PathSource
from formatkit.runtime.storage.threads import SCRATCH_BYTES


@lru_cache(maxsize=256)
def packed_strides(shape: Shape, size: int) -> Shape:
    """The C-order strides of items of `size` bytes."""
    return tuple(size * math.prod(shape[axis + 1 :]) for axis in range(len(shape)))


class Extent(Column):
    """Values of one type at a position in a span."""

    def __init__(
        self, span: Span, position: int, element: Element, shape: Shape, strides: Shape | None = None
    ) -> None:
        self.span, self.position, self.element = span, position, element
        self.dtype, self.shape = element.native, shape
        packed = packed_strides(shape, element.size)
        self.strides = packed if strides is None else strides
        self.packed = self.strides == packed

    def plane(self, row: int) -> Extent:
        """`self[row]`, still unread."""
        position = self.position + row * self.strides[0]
        return Extent(self.span, position, self.element, self.shape[1:], self.strides[1:])

    def undecoded(self) -> Extent:
        """The same values as the file spells them: text with its padding, logicals as integers."""
        stored = Element(self.element.code, self.element.disk)
        return Extent(self.span, self.position, stored, self.shape, self.strides)

    def reach(self, rows: int) -> int:
        """The bytes from the first value to the end of the last, in this many rows."""
        last = (rows - 1, *(length - 1 for length in self.shape[1:]))
        return (
            sum(index * stride for index, stride in zip(last, self.strides, strict=True)) + self.element.size
        )

    @property
    def piece_bytes(self) -> int:
        """Bare bytes go straight to their place, and reading ahead starts anew with each piece."""
        direct = self.packed and type(self.span) is Span and self.dtype == self.element.disk
        return threads.PIECE_BYTES * (4 if direct else 1)

    def fill(self, out: Array, start: int) -> None:
        stride = self.strides[0]
        position = self.position + start * stride
        if self.packed and self.element.plain and out.dtype == self.element.disk and out.flags.c_contiguous:
            self.span.read_into(bytes_of(out), position)
        elif stride > SCRATCH_BYTES and self.ndim > 1:
            for row in range(len(out)):
                self.plane(start + row).fill(out[row], 0)
        else:
            batch = min(len(out), max(1, SCRATCH_BYTES // max(1, stride)))
            scratch = np.empty(self.reach(batch), np.uint8)
            for first in range(0, len(out), batch):
                share = out[first : first + batch]
                self.span.read_into(scratch.data[: self.reach(len(share))], position + first * stride)
                self.convert(scratch, 0, share)

    def fill_runs(self, out: Array, runs: Runs) -> None:
        span, stride = self.span, self.strides[0]
        if not (self.packed and self.element.plain and type(span) is Span and len(span.offsets) == 1):
            super().fill_runs(out, runs)
            return
        direct = out.dtype == self.element.disk and out.flags.c_contiguous
        raw = out if direct else np.empty(out.shape, self.element.disk)
        base = span.offsets[0] + self.position
        ranges = [(base + start * stride, (stop - start) * stride) for start, stop in runs]
        span.source.read_ranges(bytes_of(raw), ranges)
        if not direct:
            np.copyto(out, raw)

    def origin(self) -> Origin:
        place = (self.span.locate(self.position), len(self.span.offsets), self.shape, self.strides)
        return Origin((self.span.source,), (self.element.code, self.element.disk.str, *place))

    def convert(self, scratch: Array, offset: int, out: Array) -> None:
        """Decode rows that were read to `offset` in `scratch`."""
        raw = np.ndarray(out.shape, self.element.disk, scratch, offset, self.strides)
        np.copyto(out, raw if self.element.plain else self.element.decode(raw))

    def mapped(self) -> Array | None:
        source = self.span.source
        if not (self.element.plain and self.nbytes and isinstance(source, PathSource)):
            return None
        if type(self.span) is not Span:  # It checks something as it reads.
            return None
        offset, length = self.span.locate(self.position), self.reach(len(self))
        if self.span.locate(self.position + length - 1) != offset + length - 1:
            return None
        return np.ndarray(self.shape, self.element.disk, source.map(offset, length), 0, self.strides)


def join(columns: Sequence[Column]) -> Column:
    """Columns end to end, with neighbours in one record made into one read."""
    merged: list[Column] = []
    for column in [column for column in columns if len(column)] or columns[:1]:
        last = merged[-1] if merged else None
        if (
            isinstance(last, Extent)
            and isinstance(column, Extent)
            and last.span is column.span
            and column.position == last.position + len(last) * last.strides[0]
        ):
            shape = (len(last) + len(column), *last.shape[1:])
            merged[-1] = Extent(last.span, last.position, last.element, shape, last.strides)
        else:
            merged.append(column)
    return merged[0] if len(merged) == 1 else Joined(merged)


def load_interleaved(columns: Sequence[Extent]) -> list[Array]:
    """Load the columns of one array of structs in a single pass over the file."""
    first = columns[0]
    rows, stride = len(first), first.strides[0]
    if stride > SCRATCH_BYTES or not all(column.nbytes for column in columns):
        return [column.load() for column in columns]
    results = [np.empty(column.shape, column.dtype) for column in columns]
    batch = SCRATCH_BYTES // 4 // stride or 1
    piece = batch * 32

    def split(start: int) -> None:
        scratch = np.empty(min(batch, rows) * stride, np.uint8)
        for at in range(start, min(start + piece, rows), batch):
            count = min(batch, rows - at)
            length = max(column.position + column.reach(count) for column in columns) - first.position
            first.span.read_into(scratch.data[:length], first.position + at * stride)
            for column, result in zip(columns, results, strict=True):
                column.convert(scratch, column.position - first.position, result[at : at + count])

    threads.run(split, range(0, rows, piece), rows * stride)
    return results
