"""Goes through all that a file holds in bounded memory: a list by items, and an array in pieces."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.datasets.folders import OpenedFolder
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.storage.threads import SCRATCH_BYTES
from formatkit.runtime.tree.branches import Branch, Listing, Member
from formatkit.runtime.tree.description import Field, walk
from formatkit.runtime.tree.listings import Repeats
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.walking import follow, has
from formatkit.runtime.units.fields import FieldUnits

ASSUMED = "*"
ASSUMED_MEANS = f"{ASSUMED} The file does not state this unit; it is the code's default."

Items: TypeAlias = Listing | list[Member]


class Entry(NamedTuple):
    """A value, an array or a list. `field.path` starts from the member that was gone through."""

    field: Field
    member: Member


def entries(member: Member) -> list[Entry]:
    """What is under a member, without going into lists. Lists of slices only repeat an array."""
    found = walk(member, lambda count: (), lists=True)
    return [Entry(field, value) for field, value in found if not isinstance(value, Ragged)]


def files_of(opened: Opened) -> list[str]:
    """Its parts, or all the files that are read of a folder."""
    kinds = opened.surroundings.files.values() if isinstance(opened, OpenedFolder) else ()
    return [*(part.source.name for part in opened.parts), *(path for kind in kinds for path in kind.paths)]


def refusals(opened: Opened) -> dict[str, FormatError]:
    """The fields that are there but cannot be read, which `entries` passes over, by path."""
    found: dict[str, FormatError] = {}
    slices, branches = {spec.path for spec in opened.format.lists}, [opened.root]
    for branch in branches:
        try:
            members = branch.members
        except FormatError as error:  # A computed table finds its columns only now.
            found[branch.path] = error
            continue
        for name, member in members.items():
            if isinstance(member, Branch):
                branches.append(member)
            elif isinstance(member, FormatError) and under(branch.path, name) not in slices:
                found[under(branch.path, name)] = member
    return found


def unit_at(units: FieldUnits, path: str, stated: str) -> str:
    """The unit that a field has in this file, marked if it is only assumed. `stated` is the schema's."""
    if not stated and units.run and not units.run.spec.attributes:
        return ""  # Looking for an item by its name would walk its whole list.
    try:
        unit = units.of(path)
    except FormatError:  # The path names several items of a list.
        return stated
    return (unit.label or stated) + ASSUMED * bool(unit.assumed and unit.label)


def item_at(items: Items, position: int) -> Member:
    """A long list does not keep the items that are taken in this way."""
    if isinstance(items, Repeats):
        return items.passing(position)
    return items.member(position) if isinstance(items, Listing) else items[position]


def is_named(items: Items) -> bool:
    return isinstance(items, Repeats) and bool(items.named_by)


def named_items(items: Items, start: int = 0) -> Iterator[tuple[str, Member]]:
    """Each item with its own name, which is empty in a list whose items have none."""
    key = items.named_by if isinstance(items, Repeats) else ""
    for position in range(start, len(items)):
        item = item_at(items, position)
        yield str(follow(item, key)) if key and has(item, key) else "", item


def as_columns(items: Items) -> list[Entry] | None:
    """Each field of a list's items as one column, which is far faster, if they are small and all alike."""
    if not (isinstance(items, Repeats) and len(items) and not items.named_by and items.is_uniform()):
        return None
    found = []
    for field, member in entries(items.passing(0)):
        if isinstance(member, Listing | list) or not field.path:
            return None
        if isinstance(member, Column) and member.nbytes > SCRATCH_BYTES:
            return None
        try:
            column = items.column(field.path)
        except FormatError:  # Item by item, a fault is told of the item that has it.
            return None
        assert isinstance(column, Column)
        found.append(Entry(field._replace(dtype=column.dtype, shape=column.shape), column))
    return found


def under(path: str, inner: str) -> str:
    return f"{path}.{inner}" if path and inner and inner[0] != "[" else path + inner


def pieces(member: Member) -> Iterator[Array]:
    """The values of an array, or one value, as flat runs in C order."""
    if not isinstance(member, Column):
        yield np.asarray(member).reshape(-1)
    elif isinstance(member, Extent) and member.ndim > 1 and member.row_bytes > SCRATCH_BYTES:
        for row in range(len(member)):
            yield from pieces(member.plane(row))
    elif member.size:
        # Whatever is not plain bytes has a cost for each call, or is compressed in large chunks.
        for start, stop in member.ranges(SCRATCH_BYTES * (1 if isinstance(member, Extent) else 8)):
            yield member.rows(start, stop).reshape(-1)
