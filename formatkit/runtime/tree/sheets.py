"""A branch as rows and columns."""

from __future__ import annotations

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tables.sheets import Sheet
from formatkit.runtime.tree import classes
from formatkit.runtime.tree.branches import Branch, Listing, Single
from formatkit.runtime.tree.structs import Struct, sheet_of_struct


def sheet_of(branch: Branch) -> Sheet:
    """Edits are included, and nothing is read."""
    members = {name: branch.member(name) for name in branch.described()}
    sheet = Sheet(branch.file, branch.path, branch.rows)
    sheet.singles = {
        name: m for name, m in members.items() if isinstance(m, Single | np.generic | np.ndarray)
    }
    arrays = {name: m for name, m in members.items() if isinstance(m, Column)}
    sheet.place(arrays, branch.roles, classes.fixed_of(branch.face.data))
    if sheet.rows is not None:
        sheet.unreadable = [name for name, m in branch.members.items() if isinstance(m, FormatError)]
    for name, member in members.items():
        if isinstance(member, Branch):
            sheet.nest(name, sheet_of(member), may_join=member.rows is None or branch.rows is not None)
        elif isinstance(member, Struct):
            sheet.nest(name, sheet_of_struct(member, name), may_join=False)
    return sheet


def sheet_of_list(items: Listing) -> Sheet:
    """A row for each item, of the fields that make columns over the list."""
    sheet, first = Sheet(items.file, items.path), items.member(0) if len(items) else None
    arrays = {}
    for name in (
        first.described() if isinstance(first, Branch) else first if isinstance(first, Struct) else ()
    ):
        try:
            member = items.named(name)
        except FormatError:
            sheet.unreadable.append(name)
            continue
        if isinstance(member, Column):
            arrays[name] = member
        elif isinstance(member, Branch):
            arrays |= {f"{name}.{key}": column for key, column in sheet_of(member).columns.items()}
    sheet.place(arrays, {}, ())
    return sheet
