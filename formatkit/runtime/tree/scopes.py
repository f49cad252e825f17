"""The nest of structs and lists that a reader or a writer is inside, and the names it can see."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.tree.branches import (
    Branch,
    Listing,
    Member,
    shown,
)
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import follow, has

M = TypeVar("M", bound=Member)
Until: TypeAlias = Literal["until"]
UNTIL: Until = "until"
"""As a list's count: until `stop_if` is given something true."""
GAPS = "_gaps"
"""The offset and length of each stretch of a file that belongs to no field."""
_MOST_AXES = 32
_SMALL = 1 << 20


def gap_before(name: str) -> str:
    """The name under which the bytes that align a field are kept."""
    return f"_before_{name}"


class Scopes:
    """Builds the tree of what has been passed, so that later fields can depend on it."""

    def __init__(self, root: Branch, dialect: Mapping[str, Any]) -> None:
        self.root, self.dialect = root, dialect
        self.top: Branch | Listing = root
        self._stack: list[Branch | Listing] = [root]
        self._indices: dict[int, tuple[str, int]] = {}
        self.outer: Mapping[str, Any] = {}
        """The values from around the root, by path, if that is one item of a list."""
        self._recursions: dict[int, str] = {}
        self._stop = False

    def path(self, name: Key) -> str:
        return join_path(self.top.path, name)

    def put(self, name: Key, member: M) -> M:
        if isinstance(self.top, Listing):
            self.top.members.append(member)
        else:
            self.top.members[str(name)] = member
        return member

    def enter(self, container: Branch | Listing) -> None:
        self._stack.append(container)
        self.top = container

    def leave(self) -> None:
        self._indices.pop(len(self._stack), None)
        self._recursions.pop(len(self._stack), None)
        self._stack.pop()
        self.top = self._stack[-1]

    def set_index(self, name: str, position: int) -> None:
        self._indices[len(self._stack)] = (name, position)

    def indexed(self, path: str) -> Any:
        """An earlier array of which only an item or the length is needed. A large one stays unread."""
        with suppress(FormatError):
            if isinstance(column := self.lookup(path, load=False), Column) and column.nbytes > _SMALL:
                return column
        return self.lookup(path)

    def lookup(self, path: str, *, load: bool = True) -> Any:
        """The value of an earlier field or a loop's index, from the innermost struct that has it."""
        name, _, rest = path.partition(".")
        for depth in range(len(self._stack), 0, -1):
            scope = self._stack[depth - 1]
            if isinstance(scope, Branch) and name in scope.members:
                value: object = scope.members[name]
                if rest:
                    inside = value.members if isinstance(value, Branch) else getattr(value, "__dict__", {})
                    value = inside.get(rest) if isinstance(value, Branch | Struct) else None
                if isinstance(value, int):  # Nearly all are, and following a path takes ten times as long.
                    return value
                return shown(follow(scope, path, load=load))
            if self._indices.get(depth, ("",))[0] == name:
                return self._indices[depth][1]
        if path in self.outer:
            return self.outer[path]
        raise self.error(path, "it is needed here, but the file does not have it")

    def captured(self, paths: Iterable[str]) -> dict[str, Any]:
        """The values that are there, safe from a user's later edits."""
        found = {}
        for path in paths:
            with suppress(FormatError):
                value = self.lookup(path)
                own = isinstance(value, np.ndarray) and value is not self.outer.get(path)
                found[path] = value.copy() if own else value
        return found

    def last(self, path: str) -> Any:
        """A field of the item that has just been passed, or else an earlier one."""
        item = self.top.members[-1] if isinstance(self.top, Listing) else None
        return shown(follow(item, path, load=True)) if has(item, path) else self.lookup(path)

    def stop_if(self, condition: object) -> None:
        """End the list with the item that has just been passed."""
        self._stop = bool(condition)

    def stopped(self) -> bool:
        stop, self._stop = self._stop, False
        return stop

    def within(self, type: str, depth: int) -> None:
        """Note the start of a struct that may contain itself."""
        self._recursions[len(self._stack)] = type
        if list(self._recursions.values()).count(type) > depth:
            raise self.error("", f"'{type}' is nested more than {depth} deep, which is the schema's limit")

    def shape_from(self, name: Key, type: str, lengths: str) -> tuple[str, Shape]:
        """The type and shape of values whose lengths are in an earlier array; none if that is absent."""
        found = self.captured([lengths]).get(lengths, ())
        if len(found) > _MOST_AXES:
            raise self.error(name, f"no array can have {len(found)} axes")
        shape = tuple(map(int, found))
        return (
            (type.replace("[1]", f"[{shape[-1]}]"), shape[:-1]) if shape and "[1]" in type else (type, shape)
        )

    def values_of(self, paths: Iterable[str]) -> str:
        """`n = 3, m = 4`, for those of the paths that are single values and can be seen from here."""
        shown = []
        for path in paths:
            try:
                value = self.lookup(path)
            except FormatError:
                continue
            if isinstance(value, int | float | str):
                shown.append(f"{path} = {value!r}" if isinstance(value, str) else f"{path} = {value}")
        return ", ".join(shown)

    def broken(self, rule: str, names: Iterable[str]) -> FormatError:
        values = self.values_of(names)
        return self.error("", f"the format needs {rule}" + (f", but {values}" if values else ""))

    def no_case(self, name: Key, tag: object, cases: str) -> FormatError:
        problem = f"its tag is {tag!r}, and the schema has cases only for {cases}"
        return self.error(name, problem, "If the tag is right, add a case for it.")

    def error(self, name: Key, problem: str, advice: str = "") -> FormatError:
        raise NotImplementedError
