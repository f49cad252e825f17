"""The tree of a block format: the header, and groups whose arrays span all the parts."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.cells import Cell, Whole
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.assembly import Assembly
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.parts import Part, distinct
from formatkit.runtime.blocks.specs import NESTING
from formatkit.runtime.tree.branches import Branch, Face, Held, Member
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import GroupData, Memory, Struct, copied, make
from formatkit.runtime.views.nodes import Rows, face_of


class Extra(dict[str, Any]):
    """The blocks that the schema does not list. One that it has come to list is still found by its label."""

    listed: Mapping[str, Any] = {}

    def __missing__(self, label: str) -> Held:
        found: Held = self.listed[label]
        return found

    def __contains__(self, label: object) -> bool:
        return super().__contains__(label) or label in self.listed

    def get(self, label: str, default: Held = None) -> Held:  # type: ignore[override]
        found: Held = super().get(label, self.listed.get(label, default))
        return found


class Folder(Branch):
    """Some of a group's columns, which its container keeps under one name."""

    def to_data(self, load: bool) -> Struct:
        return make(GroupData, {"extra": _flattened(self, load)[0]}, Memory())


class GroupBranch(Branch):
    """The particles of one type."""

    respelled: Callable[[], Mapping[str, str]] = dict
    """The names of its optional and renamed blocks, by the labels that the file has for them."""
    is_absent = False
    """The container has no such group. Its arrays are there to loop over, empty, but are not `in` it."""

    def names(self) -> list[str]:
        names = super().names()
        filled = (len(member) for name in names if isinstance(member := self.member(name), Column))
        return [] if self.is_absent and not any(filled) else names

    def to_data(self, load: bool) -> Struct:
        members, memory = _flattened(self, load)
        listed = {field.name for field in dataclasses.fields(self.face.data)} - {"extra"}
        unlisted = [name for name in members if name not in listed and hasattr(members[name], "shape")]
        extra = Extra((name, members.pop(name)) for name in unlisted)
        extra.listed = {label: members[name] for label, name in self.respelled().items() if name in members}
        return make(self.face.data, {**members, "extra": extra}, memory)


class Snapshot(Branch):
    """The header and the groups; and under each block's name, the rows of all groups that have it."""

    def __init__(self, file: str, face: Face, assembly: Assembly) -> None:
        super().__init__(file, "", face)
        self.groups: dict[str, GroupBranch] = {}
        self._assembly = assembly
        self.beside: Mapping[str, Member | FormatError] = {}
        """What the container holds beside the groups. The writer copies it from the file."""
        self._wholes: dict[str, Column | FormatError | None] | None = None

    def key(self, name: str) -> str:
        if name not in self.members:
            self._add_wholes()
        return super().key(name)

    def names(self) -> list[str]:
        self._add_wholes()
        return super().names()

    def described(self) -> list[str]:
        return [name for name in self.names() if name not in (self._wholes or ()) and name not in self.beside]

    def cell(self, name: str) -> Cell | None:
        key = self.key(name)
        if (
            key not in self.cells
            and key in (self._wholes or ())
            and isinstance(whole := self.stored(name), Column)
        ):
            groups = self._assembly.sharing(key, list(self.groups.values()))
            shares = (g.cell(key) for g in groups if isinstance(g.members.get(key), Column))
            self.cells[key] = Whole(whole, [share for share in shares if share], self.file, key)
        return super().cell(name)

    def member(self, name: str) -> Member:
        cell = self.cell(name)
        return cell.column() if cell else self.stored(name)

    def assign(self, name: str, value: Member) -> None:
        key = self.key(name)
        if key in self.groups and value is not self.groups[key]:
            advice = "Assign its fields, or write a mapping of the groups that you want."
            raise FormatError(
                "a group of an opened file cannot be replaced", file=self.file, field=key, advice=advice
            )
        if key in self.beside:
            problem = "what lies outside the groups of rows is copied as it is, and cannot be changed"
            raise FormatError(problem, file=self.file, field=key, advice="Edit it with h5py.")
        if value is None and key in (self._wholes or ()):
            for group in self.groups.values():
                group.assign(key, None)
        super().assign(name, value)

    def _add_wholes(self) -> None:
        """Joining each block over all groups takes time that a reader of one group should not pay."""
        if self._wholes is None:
            wholes = self._assembly.of_all(list(self.groups.values()))
            self._wholes = {name: whole for name, whole in wholes.items() if name not in self.members}
            self.members.update(self._wholes)
            self.beside = {k: member for k, member in self.beside.items() if k not in self.members}
            self.members.update(self.beside)

    def value(self, name: str) -> Member:
        member = super().value(name)
        if name in self.beside and isinstance(member, np.ndarray):
            member.flags.writeable = False
        return member


