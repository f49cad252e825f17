"""What generated code calls to step over a list's items, checking their records and keeping nothing."""

from __future__ import annotations

import math
import struct
from array import array
from collections.abc import Callable, Mapping
from copy import copy
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from formatkit.runtime.arrays.elements import Element, element, size_of
from formatkit.runtime.arrays.extents import Extent, packed_strides
from formatkit.runtime.arrays.pools import Pool
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import ORDERS, WRAP, Framing, Span
from formatkit.runtime.storage.sources import PathSource

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Places: TypeAlias = dict[str, tuple[str, int, Shape] | Array | None]
"""The type, position and shape of an item's fields; None for one that does not lie in one piece."""
Step: TypeAlias = Callable[[int, int, Places | None], int]
"""From an item's position and number, the position of the next. It may be asked to note the places."""
Reader: TypeAlias = Callable[[int], Any]
Edges: TypeAlias = "array[int]"
"""Where each item of a list begins, and then where the last ends."""

_WINDOW, _GLIMPSE, NEAR = 64 << 10, 512, 8 << 10
_MANY_RECORDS = 64
_LONG_LIST, _MOST_EDGES = 16, 1 << 18
_SHORT_RECORD = 2 << 10  # Reading this much costs less than a call to the system for its markers.


class Unusual(Exception):
    """The item is damaged or split into subrecords. A cursor walks it again, and says which."""


class _Absent:
    """A field that the file lacks. Whatever is done with it stops the step."""

    def _refuse(self, *_: object) -> NoReturn:
        raise Unusual

    __bool__ = __eq__ = __ne__ = __hash__ = __array__ = __getattr__ = _refuse


@lru_cache(maxsize=512)
def _run_of(order: str, marker: int, sizes: Shape) -> tuple[int, int, struct.Struct | None, Shape]:
    """A run's bytes and records. If those are few and short, what picks out their markers, and its result."""
    if min(sizes) < 0 or max(sizes) > limits.VALUES_IN_AN_ARRAY:
        raise Unusual
    pairs, code = list(zip(sizes[::2], sizes[1::2], strict=True)), "q" if marker == 8 else "i"
    size, records = sum((length + 2 * marker) * count for length, count in pairs), sum(sizes[1::2])
    if not marker or records > 2 * _MANY_RECORDS or size > records * _SHORT_RECORD:
        return size, records, None, ()
    layout, expected = order, list[int]()
    for length, count in pairs:
        layout += f"{code}{length}x{code}" * count
        expected += [length] * (2 * count)
    return size, records, struct.Struct(layout), tuple(expected)


