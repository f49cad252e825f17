"""The types of single values on disk, and their conversion to and from NumPy's."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from formatkit.runtime.arrays.types import Array


class Element:
    """A number that NumPy can hold as it is, but for byte order."""

    plain = True

    def __init__(self, code: str, disk: np.dtype[Any], native: np.dtype[Any] | None = None) -> None:
        self.code = code
        self.disk = disk
        self.native = disk.newbyteorder("=") if native is None else native
        self.size = disk.itemsize

    def decode(self, raw: Array) -> Array:
        return raw.astype(self.native, copy=False)

    def encode(self, values: Array) -> Array:
        return np.ascontiguousarray(values, dtype=self.disk)

    def holds_all(self, dtype: np.dtype[Any]) -> bool:
        """Whether every value of this type fits, so that none need be looked at."""
        return dtype.kind in "biufc" and bool(np.can_cast(dtype, self.native))

    def why_not(self, values: Array) -> str | None:
        """The reason that these values cannot be stored, if there is one."""
        if values.dtype.kind not in ("biufc" if self.native.kind == "c" else "biuf"):
            return f"it holds {values.dtype} values, and {self.code} needs numbers that it can hold"
        if self.native.kind in "iu":
            return self._why_not_integers(values)
        with np.errstate(over="ignore", invalid="ignore"):
            infinite = np.isinf(values.astype(self.native))
        lost = values[infinite][np.isfinite(values[infinite])]
        return f"{lost[0]} does not fit {self.code}" if lost.size else None

    def _why_not_integers(self, values: Array) -> str | None:
        if values.dtype.kind == "f":
            broken = values[~np.isfinite(values) | (values != np.floor(values))]
            if broken.size:
                return f"{broken[0]} is not a whole number, as {self.code} needs"
        low = -(1 << 8 * self.size - 1) if self.native.kind == "i" else 0
        high = low + (1 << 8 * self.size) - 1
        for value in (int(values.min()), int(values.max())) if values.size else ():
            if not low <= value <= high:
                return f"{value} does not fit {self.code}, which holds {low} to {high}"
        return None


class _Logical(Element):
    plain = False

    def decode(self, raw: Array) -> Array:
        return np.asarray(raw != 0)

    def why_not(self, values: Array) -> str | None:
        fits = values.dtype.kind in "biuf" and np.isin(values, (0, 1)).all()
        return None if fits else "a logical must be True or False"


class _Text(Element):
    plain = False

    def decode(self, raw: Array) -> Array:
        texts = [decode_text(value) for value in raw.ravel().tolist()]
        return np.array(texts, dtype=self.native).reshape(raw.shape)

    def encode(self, values: Array) -> Array:
        padded = [encode_text(value, self.size).ljust(self.size) for value in values.ravel().tolist()]
        return np.array(padded, dtype=self.disk).reshape(values.shape)

    def holds_all(self, dtype: np.dtype[Any]) -> bool:
        return False

    def why_not(self, values: Array) -> str | None:
        for value in values.ravel().tolist():
            if not isinstance(value, str | bytes):
                return f"{value!r} is not text"
            if len(encode_text(value, self.size)) > self.size:
                return f"{value!r} is longer than the {self.size} bytes that the format has for it"
        return None


class _SixBytes(Element):
    """A 48-bit unsigned integer, widened to 64 bits in memory."""

    plain = False

    def __init__(self, order: str) -> None:
        super().__init__("u6", np.dtype("V6"), np.dtype("u8"))
        self._wide = np.dtype(order + "u8")
        self._low = slice(0, 6) if order == "<" else slice(2, 8)

    def decode(self, raw: Array) -> Array:
        wide = np.zeros((raw.size, 8), np.uint8)
        wide[:, self._low] = np.frombuffer(raw.tobytes(), np.uint8).reshape(-1, 6)
        return wide.view(self._wide).astype(self.native).reshape(raw.shape)

    def encode(self, values: Array) -> Array:
        wide = np.ascontiguousarray(values, self._wide).reshape(-1, 1).view(np.uint8)
        return np.ascontiguousarray(wide[:, self._low]).view(self.disk).reshape(values.shape)

    def holds_all(self, dtype: np.dtype[Any]) -> bool:
        return dtype.kind == "u" and dtype.itemsize <= 4


def decode_text(raw: bytes) -> str:
    """Text up to its first NUL and without trailing blanks; UTF-8, or else Latin-1."""
    raw = raw.partition(b"\0")[0].rstrip(b" ")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def encode_text(value: str | bytes, room: float) -> bytes:
    """UTF-8; or Latin-1, if that takes too much room and this reads back the same."""
    if isinstance(value, bytes):
        return value
    utf8, latin = value.encode(errors="surrogateescape"), value.encode("latin-1", "replace")
    return latin if len(utf8) > room and decode_text(latin) == value else utf8


def char(length: int) -> str:
    """The type code of text of this many bytes."""
    return f"char[{length}]"


@lru_cache(maxsize=1024)
def size_of(code: str) -> int:
    """The bytes in one value, worked out without asking NumPy for a type that it may refuse."""
    return int(code[5:-1] if code.startswith("char") else code[1:])


@lru_cache(maxsize=1024)
def element(code: str, order: str) -> Element:
    """The element for a type code such as f4, l4, u6 or char[8], in byte order `<` or `>`."""
    if code.startswith("char"):
        return _Text(code, np.dtype(f"S{size_of(code)}"), np.dtype(f"U{max(1, size_of(code))}"))
    if code == "u6":
        return _SixBytes(order)
    if code[0] == "l":
        return _Logical(code, np.dtype(f"{order}i{code[1:]}"), np.dtype(bool))
    return Element(code, np.dtype(order + code))
