"""Where the fields of a scanned file lie."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.listings import Types
from formatkit.runtime.tree.paths import join_path
from formatkit.tuples import NamedTuple


class Region(NamedTuple):
    """Where one field lies. `type` is a type code, or the layout of a struct."""

    path: str
    span: Span
    position: int
    length: int
    type: str | Layout[Any]
    shape: Shape
    strides: Shape | None = None


Choose: TypeAlias = Callable[[int], Iterable[int]]
"""Which items of a list of this length to go into."""
OfItems: TypeAlias = Callable[[Choose], Iterator[Region]]


class Regions(Iterable[Region]):
    """Where all fields lie. The items of lists are walked anew each time."""

    def __init__(self, claimed: list[Region | OfItems]) -> None:
        self._claimed = claimed

    def __iter__(self) -> Iterator[Region]:
        return self.of(range)

    def of(self, items: Choose) -> Iterator[Region]:
        """Those of only some items of each long list."""
        for each in self._claimed:
            yield from (each,) if isinstance(each, Region) else each(items)

    def outside_lists(self, start: int = 0) -> list[Region]:
        return [each for each in self._claimed[start:] if isinstance(each, Region)]


def types_in(regions: Iterable[Region], item: str, dialect: Mapping[str, Any]) -> Types:
    """The types of an item's single numbers, by their paths within it."""
    codes: dict[str, str] = {}
    for region in regions:
        path = region.path.removeprefix(item).removeprefix(".")
        if isinstance(region.type, Layout):
            codes |= {join_path(path, s.name): dialect.get(s.type, s.type) for s in region.type.slots}
        elif not region.shape:
            codes[path] = region.type
    return {
        path: np.dtype(code)
        for path, code in codes.items()
        if code[0] in "iufc" and "[" not in code and code != "u6"
    }
