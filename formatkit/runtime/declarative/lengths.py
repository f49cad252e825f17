"""Values whose length or shape the data itself tells, and integers that are divided into bits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import IO

import construct
import numpy as np
from numpy.typing import ArrayLike

from formatkit.runtime.declarative.context import (
    Base,
    Context,
    Dims,
    ParseError,
    build,
    evaluate,
    parse,
    seen,
    take,
)
from formatkit.runtime.declarative.values import Array, SpelledText, Value

_MOST_AXES = 32


def _text(raw: bytes) -> str:
    text = SpelledText(raw.decode() if raw.decode(errors="ignore").encode() == raw else raw.decode("latin-1"))
    text.raw = raw
    return text


def _bytes(text: object) -> bytes:
    return text.raw if isinstance(text, SpelledText) else str(text).encode()


class Ended(Base):
    """Text, if `code` is `char`, or integers, up to the value `until`."""

    def __init__(self, code: str, byte_order: str, until: int) -> None:
        super().__init__()
        self._is_text, self._code, self._order = code == "char", code.replace("char", "u1"), byte_order
        self._until, self._one = until, Value(self._code, byte_order)

    def read(self, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        values = list(iter(lambda: parse(self._one, stream, context, path), self._until))
        return _text(bytes(values)) if self._is_text else np.array(values, self._code)

    def write(self, value: ArrayLike, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        values = list(_bytes(value)) if self._is_text else np.asarray(value).tolist()
        if self._until in values:
            raise ParseError(f"it holds {self._until}, which would end it", path)
        build(
            Array(self._code, self._order, (len(values) + 1,)), [*values, self._until], stream, context, path
        )
        return value if self._is_text else np.array(values, self._code)


class Prefixed(Base):
    """Text, if `code` is `char`, or rows of the shape `row`, after their number."""

    def __init__(
        self, code: str | Callable[[Context], str], byte_order: str, prefix: str, row: Dims = ()
    ) -> None:
        super().__init__()
        self._code, self._order, self._prefix, self._row = code, byte_order, Value(prefix, byte_order), row

    def _rows(self, count: int, context: Context) -> Array:
        return Array(self._code, self._order, (count, *evaluate(self._row, context)))

    def read(self, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        count = parse(self._prefix, stream, context, path)
        if self._code == "char":
            return _text(bytes(take(stream, count, path)))
        rows: ArrayLike = parse(self._rows(count, context), stream, context, path)
        return rows

    def write(self, value: ArrayLike, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        count = len(_bytes(value) if self._code == "char" else np.asarray(value))
        build(self._prefix, count, stream, context, path)
        if self._code == "char":
            stream.write(_bytes(value))
            return value
        build(self._rows(count, context), value, stream, context, path)
        return np.asanyarray(value)


class Shaped(Base):
    """Values whose lengths are the items of the earlier array `dims`. For text, the last is its own."""

    def __init__(self, code: str, byte_order: str, dims: str) -> None:
        super().__init__()
        self._code, self._order, self._dims = code, byte_order, dims

    def _inner(self, context: Context, path: str) -> Base:
        shape, code = np.asarray(seen(context, self._dims, ())).tolist(), self._code
        if len(shape) > _MOST_AXES:
            raise ParseError(f"no array can have {len(shape)} axes", path)
        if code.endswith("char[1]") and shape:
            code = code.replace("1", str(shape.pop()))
        return Array(code, self._order, tuple(shape)) if shape else Value(code, self._order)

    def read(self, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        value: ArrayLike = parse(self._inner(context, path), stream, context, path)
        return value

    def write(self, value: ArrayLike, stream: IO[bytes], context: Context, path: str) -> ArrayLike:
        built: ArrayLike = build(self._inner(context, path), value, stream, context, path)
        return built


class Bits(Base):
    """The parts of an unsigned integer, or of an array of them, by their widths from the lowest bit up."""

    def __init__(self, word: Value | Array, widths: Mapping[str, int]) -> None:
        super().__init__()
        self._word, self._widths = word, widths

    def read(self, stream: IO[bytes], context: Context, path: str) -> Mapping[str, ArrayLike]:
        word, parts = parse(self._word, stream, context, path), {}
        for name, width in self._widths.items():
            parts[name], word = word & (1 << width) - 1, word >> width
        return construct.Container(parts)

    def write(
        self, value: Mapping[str, ArrayLike], stream: IO[bytes], context: Context, path: str
    ) -> Mapping[str, ArrayLike]:
        word = np.zeros((), object)
        for name, width in reversed(list(self._widths.items())):
            part = np.asarray(value[name]).astype(object)
            if np.any(part >> width):
                raise ParseError(f"the values do not fit {width} bits", f"{path} -> {name}")
            word = word * (1 << width) + part
        build(self._word, np.array(word, np.uint64), stream, context, path)
        return value
