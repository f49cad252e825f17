"""Memory for many arrays of middling size."""

from __future__ import annotations

import _thread
import math

import numpy as np

from formatkit.runtime.arrays.types import Array, Shape

_SLAB = 8 << 20
_LEAST, _MOST = 32 << 10, 2 << 20
_ALIGNMENT = 64


class Pool:
    """NumPy asks for huge pages only from 4 MiB up, and small pages take longer to get than to fill.

    So once a slab's worth of arrays has been asked for, further ones are cut from slabs.
    """

    def __init__(self) -> None:
        self._left, self._asked = np.empty(0, np.uint8), 0
        self._lock = _thread.allocate_lock()

    def empty(self, shape: Shape, dtype: np.dtype[np.generic]) -> Array:
        size = dtype.itemsize * math.prod(shape)
        with self._lock:
            self._asked += size
            if not _LEAST <= size <= _MOST or self._asked < _SLAB:
                return np.empty(shape, dtype)
            slab = self._left if size <= len(self._left) else np.empty(_SLAB, np.uint8)
            self._left = slab[size + -size % _ALIGNMENT :]
        return slab[:size].view(dtype).reshape(shape)

    def __reduce__(self) -> tuple[object, ...]:
        return Pool, ()
