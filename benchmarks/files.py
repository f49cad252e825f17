"""Builds the benchmark's files with NumPy alone, and says what they hold."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from harness import Array, checksum

ROWS = 16_000_000
BOX = 100.0
CENTER, RADIUS = (50.0, 50.0, 50.0), 2.0
HALOES = 200_000
_PIECE = 50_000
_HEADER_END = 16 + 264


class Snapshot(NamedTuple):
    """A GADGET format-2 snapshot: a quarter gas, a sixteenth stars and the rest halo."""

    path: Path
    rows: int
    order: str = "<"
    parts: int = 1
    ordered: bool = False
    """Whether each type's positions follow a space-filling curve, as a simulation's do."""

    @property
    def counts(self) -> list[int]:
        share = self.rows // self.parts
        return [share // 4, share - share // 4 - share // 16, 0, 0, share // 16, 0]

    @property
    def paths(self) -> list[Path]:
        return [self.path] if self.parts == 1 else [Path(f"{self.path}.{k}") for k in range(self.parts)]

    def offset(self, block: int) -> int:
        """Where the values of POS, VEL or ID start in each part."""
        return _HEADER_END + block * (24 + 12 * self.rows // self.parts) + 20


def values(block: str, start: int, stop: int) -> Array:
    """Rows that follow from their numbers, so that any run of them can be made again."""
    rows = np.arange(start, stop, dtype=np.uint32)
    if block == "ID":
        return rows + np.uint32(1)
    primes = {"POS": (2654435761, 2246822519, 3266489917), "VEL": (668265263, 374761393, 1597334677)}
    factors = primes.get(block, (40503,))
    scaled = np.empty((len(rows), len(factors)), "f4")
    for axis, factor in enumerate(factors):
        scaled[:, axis] = rows * np.uint32(factor) * (BOX / (1 << 32)) * 0.999
    # yt indexes gas by its smoothing lengths, which takes hours unless they are small.
    return scaled if block in primes else (1 + scaled[:, 0]) / np.float32(10_000)


def pieces(block: str, start: int, stop: int) -> Iterator[Array]:
    return (values(block, at, min(at + _PIECE, stop)) for at in range(start, stop, _PIECE))


def whole(block: str, rows: int) -> Array:
    return np.concatenate(list(pieces(block, 0, rows)))


def along_a_curve(start: int, stop: int, count: int) -> Array:
    """Rows of `count` positions that fill the box evenly in Z order, each somewhere in its cell of 2^24."""
    cells = (np.arange(start, stop, dtype=np.int64) << 24) // count
    corners = _corners().take(cells >> 12, axis=0) * 16 + _corners().take(cells & 4095, axis=0)
    return np.asarray((corners + values("POS", start, stop) / np.float32(BOX)) * np.float32(BOX / 256), "f4")


@cache
def _corners() -> Array:
    cells = np.arange(4096)[:, None]
    return np.asarray(sum((cells >> 3 * bit + np.arange(3) & 1) << bit for bit in range(4)), "f4")


def ordered_positions(counts: list[int]) -> Iterator[Array]:
    return (along_a_curve(at, min(at + _PIECE, n), n) for n in counts for at in range(0, n, _PIECE))


@cache
def expected(what: str, rows: int) -> int:
    if what == "stars":
        return sum(map(checksum, pieces("POS", rows - rows // 16, rows)))
    if what == "sphere":
        inside = (
            p[((p.astype("f8") - CENTER) ** 2).sum(axis=1) <= RADIUS**2] for p in pieces("POS", 0, rows)
        )
        return sum(map(checksum, inside))
    return sum(checksum(piece) for block in ("POS", "VEL", "ID") for piece in pieces(block, 0, rows))


def expected_of(ordered: Snapshot) -> int:
    others = (piece for block in ("VEL", "ID") for piece in pieces(block, 0, ordered.rows))
    return sum(map(checksum, ordered_positions(ordered.counts))) + sum(map(checksum, others))


def write_snapshot(snapshot: Snapshot) -> None:
    order, counts, share = snapshot.order, snapshot.counts, snapshot.rows // snapshot.parts
    totals = [count * snapshot.parts for count in counts]
    masses = [0, 1.0, 0, 0, 0, 0]
    header = struct.pack(
        f"{order}6I8d2i6I2i4d",
        *counts,
        *masses,
        1.0,
        0.0,
        0,
        0,
        *totals,
        0,
        snapshot.parts,
        BOX,
        0.3,
        0.7,
        0.7,
    )
    gas, stars = counts[0], counts[4]
    blocks = (("POS", share, 12), ("VEL", share, 12), ("ID", share, 4), ("MASS", gas + stars, 4))
    for part, path in enumerate(snapshot.paths):
        with path.open("wb") as file:
            _record(file, order, b"HEAD" + struct.pack(f"{order}I", 264))
            _record(file, order, header.ljust(256, b"\0"))
            for label, rows, size in (*blocks, ("U", gas, 4), ("RHO", gas, 4), ("HSML", gas, 4)):
                marker = struct.pack(f"{order}I", rows * size % (1 << 32))
                _record(
                    file,
                    order,
                    f"{label:<4}".encode() + struct.pack(f"{order}I", (rows * size + 8) % (1 << 32)),
                )
                file.write(marker)
                stored = pieces(label, part * share, part * share + rows)
                for piece in ordered_positions(counts) if snapshot.ordered and label == "POS" else stored:
                    file.write(piece.astype(order + piece.dtype.str[1:]).tobytes())
                file.write(marker)


def write_haloes(path: Path, count: int) -> None:
    """An ASOHF member list: a record of three integers for each halo."""
    table = np.full((count, 5), 12, "<i4")
    table[:, 1:4] = np.arange(1, count + 1)[:, None]
    with path.open("wb") as file:
        _record(file, "<", struct.pack("<i", count))
        file.write(table.tobytes())
        _record(file, "<", struct.pack("<i", count))
        _record(file, "<", table[:, 1].tobytes())


def write_snap(path: Path, rows: int, frames: int = 1) -> None:
    head = struct.pack("<i72s3if", 1, b"benchmark".ljust(72), rows, 0, 1, 0.0)
    body = b"".join(values(block, 0, rows).tobytes() for block in ("ID", "M", "M", "POS", "VEL"))
    with path.open("wb") as file:
        for _ in range(frames):
            _record(file, "<", head + body)


def write_asohf(path: Path, rows: int) -> None:
    with path.open("wb") as file:
        _record(file, "<", struct.pack("<f", 0.0))
        _record(file, "<", struct.pack("<i", rows))
        for column in (*values("POS", 0, rows).T, *values("VEL", 0, rows).T, values("M", 0, rows)):
            _record(file, "<", column.tobytes())
        _record(file, "<", values("ID", 0, rows).tobytes())


def _record(file: IO[bytes], order: str, payload: bytes) -> None:
    marker = struct.pack(f"{order}i", len(payload))
    file.writelines((marker, payload, marker))
