"""The tree of an opened file, as plain objects: small values as they are, and arrays as columns."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

import numpy as np

from formatkit.errors import FormatError, MissingFieldError, did_you_mean
from formatkit.runtime.arrays.cells import Cell, Whole
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.extents import Extent, load_interleaved
from formatkit.runtime.arrays.types import Array, Shape, is_masked
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.structs import PADDING, Memory, Struct, copied, make
from formatkit.tuples import NamedTuple

_NONE: Mapping[str, Any] = {}
K = TypeVar("K", str, int)

Single: TypeAlias = int | float | complex | str
Member: TypeAlias = "Branch | Listing | Column | Array | Struct | list[Any] | Single | None"
"""None is a field that the file lacks. Structs, lists and arrays are the small ones, read when scanning."""
Held: TypeAlias = "Struct | View | Column | Array | list[Any] | Single | None"
"""A member as the dataclasses hold it."""
Roles: TypeAlias = Mapping[str, tuple[str, ...]]


class View:
    """The base of the classes that users touch. Fields are their attributes, so they hold nothing else."""

    _plain: Branch | Listing

    def __init__(self, plain: Branch | Listing) -> None:
        vars(self)["_plain"] = plain

    def _to_data(self) -> Held:
        return self._plain.to_data(load=False)


class Face(NamedTuple):
    """What the generated code says of a kind of branch: its view, its dataclass and its fields' roles."""

    view: Callable[[Any], View]
    data: type[Struct] = Struct
    roles: Roles = _NONE


class About(NamedTuple):
    """What a schema, or the file itself, says that a field means."""

    doc: str = ""
    unit: str = ""
    role: str = ""
    formula: str = ""
    """The unit in terms of the run's base units, if it depends on them."""


class Further(Protocol):
    """Members that are not in the file itself. They are looked for only when they are asked for or listed."""

    @property
    def in_data(self) -> bool:
        """Whether `read` gives them too."""

    def names(self) -> list[str]: ...
    def member(self, name: str) -> Member | FormatError: ...


class Holder(Generic[K]):
    """What branches and lists share. An array is read when first used, and from then on kept in its cell."""

    _view: weakref.ref[View] | None = None

    def __init__(self, file: str, path: str, face: Face) -> None:
        self.file, self.path, self.face = file, path, face
        self.cells: dict[K, Cell] = {}

    def key(self, name: K) -> K:
        """The one key for all the names of a member."""
        return name

    def stored(self, name: K) -> Member:
        """The member as it was scanned."""
        raise NotImplementedError

    def cell(self, name: K) -> Cell | None:
        """None if the member is no array, or a small one."""
        key = self.key(name)
        if key not in self.cells and isinstance(member := self.stored(name), Column):
            self.cells.setdefault(key, Cell(member, self.file, join_path(self.path, key)))
        return self.cells.get(key)

    def member(self, name: K) -> Member:
        """The member as the user would see it, edits included, but with an array still a column."""
        cell = self.cells.get(self.key(name))
        return cell.column() if cell else self.stored(name)

    def value(self, name: K) -> Member:
        """The member, with an array read and kept."""
        cell = self.cell(name)
        return cell.value() if cell else self.stored(name)

    def check(self) -> None:
        """Raise a FormatError for any fault under here that is otherwise left until it is read."""
        raise NotImplementedError

    def view(self) -> View:
        """The same view for as long as anyone holds it. A circle would keep arrays and descriptors alive."""
        view = self._view() if self._view else None
        if view is None:
            view = self.face.view(self)
            self._view = weakref.ref(view)
        return view

    def __getstate__(self) -> dict[str, Any]:
        own = ((key, cell) for key, cell in self.cells.items() if not isinstance(cell, Whole))
        cells = {
            key: cell for key, cell in own if cell.kept is None or cell.unless_edited() is not cell.stored
        }
        return {**vars(self), "_view": None, "cells": cells}


