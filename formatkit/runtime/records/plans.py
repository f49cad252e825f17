"""Lays records out at their offsets, markers and all, and then writes them."""

from __future__ import annotations

import io
import os
import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from formatkit.runtime.arrays.types import Array, bytes_of
from formatkit.runtime.records.pieces import Piece
from formatkit.runtime.storage import threads
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.storage.space import reserve

LONGEST_SUBRECORD = 2_147_483_639
_SMALL = 16 << 10
_DIRECT = 64 << 20  # From the caller's own memory. Each call's ends cost the page cache some small pages.
_LARGEST_CALL = 1 << 30


class _Job(NamedTuple):
    """A piece at `position` in the payload that starts at `offset` and is split every `split` bytes."""

    piece: Piece
    offset: int
    position: int
    split: int


class Plan:
    """All the bytes of one file. Small things are spelled out; large arrays wait until `write`."""

    def __init__(self, dialect: Mapping[str, Any]) -> None:
        self._order: Any = dialect["byte_order"]
        self._marker: int = dialect.get("marker_size", 0)
        self._split: int = (self._marker and dialect.get("subrecord_length")) or 0
        self.size = 0
        self._literals: list[tuple[int, bytearray]] = []
        self._jobs: list[_Job] = []
        self._lock = threading.Lock()

    def add(self, pieces: Sequence[Piece]) -> None:
        """One record."""
        length = sum(piece.length for piece in pieces)
        split = self._split if 0 < self._split < length else 0
        payload = None
        if length <= _SMALL:
            payload = b"".join(
                piece.encode(piece.start, piece.stop).tobytes() for piece in pieces if piece.length
            )
        else:
            self._defer(pieces, self.size + self._marker, split)
        for start in range(0, length, split) if split else (0,):
            size = min(split, length - start) if split else length
            self._literal(self._spell(-size if start + size < length else size))
            if payload is None:
                self.size += size
            else:
                self._literal(payload[start : start + size])
            self._literal(self._spell(-size if start else size))

    def add_bytes(self, raw: bytes) -> None:
        """Bytes that are no record."""
        self._literal(raw)

    def add_raw(self, piece: Piece) -> None:
        """Rows that have their own markers."""
        self._defer([piece], self.size, 0)
        self.size += piece.length

    def add_each(self, piece: Piece) -> None:
        """One record for each row."""
        length, marker = piece.row_bytes, self._marker
        if length > threads.SCRATCH_BYTES or 0 < self._split < length or not length:
            for row in range(piece.start, piece.stop):
                self.add([piece._replace(start=row, stop=row + 1)])
            return
        if not marker:
            self.add([piece])
            return
        number = f"{ORDERS[self._order]}i{marker}"
        record = np.dtype([("before", number), ("payload", f"V{length}"), ("after", number)])

        def encode(start: int, stop: int) -> Array:
            rows = np.empty(stop - start, record)
            rows["before"] = rows["after"] = length
            rows["payload"] = np.frombuffer(bytes_of(piece.encode(start, stop)), record["payload"])
            return rows

        self.add_raw(Piece(encode, piece.start, piece.stop, record.itemsize))

    def write(self, descriptor: int, path: str) -> None:
        reserve(descriptor, self.size)
        for offset, raw in self._literals:
            self._put(descriptor, memoryview(raw), offset)

        advance = watcher.get()

        def run(job: _Job) -> None:
            buffer, position = bytes_of(job.piece.encode(job.piece.start, job.piece.stop)), job.position
            while len(buffer):
                passed, room = (
                    (position // job.split, job.split - position % job.split)
                    if job.split
                    else (0, len(buffer))
                )
                self._put(descriptor, buffer[:room], job.offset + position + 2 * self._marker * passed)
                buffer, position = buffer[room:], position + room
            advance(job.piece.length)

        # Local file systems let one write into a file at a time, so threads help only with converting.
        threads.run(run, self._jobs, sum(job.piece.length for job in self._jobs if job.piece.copies))

    def _defer(self, pieces: Sequence[Piece], offset: int, split: int) -> None:
        position = 0
        for piece in (piece for piece in pieces if piece.length):
            step = max(1, (threads.SCRATCH_BYTES if piece.copies else _DIRECT) // piece.row_bytes)
            for start in range(piece.start, piece.stop, step):
                share = piece._replace(start=start, stop=min(start + step, piece.stop))
                self._jobs.append(_Job(share, offset, position, split))
                position += share.length

    def _spell(self, marker: int) -> bytes:
        return int.to_bytes(marker % (1 << 8 * self._marker), self._marker, self._order)

    def _literal(self, raw: bytes) -> None:
        if not self._literals or self._literals[-1][0] + len(self._literals[-1][1]) != self.size:
            self._literals.append((self.size, bytearray()))
        self._literals[-1][1].extend(raw)
        self.size += len(raw)

    def _put(self, descriptor: int, buffer: memoryview, offset: int) -> None:
        while len(buffer):
            if hasattr(os, "pwrite"):
                count = os.pwrite(descriptor, buffer[:_LARGEST_CALL], offset)
            else:
                with self._lock, io.FileIO(descriptor, "w", closefd=False) as file:
                    file.seek(offset)
                    count = file.write(buffer[:_LARGEST_CALL])
            buffer, offset = buffer[count:], offset + count
