"""Where a schema puts particles, going by the roles that it declares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from formatkit.runtime.tree.paths import join_path
from formatkit.schema import analysis
from formatkit.schema.model import REST, About, Block, Body, Field, Format, Repeated, Struct, Table, Values

Steps = tuple[str | int, ...]
EPOCH_ROLES = ("scale_factor", "cosmological")


class Place(NamedTuple):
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


def role_of(about: About) -> str:
    """The role without its axis."""
    return about.role.partition(".")[0]


def values_of(field: Field) -> Values:
    assert isinstance(field.body, Values)
    return field.body


def field_of(block: Block) -> Field:
    """A block as a field of one of its groups."""
    return Field(block.name, Values(block.type, (REST, *block.row)), block.about, default=block.default)


def is_required(block: Block) -> bool:
    return not (block.optional or block.together_with or block.condition)


def is_implied(field: Field, model: Format) -> bool:
    """Whether a reader works a header's field out where a file does not state it."""
    return field.about.role in EPOCH_ROLES and model.framing == "hdf5"


def path_of(steps: Steps) -> str:
    return reduce(join_path, steps, "")


def short_name(steps: Steps) -> str:
    """What the user calls a group, whichever item of a list it is in."""
    return next((step for step in reversed(steps) if isinstance(step, str)), "particles")


def fields_in(struct: Struct, frame: int = 0, steps: Steps = ()) -> Iterator[tuple[Steps, Field, Body]]:
    """Each field with its steps and its body, going into item `frame` of each list."""
    for field in struct.fields:
        body, here = field.body, (*steps, field.name)
        while isinstance(body, Repeated):
            body, here = body.item, (*here, frame)
        yield here, field, body
        if isinstance(body, Struct):
            yield from fields_in(body, frame, here)


def places_of(model: Format, frame: int = 0) -> list[Place]:
    if blocks := model.blocks:
        fields = tuple(map(field_of, blocks.blocks))
        return [
            Place((name,), species, fields)
            for name, species in zip(blocks.groups, blocks.species, strict=True)
        ]
    bodies: list[tuple[Steps, str, Body]] = [((), model.species, model.root)]
    bodies += [(steps, field.species, body) for steps, field, body in fields_in(model.root, frame)]
    found = (Place(steps, species, *_per_particle(body)) for steps, species, body in bodies)
    return [place for place in found if place.fields]


def _per_particle(body: Body) -> tuple[tuple[Field, ...], tuple[str, ...]]:
    """The fields with a value for each particle, and which of them are stacked."""
    struct = analysis.struct_of(body)
    roles = analysis.roles_of(struct) if struct else {}
    if struct is None or "position" not in roles:
        return (), ()
    if isinstance(body, Table):
        columns = ((field, field.body) for field in struct.fields if isinstance(field.body, Values))
        return tuple(replace(f, body=Values(each.type, body.axes + each.axes)) for f, each in columns), ()
    axes = {field.name: field.body.axes for field in struct.fields if isinstance(field.body, Values)}
    position = roles["position"][0]
    count = axes.get(position.removesuffix(".T"), ())[position.endswith(".T") :][:1]
    stacked = tuple(name for name, own in axes.items() if count and own[1:] == count and own[:1] != count)
    kept = {name for name, own in axes.items() if count and own[:1] == count}.union(stacked)
    return tuple(field for field in struct.fields if field.name in kept), stacked
