"""Walks a file for a generated reader, holding each count against the markers before trusting it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from functools import partial
from itertools import count as count_up
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import element, size_of
from formatkit.runtime.arrays.extents import Extent, packed_strides
from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import CUT_ADVICE, ORDERS, Framing, Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import (
    Branch,
    Columns,
    Listing,
)
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.scopes import Scopes
from formatkit.runtime.tree.structs import PADDING, S, Struct, make, named
from formatkit.runtime.views.items import ITEMS
from formatkit.runtime.views.nodes import Node, Table, face_of

Rest: TypeAlias = Literal["rest"]
REST: Rest = "rest"
"""As a length or a count: as many as the rest of the record, or of the file, holds."""
Dims: TypeAlias = "tuple[int | Rest, ...]"
Kind: TypeAlias = type[Node] | type[Struct]

COUNT_ADVICE = "A count is wrong, or the file is of another format or variant."


class Region(NamedTuple):
    """Where one field lies. `type` is a type code, or the layout of a struct."""

    path: str
    span: Span
    position: int
    length: int
    type: str | Layout[Any]
    shape: Shape
    strides: Shape | None = None


class Cursor(Scopes):
    """Outside `record`, each call reads a record of its own; inside, the record's next bytes."""

    def __init__(
        self, source: Source, dialect: Mapping[str, Any], root: Branch, counts: tuple[str, ...]
    ) -> None:
        super().__init__(root, dialect)
        self.source, self._counts = source, counts
        self._order = ORDERS[dialect["byte_order"]]
        self.framing = Framing(source, self._order, dialect.get("marker_size", 4))
        self.offset = 0
        self.regions: list[Region] = []
        self.records = 0
        self.confirmed = 0
        """Two for each record that had the expected length, one for each check that held."""
        self.after_count = False
        """Whether the last record read was one of a counted repeat."""
        self.framed = "marker_size" in dialect
        self._span: Span | None = None if self.framed else Span(source, 0, source.size)
        self._fitted_to: Span | None = None
        """The last record whose size gave a length, instead of confirming one."""
        self._position = 0
        self._sound_markers = False
        self._empty_items = self._checks_in_record = 0

    @property
    def record_size(self) -> int:
        self._fitted_to = self._span
        return self._span.length if self._span else 0

    @property
    def remaining(self) -> int:
        return self._span.length - self._position if self._span else self.source.size - self.offset

    def progress(self) -> tuple[int, ...]:
        """How well the file has fitted so far."""
        inside = self._position if self._span is not self._fitted_to else 0
        return (self.confirmed, self._sound_markers, self.offset + inside)

    def scalar(self, name: Key, type: str, enum: type[IntEnum] | None = None) -> Any:
        code = self.dialect.get(type, type)
        span, position, _, _ = self._claim(name, code, size_of(code), ())
        kind = element(code, self._order)
        raw = np.ndarray((), kind.disk, span.peek(position, kind.size)) if kind.size else np.array(b"")
        value = kind.decode(raw).item()
        if isinstance(self.top, Branch) and (not kind.plain or value != value):
            self.top.raw[str(name)] = raw
        return self.put(name, named(enum, value) if enum else value)

    def array(self, name: Key, type: str, shape: Dims, repeat: int | Rest | None = None) -> Extent:
        code = self.dialect.get(type, type)
        span, position, found, strides = self._claim(name, code, size_of(code), shape, repeat)
        return self.put(name, Extent(span, position, element(code, self._order), found, strides))

    def packed(self, name: Key, layout: Layout[S]) -> S:
        size = self._size_of(name, layout)
        span, position, _, _ = self._claim(name, layout, size, ())
        return self.put(name, layout.packing(self.dialect).unpack(span.peek(position, size)))

    def table(
        self,
        name: Key,
        view: type[Table],
        layout: Layout[Any],
        shape: Dims,
        repeat: int | Rest | None = None,
    ) -> Columns:
        size = self._size_of(name, layout)
        span, position, found, strides = self._claim(name, layout, size, shape, repeat)
        table = Columns(self.source.name, self.path(name), face_of(view))
        table.rows = found[0]
        table.source = partial(layout.packing(self.dialect).columns, span, position, found, strides)
        return self.put(name, table)

    def records_of(self, name: Key, kind: Kind, scan: Callable[[Cursor], None]) -> None:
        """A struct whose entries are records of their own."""
        node = self._enter(name, kind)
        scan(self)
        self.leave()
        self._settle(name, kind, node)

    def record(self, name: Key, kind: Kind, scan: Callable[[Cursor], None], size: int | None = None) -> None:
        """A struct whose fields are packed together. With `size`, the rest is padding."""
        opened, parent, start = self._open(name), self.top, self._position
        node = self._enter(name, kind)
        try:
            scan(self)
            if size is not None:
                self.array(PADDING, "u1", (size - (self._position - start),))
            self.leave()
            if opened:
                self._close(name)
        except FormatError:
            # Half a record is not intact, so salvage must not hand it out.
            parent.members.pop(str(name)) if isinstance(parent, Branch) else parent.members.pop()
            raise
        self._settle(name, kind, node)

    def repeat(self, name: Key, count: int | Rest, index: str = "", *, packed: bool = False) -> Iterator[int]:
        """Run the loop's body for each item of a list. `packed` items share one record."""
        if count != REST and not 0 <= count <= limits.ITEMS_IN_A_LIST:
            raise self._disagrees(
                name, f"a list cannot have {count} items (at most {limits.ITEMS_IN_A_LIST})"
            )
        opened = packed and self._open(name)
        self._fitted_to = self._span if count == REST else self._fitted_to
        self.enter(self.put(name, Listing(self.source.name, self.path(name), ITEMS)))
        for position in count_up() if count == REST else range(count):
            before = self.remaining
            if count == REST and not before:
                break
            self.set_index(index, position)
            yield position
            self._empty_items += self.remaining == before
            if position >= limits.ITEMS_IN_A_LIST or self._empty_items > limits.EMPTY_ITEMS:
                raise self._disagrees("", "the list is past the limit on items, or on items with no bytes")
        self.leave()
        if opened:
            self._close(name)
        self.after_count = not packed

    def when(self, name: Key, condition: object) -> bool:
        """Whether a field with an `if` is there."""
        if not condition:
            self.put(name, None)
        return bool(condition)

    def more(self, name: Key) -> bool:
        """Whether an optional field is there: it is unless the file, or the record, ends first."""
        return self.when(name, self.remaining)

    def computed(self, name: Key, value: Any) -> Any:
        return self.put(name, value)

    def require(self, condition: object, rule: str, *names: str) -> None:
        if not condition:
            error = self.broken(rule, names)
            error.advice = "The file is damaged, or of another format or variant."
            raise error
        if self.framed and self._span is not None:
            self._checks_in_record += bool(names)  # Any bytes may pass a check; they count once it closes.
        else:
            self.confirmed += bool(names)

    def finish(self) -> None:
        """Refuse bytes that an unframed format leaves over. Meeting the file's size counts like a record."""
        if not self.framed and self.remaining:
            raise self._disagrees(
                "", f"the file has {self.remaining} bytes more than the format accounts for"
            )
        self.confirmed += 2 * (not self.framed and self._fitted_to is None and self.source.size > 0)

    def error(self, name: Key, problem: str, advice: str = "") -> FormatError:
        offset = self._span.locate(self._position) if self._span else self.offset
        return FormatError(
            problem, file=self.source.name, field=self.path(name), offset=offset, advice=advice
        )

    def _enter(self, name: Key, kind: Kind) -> Branch:
        node = Branch(self.source.name, self.path(name), face_of(kind if issubclass(kind, Node) else Node))
        self.enter(self.put(name, node))
        return node

    def _settle(self, name: Key, kind: Kind, node: Branch) -> None:
        """A dataclass reads its arrays, so it is made only once its record has proved sound."""
        if issubclass(kind, Struct):
            if isinstance(self.top, Listing):
                self.top.members.pop()
            self.put(name, make(kind, *node.contents(load=True)))

    def _disagrees(self, name: Key, problem: str, advice: str = COUNT_ADVICE) -> FormatError:
        counts = self.values_of(self._counts)
        return self.error(name, f"{problem} (with {counts})" if counts else problem, advice)

    def _size_of(self, name: Key, layout: Layout[Any]) -> int:
        size = layout.size(self.dialect)
        lengths = [length for slot in layout.slots for length in slot.shape]
        if (
            not all(0 <= n <= limits.TEXT_OR_STRUCT_BYTES for n in lengths)
            or layout.used(self.dialect) > size
        ):
            raise self._disagrees(name, "the struct's fields have impossible lengths")
        return size

    def _open(self, name: Key, expected: int | None = None) -> bool:
        """Step into the next record, unless already in one. A fault waits for `_close`."""
        if self._span is not None:
            return False
        span = self.framing.record(self.offset, () if expected is None else (expected,))
        self._sound_markers = not span.fault
        if span.fault:
            span.fault.field = self.path(name)
            if expected is not None or not span.length:
                self.confirmed += span.length == expected
                raise span.fault
        if expected is not None and span.length != expected:
            raise self._disagrees(name, f"the record holds {span.length} bytes, expected {expected}")
        self._span, self._position = span, 0
        return True

    def _close(self, name: Key) -> None:
        assert self._span is not None
        if self._span.fault:
            self.confirmed += not self.remaining
            raise self._span.fault
        if self.remaining:
            problem = f"the record holds {self._span.length} bytes, but its fields take {self._position}"
            raise self._disagrees(name, problem + self._counts_inside(name))
        self.offset, self._span = self._span.stop, None
        self.records += 1
        self.confirmed += 2 + self._checks_in_record
        self._checks_in_record = 0
        self.after_count = False

    def _counts_inside(self, name: Key) -> str:
        inside = self.top.members[-1] if isinstance(self.top, Listing) else self.top.members[str(name)]
        values = inside.members if isinstance(inside, Branch) else getattr(inside, "__dict__", {})
        counts = [f"{key} = {values[key]}" for key in self._counts if isinstance(values.get(key), int)]
        return f" for {', '.join(counts)}" if counts else ""

    def _claim(
        self, name: Key, type: str | Layout[Any], size: int, dims: Dims, repeat: int | Rest | None = None
    ) -> tuple[Span, int, Shape, Shape | None]:
        """Take the bytes of an array of items of `size` bytes: their span, position, shape and strides."""
        known = [length for length in (*dims, repeat) if isinstance(length, int)]
        if min(known, default=0) < 0 or math.prod(filter(None, known)) > limits.VALUES_IN_AN_ARRAY:
            raise self._disagrees(name, f"no array can have the shape {tuple(known)}")
        if not 0 <= size <= limits.TEXT_OR_STRUCT_BYTES or (
            not size and math.prod(known) > limits.EMPTY_ITEMS
        ):
            raise self._disagrees(name, f"an item cannot have {size} bytes")
        if repeat is not None and self._span is None:
            region = self._claim_records(name, type, size, tuple(known[: len(dims)]), repeat)
        else:
            region = self._claim_bytes(name, type, size, dims if repeat is None else (repeat, *dims))
        self.regions.append(region)
        return region.span, region.position, region.shape, region.strides

    def _claim_bytes(self, name: Key, type: str | Layout[Any], size: int, dims: Dims) -> Region:
        length = size * math.prod(length for length in dims if length != REST)
        opened = self._open(name, None if REST in dims else length)
        span, position, rest = self._span, self._position, 0
        assert span is not None
        if REST in dims:
            self._fitted_to = span
            rest, left = divmod(self.remaining, length) if length else (0, self.remaining)
            if left:
                raise span.fault or self._disagrees(
                    name, f"{self.remaining} bytes do not divide into rows of {length}"
                )
            length *= rest
        if length > self.remaining:
            holder, advice = ("record", COUNT_ADVICE) if self.framed else ("file", CUT_ADVICE)
            problem = f"it needs {length} bytes, but the {holder} ends after {self.remaining}"
            raise span.fault or self._disagrees(name, problem, advice)
        if span.fault and span.locate(position + length) > self.source.size:
            raise span.fault
        self._position += length
        if opened:
            self._close(name)
        shape = tuple(rest if length == REST else length for length in dims)
        return Region(self.path(name), span, position, length, type, shape)

    def _claim_records(
        self, name: Key, type: str | Layout[Any], size: int, shape: Shape, repeat: int | Rest
    ) -> Region:
        """Equal records as one array, with all their markers checked in one vectorised pass."""
        length, marker = size * math.prod(shape), self.framing.size
        stride = length + 2 * marker
        start = self.offset
        count = self.framing.uniform(start, length, self.remaining if repeat == REST else repeat)
        self.offset += count * stride
        self.records += count
        self.confirmed += 2 * count
        span = Span(self.source, start + marker, count * stride)
        strides: Shape | None = (stride, *packed_strides(shape, size))
        # What is left is split into subrecords, or damaged; either way it is walked one by one.
        walked: list[Span | None] = []
        while self.remaining if repeat == REST else count + len(walked) < repeat:
            self._open(join_path(str(name), count + len(walked)), length)
            walked.append(self._span)
            self._position = length
            self._close(name)
        if walked:
            span, strides = Span(self.source, start + marker, 0), None
            plain = [(start + marker + row * stride, length) for row in range(count)]
            for piece in plain + [piece for record in walked if record for piece in record.pieces()]:
                span.extend(*piece)
        self.after_count = True
        return Region(self.path(name), span, 0, span.length, type, (count + len(walked), *shape), strides)
