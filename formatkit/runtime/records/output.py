"""Takes a generated writer through the given values, checking each and noting the bytes to come."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import islice
from typing import Any

import numpy as np

from formatkit.errors import FormatError, did_you_mean, option
from formatkit.runtime.arrays.columns import Column, Constant, Sliceable
from formatkit.runtime.arrays.elements import LONGEST_TEXT, Element, element, encode_text, exact_text, size_of
from formatkit.runtime.arrays.items import Words
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.records import pieces
from formatkit.runtime.records.claims import REST, Dims, Rest
from formatkit.runtime.records.deriving import Deriving
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.storage.threads import SCRATCH_BYTES
from formatkit.runtime.tree.branches import (
    Branch,
    Columns,
    Listing,
    Single,
)
from formatkit.runtime.tree.given import ByColumns, Given, Offered, as_column, shape_of
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.scopes import UNTIL, Until
from formatkit.runtime.tree.structs import PADDING
from formatkit.runtime.views.items import ITEMS
from formatkit.runtime.views.nodes import Node, Table, face_of


class Output(Deriving):
    """The mirror of a cursor. Nothing reaches the disk until all of `records` is known to be sound."""

    def __init__(
        self,
        file: str,
        given: Given,
        dialect: Mapping[str, Any],
        choices: Mapping[str, Sequence[Any]],
        refill: bool,
    ) -> None:
        super().__init__(file, given, dialect, refill)
        self._choices = choices
        self._order = ORDERS[dialect["byte_order"]]
        self.notes: list[str] = []
        """Values that will not come back as they were given."""
        self.narrowed = 0
        """How many arrays this dialect stores less exactly than another might."""

    def scalar(
        self, name: Key, type: str, enum: type[IntEnum] | None = None, default: Single | None = None
    ) -> Any:
        kind = self._element(type)
        value = _from_names(self._take(name), enum)
        if value is None:
            value = default if default is not None else np.zeros((), kind.native)
        single = np.asarray(value)
        if single.shape or isinstance(value, Given):
            raise self.error(name, f"expected a single value, not something of shape {single.shape}")
        huge = (
            f"{value} does not fit {kind.code}"
            if isinstance(value, int) and single.dtype.kind == "O"
            else None
        )
        if reason := huge or kind.why_not(single.reshape(1)):
            raise self.error(name, reason, self._choice_advice(type))
        self._note(self.path(name), kind.why_inexact(single.reshape(1)), type)
        raw = pieces.spell(single, kind, self._stored(name))
        self._add(pieces.of_bytes(raw.tobytes()[: kind.size]))
        return self.put(name, kind.decode(raw).item())

    def array(
        self,
        name: Key,
        type: str,
        shape: Dims,
        repeat: int | Rest | None = None,
        enum: type[IntEnum] | None = None,
        default: Single | None = None,
        per_record: int | None = None,
    ) -> Column:
        dims = shape if repeat is None else (repeat, *shape)
        column = self._column(self.path(name), _from_names(self._take(name), enum), type, dims, default)
        piece = pieces.of_column(column, self._element(type), self._stored(name))
        self._add(piece, each=repeat is not None) if per_record is None else self._spread(
            name, piece, per_record
        )
        return self.put(name, column)

    def shaped(self, name: Key, type: str, lengths: str) -> object:
        """Values whose lengths are the items of an earlier array. For text, the last is its own."""
        type, shape = self.shape_from(name, type, lengths)
        return self.array(name, type, shape) if shape else self.scalar(name, type)

    def prefixed(self, name: Key, type: str, prefix: str, row: Shape = ()) -> object:
        """Text, or rows, after their number."""
        opened, kind = self._open(), self._element(prefix)
        raw = self._text(name) if type == "char" else None
        count = len(raw) if raw is not None else (*shape_of(self._take(name)), 0)[0]
        if reason := kind.why_not(np.array([count])):
            raise self.error(name, f"it is too long: {reason}")
        self._add(pieces.of_bytes(kind.encode(np.array([count])).tobytes()))
        if raw is not None:
            self._add(pieces.of_bytes(raw))
        value = self.array(name, type, (count, *row)) if raw is None else self.put(name, exact_text(raw))
        self._close(opened)
        return value

    def ended(self, name: Key, type: str, until: int) -> object:
        """Text, or integers, and then a value that is not among them."""
        opened, kind = self._open(), self._element(type.replace("char", "u1"))
        if type == "char":
            self._add(pieces.of_bytes(raw := self._text(name)))
            values: Array = np.frombuffer(raw, np.uint8)
            value: object = self.put(name, exact_text(raw))
        else:
            value = values = self.array(name, type, (REST,)).load()
        if (values == until).any():
            raise self.error(name, f"it holds a {until}, which would end it there")
        self._add(pieces.of_bytes(kind.encode(np.array([until])).tobytes()))
        self._close(opened)
        return value

    def bits(self, type: str, shape: Dims, widths: Mapping[str, int]) -> None:
        """The fields of a struct that is one unsigned integer, or an array of them."""
        kind, parts, low = self._element(type), [], 0
        rows = tuple(
            n if d == REST else d
            for d, n in zip(shape, (*shape_of(self._given[-1]), *[0] * len(shape)), strict=False)
        )
        for name, width in widths.items():
            part = self._column(self.path(name), self._take(name), type, rows or (1,), 0)
            for run in part.ranges(SCRATCH_BYTES) if part.nbytes else ():
                if (most := int(part.rows(*run).max())) >> width:
                    raise self.error(name, f"{most} does not fit its {width} bits")
            self.put(name, part if shape else int(part[0]))
            parts.append((part, low))
            low += width
        self._add(pieces.of_column(Words(parts, kind.native), kind))

    def table(
        self,
        name: Key,
        layout: Layout[Any],
        shape: Dims,
        repeat: int | Rest | None = None,
        default: Single | None = None,
    ) -> Columns:
        given = self._struct(name, _as_columns(self._take(name)))
        self._require_known(given, [slot.name for slot in layout.slots], self.path(name))
        if left := [
            slot.name for slot in layout.slots if slot.name in given and not slot.is_in(self.dialect)
        ]:
            choices = {str(slot.only[0]) for slot in layout.slots if slot.name in left}
            settings = ", ".join(f"{choice}={self.dialect[choice]!r}" for choice in sorted(choices))
            raise self.error(name, f"with {settings} it has no room for {', '.join(left)}")
        dims = shape if repeat is None else (repeat, *shape)
        found = (*shape_of(given), *(0,) * len(dims))
        rows = tuple(found[axis] if length == REST else length for axis, length in enumerate(dims))
        packing, columns = layout.packing(self.dialect), {}
        table = Columns(self._file, self.path(name), face_of(Table))
        table.rows = rows[0]
        for slot, kind, _ in packing.fields:
            stored = given.memory.stored(slot.name) if given.memory else None
            if slot.name != PADDING:
                value, fallback = _from_names(given.get(slot.name), slot.enum), slot.default
                fallback = default if fallback is None else fallback
                column = self._column(
                    join_path(table.path, slot.name), value, slot.type, rows + slot.shape, fallback
                )
                table.members[slot.name], columns[slot.name] = column, pieces.of_column(column, kind, stored)
            elif stored is not None and stored.shape == rows + slot.shape:
                columns[PADDING] = pieces.of_column(as_column(stored, self._file, ""), kind)
        self._add(pieces.of_table(columns, packing.disk, rows), each=repeat is not None)
        return self.put(name, table)

    def records_of(self, name: Key, write: Callable[[Output], None]) -> Branch:
        """A struct whose entries are records of their own."""
        node = self.put(name, Branch(self._file, self.path(name), face_of(Node)))
        self._given.append(self._struct(name, self._take(name)))
        self.enter(node)
        write(self)
        self.finish()
        self.leave()
        self._given.pop()
        return node

    def record(self, name: Key, write: Callable[[Output], None], size: int | None = None) -> Branch:
        """A struct whose fields are packed together. With `size`, the rest is padding."""

        def write_and_pad(_: Output) -> None:
            start = self._position
            write(self)
            if size is not None:
                missing, stored = size - (self._position - start), self._stored(PADDING)
                if missing < 0:
                    raise self.error(
                        "", f"its fields take {size - missing} bytes, and it has room for {size}"
                    )
                self._add(
                    pieces.of_bytes(
                        stored.tobytes() if stored is not None and stored.size == missing else bytes(missing)
                    )
                )

        opened = self._open()
        node = self.records_of(name, write_and_pad)
        self._close(opened)
        return node

    def repeat(
        self,
        name: Key,
        count: int | Rest | Until,
        index: str = "",
        *,
        packed: bool = False,
        closer: Mapping[str, int | str] | None = None,
        alike: tuple[int, Mapping[str, str]] | None = None,
    ) -> Iterator[int]:
        """`closer` is the item that ends a list whose own last item does not.

        `alike` is the item from which on all are laid out alike, and the types of their fields.
        """
        items = self._take(name)
        items = [] if items is None else items
        if isinstance(items, Given | str) or not hasattr(items, "__len__"):
            raise self.error(name, "expected a list, with one item for each repeat")
        if isinstance(count, int) and count != len(items):
            raise self.error(name, f"it has {len(items)} items, expected {count}", self._counts_advice())
        opened = packed and self._open()
        self._given.append(items)
        self.enter(self.put(name, Listing(self._file, self.path(name), ITEMS)))
        ended = False
        for position in range(len(items)):
            if ended:
                raise self.error(position - 1, "it ends the list, and more items follow")
            self.set_index(index, position)
            before = len(self.records[-1] if self._in_record else self.records)
            yield position
            if (
                alike
                and position == alike[0]
                and isinstance(items, ByColumns)
                and self._rest(items, alike[1], before)
            ):
                break
            ended = self.stopped()
        if count == UNTIL and not ended:
            if closer is None:
                raise self.error("", "its last item must be one that ends the list")
            self._given[-1] = [*items, last := Given()]
            last.place(*next(iter(closer.items())))
            self.set_index(index, len(items))
            yield len(items)
            self.stopped()
        self.leave()
        self._given.pop()
        self._close(opened)

    def when(self, name: Key, condition: object, rule: str, *, spare: bool = False) -> bool:
        """Whether a field with an `if` is written. One that is given may be dropped only if it is `spare`."""
        if not condition:
            if _has_values(self._take(name)) and not spare and self.path(name) not in self._derived:
                raise self.error(
                    name,
                    f"it is given, but the format has it only if {rule}",
                    "Make that true, or leave it out.",
                )
            self.put(name, None)
        return bool(condition)

    def more(self, name: str) -> bool:
        """Whether an optional field is given."""
        if self._take(name) is None:
            self._ended = self._ended or self.path(name)
            self.put(name, None)
            return False
        if self._ended:
            raise self.error(name, f"it is given, but {self._ended}, which must come before it, is not")
        return True

    def computed(self, name: Key, value: Any) -> Any:
        return self.put(name, value)

    def solved(self, name: str, default: Single | None = None) -> Any:
        """A value that a reader works out from the record's size, and a writer from the arrays."""
        value = self._given[-1].get(name, default)
        if value is None:
            raise self.error(name, "it is not given, and no array shows it")
        return self.put(name, value)

    def require(self, condition: object, rule: str, *names: str) -> None:
        if not condition:
            raise self.broken(rule, names)

    def finish(self) -> None:
        """Refuse values that the struct has no field for, since they would be lost."""
        assert isinstance(self.top, Branch)
        self._require_known(self._given[-1], list(self.top.members), self.top.path)

    def _struct(self, name: Key, value: Offered) -> Given:
        if value is not None and not isinstance(value, Given):
            raise self.error(name, f"expected a mapping or a dataclass of fields, not {type(value).__name__}")
        return Given() if value is None else value

    def _require_known(self, given: Given, known: list[str], path: str) -> None:
        for name in given.keys() - set(known):
            advice = did_you_mean(name, known) or f"It has: {', '.join(known)}."
            raise FormatError(
                "the format has no such field", file=self._file, field=join_path(path, name), advice=advice
            )

    def _element(self, type: str) -> Element:
        code = self.dialect.get(type, type)
        if not 0 <= size_of(code) <= LONGEST_TEXT:
            raise self.error("", f"no text can be {code}", self._counts_advice())
        return element(code, self._order)

    def _column(self, path: str, value: Offered, type: str, dims: Dims, default: Single | None) -> Column:
        kind = self._element(type)
        expected: Shape = tuple(0 if length == REST else length for length in dims)
        if min(expected) < 0:
            raise FormatError(f"no array can have the shape {expected}", file=self._file, field=path)
        if value is None or (default is not None and not shape_of(value) and not isinstance(value, Given)):
            if default is None and 0 not in expected:
                raise FormatError(
                    f"it is not given; expected an array of shape {expected}", file=self._file, field=path
                )
            value = default if value is None else value
            value = Constant(value or np.zeros((), kind.native), expected)
            typed = False
        else:
            typed = hasattr(value, "dtype")
        column = as_column(value, self._file, path)
        fits = column.ndim == len(dims) and all(
            d in (REST, n) for d, n in zip(dims, column.shape, strict=True)
        )
        if not fits and 0 in column.shape and 0 in expected:
            column = Sliceable(np.empty(expected, kind.native))
        elif not fits:
            wanted = str(tuple("any" if length == REST else length for length in dims)).replace("'", "")
            problem = f"its shape is {column.shape}, expected {wanted}"
            raise FormatError(problem, file=self._file, field=path, advice=self._counts_advice())
        choice = type if type in self._choices else ""
        self._note(path, pieces.checked(column, kind, self._file, path, choice), type)
        if type in self._choices and typed:
            floats = column.dtype.kind == "f", kind.native.kind == "f"
            self.narrowed += 2 * (floats[0] != floats[1]) or (floats[0] and not kind.holds_all(column.dtype))
        return column

    def _rest(self, items: ByColumns, types: Mapping[str, str], before: int) -> bool:
        """Write all further items from their columns, as the last one was laid out, if that can be done."""
        listing, last = self.top, self.records[-1:]
        assert isinstance(listing, Listing)
        like, done = listing.members[-1], len(listing.members)
        assert isinstance(like, Branch)
        records = [
            each for each in (last if self._in_record else self.records[before:]) if isinstance(each, list)
        ]
        records = [records[0][before:]] if self._in_record else records
        length = sum(piece.length for record in records for piece in record)
        too_long = length > min(SCRATCH_BYTES, self.dialect.get("subrecord_length") or SCRATCH_BYTES)
        if done == len(items) or not length or too_long or set(like.names()) != items.columns.keys():
            return False
        whole = []
        for name in like.names():
            shape, path = (len(items), *shape_of(like.member(name))), join_path(listing.path, name)
            column = self._column(path, items.columns[name], types[name], shape, None)
            whole.append(pieces.of_column(column, self._element(types[name])))
        remaining = iter(whole)
        marker = None if self._in_record else np.dtype(f"{self._order}i{self.dialect['marker_size']}")
        self._add(
            pieces.of_items([list(islice(remaining, len(each))) for each in records], marker, done), each=True
        )
        listing.members += [like] * (len(items) - done)
        return True

    def _note(self, path: str, change: str | None, type: str) -> None:
        if change:
            self.notes.append(f"{self._file}: {path}: {change}.")
            self.narrowed += type in self._choices

    def _text(self, name: Key) -> bytes:
        """Text that has no padding, as it was spelled if it is unchanged."""
        text, stored = self._take(name), self._stored(name)
        if not isinstance(text, str | bytes | None):
            raise self.error(name, f"{text!r} is not text")
        unchanged = stored is not None and exact_text(stored.tobytes()) == text
        return stored.tobytes() if stored is not None and unchanged else encode_text(text or "", math.inf)

    def _choice_advice(self, type: str) -> str:
        return (
            f"Choose another type with {option(type)}, or change the value." if type in self._choices else ""
        )


def _has_values(value: object) -> bool:
    return value is not None and 0 not in getattr(value, "shape", ())


def _from_names(value: Offered, enum: type[IntEnum] | None) -> Offered:
    """An enum's names as its numbers. An unknown name stays text, and is refused as no number."""
    if enum and isinstance(value, list | tuple):
        return [_from_names(item, enum) for item in value]
    return enum.__members__.get(value.upper(), value) if enum and isinstance(value, str) else value


def _as_columns(value: Offered) -> Offered:
    """A list of rows as the columns of a table."""
    if not isinstance(value, list | tuple) or not all(isinstance(row, Given) for row in value):
        return value
    return Given(
        {name: [row.get(name) for row in value] for name in dict.fromkeys(n for row in value for n in row)}
    )
