"""Chooses groups, fields and rows. Only the rows' numbers are held; their values stay in the file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.queries import selection
from formatkit.runtime.tree import roles as by_roles
from formatkit.tools.particles.columns import picked
from formatkit.tools.particles.groups import Group, group_at, groups_of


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
    file: File, groups: Sequence[str], fields: Sequence[str], test: selection.Test | None, frame: int | None
) -> list[Share]:
    """With no groups named, all that have rows; with no fields, all that each group has."""
    chosen = [each for name in dict.fromkeys(groups) for each in _named(file, name, frame)]
    if not groups:
        if not (known := groups_of(file, frame)):
            problem, advice = "its schema marks no groups of particles", "Name a struct as the group."
            raise FormatError(problem, file=opened_of(file).name, advice=advice)
        chosen = [group for group in known if group.rows]
        lacking = [group for group in chosen if test and not group.having(test.role)]
        if test and 0 < len(lacking) < len(chosen):
            warn(
                f"{', '.join(group.name for group in lacking)}: left out, having no {test.role} to choose by."
            )
            chosen = [group for group in chosen if group not in lacking]
    if not chosen:
        raise FormatError("it holds no particles", file=opened_of(file).name)
    return [_share(file, group, fields, test) for group in chosen]


def _named(file: File, name: str, frame: int | None) -> list[Group]:
    if not name.endswith("]") and not (name in file and group_at(file, name).columns):
        known = groups_of(file, frame)
        if found := [group for group in known if name in (group.path, group.path.partition("[")[0])]:
            return found
        if name not in file and (hint := did_you_mean(name, [group.path for group in known])):
            raise FormatError("not in this file", file=opened_of(file).name, field=name, advice=hint)
    return [group_at(file, name)]


def _share(file: File, group: Group, fields: Sequence[str], test: selection.Test | None) -> Share:
    columns = {
        key: group.columns[key]
        if key in group.columns
        else by_roles.columns_of(by_roles.group_at(opened_of(file).root, group.path), [key])[key]
        for key in fields or group.columns
    }
    if len({len(column) for column in columns.values()}) > 1:
        raise FormatError(
            "these fields differ in their number of rows", file=opened_of(file).name, field=group.name
        )
    rows = (
        selection.rows_of(
            by_roles.by_role(by_roles.group_at(opened_of(file).root, group.path), test.role), test
        )
        if test
        else None
    )
    own = {
        key: next((n for n, each in group.columns.items() if each is c), key) for key, c in columns.items()
    }
    units = {key: group.about(name).unit for key, name in own.items()}
    sources = {
        each for name in own.values() for each in ([name] if name in group.columns else group.having(name))
    }
    return Share(group, rows, {key: picked(column, rows) for key, column in columns.items()}, units, sources)
