"""Views of named members: fields are attributes, and paths are keys."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from formatkit.runtime.tree.branches import Branch, Face, Roles, View, plain_of, shown
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import follow, has


class Node(View):
    """Named members of a file. An array is read when first used, then kept."""

    _plain: Branch
    _data: ClassVar[type[Struct]] = Struct
    _roles: ClassVar[Roles] = {}

    # Hidden from type checkers, so that they catch a misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            return shown(self._plain.value(name))

        def __setattr__(self, name, value):
            own = name.startswith("_") or name in vars(self) or hasattr(type(self), name)
            if own and name not in self._plain.members:
                super().__setattr__(name, value)
            else:
                self._plain.assign(name, plain_of(value))

        def __delattr__(self, name):
            if name in vars(self):
                super().__delattr__(name)
            else:
                self._plain.forget(name)

    def __getitem__(self, path: str) -> Any:
        """The value at a path such as `a.b` or `a[0].b`."""
        return shown(follow(self._plain, path, load=True))

    def __contains__(self, path: object) -> bool:
        return has(self._plain, str(path))

    def __iter__(self) -> Iterator[str]:
        return iter(self._plain.names())

    def __dir__(self) -> list[str]:
        return [name for name in dir(type(self)) if not name.startswith("_")] + self._plain.names()

    def __repr__(self) -> str:
        return f"<{self._plain.path or self._plain.file}: {', '.join(self._plain.names()) or 'empty'}>"


class Rows(Node):
    """Members that share a number of rows."""

    def __len__(self) -> int:
        return self._plain.rows or 0


class Table(Rows):
    """An array of structs, as one column for each field."""


Writable: TypeAlias = Struct | Node | Mapping[str, Any]
Chunks: TypeAlias = Iterable[Mapping[str, Any]]


def face_of(view: type[Node]) -> Face:
    return Face(view, view._data, view._roles)


def branch_of(node: Node) -> Branch:
    return node._plain


class _UnlessAField:
    def __init__(self, method: Callable[..., object]) -> None:
        self.method, self.__doc__ = method, method.__doc__

    def __get__(self, node: Node | None, owner: type[Node]) -> object:
        if node is None:
            return self.method
        name, branch = self.method.__name__, branch_of(node)
        declared = any(name in vars(kind).get("__annotations__", ()) for kind in owner.__mro__)
        if declared or name in branch.members:
            return shown(branch.value(name))
        return self.method.__get__(node, owner)


def unless_a_field(method: Callable[..., object]) -> Any:
    """Marks each method that is newer than release 0.1: a user's field of that name outranks it."""
    return _UnlessAField(method)
