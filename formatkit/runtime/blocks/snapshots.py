"""The opened form of a block format: groups whose arrays span all the parts."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.assembly import Assembly
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import Form
from formatkit.runtime.files.views import Block, File, bytes_in
from formatkit.runtime.tree.structs import Contents, Memory, Struct, UnknownRecord, make
from formatkit.runtime.tree.views import Rows, to_data

if TYPE_CHECKING:
    from formatkit.runtime.blocks.formats import BlockFormat


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class GroupData(Struct):
    """The arrays of one group."""

    extra: dict[str, Array] = dataclasses.field(default_factory=dict)
    """Blocks that the schema does not list, by label."""


@dataclasses.dataclass(eq=False, repr=False, kw_only=True)
class BlockData(Contents):
    """A header and its groups."""

    other_groups: dict[str, Any] = dataclasses.field(default_factory=dict)
    """Groups past those that the schema names, as `type6` and so on."""


class Written(NamedTuple):
    """How one record was written."""

    name: str | None
    label: str | None
    form: Form | None
    is_index: bool
    tag: Any
    length: int


class PartLayout(NamedTuple):
    """How one part was written, so that it can be written the same way again."""

    header: Any
    counts: Sequence[int]
    dialect: dict[str, Any]
    records: list[Written]
    """The header's first."""
    listed: list[Any] | None
    """The index's entries."""
    surroundings: Any


class SetLayout(NamedTuple):
    format: str
    parts: list[PartLayout]
    numbered: bool


class Group(Rows):
    """The particles of one type."""

    def _to_data(self, load: bool) -> Struct:
        members, memory = self._contents(load)
        listed = {field.name for field in dataclasses.fields(self._data)} - {"extra"}
        extra = {name: members.pop(name) for name in list(members) if name not in listed}
        return make(self._data, {**members, "extra": extra}, memory)


class BlockFile(File):
    """Each group is an attribute, and so is each block: all the groups that have it, in order."""

    _format: BlockFormat

    def _assemble(self, parts: Sequence[Part], numbered: bool) -> None:
        self._parts, self._numbered = parts, numbered
        format, first = self._format, parts[0]
        self._members["header"] = first.header
        if format.index:
            self._members[format.index.name] = first.index
        self._aliases = {spec.label: spec.name for spec in first.specs} | format.other_labels
        if any(not e.label and e.unknown and e.length for part in parts for e in part.entries):
            self._advice = "Some of its records have no name: see `blocks`, and name them with blocks=[...]."
        self._assembly, self._has_wholes = Assembly(self._file, format.groups, parts), False
        for number, name in enumerate(format.groups.named(len(first.counts))):
            group = self._members[name] = format.group(self._file, name)
            group._aliases, group._advice = self._aliases, self._advice
            group._rows = sum(part.counts[number] for part in parts)
            group._defer(partial(self._assembly.of_group, number))

    def _member(self, name: str) -> Any:
        if name not in self._members:
            self._add_wholes()
        return super()._member(name)

    def _present(self) -> list[str]:
        self._add_wholes()
        return super()._present()

    def _add_wholes(self) -> None:
        """Joining each block over all groups takes time that a reader of one group should not pay."""
        if not self._has_wholes:
            groups = [self._members[name] for name in self.groups]
            self._members, self._has_wholes = (
                self._members | self._assembly.of_all(groups) | self._members,
                True,
            )

    @property
    def groups(self) -> dict[str, int]:
        """The number of rows in each group, over all the parts."""
        return {name: len(member) for name, member in self._members.items() if isinstance(member, Group)}

    def _leftovers(self) -> list[str]:
        return list(dict.fromkeys(name for part in self._parts for name in self._format.leftovers(part)))

    def _located(self) -> Iterator[tuple[Block, Column | None]]:
        for part in self._parts:
            names = self._format.groups.named(len(part.counts))
            for entry in (part.header_entry, *part.entries):
                name = "header" if entry is part.header_entry else entry.name
                name = self._format.index.name if entry.is_index and self._format.index else name
                code, width = (entry.form.code, entry.form.width) if entry.form else (None, None)
                groups = tuple(names[k] for k in (entry.form.groups if entry.form else ()) if part.counts[k])
                offset, length, raw = _place(part, entry)
                if offset is not None or entry.form:
                    yield Block(name, entry.label, offset, length, code, width, groups, part.source.name), raw

    def _to_data(self, load: bool) -> Struct:
        format = self._format
        groups = {name: self._members[name]._to_data(load) for name in self.groups}
        members: dict[str, Any] = {
            name: groups.pop(name, None) or format.group._data() for name in format.groups.names
        }
        members["other_groups"] = groups
        members["header"] = copy.deepcopy(self._members["header"])
        members["unknown"] = [
            UnknownRecord(entry.label, to_data(bytes_in(entry.span), load), number, position)
            for number, part in enumerate(self._parts)
            for position, entry in enumerate(part.entries, 1)
            if entry.unknown and entry.span and entry.length
        ]
        memory = Memory()
        memory.dialect = self.dialect
        memory.layout = SetLayout(
            format.name, [_layout_of(part, format) for part in self._parts], self._numbered
        )
        return self._with_lists(make(self._data, members, memory))


def _place(part: Part, entry: Entry) -> tuple[int | None, int, Column | None]:
    if entry.span:
        return entry.span.offsets[0], entry.length, bytes_in(entry.span)
    if not (entry.name and entry.form):
        return None, 0, None
    column = part.columns[entry.name][entry.form.groups[0]]
    if isinstance(column, Extent):
        return column.span.offsets[0], column.nbytes, bytes_in(column.span)
    return None, column.nbytes, None


def _layout_of(part: Part, format: BlockFormat) -> PartLayout:
    entries = (part.header_entry, *part.entries)
    records = [Written(e.name, e.label, e.form, e.is_index, e.tag, e.length) for e in entries]
    return PartLayout(
        copy.deepcopy(part.header), part.counts, part.dialect, records, part.index, format.surroundings(part)
    )
