"""Shows the items of a tagged list as structs whose fields are the items within them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.items import Across
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.branches import Branch, Face, Held, Listing, Member
from formatkit.runtime.tree.listed import Listed
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Memory, Struct, make, memory_of
from formatkit.tuples import NamedTuple

T = TypeVar("T")


class Source(NamedTuple):
    """The names that lead to an item. With a `column`, the field is `[:, column]` of its values."""

    names: tuple[str, ...]
    column: int | None = None


class Alias(NamedTuple):
    """A field of a view. The first of its `sources` that the file has is the one."""

    type: str
    shape: tuple[int | str | None, ...]
    """A text is the field that has that length; None is any length."""
    sources: Sequence[Source]
    default: int | float | str | None = None


class Viewed(NamedTuple):
    """A struct for `each` item so named in `of`. An item is named by `key`, and holds `through`."""

    name: str
    view: type[Any]
    of: str
    key: str
    each: str
    through: str
    fields: Mapping[str, Alias]


class Origin(NamedTuple):
    """The item that a view's dataclass was made from, and its values as they were read; None if not known."""

    item: Struct
    values: Mapping[str, object]


def found_in(
    item: T, sources: Iterable[Source], inside: Callable[[T], Iterable[tuple[object, T]]]
) -> tuple[T, Source] | None:
    """The first of the sources that an item has. `inside` gives the names and items within an item."""
    for source in sources:
        here: T | None = item
        for name in source.names:
            here = None if here is None else next((inner for key, inner in inside(here) if key == name), None)
        if here is not None:
            return here, source
    return None


class _Aliases(Branch):
    """Reading or assigning a field reads or assigns the item that it stands for."""

    def __init__(self, spec: Viewed, path: str, face: Face, item: Branch) -> None:
        super().__init__(item.file, path, face)
        self._spec, self.item = spec, item
        found = {name: found_in(item, alias.sources, self._inside) for name, alias in spec.fields.items()}
        self._found = {name: each for name, each in found.items() if each and self._suits(*each)}
        self.assigned: set[str] = set()
        self.members = dict.fromkeys(spec.fields)
        self.members |= {name: self._current(name) for name in self._found}

    def _inside(self, item: Branch) -> list[tuple[object, Branch]]:
        return _named(item.members.get(self._spec.through), self._spec.key)

    def _suits(self, owner: Branch, source: Source) -> bool:
        values = owner.members.get(self._spec.through)
        if source.column is None:
            return not isinstance(values, Listing)
        return isinstance(values, Column) and values.ndim > 1 and source.column < values.shape[1]

    def _current(self, name: str) -> Member:
        owner, source = self._found[name]
        values = owner.member(self._spec.through)
        return (
            Across(values, source.column)
            if source.column is not None and isinstance(values, Column)
            else values
        )

    def cell(self, name: str) -> None:
        """None: the item's cell is the one."""

    def stored(self, name: str) -> Member:
        return self._current(name) if name in self._found else super().stored(name)

    def value(self, name: str) -> Member:
        if name not in self._found:
            return np.asarray(added) if isinstance(added := super().stored(name), Column) else added
        owner, source = self._found[name]
        values = owner.value(self._spec.through)
        return values if source.column is None else np.asarray(values)[:, source.column]

    def assign(self, name: str, value: Member) -> None:
        self.assigned.add(name)
        if name not in self._found:
            self.members[name] = Sliceable(value) if isinstance(value, np.ndarray) else value
        elif self._found[name][1].column is None:
            self._found[name][0].assign(self._spec.through, value)
        elif np.asarray(value).shape in ((), np.asarray(self.value(name)).shape):
            np.asarray(self.value(name))[...] = value
        else:
            problem = "it is a column of an array that others share, so its shape cannot change"
            advice = "Use `read`, and assign to what that gives."
            raise FormatError(problem, file=self.file, field=join_path(self.path, name), advice=advice)

    def contents(self, load: bool) -> tuple[dict[str, Member], Memory]:  # type: ignore[override]
        found = {name: self.stored(name) for name in self.names()}
        return {
            name: m.load() if load and isinstance(m, Column) else m for name, m in found.items()
        }, Memory()

    def added(self) -> dict[str, Member]:
        """The user's values for fields that the file lacks."""
        return {name: self.stored(name) for name in self.names() if name not in self._found}


class Views(Repeats):
    """The list of one view. Its data is made by `attach_loaded`, from that of the items."""

    def to_data(self, load: bool) -> Held:
        return super().to_data(load=False)


def _named(items: object, key: str) -> list[tuple[object, Branch]]:
    members = [items.stored(k) for k in range(len(items))] if isinstance(items, Listing) else []
    return [(item.members.get(key), item) for item in members if isinstance(item, Branch)]


def attach(root: Branch, spec: Viewed, face: Face) -> None:
    items = root.members.get(spec.of)
    if isinstance(items, Repeats):
        views = root.members[spec.name] = Views(root.file, spec.name, items.face, face)
        named = _named(items, spec.key)[: len(items) - items.is_cut]
        for item in (item for name, item in named if name == spec.each):
            views.members.append(_Aliases(spec, join_path(spec.name, len(views)), face, item))


def attach_loaded(data: Struct, views: Views, spec: Viewed, face: Face) -> None:
    """Add a view to the dataclasses that `read` gives. Its arrays are those of the items."""

    def inside(item: object) -> list[tuple[object, Struct]]:
        items = getattr(item, spec.through)
        return [(getattr(each, spec.key), each) for each in items] if isinstance(items, list) else []

    items = [item for item in getattr(data, spec.of) if getattr(item, spec.key) == spec.each]
    entries = Listed[Struct]()
    for item, opened in zip(items, views.members, strict=False):
        assert isinstance(opened, _Aliases)
        added, values = opened.added(), dict[str, object]()
        for name in opened.names():
            if name not in added and (found := found_in(item, spec.fields[name].sources, inside)):
                values[name] = column_of(getattr(found[0], spec.through), found[1].column)
        memory = Memory()
        memory.layout = Origin(item, values | dict.fromkeys(opened.assigned & values.keys()))
        loaded = {name: np.array(each) if isinstance(each, Column) else each for name, each in added.items()}
        entries.append(make(face.data, values | loaded, memory))
    setattr(data, spec.name, entries.remember(spec.name, "", Memory(), {}))
    if root := memory_of(data):
        root.layout = {**(root.layout or {}), spec.name: [memory_of(item) for item in items[: len(entries)]]}


def column_of(values: Array | Column, column: int | None) -> Array | Column:
    if column is None:
        return values
    return Across(values, column) if isinstance(values, Column) else values[:, column]
