"""Numbers, text and logicals: single, in NumPy arrays, and in arrays of structs.

construct's own types would change signalling NaNs, the padding of text and a logical's -1. Here a
value that can be spelled in several ways carries its spelling, and builds with it while unchanged.
"""

from __future__ import annotations

import io
import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, TypeAlias, cast

import construct
import numpy as np

from formatkit.operators import real_in, whole_in
from formatkit.runtime.declarative.context import (
    Base,
    Bytes,
    Context,
    Dims,
    Late,
    Parsed,
    ParseError,
    evaluate,
    remaining,
    take,
)
from formatkit.runtime.declarative.records import Fortran

Values: TypeAlias = "np.ndarray[Any, Any]"
REST = "rest"
_LONGEST_TEXT = 1 << 30
_MOST_VALUES = 1 << 56


class SpelledText(str):
    raw: bytes


class _Real(float):
    raw: bytes


class _Whole(int):
    raw: bytes


class _Spelled(np.ndarray[Any, Any]):
    raw: bytes = b""


class _Type:
    """A type code in a byte order."""

    def __init__(self, code: str, byte_order: str, path: str) -> None:
        self.code, self.path = code, path
        self.order: Any = byte_order
        self.family, _, width = code.partition("[")
        self.size = int(width.rstrip("]") or code[1:])
        if not 0 <= self.size <= _LONGEST_TEXT:
            raise ParseError(f"no text can be {code}", path)
        self.spelled = bool(width) or code[0] == "l" or code == "u6"

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(self.code.replace("l", "i")).newbyteorder(self.order)

    def parse(self, raw: Bytes, shape: Sequence[int]) -> Values:
        if not self.spelled:
            return np.frombuffer(raw, self.dtype).reshape(shape)
        if self.code[0] == "l":
            values = np.frombuffer(raw, self.dtype) != 0
        elif self.code == "u6":
            words = (
                np.frombuffer(raw, np.dtype("u2").newbyteorder(self.order)).reshape(-1, 3).astype(np.uint64)
            )
            weights = np.array([1, 1 << 16, 1 << 32], np.uint64)
            values = words @ (weights if self.order == "little" else weights[::-1])
        else:
            texts = [_text(bytes(raw[at : at + self.size])) for at in range(0, len(raw), self.size or 1)]
            values = np.array(texts, str) if self.size else np.broadcast_to("", math.prod(shape))
            if self.family.endswith("_text"):
                values = self._numbers(values.tolist())
        result = values.reshape(shape).view(_Spelled)
        result.raw = bytes(raw)
        return cast("Values", result)

    def build(self, value: Parsed, shape: Sequence[int]) -> bytes:
        array = np.asarray(value)
        if array.shape != tuple(shape) and (array.size or math.prod(shape)):
            raise ParseError(f"its shape is {array.shape}, expected {tuple(shape)}", self.path)
        raw = getattr(value, "raw", b"")
        if (
            raw
            and len(raw) == self.size * array.size
            and (not self.spelled or (self.parse(raw, shape) == array).all())
        ):
            return raw
        if "[" in self.code:
            texts = [self._padded(each) for each in array.ravel().tolist()]
            if any(len(text) > self.size for text in texts):
                raise ParseError(f"the text is longer than {self.size} bytes", self.path)
            return b"".join(texts)
        if self.code == "u6":
            return b"".join(int(number).to_bytes(6, self.order) for number in array.flat)
        with np.errstate(all="ignore"):
            stored = array.astype(self.dtype, copy=False)
        if self.dtype.kind in "iu" and stored is not array and (stored != array).any():
            raise ParseError(f"the values do not fit {self.code}", self.path)
        return stored.tobytes()

    def _numbers(self, texts: list[str]) -> Values:
        read, dtype = (whole_in, "i8") if self.family == "int_text" else (real_in, "f8")
        return np.array([read(text or "0") for text in texts], dtype)

    def _padded(self, value: Any) -> bytes:
        if self.family == "int_text":
            return b"%*d" % (self.size, operator.index(value))
        if self.family == "real_text":
            shorter = (f"{value:.{digits}g}" for digits in range(17, 0, -1))
            forms = [
                repr(float(value)),
                *(f.replace("0.", ".", f.lstrip("-").startswith("0.")) for f in shorter),
            ]
            return (
                next((form for form in forms if len(form) <= self.size), forms[0]).rjust(self.size).encode()
            )
        return str(value).encode().ljust(self.size, b"\0" if self.family == "cchar" else b" ")


