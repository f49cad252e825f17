"""The commands for people who add formats: formats, compile, conform and json-schema."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Iterator
from pathlib import Path

import click

from formatkit.cli.opening import PATH, Opener, UserPath, opens_files
from formatkit.cli.terminal import Command, describe, progress, say, table
from formatkit.errors import FormatError, printable

_FOLDER = UserPath(file_okay=False, path_type=Path)


@click.command(cls=Command)
def formats() -> None:
    """List the known formats.

    Schemas in the folders of FORMATKIT_PATH, and formats that other packages install, are among them.
    """
    from formatkit.tools import registry

    known = sorted(registry.known().items())
    table(
        ["", ""],
        [
            [name, (module.__doc__ or "").split("\n\n")[0].replace("\n", " ").rstrip(". ")]
            for name, module in known
        ],
    )


@click.command(cls=Command)
@click.argument("schemas", nargs=-1, required=True, type=PATH)
@click.option(
    "-o", "--output", type=_FOLDER, metavar="DIR", help="The folder that gets a package for each format."
)
@click.option(
    "--docs", type=_FOLDER, metavar="DIR", help="The folder that gets a Markdown page for each format."
)
@click.option("--check", is_flag=True, help="Write nothing, and fail if anything is out of date.")
@click.option("--prune", is_flag=True, help="Remove generated packages and pages that no schema given makes.")
def compile(
    schemas: tuple[Path, ...], output: Path | None, docs: Path | None, check: bool, prune: bool
) -> None:
    """Compile schema files, or folders of them, into Python packages.

    With neither -o nor --docs, it only looks for mistakes.
    """
    from formatkit.tools import compiler

    if check and not (output or docs):
        raise click.UsageError("--check compares with a folder: add -o DIR")
    models = compiler.load_all(schemas)
    outputs = compiler.packages(models, output) if output else {}
    outputs |= compiler.pages(models, docs, output or Path()) if docs else {}
    orphans = compiler.orphans(models, output, docs)
    for path in orphans:
        say(f"{'removed' if prune and not check else 'orphaned'}: {path}, which none of these schemas makes")
    # Schemas that are named one by one need not be all that are compiled into these folders.
    if prune or (check and any(path.is_dir() for path in schemas)):
        outputs |= {file: None for files in orphans.values() for file in files}
    if check and (stale := compiler.stale(outputs)):
        again = ["formatkit", "compile", *schemas]
        again += [*(["-o", output] if output else []), *(["--docs", docs] if docs else [])]
        orphaned = {file for files in orphans.values() for file in files}.intersection(stale)
        for path in (path for path in stale if path not in orphaned):
            say(f"out of date: {path}")
        say(f"Renew with: {shlex.join(map(str, again))}{' --prune' * bool(orphaned)}")
        raise SystemExit(1)
    if not check:
        compiler.write(outputs)
    for model in models:
        done = "is up to date" if check else f"-> {output / model.name}" if output else "has no mistakes"
        click.echo(printable(f"{model.name} {done}"))


@click.command(cls=Command)
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="CASES_OR_SCHEMA...")
@click.option(
    "-k", "pattern", default="", metavar="TEXT", help="Run only the checks whose name holds this text."
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="The seed of the random data.")
@click.option(
    "--record", type=PATH, metavar="CASES", help="Write this case file from the sample files given."
)
@opens_files
def conform(opener: Opener, paths: tuple[Path, ...], pattern: str, seed: int, record: Path | None) -> None:
    """Test formats on both back ends.

    A case file is run against its samples. A schema is tested with random data in each dialect. A folder
    stands for the YAML files in it.

    \b
    formatkit conform my.yaml
    formatkit conform --schema my.yaml --record my.cases.yaml sample1 sample2
    formatkit conform my.cases.yaml
    """
    from formatkit.tools.conform.suite import checks_in

    if record:
        _record(opener, paths, record)
        return
    files = [each for path in paths for each in (_ours_in(path) if path.is_dir() else [path])]
    found = [(file, check) for file in files for check in checks_in(file, opener.format, opener.schema, seed)]
    checks, failed = [(file, check) for file, check in found if pattern in check.name], 0
    with progress("testing", len(checks)) as advance:
        for file, check in checks:
            try:
                check.run()
            except Exception as error:  # Whatever a check raises is its failure; the others still run.
                failed += 1
                kind = (
                    ""
                    if isinstance(error, AssertionError | FormatError | OSError)
                    else f"{type(error).__name__}: "
                )
                click.echo(printable(f"FAIL {file}:{check.line}: {check.name}: {kind}{describe(error)}"))
            advance(1)
    click.echo(f"{len(checks) - failed} passed, {failed} failed")
    raise SystemExit(1 if failed or not checks else 0)


@click.command("json-schema", cls=Command)
def json_schema() -> None:
    """Print the schema language as JSON Schema, for editors."""
    from formatkit.schema import grammar

    click.echo(json.dumps(grammar.json_schema(), indent=1))


def _ours_in(folder: Path) -> Iterator[Path]:
    from formatkit.tools.conform.kinds import may_be_ours

    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in (".yaml", ".yml") and not path.name.startswith(".") and not path.is_dir():
            if may_be_ours(path):
                yield path
            else:
                say(f"skipped: {path} is neither a case file nor a schema")


def _record(opener: Opener, samples: tuple[Path, ...], target: Path) -> None:
    from formatkit.tools.conform import recording

    if os.path.lexists(target):
        raise FileExistsError(f"{target} exists, and is left as it is. Record to another name, and merge.")
    text = recording.HEADING
    options = opener.options | ({"format": opener.format} if opener.format else {})
    for sample in map(str, samples):
        with opener.open(sample) as file:
            text += recording.case_for(file, sample, target.parent, opener.schema, options)
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8")
    click.echo(printable(f"{target}: {len(samples)} case(s)"))
