"""The groups of particles that an opened file has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime import BlockFile, File, Struct
from formatkit.runtime.arrays.columns import Column, Components
from formatkit.runtime.arrays.stacks import transposed
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree import roles
from formatkit.runtime.tree.paths import split_path
from formatkit.runtime.tree.walking import follow
from formatkit.schema.grammar.words import HEADER_ROLES
from formatkit.schema.model import About, Field
from formatkit.tools import registry
from formatkit.tools.particles.places import Place, Steps, fields_in, is_implied, path_of, places_of, role_of


@dataclass(frozen=True, eq=False)
class Group:
    """Arrays with a row for each particle, in the schema's order, and what the schema says of them."""

    steps: Steps
    species: str
    columns: Mapping[str, Column]
    abouts: Mapping[str, About]
    stacked: tuple[str, ...] = ()
    """The fields that the file stores with a column for each particle."""

    @property
    def path(self) -> str:
        return path_of(self.steps)

    @property
    def name(self) -> str:
        return self.path or "the particles"

    @property
    def rows(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def about(self, name: str) -> About:
        """By a field's name or its role."""
        matching = (about for about in self.abouts.values() if role_of(about) == name)
        return self.abouts.get(name) or next(matching, About())

    def having(self, role: str) -> list[str]:
        """The field that has a role, or its components in order."""
        names = [name for name in self.columns if role_of(self.abouts.get(name, About())) == role]
        return sorted(names, key=lambda name: self.abouts[name].role)

    def by_role(self, role: str) -> Column | None:
        if not (names := self.having(role)):
            return None
        whole = self.abouts[names[0]].role == role
        return self.columns[names[0]] if whole else Components([self.columns[name] for name in names])


class Stated(NamedTuple):
    """A value that holds for all the particles."""

    path: str
    field: Field
    value: Array | float


def stated_roles(file: File, frame: int) -> dict[str, Stated]:
    """The time, the box and the cosmology, by role."""
    model, found = registry.model_of(registry.module_of(file)), {}
    for steps, field, _ in fields_in(model.root, frame):
        path, role = path_of(steps), field.about.role
        if role in HEADER_ROLES and path in file:
            found[role] = Stated(path, field, file[path])
        elif is_implied(field, model):
            found[role] = Stated(path, field, getattr(file["header"], field.name))
    return found


def groups_of(file: File, frame: int | None) -> list[Group]:
    """Of a list of frames, those of item `frame`, which must be given if there are several."""
    places = places_of(registry.model_of(registry.module_of(file)), frame or 0)
    if isinstance(file, BlockFile):
        places = [
            places[k] if k < len(places) else places[0]._replace(steps=(name,), species="")
            for k, name in enumerate(file.groups)
        ]
    lists = [p.steps[:k] for p in places for k, step in enumerate(p.steps) if isinstance(step, int)]
    if frame and not lists:
        raise FormatError(f"it has no list of frames to take item {frame} from", file=opened_of(file).name)
    if lists and frame is not None:
        follow(opened_of(file).root, path_of((*lists[0], frame)), load=False)
    elif lists and (path := path_of(lists[0])) in file and (count := len(file[path])) > 1:
        advice = f"Choose one with frame=, from 0 to {count - 1}."
        raise FormatError(f"it has {count} items", file=opened_of(file).name, field=path, advice=advice)
    return [_group(file, place) for place in places if place.path in file]


def group_at(file: File, path: str) -> Group:
    """Any frame's particles, or else the arrays of any struct."""
    node, steps = follow(opened_of(file).root, path, load=False), tuple(split_path(path))
    names = [step for step in steps if isinstance(step, str)]
    for place in places_of(registry.model_of(registry.module_of(file))):
        if [step for step in place.steps if isinstance(step, str)] == names and len(place.steps) == len(
            steps
        ):
            return _group(file, place._replace(steps=steps))
    members = getattr(node, "members", {})
    members = members if isinstance(members, dict) else {}
    columns = {name: each for name, each in members.items() if isinstance(each, Column) and name[0] != "_"}
    return Group(steps, "", columns, {})


def keep_frames(data: Struct, groups: Iterable[Group]) -> None:
    """Cut each list in a file's `Data` down to the items that hold these groups."""
    kept: dict[Steps, set[int]] = {}
    for group in groups:
        for k, step in enumerate(group.steps):
            if isinstance(step, int):
                kept.setdefault(group.steps[:k], set()).add(step)
    for steps in sorted(kept, key=len, reverse=True):
        items = follow(data, path_of(steps), load=False)
        items[:] = [items[k] for k in sorted(kept[steps])]


def _group(file: File, place: Place) -> Group:
    branch = roles.group_at(opened_of(file).root, place.path)
    members = {name: branch.member(name) for name in branch.names()}
    names = [field.name for field in place.fields] + (list(members) if isinstance(file, BlockFile) else [])
    found = {name: members[name] for name in names if isinstance(members.get(name), Column)}
    columns = {
        name: transposed(column) if name in place.stacked else column
        for name, column in found.items()
        if len(column) or name not in place.stacked
    }
    abouts = {field.name: field.about for field in place.fields}
    return Group(place.steps, place.species, columns, abouts, place.stacked)
