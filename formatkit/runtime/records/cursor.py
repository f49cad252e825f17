"""What a generated reader calls for each field."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from functools import partial
from itertools import count as count_up
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import char, element, exact_text
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.items import Bits
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.records.claims import COUNT_ADVICE as COUNT_ADVICE
from formatkit.runtime.records.claims import REST as REST
from formatkit.runtime.records.claims import Claims, Dims, Rest, Times
from formatkit.runtime.records.gathered import Gathered, GatheredExtent
from formatkit.runtime.records.regions import Region as Region
from formatkit.runtime.records.regions import types_in
from formatkit.runtime.records.walks import Nearby
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import Span, cut_advice
from formatkit.runtime.tree.branches import Branch, Columns, Listing
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.listings import Repeats, Waiting
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.scopes import GAPS, UNTIL, Until, gap_before
from formatkit.runtime.tree.structs import PADDING, S, Struct, make, named
from formatkit.runtime.views.items import ITEMS
from formatkit.runtime.views.nodes import Node, Table, face_of

if TYPE_CHECKING:
    from formatkit.runtime.records.finders import Repeat

Kind: TypeAlias = type[Node] | type[Struct]

_NODE = face_of(Node)
_SMALL = 16 << 10
_SPARE_JUMPS = 1024


class Cursor(Claims):
    """Outside `record`, each call reads a record of its own; inside, the record's next bytes."""

    _jumps = 0
    _jumped_to: tuple[tuple[Key, int], ...] = ()

    def scalar(self, name: Key, type: str, enum: type[IntEnum] | None = None) -> Any:
        kind = self._kinds.get(type) or self._kind(name, type)
        span, position, _, _ = self._claim(name, kind.code, kind.size, ())
        held, at = self._peek(span, position, kind.size)
        try:
            value = kind.single(held, at)
        except FormatError as error:
            raise self._placed(error, name, span.locate(position)) from None
        if (not kind.plain or value != value) and kind.size:
            self._spelled(name, np.ndarray((), kind.disk, held[at : at + kind.size]))
        return self.put(name, named(enum, value) if enum else value)

    def array(
        self,
        name: Key,
        type: str,
        shape: Dims,
        repeat: Times | None = None,
        per_record: int | None = None,
    ) -> Extent:
        kind = self._kinds.get(type) or self._kind(name, type)
        if per_record is None:
            span, position, found, strides = self._claim(name, kind.code, kind.size, shape, repeat)
        else:
            lengths = tuple(length for length in shape if length != REST)
            span, position, found, strides = self._claim_spread(name, kind, lengths, per_record)
        if not kind.plain:
            kind = kind.located(self.source.name, self.path(name))
        if isinstance(span, Gathered):
            spread = GatheredExtent(span, position, kind, found)
            spread.pool = self._walk.pool if self._walk else None
            return self.put(name, spread)
        if self._walk and kind.plain and strides is None:
            return self.put(name, Nearby(span, position, kind, found, self._walk))
        return self.put(name, Extent(span, position, kind, found, strides))

    def shaped(self, name: Key, type: str, lengths: str) -> object:
        """Values whose lengths are the items of an earlier array. For text, the last is its own."""
        type, shape = self.shape_from(name, type, lengths)
        return self.array(name, type, shape) if shape else self.scalar(name, type)

    def prefixed(self, name: Key, type: str, prefix: str, row: Shape = ()) -> object:
        """Text, or rows, after their number."""
        opened, kind = self._open(name), self._kind(name, prefix)
        span, position, _, _ = self._claim(name, kind.code, kind.size, ())
        count = kind.single(span.peek(position, kind.size), 0)
        value = self._text(name, count) if type == "char" else self.array(name, type, (count, *row))
        if opened:
            self._close(name)
        return value

    def ended(self, name: Key, type: str, until: int) -> object:
        """Text, or integers, up to a value that is not among them."""
        opened, kind = self._open(name), self._kind(name, type.replace("char", "u1"))
        assert self._span is not None
        count, batch, most = 0, 16, self.remaining // kind.size
        while True:
            if count == most:
                holder, advice = ("record", COUNT_ADVICE) if self.framed else ("file", cut_advice())
                raise self._span.fault or self.error(
                    name, f"the {holder} ends before the {until} that should end it", advice
                )
            batch = min(4 * batch, most - count, _SMALL)
            values = np.frombuffer(
                self._span.peek(self._position + count * kind.size, batch * kind.size), kind.disk
            )
            if (ends := values == until).any():
                count += int(ends.argmax())
                break
            count += batch
        value = self._text(name, count) if type == "char" else self.array(name, type, (count,))
        self._claim(name, kind.code, kind.size, ())
        if opened:
            self._close(name)
        return value

    def bits(self, type: str, shape: Dims, widths: Mapping[str, int]) -> None:
        """The fields of a struct that is one unsigned integer, or an array of them."""
        kind, low = self._kind("", type), 0
        span, position, found, _ = self._claim("", type, kind.size, shape)
        word = (
            Extent(span, position, kind, found)
            if shape
            else kind.single(*self._peek(span, position, kind.size))
        )
        for name, width in widths.items():
            self.put(
                name, Bits(word, low, width) if isinstance(word, Column) else word >> low & (1 << width) - 1
            )
            low += width

    def packed(self, name: Key, layout: Layout[S]) -> S:
        size = self._packings[layout].size if layout in self._packings else self._size_of(name, layout)
        span, position, _, _ = self._claim(name, layout, size, ())
        packing = self._packings[layout] = self._packings.get(layout) or layout.packing(self.dialect)
        held, at = self._peek(span, position, size)
        try:
            struct: S = packing.unpack(held[at : at + size])
            return self.put(name, struct)
        except FormatError as error:
            raise self._placed(error, name, span.locate(position)) from None

    def table(
        self,
        name: Key,
        view: type[Table],
        layout: Layout[Any],
        shape: Dims,
        repeat: Times | None = None,
    ) -> Columns:
        size = self._size_of(name, layout)
        span, position, found, strides = self._claim(name, layout, size, shape, repeat)
        table = Columns(self.source.name, self.path(name), face_of(view))
        table.rows = found[0]
        table.source = partial(
            layout.packing(self.dialect).columns, span, position, found, strides, table.path
        )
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

    @contextmanager
    def one_record(self, name: str) -> Iterator[None]:
        """The fields that are read in this block, from `name` on, share a record."""
        opened, branch = self._open(name), self.top
        assert isinstance(branch, Branch)
        before = len(branch.members)
        try:
            yield
            if opened:
                self._close(name)
        except FormatError:
            for half in list(branch.members)[before:]:
                del branch.members[half]
            raise

    def align(self, name: str, multiple: int) -> None:
        span, position, (length,), _ = self._claim(gap_before(name), "u1", 1, (-self._position % multiple,))
        if any(gap := span.peek(position, length)):
            self._spelled(gap_before(name), np.frombuffer(gap, np.uint8))

    @contextmanager
    def at(self, name: str, offset: int) -> Iterator[None]:
        """Read a field at an offset in a file without markers, and come back."""
        self._jumps += 1
        if not 0 <= offset <= self.source.size:
            raise self.error(
                name, f"its offset is {offset}, and the file has {self.source.size} bytes", cut_advice()
            )
        if (name, offset) in self._jumped_to:
            raise self.error(
                name, f"the offsets lead round in a circle, back to byte {offset}", "The file is damaged."
            )
        if self._jumps > min(self.source.size + _SPARE_JUMPS, limits.ITEMS_IN_A_LIST):
            raise self.error(
                name, "the offsets lead to more fields than the file can hold", "The file is damaged."
            )
        back = self._position, self._jumped_to
        self._position, self._jumped_to = offset, (*self._jumped_to, (name, offset))
        yield
        self._position, self._jumped_to = back

    def repeat(
        self, name: Key, count: int | Rest | Until, index: str = "", *, packed: bool = False, key: str = ""
    ) -> Iterator[int]:
        """Run the loop's body for each item of a list. `packed` items share one record."""
        opened = self._begin_list(name, REST if count == UNTIL else count, packed)
        listing, claimed = Repeats(self.source.name, self.path(name), ITEMS, _NODE), len(self._claimed)
        listing.named_by = key
        self.enter(self.put(name, listing))
        for position in range(count) if isinstance(count, int) else count_up():
            before = self.remaining
            if count == REST and not before:
                break
            self.set_index(index, position)
            yield position
            if not position:
                first = self.regions.outside_lists(claimed)
                listing.types = types_in(first, join_path(listing.path, 0), self.dialect)
            self._require_limits(position + 1, self.remaining == before)
            if self.stopped():
                break
        self._end_list(name, opened, packed)

    def items(self, name: Key, count: int | Rest, repeat: Repeat) -> None:
        """Step over a list, whose items are then made when they are used."""
        from formatkit.runtime.records.finders import Finder  # A format without lists need not wait for it.

        opened = self._begin_list(name, count, repeat.packed)
        finder = Finder(
            type(self), self._setting, repeat, self.path(name), self._span, self.captured(repeat.outer)
        )
        listing = self.put(name, Waiting(self.source.name, self.path(name), ITEMS, _NODE, finder))
        listing.named_by = repeat.key
        if self._walk is None:
            self._claimed.append(finder.regions)
        else:  # The step over the item that holds this list has checked its markers.
            finder.walk.repeating = True
            inner = listing.path.removeprefix(join_path(*self._item)).removeprefix(".")
            if not self._span and (edges := self._walk.take_edges(inner, self.offset)):
                self.offset = finder.resume(edges)
        self.enter(odd := Repeats(self.source.name, listing.path, ITEMS, _NODE))
        while True:
            walk = finder.walk
            walk.passed = walk.checks = 0
            at, empty = finder.advance(self.here, None if count == REST else count)
            self._position, self.offset = (at, self.offset) if self._span else (self._position, at)
            self._credit(walk.passed, walk.checks)
            self._sound_markers |= bool(walk.passed)
            self._require_limits(finder.count, empty)
            if finder.count == count or (count == REST and not self.remaining):
                break
            claimed = len(self._claimed)
            self.set_index(repeat.index, finder.count)
            try:
                repeat.scan(self, finder.count)
            except FormatError:
                if odd.members and isinstance(half := odd.members[0], Branch) and half.names():
                    listing.end_with(half)
                raise
            finder.note_odd(at, self.here)
            del self._claimed[claimed:], odd.members[:]
            self._require_limits(finder.count, self.here == at)
        finder.settle()
        self._end_list(name, opened, repeat.packed)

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
            last = next(reversed(self.top.members), None) if isinstance(self.top, Branch) else None
            if isinstance(self.top, Branch) and last in [name.partition(".")[0] for name in names]:
                del self.top.members[str(last)]  # Salvage must not hand out what failed its check.
            if self._sizes_only:  # The bytes up to here were passed, and nothing bore them out.
                self._fitted_to = self._span
            raise error
        self._credit(0, bool(names))

    def finish(self, trailing: int | None = None, *, jump: bool = False) -> None:
        """Account for the bytes that are left. Meeting an unframed file's size counts like a record.

        `trailing` allows zeros up to a multiple of it, or with 0 any bytes, as fields that `jump` do.
        """
        left, span = self.remaining, Span(self.source, self.source.size - self.remaining, self.remaining)
        if jump:
            self._keep_gaps()
        elif left and trailing is not None and (not trailing or _pads(span, trailing)):
            self._span, self._position = span, 0
            self.array(PADDING, "u1", (left,))
            self.offset, self._span = self.source.size, None
            self.confirmed += bool(trailing) and not self.framed
        elif left and not self.framed:
            raise self._disagrees("", f"the file has {left} bytes more than the format accounts for")
        elif not self.framed:
            self.confirmed += 2 * (self._fitted_to is None and self.source.size > 0)

    def _keep_gaps(self) -> None:
        """Keep the bytes that belong to no field, to be written back."""
        span, gaps, reached = Span(self.source, 0, 0), [], 0
        taken = sorted((region.position, region.position + region.length) for region in self.regions)
        for start, stop in (*taken, (self.source.size, self.source.size)):
            if start > reached:
                span.extend(reached, start - reached)
                gaps.append((reached, start - reached))
            reached = max(reached, stop)
        self.put(PADDING, Extent(span, 0, element("u1", "<"), (span.length,)))
        self._spelled(GAPS, np.array(gaps, np.int64).reshape(-1, 2))
        self._position = self.source.size

    def _begin_list(self, name: Key, count: int | Rest, packed: bool) -> bool:
        if count != REST and not 0 <= count <= limits.ITEMS_IN_A_LIST:
            raise self._disagrees(
                name, f"a list cannot have {count} items (at most {limits.ITEMS_IN_A_LIST})"
            )
        opened = packed and self._open(name)
        self._fitted_to = self._span if count == REST else self._fitted_to
        return opened

    def _require_limits(self, items: int, empty: int) -> None:
        self._empty_items += empty
        if items > limits.ITEMS_IN_A_LIST or self._empty_items > limits.EMPTY_ITEMS:
            raise self._disagrees("", "the list is past the limit on items, or on items with no bytes")

    def _end_list(self, name: Key, opened: bool, packed: bool) -> None:
        self.leave()
        if opened:
            self._close(name)
        self.after_count = not packed

    def _text(self, name: Key, length: int) -> str:
        """Text that has no padding."""
        span, position, _, _ = self._claim(name, char(length), length, ())
        raw = span.peek(position, length)
        if not raw.isascii():
            self._spelled(name, np.frombuffer(raw, np.uint8))
        return self.put(name, exact_text(raw))

    def _spelled(self, name: Key, raw: Array) -> None:
        if isinstance(self.top, Branch):
            self.top.raw[str(name)] = raw
        elif isinstance(self.top, Repeats):
            self.top.raw[int(name)] = raw

    def _placed(self, error: FormatError, name: Key, offset: int) -> FormatError:
        if error.file is not None:
            return error
        return FormatError(error.problem, file=self.source.name, field=self.path(name), offset=offset)

    def _enter(self, name: Key, kind: Kind) -> Branch:
        node = Branch(self.source.name, self.path(name), face_of(kind) if issubclass(kind, Node) else _NODE)
        node.members = {}
        self.enter(self.put(name, node))
        return node

    def _settle(self, name: Key, kind: Kind, node: Branch) -> None:
        """A dataclass reads its arrays, so it is made only once its record has proved sound."""
        if issubclass(kind, Struct):
            if isinstance(self.top, Listing):
                self.top.members.pop()
            self.put(name, make(kind, *node.contents(load=True)))


def _pads(span: Span, multiple: int) -> bool:
    return span.length == -span.offsets[0] % multiple and not any(span.peek(0, span.length))
