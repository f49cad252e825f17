"""Runs a generated scanning function over a file, in one dialect."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime.records.cursor import COUNT_ADVICE, Cursor
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.tree.layouts import Layout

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
        fault = error.with_traceback(None)  # Its frames would keep the opened file alive.
    except ArithmeticError as error:
        fault = cursor.error(
            "", f"the schema's arithmetic fails on this file's values: {error}", COUNT_ADVICE
        )
    fault.progress = cursor.progress()
    return fault


def read_whole(cursor: Cursor, scan: Scan) -> Reading:
    unknown: list[Span] = []

    def scan_all(_: Cursor) -> None:
        scan(cursor)
        cursor.finish()
        unknown.extend(_trailing_records(cursor))

    return Reading(cursor, unknown, run_scan(cursor, scan_all))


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


def account(cursor: Cursor) -> object:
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
