"""Values where a walk met them, which are read only if a size or a condition needs them."""

from __future__ import annotations

from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from formatkit.runtime.storage.framing import Span
from formatkit.tools.infer.terms import Scalar

_LONGEST_READ = 1 << 20
_NUMBERS = ("i1", "i2", "i4", "i8", "l1", "l2", "l4", "l8", "f4", "f8")


class Misfit(Exception):
    """The sample contradicts the answers given."""


class Sighting(NamedTuple):
    """The code of a text is `S` and its length."""

    span: Span
    position: int
    order: str
    code: str
    shape: tuple[int, ...]

    def item(self, subscripts: list[int]) -> Scalar:
        if len(subscripts) != len(self.shape):
            raise Misfit("an array stands where one value is needed")
        offset = 0
        for subscript, length in zip(subscripts, self.shape, strict=True):
            if not 0 <= subscript < length:
                raise Misfit("a subscript is out of bounds")
            offset = offset * length + subscript
        if self.code[0] == "S":
            return self._raw(offset, 1).decode("latin-1").rstrip(" \0")
        value: Scalar = self._numbers(offset, 1).item()
        return value

    def total(self) -> Scalar:
        value: Scalar = self._numbers(0, prod(self.shape)).sum().item()
        return value

    def _raw(self, first: int, count: int) -> bytes:
        size = int(self.code[1:])
        if count * size > _LONGEST_READ or self.position + (first + count) * size > self.span.length:
            raise Misfit("a value that it needs is out of reach")
        return self.span.peek(self.position + first * size, count * size) if count * size else b""

    def _numbers(self, first: int, count: int) -> NDArray[np.int64 | np.float64]:
        if self.code not in _NUMBERS:
            raise Misfit("a value that it needs is no number")
        return np.frombuffer(self._raw(first, count), self.order + self.code.replace("l", "i"))
