"""What `info` and `check` have to say of an opened file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime import BlockFile, File, Items, Node, Struct
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.files import sets
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.views import follow, join_path

_ITEMS_SHOWN = 3


def summary(file: File) -> dict[str, Any]:
    """Plain values that JSON can hold. No large array is read."""
    found: dict[str, Any] = {"format": file.format, "files": file.files, "dialect": file.dialect}
    if isinstance(file, BlockFile):
        found |= {"header": dict(_values(file["header"], "")), "groups": file.groups}
        if (index := file._format.index) and index.name in file:
            found["index"] = {"name": index.name, "entries": file[index.name]}
    else:
        found["values"] = dict(_values(file, ""))
    found |= {
        "blocks": [block._asdict() for block in file.blocks],
        "losses": file.losses,
        "notes": doubts(file),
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


def doubts(file: File) -> list[str]:
    """Why some records of a sound file cannot be read."""
    parts = file._parts if isinstance(file, BlockFile) else ()
    unread = [(part, entry) for part in parts for entry in part.entries if entry.unknown and entry.length]
    unexplained = "nothing says what it holds", "Name it with blocks=[...]."
    first = (pair for pair in unread if pair[0] is unread[0][0])
    return [str(entry.refusal or part.error(entry, *unexplained)) for part, entry in first]


def set_of(file: File) -> tuple[str, int] | None:
    """The base name and size of the set, if this is only one part of it."""
    if not isinstance(file, BlockFile) or not (parts := file._format.parts) or file._numbered:
        return None
    count, named = file[f"header.{parts.counts}"], sets.split_name(parts, file.files[0])
    return (named[0] if named else "", count) if count > 1 else None


def part_notice(file: File) -> str:
    if (whole := set_of(file)) is None:
        return ""
    advice = f"Name {whole[0]} to get them all." if whole[0] else "Name the set's base name to get them all."
    return f"{file.files[0]} is one part of a set of {whole[1]}, and only its rows are used. {advice}"


def check_lists(file: File) -> None:
    """Raise a FormatError if a list of slices points outside its array."""
    for spec in file._format.lists:
        if spec.path in file and isinstance(items := follow(file, spec.path, load=False), Ragged):
            items.check()


def _values(member: Any, path: str) -> Iterator[tuple[str, Any]]:
    """The small values under a member, by path."""
    if isinstance(member, Node | Struct):
        names = member._present() if isinstance(member, Node) else member.to_dict()
        for name in names:
            try:
                yield from _values(follow(member, name, load=False), join_path(path, name))
            except FormatError:
                continue  # The file does not have it.
    elif isinstance(member, Items):
        yield f"len({path})", len(member)
        for position in range(0 if isinstance(member, Ragged) else min(len(member), _ITEMS_SHOWN)):
            yield from _values(member._member(position), join_path(path, position))
    elif not isinstance(member, Column | None):
        yield path, member
