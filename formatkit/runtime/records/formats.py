"""Opens files that are a sequence of records: tries each dialect and keeps the one that fits."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime.files.formats import Format, Options
from formatkit.runtime.files.views import File
from formatkit.runtime.records.cursor import COUNT_ADVICE, Cursor
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Openable, Source
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.ragged import attach
from formatkit.runtime.tree.views import Node

Scan = Callable[[Cursor], None]


class Reading(NamedTuple):
    """One dialect's account of a file."""

    cursor: Cursor
    unknown: list[Span]
    fault: FormatError | None


def run_scan(cursor: Cursor, scan: Scan) -> FormatError | None:
    """Run generated code over a file; what went wrong, if anything, comes back with its progress."""
    try:
        scan(cursor)
        return None
    except FormatError as error:
        fault = error
    except ArithmeticError as error:
        fault = cursor.error(
            "", f"the schema's arithmetic fails on this file's values: {error}", COUNT_ADVICE
        )
    fault._progress = cursor.progress()
    return fault


class RecordFormat(Format):
    """`scan` walks a whole file; `scan_header`, if the format has a header, only that."""

    def __init__(self, *, scan: Scan, scan_header: Scan | None = None, **facts: Any) -> None:
        super().__init__(**facts)
        self._scan, self._scan_header = scan, scan_header

    def attempt(self, what: Openable, source: Source, options: Options) -> File:
        readings = [self.read_as(source, dialect) for dialect in self.dialects(options, list(self.choices))]
        sound = [reading for reading in readings if reading.fault is None]
        faults = [reading.fault for reading in readings if reading.fault]
        nearest = max(faults, key=lambda fault: fault._progress, default=None)
        most = max((reading.cursor.confirmed for reading in sound), default=-1)
        if nearest and nearest._progress[0] > most:
            if not options.get("salvage") or not nearest._progress[0]:
                raise nearest
            best = [r for r in readings if r.fault and r.fault._progress == nearest._progress]
        else:
            best = [reading for reading in sound if reading.cursor.confirmed == most]
        self._require_agreement(best)
        return self._finish(best[0])

    def read_header(self, what: Openable, **options: Any) -> Any:
        assert self._scan_header is not None
        options = self.check_options(options)
        source = self.first_source(what)
        cursors = [
            Cursor(source, d, Node(source.name), self.counts)
            for d in self.dialects(options, list(self.choices))
        ]
        faults = [run_scan(cursor, self._scan_header) for cursor in cursors]
        headers = [
            cursor.root._value("header") for cursor, f in zip(cursors, faults, strict=True) if f is None
        ]
        if not headers:
            raise self.explained(max(filter(None, faults), key=lambda fault: fault._progress), source)
        source.close()
        if all(header == headers[0] for header in headers):
            return headers[0]
        with self.open(what, **options) as file:  # Only the rest of the file can tell these apart.
            return file["header"]

    def read_as(self, source: Source, dialect: Mapping[str, Any]) -> Reading:
        cursor = Cursor(source, dialect, self.view(source.name), self.counts)
        unknown: list[Span] = []

        def scan_all(_: Cursor) -> None:
            self._scan(cursor)
            cursor.finish()
            unknown.extend(_trailing_records(cursor))

        return Reading(cursor, unknown, run_scan(cursor, scan_all))

    def _require_agreement(self, readings: list[Reading]) -> None:
        first = readings[0].cursor
        for other in (reading.cursor for reading in readings[1:]):
            if _account(other) != _account(first):
                names = [name for name in self.choices if other.dialect[name] != first.dialect[name]]
                one, two = (
                    ", ".join(f"{name}={c.dialect[name]!r}" for name in names) for c in (first, other)
                )
                error = FormatError(
                    f"the file fits {self.name} in two ways that give different values",
                    file=first.source.name,
                    advice=f"Say which is right: pass {one} or {two}.",
                )
                error._progress = first.progress()
                raise error

    def _finish(self, reading: Reading) -> File:
        cursor, file = reading.cursor, reading.cursor.root
        assert isinstance(file, File)
        split = {"subrecord_length": cursor.framing.subrecord_length} if self.framed else {}
        file._begin(self, {**cursor.dialect, **split}, [cursor.source])
        file._regions, file._unknown = cursor.regions, reading.unknown
        file._score = (cursor.confirmed, cursor.records)
        file._complete = len(reading.unknown) < max(1, cursor.records)
        if reading.fault:
            file.losses.append(
                f"{reading.fault.field or 'the end'} and all after it: {reading.fault.problem}"
            )
            file._advice = "It may be among the losses that salvage=True left out."
        if reading.unknown:
            file._notes.append(
                f"{file._file}: {len(reading.unknown)} record(s) from byte {cursor.offset} on are not in the "
                f"{self.name} schema. They are listed in `blocks`, and written back unchanged."
            )
        for spec in self.lists:
            attach(file, spec)
        return file


def _trailing_records(cursor: Cursor) -> list[Span]:
    """The whole records after the last one that the schema describes."""
    if cursor.framed and cursor.remaining and cursor.after_count:
        # They would be taken for extras, when more likely the count is too small.
        raise cursor.error(
            "", f"{cursor.remaining} bytes follow the last of the counted records", COUNT_ADVICE
        )
    found: list[Span] = []
    offset = cursor.offset
    while cursor.framed and offset < cursor.source.size:
        span = cursor.framing.record(offset)
        if span.fault:
            span.fault.field = "what follows the last known record"
            raise span.fault
        if len(found) == limits.BLOCKS_IN_A_FILE:
            raise cursor.error("", f"more than {len(found)} unknown records follow, which is past the limit")
        found.append(span)
        offset = span.stop
    return found


def _account(cursor: Cursor) -> object:
    """What a reading says of each byte. Readings that differ only in empty arrays agree."""
    regions = [
        (
            path,
            span.locate(position),
            shape,
            kind.packing(cursor.dialect).disk if isinstance(kind, Layout) else kind,
        )
        for path, span, position, length, kind, shape, _ in cursor.regions
        if length and 0 not in shape
    ]
    return cursor.dialect["byte_order"] if regions else None, regions
