"""The file in which `formatkit index` keeps the bounds of tiles. docs/performance.md gives its layout.

An entry is found by a name that spells out its column's files and bytes, so one that is stale, or another
file's, is never found.
"""

from __future__ import annotations

import os
import stat
import struct
import zlib
from collections.abc import Mapping

import numpy as np

from formatkit.runtime.arrays.types import Array, Shape, bytes_of
from formatkit.runtime.storage.sources import READ_FLAGS

SUFFIX = ".fkindex"
VERSION = 1
"""Changes with the layout, and with the way that rows are cut into tiles."""

_MAGIC = b"formatkit index\n"
_START = _MAGIC + struct.pack("<I", VERSION)
_ENTRY = struct.Struct("<QQI")  # The bytes of the name, the bytes of the bounds, and the CRC-32 of both.


def places(first: str, several: bool) -> tuple[str, str]:
    """Where the index of a file, or of the set that it begins, may be: beside it, or in the user's cache."""
    path = os.path.join(os.path.realpath(os.path.dirname(first)), os.path.basename(first))
    path += ".set" * several + SUFFIX
    cache = os.environ.get("XDG_CACHE_HOME", "")
    cache = cache if os.path.isabs(cache) else os.path.expanduser(os.path.join("~", ".cache"))
    name = f"{zlib.crc32(os.fsencode(path)):08x}-{os.path.basename(path)[-60:]}"
    return path, os.path.join(cache, "formatkit", name)


def read(path: str, name: str, dtype: np.dtype[np.generic], shape: Shape) -> Array | None:
    """The bounds with this name, if the file has them whole."""
    wanted, bounds = name.encode(), np.empty(shape, dtype.newbyteorder("<"))
    try:
        with open(path, "rb", opener=lambda path, _: os.open(path, READ_FLAGS)) as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode) or file.read(len(_START)) != _START:
                return None
            while len(head := file.read(_ENTRY.size)) == _ENTRY.size:
                name_bytes, bounds_bytes, checksum = _ENTRY.unpack(head)
                following = file.tell() + name_bytes + bounds_bytes
                if (name_bytes, bounds_bytes) == (len(wanted), bounds.nbytes) and file.read(
                    name_bytes
                ) == wanted:
                    whole = file.readinto(bytes_of(bounds)) == bounds.nbytes
                    return (
                        bounds.astype(dtype, copy=False)
                        if whole and _crc(wanted, bounds) == checksum
                        else None
                    )
                file.seek(min(following, status.st_size))
    except OSError:
        pass
    return None


def write(path: str, entries: Mapping[str, Array]) -> None:
    from formatkit.runtime.storage.replace import replace_files

    if os.path.lexists(path) and not _is_index(path):
        raise PermissionError(f"{path} is in the way, and is not an index")

    def fill(descriptor: int, _: str) -> None:
        with open(descriptor, "wb", closefd=False) as file:
            file.write(_START)
            for name, bounds in entries.items():
                text, stored = name.encode(), np.ascontiguousarray(bounds, bounds.dtype.newbyteorder("<"))
                file.write(_ENTRY.pack(len(text), stored.nbytes, _crc(text, stored)) + text)
                file.write(bytes_of(stored))

    replace_files({path: fill})


def _is_index(path: str) -> bool:
    """True also of one that was cut short."""
    if os.path.islink(path) or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return _MAGIC.startswith(file.read(len(_MAGIC)))


def _crc(name: bytes, bounds: Array) -> int:
    return zlib.crc32(bytes_of(bounds), zlib.crc32(name))
