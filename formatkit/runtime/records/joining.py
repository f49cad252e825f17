"""Makes one tree of those of a set's parts. No array is read or copied."""

from __future__ import annotations

import os
from collections.abc import Sequence

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Joined
from formatkit.runtime.arrays.stacks import Abreast
from formatkit.runtime.arrays.types import same
from formatkit.runtime.files.sets import FOREIGN, Along, Parts
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.runtime.tree.branches import Branch, Columns, Listing, Member
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct, copied
from formatkit.runtime.tree.walking import follow, has
from formatkit.runtime.views.nodes import Node, face_of

Share = tuple[str, Member]
"""A part's file, and what it has at some path."""

_APART = "Open the parts by their own names to read it."


class Join:
    def __init__(self, parts: Parts, name: str, roots: Sequence[Branch]) -> None:
        self._parts, self._name = parts, name
        self._rows: dict[str, int] = {}
        """The sum of each count over the set."""
        self.root = self._branch([(root.file, root) for root in roots], roots[0], "")

    def notes(self) -> list[str]:
        claims = {path: follow(self.root, path) for path in self._parts.totals if has(self.root, path)}
        return [
            f"{self._name}: the parts hold {held} rows, and {path} claims {claim}. "
            "Rows are counted from the parts."
            for path, claim in claims.items()
            if claim and claim != (held := self._rows.get(self._parts.totals[path], 0))
        ]

    def _member(self, shares: Sequence[Share], path: str, pattern: str) -> Member | FormatError:
        there = [(file, member) for file, member in shares if member is not None]
        if not there:
            return None
        first = there[0][1]
        for file, member in there:
            if isinstance(first, Branch | Listing | Column) != isinstance(member, Branch | Listing | Column):
                raise self._unlike(file, there[0][0], path, "it is of another kind than")
        along = self._parts.joined.get(pattern)
        if isinstance(first, Columns) and along:
            return self._table(there, first, along)
        if isinstance(first, Listing):
            return self._list(there, first, pattern, along)
        if isinstance(first, Column) and along:
            return self._array(there, path, along)
        if pattern in self._parts.shared:
            other = next((file for file, member in there[1:] if not _equal(first, member)), None)
            if other:
                return self._unlike(
                    other, there[0][0], path, "it does not join, and is not the same as", _APART
                )
        if isinstance(first, Branch) and not isinstance(first, Columns):
            return self._branch(there, first, pattern)
        return copied(first) if isinstance(first, Struct) else first

    def _branch(self, shares: Sequence[Share], first: Branch, pattern: str) -> Branch:
        joined = Branch(self._name, first.path, first.face)
        joined.raw = first.raw
        branches = [(file, member) for file, member in shares if isinstance(member, Branch)]
        for name in dict.fromkeys(name for _, branch in branches for name in branch.members):
            own = [(file, _get(branch, name)) for file, branch in branches]
            joined.members[name] = self._member(own, join_path(first.path, name), join_path(pattern, name))
        for name, member in joined.members.items():
            along = self._parts.joined.get(join_path(pattern, name))
            if along and member is not None and (lacking := self._lacking(branches, name, pattern, along)):
                problem = "this part lacks it, so its rows would not line up with the others"
                field = join_path(first.path, name)
                joined.members[name] = FormatError(problem, file=lacking, field=field, advice=_APART)
        return joined

    def _lacking(self, branches: Sequence[tuple[str, Branch]], name: str, pattern: str, along: Along) -> str:
        """The first part that has rows of this count, but not this array."""
        for file, branch in (share for share in branches if not _length(_get(share[1], name), along)):
            for other in branch.names():
                theirs = self._parts.joined.get(join_path(pattern, other))
                if theirs and theirs.by == along.by and _length(_get(branch, other), theirs):
                    return file if any(_length(_get(each, name), along) for _, each in branches) else ""
        return ""

    def _array(self, shares: Sequence[Share], path: str, along: Along) -> Column:
        axis = along.axis
        columns = [(file, member) for file, member in shares if isinstance(member, Column)]
        filled = [share for share in columns if share[1].shape[axis]] or columns[:1]
        forms = [(c.dtype.kind, c.shape[:axis], c.shape[axis + 1 :]) for _, c in filled]
        for (file, column), form in zip(filled, forms, strict=True):
            if form != forms[0]:
                ours = filled[0][1]
                problem = (
                    f"{column.dtype}{list(column.shape)} cannot join {ours.dtype}{list(ours.shape)}, as it is"
                )
                raise self._unlike(file, filled[0][0], path, problem)
        arrays = [column for _, column in filled]
        joined = arrays[0] if len(arrays) == 1 else Abreast(arrays, axis) if axis else Joined(arrays)
        self._rows[along.by] = joined.shape[axis] // along.scale
        return joined

    def _table(self, shares: Sequence[Share], first: Columns, along: Along) -> Columns:
        # An empty table fits every dialect, so its columns may not be those of the set.
        shares = [share for share in shares if _length(share[1], along)] or shares[:1]
        first = shares[0][1] if isinstance(shares[0][1], Columns) else first
        for file, member in shares:
            if isinstance(member, Branch) and member.names() != first.names():
                raise self._unlike(file, shares[0][0], first.path, "its columns are not those")
        table = Columns(self._name, first.path, first.face)
        for name in first.members:
            own = [(file, _get(member, name)) for file, member in shares if isinstance(member, Branch)]
            table.members[name] = column = self._array(own, join_path(first.path, name), along)
            table.rows = len(column)
        return table

    def _list(self, shares: Sequence[Share], first: Listing, pattern: str, along: Along | None) -> Listing:
        joined = Repeats(self._name, first.path, first.face, face_of(Node))
        joined.named_by = getattr(first, "named_by", "")
        lists = [(file, member) for file, member in shares if isinstance(member, Listing)]
        if along:
            joined.members = [items.stored(k) for _, items in lists for k in range(len(items))]
            self._rows[along.by] = len(joined) // along.scale
            return joined
        for file, items in lists:
            if len(items) != len(first):
                problem = f"it has {len(items)} items, and {len(first)}"
                raise self._unlike(file, lists[0][0], first.path, problem)
        for k in range(len(first)):
            own = [(file, items.stored(k)) for file, items in lists]
            if isinstance(item := self._member(own, join_path(first.path, k), f"{pattern}[]"), FormatError):
                raise item
            joined.members.append(item)
        return joined

    def _unlike(self, file: str, first: str, path: str, problem: str, advice: str = FOREIGN) -> FormatError:
        return FormatError(f"{problem} in {os.path.basename(first)}", file=file, field=path, advice=advice)


def _get(branch: Branch, name: str) -> Member:
    member = branch.members.get(name)
    return None if isinstance(member, FormatError) else member


def _length(member: Member, along: Along) -> int:
    if isinstance(member, Columns):
        return _length(_get(member, member.names()[0]), along)
    return member.shape[along.axis] if isinstance(member, Column | Listing) else 0


def _equal(first: Member, second: Member) -> bool:
    if isinstance(first, Branch) and isinstance(second, Branch):
        return all(_equal(_get(first, name), _get(second, name)) for name in first.names())
    if not (isinstance(first, Column) and isinstance(second, Column)) or first.shape != second.shape:
        return False
    return all(same(first.rows(*rows), second.rows(*rows)) for rows in first.ranges(PIECE_BYTES))
