"""A branch as rows and columns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tables.sheets import Sheet
from formatkit.runtime.tree import classes
from formatkit.runtime.tree.branches import Branch, Listing, Member, Single
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct, present_in, sheet_of_struct
from formatkit.runtime.tree.walking import follow


def sheet_of(branch: Branch, *, nested: bool = False) -> Sheet:
    """Edits are included, and nothing is read."""
    members = {name: branch.member(name) for name in branch.described()}
    sheet = Sheet(branch.file, branch.path, branch.rows)
    sheet.singles = {
        name: m for name, m in members.items() if isinstance(m, Single | np.generic | np.ndarray)
    }
    arrays = {name: m for name, m in members.items() if isinstance(m, Column)}
    sheet.place(arrays, branch.roles, classes.fixed_of(branch.face.data), nested=nested)
    if sheet.rows is not None:
        sheet.unreadable = [name for name, m in branch.members.items() if isinstance(m, FormatError)]
    for name, member in members.items():
        if isinstance(member, Branch):
            sheet.nest(
                name, sheet_of(member, nested=True), may_join=member.rows is None or branch.rows is not None
            )
        elif isinstance(member, Struct):
            sheet.nest(name, sheet_of_struct(member, name), may_join=False)
    return sheet


def sheet_of_list(items: Listing) -> Sheet:
    """A row for each item, of the fields that have one shape in all of them."""
    sheet = Sheet(items.file, items.path, None if len(items) else 0)
    if isinstance(items, Repeats) and len(items) > items.is_cut:
        for path in _paths_in(items.passing(0), ""):
            try:
                column = items.column(path)
            except FormatError:
                sheet.uneven.append(path)
                continue
            if isinstance(column, Column):
                sheet.columns[path], sheet.rows = column, len(column)
    return sheet


def _paths_in(member: Member, path: str) -> Iterator[str]:
    """To the values and arrays in an item, but not into its lists."""
    if isinstance(member, Branch | Struct):
        for name in member.described() if isinstance(member, Branch) else present_in(member):
            yield from _paths_in(follow(member, name), join_path(path, name))
    elif path and not isinstance(member, Listing | list):
        yield path
