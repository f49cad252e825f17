"""An opened file as `convert` and `extract` see it: groups of particles, and the values around them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree import description, roles
from formatkit.runtime.tree.branches import About, Branch, Listing, Member
from formatkit.runtime.tree.paths import split_path
from formatkit.runtime.tree.ragged import Ragged
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.tabular import as_table
from formatkit.runtime.tree.walking import follow
from formatkit.runtime.units.fields import FieldUnits
from formatkit.schema.grammar.words import HEADER_ROLES
from formatkit.schema.model import Field
from formatkit.tools import registry
from formatkit.tools.particles.groups import Group, group_in
from formatkit.tools.particles.places import Steps, fields_in, is_implied, names_in, path_of, places_of

_INSTANT_ROLES = ("time", "redshift", "scale_factor")


class _FrameNeededError(FormatError):
    """The file has several frames, and none was chosen."""


class Value(NamedTuple):
    """Anything in the file that does not go by particle."""

    steps: Steps
    about: About
    member: Member

    @property
    def path(self) -> str:
        return path_of(self.steps)

    @property
    def name(self) -> str:
        return names_in(self.steps)[-1]

    @property
    def number(self) -> Array | float:
        return self.member if isinstance(self.member, int | float) else np.asarray(self.member)[()]


class Contents(NamedTuple):
    groups: list[Group]
    values: list[Value]
    stated: dict[str, Value]
    """The time, the box and the cosmology, by role."""


class Source:
    """The file's description says what it holds. The schema adds species, and which lengths are shared."""

    def __init__(self, file: File) -> None:
        self.file, self.opened, self.module = file, opened_of(file), registry.module_of(file)
        self.name, self.model = self.opened.name, registry.model_of(self.module)
        self.units = FieldUnits(self.opened.root, self.opened)
        self._places = {names_in(place.steps): place for place in places_of(self.model)}
        self._fields = {names_in(steps): field for steps, field, _ in fields_in(self.model.shown)}
        self._block_groups = list(file.groups) if isinstance(file, BlockFile) else []

    def field_at(self, steps: Steps) -> Field | None:
        return self._fields.get(names_in(steps))

    def contents(self, frame: int | None) -> Contents:
        """Of a list of frames, item `frame`, which must be given if there are several."""
        found = Contents([], [], {})
        self._visit(Value((), About(), self.opened.root), frame, found)
        if frame and all(group.frame is None for group in found.groups):
            raise FormatError(f"it has no list of frames to take item {frame} from", file=self.name)
        found.stated.update({v.about.role: v for v in found.values if v.about.role in HEADER_ROLES})
        for names, field in self._fields.items():
            if is_implied(field, self.model):
                value = getattr(follow(self.opened.root, path_of(names[:-1])), field.name)
                found.stated.setdefault(field.about.role, Value(names, About(role=field.about.role), value))
        return found

    def contents_around(self, groups: Iterable[Group]) -> list[Contents]:
        """Of a list of frames, each that holds one of these groups; of any other file, all."""
        try:
            return [self.contents(None)]
        except _FrameNeededError:
            return [self.contents(frame) for frame in sorted({group.frame or 0 for group in groups})]

    def group_at(self, path: str) -> Group:
        """Any frame's particles, or else the arrays of any struct."""
        return self._group(roles.group_at(self.opened.root, path), tuple(split_path(path)))

    def keep_frames(self, data: Struct, groups: Iterable[Group]) -> None:
        """Cut each list in the file's `Data` down to the items that hold these groups."""
        kept: dict[Steps, set[int]] = {}
        for group in groups:
            for k, step in enumerate(group.steps):
                if isinstance(step, int):
                    kept.setdefault(group.steps[:k], set()).add(step)
        for steps in sorted(kept, key=len, reverse=True):
            items = follow(data, path_of(steps))
            assert isinstance(items, list)
            items[:] = [items[k] for k in sorted(kept[steps])]

    def _visit(self, here: Value, frame: int | None, found: Contents) -> None:
        steps, member = here.steps, as_table(here.member)
        if isinstance(member, Branch):
            taken: Iterable[str] = ()
            if path_of(steps) in self._block_groups or (
                "position" in member.roles and not self._is_whole(steps)
            ):
                found.groups.append(group := self._group(member, steps))
                taken = {name.partition(".")[0] for name in group.columns}
            for name in (name for name in member.described() if name not in taken):
                inner = Value((*steps, name), description.about(member, name), member.member(name))
                self._visit(inner, frame, found)
        elif (
            isinstance(member, Listing)
            and not isinstance(member, Ragged)
            and self._has_particles(member, steps)
        ):
            for k in self._items(member, steps, frame):
                self._visit(Value((*steps, k), here.about, follow(member, f"[{k}]")), frame, found)
        elif isinstance(member, Struct):
            for field, value in description.walk(member, lambda count: range(min(count, 1))):
                about = About(field.doc, field.unit, field.role)
                found.values.append(Value((*steps, *split_path(field.path)), about, value))
        else:
            found.values.append(here)

    def _is_whole(self, steps: Steps) -> bool:
        """The top of a file of blocks has the roles too, for the rows of all its groups."""
        return bool(self._block_groups) and not steps

    def _has_particles(self, items: Listing, steps: Steps) -> bool:
        names = names_in(steps)
        if any(own[: len(names)] == names for own in self._places):
            return len(items) > 0
        return any(role.startswith("position") for role in _roles_under(items))

    def _items(self, items: Listing, steps: Steps, frame: int | None) -> Iterable[int]:
        """Items that share one instant, such as levels of refinement, are pieces of one set of particles."""
        if any(isinstance(step, int) for step in steps):
            return range(len(items))
        if frame is not None:
            return [frame]
        outside = {field.role for field in description.fields(self.opened.root, lambda count: ())}
        timed = _roles_under(items).intersection(_INSTANT_ROLES) or outside.isdisjoint(_INSTANT_ROLES)
        if timed and len(items) > 1:
            advice = f"Choose one with {option('frame')}, from 0 to {len(items) - 1}."
            raise _FrameNeededError(
                f"it has {len(items)} items", file=self.name, field=path_of(steps), advice=advice
            )
        return range(len(items))

    def _group(self, branch: Branch, steps: Steps) -> Group:
        place, field = self._places.get(names_in(steps)), self.field_at(steps)
        species = place.species if place else field.species if field else "" if steps else self.model.species
        return group_in(branch, steps, species, place)


def _roles_under(items: Listing) -> set[str]:
    """Going by the first item and the last, since either may be empty."""
    return {field.role for field in description.fields(items, lambda count: {0, count - 1} if count else ())}
