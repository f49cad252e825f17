"""The commands that look at files: info, check and explain."""

from __future__ import annotations

import json
import re
import warnings
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import islice
from typing import TYPE_CHECKING

import click

from formatkit.cli.opening import NAME, Opener, opens_files
from formatkit.cli.terminal import Command, describe, progress, say, table
from formatkit.errors import FormatError, printable

if TYPE_CHECKING:
    from formatkit.runtime.files.facts import Facts
    from formatkit.runtime.files.opened import Opened
    from formatkit.tools.explain.maps import Map
    from formatkit.tools.stats import Range
    from formatkit.tools.summary import Plain, Summary

_ROWS_SHOWN = 200
_MORE = "  ... and more; --json lists them all"
_LATE_ITEM = re.compile(r"\[([3-9]|\d\d+)\]")


@click.command(cls=Command)
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option(
    "--stats", is_flag=True, help="Read every array, for its range and its values that are not finite."
)
@opens_files
def info(opener: Opener, file: str, as_json: bool, stats: bool) -> None:
    """Show a file's format, dialect, header and blocks.

    FILE may be the base name of a set.
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.tools.summary import summary

    with opener.open(file) as opened:
        facts = summary(opened, None if as_json else _ROWS_SHOWN + 1)
        ranges = _ranges(opened_of(opened)) if stats else {}
    if as_json:
        more = {"stats": {path: asdict(each) for path, each in ranges.items()}} if stats else {}
        click.echo(json.dumps(facts.as_json() | more, indent=2))
    else:
        _show_summary(file, facts, ranges)
    errors = [each.error for each in ranges.values() if each.error]
    for error in errors:
        say(f"error: {error}")
    raise SystemExit(bool(errors) * 1)


@click.command(cls=Command)
@click.argument("files", nargs=-1, required=True)
@click.option("-q", "--quiet", is_flag=True, help="Print only faults and warnings.")
@opens_files
def check(opener: Opener, files: tuple[str, ...], quiet: bool) -> None:
    """Check the structure of files, with a line for each.

    Every marker, count and length is checked; the values themselves cannot be. A base name checks a whole
    set. The exit status is 1 if any file has a fault.
    """
    faulty, sets = 0, set[str]()
    with progress("checking", len(files)) as advance:
        for path in files:
            faults, doubts, format = _check(opener, path, sets)
            faulty += bool(faults)
            for kind, lines in (("fault", faults), ("warning", doubts)):
                for line in lines:
                    click.echo(f"{kind}: {printable(line)}")
            if not faults and not quiet:
                click.echo(printable(f"ok: {path} ({format})"))
            advance(1)
    if len(files) > 1 and not quiet:
        say(f"{len(files) - faulty} sound, {faulty} faulty")
    raise SystemExit(bool(faulty) * 1)


@click.command(cls=Command)
@click.argument("file")
@click.option("--all", "everything", is_flag=True, help=f"Show every row, not just the first {_ROWS_SHOWN}.")
@click.option("--html", type=NAME, metavar="OUT", help="Write a page with the fields beside the bytes.")
@click.option("--overwrite", is_flag=True, help="Replace OUT if it exists.")
@opens_files
def explain(opener: Opener, file: str, everything: bool, html: str | None, overwrite: bool) -> None:
    """Map a file's bytes: offset, length, field, type, first values.

    Of a file that does not fit, it shows all up to the fault, and the bytes there. A type with a question
    mark is a guess. The gaps between rows are record markers and labels.
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.tools import contents, registry
    from formatkit.tools.explain import maps

    format, inputs = registry.chosen(opener.format, opener.schema), [file]
    known: Facts | None = format
    late = None
    try:
        with opener.open(file) as view:
            opened = opened_of(view)
            known, inputs = opened.format, contents.files_of(opened)
            parts, others = len(opened.parts), len(inputs) - len(opened.parts)
            notes = [f"This is the first of {parts} parts."] * (parts > 1)
            hint = [f"The values are in {others} other files. Name one, such as {inputs[-1]}."] * (others > 0)
            notes += hint
            notes += opened.losses + opened.doubts()
            if everything or maps.is_quick_to_check(opened):
                late = _unplaced_fault(opened)
            else:
                notes.append("Not all of its markers were checked; --all does that.")
            found = maps.map_of(opened)
            if html:
                _write_page(html, overwrite, found._replace(fault=late or found.fault), notes, inputs)
            else:
                which = f", the first of {parts} parts" * (parts > 1)
                click.secho(printable(f"{found.source.name}: {found.format}{which}"), bold=True)
                _show_map(found, everything)
                for line in hint:
                    click.echo(printable(line))
    except FormatError as error:
        nearest = known or getattr(error, "nearest", None)
        if before := maps.map_before(error, _format_of(error, nearest), opener.options):
            records = maps.map_of_records(before.source, error) if known is format else None
            if html:
                _write_page(html, overwrite, records or before, [], [*inputs, before.source.name])
            else:
                _show_fault(before, records, everything)
        raise
    if late:
        raise late


