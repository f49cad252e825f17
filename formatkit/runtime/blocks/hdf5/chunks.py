"""Undoes HDF5's own filters outside the library, whose one lock would keep threads from sharing the work."""

from __future__ import annotations

import threading
import zlib
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from formatkit.runtime.arrays.types import Array

DEFLATE, SHUFFLE, FLETCHER32 = 1, 2, 3
_KEPT_BYTES = 96 << 20
_ROW_BYTES, _TABLE_BYTES, _STEP_BYTES = 2048, 1 << 20, 1 << 18


def decoded(raw: memoryview, filters: Sequence[int], item_size: int, size: int) -> Array | None:
    """The `size` bytes of a chunk. None if anything is amiss, which is then for the library to say."""
    data = np.frombuffer(raw, "u1")
    for number in reversed(filters):
        if number == FLETCHER32:
            data, stored = data[:-4], int.from_bytes(data[-4:].tobytes(), "little")
            if _fletcher32(data) != (stored % 65536 % 65535, stored // 65536 % 65535):
                return None
        elif number == SHUFFLE:
            data = _unshuffled(data, item_size)
        else:
            data = _inflated(data, size + 4 * len(filters) + 1)
    return data if len(data) == size else None


def _inflated(data: Array, most: int) -> Array:
    """Empty if it is damaged or too long. In one step, zlib would copy it all while it holds the GIL."""
    inflater, out, at = zlib.decompressobj(), np.empty(most, "u1"), 0
    with suppress(zlib.error):
        for start in range(0, len(data), _STEP_BYTES):
            piece = inflater.decompress(data[start : start + _STEP_BYTES].data, most - at)
            out[at : at + len(piece)] = np.frombuffer(piece, "u1")
            if (at := at + len(piece)) == most:
                break
            if inflater.eof:
                return out[:at]
    return out[:0]


def _unshuffled(data: Array, item_size: int) -> Array:
    out, whole = np.empty_like(data), len(data) // item_size * item_size
    for place, plane in enumerate(data[:whole].reshape(item_size, -1)):
        out[place:whole:item_size] = plane
    out[whole:] = data[whole:]
    return out


def _fletcher32(data: Array) -> tuple[int, int]:
    """The sum of the big-endian words and that of their running sums, both modulo 65535."""
    count, whole = -(-len(data) // 2), len(data) - len(data) % _ROW_BYTES
    tail = np.zeros(_ROW_BYTES, "u1")
    tail[: len(data) - whole] = data[whole:]
    tables = [data[at : min(at + _TABLE_BYTES, whole)] for at in range(0, whole, _TABLE_BYTES)]
    total = running = 0
    for table in (*tables, tail):
        words = table.view("<u2").reshape(-1, _ROW_BYTES // 2)
        rows, columns = (words.sum(axis=axis, dtype="u4").astype("i8") for axis in (1, 0))
        places = int(rows @ np.arange(len(rows))) * len(columns) + int(columns @ np.arange(len(columns)))
        total, running = total + int(rows.sum()), running + count * int(rows.sum()) - places
        count -= words.size
    return 256 * total % 65535, 256 * running % 65535  # Modulo 65535, that swaps each word's bytes.


@dataclass
class _Band:
    size: int
    unread: int
    lock: threading.Lock = field(default_factory=threading.Lock)
    values: Array | None = None


class Bands:
    """Decoded runs of rows that have been read only in part, so that short reads do not each decode one."""

    def __init__(self) -> None:
        self._held: dict[Hashable, _Band] = {}
        self._lock = threading.Lock()

    def take(self, key: Hashable, size: int, wanted: int, decode: Callable[[], Array]) -> Array:
        """The whole band of `size` bytes. It is let go once that many have been `wanted` of it."""
        with self._lock:
            band = self._held.pop(key, None) or _Band(size, size)
            band.unread -= wanted
            if band.unread > 0:
                self._held[key] = band
            while len(self._held) > 2 and sum(each.size for each in self._held.values()) > _KEPT_BYTES:
                del self._held[next(iter(self._held))]
        with band.lock:
            if band.values is None:
                band.values = decode()
            return band.values


BANDS = Bands()
