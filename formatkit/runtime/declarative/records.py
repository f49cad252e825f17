"""Records, lists and optional fields. construct's GreedyRange and Optional would swallow errors."""

from __future__ import annotations

import io
from collections.abc import Sequence
from functools import reduce
from typing import IO, Any, cast

import construct

from formatkit.runtime.declarative.context import (
    Base,
    Bytes,
    Construct,
    Context,
    Late,
    Parsed,
    ParseError,
    Payload,
    build,
    evaluate,
    parse,
    remaining,
    take,
)
from formatkit.runtime.declarative.views import View

_LONGEST_SUBRECORD = 2_147_483_639
_MOST_EMPTY_ITEMS = 1_000_000


class Fortran:
    """One way of framing records. Calling it with a construct gives that construct in a record."""

    def __init__(
        self, byte_order: str, marker_size: int, subrecord_length: int | None, *, wraps: bool = False
    ) -> None:
        self._order: Any = byte_order
        self.marker_size = marker_size
        habit = 0 if wraps or marker_size == 8 else _LONGEST_SUBRECORD
        self._split = habit if subrecord_length is None else subrecord_length

    def __call__(self, subcon: Construct) -> Construct:
        return _Record(self, subcon) if self.marker_size else subcon

    def read_payload(self, stream: IO[bytes], path: str) -> Bytes:
        start = stream.tell()
        try:
            return self._read_subrecords(stream, path)
        except ParseError:
            # A C writer stores a long record whole, with its length modulo 2^32.
            stream.seek(start)
            marker = take(stream, self.marker_size, path)
            for length in range(int.from_bytes(marker, self._order), remaining(stream), 1 << 32):
                stream.seek(start + self.marker_size + length)
                if length >= 1 << 31 and stream.read(self.marker_size) == marker:
                    stream.seek(start + self.marker_size)
                    payload = take(stream, length, path)
                    take(stream, self.marker_size, path)
                    return payload
            raise

    def look_ahead(self, stream: IO[bytes], path: str) -> Bytes | None:
        """The next record's bytes, if there is one, leaving the stream where it is."""
        start = stream.tell()
        payload = self.read_payload(stream, path) if remaining(stream) else None
        stream.seek(start)
        return payload

    def write_payload(self, stream: IO[bytes], payload: Bytes) -> None:
        starts = range(0, len(payload), self._split) if self._split and payload else range(1)
        for start in starts:
            piece = memoryview(payload)[start : start + self._split if self._split else None]
            stream.write(self._spell(len(piece) if start == starts[-1] else -len(piece)))
            stream.write(piece)
            stream.write(self._spell(-len(piece) if start else len(piece)))

    def _read_subrecords(self, stream: IO[bytes], path: str) -> Bytes:
        pieces: list[Bytes] = []
        leading = -1
        while leading < 0:
            leading = self._marker(stream, path)
            expected = -abs(leading) if pieces else abs(leading)
            pieces.append(take(stream, abs(leading), path))
            if (trailing := self._marker(stream, path)) != expected:
                where = stream.tell() - self.marker_size
                raise ParseError(
                    f"the trailing marker at byte {where} is {trailing}, expected {expected}", path
                )
        return pieces[0] if len(pieces) == 1 else b"".join(pieces)

    def _marker(self, stream: IO[bytes], path: str) -> int:
        return int.from_bytes(take(stream, self.marker_size, path), self._order, signed=True)

    def _spell(self, marker: int) -> bytes:
        return (marker & (1 << 8 * self.marker_size) - 1).to_bytes(self.marker_size, self._order)


def parse_all(subcon: Construct, payload: Bytes, context: Context, path: str) -> Any:
    """Parse bytes that the construct must use up."""
    inner = cast("IO[bytes]", Payload(payload))
    value = parse(subcon, inner, context, path)
    if left := remaining(inner):
        raise ParseError(
            f"the record holds {len(payload)} bytes, but its fields take {len(payload) - left}", path
        )
    return value


def build_bytes(subcon: Construct, value: Parsed, context: Context, path: str) -> tuple[bytes, Parsed]:
    inner = io.BytesIO()
    built = build(subcon, value, inner, context, path)
    return inner.getvalue(), built


