"""Follows paths through the tree."""

from __future__ import annotations

import numpy as np

from formatkit.errors import FormatError, MissingFieldError
from formatkit.runtime.arrays.cells import Cell
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.tree.branches import Branch, Columns, Holder, Listing, Member, Row, missing, plain_of
from formatkit.runtime.tree.listed import SeveralError
from formatkit.runtime.tree.paths import Key, join_path, split_path
from formatkit.runtime.tree.structs import Struct, present_in


def follow(root: Member, path: str, *, load: bool = False) -> Member:
    """The member at a path. Without `load`, an array stays a column."""
    here = root
    file, walked = (root.file, root.path) if isinstance(root, Holder) else ("", "")
    for step in split_path(path):
        walked = join_path(walked, step)
        here = _step(here, step, load, file, walked)
    return here


def has(root: Member, path: str) -> bool:
    try:
        follow(root, path)
    except SeveralError:
        return True
    except FormatError:
        return False
    return True


def column_at(root: Branch, path: str) -> Column:
    """An array as the user sees it, unread."""
    member = follow(root, path)
    if isinstance(member, np.ndarray) and member.ndim:
        return Sliceable(member)
    if not isinstance(member, Column):
        field = join_path(root.path, path)
        raise FormatError("this is not an array", file=root.file, field=field, advice="Get it with [path].")
    return member


def cell_at(root: Branch, path: str) -> Cell:
    """An array's cell. One that has none of its own, such as a row of another, gets a new one."""
    column, (*steps, name) = column_at(root, path), split_path(path)
    owner: Member = root
    for step in steps:
        owner = _step(owner, step, False, root.file, path)
    cell = owner.cell(name) if isinstance(owner, Branch) and isinstance(name, str) else None
    cell = owner.cell(name) if isinstance(owner, Listing) and isinstance(name, int) else cell
    return cell or Cell(column, root.file, path)


def _step(here: Member, step: Key, load: bool, file: str, walked: str) -> Member:
    if isinstance(step, int):
        return _item(here, step, load, file, walked)
    if isinstance(here, Branch):
        return here.value(step) if load else here.member(step)
    if isinstance(here, Listing):
        return here.named_value(step) if load else here.named(step)
    present = present_in(here) if isinstance(here, Struct) else []
    if step not in present:
        advice = "Choose an item of the list first, as in [0]." if isinstance(here, list) else ""
        raise missing(file, walked, step, present, advice)
    return plain_of(getattr(here, step))


def _item(here: Member, index: int, load: bool, file: str, walked: str) -> Member:
    if not isinstance(here, Listing | Columns | Column | list | np.ndarray):
        raise MissingFieldError("not in this file: only a list takes an index", file=file, field=walked)
    count = (here.rows or 0) if isinstance(here, Columns) else len(here)
    if not -count <= index < count:
        raise MissingFieldError(f"not in this file: the list has {count} items", file=file, field=walked)
    if isinstance(here, Columns):
        return Row(here, index)
    if isinstance(here, Listing):
        return here.value(index) if load else here.member(index)
    if isinstance(here, Extent) and here.ndim > 1:
        return here.plane(index % count)
    item: Member = here[index]
    return item
