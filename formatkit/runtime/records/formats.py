"""Opens files that are a sequence of records: tries each dialect and keeps the one that fits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Unpack

from formatkit.errors import FormatError, option
from formatkit.runtime.files.facts import Options, Stated
from formatkit.runtime.files.formats import Format
from formatkit.runtime.files.opened import Found
from formatkit.runtime.records import kinds, salvage
from formatkit.runtime.records.cursor import Cursor
from formatkit.runtime.records.opened import OpenedRecords, RecordPart
from formatkit.runtime.records.readings import Reading, Scan, account, read_each, read_whole, run_scan
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.storage.sources import Openable, Source
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.views.nodes import face_of

SMALL_FILE = 8 << 20
"""In a larger file, the markers of a list's items may wait until those items are read."""


class RecordFormat(Format[RecordPart]):
    """`scan` walks a whole file; `scan_header`, if the format has a header, only that."""

    def __init__(
        self, *, scan: Scan, scan_header: Scan | None = None, jump: bool = False, **stated: Unpack[Stated]
    ) -> None:
        super().__init__(stated)
        self._jump = jump
        self._scan, self._scan_header = scan, scan_header

    def scan(self, source: Source, options: Options, before: RecordPart | None = None) -> RecordPart:
        options = self._inputs_for(source, options)
        # One code wrote all of a set, so the dialects that fitted the last part nearly always do.
        best = self._readings(source, before.fitting if before else (), options)
        best = _fullest(reading for reading in best if not reading.fault and not reading.unknown)
        best = best or self._best_readings(source, options)
        if best[0].fault and not best[0].cursor.framed:
            reading, doubt = salvage.likeliest(best)
            return RecordPart([reading], doubt)
        return RecordPart(self._agreeing(best))

    def join(self, found: Found, parts: Sequence[RecordPart], options: Options) -> OpenedRecords:
        return OpenedRecords(self, found, parts)

    def read_header(self, what: Openable, **options: object) -> Any:
        assert self._scan_header is not None
        options = self.check_options(options)
        source = self.first_source(what)
        options = self._inputs_for(source, options)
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

    def read_as(self, source: Source, dialect: Options, *, thorough: bool = True) -> Reading:
        return read_whole(self._cursor(source, dialect, thorough), self._scan, self.trailing, jump=self._jump)

    def _inputs_for(self, source: Source, options: Options) -> Options:
        try:
            return self.with_inputs(options, source.path and source.name)
        except FormatError as error:
            error.file = error.file or source.name
            raise

    def _cursor(self, source: Source, dialect: Options, thorough: bool = True) -> Cursor:
        root, sizes_only = (
            Branch(source.name, "", face_of(self.view)),
            0 in self.choices.get("marker_size", ()),
        )
        return Cursor(source, dialect, root, self.counts, thorough=thorough, sizes_only=sizes_only)

    def _readings(self, source: Source, dialects: Iterable[Options], options: Options) -> list[Reading]:
        thorough = source.size <= SMALL_FILE or bool(options.get("salvage"))
        return read_each(partial(self.read_as, source, thorough=thorough), dialects)

    def _best_readings(self, source: Source, options: Options) -> list[Reading]:
        readings = self._readings(source, self.dialects(options, list(self.choices)), options)
        sound = _fullest(reading for reading in readings if reading.fault is None)
        nearest = max((r.fault for r in readings if r.fault), key=lambda fault: fault.progress, default=None)
        if not nearest or (sound and nearest.progress[0] <= sound[0].cursor.confirmed):
            return sound
        if not options.get("salvage") or not nearest.progress[0]:
            if texts := [
                text.file for text in map(options.get, self.inputs) if hasattr(text, "file") and text
            ]:
                nearest.advice = (
                    f"Its sizes come from {', '.join(texts)}: "
                    "one of the two is damaged, or of another output."
                )
            raise nearest
        telling = 3 if self.framed else 1  # Without markers, the widest types would get furthest.
        return [r for r in readings if r.fault and r.fault.progress[:telling] == nearest.progress[:telling]]

    def _agreeing(self, readings: list[Reading]) -> list[Reading]:
        """The readings, if they give the same values; or else the one that the values themselves bear out."""
        first = readings[0].cursor
        for other in (reading.cursor for reading in readings[1:]):
            if account(other) != account(first):
                orders = {reading.cursor.dialect["byte_order"] for reading in readings}
                regions = [list(reading.cursor.regions) for reading in readings]
                if (
                    len(orders) == 1
                    and (likeliest := kinds.likeliest(regions, ORDERS[orders.pop()])) is not None
                ):
                    return [readings[likeliest]]
                names = [name for name in self.choices if other.dialect[name] != first.dialect[name]]
                one, two = (
                    ", ".join(option(name, c.dialect[name]) for name in names) for c in (first, other)
                )
                error = FormatError(
                    f"the file fits {self.name} in two ways that give different values",
                    file=first.source.name,
                    advice=f"Say which is right: pass {one} or {two}.",
                )
                error.progress = first.progress()
                raise error
        return readings


def _fullest(readings: Iterable[Reading]) -> list[Reading]:
    found = list(readings)
    most = max((reading.cursor.confirmed for reading in found), default=0)
    return [reading for reading in found if reading.cursor.confirmed == most]
