"""Hands out a file's bytes to its fields, holding each count against the markers before trusting it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self, TypeAlias

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import LONGEST_TEXT, Element, element, size_of
from formatkit.runtime.arrays.extents import packed_strides
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.records.gathered import Gathered, Markers
from formatkit.runtime.records.regions import OfItems, Region, Regions
from formatkit.runtime.records.walks import Walk
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import ORDERS, Framing, Span, cut_advice
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Branch, Listing, Member
from formatkit.runtime.tree.layouts import Layout, Packing
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.scopes import Scopes
from formatkit.runtime.views.items import ITEMS
from formatkit.runtime.views.nodes import Node, face_of
from formatkit.tuples import NamedTuple

Rest: TypeAlias = Literal["rest"]
WhileFits: TypeAlias = Literal["while_fits"]
WHILE_FITS: WhileFits = "while_fits"
"""As a count of records: for as long as the next has just the length."""
REST: Rest = "rest"
"""As a length or a count: as many as the rest of the record, or of the file, holds."""
Dims: TypeAlias = "tuple[int | Rest, ...]"
Times: TypeAlias = int | Rest | WhileFits
Claim: TypeAlias = tuple[Span, int, Shape, Shape | None]
"""An array's span, position, shape and strides."""

COUNT_ADVICE = "A count is wrong, or the file is of another format or variant."


class Setting(NamedTuple):
    """What stays the same for all of one reading."""

    source: Source
    dialect: Mapping[str, Any]
    counts: tuple[str, ...]
    thorough: bool
    """Whether all markers are checked now, and none left until its record is read."""


