"""Finds Fortran records: plain, split into subrecords, or with markers that wrap at 2^32."""

from __future__ import annotations

import struct
from bisect import bisect_right
from collections.abc import Collection

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.storage.threads import SCRATCH_BYTES

ORDERS = {"little": "<", "big": ">"}
WRAP = 1 << 32


def cut_advice() -> str:
    salvage = option("salvage", True)
    return f"The file was probably cut short: copy it again, or pass {salvage} to read what is intact."


def _damage_advice() -> str:
    return (
        f"The file is damaged here: restore it, or pass {option('salvage', True)} to read what comes before."
    )


class Span:
    """Bytes that read as one run, though they may lie in several pieces of a file."""

    __slots__ = ("fault", "length", "offsets", "source", "starts", "stop")

    def __init__(self, source: Source, offset: int, length: int, stop: int = 0) -> None:
        self.source = source
        self.offsets = [offset]
        self.starts = [0]
        self.length = length
        self.stop = stop
        """Where the next record begins."""
        self.fault: FormatError | None = None
        """Set if the record is cut short or badly closed; `length` is then only its claim."""

    def extend(self, offset: int, length: int) -> None:
        self.offsets.append(offset)
        self.starts.append(self.length)
        self.length += length

    def pieces(self) -> list[tuple[int, int]]:
        """The file offset and length of each piece."""
        ends = [*self.starts[1:], self.length]
        return [(at, end - start) for at, start, end in zip(self.offsets, self.starts, ends, strict=True)]

    def locate(self, position: int) -> int:
        """The file offset of a position in the run."""
        piece = bisect_right(self.starts, position) - 1
        return self.offsets[piece] + position - self.starts[piece]

    def read_into(self, buffer: memoryview, position: int) -> None:
        piece = bisect_right(self.starts, position)
        while len(buffer):
            room = self.starts[piece] - position if piece < len(self.starts) else len(buffer)
            self.source.read_into(buffer[:room], self.locate(position))
            buffer, position, piece = buffer[room:], position + room, piece + 1

    def peek(self, position: int, count: int) -> bytes:
        if self.fault and self.locate(position + count) > self.source.size:
            raise self.fault
        if len(self.starts) == 1:
            return self.source.peek(self.offsets[0] + position, count)
        buffer = bytearray(count)
        self.read_into(memoryview(buffer), position)
        return bytes(buffer)


class Framing:
    """Reads the record markers of one file in one byte order and marker size."""

    def __init__(self, source: Source, order: str, marker_size: int) -> None:
        self.source = source
        self.size = marker_size
        self._marker = struct.Struct(order + ("i" if marker_size == 4 else "q"))
        self.subrecord_length: int | None = None
        """The length at which records were split, 0 if a long one was not, None if none showed it."""

    def record(self, offset: int, expected: Collection[int] = ()) -> Span:
        """The record at `offset`. `expected` lengths settle what a marker past 2 GiB means."""
        leading = self._read(offset)
        if leading is None:
            left = self.source.size - offset
            where = f"{left} bytes into a record's marker" if left else "where this record should begin"
            return self._faulty(offset, 0, f"the file ends {where}", cut_advice())
        if self.size == 4:
            for length in expected:
                if length >= WRAP // 2 and (length - leading) % WRAP == 0:
                    span = self._whole(offset, leading, length)
                    if not span.fault or leading >= 0 or self._split(offset, leading).fault:
                        return span
        span = self._whole(offset, leading, leading) if leading >= 0 else self._split(offset, leading)
        if span.fault and self.size == 4:
            for length in range(leading + WRAP, self.source.size - offset, WRAP):
                if self._read(offset + 4 + length) == leading:
                    return self._whole(offset, leading, length)
        return span

    def uniform(self, offset: int, length: int, count: int) -> int:
        """How many of `count` records from `offset` on are plain ones of just this length."""
        stride = length + 2 * self.size
        count = min(count, (self.source.size - offset) // stride) if length < WRAP // 2 else 0
        if stride > SCRATCH_BYTES // 64:
            for position in range(count):
                start = offset + position * stride
                if self._read(start) != length or self._read(start + stride - self.size) != length:
                    return position
            return count
        batch = SCRATCH_BYTES // 4 // stride
        scratch = np.empty(min(batch, count) * stride, np.uint8)
        for first in range(0, count, batch):
            rows = min(batch, count - first)
            self.source.read_into(scratch.data[: rows * stride], offset + first * stride)
            markers = np.ndarray((2, rows), self._marker.format, scratch, 0, (stride - self.size, stride))
            wrong = np.not_equal(markers, length, order="C")
            if wrong.any():
                return first + int(wrong.any(axis=0).argmax())
        return count

    def _read(self, offset: int) -> int | None:
        if offset + self.size > self.source.size:
            return None
        marker: int = self._marker.unpack(self.source.peek(offset, self.size))[0]
        return marker

    def _whole(self, offset: int, leading: int, length: int) -> Span:
        if fault := self._why_unclosed(offset, length, leading):
            return self._faulty(offset, length, *fault)
        if length >= WRAP // 2 and self.size == 4:
            self.subrecord_length = 0
        return Span(self.source, offset + self.size, length, offset + length + 2 * self.size)

    def _split(self, offset: int, leading: int) -> Span:
        span = Span(self.source, offset + self.size, -leading)
        start, marker = offset, leading
        while True:
            length = abs(marker)
            if fault := self._why_unclosed(start, length, length if start == offset else -length):
                return self._faulty(offset, span.length, *fault)
            start += length + 2 * self.size
            if marker >= 0:
                break
            following = self._read(start)
            if following is None:
                return self._faulty(offset, span.length, "the file ends between two subrecords", cut_advice())
            marker = following
            span.extend(start + self.size, abs(marker))
        span.stop = start
        self.subrecord_length = -leading
        return span

    def _why_unclosed(self, offset: int, length: int, marker: int) -> tuple[str, str] | None:
        end = offset + self.size + length
        trailing = self._read(end)
        if trailing is None:
            missing = end + self.size - self.source.size
            return (
                f"the record claims {length} bytes, but the file ends {missing} bytes too soon",
                cut_advice(),
            )
        if trailing != marker:
            return f"the trailing marker at byte {end} is {trailing}, expected {marker}", _damage_advice()
        return None

    def _faulty(self, offset: int, length: int, problem: str, advice: str) -> Span:
        span = Span(self.source, offset + self.size, length, self.source.size)
        span.fault = FormatError(problem, file=self.source.name, offset=offset, advice=advice)
        return span
