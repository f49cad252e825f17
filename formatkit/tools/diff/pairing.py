"""Says which field of one file is which of the other: by path, and across formats by species and role."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.tree.branches import Listing
from formatkit.runtime.tree.description import Field
from formatkit.runtime.tree.paths import split_path
from formatkit.tools.contents import Entry, under

if TYPE_CHECKING:
    from formatkit.tools.particles.groups import Group
    from formatkit.tools.particles.sources import Source

Fields = dict[str, Entry]


class Pair(NamedTuple):
    a: Entry
    b: Entry
    group: str
    """The path in the first file of what holds the field."""

    @property
    def path(self) -> str:
        one, other = self.a.field.path, self.b.field.path
        return one if one == other else f"{one} / {other}"


def by_path(a: Fields, b: Fields) -> list[Pair]:
    """Take the pairs out of both, so that what is left is in only one."""
    return [Pair(a.pop(path), b.pop(path), path.rpartition(".")[0]) for path in list(a) if path in b]


def by_role(a: Fields, b: Fields) -> list[Pair]:
    """The same for single values, such as the time, that only their role shows to be the same."""

    def single(fields: Fields) -> dict[str, str]:
        return {field.role: path for path, (field, _) in fields.items() if field.role and not field.shape}

    theirs = single(b)
    return [Pair(a.pop(path), b.pop(theirs[role]), "") for role, path in single(a).items() if role in theirs]


def across_formats(files: tuple[File, File], a: Fields, b: Fields) -> tuple[list[Pair], list[str]]:
    """All the pairs of two formats, and the fields of only one that say nothing of their own."""
    from formatkit.tools.particles.sources import Source

    sources = Source(files[0]), Source(files[1])
    particles = _by_species(sources, a, b)
    pairs = by_path(a, b) + by_role(a, b) + particles
    idle = [
        fields.pop(path).field.path
        for source, fields in zip(sources, (a, b), strict=True)
        for path in list(fields)
        if _is_idle(source, fields[path])
    ]
    return pairs, idle


def _is_idle(source: Source, entry: Entry) -> bool:
    """Whether a small value is 0, a count of rows, or worked out from others."""
    from formatkit.schema.model import Computed

    if isinstance(entry.member, Column | Listing | list):
        return False
    steps, value = tuple(split_path(entry.field.path)), np.asarray(entry.member)
    stated = source.field_at(steps)
    derived = steps[-1] in source.opened.format.counts or (stated and isinstance(stated.body, Computed))
    return bool(derived) or np.array_equal(value, np.zeros_like(value))


def _by_species(sources: tuple[Source, Source], a: Fields, b: Fields) -> list[Pair]:
    """Groups that the other format has as one are joined, as `convert` joins them."""
    try:
        ours, theirs = (source.contents(None).groups for source in sources)
    except FormatError:  # Several frames, which only their paths can match.
        return []
    shared = {group.path for group in ours} & {group.path for group in theirs}
    if all(group.path in shared for group in (*ours, *theirs) if group.rows):
        shares = [([x], [y]) for x in ours for y in theirs if x.path == y.path and x.rows and y.rows]
    else:
        shares = list(_of_one_species(ours, theirs))
    return [pair for left, right in shares for pair in _pairs_in(left, right, a, b)]


def of_storage(opened: Opened) -> set[str]:
    """The fields that say how the values are stored and divided among files, and not what they are."""
    format, part = opened.format, opened.parts[0]
    names = [format.parts.counts, format.parts.number] if format.parts else []
    names += [along.by for along in format.parts.joined.values()] if format.parts else []
    if not isinstance(format, BlockFacts):
        return set(filter(None, names))
    paths = {part.path_of(name) for name in (*names, format.groups.counts) if name}
    return paths | {format.index.name} if format.index else paths


def _of_one_species(ours: list[Group], theirs: list[Group]) -> Iterator[tuple[list[Group], list[Group]]]:
    takes_all = any(len(groups) == 1 and not groups[0].species for groups in (ours, theirs))

    def species(group: Group) -> str:
        return "" if takes_all else group.species or "dark_matter"

    for kind in dict.fromkeys(map(species, ours)):
        left, right = ([g for g in groups if g.rows and species(g) == kind] for groups in (ours, theirs))
        if left and right:
            yield left, right


def _pairs_in(left: list[Group], right: list[Group], a: Fields, b: Fields) -> Iterator[Pair]:
    ours, theirs = _meanings(left), _meanings(right)
    for meaning in [meaning for meaning in ours if meaning in theirs]:
        one, other = _taken(left, ours[meaning], meaning, a), _taken(right, theirs[meaning], meaning, b)
        yield Pair(one, other, "+".join(group.path for group in left))


def _meanings(groups: Sequence[Group]) -> dict[str, list[str]]:
    """The fields that all these groups have, under their role or else their name."""
    found: dict[str, list[str]] = {}
    for name in groups[0].columns:
        if all(name in group.columns for group in groups):
            role = groups[0].abouts[name].role.partition(".")[0]
            found.setdefault(f":{role}" if role else name, []).append(name)
    return found


def _taken(groups: Sequence[Group], names: list[str], meaning: str, fields: Fields) -> Entry:
    from formatkit.tools.particles.columns import joined

    role = meaning[1:] if meaning[0] == ":" else ""
    columns = (group.by_role(role) if role else group.columns[meaning] for group in groups)
    column = joined([each for each in columns if isinstance(each, Column)])
    for group in groups:
        for name in names:
            fields.pop(under(group.path, name), None)
    path = under("+".join(group.path for group in groups), ",".join(names))
    return Entry(Field(path, column.dtype, column.shape, role=role), column)
