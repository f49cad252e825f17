"""Converts between any two formats, through the species and roles that their schemas declare."""

from __future__ import annotations

from typing import Any

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Shape
from formatkit.runtime.tree.paths import join_path
from formatkit.schema.model import REST, Block, Field, Format
from formatkit.tools.conform.evaluate import evaluate
from formatkit.tools.convert import headers
from formatkit.tools.convert.changes import Changes, Numbers
from formatkit.tools.convert.filling import Filler, is_double_by_constants
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles import columns
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import (
    Place,
    Steps,
    is_required,
    path_of,
    places_of,
    role_of,
    short_name,
    values_of,
)
from formatkit.tools.particles.sources import Source


class Translation:
    """Builds the nested mapping that the target's writer takes, out of lazy columns."""

    def __init__(self, source: Source, target: Format, changes: Changes, scaling: Scaling) -> None:
        self._source, self._target, self._contents = source, target, source.contents(changes.request.frame)
        self._same_format = source.model.name == target.name
        self._changes, self._scaling = changes, scaling
        self._data: dict[Any, Any] = {}
        self._blocks = {block.name: block for block in target.blocks.blocks} if target.blocks else {}
        self._places = places_of(target)
        self._groups = self._contents.groups
        self._filler = Filler(changes, self._groups)
        self._sources: dict[Place, list[Group]] = {}
        self._used: set[tuple[Group, str]] = set()
        self._single = not self._filler.double

    def data(self) -> dict[str, Any]:
        source, target, changes = self._source, self._target, self._changes
        roles = (role_of(field.about) for place in self._places for field in place.fields)
        placed = bool(places_of(source.model)) or any(group.having("position") for group in self._groups)
        for model, has_particles in ((source.model, placed), (target, "position" in roles)):
            if not has_particles:
                problem = f"{model.name} has no particles: no array or table has the role 'position'"
                raise FormatError(problem, file=source.name, advice="Give its fields roles in the schema.")
        if any(group.frame is not None for group in self._groups) and not any(
            g.columns for g in self._groups
        ):
            raise FormatError("this frame holds no particles", file=source.name, field=self._groups[0].path)
        if self._same_format:
            changes.options = {
                k: v for k, v in source.opened.dialect.items() if v is not None
            } | changes.options
        for steps, body, value in headers.by_role(source, self._contents, target, changes, self._scaling):
            # A type that is left free follows the arrays, and a header's value is rounded with them.
            free = body.type.is_choice and body.type.name not in changes.options and "f4" in body.type.codes
            code = ("f4" if self._single else "") if free else body.type
            changes.stored_as(value, code, path_of(steps), "rounded" if free else "narrow")
            self._put(steps, value)
        self._sources = self._destinations()
        for place, sources in self._sources.items():
            for field in place.fields:
                self._field(place, field, sources)
            for group, name in ((each, key) for each in sources for key in each.columns):
                if (group, name) not in self._used:
                    role = role_of(group.abouts[name])
                    partial = role and any(role_of(field.about) == role for field in place.fields)
                    why = "takes it only in another shape, or along with arrays that are missing"
                    why = why if partial else "has no place for it"
                    changes.note("drop", join_path(group.path, name), f"{target.name} {why}")
        changes.drop_leftovers(source)
        changes.lose_unreadable(source, self._groups)
        return _with_lists(self._data)

    def _destinations(self) -> dict[Place, list[Group]]:
        changes, places = self._changes, self._places
        changes.require_groups(
            *([short_name(each.steps) for each in side] for side in (self._groups, places))
        )
        found: dict[Place, list[Group]] = {place: [] for place in places}
        for source in (source for source in self._groups if source.rows):
            species, name = source.species or "dark_matter", short_name(source.steps)
            fitting = [p for p in places if p.species == species] or [p for p in places if not p.species]
            fitting.sort(key=lambda place: short_name(place.steps) != name)
            if asked := changes.request.groups.get(name):
                fitting = [place for place in places if short_name(place.steps) == asked]
            if not source.having("position"):
                changes.note("drop", source.name, "they have no positions")
            elif fitting:
                found[fitting[0]].append(source)
                guess = not (asked or source.species) and fitting[0].species
                why = ", since the source does not say what they are" if guess else ""
                changes.note("group", source.name, f"written as {fitting[0].name}{why}")
            else:
                why = f"{self._target.name} has no group of their species; choose one with {option('groups')}"
                changes.note("drop", source.name, why)
        return {place: sources for place, sources in found.items() if sources}

    def _field(self, place: Place, field: Field, sources: list[Group]) -> None:
        path, block = join_path(place.path, field.name), self._blocks.get(field.name)
        if block and not self._takes(block, field, place):
            return
        offered = [self._offered(source, place, field) for source in sources]
        rows = {column.shape[1:] for column in offered if column is not None}
        if len(rows) > 1:
            offered, rows = [None] * len(sources), set()
        lacking = any(column is None for column in offered)
        if lacking and not (block or self._is_needed(field) or self._filler.asked(field, path) is not None):
            return
        row = rows.pop() if rows else _row_of(field, field.name in place.stacked)
        pieces = []
        for source, column in zip(sources, offered, strict=True):
            if column is None:
                what = f"{path} of {source.name}" if any(each is not None for each in offered) else path
                in_table = bool(block and block.otherwise)
                pieces.append(self._filler.column(field, path, (source.rows, *row), what, in_table=in_table))
            else:
                pieces.append(self._taken(column, source, field))
        whole = self._in_precision(columns.joined(pieces), field, block, path)
        self._put(
            (*place.steps, field.name), columns.stacked(whole) if field.name in place.stacked else whole
        )
        if block and (flag := headers.flag_for(block)):
            self._put(("header", flag), 1)
        labels = self._target.blocks and self._target.blocks.labels
        if block and labels and (block.optional is True or not self._is_led(block, place)):
            self._changes.options.setdefault("labels", True)  # Order alone might not tell it from another.

    def _is_needed(self, field: Field) -> bool:
        """Whether a record has this field whatever its values, in the dialect that will be written."""
        if field.optional or REST in values_of(field).axes:
            return False
        if field.condition is None:
            return True
        dialect = {c.name: c.values[0] if c.default is None else c.default for c in self._target.choices}
        dialect |= self._changes.options
        try:
            return bool(
                evaluate(
                    field.condition, lambda leaf: dialect[str(leaf.value)] if leaf.op == "choice" else None
                )
            )
        except LookupError:  # It depends on more than the dialect.
            return False

    def _offered(self, source: Group, place: Place, field: Field) -> Column | None:
        """What a group has for a field of the target."""
        role, _, axis = field.about.role.partition(".")
        if not role:
            return source.columns.get(field.name) if self._same_format else None
        column = source.by_role(role)
        if column is None or not _fits(column, field, axis, field.name in place.stacked):
            return None
        return columns.component(column, "xyz".index(axis)) if axis else column

    def _taken(self, column: Column, source: Group, field: Field) -> Column:
        role = role_of(field.about)
        names = source.having(role) if role else [field.name]
        self._used.update((source, name) for name in names)
        about = source.abouts[names[0]]
        if role:
            self._scaling.compare_units(
                join_path(source.path, names[0]), role, self._target, field.about.unit
            )
        whole = about._replace(role=role)
        return self._scaling.column(column, role or field.name, names[0] if len(names) == 1 else "", whole)

    def _takes(self, block: Block, field: Field, place: Place) -> bool:
        """An optional block needs a fill value, or else to be in all its groups, with its leader."""
        covered = [p for p in self._sources if not isinstance(block.groups, tuple) or p.path in block.groups]
        if place not in covered or is_required(block) or block.default is not None:
            return place in covered
        lacking = [p for p in covered if any(self._offered(s, p, field) is None for s in self._sources[p])]
        if lacking:
            return any(self._filler.asked(field, join_path(p.path, field.name)) is not None for p in lacking)
        return self._is_led(block, place)

    def _is_led(self, block: Block, place: Place) -> bool:
        leader = next((field for field in place.fields if field.name == block.together_with), None)
        return leader is None or self._takes(self._blocks[leader.name], leader, place)

    def _in_precision(self, column: Column, field: Field, block: Block | None, path: str) -> Column:
        type = values_of(field).type
        if block and block.otherwise and isinstance(column, Constant):
            return column
        free = type.name != "f8" and type.name not in self._changes.options
        if self._single and free and is_double_by_constants(column):
            # One value from a header's table should not double the size of every array.
            self._changes.stored_as(column, "f4", path)
            return columns.Derived(column.rows, np.float32, column.shape)
        self._changes.stored_as(column, type, path)
        return column

    def _put(self, steps: Steps, value: Numbers) -> None:
        here = self._data
        for step in steps[:-1]:
            here = here.setdefault(step, {})
        here[steps[-1]] = value


def _row_of(field: Field, stacked: bool) -> Shape:
    axes = values_of(field).axes
    return (axes[0].number or 3,) if stacked else tuple(n.number or 1 for n in axes[1:] if n != REST)


def _fits(column: Column, field: Field, axis: str, stacked: bool) -> bool:
    if axis or stacked:
        return column.ndim == 2 and "xyz".find(axis) < column.shape[1]
    row = values_of(field).axes[1:]
    free = any(length.number is None for length in row)
    return free or column.shape[1:] == tuple(length.number for length in row)


def _with_lists(members: dict[Any, Any]) -> dict[str, Any]:
    """Item 0 of a list is built under the key 0."""

    def finished(inner: dict[Any, Any]) -> list[Any] | dict[str, Any]:
        done = _with_lists(inner)
        return list(done.values()) if 0 in inner else done

    return {key: finished(member) if isinstance(member, dict) else member for key, member in members.items()}
