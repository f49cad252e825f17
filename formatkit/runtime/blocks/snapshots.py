"""The opened form of a block format: groups whose arrays span all the parts."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays import Array
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import BlockSpec, Form
from formatkit.runtime.columns import Column, Constant
from formatkit.runtime.extents import Extent, join
from formatkit.runtime.files import Block, File, bytes_in
from formatkit.runtime.nodes import Rows, to_data
from formatkit.runtime.structs import Contents, Memory, Struct, UnknownRecord, make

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
        specs = {spec.name: spec for spec in first.specs}
        self._aliases = {spec.label: spec.name for spec in first.specs} | format.other_labels
        if any(
            not entry.label and entry.unknown and entry.length for part in parts for entry in part.entries
        ):
            self._advice = "Some of its records have no name: see `blocks`, and name them with blocks=[...]."
        refusals = [_refusals(part) for part in parts]
        names = [*dict.fromkeys(name for part in parts for name in part.columns)]
        names += [name for name, spec in specs.items() if spec.otherwise and name not in names]
        names += [name for name in {n: None for found in refusals for n in found} if name not in names]
        groups = []
        for number, group_name in enumerate(format.groups.named(len(first.counts))):
            group = self._members[group_name] = format.group(self._file, group_name)
            group._aliases, group._advice = self._aliases, self._advice
            group._rows = sum(part.counts[number] for part in parts)
            for name in names:
                group._members[name] = self._across_parts(name, specs.get(name), number, refusals)
            group._members = {name: member for name, member in group._members.items() if member is not None}
            groups.append(group)
        for name in names:
            if name not in self._members:
                self._members[name] = self._across_groups(name, specs.get(name), groups)

    @property
    def groups(self) -> dict[str, int]:
        """The number of rows in each group, over all the parts."""
        return {name: len(member) for name, member in self._members.items() if isinstance(member, Group)}

    def _across_parts(
        self, name: str, spec: BlockSpec | None, group: int, refusals: list[dict[str, FormatError]]
    ) -> Column | FormatError | None:
        found = [self._in_part(name, spec, group, *pair) for pair in zip(self._parts, refusals, strict=True)]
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
            covers = [self._format.groups.among(g, part.counts) for g in (spec.groups, spec.or_groups or ())]
            unlabelled = not part.dialect.get("labels")
            return None if unlabelled and not any(group in cover for cover in covers) else refusals[name]
        return refusals.get(name)

    def _across_groups(
        self, name: str, spec: BlockSpec | None, groups: list[Group]
    ) -> Column | FormatError | None:
        members = [(group, group._members.get(name)) for group in groups]
        if refusal := next((member for _, member in members if isinstance(member, FormatError)), None):
            return refusal
        columns = [member for _, member in members if isinstance(member, Column)]
        lacking = [group._path for group, member in members if len(group) and member is None]
        if lacking and not any(map(len, columns)) and (not columns or (spec and spec.otherwise)):
            return None
        if lacking and spec and spec.otherwise:
            problem = f"{', '.join(lacking)} has none, so the rows would not line up with the other blocks"
            return FormatError(problem, file=self._file, field=name, advice="Read it group by group.")
        return self._join(name, columns, "groups") if columns else None

    def _join(self, name: str, columns: list[Column], what: str) -> Column | FormatError:
        if len(columns) == 1:
            return columns[0]
        kinds = {(column.shape[1:], column.dtype.kind) for column in columns if len(column)}
        if len(kinds) > 1:
            problem = f"its width or its kind of number differs between {what}"
            return FormatError(problem, file=self._file, field=name, advice=f"Read the {what} one by one.")
        return join(columns)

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


def _refusals(part: Part) -> dict[str, FormatError]:
    """Why each block that might be in this part cannot be read."""
    by_label = {spec.label: spec.name for spec in part.specs}
    found: dict[str, FormatError] = {}
    for entry in part.entries:
        names = (
            [by_label.get(entry.label, entry.label)]
            if entry.label
            else [spec.name for spec in entry.candidates]
        )
        if entry.refusal and entry.length:
            found = dict.fromkeys(names, entry.refusal) | found
    return found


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
