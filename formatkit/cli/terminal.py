"""How commands talk: errors, warnings, tables and progress."""

from __future__ import annotations

import ast
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from formatkit.errors import FormatError, FormatWarning, SchemaError, printable

_FLAGS = {
    "salvage=True": "--salvage",
    "overwrite=True": "--overwrite",
    "format= or --format": "--format",
    "format= or schema=": "--format or --schema",
    "blocks=[...]": "--blocks",
    "frame=,": "--frame,",
    "periodic=100.0": "--box-size 100",
    "`groups` can": "--group can",
    "unless you scale it": "unless you pass --scale",
    "formatkit.open detects the format": "leave the format out to have it detected",
    "labels=True": "--set labels=true",
}


class Command(click.Command):
    """Turns what the library raises and warns of into a line of text and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", FormatWarning)
                warnings.showwarning = lambda message, *where, **more: say(f"warning: {message}")
                return super().invoke(ctx)
        except SchemaError as error:
            click.echo(str(error), err=True)
        except BrokenPipeError:
            raise
        except (FormatError, OSError) as error:
            say(f"error: {describe(error)}")
        except (TypeError, ValueError) as error:
            raise click.UsageError(printable(str(error)), ctx) from None
        ctx.exit(1)


def describe(error: Exception) -> str:
    """An error's text, with Python's options spelled as the command line has them."""
    if isinstance(error, OSError) and error.strerror:
        return with_flags(f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
    return with_flags(str(error))


def with_flags(text: str) -> str:
    def listed(match: re.Match[str]) -> str:
        return f"--{match[1]} '{','.join(ast.literal_eval(match[2]))}'"

    for spelling, flag in _FLAGS.items():
        text = text.replace(spelling, flag)
    text = re.sub(r"\b(blocks|allow)=(\[(?:'[^'\\]*'(?:, )?)+\])", listed, text)
    return printable(re.sub(r"describe=\{'([^']*)'.*?\}\}", r"--describe '\1=f4[1]:GROUP,...'", text))


def say(text: str) -> None:
    click.echo(with_flags(text), err=True)


def table(columns: Sequence[str], rows: Sequence[Sequence[object]], title: str = "") -> None:
    """Aligned columns. Nothing is cut off or wrapped, so that a pipe gets whole lines."""
    cells = [[printable("" if cell is None else str(cell)) for cell in row] for row in rows]
    widths = [
        max(map(len, column)) for column in zip(*([columns] if any(columns) else []), *cells, strict=True)
    ]
    numeric = [all(isinstance(row[k], int | None) for row in rows) for k in range(len(widths))]

    def line(texts: Sequence[str]) -> str:
        padded = (
            t.rjust(w) if right else t.ljust(w) for t, w, right in zip(texts, widths, numeric, strict=True)
        )
        return ("  " * bool(title) + "  ".join(padded)).rstrip()

    if title:
        click.secho(f"\n{printable(title)}", bold=True)
    if any(columns):
        click.secho(line(columns), dim=True)
    for row in cells:
        click.echo(line(row))


@contextmanager
def progress(what: str, total: int | None, *, in_bytes: bool = False) -> Iterator[Callable[[int], object]]:
    """Gives a function that advances a bar, which shows only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda count: None
        return
    from rich import progress as bars
    from rich.console import Console

    amount = (bars.DownloadColumn(), bars.TransferSpeedColumn()) if in_bytes else (bars.MofNCompleteColumn(),)
    columns = (bars.TextColumn(what), bars.BarColumn(), *amount, bars.TimeElapsedColumn())
    console = Console(stderr=True, soft_wrap=True)
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(what, total=total)
        yield lambda count: bar.advance(task, count)
