"""Fields that do not simply follow the one before: aligned, at an offset, or within their own type."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from formatkit.runtime.declarative.context import (
    Base,
    Construct,
    Context,
    ParseError,
    build,
    evaluate,
    parse,
    remaining,
    take,
)

_SPARE_JUMPS = 1024


@contextmanager
def _entered(context: Context, what: object) -> Iterator[int]:
    """Note that the parser is inside `what`, and give how many times over."""
    entered = context["_params"].setdefault("_entered", [])
    entered.append(what)
    try:
        yield entered.count(what)
    finally:
        entered.pop()


class Gap(Base):
    """The bytes up to the next multiple of `multiple`."""

    def __init__(self, multiple: int) -> None:
        super().__init__()
        self._multiple, self.flagbuildnone = multiple, True

    def read(self, stream: IO[bytes], context: Context, path: str) -> bytes:
        return bytes(take(stream, -stream.tell() % self._multiple, path))

    def write(self, value: bytes | None, stream: IO[bytes], context: Context, path: str) -> None:
        length = -stream.tell() % self._multiple
        stream.write(value if value and len(value) == length else bytes(length))


class At(Base):
    """A field at an offset from the start of the file. The stream then goes back to where it was."""

    def __init__(self, offset: int | Callable[[Context], int], subcon: Construct) -> None:
        super().__init__()
        self._offset, self._subcon, self.flagbuildnone = offset, subcon, subcon.flagbuildnone

    def read(self, stream: IO[bytes], context: Context, path: str) -> object:
        offset, back = evaluate(self._offset, context), stream.tell()
        size, shared = back + remaining(stream), context["_params"]
        shared["_jumps"] = shared.get("_jumps", 0) + 1
        if not 0 <= offset <= size:
            raise ParseError(f"its offset is {offset}, and the data has {size} bytes", path)
        if shared["_jumps"] > size + _SPARE_JUMPS:
            raise ParseError("the offsets lead to more fields than the data has bytes", path)
        with _entered(context, (id(self), offset)) as times:
            if times > 1:
                raise ParseError(f"the offsets lead round in a circle, back to byte {offset}", path)
            stream.seek(offset)
            value = parse(self._subcon, stream, context, path)
        stream.seek(back)
        return value

    def write(self, value: object, stream: IO[bytes], context: Context, path: str) -> object:
        offset, back = evaluate(self._offset, context), stream.tell()
        if offset < 0:
            raise ParseError(f"its offset is {offset}", path)
        stream.seek(offset)
        if (missing := -remaining(stream)) > 0:  # Even a field with no bytes must lie within the file.
            stream.seek(offset - missing)
            stream.write(bytes(missing))
        built = build(self._subcon, value, stream, context, path)
        stream.seek(back)
        return built


class Again(Base):
    """The struct that this lies within, to `depth` levels in all."""

    def __init__(self, name: str, struct: Callable[[], Construct], depth: int) -> None:
        super().__init__()
        self._name, self._struct, self._depth = name, struct, depth

    def _require(self, inner_levels: int, path: str) -> None:
        if inner_levels >= self._depth:
            raise ParseError(f"'{self._name}' is nested more than {self._depth} deep", path)

    def read(self, stream: IO[bytes], context: Context, path: str) -> object:
        with _entered(context, self._name) as levels:
            self._require(levels, path)
            return parse(self._struct(), stream, context, path)

    def write(self, value: object, stream: IO[bytes], context: Context, path: str) -> object:
        with _entered(context, self._name) as levels:
            self._require(levels, path)
            return build(self._struct(), value, stream, context, path)
