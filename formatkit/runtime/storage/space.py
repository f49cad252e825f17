"""Claims a file's space before it is written: a full disk shows at once, and the writes go faster."""

from __future__ import annotations

import ctypes
import errno
import os
import sys
from collections.abc import Callable
from functools import cache

_WORTH_CLAIMING = 1 << 20


def reserve(descriptor: int, size: int) -> None:
    """Does nothing where the file system cannot allocate."""
    allocate = _fallocate() if size > _WORTH_CLAIMING else None
    if allocate and allocate(descriptor, 0, 0, size):
        number = ctypes.get_errno()
        if number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise OSError(number, os.strerror(number))


@cache
def _fallocate() -> Callable[[int, int, int, int], int] | None:
    """Linux's own call. Where it is not supported, glibc's `posix_fallocate` would write to every block."""
    if not sys.platform.startswith("linux"):
        return None
    library = ctypes.CDLL(None, use_errno=True)
    function = getattr(library, "fallocate64", None) or getattr(library, "fallocate", None)
    if function is not None:
        function.argtypes = (ctypes.c_int, ctypes.c_int, ctypes.c_int64, ctypes.c_int64)
    return function
