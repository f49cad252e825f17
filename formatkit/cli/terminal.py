"""How commands talk: errors, warnings, tables and progress."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from formatkit.errors import FormatError, FormatWarning, SchemaError, options_spelled, printable


class Command(click.Command):
    """Turns what the library raises and warns of into a line of text and an exit status."""

    def invoke(self, ctx: click.Context) -> None:
        try:
            with warnings.catch_warnings(), options_spelled(self.spelling):
                warnings.simplefilter("always", FormatWarning)
                warnings.showwarning = lambda message, *where, **more: say(f"warning: {message}")
                super().invoke(ctx)
                return
        except SchemaError as error:
            click.echo(str(error), err=True)
        except BrokenPipeError:
            raise
        except (FormatError, OSError, ImportError) as error:
            say(f"error: {describe(error)}")
        except (TypeError, ValueError) as error:
            raise click.UsageError(printable(str(error)), ctx) from None
        ctx.exit(1)

    def spelling(self, name: str, value: object) -> str:
        """How this command takes an option of the library. `NAME_value` is a flag's twin with a value."""
        options = [
            p for p in self.params if isinstance(p, click.Option) and p.name in (name, f"{name}_value")
        ]
        word = str(value).lower() if isinstance(value, bool) else "" if value is ... else str(value)
        for own in (own for own in options if own.is_flag == isinstance(value, bool) or value is ...):
            if isinstance(value, list | tuple):
                word = _quoted(",".join(map(str, value)))
            elif isinstance(value, dict):  # The first key, with the form of its value from the option's help.
                word = _quoted(f"{next(iter(value))}={str(own.metavar).partition('=')[2]}")
            return f"{max(own.opts, key=len)} {'' if own.is_flag else word}".rstrip()
        flags = {flag for param in self.params for flag in param.opts}
        general = next((flag for flag in ("--set", "--dialect") if flag in flags), "")
        return f"{general} {name}={word}".lstrip()


def _quoted(text: str) -> str:
    """For a shell, since it may hold labels from a file."""
    return "'" + text.replace("'", "'\\''") + "'"


def describe(error: Exception) -> str:
    """An error's text, with Python's options spelled as the command line has them."""
    if isinstance(error, OSError) and error.strerror:
        return printable(f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
    return printable(str(error))


def say(text: str) -> None:
    click.echo(printable(text), err=True)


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