def _text(raw: bytes) -> str:
    raw = raw.split(b"\0")[0].rstrip(b" ")
    return raw.decode() if raw.decode(errors="ignore").encode() == raw else raw.decode("latin-1")


class Value(Base):
    """One number, logical or text. `code` may be a function of the context."""

    def __init__(self, code: Late[str], byte_order: str) -> None:
        super().__init__()
        self._code, self._order = code, byte_order

    def read(self, stream: IO[bytes], context: Context, path: str) -> Parsed:
        kind = _Type(evaluate(self._code, context), self._order, path)
        raw = bytes(take(stream, kind.size, path))
        value = kind.parse(raw, ()).item()
        if (kind.spelled and kind.code != "u6") or (value != value and type(value) is float):
            value = {str: SpelledText, float: _Real}.get(type(value), _Whole)(value)
            value.raw = raw
        return cast("Parsed", value)

    def write(self, value: Parsed, stream: IO[bytes], context: Context, path: str) -> Parsed:
        kind = _Type(evaluate(self._code, context), self._order, path)
        stream.write(raw := kind.build(value, ()))
        return kind.parse(raw, ()).item() if kind.code[0] in "fc" and not kind.spelled else value


class _Shaped(Base):
    """Rows of a shape, in one run of bytes or, with `each`, as one record for each row."""

    def __init__(self, byte_order: str, shape: Dims, each: Fortran | None) -> None:
        super().__init__()
        self._order, self._shape = byte_order, shape
        self._each = each if each and each.marker_size else None

    def _take(
        self, stream: IO[bytes], context: Context, path: str, size: int
    ) -> tuple[Bytes, tuple[int, ...]]:
        dims = evaluate(self._shape, context)
        known = [length for length in dims if isinstance(length, int)]
        if min(known, default=0) < 0 or math.prod(filter(None, known)) > _MOST_VALUES:
            raise ParseError(f"no array can have the shape {dims}", path)
        if self._each is None:
            rest = remaining(stream) // max(1, size * math.prod(known))
            shape = tuple(rest if length == REST else length for length in dims)
            return take(stream, size * math.prod(shape), path), shape
        rows: list[Bytes] = []
        length = size * math.prod(dims[1:])
        while len(rows) < dims[0] if isinstance(dims[0], int) else remaining(stream):
            if dims[0] == "while_fits" and len(self._each.look_ahead(stream, path) or b"") != length:
                break
            rows.append(self._each.read_payload(stream, path))
            if len(rows[-1]) != length:
                raise ParseError(
                    f"record {len(rows) - 1} holds {len(rows[-1])} bytes, expected {length}", path
                )
        return b"".join(rows), (len(rows), *dims[1:])

    def _expected(self, context: Context, found: Sequence[int]) -> tuple[int, ...]:
        found = (*found, 0, 0, 0)
        return tuple(
            found[k] if isinstance(length, str) else length
            for k, length in enumerate(evaluate(self._shape, context))
        )

    def _put(self, stream: IO[bytes], raw: bytes, rows: int) -> None:
        if self._each is None:
            stream.write(raw)
            return
        source = io.BytesIO(raw)
        for _ in range(rows):
            self._each.write_payload(stream, source.read(len(raw) // rows))


class Array(_Shaped):
    """A NumPy array over the file's own bytes: no Python object is made for an element."""

    def __init__(self, code: Late[str], byte_order: str, shape: Dims, each: Fortran | None = None) -> None:
        super().__init__(byte_order, shape, each)
        self._code = code

    def read(self, stream: IO[bytes], context: Context, path: str) -> Values:
        kind = _Type(evaluate(self._code, context), self._order, path)
        return kind.parse(*self._take(stream, context, path, kind.size))

    def write(self, value: Values, stream: IO[bytes], context: Context, path: str) -> Values:
        shape = self._expected(context, np.shape(value))
        self._put(
            stream, _Type(evaluate(self._code, context), self._order, path).build(value, shape), shape[0]
        )
        return np.asanyarray(value)


class Spread(_Shaped):
    """One array over as many records as it takes, with at most `rows` rows in each."""

    def __init__(
        self, code: Late[str], byte_order: str, shape: Dims, framing: Fortran, rows: Late[int]
    ) -> None:
        super().__init__(byte_order, shape, None)
        self._code, self._framing, self._rows = code, framing, rows

    def _plan(self, context: Context, path: str) -> tuple[_Type, tuple[int, ...], Iterator[int]]:
        """The type, the shape and the length of each record."""
        kind, shape = _Type(evaluate(self._code, context), self._order, path), evaluate(self._shape, context)
        if min(shape) < 0 or (most := evaluate(self._rows, context)) < 1:
            raise ParseError(f"no array of the shape {shape} can be spread over these records", path)
        row = kind.size * math.prod(shape[1:])
        return kind, shape, (row * min(most, shape[0] - first) for first in range(0, shape[0], most))

    def read(self, stream: IO[bytes], context: Context, path: str) -> Values:
        kind, shape, lengths = self._plan(context, path)
        if not self._framing.marker_size:
            return kind.parse(*self._take(stream, context, path, kind.size))
        pieces: list[Bytes] = []
        for length in lengths:
            pieces.append(self._framing.read_payload(stream, path))
            if len(pieces[-1]) != length:
                raise ParseError(
                    f"record {len(pieces) - 1} holds {len(pieces[-1])} bytes, expected {length}", path
                )
        return kind.parse(b"".join(pieces), shape)

    def write(self, value: Values, stream: IO[bytes], context: Context, path: str) -> Values:
        kind, shape, lengths = self._plan(context, path)
        source = io.BytesIO(kind.build(value, shape))
        for length in lengths:
            self._framing.write_payload(stream, source.read(length))
        return np.asanyarray(value)


class Table(_Shaped):
    """An array of structs, as a container of columns. `fields` maps a name to a type code and a shape."""

    def __init__(
        self,
        fields: Late[Mapping[str, tuple[Any, ...]]],
        byte_order: str,
        shape: Dims,
        each: Fortran | None = None,
        size: int | None = None,
    ) -> None:
        super().__init__(byte_order, shape, each)
        self._fields, self._size = fields, size

    def _places(
        self, context: Context, path: str
    ) -> tuple[dict[str, tuple[_Type, tuple[int, ...], slice]], int]:
        places, offset = {}, 0
        fields: Mapping[str, tuple[Any, ...]] = evaluate(self._fields, context)
        for name, (code, *shape) in fields.items():
            if code is None:  # The dialect leaves this column out.
                continue
            kind = _Type(code, self._order, f"{path} -> {name}")
            if not all(0 <= length <= _LONGEST_TEXT for length in shape):
                raise ParseError(f"no array can have the shape {shape}", kind.path)
            places[name] = (kind, tuple(shape), slice(offset, offset + kind.size * math.prod(shape)))
            offset = places[name][2].stop
        if self._size is not None and self._size != offset:
            if self._size < offset:
                raise ParseError(f"the fields take {offset} bytes, and there is room for {self._size}", path)
            places["_padding"] = (
                _Type("u1", self._order, path),
                (self._size - offset,),
                slice(offset, self._size),
            )
        return places, self._size or offset

    def read(self, stream: IO[bytes], context: Context, path: str) -> Context:
        places, size = self._places(context, path)
        raw, shape = self._take(stream, context, path, size)
        rows = np.frombuffer(raw, np.uint8).reshape(math.prod(shape), size)
        columns = {
            name: kind.parse(rows[:, at].tobytes(), shape + inner)
            for name, (kind, inner, at) in places.items()
        }
        return construct.Container(columns)

    def write(self, value: Context, stream: IO[bytes], context: Context, path: str) -> Context:
        places, size = self._places(context, path)
        shape = self._expected(context, np.shape(value[next(iter(places))]))
        rows = np.zeros((math.prod(shape), size), np.uint8)
        for name, (kind, inner, at) in places.items():
            if name != "_padding" or name in value:
                rows[:, at] = np.frombuffer(kind.build(value[name], shape + inner), np.uint8).reshape(
                    rows[:, at].shape
                )
        self._put(stream, rows.tobytes(), shape[0])
        return value
