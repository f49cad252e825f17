"""The names of a set's files: from its base name to its parts, and back."""

from __future__ import annotations

import errno
import os
import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any

from formatkit.errors import FormatError, option
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Openable
from formatkit.runtime.tree.structs import equal
from formatkit.tuples import NamedTuple

FOREIGN = "It belongs to another output: put the right file in its place."


class Along(NamedTuple):
    """How an array or a list joins: along the axis whose length is `scale` times this count."""

    by: str
    axis: int = 0
    scale: int = 1


class Parts(NamedTuple):
    """How a set of files is named, counted and told from another. Without `counts`, the names count."""

    counts: str = ""
    name: str = "{base}.{index}"
    folder: str = ""
    same: tuple[str, ...] = ()
    total: str = ""
    first: int = 0
    number: str = ""
    """The field that holds the part's own number."""
    joined: Mapping[str, Along] = {}
    """In a format of records, what joins. `[]` in a path stands for each item of a list."""
    shared: tuple[str, ...] = ()
    """The large arrays that do not join, and so can be given only if all parts hold the same."""
    totals: Mapping[str, str] = {}
    """For each field that claims rows of the whole set, the count that it is the sum of."""


class Place(NamedTuple):
    """What a name stands for: its first file, and the base name if it stands for a set."""

    name: str
    first: Openable
    base: str | None = None


@lru_cache(maxsize=64)
def _pattern(name: str) -> tuple[str, int, str]:
    """What stands before the index, its digits, and what stands after it."""
    before, digits, after = re.split(r"\{index(?::0([0-9]+)d?)?\}", name.removeprefix("{base}"))
    return before, int(digits or 1), after


def part_name(parts: Parts, base: str, position: int) -> str:
    before, digits, after = _pattern(parts.name)
    return f"{base.removesuffix(after)}{before}{parts.first + position:0{digits}}{after}"


def whole_name(parts: Parts, base: str) -> str:
    """The name of a set that is one file: the base with the parts' extension."""
    after = _pattern(parts.name)[2]
    return base if base.endswith(after) else base + after


def split_name(parts: Parts, path: str) -> tuple[str, int] | None:
    """The base and the position in a part's name."""
    before, digits, after = _pattern(parts.name)
    number = "[0-9]+" if before else f"[0-9]{{{digits},}}" if digits == 1 else f"[0-9]{{{digits}}}"
    match = re.fullmatch(f"(.+?){re.escape(before)}({number}){re.escape(after)}", path, re.DOTALL)
    return (match[1], int(match[2]) - parts.first) if match else None


def locate(parts: Parts, name: str) -> Place:
    path = name
    if os.path.isdir(path):
        bases = {found[0] for each in os.listdir(path) if (found := split_name(parts, each))}
        if len(bases) != 1:
            held = ", ".join(sorted(bases)[:5]) or "no set of numbered files"
            raise FormatError(
                f"this is a folder, which holds {held}", file=path, advice="Name one file or one set."
            )
        path = os.path.join(path, bases.pop())
    elif os.path.exists(path):
        return Place(name, path)
    folder, last = os.path.split(path)
    places = [path]
    if parts.folder and (number := re.search(r"([0-9]+)(\.[A-Za-z]\w*)?$", last)):
        places.append(os.path.join(folder, parts.folder.replace("{number}", number[1]), last))
    for base in places:
        if os.path.isfile(part_name(parts, base, 0)):
            return Place(name, part_name(parts, base, 0), base)
        if os.path.isfile(whole_name(parts, base)):
            return Place(name, whole_name(parts, base))
        if os.path.isfile(part_name(parts, base, 1)):
            return Place(name, part_name(parts, base, 1), base)
    for base in () if parts.counts else places:
        if positions := _positions(parts, base):
            return Place(name, part_name(parts, base, min(positions)), base)
    raise FileNotFoundError(errno.ENOENT, "No such file, and no set of files with this base name", path)


def locate_folder(anchor: str, name: str) -> Place:
    """A data set, given its folder or the text file that stands for it, whose template is `anchor`."""
    pattern = re.compile(re.sub(r"\\\{number\\\}", "[0-9]+", re.escape(anchor)))
    if not os.path.isdir(name):
        if pattern.fullmatch(os.path.basename(name)):
            return Place(name, name)
        os.stat(name)
        raise NotADirectoryError(errno.ENOTDIR, f"This is neither a folder nor a file like {anchor}", name)
    found = sorted(filter(pattern.fullmatch, os.listdir(name)))
    if not found:
        raise FileNotFoundError(errno.ENOENT, f"This folder has no file like {anchor}", name)
    if len(found) > 1:
        raise FormatError(f"this folder holds {', '.join(found[:5])}", file=name, advice="Name one of them.")
    return Place(name, os.path.join(name, found[0]))


def count_by_names(parts: Parts, base: str) -> int:
    """The size of a set whose files do not give it. A gap in the numbers is a missing part."""
    if not parts.counts:
        return max(_positions(parts, base), default=0) + 1
    count = 1  # A writer that leaves its count at 0 may number other outputs in the same way.
    while count < limits.PARTS and os.path.isfile(part_name(parts, base, count)):
        count += 1
    return count


def _positions(parts: Parts, base: str) -> list[int]:
    folder, last = os.path.split(base)
    try:
        names = [name for name in os.listdir(folder or ".") if name.startswith(last[:1])]
    except OSError:
        return []
    found = ((name, split[1]) for name in names if (split := split_name(parts, name)))
    return [k for name, k in found if 0 <= k < limits.PARTS and name == part_name(parts, last, k)]


def missing(name: str, count: int) -> FormatError:
    advice = (
        "Copy it here, open another part by its own name, "
        f"or pass {option('salvage', True)} to read those that are here."
    )
    return FormatError(f"this part of a set of {count} is missing", file=name, advice=advice)


def notes_on(parts: Parts, base: str, count: int) -> list[str]:
    if os.path.isfile(extra := part_name(parts, base, count)):
        return [f"{extra} is not read, because the headers give the set {count} part(s)."]
    return []


def stale(parts: Parts, base: str, new: Collection[str], claims: Callable[[str], list[Any]]) -> list[str]:
    """The older files of this name that would shadow or outlast the new ones. A neighbour is none of them."""

    def claimed(path: str) -> list[Any] | None:
        try:
            return claims(path)
        except (OSError, FormatError):
            return None

    numbered = base not in new
    old = [whole_name(parts, base)] if numbered else []
    first = claimed(part_name(parts, base, 0))
    count = min(first[0], limits.PARTS) if first else 0
    if first and count <= 0 and numbered:
        count = count_by_names(parts, base)
    members = (part_name(parts, base, k) for k in range(count if count > 1 else 0))
    old += [path for path in members if path not in new and equal(claimed(path), first)]
    if numbered and not parts.counts:
        for path in (part_name(parts, base, k) for k in _positions(parts, base)):
            if path not in new and path not in old:
                raise FileExistsError(
                    errno.EEXIST, "It would be read as a part of the new set; move it", path
                )
    return [path for path in old if path not in new and os.path.isfile(path)]
