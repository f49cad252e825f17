"""The nest of structs and lists that a reader or a writer is inside, and the names it can see."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from formatkit.errors import FormatError
from formatkit.runtime.tree.branches import (
    Branch,
    Listing,
    Member,
    shown,
)
from formatkit.runtime.tree.paths import Key, join_path
from formatkit.runtime.tree.walking import follow

M = TypeVar("M", bound=Member)


class Scopes:
    """Builds the tree of what has been passed, so that later fields can depend on it."""

    def __init__(self, root: Branch, dialect: Mapping[str, Any]) -> None:
        self.root, self.dialect = root, dialect
        self.top: Branch | Listing = root
        self._stack: list[Branch | Listing] = [root]
        self._indices: dict[int, tuple[str, int]] = {}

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
        self._stack.pop()
        self.top = self._stack[-1]

    def set_index(self, name: str, position: int) -> None:
        self._indices[len(self._stack)] = (name, position)

    def lookup(self, path: str) -> Any:
        """The value of an earlier field or a loop's index, from the innermost struct that has it."""
        name = path.partition(".")[0]
        for depth in range(len(self._stack), 0, -1):
            scope = self._stack[depth - 1]
            if isinstance(scope, Branch) and name in scope.members:
                return shown(follow(scope, path, load=True))
            if self._indices.get(depth, ("",))[0] == name:
                return self._indices[depth][1]
        raise self.error(path, "it is needed here, but the file does not have it")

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
