"""Memory for many arrays of middling size."""

from __future__ import annotations

import _thread
import math

import numpy as np

from formatkit.runtime.arrays.types import Array, Shape

_SLAB = 8 << 20
_HUGE_PAGE = 2 << 20
_LEAST, _MOST = 32 << 10, _HUGE_PAGE
_ALIGNMENT = 64


class Pool:
    """NumPy asks for huge pages only from 4 MiB up, and small pages take longer to get than to fill.

    So once a huge page's worth of arrays has been asked for, further ones are cut from slabs.
    """

    def __init__(self) -> None:
        self._left, self._asked = np.empty(0, np.uint8), 0
        self._lock = _thread.allocate_lock()

    def empty(self, shape: Shape, dtype: np.dtype[np.generic]) -> Array:
        size = dtype.itemsize * math.prod(shape)
        with self._lock:
            self._asked += size
            if not _LEAST <= size <= _MOST or self._asked < _HUGE_PAGE:
                return np.empty(shape, dtype)
            slab = self._left if size <= len(self._left) else _slab()
            self._left = slab[size + -size % _ALIGNMENT :]
        return slab[:size].view(dtype).reshape(shape)

    def __reduce__(self) -> tuple[object, ...]:
        return Pool, ()


def _slab() -> Array:
    """It starts at a huge page. What is left over at the ends is never touched, and so costs nothing."""
    memory = np.empty(_SLAB + _HUGE_PAGE, np.uint8)
    return memory[-memory.__array_interface__["data"][0] % _HUGE_PAGE :][:_SLAB]


def keep_freed_memory() -> None:
    """For a loop that makes a few MB of temporary arrays on each turn.

    glibc returns them to the system each time, and so faults every page in again, until the process has once
    freed a larger block. This one is never touched.
    """
    np.empty(16 << 20, np.uint8)