def _ranges(opened: Opened) -> dict[str, Range]:
    from formatkit.tools import stats

    with progress("reading", stats.bytes_to_read(opened), in_bytes=True) as advance:
        return stats.ranges(opened, advance)


def _show_summary(name: str, facts: Summary, ranges: dict[str, Range]) -> None:
    from formatkit.tools.contents import ASSUMED, ASSUMED_MEANS

    parts = len(facts.files)
    of_first = " of the first part" * (parts > 1)
    click.secho(printable(f"{name}: {facts.format}" + f", in {parts} parts" * (parts > 1)), bold=True)
    if dialect := {
        key: value for key, value in facts.dialect.items() if value is not None and key != "blocks"
    }:
        click.echo(printable("  " + "  ".join(f"{key}={_shown(value)}" for key, value in dialect.items())))
    values = [[path, _shown(value)] for path, value in facts.values.items()]
    _section("Values" if facts.groups is None else f"Header{of_first}", ["", ""], values)
    _section("Rows", ["", ""], list((facts.groups or {}).items()))
    if facts.listed and facts.listed.entries:
        entries = [list(map(_shown, entry.values())) for entry in facts.listed.entries]
        _section(f"Index ({facts.listed.name})", list(facts.listed.entries[0]), entries)
    early = (block for block in facts.blocks if not _LATE_ITEM.search(block.name or ""))
    blocks = [[*block[:6], " ".join(block.groups)] for block in early]
    _section(f"Blocks{of_first}", ["name", "label", "offset", "length", "dtype", "width", "groups"], blocks)
    if len(blocks) < len(facts.blocks):
        click.echo(_MORE)
    if ranges:
        rows = [
            [path, r.dtype, r.count, *(_bound(b, r) for b in (r.min, r.max)), r.nan, r.infinite, r.unit]
            for path, r in ranges.items()
        ]
        table(["array", "dtype", "values", "min", "max", "nan", "infinite", "unit"], rows, "Ranges")
    elif facts.groups is None:
        arrays = [[f.path, f.dtype.name, " x ".join(map(str, f.shape)), f.unit, f.role] for f in facts.arrays]
        _section("Arrays", ["name", "dtype", "shape", "unit", "role"], arrays)
    units = [each.unit for each in ranges.values()] or [f.unit for f in facts.arrays if facts.groups is None]
    if any(unit.endswith(ASSUMED) for unit in units):
        click.echo(f"  {ASSUMED_MEANS}")
    _section("Losses", [""], [[printable(line)] for line in facts.losses])
    _section("Notes", [""], [[printable(line)] for line in facts.notes])


