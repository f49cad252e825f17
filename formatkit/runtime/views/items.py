"""The view of a list."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar, overload

from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.tree.branches import Face, Listing, View, shown

T = TypeVar("T")


class Items(View, Sequence[T]):
    """A list of things whose sizes differ."""

    _plain: Listing

    @property
    def shape(self) -> Shape:
        return self._plain.shape

    def __len__(self) -> int:
        return len(self._plain)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        return shown(self._plain.value(index))

    def __repr__(self) -> str:
        return f"<{self._plain.path}: a list of {len(self)}>"


ITEMS = Face(Items)
