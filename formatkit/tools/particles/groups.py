"""A group of particles in an opened file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from formatkit.runtime.arrays.columns import Column, Components, Constant
from formatkit.runtime.arrays.stacks import transposed
from formatkit.runtime.tree import description, roles
from formatkit.runtime.tree.branches import About, Branch
from formatkit.schema.grammar.words import PARTICLE_ROLES
from formatkit.tools.particles.places import Place, Steps, path_of, role_of


@dataclass(frozen=True, eq=False)
class Group:
    """Arrays with a row for each particle, in the file's order, and what is known of each."""

    branch: Branch
    steps: Steps
    species: str
    columns: Mapping[str, Column]
    abouts: Mapping[str, About]
    stacked: tuple[str, ...]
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

    @property
    def frame(self) -> int | None:
        """Its place in the outermost list, if it is in one."""
        return next((step for step in self.steps if isinstance(step, int)), None)

    def having(self, role: str) -> list[str]:
        """The field that has a role, or its components in order."""
        names = [name for name in self.columns if role_of(self.abouts[name]) == role]
        return sorted(names, key=lambda name: self.abouts[name].role)

    def by_role(self, role: str) -> Column | None:
        if not (names := self.having(role)):
            return None
        whole = self.abouts[names[0]].role == role
        return self.columns[names[0]] if whole else Components([self.columns[name] for name in names])

    def label_of(self, name: str) -> str:
        """The key that a field has in `Data`, where a nested one is spelled with slashes."""
        return name if name in self.branch.members else name.replace(".", "/")

    def meant_by(self, word: str) -> list[str]:
        """The fields that a user means by a name, a label, a role or the name of several nested ones."""
        name = self.branch.key(word).replace("/", ".")
        nested = [each for each in self.columns if each.startswith(f"{name}.")]
        return [name] if name in self.columns else nested or self.having(word)


def group_in(branch: Branch, steps: Steps, species: str, place: Place | None) -> Group:
    """The arrays that are as long as the positions, save those that the `place` rules out; or else all."""
    stacked = [
        name.removesuffix(roles.TRANSPOSED)
        for own in branch.roles.values()
        for name in own
        if name.endswith(roles.TRANSPOSED)
    ]
    stacked += place.stacked if place else ()
    role_by_name = {
        name.removesuffix(roles.TRANSPOSED): role + f".{axis}" * (len(names) > 1)
        for role, names in branch.roles.items()
        for axis, name in zip("xyz", names, strict=False)
    }
    columns, singles, abouts = {}, {}, {}
    for field, member in description.walk(branch, lambda count: ()):
        name = field.path
        abouts[name] = About(field.doc, field.unit, role_by_name.get(name, field.role))
        if isinstance(member, Column) and (len(member) or name not in stacked):
            columns[name] = transposed(member) if name in stacked else member
        elif field.role in PARTICLE_ROLES and not field.shape and "." not in name:
            singles[name] = np.asarray(member, field.dtype)
    positions = [len(columns[name]) for name in columns if role_of(abouts[name]) == "position"]
    if positions and branch.rows is None:
        columns = {name: column for name, column in columns.items() if len(column) == positions[0]}
    if place:
        columns = {
            name: column for name, column in columns.items() if name.partition(".")[0] not in place.others
        }
    columns |= {name: Constant(value, (positions[0],)) for name, value in singles.items() if positions}
    return Group(branch, steps, species, columns, {name: abouts[name] for name in columns}, tuple(stacked))
