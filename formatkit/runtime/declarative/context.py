"""What the constructs share: their base class, their error, and the way to earlier fields."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import construct
import numpy as np

from formatkit.errors import FormatError

if TYPE_CHECKING:
    Construct: TypeAlias = construct.Construct[Any, Any]
else:
    Construct = construct.Construct


Bytes: TypeAlias = bytes | memoryview
Context: TypeAlias = dict[str, Any]
"""What has been parsed so far. `_` leads to the struct around it."""
Parsed: TypeAlias = "complex | str | bytes | np.ndarray[Any, Any] | Context | list[Any] | None"
T = TypeVar("T")
Late: TypeAlias = T | Callable[[Context], T]
"""A value, or the way to work it out from what has been parsed."""
Dims: TypeAlias = Late[tuple[int | str, ...]]
_LARGE = 1 << 20


class ParseError(FormatError, construct.ConstructError):
    """Bytes that do not parse, or values that do not build."""

    def __init__(self, problem: str, path: str = "") -> None:
        ValueError.__init__(self, problem)
        self.problem, self.file, self.offset, self.advice, self.path = problem, None, None, "", path
        self.field = ".".join(path.split(" -> ")[1:])


class Base(Construct):
    """A construct of unknown size. Subclasses define `read` and `write`."""

    def read(self, stream: IO[bytes], context: Context, path: str) -> Any:
        raise NotImplementedError

    def write(self, value: Any, stream: IO[bytes], context: Context, path: str) -> Any:
        raise NotImplementedError

    def _parse(self, stream: IO[bytes], context: Context, path: str) -> Any:
        try:
            return self.read(stream, context, path)
        except ArithmeticError as error:
            raise ParseError(f"the schema's arithmetic fails: {error}", path) from None
        except RecursionError:
            raise ParseError("the data is nested too deeply") from None

    def _build(self, value: Any, stream: IO[bytes], context: Context, path: str) -> Any:
        return self.write(value, stream, context, path)


def parse(subcon: Construct, stream: IO[bytes], context: Context, path: str) -> Any:
    return subcon._parsereport(stream, cast("Any", context), path)


def build(subcon: Construct, value: Any, stream: IO[bytes], context: Context, path: str) -> Any:
    return subcon._build(value, stream, cast("Any", context), path)


def evaluate(value: Late[object], context: Context) -> Any:
    return value(context) if callable(value) else value


def remaining(stream: IO[bytes]) -> int:
    here = stream.tell()
    end: int = stream.seek(0, io.SEEK_END)
    return end - int(stream.seek(here))


def take(stream: IO[bytes], count: int, path: str) -> Bytes:
    """Exactly `count` bytes. The count is held against what is left before anything is allocated."""
    if not 0 <= count <= (left := remaining(stream)):
        raise ParseError(f"it needs {count} bytes, but the data ends after {left}", path)
    if count < _LARGE:
        return bytes(stream.read(count))
    if isinstance(stream, Payload):
        return stream.read(count)
    rest = whole = np.empty(count, np.uint8).data  # NumPy's memory has huge pages, and so fills much faster.
    while rest:
        if not (got := cast("io.BufferedIOBase", stream).readinto(rest)):
            raise ParseError("the data was cut short while it was being read", path)
        rest = rest[got:]
    return whole


class Payload:
    """A record's bytes as a stream that, unlike BytesIO, never copies them."""

    def __init__(self, raw: Bytes) -> None:
        self._raw, self._position = memoryview(raw), 0

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, len(self._raw))[whence]
        return self._position

    def read(self, count: int) -> memoryview:
        piece = self._raw[self._position : self._position + count]
        self._position += len(piece)
        return piece


def seen(context: Context, path: str, otherwise: Any = None) -> Any:
    """An earlier field, or a loop's index, from the innermost struct that has it."""
    first, *rest = path.split(".")
    while first not in context and "_" in context:
        context = context["_"]
    value = context.get(first)
    for name in rest:
        value = None if value is None else value.get(name)
    if value is None and otherwise is None:
        raise ParseError(f"{path} is needed here, but the file does not have it")
    return otherwise if value is None else value


def record_size(context: Context) -> int:
    """The length of the record that is being parsed."""
    stream = context["_io"]
    return int(stream.tell()) + remaining(stream)
