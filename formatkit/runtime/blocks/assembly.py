"""Joins the columns of a set's parts into one for each group and block."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.extents import join
from formatkit.runtime.blocks.parts import Part, distinct
from formatkit.runtime.blocks.specs import NESTING, BlockSpec, Groups
from formatkit.runtime.tree.branches import Branch


class Assembly:
    """Where a block cannot be read, the error that says why stands in for its column."""

    def __init__(self, file: str, groups: Groups, parts: Sequence[Part]) -> None:
        self._file, self._groups, self._parts = file, groups, parts
        self._refusals = [{} if part.like else _refusals(part) for part in parts]
        specs = {spec.name: spec for spec in parts[0].specs}
        names = [name for part in distinct(parts) for name in part.columns]
        names += [name for name, spec in specs.items() if spec.otherwise]
        names += [name for found in self._refusals for name in found]
        self._specs = {name: specs.get(name) for name in names}

    def of_group(self, number: int) -> dict[str, Column | FormatError]:
        found = ((name, self._across_parts(name, spec, number)) for name, spec in self._specs.items())
        return {name: member for name, member in found if member is not None}

    def of_all(self, groups: Sequence[Branch]) -> dict[str, Column | FormatError | None]:
        flat = ((name, spec) for name, spec in self._specs.items() if NESTING not in name)
        return {name: self._across_groups(name, spec, self.sharing(name, groups)) for name, spec in flat}

    def sharing(self, name: str, groups: Sequence[Branch]) -> Sequence[Branch]:
        """The groups whose rows make up a block of the whole file. One that lacks the first block, as
        tracers lack positions, has no share in the others that all groups have, so that rows line up."""
        spec, lead = self._specs.get(name), self._parts[0].specs[0]
        if not spec or lead.groups is not None or not (spec.otherwise or spec.groups is None):
            return groups
        placed = [group for group in groups if lead.name in group.members or not group.rows]
        return placed if any(group.rows for group in placed) else groups

    def _across_parts(self, name: str, spec: BlockSpec | None, group: int) -> Column | FormatError | None:
        found = [
            self._in_part(name, spec, group, *pair) for pair in zip(self._parts, self._refusals, strict=True)
        ]
        if len(found) == 1 and not isinstance(found[0], FormatError):
            return found[0]
        needed = [
            (part, member) for part, member in zip(self._parts, found, strict=True) if part.counts[group]
        ]
        columns = [member for member in found if isinstance(member, Column)]
        for part, member in needed:
            if isinstance(member, FormatError):
                return member
            if member is None and any(map(len, columns)):
                advice = "Open the other parts by their own names to read their share."
                return FormatError("this part lacks it", file=part.source.name, field=name, advice=advice)
            if member is None:
                return None
        return self._join(name, columns, "parts") if columns else None

    def _in_part(
        self, name: str, spec: BlockSpec | None, group: int, part: Part, refusals: dict[str, FormatError]
    ) -> Column | FormatError | None:
        if group in part.columns.get(name, ()):
            return part.columns[name][group]
        if spec and spec.otherwise and (value := getattr(part.header, spec.otherwise)[group]):
            # Until a record bears the count out, it may be garbage, and far too large to allocate.
            confirmed = not part.counts[group] or any(group in columns for columns in part.columns.values())
            return Constant(value, (part.counts[group],)) if confirmed else None
        if spec and spec.otherwise and not part.counts[group]:
            return Constant(np.float32(0), (0,))
        if name in refusals and spec:
            spec = next(own for own in part.specs if own.name == name)
            covers = [self._groups.among(g, part.counts) for g in (spec.groups, spec.or_groups or ())]
            unlabelled = not part.dialect.get("labels")
            return None if unlabelled and not any(group in cover for cover in covers) else refusals[name]
        return refusals.get(name)

    def _across_groups(
        self, name: str, spec: BlockSpec | None, groups: Sequence[Branch]
    ) -> Column | FormatError | None:
        members = [(group, group.members.get(name)) for group in groups]
        if refusal := next((member for _, member in members if isinstance(member, FormatError)), None):
            return refusal
        columns = [member for _, member in members if isinstance(member, Column)]
        lacking = [group.path for group, member in members if group.rows and member is None]
        if lacking and not any(map(len, columns)) and (not columns or (spec and spec.otherwise)):
            return None
        if lacking and spec and spec.otherwise:
            problem = f"{', '.join(lacking)} has none, so the rows would not line up with the other blocks"
            return FormatError(problem, file=self._file, field=name, advice="Read it group by group.")
        return self._join(name, columns, "groups") if columns else None

    def _join(self, name: str, columns: list[Column], what: str) -> Column | FormatError:
        if len(columns) == 1:
            return columns[0]
        kinds = {
            (column.shape[1:], column.dtype.kind, column.dtype.names) for column in columns if len(column)
        }
        if len(kinds) > 1:
            problem = f"its width or its kind of number differs between {what}"
            return FormatError(problem, file=self._file, field=name, advice=f"Read the {what} one by one.")
        return join(columns)


def _refusals(part: Part) -> dict[str, FormatError]:
    """Why each block that might be in this part cannot be read."""
    by_label = {spec.label: spec.name for spec in part.specs}
    found = dict(part.refusals)
    for entry in part.entries:
        names = (
            [by_label.get(entry.label, entry.label)]
            if entry.label
            else [spec.name for spec in entry.candidates]
        )
        if entry.refusal and entry.length:
            found = dict.fromkeys(names, entry.refusal) | found
    return found
