"""Lists whose fields read as columns, and whose items may have names or wait until they are used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Protocol

import numpy as np

from formatkit.errors import FormatError, MissingFieldError
from formatkit.runtime.arrays.cells import Cell
from formatkit.runtime.arrays.columns import Column, Joined, Sliceable
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.items import Patched, Stacked, row_of
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.branches import Branch, Face, Held, Listing, Member, missing, to_data
from formatkit.runtime.tree.listed import Listed, position_of
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.shared import Place, Shared, as_row
from formatkit.runtime.tree.structs import PADDING, Memory, Struct, names_of
from formatkit.runtime.tree.walking import follow

Types = Mapping[str, np.dtype[np.generic]]
"""The types that the file has for an item's single values, by path."""


class Repeats(Listing):
    """The items of a repeat. `named_by` is the path, in an item, of the text that names it."""

    named_by = ""
    is_cut = False
    """Whether the last item is only what salvage found intact, so that columns leave it out."""

    def __init__(self, file: str, path: str, face: Face, node: Face) -> None:
        super().__init__(file, path, face)
        self.raw: dict[int, Array] = {}
        """How the file spells the items that are single values."""
        self.types: Types = {}
        self._node = node
        self._shared: dict[str, Shared] = {}

    def held(self) -> Iterable[tuple[int, Member]]:
        """The items that a user may have changed."""
        return enumerate(self.members)

    def passing(self, position: int) -> Member:
        """An item, which need not be kept for the caller's edits."""
        return self.members[position]

    def stored(self, name: int) -> Member:
        return self._settled(self.key(name), self.members[name])

    def is_uniform(self) -> bool:
        """Whether the file is known, without a walk, to give all items the same fields, shapes and types."""
        return False

    def names(self) -> list[str]:
        return [*self.fields(), *(name for name in dict.fromkeys(self._keys()) if isinstance(name, str))]

    def named(self, name: str) -> Member:
        """A field of all items as one column, or else the item of this name."""
        if name in self.fields():
            return self.column(name)
        if not self.named_by:
            advice = "" if self.fields() else "Choose an item of the list first, as in [0]."
            raise missing(self.file, join_path(self.path, name), name, self.fields(), advice)
        return self.stored(position_of(name, self._keys(), self.named_by, self.file, self.path))

    def named_value(self, name: str) -> Member:
        return self.column_value(name) if name in self.fields() else self.named(name)

    def assign_named(self, name: str, value: Member) -> None:
        """Take the user's column, whose rows the items then hold."""
        if name.partition(".")[0] not in self.fields():
            self.named(name)
            problem = "an item cannot be replaced by name"
            raise FormatError(
                problem, file=self.file, field=join_path(self.path, name), advice="Assign its fields."
            )
        if name in self._shared and value is self._shared[name].array:  # As after `*=`.
            self._settle()
            return
        array = np.asarray(value)
        array = array if array.ndim else np.full(np.asarray(self.column(name)).shape, value)
        if len(array) != len(self) - self.is_cut or array.dtype.kind == "O":
            problem = f"it needs one row for each of the {len(self) - self.is_cut} items"
            raise FormatError(problem, file=self.file, field=join_path(self.path, name))
        self._share(name, array, agrees=False)

    def column(self, path: str) -> Column | Branch:
        """The field at a path in all items, edits included, unread. A struct gives a struct of columns."""
        if len(self) == self.is_cut:
            return Sliceable(np.empty(0))
        first = follow(self.passing(0), path)
        if isinstance(first, Branch | Struct):
            return _Across(self, path, self.fields(path), self._node)
        self._settle()
        return Sliceable(self._shared[path].array) if path in self._shared else self._gathered(path)

    def column_value(self, path: str) -> Array | Branch:
        column = self.column(path)
        if isinstance(column, Branch):
            return column
        if path not in self._shared:
            self._share(path, column.load(), agrees=True)
        return self._shared[path].array

    def to_data(self, load: bool) -> Held:
        self._settle()
        items, raw = Listed[Held](), {}
        for position in range(len(self)):
            if load and (made := self._made(position)) is not None:
                items.append(made)
                continue
            item = self.passing(position)
            if isinstance(item, Extent) and not item.element.plain:
                raw[position] = item.undecoded().load()
            items.append(to_data(self.cells[position].column() if position in self.cells else item, load))
        return items.remember(
            self.path, self.named_by, Memory({str(k): each for k, each in (self.raw | raw).items()}), {}
        )

    def _made(self, position: int) -> Struct | None:
        return None

    def _gathered(self, path: str) -> Column:
        return self._stacked(path, len(self) - self.is_cut)

    def _stacked(self, path: str, count: int) -> Column:
        """The column of the first `count` items, from each in turn."""
        values = [follow(self.passing(position), path) for position in range(count)]
        shapes = [value.shape if isinstance(value, Column | np.ndarray) else () for value in values]
        for position, value in enumerate(values):
            if not isinstance(value, Column | np.ndarray | int | float | complex | str):
                raise self._no_column(path, f"in {join_path(self.path, position)} it is no value or array")
            if shapes[position] != shapes[0]:
                odd = join_path(self.path, position)
                raise self._no_column(
                    path, f"its shape is {shapes[0]} at first, and {shapes[position]} in {odd}"
                )
        columns = [v if isinstance(v, Column) else Sliceable(v) for v in values if shapes and shapes[0]]
        kinds = {c.dtype.kind for c in columns} or {np.asarray(v).dtype.kind for v in values}
        if len(kinds) > 1 and not kinds <= set("iu"):
            raise self._no_column(path, "its type differs from one item to another")
        if columns:
            return Stacked(columns)
        array, dtype = np.array(values), self._types().get(path)
        exact = dtype is not None and as_row(array, array.shape, dtype) is not None
        return Sliceable(array.astype(dtype) if exact else array)

    def _no_column(self, path: str, reason: str) -> FormatError:
        advice = f"Take it item by item, as in {self.path}[0].{path}."
        return FormatError(
            f"it makes no column: {reason}", file=self.file, field=join_path(self.path, path), advice=advice
        )

    def _types(self) -> Types:
        return self.types

    def fields(self, path: str = "") -> list[str]:
        first = follow(self.passing(0), path) if len(self) - self.is_cut else None
        if isinstance(first, Branch):
            return [name for name in first.members if name != PADDING]
        return names_of(first) if isinstance(first, Struct) else []

    def _keys(self) -> list[Member]:
        self._settle()
        return [self._key_of(self.passing(position)) for position in range(len(self) if self.named_by else 0)]

    def _key_of(self, item: Member) -> Member:
        try:
            return follow(item, self.named_by, load=True)
        except MissingFieldError:
            return None

    def _share(self, path: str, array: Array, *, agrees: bool) -> None:
        shared = self._shared[path] = Shared(path, array)
        for position, item in self.held():
            if position < len(array):
                shared.join(position, item, agrees=agrees)

    def _settle(self) -> None:
        for position, item in list(self.held()) if self._shared else ():
            self._settled(position, item)

    def _settled(self, position: int, item: Member) -> Member:
        for path, shared in list(self._shared.items()):
            if position < len(shared.array) and not shared.settle(position, item):
                del self._shared[path]
                self._hand_out(shared, position)
        return item

    def _hand_out(self, shared: Shared, odd: int) -> None:
        """A column can no longer stand for its items, so each of them takes its row."""
        for position, item in self.held():
            if position != odd and position < len(shared.array):
                shared.settle(position, item)