def _section(title: str, columns: list[str], rows: Sequence[Sequence[object]]) -> None:
    """A table without its empty columns, cut short if it is long."""
    kept = [k for k, name in enumerate(columns) if not name or any(row[k] for row in rows)]
    if rows:
        table([columns[k] for k in kept], [[row[k] for k in kept] for row in rows[:_ROWS_SHOWN]], title)
    if len(rows) > _ROWS_SHOWN:
        click.echo(_MORE)


def _bound(value: float | None, of: Range) -> str:
    return (
        "?"
        if of.error
        else "-"
        if value is None
        else f"{value:.7g}"
        if isinstance(value, float)
        else _shown(value)
    )


def _format_of(fault: FormatError, nearest: Facts | None) -> Facts | None:
    """A folder's files each have a format of their own, which detection finds."""
    from formatkit.runtime.datasets.folders import FolderFormat
    from formatkit.tools import registry

    if isinstance(nearest, FolderFormat) and fault.file and fault.offset is not None:
        try:
            registry.open_file(fault.file, None, None, {}).close()
        except FormatError as error:
            return getattr(error, "nearest", None)
    return nearest


def _unplaced_fault(opened: Opened) -> FormatError | None:
    """Check what opening left. A fault at some byte is raised, so that the map ends there."""
    try:
        opened.check()
    except FormatError as error:
        if error.offset is not None:
            raise
        return error
    return None


def _write_page(path: str, overwrite: bool, found: Map, notes: list[str], inputs: list[str]) -> None:
    from formatkit.tools import showing
    from formatkit.tools.explain.page import page_of

    fault = describe(found.fault) if found.fault else ""
    with showing.output(path, overwrite, inputs) as write:
        write(page_of(found, fault, list(map(printable, notes))).encode())


def _show_fault(found: Map, records: Map | None, everything: bool) -> None:
    from formatkit.tools.explain.maps import bytes_around

    _show_map(found, everything, keep_end=True)
    if found.fault and (offset := found.fault.offset) is not None:
        click.echo("\n".join([f"\nThe bytes at offset {offset}:", *bytes_around(found.source, offset)]))
    if records:
        click.echo("\nWithout a format, its records are:")
        _show_map(records, everything)


def _show_map(found: Map, everything: bool, *, keep_end: bool = False) -> None:
    def last_items(count: int) -> Iterable[int]:
        return range(max(0, count - _ROWS_SHOWN - 1), count)

    if everything:
        rows = list(found.rows(range))
    elif keep_end:
        rows = list(deque(found.rows(last_items), _ROWS_SHOWN + 1))
    else:
        rows = list(islice(found.rows(range), _ROWS_SHOWN + 1))
    cut = not everything and len(rows) > _ROWS_SHOWN
    if cut:
        del rows[0 if keep_end else -1]
    if rows:
        table(["offset", "length", "field", "type", "values"], [row.cells for row in rows])
    if cut:
        click.echo(f"(the {'last' if keep_end else 'first'} {_ROWS_SHOWN} rows; --all shows every one)")


def _check(opener: Opener, path: str, sets: set[str]) -> tuple[list[str], list[str], str]:
    """A file's faults, its doubts and its format. A part's set is looked at too, once."""
    from formatkit.runtime.files.views import opened_of

    with warnings.catch_warnings(record=True) as caught:
        try:
            with opener.open(path) as file:
                opened = opened_of(file)
                opened.check()
                doubts, whole = opened.doubts(), opened.whole_set()
        except (FormatError, OSError) as error:
            return [describe(error)], [], ""
    if whole and whole[0] and whole[0] not in sets:
        sets.add(whole[0])
        doubts += [f"the set of {path} does not open: {fault}" for fault in _check(opener, whole[0], sets)[0]]
    return opened.losses, [str(warning.message) for warning in caught] + doubts, opened.format.name


def _shown(value: Plain) -> str:
    if isinstance(value, list):
        return " ".join([*map(_shown, value[:16]), *["..."] * (len(value) > 16)])
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
