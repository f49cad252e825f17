"""The commands that look at files: info, check and explain."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from formatkit.cli.opening import Opener, opens_files
from formatkit.cli.terminal import Command, describe, progress, say, table, with_flags
from formatkit.errors import FormatError, printable

if TYPE_CHECKING:
    from formatkit.tools.explain import Row

_ROWS_SHOWN = 200


@click.command(cls=Command)
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@opens_files
def info(opener: Opener, file: str, as_json: bool) -> None:
    """Show a file's format, dialect, header and blocks.

    FILE may be the base name of a set.
    """
    from formatkit.tools.summary import summary

    with opener.open(file) as opened:
        facts = summary(opened)
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    files, dialect = (
        facts["files"],
        {k: v for k, v in facts["dialect"].items() if v is not None and k != "blocks"},
    )
    click.secho(
        printable(f"{file}: {facts['format']}" + f", in {len(files)} parts" * (len(files) > 1)), bold=True
    )
    if dialect:
        click.echo("  " + "  ".join(f"{key}={_shown(value)}" for key, value in dialect.items()))
    values = facts.get("header") or facts.get("values") or {}
    title = "Values" if "values" in facts else "Header of the first part" if len(files) > 1 else "Header"
    if values:
        table(["", ""], [[name, _shown(value)] for name, value in islice(values.items(), _ROWS_SHOWN)], title)
    if "groups" in facts:
        table(["", ""], list(facts["groups"].items()), "Rows")
    if entries := facts.get("index", {}).get("entries"):
        table(
            list(entries[0]),
            [list(map(_shown, entry.values())) for entry in entries],
            f"Index ({facts['index']['name']})",
        )
    blocks = [block for block in facts["blocks"] if block["file"] == files[0]]
    keys = [
        key
        for key in ("name", "label", "offset", "length", "dtype", "width", "groups")
        if any(b[key] for b in blocks)
    ]
    rows = [[" ".join(b[key]) if key == "groups" else b[key] for key in keys] for b in blocks[:_ROWS_SHOWN]]
    table(keys, rows, "Blocks of the first part" if len(files) > 1 else "Blocks")
    if len(blocks) > _ROWS_SHOWN:
        click.echo(f"  ... and {len(blocks) - _ROWS_SHOWN} more; --json lists them all")
    for heading in ("losses", "notes"):
        if facts[heading]:
            table([""], [[with_flags(line)] for line in facts[heading]], heading.capitalize())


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
                    click.echo(f"{kind}: {with_flags(line)}")
            if not faults and not quiet:
                click.echo(printable(f"ok: {path} ({format})"))
            advance(1)
    if len(files) > 1 and not quiet:
        say(f"{len(files) - faulty} sound, {faulty} faulty")
    raise SystemExit(bool(faulty) * 1)


@click.command(cls=Command)
@click.argument("file")
@click.option("--all", "everything", is_flag=True, help=f"Show every row, not just the first {_ROWS_SHOWN}.")
@opens_files
def explain(opener: Opener, file: str, everything: bool) -> None:
    """Map a file's bytes: offset, length, field, type, first values.

    Of a file that does not fit, it shows all up to the fault, and the bytes there. A type with a question
    mark is a guess. The gaps between rows are record markers and labels.
    """
    from formatkit.tools import explain as mapper
    from formatkit.tools import registry

    try:
        opened = opener.open(file)
    except FormatError as error:
        format = getattr(error, "nearest", None)
        if opener.format or opener.schema:
            format = (
                registry.compiled(opener.schema) if opener.schema else registry.named(opener.format)
            )._FORMAT
        _show_map(mapper.rows_before_fault(error, format, opener.options), everything, keep_end=True)
        if dump := mapper.bytes_at_fault(error):
            click.echo("\n".join([f"\nThe bytes at offset {error.offset}:", *dump]))
        if records := mapper.bare_records(error):
            click.echo("\nWithout a format, its records are:")
            _show_map(records, everything)
        raise
    with opened:
        which = f", the first of {len(opened.files)} parts" * (len(opened.files) > 1)
        click.secho(printable(f"{opened.files[0]}: {opened.format}{which}"), bold=True)
        _show_map(mapper.rows_of(opened), everything)


def _show_map(rows: Iterable[Row], everything: bool, *, keep_end: bool = False) -> None:
    shown = list(rows if everything or keep_end else islice(rows, _ROWS_SHOWN + 1))
    cut = not everything and len(shown) > _ROWS_SHOWN
    if cut:
        shown = shown[-_ROWS_SHOWN:] if keep_end else shown[:_ROWS_SHOWN]
    if shown:
        table(["offset", "length", "field", "type", "values"], shown)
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
    return file.losses, [str(warning.message) for warning in caught] + doubts, file.format


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " ".join([*map(_shown, value[:16]), *["..."] * (len(value) > 16)])
    return (
        str(value).lower()
        if isinstance(value, bool)
        else f"{value:.10g}"
        if isinstance(value, float)
        else str(value)
    )