class Finder(Protocol):
    """Makes a list's items from the file."""

    count: int

    def item(self, position: int) -> tuple[Member, Array | None]:
        """The item and, if it is a single value, its spelling."""

    def data(self, position: int) -> Struct | None:
        """The item as a dataclass with its arrays read, if there is a short way to that."""

    def run(self, path: str) -> tuple[int, Column] | None:
        """If the items from some position on are laid out alike: that position, and their column."""

    def names(self) -> list[str]:
        """The fields that the schema gives an item."""

    def types(self) -> Types: ...

    def is_uniform(self) -> bool: ...

    def check(self) -> None: ...


class Waiting(Repeats):
    """A list that holds only the items that have been asked for."""

    def __init__(self, file: str, path: str, face: Face, node: Face, finder: Finder) -> None:
        super().__init__(file, path, face, node)
        self._finder = finder
        self._held: dict[int, Member] = {}
        self._stored_keys: list[Member] | None = None

    def __len__(self) -> int:
        return self._finder.count + self.is_cut

    def check(self) -> None:
        self._finder.check()

    def is_uniform(self) -> bool:
        return not self.is_cut and self._finder.is_uniform()

    def end_with(self, half: Member) -> None:
        self._held[len(self)], self.is_cut = half, True

    def held(self) -> Iterable[tuple[int, Member]]:
        return self._held.items()

    def passing(self, position: int) -> Member:
        if position in self._held:
            return self._held[position]
        item, spelling = self._finder.item(position)
        if spelling is not None:
            self.raw[position] = spelling
        for path, shared in self._shared.items():
            Shared(path, shared.array).join(position, item, agrees=False)
        return item

    def cell(self, name: int) -> Cell | None:
        return super().cell(name) if isinstance(self.stored(name), Column) else None

    def value(self, name: int) -> Member:
        item = self.stored(name)
        return item if isinstance(item, Branch) else super().value(name)

    def each(self) -> Iterator[Member]:
        """The value of each item in turn, with the fewest calls."""
        held, find = self._held, self._finder.item
        for position in range(len(self)):
            if position in held or self._shared or not isinstance(item := find(position)[0], Branch | Column):
                yield self.value(position)
            elif isinstance(item := held.setdefault(position, item), Column):
                yield self.cells.setdefault(
                    position, Cell(item, self.file, f"{self.path}[{position}]")
                ).value()
            else:
                yield item

    def stored(self, name: int) -> Member:
        position = name if 0 <= name < self._finder.count else self.key(name)
        if position not in self._held:
            item = self._held.setdefault(position, self.passing(position))
            for shared in self._shared.values():
                shared.join(position, item, agrees=False)
            return item
        return self._settled(position, self._held[position]) if self._shared else self._held[position]

    def to_data(self, load: bool) -> Held:
        """Items that are only arrays go by columns, which is far faster than one by one."""
        last = self._finder.item(len(self) - 1)[0] if len(self) and self.is_uniform() else None
        if not isinstance(last, Branch) or not (columns := self._plain_columns(last)):
            return super().to_data(load)
        whole = {name: column.load() if load else _bare(column) for name, column in columns.items()}
        pattern, items = vars(last.to_data(load=False)), Listed[Held]()
        for position in range(len(self)):
            items.append(item := object.__new__(last.face.data))
            vars(item).update(pattern, **{name: row_of(each, position) for name, each in whole.items()})
        return items.remember(self.path, self.named_by, Memory(), whole)

    def _plain_columns(self, like: Branch) -> dict[str, Column]:
        """All fields as columns, edits included; none unless each is an array of plain numbers."""
        stored = [member for member in like.members.values() if member is not None]
        if PADDING in like.members or not all(isinstance(m, Extent) and m.element.plain for m in stored):
            return {}
        if any(not isinstance(item, Branch) or item.names() != like.names() for item in self._held.values()):
            return {}
        try:
            columns = {name: self.column(name) for name in like.names()}
        except FormatError:  # An edit has made the items differ.
            return {}
        return {name: column for name, column in columns.items() if isinstance(column, Column)}

    def _made(self, position: int) -> Struct | None:
        return None if position in self._held or self._shared else self._finder.data(position)

    def _gathered(self, path: str) -> Column:
        start, column = self._finder.run(path) or (0, None)
        before = self._stacked(path, start + 1) if start and column is not None else None
        if column is None or (before is not None and before.dtype != column.dtype):
            return super()._gathered(path)
        rows: dict[int, Array] = {}
        for position, item in self._held.items():
            place = Place(item, path) if start <= position < self._finder.count else None
            cell = place.cell() if place else None
            if place and not (cell and cell.kept is None and isinstance(cell.stored, Extent)):
                row = as_row(cell.value() if cell else place.get(), column.shape[1:], column.dtype)
                if row is None:
                    return super()._gathered(path)
                rows[position - start] = row
        column = Patched(column, rows) if rows else column
        return column if before is None else Joined([Sliceable(before, 0, start), column])

    def fields(self, path: str = "") -> list[str]:
        return super().fields(path) if self._finder.count else self._finder.names()

    def _types(self) -> Types:
        return self._finder.types()

    def _keys(self) -> list[Member]:
        if self.named_by in self._shared or not self.named_by:
            return super()._keys()
        if self._stored_keys is None:
            self._stored_keys = super()._keys()
        for position, item in self._held.items():
            self._stored_keys[position] = self._key_of(item)
        return self._stored_keys

    def _hand_out(self, shared: Shared, odd: int) -> None:
        super()._hand_out(shared, odd)
        for position in range(len(shared.array)):
            if position not in self._held:
                shared.join(position, self.stored(position), agrees=False)


def _bare(column: Column) -> Column | Array:
    return column.array if isinstance(column, Sliceable) and isinstance(column.array, np.ndarray) else column


class _Across(Branch):
    """A struct that all items have, as a column for each of its fields."""

    def __init__(self, listing: Repeats, path: str, names: list[str], face: Face) -> None:
        super().__init__(listing.file, join_path(listing.path, path), face)
        self._listing, self._prefix = listing, f"{path}."
        self.members = dict.fromkeys(names, 0)

    def stored(self, name: str) -> Member:
        super().stored(name)
        return self._listing.column(self._prefix + name)

    def value(self, name: str) -> Member:
        super().stored(name)
        return self._listing.column_value(self._prefix + name)

    def assign(self, name: str, value: Member) -> None:
        self._listing.assign_named(self._prefix + name, value)
