"""What `info` and `check` have to say of an opened file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import numpy as np

from formatkit.runtime import BlockFile, File, Struct
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.branches import Listing, Member
from formatkit.runtime.tree.description import walk

_ITEMS_SHOWN = 3


def summary(file: File) -> dict[str, Any]:
    """Plain values that JSON can hold. No large array is read."""
    found: dict[str, Any] = {"format": file.format, "files": file.files, "dialect": file.dialect}
    if isinstance(file, BlockFile):
        found |= {"header": dict(_values(file["header"])), "groups": file.groups}
        if (index := getattr(opened_of(file).format, "index", None)) and index.name in file:
            found["index"] = {"name": index.name, "entries": file[index.name]}
    else:
        found["values"] = dict(_values(opened_of(file).root))
    found |= {
        "blocks": [block._asdict() for block in file.blocks],
        "losses": file.losses,
        "notes": opened_of(file).doubts(),
    }
    if notice := part_notice(file):
        found["notes"].append(notice)
    return {key: plain(value) for key, value in found.items()}


def plain(value: Any) -> Any:
    """A value as lists, dictionaries, text and finite numbers."""
    if isinstance(value, Struct):
        value = value.to_dict()
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value)
    return int(value) if isinstance(value, IntEnum) else value


def part_notice(file: File) -> str:
    if (whole := opened_of(file).whole_set()) is None:
        return ""
    advice = f"Name {whole[0]} to get them all." if whole[0] else "Name the set's base name to get them all."
    return f"{file.files[0]} is one part of a set of {whole[1]}, and only its rows are used. {advice}"


def _values(member: Member) -> Iterator[tuple[str, Any]]:
    """The small values under a member, and the lengths of its lists, by path."""
    for field, value in walk(member, lambda count: range(min(count, _ITEMS_SHOWN)), lists=True):
        if isinstance(value, Listing):
            yield f"len({field.path})", len(value)
        elif not isinstance(value, Column):
            yield field.path, value
