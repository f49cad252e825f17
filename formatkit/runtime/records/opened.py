"""A file of records as scanned, and a set of them as opened."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from formatkit.errors import option
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.files.facts import Facts
from formatkit.runtime.files.opened import Block, Found, Opened, bytes_in
from formatkit.runtime.files.parts import Scanned
from formatkit.runtime.records.joining import Join
from formatkit.runtime.records.readings import Reading, shows_records
from formatkit.runtime.records.salvage import wild_share
from formatkit.runtime.records.splitting import SetOutline, outline_of
from formatkit.runtime.tree import aliases
from formatkit.runtime.tree.branches import Member
from formatkit.runtime.tree.structs import Struct, UnknownRecord, make
from formatkit.runtime.tree.walking import follow
from formatkit.runtime.views.nodes import face_of


class RecordPart(Scanned):
    """Made of the readings that fit best, which all give the same values."""

    def __init__(self, readings: Sequence[Reading], doubt: str = "") -> None:
        self.doubt = doubt
        cursor, self.unknown, fault, _ = readings[0]
        split = {"subrecord_length": cursor.framing.subrecord_length} if cursor.framed else {}
        super().__init__(cursor.source, {**cursor.dialect, **split})
        self.root, self.regions, self.fault = cursor.root, cursor.regions, fault
        self.fitting = [
            dict(each) for reading in readings for each in (reading.cursor.dialect, *reading.twins)
        ]
        self._confirmed, self._records, self.end = cursor.confirmed, cursor.records, cursor.offset
        # A file that may have markers and has none fits by its size alone, and so perhaps by chance.
        self._by_chance = dict(cursor.dialect).get("marker_size") == 0 and (
            shows_records(self.source) or (wild_share(readings[0]) or 0) > 0.5
        )

    @property
    def score(self) -> tuple[int, ...]:
        return self._confirmed, self._records

    @property
    def complete(self) -> bool:
        return not self._by_chance and len(self.unknown) < max(1, self._records)

    def value(self, name: str) -> Member:
        return follow(self.root, name, load=True)


class OpenedRecords(Opened):
    parts: Sequence[RecordPart]

    def __init__(self, format: Facts, found: Found, parts: Sequence[RecordPart]) -> None:
        root, notes, roots = parts[0].root, [], [part.root for part in parts if not part.fault]
        if format.parts and found.base is not None:
            join = Join(format.parts, found.name, roots or [root])
            whole = not found.losses and not any(part.fault for part in parts)
            root, notes = join.root, join.notes() if whole else []
        # An empty part fits several dialects, so the one that fits fewest speaks for the set.
        dialect = dict(min(parts, key=lambda part: len(part.fitting)).dialect)
        if format.beside:
            dialect = format.beside().shown(dialect)
            format.beside().attach(format, root, parts[0].source, dialect)
        super().__init__(format, found, parts, root, dialect, roots)
        for spec in format.views:
            aliases.attach(root, spec, face_of(spec.view))
        self.notes += notes + [part.doubt for part in parts if part.doubt]
        for part in parts:
            if part.fault and len(parts) > 1:
                self.losses.append(f"{part.source.name}, all of it: {part.fault.problem}")
            elif part.fault:
                self.losses.append(f"{part.fault.field or 'the end'} and all after it: {part.fault.problem}")
        if self.losses:
            root.advice = f"It may be among the losses that {option('salvage', True)} left out."
        if odd := next((part for part in parts if part.unknown), None):
            self.notes.append(
                f"{odd.source.name}: {len(odd.unknown)} record(s) from byte {odd.end} on "
                f"are not in the {format.name} schema. They are listed in `blocks`, and written back "
                "unchanged."
            )

    def located(self) -> Iterator[tuple[Block, Column | None]]:
        for part in self.parts:
            file = part.source.name
            for path, span, position, length, type, shape, _ in part.regions:
                code = type if isinstance(type, str) else None
                width = math.prod(shape[1:]) if code else None
                block = Block(path, None, span.locate(position), length, code, width, (), file)
                yield block, bytes_in(span, position, min(length, span.length))
            for span in part.unknown:
                yield Block(None, None, span.offsets[0], span.length, None, None, (), file), bytes_in(span)

    def to_data(self, load: bool) -> Struct:
        members, memory = self.root.contents(load)
        memory.dialect = self.dialect
        parts = [part for part in self.parts if not part.fault] or self.parts[:1]
        if self.format.parts and self.base is not None:
            outlines = [outline_of(part.root, self.format.parts) for part in parts]
            memory.layout = SetOutline(self.format.name, outlines, [part.dialect for part in parts])
        unknown = [
            UnknownRecord(None, bytes_in(span).load(), number)
            for number, part in enumerate(parts)
            for span in part.unknown
        ]
        data = make(self.root.face.data, {**members, "unknown": unknown}, memory)
        for spec in self.format.views:
            if isinstance(views := self.root.members.get(spec.name), aliases.Views):
                aliases.attach_loaded(data, views, spec, face_of(spec.view))
        return self.with_lists(data)

    def leftovers(self) -> list[str]:
        return [f"the record at byte {span.offsets[0]}" for part in self.parts for span in part.unknown]
