"""The types of single values on disk, and their conversion to and from NumPy's."""

from __future__ import annotations

import re
from functools import lru_cache
from struct import unpack_from
from typing import Any

import numpy as np

from formatkit.errors import FormatError
from formatkit.operators import real_in, whole_in
from formatkit.runtime.arrays.types import Array

_LETTERS = {np.dtype(letter).str[1:]: letter for letter in "bhiqBHIQefd"}
LONGEST_TEXT = (1 << 29) - 1  # The most characters that NumPy has a type for.
_FEW = 32  # Texts that Python decodes faster than NumPy.


class Element:
    """A number that NumPy can hold as it is, but for byte order."""

    plain = True
    can_fail = False
    """Whether some bytes are no value at all."""

    def __init__(self, code: str, disk: np.dtype[Any], native: np.dtype[Any] | None = None) -> None:
        self.code = code
        self.disk = disk
        self.native = disk.newbyteorder("=") if native is None else native
        self.size = disk.itemsize

    def decode(self, raw: Array) -> Array:
        return raw.astype(self.native, copy=False)

    def single(self, raw: bytes, offset: int) -> Any:
        """The value at an offset, as a Python object."""
        return self.decode(np.ndarray((), self.disk, raw, offset)).item()

    def encode(self, values: Array) -> Array:
        return np.ascontiguousarray(values, dtype=self.disk)

    def holds_all(self, dtype: np.dtype[Any]) -> bool:
        """Whether every value of this type fits, so that none need be looked at."""
        if dtype.kind in "iu" and self.native.kind in "fc":  # NumPy takes i8 to f8 as safe.
            return 8 * dtype.itemsize - (dtype.kind == "i") <= np.finfo(self.native).nmant + 1
        return dtype.kind in "biufc" and bool(np.can_cast(dtype, self.native))

    def may_round(self, dtype: np.dtype[Any]) -> bool:
        return dtype.kind in "iu" and self.native.kind in "fc"

    def why_inexact(self, values: Array) -> str | None:
        """For values that can be stored: the first integer that would come back as another."""
        if not self.may_round(values.dtype):
            return None
        stored = values.astype(self.native).real.astype(np.float64)
        with np.errstate(invalid="ignore"):
            changed = (stored.astype(values.dtype) != values) | (stored >= np.iinfo(values.dtype).max + 1.0)
        return (
            f"{values[changed][0]} is stored as {stored[changed][0]:.0f} in {self.code}"
            if changed.any()
            else None
        )

    def located(self, file: str, path: str) -> Element:
        """The element for one field, if its decoding can fail and so must say where."""
        return self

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


class _Number(Element):
    """One that `struct` knows, which is ten times as fast as NumPy for a single value."""

    def __init__(self, code: str, order: str) -> None:
        super().__init__(code, np.dtype(order + code))
        self._format = order + _LETTERS[code]

    def single(self, raw: bytes, offset: int) -> Any:
        return unpack_from(self._format, raw, offset)[0]


class _Logical(Element):
    plain = False

    def decode(self, raw: Array) -> Array:
        return np.asarray(raw != 0)

    def why_not(self, values: Array) -> str | None:
        fits = values.dtype.kind in "biuf" and np.isin(values, (0, 1)).all()
        return None if fits else "a logical must be True or False"


class _Text(Element):
    plain = False

    def single(self, raw: bytes, offset: int) -> str:
        spelled = raw[offset : offset + self.size]
        return _decoded_tag(spelled) if self.size <= _FEW else decode_text(spelled)

    def decode(self, raw: Array) -> Array:
        if raw.size > _FEW and self.size:
            codes = np.frombuffer(raw.tobytes(), np.uint8).reshape(-1, self.size)
            if codes.max() < 128:
                ended = np.logical_or.accumulate(codes == 0, axis=1)
                blank = np.logical_and.accumulate((ended | (codes == 32))[:, ::-1], axis=1)[:, ::-1]
                return np.where(blank, 0, codes).astype(np.uint32).view(self.native).reshape(raw.shape)
        texts = [decode_text(value) for value in raw.ravel().tolist()]
        return np.array(texts, dtype=self.native).reshape(raw.shape)

    def encode(self, values: Array) -> Array:
        filler = b"\0" if self.code.startswith("cchar") else b" "
        padded = [encode_text(value, self.size).ljust(self.size, filler) for value in values.ravel().tolist()]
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