class _Record(Base):
    def __init__(self, framing: Fortran, subcon: Construct) -> None:
        super().__init__()
        self._framing, self._subcon = framing, subcon

    def read(self, stream: IO[bytes], context: Context, path: str) -> Parsed:
        value: Parsed = parse_all(self._subcon, self._framing.read_payload(stream, path), context, path)
        return value

    def write(self, value: Parsed, stream: IO[bytes], context: Context, path: str) -> Parsed:
        payload, built = build_bytes(self._subcon, value, context, path)
        self._framing.write_payload(stream, payload)
        return built


class Whole(Base):
    """A file. With `framing`, whole records may follow its fields, and are kept as `unknown`.

    `trailing` allows zeros up to a multiple of it, or with 0 any bytes. If fields `jump`, all the
    file's bytes are kept, to be built over.
    """

    def __init__(
        self,
        subcon: Construct,
        framing: Fortran | None = None,
        *,
        trailing: int | None = None,
        jump: bool = False,
        views: Sequence[View] = (),
    ) -> None:
        super().__init__()
        self._subcon, self._trailing, self._jump, self._views = subcon, trailing, jump, views
        self._framing = framing if framing and framing.marker_size and trailing != 0 else None

    def read(self, stream: IO[bytes], context: Context, path: str) -> Context:
        value: Context = parse(self._subcon, stream, context, path)
        value |= {view.name: view.entries(value) for view in self._views}
        value["unknown"] = []
        if self._jump:
            stream.seek(0)
            value["_beneath"] = bytes(take(stream, remaining(stream), path))
        while left := remaining(stream):
            if self._trailing == 0 or (self._trailing and left == -stream.tell() % self._trailing):
                value["_trailing"] = bytes(take(stream, left, path))
                if self._trailing == 0 or not any(value["_trailing"]):
                    break
                del value["_trailing"]
                stream.seek(-left, io.SEEK_CUR)
            if self._framing is None:
                raise ParseError(f"the file has {left} bytes more than the format accounts for", path)
            value["unknown"].append(self._framing.read_payload(stream, f"{path} -> unknown"))
        return value

    def write(self, value: Context, stream: IO[bytes], context: Context, path: str) -> Context:
        if self._jump:
            stream.write(value.get("_beneath", b""))
            stream.seek(0)
        build(self._subcon, value, stream, context, path)
        for payload in value.get("unknown", ()) if self._framing else ():
            assert self._framing is not None
            self._framing.write_payload(stream, payload)
        if tail := value.get("_trailing"):
            stream.write(bytes(-stream.tell() % self._trailing) if self._trailing else tail)
        return value


class Joined(Base):
    """A struct some of whose fields share records. `groups` are the hidden names of those records."""

    def __init__(self, subcon: Construct, *groups: str) -> None:
        super().__init__()
        self._subcon, self._groups = subcon, groups

    def read(self, stream: IO[bytes], context: Context, path: str) -> Context:
        value: Context = parse(self._subcon, stream, context, path)
        for group in self._groups:
            value |= {name: kept for name, kept in value.pop(group).items() if name.startswith("_before_")}
        return value

    def write(self, value: Context, stream: IO[bytes], context: Context, path: str) -> Context:
        build(self._subcon, {**value, **dict.fromkeys(self._groups, value)}, stream, context, path)
        return value


class Padded(Base):
    """A struct of a set size. The bytes after its fields are kept as `_padding`."""

    def __init__(self, size: int, subcon: Construct) -> None:
        super().__init__()
        self._size, self._subcon = size, subcon

    def read(self, stream: IO[bytes], context: Context, path: str) -> Context:
        end = stream.tell() + self._size
        value: Context = parse(self._subcon, stream, context, path)
        value["_padding"] = bytes(take(stream, end - stream.tell(), path))
        return value

    def write(self, value: Context, stream: IO[bytes], context: Context, path: str) -> Context:
        start = stream.tell()
        built: Context = build(self._subcon, value, stream, context, path)
        if (left := start + self._size - stream.tell()) < 0:
            raise ParseError(
                f"the fields take {self._size - left} bytes, and there is room for {self._size}", path
            )
        stream.write(value.get("_padding", b"").ljust(left, b"\0")[:left])
        return built


