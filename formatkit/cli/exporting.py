"""The commands that write files: convert and extract."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import click

from formatkit.cli.opening import NAME, Opener, listed, opens_files, pairs
from formatkit.cli.terminal import Command, progress, say

if TYPE_CHECKING:
    from formatkit.runtime import File
    from formatkit.runtime.queries.selection import Test

_KINDS = ("text", "tsv", "csv", "parquet", "fits", "hdf5", "npy", "npz", "snapshot")
_overwrite = click.option("--overwrite", "--force", is_flag=True, help="Replace the output if it exists.")
_frame = click.option(
    "--frame", type=click.IntRange(0), metavar="K", help="Which frame, if there are several."
)


@click.command(cls=Command)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option(
    "--to",
    metavar="FORMAT",
    help="A format's name or a schema file. By default, that of IN, or its kin in HDF5 for .hdf5.",
)
@click.option("--set", "settings", metavar="KEY=VALUE", multiple=True, help="An option of the writer.")
@click.option(
    "--allow", metavar="KINDS", multiple=True, help="Let it drop, fill or narrow; join with commas."
)
@click.option(
    "--scale", metavar="ROLE=FACTOR", multiple=True, help="Multiply all lengths, say, as position=0.001."
)
@click.option("--fill", metavar="FIELD=VALUE", multiple=True, help="The value of a field that IN lacks.")
@click.option(
    "--group", "groups", metavar="FROM=TO", multiple=True, help="Write a group as another, as disk=stars."
)
@_frame
@_overwrite
@opens_files
def convert(
    opener: Opener,
    source: str,
    target: str,
    to: str | None,
    settings: tuple[str, ...],
    allow: tuple[str, ...],
    scale: tuple[str, ...],
    fill: tuple[str, ...],
    groups: tuple[str, ...],
    frame: int | None,
    overwrite: bool,
) -> None:
    """Write a file in another format or dialect.

    It lists what would be dropped, filled in or narrowed, and writes only if --allow covers that. It
    converts no units: it shows both conventions, and --scale applies a factor.

    \b
    formatkit convert snap_007 out --set labels=true --set byte_order=big --set parts=4
    formatkit convert snap_007 out.hdf5
    formatkit convert snap_007 particles00007 --to asohf_particles --allow drop,narrow
    """
    from formatkit.tools import convert as converter

    numbers = (pairs(scale, "--scale", numbers=True), pairs(fill, "--fill", numbers=True))
    request = converter.Request(
        pairs(settings, "--set"), *numbers, pairs(groups, "--group"), listed(allow), frame, overwrite
    )
    with opener.open(source) as file:
        try:
            with _watched(sum(map(os.path.getsize, file.files))):
                notes = converter.convert(file, target, to, request)
        except converter.NotAllowedError as refusal:
            for note in refusal.notes:
                say(note)
            say(f"error: nothing was written. To accept the above, add --allow {','.join(refusal.needed)}")
            raise SystemExit(1) from None
    for note in notes:
        say(note)


@click.command(cls=Command)
@click.argument("file")
@click.option(
    "-o",
    "--output",
    type=NAME,
    metavar="OUT",
    default="-",
    help="The file to write. By default, standard output.",
)
@click.option("--group", metavar="NAMES", multiple=True, help="The groups, as gas,stars. By default, all.")
@click.option(
    "--fields", metavar="NAMES", multiple=True, help="Names, labels or roles, in order. By default, all."
)
@click.option(
    "--sphere", type=float, nargs=4, metavar="X Y Z R", help="Only rows in this sphere, in the file's units."
)
@click.option("--box", type=float, nargs=6, metavar="X0 Y0 Z0 X1 Y1 Z1", help="Only rows in this box.")
@click.option("--periodic", is_flag=True, help="Wrap the sphere or box round the file's periodic box.")
@click.option(
    "--box-size", "periodic_value", type=float, metavar="L", help="Wrap round a periodic box of this size."
)
@click.option("--as", "kind", type=click.Choice(_KINDS), help="The kind of output.")
@_frame
@_overwrite
@opens_files
def extract(
    opener: Opener,
    file: str,
    output: str,
    group: tuple[str, ...],
    fields: tuple[str, ...],
    sphere: tuple[float, ...] | None,
    box: tuple[float, ...] | None,
    periodic: bool,
    periodic_value: float | None,
    kind: str | None,
    frame: int | None,
    overwrite: bool,
) -> None:
    """Write chosen fields and particles as a table, as arrays or as a snapshot.

    Unless --as says otherwise, the end of OUT decides: .txt, .dat, .tsv, .csv, .parquet, .fits, .hdf5, .npy
    or .npz. Any other name gets a smaller snapshot in the format of FILE, as does .hdf5 if FILE is HDF5.

    \b
    formatkit extract snap_007 --group stars --fields pos,vel,mass,id -o stars.txt
    formatkit extract snap_007 --sphere 50 50 50 0.5 --periodic -o cutout
    """
    from formatkit.tools import extract as extractor
    from formatkit.tools import outputs, summary

    if sphere and box:
        raise click.UsageError("give either --sphere or --box")
    if output == "-" and kind and kind not in extractor.SEPARATORS:
        raise click.UsageError(f"--as {kind} needs a file: add -o OUT")
    with opener.open(file) as opened:
        if notice := summary.part_notice(opened):
            say(f"warning: {notice}")
        test, region = _region(opened, sphere, box, periodic if periodic_value is None else periodic_value)
        source = extractor.Source(opened)
        choose = partial(extractor.choose, source, listed(group), listed(fields), test, frame)
        if output == "-":
            extractor.write_text(sys.stdout.buffer, kind or "text", source, choose(one_table=True), region)
            sys.stdout.buffer.flush()
            return
        kind = extractor.kind_for(output, source, kind)
        with outputs.guarded(output, overwrite, source.module if kind == "snapshot" else None):
            shares = choose(one_table=kind in extractor.ONE_TABLE)
            with _watched(sum(column.nbytes for share in shares for column in share.columns.values())):
                extractor.write(output, kind, source, shares, region)
    say(f"{output}: {', '.join(f'{share.size} rows of {share.group.name}' for share in shares)}")


def _region(
    file: File, sphere: tuple[float, ...] | None, box: tuple[float, ...] | None, periodic: float
) -> tuple[Test | None, str]:
    """The test for the rows, and the same in words."""
    from formatkit.runtime.files.views import opened_of
    from formatkit.runtime.queries import selection

    period = opened_of(file).period(periodic)
    if sphere:
        return selection.make_test(
            sphere[:3], sphere[3], None, None, period
        ), f"within {sphere[3]} of {sphere[:3]}"
    if box:
        return selection.make_test(
            None, None, (box[:3], box[3:]), None, period
        ), f"from {box[:3]} to {box[3:]}"
    return None, ""


@contextmanager
def _watched(total: int) -> Iterator[None]:
    from formatkit.runtime.storage.progress import watcher

    with progress("writing", total, in_bytes=True) as advance:
        token = watcher.set(advance)
        try:
            yield
        finally:
            watcher.reset(token)
