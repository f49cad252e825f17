"""What `info` and `check` have to say of an opened file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum
from itertools import islice, takewhile
from typing import NamedTuple, TypeAlias

import numpy as np

from formatkit.runtime import BlockFile, File, Struct
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.files.opened import Block
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.branches import Listing, Member
from formatkit.runtime.tree.description import Field, walk
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents

Plain: TypeAlias = "bool | int | float | str | list[Plain] | dict[str, Plain] | None"

_ITEMS_SHOWN, _NAMES_SHOWN = 3, 500


class Index(NamedTuple):
    name: str
    entries: list[dict[str, Plain]]


class Summary(NamedTuple):
    """Of a list, `values` has the first few items. A file of blocks has `groups`."""

    format: str
    files: list[str]
    dialect: dict[str, Plain]
    values: dict[str, Plain]
    arrays: list[Field]
    groups: dict[str, int] | None
    listed: Index | None
    blocks: list[Block]
    losses: list[str]
    notes: list[str]

    def as_json(self) -> dict[str, Plain]:
        found: dict[str, object] = {"format": self.format, "files": self.files, "dialect": self.dialect}
        found |= (
            {"values": self.values} if self.groups is None else {"header": self.values, "groups": self.groups}
        )
        found |= {"index": self.listed._asdict()} if self.listed else {}
        found |= {
            "blocks": [block._asdict() for block in self.blocks],
            "losses": self.losses,
            "notes": self.notes,
        }
        found["arrays"] = [field._asdict() | {"dtype": field.dtype.name} for field in self.arrays]
        return {key: plain(value) for key, value in found.items()}


def summary(file: File, most_blocks: int | None = None) -> Summary:
    """No large array is read. With `most_blocks`, only so many are listed, all of the first part."""
    opened = opened_of(file)
    root, format, files = opened.root, opened.format, [part.source.name for part in opened.parts]
    blocks: Iterator[Block] = (block for block, _ in opened.located())
    if most_blocks is not None:
        blocks = islice(takewhile(lambda block: block.file == files[0], blocks), most_blocks)
    groups, index = file.groups if isinstance(file, BlockFile) else None, None
    if isinstance(format, BlockFacts) and format.index and format.index.name in root.names():
        entries = root.member(format.index.name)
        assert isinstance(entries, list)
        index = Index(format.index.name, [dict(_values(entry)) for entry in entries])
    units, arrays = FieldUnits(root, opened), {field.path: field for field in _arrays(root, "")}
    return Summary(
        format.name,
        files,
        {key: plain(value) for key, value in opened.dialect.items()},
        dict(_values(root if groups is None else root.member("header"))),
        [field._replace(unit=contents.unit_at(units, path, field.unit)) for path, field in arrays.items()],
        groups,
        index,
        list(blocks),
        opened.losses,
        [
            *(opened.doubts() or map(str, contents.refusals(opened).values())),
            *filter(None, [part_notice(file)]),
        ],
    )


def plain(value: object) -> Plain:
    """A value as lists, dictionaries, text and finite numbers."""
    if isinstance(value, Struct):
        value = value.to_dict()
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if value is None or isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value)):
        return int(value) if isinstance(value, IntEnum) else value
    return str(value)


def part_notice(file: File) -> str:
    opened = opened_of(file)
    if (whole := opened.whole_set()) is None:
        return ""
    advice = f"Name {whole[0]} to get them all." if whole[0] else "Name the set's base name to get them all."
    name = opened.parts[0].source.name
    return f"{name} is one part of a set of {whole[1]}, and only its rows are used. {advice}"


def _arrays(member: Member, path: str) -> Iterator[Field]:
    """Of a list: its columns if its items are alike, or its items by name, or else its first few."""
    for field, value in contents.entries(member):
        here = contents.under(path, field.path)
        if isinstance(value, Column) and value.size:
            yield field._replace(path=here)
        elif isinstance(value, Listing) and (columns := contents.as_columns(value)):
            yield from (each._replace(path=f"{here}.{each.path}") for each, _ in columns)
        elif isinstance(value, Listing):
            most = _NAMES_SHOWN if contents.is_named(value) else _ITEMS_SHOWN
            for position, (name, item) in enumerate(islice(contents.named_items(value), most)):
                yield from _arrays(item, join_path(here, name or position))


def _first_items(count: int) -> range:
    return range(min(count, _ITEMS_SHOWN))


def _values(member: Member) -> Iterator[tuple[str, Plain]]:
    """The small values under a member, and the lengths of its lists, by path."""
    for field, value in walk(member, _first_items, lists=True):
        if isinstance(value, Listing):
            yield f"len({field.path})", len(value)
        elif not isinstance(value, Column | list):
            yield field.path, plain(value)
