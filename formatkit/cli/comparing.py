"""The command that compares two files: diff."""

from __future__ import annotations

import json
import math
import traceback
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from formatkit.cli.opening import Opener, opens_files
from formatkit.cli.terminal import Command, progress
from formatkit.errors import printable

if TYPE_CHECKING:
    from formatkit.tools.diff import Report
    from formatkit.tools.diff.values import Instance

_TROUBLE = 2


class _Diff(Command):
    """Status 1 says that the files differ, so every kind of trouble gives 2."""

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except click.UsageError:
            raise
        except (click.exceptions.Exit, BrokenPipeError, KeyboardInterrupt):
            ctx.exit(_TROUBLE)
        except Exception:
            traceback.print_exc()
            ctx.exit(_TROUBLE)


@click.command(cls=_Diff)
@click.argument("a")
@click.argument("b")
@click.option("--rtol", default=0.0, metavar="X", help="Reals may differ by this much of the value in B.")
@click.option("--atol", default=0.0, metavar="X", help="Reals may differ by this much more.")
@click.option("--by-id", is_flag=True, help="Match particles by their IDs, and not by their order.")
@click.option("--shared", is_flag=True, help="Leave out the fields that only one file has.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--options-for", type=click.Choice(["a", "b"]), help="Open only this file with the options that follow."
)
@opens_files
def diff(
    opener: Opener,
    a: str,
    b: str,
    rtol: float,
    atol: float,
    by_id: bool,
    shared: bool,
    as_json: bool,
    options_for: str | None,
) -> None:
    """Compare the values of two files, whatever their formats.

    Byte order, precision and the number of parts do not matter. The exit status is 0 if the values are the
    same, 1 if they differ, and 2 for trouble.
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.tools import stats
    from formatkit.tools.diff import compare
    from formatkit.tools.diff.values import Tolerance

    if not (0 <= rtol < math.inf and 0 <= atol < math.inf):
        raise click.UsageError("--rtol and --atol take a number from 0 up")
    detecting = Opener(None, None, {})
    with (
        (detecting if options_for == "b" else opener).open(a) as one,
        (detecting if options_for == "a" else opener).open(b) as other,
        progress("comparing", stats.bytes_to_read(opened_of(one)), in_bytes=True) as advance,
    ):
        report = compare(one, other, Tolerance(rtol, atol), by_id=by_id, shared=shared, advance=advance)
    click.echo(_as_json(report, a, b) if as_json else "\n".join(map(printable, _lines(report, a, b))))
    raise SystemExit(0 if report.same else 1)


def _lines(report: Report, a: str, b: str) -> list[str]:
    lines = []
    for name, fields, groups in zip((a, b), report.only, report.unmatched, strict=True):
        lines += [f"only in {name}: {path}{_first_at(path, at)}" for path, at in fields.items()]
        for group, rows in groups.items():
            lines.append(f"only in {name}: {rows.count} of the IDs of {group}, such as {rows.least_id}")
    for path, (at, one, other) in report.shapes.items():
        lines.append(f"{path}: the shapes differ, {one} and {other}{_first_at(path, at)}")
    for path, tally in report.fields.items():
        if tally.first and tally.worst and tally.compared == 1:
            lines.append(f"{path}: {_values(tally.first)}")
        elif tally.first and tally.worst:
            lines.append(f"{path}: {tally.differing} of {tally.compared} values differ")
            for title, instance in [("first", tally.first), ("worst", tally.worst)][: tally.differing]:
                at, id = instance.place
                lines.append(f"  {title}  {at}{'' if id is None else f' (ID {id})'}: {_values(instance)}")
    lines += [f"note: {note}" for note in report.notes]
    values = sum(tally.compared for tally in report.fields.values())
    differing = sum(tally.differing for tally in report.fields.values())
    verdict = "The values are the same" if report.same else "The files differ"
    return [
        *lines,
        f"{verdict}: {differing} of {values} values differ, in {len(report.fields)} shared fields.",
    ]


def _first_at(path: str, at: str) -> str:
    return f" (first at {at})" if at != path.partition(" / ")[0] else ""


def _values(instance: Instance) -> str:
    gap = f", {instance.gap:.3g} apart" if 0 < instance.gap < math.inf else ""
    a, b = (repr(value) if isinstance(value, str) else str(value) for value in (instance.a, instance.b))
    return f"{a} and {b}{gap}"


def _as_json(report: Report, a: str, b: str) -> str:
    from formatkit.tools.summary import plain

    def shown(instance: Instance | None) -> object:
        return instance and {
            **instance.place._asdict(),
            "a": instance.a,
            "b": instance.b,
            "gap": instance.gap,
        }

    fields = {
        path: {
            "compared": t.compared,
            "differing": t.differing,
            "first": shown(t.first),
            "worst": shown(t.worst),
        }
        for path, t in report.fields.items()
    }
    found: dict[str, object] = {"a": a, "b": b, "same": report.same, "fields": fields}
    for side, only, groups in zip("ab", report.only, report.unmatched, strict=True):
        found[f"only_in_{side}"] = list(only)
        found[f"ids_only_in_{side}"] = {group: asdict(rows) for group, rows in groups.items()}
    found["shapes"] = {path: mismatch._asdict() for path, mismatch in report.shapes.items()}
    return json.dumps(plain(found | {"notes": report.notes}), indent=2)
