"""Bare loops that check nothing: the speed that a reader can at best have."""

from __future__ import annotations

import os
import struct
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from files import Snapshot
from harness import Array

_PIECE, _SCRATCH = 8 << 20, 1 << 20


def read_ranges(ranges: list[tuple[Path, int, Array]], swap: bool = False) -> None:
    """Fill each array from its offset, with two threads."""
    descriptors = {path: os.open(path, os.O_RDONLY) for path, _, _ in ranges}
    jobs = [
        (descriptors[path], offset + at, out.reshape(-1).view("u1")[at : at + _PIECE])
        for path, offset, out in ranges
        for at in range(0, out.nbytes, _PIECE)
    ]

    def work(share: list[tuple[int, int, Array]]) -> None:
        scratch = np.empty(_SCRATCH, "u1")
        for descriptor, offset, out in share:
            if not swap:
                os.preadv(descriptor, [out.data], offset)
            for at in range(0, len(out), _SCRATCH) if swap else ():
                piece = out[at : at + _SCRATCH]
                os.preadv(descriptor, [scratch.data[: len(piece)]], offset + at)
                np.copyto(piece.view("<u4"), scratch[: len(piece)].view(">u4"))

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(work, (jobs[0::2], jobs[1::2])))
    for descriptor in descriptors.values():
        os.close(descriptor)


def read_blocks(snapshot: Snapshot) -> list[Array]:
    rows, share = snapshot.rows, snapshot.rows // snapshot.parts
    arrays: list[Array] = [np.empty((rows, 3), "f4"), np.empty((rows, 3), "f4"), np.empty(rows, "u4")]
    ranges = [
        (path, snapshot.offset(block), array[part * share : (part + 1) * share])
        for block, array in enumerate(arrays)
        for part, path in enumerate(snapshot.paths)
    ]
    read_ranges(ranges, swap=snapshot.order == ">")
    return arrays


def read_stars(snapshot: Snapshot) -> list[Array]:
    out = np.empty((snapshot.counts[4], 3), "f4")
    descriptor = os.open(snapshot.path, os.O_RDONLY)
    os.preadv(descriptor, [out.data], snapshot.offset(0) + 12 * (snapshot.rows - len(out)))
    os.close(descriptor)
    return [out]


def header_reader(path: Path) -> Callable[[], object]:
    layout, name = struct.Struct("<6I8d2i6I2i4d2i6Ii"), str(path)

    def read() -> object:
        descriptor = os.open(name, os.O_RDONLY)
        raw = os.pread(descriptor, 256, 20)
        os.close(descriptor)
        return layout.unpack_from(raw)

    return read


def read_positions(snapshot: Snapshot) -> list[Array]:
    out = np.empty((snapshot.rows, 3), "f4")
    read_ranges([(snapshot.path, snapshot.offset(0), out)])
    return [out]


def walk_markers(names: list[str]) -> None:
    """Open each file, and read and compare the two markers of each of its records."""
    for name in names:
        descriptor = os.open(name, os.O_RDONLY)
        size, offset = os.fstat(descriptor).st_size, 0
        while offset < size:
            marker = os.pread(descriptor, 4, offset)
            offset += int.from_bytes(marker, "little") + 8
            if os.pread(descriptor, 4, offset - 4) != marker:
                raise ValueError("bad markers")
        os.close(descriptor)


def read_haloes(path: Path, count: int) -> list[Array]:
    """One structured read, with the markers checked."""
    table = np.fromfile(path, [("before", "<i4"), ("row", "<i4", 3), ("after", "<i4")], count, offset=12)
    if not ((table["before"] == 12).all() and (table["after"] == 12).all()):
        raise ValueError("bad markers")
    return [np.ascontiguousarray(table["row"][:, k]) for k in range(3)]
