"""The view of a list."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, overload

from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.tree.branches import Face, Listing, Member
from formatkit.runtime.tree.listings import Repeats, Waiting
from formatkit.runtime.views.nodes import ListOfRows, shown_by

T = TypeVar("T")


class Items(ListOfRows, Sequence[T]):
    """A list. `items.x` is a column of each item's `x`, and an item that has a name is found by it."""

    _plain: Listing

    def __len__(self) -> int:
        return len(self._plain)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    @overload
    def __getitem__(self, index: str) -> Any: ...
    def __getitem__(self, index: int | slice | str) -> Any:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        plain = self._plain
        return shown_by(self, plain.named_value(index) if isinstance(index, str) else plain.value(index))

    def __iter__(self) -> Iterator[T]:
        plain = self._plain
        items = plain.each() if isinstance(plain, Waiting) else map(plain.value, range(len(self)))
        return (shown_by(self, item) for item in items)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Member) -> None:
        if isinstance(self._plain, Repeats) and not name.startswith("_"):
            self._plain.assign_named(name, value)
        else:
            super().__setattr__(name, value)

    def __contains__(self, value: object) -> bool:
        named = isinstance(value, str) and isinstance(self._plain, Repeats) and self._plain.names()
        return value in named if named else super().__contains__(value)

    def __dir__(self) -> list[str]:
        names = self._plain.names() if isinstance(self._plain, Repeats) else []
        return [*super().__dir__(), *filter(str.isidentifier, names)]

    def __repr__(self) -> str:
        return f"<{self._plain.path}: a list of {len(self)}>"

    if not TYPE_CHECKING:
        count = property(lambda self: self._field_or(super().count))
        index = property(lambda self: self._field_or(super().index))

    def _field_or(self, method: Callable[..., int]) -> object:
        """A field of the items outranks a method of sequences."""
        is_field = isinstance(self._plain, Repeats) and method.__name__ in self._plain.fields()
        return self[method.__name__] if is_field else method

    @property
    def shape(self) -> Shape:
        return self._plain.shape


ITEMS = Face(Items)
