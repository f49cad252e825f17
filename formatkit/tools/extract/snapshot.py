"""Writes the chosen particles as a smaller file of the source's format and dialect."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from formatkit.errors import FormatError, warn
from formatkit.runtime import BlockData, Contents, GroupData, Struct
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree import description
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.structs import fields_of
from formatkit.runtime.tree.tabular import ItemTable
from formatkit.runtime.tree.walking import follow, has
from formatkit.schema.model import Format, Slices
from formatkit.tools.extract.choosing import Share
from formatkit.tools.particles import columns, sources
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import places_of
from formatkit.tools.particles.sources import Source

_TABLE = "Write a table, such as .csv, .hdf5 or .parquet."


def why_not(source: Source) -> str:
    """Why some of a file's rows do not make a file of its format, if they do not."""
    if not all(_can_be_packed(spec, source.model) for spec in source.model.lists):
        return "its lists would point at rows that are gone"
    return "" if hasattr(source.module, "write") else f"{source.model.name} can only be read"


def write(path: str, source: Source, shares: Sequence[Share]) -> None:
    """As one file, without the other groups."""
    if problem := why_not(source):
        raise FormatError(problem, file=source.name, advice=_TABLE)
    data, chosen = source.opened.to_data(load=False), {share.group.path: share for share in shares}
    assert isinstance(data, Contents)
    if data.unknown:
        left = ", ".join(source.opened.leftovers())
        warn(f"{path} is written without {left}: nothing says which rows they hold.")
    data.unknown = []
    frames = source.contents_around([share.group for share in shares])
    groups = {group.path: group for contents in frames for group in contents.groups}
    if stranger := next((name for name in chosen if name not in groups), None):
        raise FormatError("this is no group of particles", file=source.name, field=stranger)
    if listed := next((name for name, group in groups.items() if isinstance(group.branch, ItemTable)), None):
        problem = "its rows are items of a list, which extract writes only as a table"
        raise FormatError(problem, file=source.name, field=listed, advice=_TABLE)
    for name, group in groups.items():
        _cut(_struct_of(data, name), group, chosen.get(name))
    for spec in source.model.lists:
        _pack(data, source, spec, chosen.get(_owner_of(spec)))
    source.keep_frames(data, groups.values())
    try:
        source.module.write(path, data, **({"parts": 1} if source.model.parts else {}))
    except FormatError as error:
        if not any(share.size for share in shares):
            error.advice = "No particle was chosen: the region is in the file's own units."
        raise
    if whole := _left_whole(path, source, frames, chosen):
        warn(
            f"{path} keeps all the rows of {', '.join(whole)}: the schema does not tie them to the particles."
        )


def _left_whole(
    path: str, source: Source, frames: Sequence[sources.Contents], chosen: Mapping[str, Share]
) -> list[str]:
    """The arrays that are still as long as a group that was cut."""
    sizes = {
        g: chosen[g.path].size if g.path in chosen else 0 for contents in frames for g in contents.groups
    }
    old, model = {group.rows for group, size in sizes.items() if size < group.rows}, source.model
    exempt = {spec.of for spec in model.lists}
    values = (value for contents in frames for value in contents.values if value.path not in exempt)
    found = [value.path for value in values if isinstance(value.member, Column) and len(value.member) in old]
    if model.views:  # Only the new file tells which of its items no view shows.
        with source.module.open(path) as written:
            fields = description.fields(opened_of(written).root)
        found += [
            field.path
            for field in fields
            if field.shape and field.shape[0] in old - set(sizes.values()) and field.dtype.kind in "iuf"
        ]
    return found


def _owner_of(spec: Slices) -> str:
    return (spec.length or spec.last).rpartition(".")[0]


def _can_be_packed(spec: Slices, model: Format) -> bool:
    """Whether the list has an item for each row of a group, and an array that is its own."""
    groups = [place.path for place in places_of(model)]
    shared = spec.of.rpartition(".")[0] in groups or sum(each.of == spec.of for each in model.lists) > 1
    return _owner_of(spec) in groups and bool(spec.type) and not (shared or model.blocks)


def _pack(data: Struct, source: Source, spec: Slices, share: Share | None) -> None:
    """Leave only the members of the chosen rows."""
    root = source.opened.root
    if has(root, spec.path) and isinstance(items := follow(root, spec.path), Ragged):
        rows, offsets = items.packed(share.rows if share else np.empty(0, int))
        for path, value in {spec.of: columns.picked(items.values.column(), rows), **offsets}.items():
            owner, _, name = path.rpartition(".")
            setattr(follow(data, owner), name, value)


def _struct_of(data: Struct, path: str) -> Struct:
    others = data.other_groups if isinstance(data, BlockData) else {}
    struct = others[path] if path in others else follow(data, path)
    assert isinstance(struct, Struct)
    return struct


def _cut(struct: Struct, group: Group, share: Share | None) -> None:
    """Only blocks can be left out: a record format needs all its fields."""
    is_blocks, stored = isinstance(struct, GroupData), fields_of(struct)
    extra = stored["extra"] if is_blocks else {}
    for name, column in group.columns.items():
        rows = columns.picked(column, share.rows if share else np.empty(0, int))
        kept = not is_blocks or (share is not None and name in share.sources)
        if (label := group.label_of(name)) in extra:
            extra[label] = rows
            if not kept:
                del extra[label]
        elif np.ndim(stored.get(name, 0)):
            setattr(
                struct, name, (columns.stacked(rows) if name in group.stacked else rows) if kept else None
            )