class Walk:
    """Positions count within `span`, which is the whole file, or the record that holds the list."""

    absent: Any = _Absent()

    def __init__(
        self, span: Span, dialect: Mapping[str, Any], marker: int, outer: Mapping[str, Any], thorough: bool
    ) -> None:
        self.span, self.dialect, self.marker, self._outer = span, dialect, marker, outer
        self._order, self.thorough = ORDERS[dialect["byte_order"]], thorough
        self._marker = struct.Struct(self._order + ("q" if marker == 8 else "i")).unpack_from
        self._window = 0, b""
        self.repeating = False
        """Whether every item has been stepped over once, so that its markers need no second look."""
        self.pool = Pool()
        self.kinds: dict[str, Element] = {}
        self.passed = self.checks = self.loops = 0
        """The records, the checks on fields and the items of inner lists, so far."""
        self._edges: dict[tuple[str, int], Edges] = {}
        self._room = _MOST_EDGES

    def outer(self, path: str) -> Any:
        return self._outer.get(path, self.absent)

    def size(self, type: str) -> int:
        return size_of(self.dialect[type])

    def kind(self, type: str) -> Element:
        if type not in self.kinds:
            self.kinds[type] = element(self.dialect.get(type, type), self._order)
        return self.kinds[type]

    def window(self, at: int, count: int) -> tuple[int, bytes]:
        """Bytes that include `count` from `at` on, and where they start."""
        base, held = window = self._window
        if at < base or at + count > base + len(held):
            if not count:
                return at, b""
            if at < 0 or not 0 <= count <= self.span.length - at:
                raise Unusual
            # An item is stepped over before it is read, so a window also reaches back.
            in_turn = held and -NEAR < at - base < len(held) + NEAR
            ahead = min(2 * len(held), _WINDOW) if in_turn else _GLIMPSE
            start, stop = max(0, at - ahead // 8), at + ahead
            buffer = bytearray(min(max(at + count, stop), self.span.length) - start)
            self._readable().read_into(memoryview(buffer), start)
            window = start, bytes(buffer)
            self._window = window if count <= _WINDOW else self._window
        return window

    def _readable(self) -> Span:
        """A file's small values outlive `close`, even those that had not been looked at."""
        if not (self.span.source.closed and isinstance(self.span.source, PathSource)):
            return self.span
        span = copy(self.span)
        span.source = copy(self.span.source)
        return span

    def forget(self) -> None:
        self._window = 0, b""

    def reader(self, type: str) -> Reader:
        """A function that gives the single value at a position."""
        code = self.dialect.get(type, type)
        if not 0 < (size := size_of(code)) <= limits.TEXT_OR_STRUCT_BYTES:
            raise Unusual
        single = element(code, self._order).single

        def read(at: int) -> object:
            base, held = self._window
            if not base <= at <= base + len(held) - size:
                base, held = self.window(at, size)
            return single(held, at - base)

        return read

    def array(self, type: str, at: int, shape: Shape) -> Array:
        code = self.dialect.get(type, type)
        base, held = self.window(at, self.product(size_of(code) or -1, *shape))
        kind = element(code, self._order)
        return kind.decode(np.ndarray(shape, kind.disk, held, at - base))

    def length(self, at: int) -> int:
        """What the marker at a position says."""
        base, held = self.window(at, self.marker)
        length: int = self._marker(held, at - base)[0]
        return length

    def record(self, at: int, length: int) -> int:
        """Pass one record of this length."""
        if self.repeating:
            return at + length + 2 * self.marker
        marker, (base, held) = self.marker, self._window
        close = at + marker + length
        if length < 0:
            raise Unusual
        if not marker:
            return close
        if base <= at and close + marker <= base + len(held):
            sound = self._marker(held, at - base)[0] == length == self._marker(held, close - base)[0]
        else:
            sound = self.length(at) == length == self.length(close)
        if not sound:
            raise Unusual
        self.passed += 1
        return close + marker

    def records(self, at: int, *sizes: int) -> int:
        """Pass a run of records. `sizes` are pairs of a length and how many records have it."""
        size, count, markers, expected = _run_of(self._order, self.marker, sizes)
        if at + size > self.span.length:
            raise Unusual
        if self.repeating or not self.marker:
            return at + size
        if markers is None:
            for length, count in zip(sizes[::2], sizes[1::2], strict=True):
                at = self._equal_records(at, length, count)
            return at
        base, held = self.window(at, size)
        if markers.unpack_from(held, at - base) != expected:
            raise Unusual
        self.passed += count
        return at + size

    def _equal_records(self, at: int, length: int, count: int) -> int:
        stop = at + count * (length + 2 * self.marker)
        if count > _MANY_RECORDS:
            if Framing(self.span.source, self._order, self.marker).uniform(at, length, count) != count:
                raise Unusual
            self.passed += count
        else:
            for start in range(at, stop, length + 2 * self.marker):
                self.record(start, length)
        return stop

    def spread(self, at: int, row: int, rows: int, most: int) -> int:
        """Pass an array with `most` rows to a record. Unless thorough, only its ends are checked here."""
        if 0 < rows <= most:
            return self.record(at, row * rows)
        if rows < 0 or most < 1 or row * most >= WRAP // 2:
            raise Unusual
        whole, left = divmod(rows, most)
        if whole > 2 and self.marker and not self.thorough:
            self.passed += whole - 2
            at = self.record(at, row * most) + (whole - 2) * (row * most + 2 * self.marker)
            whole = 1
        at = self.records(at, row * most, whole)
        return self.record(at, row * left) if left else at

    def rows(self, at: int, row: int) -> int:
        """Pass a record of any number of rows."""
        if (length := self.length(at)) % row:
            raise Unusual
        return self.record(at, length)

    def rest(self, start: int, at: int, row: int) -> int:
        """Pass the rows that fill the rest of the record at `start`."""
        if (left := self.product(start + self.marker + self.length(start) - at)) % row:
            raise Unusual
        return at + left

    def times(self, count: int) -> range:
        """The items of an inner list. Only so many can take no bytes."""
        self.loops += count
        if not 0 <= count <= limits.ITEMS_IN_A_LIST or self.loops > self.span.length + limits.EMPTY_ITEMS:
            raise Unusual
        return range(count)

    def edges(self, path: str, at: int, count: int) -> Callable[[int], object]:
        """What takes the end of each item of an inner list. A long one is then not stepped over again."""
        if self.repeating or not _LONG_LIST <= count <= self._room:
            return int
        self._room -= count
        edges = self._edges[path, at] = array("q", [at])
        return edges.append

    def take_edges(self, path: str, at: int) -> Edges | None:
        return self._edges.pop((path, at), None)

    def holds(self, condition: object, evidence: int) -> None:
        if not condition:
            raise Unusual
        self.checks += evidence

    def product(self, *factors: int) -> int:
        """A product of lengths, which must fit the file."""
        product = math.prod(factors)
        if min(factors) < 0 or product > self.span.length or max(factors) > limits.VALUES_IN_AN_ARRAY:
            raise Unusual
        return product


class Nearby(Extent):
    """An array in a list's item. If it is small, it comes from the bytes that a walk has read ahead."""

    packed = True

    def __init__(self, span: Span, position: int, kind: Element, shape: Shape, walk: Walk) -> None:
        self.span, self.position, self.element, self.dtype, self.shape = (
            span,
            position,
            kind,
            kind.native,
            shape,
        )
        self._walk = walk

    @cached_property
    def strides(self) -> Shape:  # type: ignore[override]
        return packed_strides(self.shape, self.element.size)

    def load(self, rows: slice | ArrayLike | None = None, out: Array | None = None) -> Array:
        span, walk, length = self.span, self._walk, self.element.size * math.prod(self.shape)
        if rows is not None or out is not None:
            return super().load(rows, out)
        if not 0 < length <= NEAR:
            return super().load(out=walk.pool.empty(self.shape, self.dtype))
        at = self.position if span is walk.span else span.offsets[0] + self.position
        base, held = walk.window(at, length)
        return np.ndarray(self.shape, self.element.disk, held, at - base).astype(self.dtype)

    def __reduce__(self) -> tuple[object, ...]:
        return Extent, (self.span, self.position, self.element, self.shape)
