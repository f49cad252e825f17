"""The tree of an opened file: small values as they are, arrays as columns until they are used."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar, overload

import numpy as np

from formatkit.errors import FormatError, MissingFieldError, did_you_mean
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.extents import Extent, load_interleaved
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.tree.structs import PADDING, Memory, Struct, make, memory_of, names_of

T = TypeVar("T")
_STEP = re.compile(r"\.?([^.\[\]]+)|\[(-?\d+)\]")


class Node:
    """Named members of a file. An array is read when first used, then kept."""

    _data: ClassVar[type[Struct]] = Struct
    _roles: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def __init__(self, file: str = "", path: str = "") -> None:
        self._file, self._path = file, path
        self._members: dict[str, Any] = {}
        """Values, columns and nodes; None for an absent field; an error for a doubtful one."""
        self._aliases: Mapping[str, str] = {}
        self._raw: dict[str, Array] = {}
        self._loaded: dict[str, Array] = {}
        self._advice = ""
        self._rows: int | None = None

    def _key(self, name: str) -> str:
        return name if name in self._members else self._aliases.get(name, name)

    def _member(self, name: str) -> Any:
        """The member as it is, unread."""
        member = self._members.get(self._key(name))
        if isinstance(member, FormatError):
            raise member.with_traceback(None)
        if member is None:
            raise _missing(self._file, join_path(self._path, name), name, self._present(), self._advice)
        return member

    def _value(self, name: str) -> Any:
        member = self._member(name)
        if not isinstance(member, Column):
            return member
        key = self._key(name)
        if key not in self._loaded:
            self._loaded[key] = member.load()
        return self._loaded[key]

    def _present(self) -> list[str]:
        members = self._members.items()
        return [
            name for name, m in members if not (m is None or isinstance(m, FormatError) or name == PADDING)
        ]

    # Hidden from type checkers, so that they catch a misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            vars(self)[name] = value = self._value(name)
            return value

    def __getitem__(self, path: str) -> Any:
        """The value at a path such as `a.b` or `a[0].b`."""
        return follow(self, path, load=True)

    def __contains__(self, path: object) -> bool:
        try:
            follow(self, str(path), load=False)
        except FormatError:
            return False
        return True

    def __iter__(self) -> Any:
        return iter(self._present())

    def __dir__(self) -> list[str]:
        return [name for name in dir(type(self)) if not name.startswith("_")] + self._present()

    def __repr__(self) -> str:
        return f"<{self._path or self._file}: {', '.join(self._present()) or 'empty'}>"

    def __getstate__(self) -> dict[str, Any]:
        """Everything but the arrays that were read."""
        return {**{key: value for key, value in vars(self).items() if key.startswith("_")}, "_loaded": {}}

    def _contents(self, load: bool) -> tuple[dict[str, Any], Memory]:
        """The members as a dataclass holds them. Without `load`, arrays stay columns."""
        raw, shapes = dict(self._raw), {}
        members = {name: m for name, m in self._members.items() if not isinstance(m, FormatError)}
        for name, member in members.items():
            if isinstance(member, Column | Items):
                shapes[name] = member.shape
            if isinstance(member, Extent) and not member.element.plain and member.element.code != "u6":
                raw[name] = member.undecoded().load()
        if load:
            members.update(self._load_all())
        if PADDING in members:
            raw[PADDING] = members.pop(PADDING)
        return {name: to_data(member, load) for name, member in members.items()}, Memory(raw, shapes)

    def _load_all(self) -> dict[str, Array]:
        return {name: m.load() for name, m in self._members.items() if isinstance(m, Column)}

    def _to_data(self, load: bool) -> Struct:
        return make(self._data, *self._contents(load))


Writable: TypeAlias = Struct | Node | Mapping[str, Any]
Chunks: TypeAlias = Iterable[Mapping[str, Any]]


class Rows(Node):
    """Members that share a number of rows."""

    def __len__(self) -> int:
        return self._rows or 0

    def _defer(self, make: Callable[[], Mapping[str, Any]]) -> None:
        """Leave the members to be made when they are first needed, which may be never."""
        del self._members
        self._make = make

    @cached_property
    def _members(self) -> dict[str, Any]:  # type: ignore[override]
        return dict(self._make())


class Table(Rows):
    """An array of structs, as one column for each field."""

    def _load_all(self) -> dict[str, Array]:
        return dict(zip(self._members, load_interleaved(list(self._members.values())), strict=True))

    def _row(self, index: int) -> Node:
        row = Node(self._file, f"{self._path}[{index}]")
        row._members = {name: self._members[name][index] for name in self._present()}
        return row


class Items(Sequence[T]):
    """A list of things whose sizes differ."""

    def __init__(self, file: str = "", path: str = "") -> None:
        self._file, self._path = file, path
        self._members: list[Any] = []

    @property
    def shape(self) -> Shape:
        return (len(self),)

    def __len__(self) -> int:
        return len(self._members)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        member = self._member(index)
        return member.load() if isinstance(member, Column) else member

    def __repr__(self) -> str:
        return f"<{self._path}: a list of {len(self)}>"

    def _member(self, index: int) -> Any:
        return self._members[index]

    def _to_data(self, load: bool) -> Any:
        return [to_data(member, load) for member in self._members]


def to_data(member: Any, load: bool) -> Any:
    """A member of the tree as dataclasses, lists and arrays."""
    if isinstance(member, Node | Items):
        return member._to_data(load)
    return member.load() if load and isinstance(member, Column) else member


def join_path(path: str, step: str | int) -> str:
    if isinstance(step, int):
        return f"{path}[{step}]"
    return f"{path}.{step}" if path and step else path or step


def split_path(path: str) -> list[str | int]:
    steps = list(_STEP.finditer(path))
    if sum(len(step[0]) for step in steps) != len(path):
        raise MissingFieldError(
            f"{path!r} is not a path", advice="Write names joined by dots, and [k] for a list."
        )
    return [step[1] or int(step[2]) for step in steps]


def follow(root: Node | Struct, path: str, *, load: bool) -> Any:
    """Walk a path. Without `load`, an array at its end stays a column."""
    here: Any = root
    file, walked = (root._file, root._path) if isinstance(root, Node) else ("", "")
    for step in split_path(path):
        walked = join_path(walked, step)
        if isinstance(step, int):
            here = _item(here, step, load, file, walked)
        elif isinstance(here, Node):
            here = here._value(step) if load else here._member(step)
        else:
            here = _attribute(here, step, file, walked)
    return here


def _item(here: Any, index: int, load: bool, file: str, walked: str) -> Any:
    listed = isinstance(here, Items | Table | Column | list | np.ndarray)
    if not listed or not -len(here) <= index < len(here):
        reason = f"the list has {len(here)} items" if listed else "only a list takes an index"
        raise MissingFieldError(f"not in this file: {reason}", file=file, field=walked)
    if isinstance(here, Table):
        return here._row(index)
    if isinstance(here, Extent) and here.ndim > 1:
        return here.plane(index % len(here))
    return here._member(index) if isinstance(here, Items) and not load else here[index]


def _attribute(here: Any, name: str, file: str, walked: str) -> Any:
    memory = memory_of(here)
    names = names_of(here) if isinstance(here, Struct) else []
    present = [n for n in names if getattr(here, n) is not None and not (memory and n in memory.absent)]
    if name not in present:
        advice = "Choose an item of the list first, as in [0]." if isinstance(here, Items | list) else ""
        raise _missing(file, walked, name, present, advice)
    return getattr(here, name)


def _missing(file: str, path: str, name: str, present: list[str], advice: str) -> MissingFieldError:
    listing = f"Here it has: {', '.join(present)}." if present else ""
    advice = " ".join(filter(None, (did_you_mean(name, present), listing, advice)))
    return MissingFieldError("not in this file", file=file, field=path, advice=advice)
