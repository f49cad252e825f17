"""The map of one file: of all of it if it opened, and else of all that came before the fault."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from formatkit.errors import FormatError
from formatkit.runtime import BinaryFormat, Cursor, RecordFormat
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.facts import Facts, Options
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.records.opened import RecordPart
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.storage.sources import PathSource, Source
from formatkit.runtime.tree.branches import Listing
from formatkit.runtime.tree.description import Choose
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents
from formatkit.tools.explain.rows import Row, block_rows, guessed_row, region_rows
from formatkit.tools.infer import samples

_BYTES_BEFORE, _BYTES_AFTER = 16, 48
_CHECKED_ITEMS, _CHECKED_FILES = 50_000, 200


class Map(NamedTuple):
    """`rows` goes into the items of each list that its argument chooses. `units` describes the fields."""

    source: Source
    format: str
    dialect: Options
    rows: Callable[[Choose], Iterator[Row]]
    units: FieldUnits | None = None
    fault: FormatError | None = None


def map_of(opened: Opened) -> Map:
    """Of a set, the map of its first part."""
    part, format = opened.parts[0], opened.format

    def rows(items: Choose) -> Iterator[Row]:
        if isinstance(part, Part) and isinstance(format, BlockFacts):
            yield from block_rows(part, format)
        elif isinstance(part, RecordPart):
            yield from region_rows(part.regions.of(items), part.dialect)
            yield from (guessed_row(span, ORDERS[part.dialect["byte_order"]]) for span in part.unknown)

    root = part.root if isinstance(part, RecordPart) else opened.root
    return Map(part.source, format.name, part.dialect, rows, FieldUnits(root, opened), part.fault)


def is_quick_to_check(opened: Opened) -> bool:
    """Opening leaves the markers inside long lists until they are read, and those may lie all over a disk."""
    lists = (member for _, member in contents.entries(opened.root) if isinstance(member, Listing))
    few_files = len(contents.files_of(opened)) - len(opened.parts) <= _CHECKED_FILES
    return few_files and sum(map(len, lists)) <= _CHECKED_ITEMS


def map_before(fault: FormatError, format: Facts | None, options: Options) -> Map | None:
    """Under the format that got furthest, if any did. None if there is no such file."""
    try:
        source = PathSource(fault.file or "")
    except (OSError, FormatError):
        return None
    found = Map(source, format.name if format else "", {}, lambda items: iter(()), fault=fault)
    if isinstance(format, RecordFormat):
        try:
            options = format.with_inputs(options, source.name)
        except FormatError:  # The fault lies in a text file beside it.
            return found
        readings = (format.read_as(source, each) for each in format.dialects(options, list(format.choices)))
        cursor = max((reading.cursor for reading in readings), key=Cursor.progress)
        found = found._replace(dialect=dict(cursor.dialect), units=FieldUnits(cursor.root, None))
        found = found._replace(rows=lambda items: region_rows(cursor.regions.of(items), found.dialect))
    elif isinstance(format, BinaryFormat):
        with suppress(FormatError):
            part, cursor = scanning.scan_header(format, source, options)
            with suppress(FormatError):
                scanning.scan_entries(format, part, cursor, options)
            found = found._replace(
                dialect=part.dialect,
                units=FieldUnits(cursor.root, None),
                rows=lambda _: block_rows(part, format),
            )
    rows, limit = found.rows, source.size if fault.offset is None else fault.offset
    return found._replace(rows=lambda items: takewhile(lambda row: (row.offset or 0) <= limit, rows(items)))


def map_of_records(source: Source, fault: FormatError) -> Map | None:
    """The file's Fortran records with guessed types, if no format made sense of even one."""
    if fault.progress[:1] not in ((), (0,)) or not (sample := samples.walk(source)).records:
        return None

    def rows(items: Choose) -> Iterator[Row]:
        chosen = items(len(sample.records))
        return (guessed_row(sample.records[k], sample.order, f"record {k + 1}") for k in chosen)

    return Map(source, "", {}, rows, fault=fault)


def bytes_around(source: Source, offset: int) -> list[str]:
    """A hex dump, with the byte at the offset marked."""
    start = max(0, offset - _BYTES_BEFORE) // 16 * 16
    raw, dump = source.peek(start, offset - start + _BYTES_AFTER), []
    for at in range(0, len(raw), 16):
        line = raw[at : at + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in line)
        dump.append(f"{start + at:>12}  {line.hex(' '):<47}  {text}")
        if 0 <= (column := offset - start - at) < 16:
            dump.append(" " * (14 + 3 * column) + "^^")
    if start + len(raw) >= source.size:
        dump.append(f"{source.size:>12}  (the end of the file)")
    return dump
