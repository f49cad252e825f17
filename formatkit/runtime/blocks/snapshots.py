"""The opened form of a block format: its views, and what is known of its records."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from formatkit.errors import option
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.layouts import PartLayout, SetLayout, Written
from formatkit.runtime.blocks.parts import Entry, Part, distinct
from formatkit.runtime.blocks.specs import NESTING
from formatkit.runtime.blocks.trees import GroupBranch, Snapshot, snapshot_of
from formatkit.runtime.files.opened import Block, Found, Opened, bytes_in
from formatkit.runtime.files.views import File
from formatkit.runtime.tree.branches import to_data
from formatkit.runtime.tree.structs import Memory, Struct, UnknownRecord, make
from formatkit.runtime.tree.walking import follow
from formatkit.runtime.views.nodes import Rows, face_of


class Group(Rows):
    """The particles of one type."""

    _plain: GroupBranch

    def __contains__(self, path: object) -> bool:
        return bool(self._plain.names()) and super().__contains__(path)


class BlockFile(File):
    """Each group is an attribute, and so is each block: all the groups that have it, in order."""

    _plain: Snapshot

    def __contains__(self, path: object) -> bool:
        first, _, rest = str(path).partition(".")
        group = self._plain.groups.get(first) if rest else None
        return (group is None or bool(group.names())) and super().__contains__(path)

    @property
    def groups(self) -> dict[str, int]:
        """The number of rows in each group, over all the parts."""
        return {name: group.rows or 0 for name, group in self._plain.groups.items()}


class OpenedBlocks(Opened):
    format: BlockFacts
    parts: Sequence[Part]
    root: Snapshot

    def __init__(self, format: BlockFacts, found: Found, parts: Sequence[Part]) -> None:
        super().__init__(
            format, found, parts, snapshot_of(format, found.name, parts), format.dialect_of(distinct(parts))
        )
        faults = (part.fault for part in parts if part.fault)
        self.losses += [f"{fault.file}: {fault.field}, and all after it: {fault.problem}" for fault in faults]

    def leftovers(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.parts for name in self.format.leftovers(part)))

    def doubts(self) -> list[str]:
        part = next((part for part in self.parts if not part.complete), self.parts[0])
        unexplained = "nothing says what it holds", f"Name it with {option('blocks')}."
        return [str(e.refusal or part.error(e, *unexplained)) for e in part.entries if e.unknown and e.length]

    def attributes(self, path: str) -> dict[str, object]:
        """What the container says of a field or a group; or of its own object, if the path begins with /."""
        groups, (first, _, rest) = self.root.groups, path.partition(".")
        if path and not path.startswith("/") and first not in groups:
            follow(self.root, path)
        if first not in groups and first in self.parts[0].outside:
            path = "/" + path.replace(".", "/")
        if path.startswith("/") or path in ("", "header"):
            return dict(self.parts[0].attributes(None, path or "/"))
        if first not in groups:  # The rows of all groups: the first that has them speaks for the others.
            rest = self.root.key(first)
            first = next((name for name, group in groups.items() if group.rows and rest in group.members), "")
        if not first:
            return {}
        number = list(groups).index(first)
        part = next((part for part in self.parts if part.counts[number]), self.parts[0])
        # A stored name may hold a dot or a bracket, which no path can follow.
        spelled = (name for name in part.columns if name.replace(NESTING, ".") == rest)
        if (name := next(spelled, None)) is None:
            follow(self.root, path)
            name = groups[first].key(rest).replace(".", NESTING)
        return dict(part.attributes(number, name))

    def check(self) -> None:
        super().check()
        for part in self.parts:
            part.check()

    def located(self) -> Iterator[tuple[Block, Column | None]]:
        for part in self.parts:
            names = self.format.groups.named(len(part.counts))
            for entry in (part.header_entry, *part.entries):
                name = "header" if entry is part.header_entry else entry.name
                name = self.format.index.name if entry.is_index and self.format.index else name
                code, width = (entry.form.code, entry.form.width) if entry.form else (None, None)
                groups = tuple(names[k] for k in (entry.form.groups if entry.form else ()) if part.counts[k])
                offset, length, raw = _place(part, entry)
                if offset is not None or entry.form:
                    yield Block(name, entry.label, offset, length, code, width, groups, part.source.name), raw

    def to_data(self, load: bool) -> Struct:
        format, root = self.format, self.root
        groups = {name: group.to_data(load) for name, group in root.groups.items()}
        index = format.index.name if format.index else ""
        own = (name for name in root.described() if name not in (*groups, index))
        members: dict[str, Any] = {name: to_data(root.member(name), load) for name in own}
        members |= {
            name: groups.pop(name) if name in groups else face_of(format.group).data()
            for name in format.groups.names
        }
        members["other_groups"] = groups
        members["unknown"] = [
            UnknownRecord(
                entry.label, bytes_in(entry.span).load() if load else bytes_in(entry.span), number, position
            )
            for number, part in enumerate(self.parts)
            for position, entry in enumerate(part.entries, 1)
            if entry.unknown and entry.span and entry.length
        ]
        memory = Memory()
        memory.dialect = self.dialect
        layouts = [_layout_of(part, format) for part in self.parts]
        memory.layout = SetLayout(format.name, layouts, self.base is not None)
        return self.with_lists(make(root.face.data, members, memory))


def _place(part: Part, entry: Entry) -> tuple[int | None, int, Column | None]:
    if entry.span:
        return entry.span.offsets[0], entry.length, bytes_in(entry.span)
    if not (entry.name and entry.form):
        return None, 0, None
    column = part.columns[entry.name][entry.form.groups[0]]
    if isinstance(column, Extent):
        return column.span.offsets[0], column.nbytes, bytes_in(column.span)
    return None, column.nbytes, None


def _layout_of(part: Part, format: BlockFacts) -> PartLayout:
    entries = (part.header_entry, *part.entries)
    records = [Written(e.name, e.label, e.form, e.is_index, e.tag, e.length) for e in entries]
    return PartLayout(part.header, part.counts, part.dialect, records, part.index, format.surroundings(part))
