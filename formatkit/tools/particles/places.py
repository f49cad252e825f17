"""Where a schema puts particles, going by the roles that it declares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from formatkit.runtime.tree import branches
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
    others: tuple[str, ...] = ()
    """The stored fields that do not go by particle, however long they happen to be."""

    @property
    def path(self) -> str:
        return path_of(self.steps)

    @property
    def name(self) -> str:
        return self.path or "the particles"


def role_of(about: About | branches.About) -> str:
    """The role without its axis."""
    return about.role.partition(".")[0]


def values_of(field: Field) -> Values:
    assert isinstance(field.body, Values)
    return field.body


def field_of(block: Block) -> Field:
    """A block as a field of one of its groups."""
    return Field(block.name, Values(block.type, (REST, *block.row)), block.about, default=block.default)


def is_required(block: Block) -> bool:
    return not (block.optional or block.together_with or block.condition or block.instead_of)


def is_implied(field: Field, model: Format) -> bool:
    """Whether a reader works a header's field out where a file does not state it."""
    return field.about.role in EPOCH_ROLES and model.framing == "hdf5"


def path_of(steps: Steps) -> str:
    return reduce(join_path, steps, "")


def names_in(steps: Steps) -> tuple[str, ...]:
    """The steps that are the same for every item of a list."""
    return tuple(step for step in steps if isinstance(step, str))


def short_name(steps: Steps) -> str:
    """What the user calls a group, whichever item of a list it is in."""
    return ("particles", *names_in(steps))[-1]


def fields_in(struct: Struct, steps: Steps = ()) -> Iterator[tuple[Steps, Field, Body]]:
    """Each field with its steps and its body, going into the first item of each list."""
    for field in struct.fields:
        body, here = field.body, (*steps, field.name)
        while isinstance(body, Repeated):
            body, here = body.item, (*here, 0)
        yield here, field, body
        if isinstance(body, Struct):
            yield from fields_in(body, here)


def places_of(model: Format) -> list[Place]:
    if blocks := model.blocks:
        fields = tuple(map(field_of, blocks.blocks))
        return [
            Place((name,), species, fields)
            for name, species in zip(blocks.groups, blocks.species, strict=True)
        ]
    bodies: list[tuple[Steps, str, Body]] = [((), model.species, model.shown)]
    bodies += [(steps, field.species, body) for steps, field, body in fields_in(model.shown)]
    return [place for steps, species, body in bodies if (place := _place(steps, species, body))]


def _place(steps: Steps, species: str, body: Body) -> Place | None:
    struct = analysis.struct_of(body)
    roles = analysis.roles_of(struct) if struct else {}
    if struct is None or "position" not in roles:
        return None
    arrays = {field.name: (field, field.body) for field in struct.fields if isinstance(field.body, Values)}
    if isinstance(body, Table):
        columns = (
            replace(field, body=Values(own.type, body.axes + own.axes)) for field, own in arrays.values()
        )
        return Place(steps, species, tuple(columns))
    axes, position = {name: own.axes for name, (_, own) in arrays.items()}, roles["position"][0]
    if not (count := axes.get(position.removesuffix(".T"), ())[position.endswith(".T") :][:1]):
        return None
    if len(roles["position"]) == 1 and axes.get(position) == count and count[0].number and 0 in steps[-1:]:
        return None  # Each item of the list is one particle.
    stacked = tuple(name for name, own in axes.items() if own[1:] == count and own[:1] != count)
    fields = tuple(field for name, (field, own) in arrays.items() if own.axes[:1] == count or name in stacked)
    return Place(steps, species, fields, stacked, tuple(f.name for f in struct.stored if f not in fields))