class _Numeral(Element):
    """A number in decimal digits, as Fortran's formatted output or C's printf leaves it."""

    plain, can_fail = False, True
    _place: tuple[str | None, str | None] = (None, None)

    def located(self, file: str, path: str) -> Element:
        own = _Numeral(self.code, self.disk, self.native)
        own._place = file, path
        return own

    def decode(self, raw: Array) -> Array:
        read = whole_in if self.native.kind == "i" else real_in
        try:
            numbers = [read(decode_text(value) or "0") for value in raw.ravel().tolist()]
            return np.array(numbers, self.native).reshape(raw.shape)
        except ArithmeticError as error:
            raise FormatError(str(error), file=self._place[0], field=self._place[1]) from None

    def encode(self, values: Array) -> Array:
        digits = [
            self._spelled(value).rjust(self.size) for value in values.astype(self.native).ravel().tolist()
        ]
        return np.array(digits, self.disk).reshape(values.shape)

    def holds_all(self, dtype: np.dtype[Any]) -> bool:
        return False

    def why_not(self, values: Array) -> str | None:
        if reason := element(self.native.str[1:], "=").why_not(values):
            return reason
        wide = (v for v in values.astype(self.native).ravel().tolist() if len(self._spelled(v)) > self.size)
        return next((f"{value} does not fit {self.size} characters" for value in wide), None)

    def may_round(self, dtype: np.dtype[Any]) -> bool:
        return self.native.kind == "f"

    def why_inexact(self, values: Array) -> str | None:
        stored = self.decode(self.encode(values))
        changed = (stored.astype(values.dtype) != values) & (values == values)
        return (
            f"{values[changed][0]} is stored as {stored[changed][0]} in {self.code}"
            if changed.any()
            else None
        )

    def _spelled(self, value: float) -> str:
        text, digits = repr(value), 17
        while isinstance(value, float) and len(text) > self.size and digits:
            text, digits = re.sub(r"^(-?)0\.", r"\1.", f"{value:.{digits}g}"), digits - 1
        return text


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
    return exact_text(raw.partition(b"\0")[0].rstrip(b" "))


_decoded_tag = lru_cache(maxsize=1024)(decode_text)


def exact_text(raw: bytes) -> str:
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


def char(length: int, kind: str = "char") -> str:
    """The type code of text of this many bytes."""
    return f"{kind}[{length}]"


@lru_cache(maxsize=1024)
def size_of(code: str) -> int:
    """The bytes in one value, worked out without asking NumPy for a type that it may refuse."""
    return int(code[code.index("[") + 1 : -1] if code.endswith("]") else code[1:])


@lru_cache(maxsize=1024)
def element(code: str, order: str) -> Element:
    """The element for a type code such as f4, l4, u6 or char[8], in byte order `<` or `>`."""
    if code.startswith(("int_text", "real_text")):
        return _Numeral(code, np.dtype(f"S{size_of(code)}"), np.dtype("i8" if code[0] == "i" else "f8"))
    if code.endswith("]"):
        return _Text(code, np.dtype(f"S{size_of(code)}"), np.dtype(f"U{max(1, size_of(code))}"))
    if code == "u6":
        return _SixBytes(order)
    if code[0] == "l":
        return _Logical(code, np.dtype(f"{order}i{code[1:]}"), np.dtype(bool))
    return _Number(code, order) if code in _LETTERS else Element(code, np.dtype(order + code))
