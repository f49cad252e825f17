"""Chooses groups, fields and rows. Only the rows' numbers are held; their values stay in the file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.queries import selection
from formatkit.runtime.tree import roles
from formatkit.runtime.tree.branches import Listing
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.walking import follow, has
from formatkit.tools.particles.columns import picked
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import places_of, short_name
from formatkit.tools.particles.sources import Source


class Share(NamedTuple):
    """The chosen rows of one group; None for all."""

    group: Group
    rows: Array | None
    columns: dict[str, Column]
    units: dict[str, str]
    sources: set[str]
    """The group's own names for the fields, which the user may have given by label or role."""

    @property
    def size(self) -> int:
        return max(map(len, self.columns.values()), default=0)


def choose(
    source: Source,
    groups: Sequence[str],
    fields: Sequence[str],
    test: selection.Test | None,
    frame: int | None,
    *,
    one_table: bool,
) -> list[Share]:
    """With no groups named, all that have rows; with no fields, all that each group has."""
    chosen = [each for name in dict.fromkeys(groups) for each in _named(source, name, frame)]
    if not groups:
        if not (known := source.contents(frame).groups) and not places_of(source.model):
            problem, advice = "its schema marks no groups of particles", "Name a struct as the group."
            raise FormatError(problem, file=source.name, advice=advice)
        chosen = [group for group in known if group.rows]
        placed = [group for group in chosen if group.having("position")]
        idle = [g for g in chosen if placed and g not in placed and (test or _lacks(g, fields, one_table))]
        if idle:
            warn(f"{', '.join(group.name for group in idle)}: left out, having no positions.")
        chosen = [group for group in chosen if group not in idle]
    if not chosen:
        raise FormatError("it holds no particles", file=source.name)
    return [_share(source, group, fields, test) for group in chosen]


def _lacks(group: Group, fields: Sequence[str], one_table: bool) -> bool:
    """Whether a group without positions would spoil what was asked of the others."""
    return not all(map(group.meant_by, fields)) if fields else one_table


def _named(source: Source, name: str, frame: int | None) -> list[Group]:
    """A path, or the name of a list or of a group in each of its items."""
    root = source.opened.root
    if has(root, name) and not isinstance(follow(root, name), Listing):
        return [source.group_at(name)]
    known = source.contents(frame).groups if "[" not in name else []
    if found := [g for g in known if name in (g.path.partition("[")[0], short_name(g.steps))]:
        return found
    if hint := did_you_mean(name, [group.path for group in known]):
        raise FormatError("not in this file", file=source.name, field=name, advice=hint)
    return [source.group_at(name)]


def _share(source: Source, group: Group, fields: Sequence[str], test: selection.Test | None) -> Share:
    columns, units, sources = dict[str, Column](), dict[str, str](), set[str]()
    for word in fields or group.columns:
        names = group.meant_by(word)
        sources.update(names)
        if names and names[0].startswith(word.replace("/", ".") + "."):
            found = {name: group.columns[name] for name in names}
            units |= {name: source.units.label(join_path(group.path, name)) for name in names}
        else:
            own = group.columns[names[0]] if len(names) == 1 else None
            found = roles.columns_of(group.branch, [word]) if own is None else {word: own}
            units[word] = source.units.label(join_path(group.path, names[0])) if names else ""
        columns |= found
    key = roles.by_role(group.branch, test.role) if test else None
    if len({len(column) for column in (*columns.values(), key) if column is not None}) > 1:
        raise FormatError("these fields differ in their number of rows", file=source.name, field=group.name)
    rows = selection.rows_of(key, test, source.opened.indexes) if test and key is not None else None
    return Share(
        group, rows, {name: picked(column, rows) for name, column in columns.items()}, units, sources
    )