class Branch(Holder[str]):
    """Named members. With `rows`, they are columns of one length."""

    aliases: Mapping[str, str] = {}
    about: Mapping[str, About] = {}
    """What the file says of its fields, which outranks the schema."""
    advice = ""
    """Where a field that is not here might be."""
    rows: int | None = None
    source: Callable[[], Mapping[str, Member | FormatError]] = dict
    """Gives the members when they are first needed, which may be never."""
    further: Further | None = None
    outside: frozenset[str] = frozenset()
    """The members that `further` has given so far."""
    repeats_others = False
    """Whether it only shows other members in another way, and is left out of a description."""

    def __init__(self, file: str, path: str, face: Face) -> None:
        super().__init__(file, path, face)
        self.roles = face.roles
        self.raw: dict[str, Array] = {}
        """How the file spells the single values that have several spellings."""

    @cached_property
    def members(self) -> dict[str, Member | FormatError]:
        """An error stands in for a field that may be there but cannot be read."""
        return dict(self.source())

    def key(self, name: str) -> str:
        key = name if name in self.members else self.aliases.get(name, name)
        if self.further and key not in self.members and key in self.further.names():
            self.members[key], self.outside = self.further.member(key), self.outside | {key}
        return key

    def stored(self, name: str) -> Member:
        member = self.members.get(self.key(name))
        if isinstance(member, FormatError):
            raise member.with_traceback(None)
        if member is None:
            raise missing(self.file, join_path(self.path, name), name, self.names(), self.advice)
        return member

    def names(self) -> list[str]:
        """The fields that can be read."""
        for name in self.further.names() if self.further else ():
            self.key(name)
        members = self.members.items()
        return [key for key, m in members if not (m is None or isinstance(m, FormatError) or key == PADDING)]

    def check(self) -> None:
        for member in self.members.values():
            if isinstance(member, Holder):
                member.check()

    def described(self) -> list[str]:
        """The same, without those that only repeat others."""
        return [name for name in self.names() if not getattr(self.members[name], "repeats_others", False)]

    def forget(self, name: str) -> None:
        """Let go of an array that was read, and of any edit to it."""
        self.stored(name)
        if cell := self.cells.get(self.key(name)):
            cell.forget()

    def assign(self, name: str, value: Member) -> None:
        """Take the user's value for a field, which the file need not have."""
        key = self.key(name)
        old = self.members.get(key)
        if is_masked(value):
            problem = "it has masked values, which a file cannot mark"
            raise FormatError(problem, file=self.file, field=join_path(self.path, key))
        if isinstance(old, Column) and isinstance(value, Single | np.generic | list | tuple):
            shape = old.shape if np.isscalar(value) else np.shape(value)
            value = np.array(np.broadcast_to(value, shape))
        if not (isinstance(value, np.ndarray) and value.ndim):
            self.members[key] = value
            self.cells.pop(key, None)
            return
        if not isinstance(old, Column):
            self.members[key] = Sliceable(value)
        if cell := self.cell(key):
            cell.assign(value)
        if self.rows not in (None, len(value)):
            columns = (self.member(each) for each in self.names())
            if all(len(column) == len(value) for column in columns if isinstance(column, Column)):
                self.rows = len(value)

    def contents(self, load: bool) -> tuple[dict[str, Held], Memory]:
        """The members as a dataclass holds them. Without `load`, arrays stay columns."""
        raw: dict[str, Array | Column] = dict(self.raw)
        shapes: dict[str, Shape] = {}
        members: dict[str, Member] = {}
        if self.further and self.further.in_data:
            self.names()
        left_out = () if self.further and self.further.in_data else self.outside
        for name, member in ((name, m) for name, m in self.members.items() if name not in left_out):
            has_length = isinstance(member, Column) or (isinstance(member, Listing) and member.is_stored)
            if isinstance(member, Column | Listing) and has_length and name not in self.outside:
                shapes[name] = member.shape
            if isinstance(member, Extent) and not member.element.plain and member.element.code != "u6":
                raw[name] = member.undecoded().load()
            if not isinstance(member, FormatError):
                members[name] = self.member(name) if name in self.cells else member
        if load:
            members.update(self.loaded({k: m for k, m in members.items() if isinstance(m, Column)}))
        if isinstance(padding := members.pop(PADDING, None), Column | np.ndarray):
            raw[PADDING] = np.asarray(padding) if self.rows is None else padding
        memory = Memory(raw, shapes)
        memory.outside = self.outside
        return {name: to_data(member, load) for name, member in members.items()}, memory

    def loaded(self, columns: Mapping[str, Column]) -> dict[str, Array]:
        return {name: column.load() for name, column in columns.items()}

    def to_data(self, load: bool) -> Struct:
        return make(self.face.data, *self.contents(load))


