"""Pieces of a file at one stride, which read as one run and whose markers are checked as they are read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.pools import Pool
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.framing import Span
from formatkit.tuples import NamedTuple

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_CACHED = 512 << 10
_MOST_CALLS = 256
_WORTH_A_CALL = 16 << 10  # Reading through a gap of this size takes as long as a call that skips it.


class Markers(NamedTuple):
    """Where markers lie, counted from the start of a piece, and the lengths that they must give."""

    format: str
    offsets: Sequence[int] = ()
    lengths: Sequence[int] = ()
    first_item: int = 0
    """The number in its list of the first piece's item. Errors put it for the `[]` of the path."""


class Gathered(Span):
    """`length` bytes, in pieces of `size` that start `stride` apart in the file.

    A last piece that is shorter has had its markers checked.
    """

    __slots__ = ("markers", "path", "size", "stride")

    def __init__(self, first: Span, length: int, stride: int, markers: Markers, path: str) -> None:
        super().__init__(first.source, first.offsets[0], length)
        self.size, self.stride, self.markers, self.path = first.length, stride, markers, path

    def pieces(self) -> list[tuple[int, int]]:
        return [
            (self.locate(at), min(self.size, self.length - at)) for at in range(0, self.length, self.size)
        ]

    def locate(self, position: int) -> int:
        piece, inside = divmod(position, self.size)
        return self.offsets[0] + piece * self.stride + inside

    def peek(self, position: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.read_into(memoryview(buffer), position)
        return bytes(buffer)

    def read_into(self, buffer: memoryview, position: int) -> None:
        self.fill(np.frombuffer(buffer, np.uint8), np.dtype("u1"), position)

    def fill(self, out: Array, disk: np.dtype[np.generic], position: int) -> None:
        """Fill a flat array with values that the file has as `disk`, swapping bytes as they are copied."""
        row, scratch = self.size // disk.itemsize, None
        batch = _CACHED // self.stride if self.stride <= _WORTH_A_CALL else _MOST_CALLS
        while len(out):
            piece, inside = divmod(position, self.size)
            count = 0 if inside else min(len(out) // row, batch)
            share = out[: count * row or row - inside // disk.itemsize].reshape(count or 1, -1)
            if count > 1 and self.stride <= _WORTH_A_CALL:
                scratch = np.empty((count + 1) * self.stride, np.uint8) if scratch is None else scratch
                self._read_through(share, disk, piece, scratch)
            else:
                self._read_apart(share.view(np.uint8), piece, inside)
                if share.dtype != disk:
                    share.byteswap(inplace=True)
            out, position = out[share.size :], position + share.nbytes

    def _read_apart(self, out: Array, first: int, inside: int) -> None:
        starts = [self.locate(piece * self.size) for piece in range(first, first + len(out))]
        if self.markers.offsets and (first + 1) * self.size <= self.length:
            found = np.empty((len(out), len(self.markers.offsets)), self.markers.format)
            ranges = [(start + offset, found.itemsize) for start in starts for offset in self.markers.offsets]
            self.source.read_ranges(found.reshape(-1).view(np.uint8).data, ranges)
            self._require_markers(found, first)
        self.source.read_ranges(out.reshape(-1).data, [(start + inside, out.shape[1]) for start in starts])

    def _read_through(self, out: Array, disk: np.dtype[np.generic], first: int, scratch: Array) -> None:
        format, offsets = self.markers.format, self.markers.offsets
        low = min(offsets, default=0)
        high = max(offsets) + np.dtype(format).itemsize if offsets else self.size
        length = (len(out) - 1) * self.stride + high - low
        self.source.read_into(scratch.data[:length], self.locate(first * self.size) + low)
        if offsets:
            found = [
                np.ndarray(len(out), format, scratch, offset - low, (self.stride,)) for offset in offsets
            ]
            self._require_markers(np.array(found).T, first)
        np.copyto(out, np.ndarray(out.shape, disk, scratch, -low, (self.stride, disk.itemsize)))

    def _require_markers(self, found: Array, first: int) -> None:
        wrong = found != self.markers.lengths
        if wrong.any():
            row, which = map(int, np.argwhere(wrong)[0])
            raise FormatError(
                f"a record's marker is {found[row, which]}, expected {self.markers.lengths[which]}",
                file=self.source.name,
                field=self.path.replace("[]", f"[{self.markers.first_item + first + row}]"),
                offset=self.locate((first + row) * self.size) + self.markers.offsets[which],
                advice="The file is damaged here: restore it, or "
                f"pass {option('salvage', True)} to read what comes before.",
            )


class GatheredExtent(Extent):
    """Values in a gathered span, which go from the file to their array in one copy."""

    pool: Pool | None = None

    def load(self, rows: slice | ArrayLike | None = None, out: Array | None = None) -> Array:
        if self.pool and rows is None and out is None:
            out = self.pool.empty(self.shape, self.dtype)
        return super().load(rows, out)

    def fill(self, out: Array, start: int) -> None:
        direct = self.packed and self.element.plain and out.dtype == self.dtype and out.flags.c_contiguous
        if direct and isinstance(self.span, Gathered):
            self.span.fill(out.reshape(-1), self.element.disk, self.position + start * self.strides[0])
        else:
            super().fill(out, start)
