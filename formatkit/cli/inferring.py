"""The command that drafts a schema: infer."""

from __future__ import annotations

import os
from pathlib import Path

import click

from formatkit.cli.terminal import Command, say


class _Infer(Command):
    """Lets one --source take several files, as a shell's `*.f90` gives them."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled: list[str] = []
        listing = False
        for before, arg in zip(["", *args], args, strict=False):
            if arg.startswith("-"):
                listing = arg.partition("=")[0] == "--source"
            elif listing and before != "--source" and not _is_binary(arg):
                spelled.append("--source")
            spelled.append(arg)
        return super().parse_args(ctx, spelled)


def _is_binary(path: str) -> bool:
    """So that samples may follow the sources."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        start = file.read(4096)
    return b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff"))


@click.command(cls=_Infer)
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--source",
    "sources",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE...",
    help="The Fortran that writes or reads them, with its modules and includes, or a folder of it.",
)
@click.option("--routine", metavar="NAME", help="The routine to follow, if the samples fit several.")
@click.option("--name", default="draft", show_default=True, help="The name of the format.")
def infer(files: tuple[str, ...], sources: tuple[Path, ...], routine: str | None, name: str) -> None:
    """Draft a schema from samples of an unknown format, and from the Fortran that wrote them.

    The draft goes to standard output, with a comment on each guess. The source is parsed, and never compiled
    or run. Without it, samples with different counts give a better draft.
    """
    from formatkit.schema.names import is_usable
    from formatkit.tools.infer import from_bytes, from_source

    if not is_usable(name):
        raise click.BadParameter("a format's name must be one that Python can import", param_hint="--name")
    if routine and not sources:
        raise click.BadParameter("it names a routine in the files of --source", param_hint="--routine")
    draft = from_source.draft(files, sources, name, routine) if sources else from_bytes.draft(files, name)
    click.echo(draft.text.encode(), nl=False)
    for remark in draft.remarks:
        say(remark)
    for warning in draft.warnings:
        say(f"warning: {warning}")
    for fault in draft.faults.values():
        say(f"error: the draft does not read a sample to its end: {fault}")
    if draft.faults:
        raise click.exceptions.Exit(1)