class Claims(Scopes):
    """Outside a record, each claim takes a record of its own; inside, the record's next bytes."""

    def __init__(
        self,
        source: Source,
        dialect: Mapping[str, Any],
        root: Branch,
        counts: tuple[str, ...],
        *,
        thorough: bool = True,
        sizes_only: bool = False,
    ) -> None:
        """With `sizes_only`, checks that hold are no sign of the format: any file might pass them."""
        super().__init__(root, dialect)
        self.source, self._counts, self._sizes_only = source, counts, sizes_only
        self._setting = Setting(source, dialect, counts, thorough)
        self._order = ORDERS[dialect["byte_order"]]
        self.framing = Framing(source, self._order, dialect.get("marker_size") or 4)
        self.offset = 0
        self._claimed: list[Region | OfItems] = []
        """A function stands for the regions of a list's items."""
        self.records = 0
        self.confirmed = 0
        """Two for each record that had the expected length, one for each check that held."""
        self.after_count = False
        """Whether the last record read was one of a counted repeat."""
        self.framed = bool(dialect.get("marker_size"))
        self._span: Span | None = None if self.framed else Span(source, 0, source.size)
        self._fitted_to: Span | None = None
        """The last record whose size gave a length, instead of confirming one."""
        self._sized_by_the_end: tuple[Branch | Listing, int] | None = None
        """The struct that first took the file's end for an empty record, and how many members it had."""
        self._position = 0
        self._sound_markers = False
        self._empty_items = self._checks_in_record = 0
        self._kinds: dict[str, Element] = {}
        self._packings: dict[Layout[Any], Packing[Any]] = {}
        self._walk: Walk | None = None
        """Set if it has just stepped over these very bytes, so that they need no second check."""
        self._item: tuple[str, int] = "", 0
        """The list and the position of the item that is being revisited."""

    @classmethod
    def resumed(cls, setting: Setting, path: str, outer: Mapping[str, Any], walk: Walk | None = None) -> Self:
        """A cursor for single items of the list at `path`, which can see the `outer` values."""
        source, dialect, counts, thorough = setting
        cursor = cls(source, dialect, Branch(source.name, "", face_of(Node)), counts, thorough=thorough)
        cursor.outer, cursor._walk = outer, walk
        cursor.enter(Repeats(source.name, path, ITEMS, face_of(Node)))
        return cursor

    def revisit(
        self, scan: Callable[[Self, int], None], index: str, position: int, span: Span | None, at: int
    ) -> tuple[Member, Array | None]:
        """One item, and its spelling if it is a single value."""
        holder = self.top
        assert isinstance(holder, Repeats)
        self._span, self._position, self.offset = span, at, 0 if span else at
        self._empty_items, self._item = 0, (holder.path, position)
        self.set_index(index, position)
        try:
            scan(self, position)
        except ArithmeticError as error:
            raise self.failed(error) from None
        return holder.members.pop(), holder.raw.pop(position, None)

    @property
    def here(self) -> int:
        """The position in the record or, between records, in the file."""
        return self._position if self._span else self.offset

    @property
    def regions(self) -> Regions:
        return Regions(self._claimed)

    @property
    def record_size(self) -> int:
        """The bytes in this record or, between records, in the next."""
        self._fitted_to = self._span
        if self._span:
            return self._span.length
        if not self.remaining:
            self._sized_by_the_end = self._sized_by_the_end or (self.top, len(self.top.members))
            return 0
        if fault := (span := self.framing.record(self.offset)).fault:
            fault.field = self.path("")
            raise fault
        return span.length

    @property
    def remaining(self) -> int:
        return self._span.length - self._position if self._span else self.source.size - self.offset

    def progress(self) -> tuple[int, ...]:
        """How well the file has fitted so far."""
        inside = self._position if self._span is not self._fitted_to else 0
        return (self.confirmed, self._sound_markers, self.offset + inside)

    def error(self, name: Key, problem: str, advice: str = "") -> FormatError:
        offset = self._span.locate(self._position) if self._span else self.offset
        return FormatError(
            problem, file=self.source.name, field=self.path(name), offset=offset, advice=advice
        )

    def failed(self, error: ArithmeticError) -> FormatError:
        return self.error("", f"the schema's arithmetic fails on this file's values: {error}", COUNT_ADVICE)

    def _kind(self, name: Key, type: str) -> Element:
        if type not in self._kinds:
            code = self.dialect.get(type, type)
            if not 0 <= size_of(code) <= LONGEST_TEXT:
                raise self._disagrees(name, f"an item cannot have {size_of(code)} bytes")
            self._kinds[type] = element(code, self._order)
        return self._kinds[type]

    def _peek(self, span: Span, position: int, count: int) -> tuple[bytes, int]:
        """Bytes that include these, and where these start in them."""
        if self._walk is None:
            return span.peek(position, count), 0
        at = position if span is self._walk.span else span.offsets[0] + position
        base, held = self._walk.window(at, count)
        return held, at - base

    def _credit(self, records: int, checks: int) -> None:
        self.records += records
        self.confirmed += 2 * records
        if self._sizes_only:
            return
        if self.framed and self._span is not None:
            self._checks_in_record += checks  # Any bytes may pass a check; they count once it closes.
        else:
            self.confirmed += checks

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
        if self._walk:
            length, marker = (
                self._walk.length(self.offset) if expected is None else expected,
                self.framing.size,
            )
            self._span = Span(self.source, self.offset + marker, length, self.offset + length + 2 * marker)
            self._position = 0
            return True
        span = self.framing.record(self.offset, () if expected is None else (expected,))
        self._sound_markers = not span.fault
        if span.fault:
            span.fault.field = self.path(name)
            self._retract()
            if expected is not None or not span.length:
                self.confirmed += span.length == expected
                raise span.fault
        if expected is not None and span.length != expected:
            raise self._disagrees(name, f"the record holds {span.length} bytes, expected {expected}")
        self._span, self._position = span, 0
        return True

    def _retract(self) -> None:
        """The file is cut, so what was worked out from its seeming end is not to be salvaged."""
        holder, kept = self._sized_by_the_end or (None, 0)
        if isinstance(holder, Branch):
            for name in list(holder.members)[kept:]:
                del holder.members[name]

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
        inside = self.top.members[-1] if isinstance(self.top, Listing) else self.top.members.get(str(name))
        values = inside.members if isinstance(inside, Branch) else getattr(inside, "__dict__", {})
        counts = [f"{key} = {values[key]}" for key in self._counts if isinstance(values.get(key), int)]
        return f" for {', '.join(counts)}" if counts else ""

    def _require_possible(self, name: Key, size: int, lengths: Shape) -> None:
        if min(lengths, default=0) < 0 or math.prod(filter(None, lengths)) > limits.VALUES_IN_AN_ARRAY:
            raise self._disagrees(name, f"no array can have the shape {lengths}")
        if not 0 <= size <= limits.TEXT_OR_STRUCT_BYTES or (
            not size and math.prod(lengths) > limits.EMPTY_ITEMS
        ):
            raise self._disagrees(name, f"an item cannot have {size} bytes")

    def _claim(
        self, name: Key, type: str | Layout[Any], size: int, dims: Dims, repeat: Times | None = None
    ) -> Claim:
        """Take the bytes of an array of items of `size` bytes."""
        if self._walk and repeat is None and REST not in dims:
            shape: Any = dims
            if length := size * math.prod(shape):
                if self._span:
                    self._position += length
                    return self._span, self._position - length, shape, None
                start = self.offset + self.framing.size
                self.offset = start + length + self.framing.size
                return Span(self.source, start, length), 0, shape, None
        known = tuple(length for length in (*dims, repeat) if isinstance(length, int))
        self._require_possible(name, size, known)
        if repeat is not None and self._span is None:
            region = self._claim_records(name, type, size, known[: len(dims)], repeat)
        else:
            region = self._claim_bytes(
                name,
                type,
                size,
                dims if repeat is None else (repeat if isinstance(repeat, int) else REST, *dims),
            )
        if self._walk is None:
            self._claimed.append(region)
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
            holder, advice = ("record", COUNT_ADVICE) if self.framed else ("file", cut_advice())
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
        self, name: Key, type: str | Layout[Any], size: int, shape: Shape, repeat: Times
    ) -> Region:
        """Equal records as one array, with all their markers checked in one vectorised pass."""
        length, marker = size * math.prod(shape), self.framing.size
        stride = length + 2 * marker
        start = self.offset
        most = repeat if isinstance(repeat, int) else self.remaining
        count = most if self._walk else self.framing.uniform(start, length, most)
        self.offset += count * stride
        self._credit(count, 0)
        span = Span(self.source, start + marker, count * stride)
        strides: Shape | None = (stride, *packed_strides(shape, size))
        # What is left is split into subrecords, or damaged; either way it is walked one by one.
        walked: list[Span] = []
        while count + len(walked) < repeat if isinstance(repeat, int) else self.remaining:
            if repeat == WHILE_FITS and self.framing.record(self.offset, (length,)).length != length:
                break
            self._open(join_path(str(name), count + len(walked)), length)
            assert self._span is not None
            walked.append(self._span)
            self._position = length
            self._close(name)
        if walked:
            span, strides = self._joined(start, length, count, walked), None
        self.after_count = repeat != WHILE_FITS
        return Region(self.path(name), span, 0, span.length, type, (count + len(walked), *shape), strides)

    def _claim_spread(self, name: Key, kind: Element, shape: Shape, most: int) -> Claim:
        """An array over as many records as it takes, with `most` rows in each but the last."""
        self._require_possible(name, kind.size, shape)
        if most < 1:
            raise self._disagrees(name, f"a record cannot hold {most} rows")
        if self._span is not None:  # The file has no markers.
            return self._claim(name, kind.code, kind.size, shape)
        row, marker, start = kind.size * math.prod(shape[1:]), self.framing.size, self.offset
        (whole, left), length = divmod(shape[0], most), row * most
        plain = whole if self._walk else self.framing.uniform(start, length, whole)
        self.offset += plain * (length + 2 * marker)
        self._credit(plain, 0)
        walked: list[Span] = []
        for number in range(plain, whole + bool(left)):
            self._open(name, length if number < whole else row * left)
            assert self._span is not None
            walked.append(self._span)
            self._position = self._span.length
            self._close(name)
        span = Span(self.source, start + marker, row * shape[0])
        if plain < whole or any(len(each.offsets) > 1 for each in walked):
            span = self._joined(start, length, plain, walked)
        elif shape[0] > most and length:
            markers = Markers(f"{self._order}i{marker}", (-marker, length), (length, length))
            first = Span(self.source, start + marker, length)
            span = Gathered(first, span.length, length + 2 * marker, markers, self.path(name))
        if self._walk is None:
            self._claimed.append(Region(self.path(name), span, 0, span.length, kind.code, shape))
        return span, 0, shape, None

    def _joined(self, start: int, length: int, count: int, walked: list[Span]) -> Span:
        """`count` plain records of one length, and then the others, as one run."""
        marker = self.framing.size
        span = Span(self.source, start + marker, 0)
        plain = [(start + marker + row * (length + 2 * marker), length) for row in range(count)]
        for piece in plain + [piece for record in walked for piece in record.pieces()]:
            span.extend(*piece)
        return span
