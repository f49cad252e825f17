"""A list as `read` gives it: a plain one, but that its items can be had by name and its fields as columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.branches import missing
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Memory, Struct, names_of

T = TypeVar("T")
_MOST_SHOWN = 6


class SeveralError(FormatError):
    """The name is in the file, and more than once."""


def position_of(name: str, names: Sequence[object], key: str, file: str, path: str) -> int:
    """Where the one item of this name is."""
    positions = [position for position, each in enumerate(names) if each == name]
    if len(positions) > 1:
        listed = ", ".join(join_path(path, k) for k in positions[:_MOST_SHOWN])
        listed += ", ..." * (len(positions) > _MOST_SHOWN)
        raise SeveralError(
            f"{len(positions)} items have this name",
            file=file,
            field=join_path(path, name),
            advice=f"Take one by position ({listed}), or all: [i for i in {path} if i.{key} == {name!r}].",
        )
    if not positions:
        known = [each for each in dict.fromkeys(names) if isinstance(each, str)]
        raise missing(file, join_path(path, name), name, known[:200], "")
    return positions[0]


class Listed(list[T]):
    """`memory` has the spelling of items that are values. `columns` are arrays whose rows the items hold."""

    def remember(
        self, path: str, key: str, memory: Memory, columns: Mapping[str, Array | Column]
    ) -> Listed[T]:
        rows = {name: (column, [getattr(item, name) for item in self]) for name, column in columns.items()}
        vars(self).update(_path=path, _key=key, _memory=memory, _rows=rows)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_rows": {}}  # A copy's rows are no longer views of its columns.

    def _column(self, name: str) -> Array:
        """Read-only if it is a copy, since changes to it would not reach the items."""
        values = [getattr(item, name) for item in self]
        column, rows = vars(self).get("_rows", {}).get(name, (None, ()))
        if len(rows) == len(values) and all(row is value for row, value in zip(rows, values, strict=True)):
            return np.asarray(column)
        if len({np.shape(value) for value in values}) > 1 or any(
            isinstance(v, Struct | None) for v in values
        ):
            field = join_path(vars(self).get("_path", ""), name)
            raise missing("", field, name, [], "It is not one array in all items: choose an item, as in [0].")
        stacked = np.array(values)
        stacked.flags.writeable = False
        return stacked

    def _has(self, name: str) -> bool:
        """Whether the items have such a field, which outranks an item's name and a list's method."""
        return bool(self) and isinstance(self[0], Struct) and name in names_of(self[0])

    def _named(self, name: str) -> T | Array:
        if self._has(name):
            return self._column(name)
        key, path = vars(self).get("_key", ""), vars(self).get("_path", "")
        names: list[object] = list(self)
        for step in key.split("."):
            names = [getattr(each, step, None) for each in names]
        return self[position_of(name, names, key, "", path)]

    if not TYPE_CHECKING:

        def __getitem__(self, index):
            return self._named(index) if isinstance(index, str) else super().__getitem__(index)

        @property
        def count(self):
            return self._column("count") if self._has("count") else super().count

        @property
        def index(self):
            return self._column("index") if self._has("index") else super().index

        def __getattr__(self, name):
            if name.startswith("_"):
                raise AttributeError(name)
            return self._named(name)

        def __setattr__(self, name, value):
            if not self._has(name):
                raise AttributeError(f"the list's items have no field '{name}'; replace an item by position")
            if np.shape(value)[:1] != (len(self),):
                raise ValueError(f"{name} needs one row for each of the {len(self)} items")
            if value is not vars(self).get("_rows", {}).get(name, (None,))[0]:
                for item, row in zip(self, value, strict=True):
                    if np.ndim(row) or not same(row, getattr(item, name)):
                        setattr(item, name, row.item() if isinstance(row, np.generic) else row)


def memory_in(items: object) -> Memory | None:
    return vars(items).get("_memory") if isinstance(items, Listed) else None


def columns_in(items: list[Any] | tuple[Any, ...]) -> dict[str, Array | Column]:
    """The columns of a list, if its items still hold just their rows and nothing else."""
    known = vars(items).get("_rows", {}) if isinstance(items, Listed) else {}
    if not known or any(len(rows) != len(items) for _, rows in known.values()):
        return {}
    for position, item in enumerate(items):
        values = {
            name: v
            for name, v in getattr(item, "__dict__", {}).items()
            if v is not None and name != "_memory"
        }
        if values.keys() != known.keys() or any(
            v is not known[name][1][position] for name, v in values.items()
        ):
            return {}
    return {name: column for name, (column, _) in known.items()}
