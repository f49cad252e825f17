"""The bases of the generated dataclasses, and what they remember of the file they came from."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from formatkit.errors import MissingFieldError, did_you_mean
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.types import Array, Shape, same
from formatkit.runtime.tables.protocols import Tabular
from formatkit.runtime.tree import classes
from formatkit.runtime.tree.paths import split_path
from formatkit.tuples import NamedTuple

if TYPE_CHECKING:
    from formatkit.runtime.tables.sheets import Sheet

S = TypeVar("S", bound="Struct")
PADDING = "_padding"
UNSET: Any = None
"""The default of an array that the writer can do without. `read` always gives one."""


class Memory:
    """What a writer needs, beside the values, to give the same bytes back."""

    __slots__ = ("absent", "dialect", "layout", "outside", "raw", "shapes")

    def __init__(self, raw: Any = None, shapes: Mapping[str, Shape] | None = None) -> None:
        self.raw = raw
        """Fields as the file spells them: a mapping or a structured array."""
        self.shapes = shapes
        self.absent: frozenset[str] = frozenset()
        """Fields that hold a default because the file has no value for them."""
        self.outside: frozenset[str] = frozenset()
        """Fields that came from files beside this one."""
        self.dialect: Mapping[str, Any] | None = None
        self.layout: Any = None

    def stored(self, name: str) -> Array | None:
        names = self.raw.dtype.names if isinstance(self.raw, np.ndarray) else self.raw
        return self.raw[name] if names and name in names else None


class UnknownRecord(NamedTuple):
    """A record that the schema does not explain, kept to be written back."""

    label: str | None
    payload: Array | Column
    part: int = 0
    position: int = 0


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class Struct(Tabular):
    """Named values. `dataclasses.replace` keeps its memory and `dataclasses.asdict` leaves it out."""

    _memory: dataclasses.InitVar[Memory | None] = None

    def __post_init__(self, _memory: Memory | None) -> None:
        vars(self)["_memory"] = _memory

    def to_dict(self) -> dict[str, Any]:
        """The fields, computed ones too, as nested dictionaries."""
        return {name: _plain(getattr(self, name)) for name in names_of(self)}

    def __getitem__(self, path: str) -> Any:
        """The value at a path such as `a.b` or `a[0].b`."""
        if not isinstance(path, str):
            raise TypeError(f"{type(self).__name__} is indexed by name, and its keys() gives the names")
        members = members_of(self)
        if path in members:
            return members[path]
        first, *steps = split_path(path) or [path]
        if first not in members:
            raise MissingFieldError("not in this data", field=path, advice=did_you_mean(str(first), members))
        found = members[str(first)]
        for step in steps:
            found = found[step]
        return found

    def __contains__(self, path: object) -> bool:
        try:
            self[str(path)]
        except (LookupError, TypeError):
            return False
        return True

    # No `__iter__`: with one, pandas would no longer make a row of each in a list of headers.
    def _names(self) -> list[str]:
        return list(members_of(self))

    def _sheet(self) -> Sheet:
        return sheet_of_struct(self)

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in fields_of(self).items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and equal(fields_of(self), fields_of(other))


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class Contents(Struct):
    """All that a file holds."""

    unknown: list[UnknownRecord] = dataclasses.field(default_factory=list)
    """Records that the schema does not explain. They are written back."""


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class GroupData(Struct):
    """The arrays of one group."""

    extra: dict[str, Array] = dataclasses.field(default_factory=dict)
    """Blocks that the schema does not list, by label."""


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class BlockData(Contents):
    """A header and its groups."""

    other_groups: dict[str, Any] = dataclasses.field(default_factory=dict)
    """Groups past those that the schema names, as `type6` and so on."""


def memory_of(value: object) -> Memory | None:
    return vars(value).get("_memory") if isinstance(value, Struct) else None


def names_of(value: Struct) -> list[str]:
    computed = [name for name, member in vars(type(value)).items() if isinstance(member, property)]
    return [field.name for field in dataclasses.fields(value)] + computed


def fields_of(value: Struct) -> dict[str, Any]:
    """The stored fields that are not None."""
    members = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
    return {name: member for name, member in members if member is not None}


def present_in(value: Struct) -> list[str]:
    """The fields, computed ones too, that the file has."""
    absent = memory.absent if (memory := memory_of(value)) else ()
    return [name for name in names_of(value) if getattr(value, name) is not None and name not in absent]


def members_of(value: Struct) -> dict[str, Any]:
    """The fields that the file has, with the blocks and groups that the schema does not list."""
    members = {name: getattr(value, name) for name in present_in(value)}
    if isinstance(value, Contents):
        del members["unknown"]
    unlisted = "extra" if isinstance(value, GroupData) else "other_groups" * isinstance(value, BlockData)
    others: dict[str, Any] = members.pop(unlisted, {})
    return members | others


def sheet_of_struct(value: Struct, path: str = "") -> Sheet:
    from formatkit.runtime.tables.sheets import LARGEST_SINGLE, Sheet

    sheet, members, memory = Sheet("", path), members_of(value), memory_of(value)
    arrays = {}
    for name, member in members.items():
        if isinstance(member, Column | np.ndarray) and member.ndim:
            # The small arrays that are read with the single values are not columns, whatever their length.
            was_lazy = memory is None or isinstance(value, GroupData) or name in (memory.shapes or ())
            if was_lazy or member.size > LARGEST_SINGLE:
                # A group keeps a nested dataset under its stored name.
                arrays[name.replace("/", ".")] = member if isinstance(member, Column) else Sliceable(member)
                continue
        if isinstance(member, int | float | complex | str | np.generic | np.ndarray):
            sheet.singles[name] = member
    sheet.rows = 0 if isinstance(value, GroupData) and not arrays else None
    sheet.place(arrays, classes.roles_of(type(value)), classes.fixed_of(type(value)), nested=bool(path))
    for name, member in members.items():
        if isinstance(member, Struct):
            sheet.nest(name, sheet_of_struct(member, name), may_join=True)
    return sheet


def strays_of(value: Struct) -> dict[str, Any]:
    """Attributes that a user set, and that are no field."""
    known = {field.name for field in dataclasses.fields(value)}
    return {name: each for name, each in vars(value).items() if name not in known and name[0] != "_"}


def copied(value: S) -> S:
    """A copy that shares no array. It is several times as fast as `copy.deepcopy`."""
    copy = object.__new__(type(value))
    vars(copy).update({name: _copy(member) for name, member in vars(value).items()})
    return copy


def _copy(member: object) -> object:
    if isinstance(member, np.ndarray):
        return member.copy()
    if isinstance(member, list):
        return list(map(_copy, member))
    return copied(member) if isinstance(member, Struct) else member


def make(kind: type[S], members: Mapping[str, Any], memory: Memory) -> S:
    """A dataclass from what a file held. A field that it lacked is None."""
    own = {field.name: members.get(field.name) for field in dataclasses.fields(kind)}
    made = kind(**own, _memory=memory)
    vars(made).update({name: member for name, member in members.items() if name not in own})
    return made


def equal(first: object, second: object) -> bool:
    """Equality of nested structs, mappings, lists and arrays."""
    if isinstance(first, Struct):
        return bool(first == second)
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(equal(first[key], second[key]) for key in first)
    if isinstance(first, Sequence) and isinstance(second, Sequence) and not isinstance(first, str):
        return len(first) == len(second) and all(map(equal, first, second))
    return same(first, second)


def _plain(value: object) -> object:
    if isinstance(value, list):
        return [_plain(member) for member in value]
    return value.to_dict() if isinstance(value, Struct) else value


def named(enum: type[IntEnum], value: int) -> int:
    """The enum's member for a value, or the bare value if the schema has no name for it."""
    try:
        return enum(value)
    except ValueError:
        return value


def zeros(dtype: str, *shape: int, value: Any = None) -> Callable[[], Any]:
    """A factory for a field that starts as an array of zeros, or of `value`."""
    return lambda: np.zeros(shape, dtype) if value is None else np.full(shape, value, dtype)