def snapshot_of(format: BlockFacts, file: str, parts: Sequence[Part]) -> Snapshot:
    first, assembly = parts[0], Assembly(file, format.groups, parts)
    root = Snapshot(file, face_of(format.view), assembly)
    # The part's own header stays as it was read, so that a writer can tell what the user changed.
    root.members["header"] = copied(first.header)
    if format.index:
        root.members[format.index.name] = first.index
    root.beside = first.outside
    root.aliases = {spec.label: spec.name for spec in reversed(first.specs)} | format.other_labels
    if any(not e.label and e.unknown and e.length for part in distinct(parts) for e in part.entries):
        root.advice = (
            f"Some of its records have no name: see `blocks`, and name them with {option('blocks')}."
        )
    for number, name in enumerate(format.groups.named(len(first.counts))):
        group = root.members[name] = root.groups[name] = GroupBranch(file, name, face_of(format.group))
        group.aliases, group.advice = root.aliases, root.advice
        group.rows = sum(part.counts[number] for part in parts)
        group.source = partial(_members_of, assembly, number, file, name, group.rows)
        group.is_absent = not any(part.has_group(number) for part in parts)
        group.respelled = partial(_respelled, format, parts, number)
        if name in format.group_roles:
            shared = {role for roles in format.group_roles.values() for role in roles}
            group.roles = {role: paths for role, paths in group.roles.items() if role not in shared}
            group.roles |= {role: (block,) for role, block in format.group_roles[name].items()}
            root.roles = {role: paths for role, paths in root.roles.items() if role not in shared}
    return root


def _members_of(
    assembly: Assembly, number: int, file: str, path: str, rows: int
) -> dict[str, Member | FormatError]:
    """A group's columns, with those whose labels have several steps put in folders."""
    found: dict[str, Member | FormatError] = {}
    for label, member in assembly.of_group(number).items():
        *steps, name = label.split(NESTING) if label.strip(NESTING) == label else [label]
        holder, walked = found, path
        for step in steps:
            walked = join_path(walked, step)
            if not isinstance(folder := holder.get(step), Folder):
                folder = holder[step] = Folder(file, walked, face_of(Rows))
                folder.rows = rows
            holder = folder.members
        holder[name] = member
    return found


def _flattened(branch: Branch, load: bool) -> tuple[dict[str, Any], Memory]:
    members, memory = branch.contents(load)
    for name, folder in list(members.items()):
        if isinstance(folder, GroupData):
            del members[name]
            members.update({f"{name}{NESTING}{label}": array for label, array in folder.extra.items()})
    return members, memory


def _respelled(format: BlockFacts, parts: Sequence[Part], number: int) -> dict[str, str]:
    part = next((part for part in parts if part.counts[number]), parts[0])
    usual = {
        format.datasets.get(s.name, (s.label,))[0]
        for s in part.specs
        if s.optional is not True and not s.together_with
    }
    own = (entry for entry in part.entries if entry.form and number in entry.form.groups)
    return {e.label: e.name for e in own if e.label and e.name and e.label not in usual}
