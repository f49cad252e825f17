"""Finds the groups of particles in any format, by the roles that its schema declares."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.queries.selection import transposed
from formatkit.runtime.tree.views import follow, join_path
from formatkit.schema import analysis
from formatkit.schema.model import REST, About, Field, Format, Repeated, Struct, Table, Values

Steps = tuple[str | int, ...]


class Derived(Column):
    """A column whose rows are made when they are asked for."""

    def __init__(self, make: Callable[[int, int], Any], dtype: Any, shape: Shape) -> None:
        self._make, self.dtype, self.shape = make, np.dtype(dtype), shape

    def fill(self, out: Array, start: int) -> None:
        out[...] = self._make(start, start + len(out))


def picked(column: Column, rows: Array | None) -> Column:
    if rows is None:
        return column
    return Derived(
        lambda start, stop: column.load(rows[start:stop]), column.dtype, (len(rows), *column.shape[1:])
    )


def stacked(column: Column) -> Column:
    """A row for each component, from a row for each particle."""
    return Derived(
        lambda start, stop: [
            np.concatenate([column.rows(*rows)[:, axis] for rows in column.ranges(1 << 22)] or [np.empty(0)])
            for axis in range(start, stop)
        ],
        column.dtype,
        column.shape[::-1],
    )


class Holder(NamedTuple):
    """A place in a format that holds particles. `fields` are those with a row for each."""

    steps: Steps
    species: str
    fields: tuple[Field, ...]
    stacked: tuple[str, ...] = ()
    """The fields that have a column for each particle, instead of a row."""

    @property
    def path(self) -> str:
        return path_of(self.steps)

    @property
    def name(self) -> str:
        return self.path or "the particles"

    @property
    def roles(self) -> dict[str, tuple[str, ...]]:
        found = analysis.roles_of(Struct("", False, self.fields))
        return {role: tuple(name.removesuffix(".T") for name in names) for role, names in found.items()}

    def about(self, name: str) -> About:
        """What the schema says of a field, by its name or its role."""
        matching = (f.about for f in self.fields if name in (f.name, f.about.role.partition(".")[0]))
        return next(matching, About())


def values_of(field: Field) -> Values:
    assert isinstance(field.body, Values)
    return field.body


def path_of(steps: Steps) -> str:
    return reduce(join_path, steps, "")


def fields_in(struct: Struct, frame: int = 0, steps: Steps = ()) -> Iterator[tuple[Steps, Field, Any]]:
    """Each field with its steps and its body, going into item `frame` of each list."""
    for field in struct.fields:
        body, here = field.body, (*steps, field.name)
        while isinstance(body, Repeated):
            body, here = body.item, (*here, frame)
        yield here, field, body
        if isinstance(body, Struct):
            yield from fields_in(body, frame, here)


def holders_of(model: Format, frame: int = 0) -> list[Holder]:
    if blocks := model.blocks:
        fields = tuple(Field(b.name, Values(b.type, (REST, *b.row)), b.about) for b in blocks.blocks)
        return [
            Holder((name,), species, fields)
            for name, species in zip(blocks.groups, blocks.species, strict=True)
        ]
    places: list[tuple[Steps, str, Any]] = [((), model.species, model.root)]
    places += [(steps, field.species, body) for steps, field, body in fields_in(model.root, frame)]
    found = (Holder(steps, species, *_per_particle(body)) for steps, species, body in places)
    return [holder for holder in found if holder.fields]


def groups_of(file: File, model: Format, frame: int | None) -> list[Holder]:
    """The holders that this file has."""
    holders = holders_of(model, frame or 0)
    if isinstance(file, BlockFile):
        return [
            holders[k] if k < len(holders) else holders[0]._replace(steps=(name,), species="")
            for k, name in enumerate(file.groups)
        ]
    for holder in holders:
        lists = [holder.steps[:k] for k, step in enumerate(holder.steps) if isinstance(step, int)]
        if (
            lists
            and path_of(lists[0]) in file
            and frame is None
            and (count := len(file[path_of(lists[0])])) > 1
        ):
            advice = f"Choose one with frame=, from 0 to {count - 1}."
            raise FormatError(
                f"it has {count} items", file=file._file, field=path_of(lists[0]), advice=advice
            )
        if lists and frame is not None:
            follow(file, path_of((*lists[0], frame)), load=False)
    return [holder for holder in holders if holder.path in file]


def arrays_of(file: File, holder: Holder) -> dict[str, Column]:
    """Each field that the file has for these particles, with a row for each, in the schema's order."""
    members = follow(file, holder.path, load=False)._members
    names = [field.name for field in holder.fields] + (list(members) if isinstance(file, BlockFile) else [])
    found = {name: members[name] for name in names if isinstance(members.get(name), Column)}
    return {
        name: transposed(column) if name in holder.stacked else column
        for name, column in found.items()
        if len(column) or name not in holder.stacked
    }


def _per_particle(body: Any) -> tuple[tuple[Field, ...], tuple[str, ...]]:
    """The fields with a value for each particle, and which of them are stacked."""
    struct = body.struct if isinstance(body, Table) else body
    roles = analysis.roles_of(struct) if isinstance(struct, Struct) else {}
    if "position" not in roles:
        return (), ()
    if isinstance(body, Table):
        columns = ((field, values_of(field)) for field in struct.fields)
        return tuple(replace(f, body=Values(each.type, body.axes + each.axes)) for f, each in columns), ()
    axes = {field.name: field.body.axes for field in struct.fields if isinstance(field.body, Values)}
    position = roles["position"][0]
    count = axes.get(position.removesuffix(".T"), ())[position.endswith(".T") :][:1]
    stacked = tuple(name for name, own in axes.items() if count and own[1:] == count and own[:1] != count)
    kept = {name for name, own in axes.items() if count and own[:1] == count}.union(stacked)
    return tuple(field for field in struct.fields if field.name in kept), stacked
