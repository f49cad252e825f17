"""A list whose items are single particles or haloes, seen as a table with a row for each."""

from __future__ import annotations

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tree import description
from formatkit.runtime.tree.branches import Branch, Member
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct, present_in
from formatkit.runtime.tree.walking import follow, has


def as_table(member: Member) -> Member:
    """The table, if each item of this list has one position. Anything else is itself."""
    if isinstance(member, Repeats) and len(member) > member.is_cut:
        first = member.passing(0)
        if isinstance(first, Branch | Struct) and (table := ItemTable(member, first, "")).is_of_points():
            return table
    return member


class ItemTable(Branch):
    """The fields of a list's items, or of a struct in them at `inner`. `first` is that of the first item."""

    def __init__(self, items: Repeats, first: Branch | Struct, inner: str) -> None:
        super().__init__(items.file, join_path(items.path, inner) if inner else items.path, items.face)
        self._items, self._first, self._inner = items, first, inner
        names = first.names() if isinstance(first, Branch) else present_in(first)
        self.members, self.rows = dict.fromkeys(names, 0), len(items) - items.is_cut
        self._gathered: dict[str, Member] = {}
        self.about = {name: description.about(first, name) for name in names}
        roles: dict[str, tuple[str, ...]] = {}
        for name in sorted(names, key=lambda name: self.about[name].role):
            if role := self.about[name].role.partition(".")[0]:
                roles[role] = (*roles.get(role, ()), name)
        self.roles = roles

    def is_of_points(self) -> bool:
        position = [follow(self._first, name) for name in self.roles.get("position", ())]
        if len(position) == 1:
            return isinstance(position[0], Column | np.ndarray) and position[0].shape in ((2,), (3,))
        return bool(position) and all(isinstance(each, int | float) for each in position)

    def stored(self, name: str) -> Member:
        super().stored(name)
        first, path = follow(self._first, name), join_path(self._inner, name)
        if isinstance(first, Branch | Struct):
            return ItemTable(self._items, first, path)
        if name not in self._gathered:  # That may take a pass over the items.
            self._gathered[name] = self._items.column(path)
        return self._gathered[name]

    def described(self) -> list[str]:
        """Those that make a column, which leaves out such arrays as each halo's members."""
        return [name for name in self.names() if self._starts_alike(name) and has(self, name)]

    def _starts_alike(self, name: str) -> bool:
        """Spares a pass over all items for an array whose length already differs among the first."""
        path, items = join_path(self._inner, name), map(self._items.passing, range(min(self.rows or 0, 8)))
        return len({has(item, path) and getattr(follow(item, path), "shape", ()) for item in items}) == 1

    def assign(self, name: str, value: Member) -> None:
        self._items.assign_named(join_path(self._inner, name), value)
