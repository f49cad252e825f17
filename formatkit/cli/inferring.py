"""The command that drafts a schema: infer."""

from __future__ import annotations

import tempfile
from pathlib import Path

import click

from formatkit.cli.terminal import Command, say
from formatkit.errors import FormatError


@click.command(cls=Command)
@click.argument("files", nargs=-1, required=True)
@click.option("--name", default="draft", show_default=True, help="The name of the format.")
def infer(files: tuple[str, ...], name: str) -> None:
    """Draft a schema from samples of an unknown Fortran format.

    The draft goes to standard output, with a comment on each guess. Samples with different counts give a
    better one.
    """
    from formatkit.schema.names import is_usable
    from formatkit.tools import registry
    from formatkit.tools.infer import draft, samples

    if not is_usable(name):
        raise click.BadParameter("a format's name must be one that Python can import", param_hint="--name")
    text = draft.draft([samples.load(path) for path in files], name)
    click.echo(text, nl=False)
    with tempfile.TemporaryDirectory() as folder:
        (schema := Path(folder, "draft.yaml")).write_text(text, encoding="utf-8")
        module = registry.compiled(schema)
    for path in files:
        try:
            module.open(path).close()
        except FormatError as error:
            say(f"warning: the draft does not read every sample. Are they of one format? {error}")
