"""Opens files that are a sequence of records: tries each dialect and keeps the one that fits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

from formatkit.errors import FormatError
from formatkit.runtime.files.facts import Options, Stated
from formatkit.runtime.files.formats import Format
from formatkit.runtime.files.opened import Found
from formatkit.runtime.records.cursor import Cursor
from formatkit.runtime.records.opened import OpenedRecords, RecordPart
from formatkit.runtime.records.readings import Reading, Scan, account, read_whole, run_scan
from formatkit.runtime.storage.sources import Openable, Source
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.views.nodes import face_of


class RecordFormat(Format[RecordPart]):
    """`scan` walks a whole file; `scan_header`, if the format has a header, only that."""

    def __init__(self, *, scan: Scan, scan_header: Scan | None = None, **stated: Unpack[Stated]) -> None:
        super().__init__(stated)
        self._scan, self._scan_header = scan, scan_header

    def scan(self, source: Source, options: Options, before: RecordPart | None = None) -> RecordPart:
        # One code wrote all of a set, so the dialects that fitted the last part nearly always do.
        best = [self.read_as(source, dialect) for dialect in (before.fitting if before else ())]
        best = _fullest(reading for reading in best if not reading.fault and not reading.unknown)
        best = best or self._best_readings(source, options)
        self._require_agreement(best)
        return RecordPart(best)

    def join(self, found: Found, parts: Sequence[RecordPart], options: Options) -> OpenedRecords:
        return OpenedRecords(self, found, parts)

    def read_header(self, what: Openable, **options: object) -> Any:
        assert self._scan_header is not None
        options = self.check_options(options)
        source = self.first_source(what)
        cursors = [self._cursor(source, dialect) for dialect in self.dialects(options, list(self.choices))]
        faults = [run_scan(cursor, self._scan_header) for cursor in cursors]
        headers = [
            cursor.root.value("header") for cursor, f in zip(cursors, faults, strict=True) if f is None
        ]
        if not headers:
            raise self.explained(max(filter(None, faults), key=lambda fault: fault.progress), source)
        source.close()
        if all(header == headers[0] for header in headers):
            return headers[0]
        with self.open(what, **options) as file:  # Only the rest of the file can tell these apart.
            return file["header"]

    def read_as(self, source: Source, dialect: Options) -> Reading:
        return read_whole(self._cursor(source, dialect), self._scan)

    def _cursor(self, source: Source, dialect: Options) -> Cursor:
        return Cursor(source, dialect, Branch(source.name, "", face_of(self.view)), self.counts)

    def _best_readings(self, source: Source, options: Options) -> list[Reading]:
        readings = [self.read_as(source, dialect) for dialect in self.dialects(options, list(self.choices))]
        sound = _fullest(reading for reading in readings if reading.fault is None)
        nearest = max((r.fault for r in readings if r.fault), key=lambda fault: fault.progress, default=None)
        if not nearest or (sound and nearest.progress[0] <= sound[0].cursor.confirmed):
            return sound
        if not options.get("salvage") or not nearest.progress[0]:
            raise nearest
        return [r for r in readings if r.fault and r.fault.progress == nearest.progress]

    def _require_agreement(self, readings: list[Reading]) -> None:
        first = readings[0].cursor
        for other in (reading.cursor for reading in readings[1:]):
            if account(other) != account(first):
                names = [name for name in self.choices if other.dialect[name] != first.dialect[name]]
                one, two = (
                    ", ".join(f"{name}={c.dialect[name]!r}" for name in names) for c in (first, other)
                )
                error = FormatError(
                    f"the file fits {self.name} in two ways that give different values",
                    file=first.source.name,
                    advice=f"Say which is right: pass {one} or {two}.",
                )
                error.progress = first.progress()
                raise error


def _fullest(readings: Iterable[Reading]) -> list[Reading]:
    found = list(readings)
    most = max((reading.cursor.confirmed for reading in found), default=0)
    return [reading for reading in found if reading.cursor.confirmed == most]