class Optional(Base):
    """None if the data ends here. Data that begins and then fails is an error."""

    def __init__(self, subcon: Construct) -> None:
        super().__init__()
        self._subcon = subcon
        self.flagbuildnone = True

    def read(self, stream: IO[bytes], context: Context, path: str) -> Parsed:
        return parse(self._subcon, stream, context, path) if remaining(stream) else None

    def write(self, value: Parsed, stream: IO[bytes], context: Context, path: str) -> Parsed:
        return None if value is None else build(self._subcon, value, stream, context, path)


class _List(construct.ListContainer):  # type: ignore[type-arg]
    """Items by position or, with a `key`, by name."""

    key = ""

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, str):
            return super().__getitem__(index)
        found = [item for item in self if self.key and reduce(dict.get, self.key.split("."), item) == index]
        if len(found) != 1:
            raise KeyError(f"{len(found)} items have the name {index!r}")
        return found[0]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None


class Items(Base):
    """A list of `count` items. With a count of REST it runs `until` an item is the last, or the data ends."""

    def __init__(
        self,
        subcon: Construct,
        count: Late[int | str],
        index: str = "",
        *,
        key: str = "",
        until: Late[object] = None,
    ) -> None:
        super().__init__()
        self._subcon, self._count, self._index, self._key, self._until = subcon, count, index, key, until

    def _scope(self, context: Context, position: int) -> Context:
        return construct.Container({**context, self._index: position}) if self._index else context

    def _is_last(self, item: Context, context: Context, position: int) -> bool:
        return bool(evaluate(self._until, {**item, "_": self._scope(context, position)}))

    def read(self, stream: IO[bytes], context: Context, path: str) -> list[Any]:
        count, empty = evaluate(self._count, context), 0
        items: list[Any] = _List() if self._key else construct.ListContainer()
        vars(items).update(key=self._key)
        if isinstance(count, int) and count < 0:
            raise ParseError(f"a list cannot have {count} items", path)
        while len(items) < count if isinstance(count, int) else self._until is not None or remaining(stream):
            start = stream.tell()
            items.append(
                parse(self._subcon, stream, self._scope(context, len(items)), f"{path}[{len(items)}]")
            )
            empty += stream.tell() == start
            if empty > _MOST_EMPTY_ITEMS:
                raise ParseError("the list is past the limit on items with no bytes", path)
            if self._until is not None and self._is_last(items[-1], context, len(items) - 1):
                break
        return items

    def write(self, value: list[Any], stream: IO[bytes], context: Context, path: str) -> list[Any]:
        if isinstance(count := evaluate(self._count, context), int) and count != len(value):
            raise ParseError(f"it has {len(value)} items, expected {count}", path)
        built = [
            build(self._subcon, item, stream, self._scope(context, k), f"{path}[{k}]")
            for k, item in enumerate(value)
        ]
        if self._until is not None:
            ends = [k for k, item in enumerate(built) if self._is_last(item, context, k)]
            if ends != [len(built) - 1]:
                raise ParseError("its last item, and no other, must be one that ends the list", path)
        return built


class Require(Base):
    """A condition that the fields so far must meet. One on the record's size is `parsing_only`."""

    def __init__(self, condition: Late[object], rule: str, *, parsing_only: bool = False) -> None:
        super().__init__()
        self._condition, self._rule, self._parsing_only = condition, rule, parsing_only
        self.flagbuildnone = True

    def read(self, stream: IO[bytes], context: Context, path: str) -> None:
        if not evaluate(self._condition, context):
            raise ParseError(f"the format needs {self._rule}", path)

    def write(self, value: Parsed, stream: IO[bytes], context: Context, path: str) -> None:
        if not self._parsing_only:
            self.read(stream, context, path)


class Solved(Base):
    """A value that comes from the record's size when parsing, and is taken as given when building.

    `between` records, the size is that of the next.
    """

    def __init__(self, formula: Late[Parsed], between: Fortran | None = None) -> None:
        super().__init__()
        self._formula, self._between = formula, between

    def read(self, stream: IO[bytes], context: Context, path: str) -> Parsed:
        if self._between is None:
            return cast("Parsed", evaluate(self._formula, context))
        ahead = Payload(self._between.look_ahead(stream, path) or b"")
        return cast("Parsed", evaluate(self._formula, construct.Container({**context, "_io": ahead})))

    def write(self, value: Parsed, stream: IO[bytes], context: Context, path: str) -> Parsed:
        return value