class Columns(Branch):
    """An array of structs, as one column for each field."""

    def loaded(self, columns: Mapping[str, Column]) -> dict[str, Array]:
        own = {name: c for name, c in columns.items() if isinstance(c, Extent) and name not in self.outside}
        if len({id(column.span) for column in own.values()}) != 1:
            return super().loaded(columns)
        others = super().loaded({name: column for name, column in columns.items() if name not in own})
        return dict(zip(own, load_interleaved(list(own.values())), strict=True)) | others


class Row(Branch):
    """One struct of an array of them. Assigning to its fields changes the columns."""

    def __init__(self, table: Branch, index: int) -> None:
        super().__init__(table.file, f"{table.path}[{index}]", table.face)
        self.table, self.index = table, index
        columns = ((name, table.member(name)) for name in table.names())
        self.members = {name: column[index] for name, column in columns if isinstance(column, Column)}

    def assign(self, name: str, value: Member) -> None:
        if isinstance(column := self.table.value(name), np.ndarray):
            column[self.index] = value
            self.members[self.table.key(name)] = column[self.index]


class Listing(Holder[int]):
    """A list of things whose sizes differ."""

    is_stored = True
    """False if it only shows the rows of other members, and so is not written."""

    def __init__(self, file: str, path: str, face: Face) -> None:
        super().__init__(file, path, face)
        self.members: list[Member] = []

    @property
    def shape(self) -> Shape:
        return (len(self),)

    def __len__(self) -> int:
        return len(self.members)

    def key(self, name: int) -> int:
        return range(len(self))[name]

    def stored(self, name: int) -> Member:
        return self.members[name]

    def check(self) -> None:
        for member in self.members:
            if isinstance(member, Holder):
                member.check()

    def named(self, name: str) -> Member:
        """What `list.name` gives. A plain list has nothing by name."""
        advice = "Choose an item of the list first, as in [0]."
        raise missing(self.file, join_path(self.path, name), name, [], advice)

    def named_value(self, name: str) -> Member:
        """The same, with an array read and kept."""
        return self.named(name)

    def to_data(self, load: bool) -> Held:
        return [to_data(self.member(position), load) for position in range(len(self))]


def plain_of(value: View | Member) -> Member:
    """The tree behind a view. Anything else is itself."""
    return value._plain if isinstance(value, View) else value


def data_of(view: View) -> Held:
    """What a writer takes for a view: dataclasses whose arrays are unread. A file's remember its layout."""
    return view._to_data()


def shown(member: Member) -> Any:
    """A member as users get it."""
    return member.view() if isinstance(member, Holder) else member


def to_data(member: Member, load: bool) -> Held:
    """A member of the tree as dataclasses, lists and arrays, which can be changed without changing it."""
    if isinstance(member, Branch | Listing):
        return member.to_data(load)
    if isinstance(member, Struct):
        return copied(member)
    return member.load() if load and isinstance(member, Column) else member


def missing(file: str, path: str, name: Key, present: list[str], advice: str) -> MissingFieldError:
    listing = f"Here it has: {', '.join(present)}." if present else ""
    advice = " ".join(filter(None, (did_you_mean(str(name), present), listing, advice)))
    return MissingFieldError("not in this file", file=file, field=path, advice=advice)
