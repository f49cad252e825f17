"""Runs a generated scanning function over a file, in one dialect."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.files.facts import Asked, Options
from formatkit.runtime.records.cursor import COUNT_ADVICE, Cursor
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import ORDERS, Framing, Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.layouts import Layout
from formatkit.tuples import NamedTuple

_TELLING = 12  # Smaller numbers stand at such distances by chance.

Scan = Callable[[Cursor], None]


class Reading(NamedTuple):
    """One dialect's account of a file."""

    cursor: Cursor
    unknown: list[Span]
    fault: FormatError | None
    twins: list[Options]
    """Other dialects, which differ only in choices that this file never made the reader ask for."""


def read_each(read: Callable[[Options], Reading], dialects: Iterable[Options]) -> list[Reading]:
    """A reading for each dialect, save those that must turn out as an earlier one did."""
    found: list[tuple[Options, Reading]] = []
    for dialect in dialects:
        if twin := next((reading for asked, reading in found if asked.items() <= dialect.items()), None):
            twin.twins.append(dialect)
        else:
            reading = read(noted := Asked(dialect))
            found.append(({name: dialect[name] for name in noted.asked}, reading))
    return [reading for _, reading in found]


def run_scan(cursor: Cursor, scan: Scan) -> FormatError | None:
    """Run generated code over a file; what went wrong, if anything, comes back with its progress."""
    try:
        scan(cursor)
        return None
    except FormatError as error:
        fault = error.with_traceback(None)  # Its frames would keep the opened file alive.
    except ArithmeticError as error:
        fault = cursor.failed(error)
    except RecursionError:
        fault = cursor.error("", "its structs are nested deeper than Python can follow")
    fault.progress = cursor.progress()
    return fault


def read_whole(cursor: Cursor, scan: Scan, trailing: int | None, *, jump: bool) -> Reading:
    unknown: list[Span] = []

    def scan_all(_: Cursor) -> None:
        scan(cursor)
        cursor.finish(trailing, jump=jump)
        unknown.extend(_trailing_records(cursor))

    return Reading(cursor, unknown, run_scan(cursor, scan_all), [])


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
    swaps = any(
        not isinstance(kind, str) or element(kind, ">").disk.byteorder == ">" or kind == "u6"
        for *_, kind in regions
    )
    return cursor.dialect["byte_order"] if swaps else None, regions


def shows_records(source: Source) -> bool:
    """Whether a file begins with two Fortran records or ends with one, as even a damaged one does."""
    for order, size in product(ORDERS, (4, 8)):
        framing = Framing(source, ORDERS[order], size)
        if not (first := framing.record(0)).fault and not framing.record(first.stop).fault:
            return True
        length = int.from_bytes(
            source.peek(max(0, source.size - size), size), "big" if order == "big" else "little"
        )
        start = source.size - length - 2 * size
        if (
            length >= _TELLING
            and start >= 0
            and not (last := framing.record(start)).fault
            and last.stop == source.size
        ):
            return True
    return False
