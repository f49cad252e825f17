"""The command that draws a file: plot."""

from __future__ import annotations

import math
import os

import click

from formatkit.cli.opening import NAME, Opener, listed, opens_files
from formatkit.cli.terminal import Command, progress, say


@click.command(cls=Command)
@click.argument("file")
@click.option("-o", "--output", type=NAME, required=True, metavar="OUT", help="A .png, .pdf, .svg or .jpg.")
@click.option("--group", multiple=True, metavar="NAMES", help="The groups to draw. By default, all.")
@click.option("--field", multiple=True, metavar="NAMES", help="A grid, or a field whose mean to project.")
@click.option("--axis", type=click.Choice(list("xyz")), default="z", help="The axis to look along.")
@click.option("--center", type=float, nargs=3, metavar="X Y Z", help="The middle, in the file's units.")
@click.option("--width", type=float, metavar="L", help="The side of the cube to project.")
@click.option(
    "--frame", type=click.IntRange(0), metavar="K", help="Which item of a list. By default, the first."
)
@click.option(
    "--plane", type=click.IntRange(0), metavar="K", help="Which plane of a grid. By default, the middle."
)
@click.option(
    "--pixels", type=click.IntRange(8, 2048), default=400, metavar="N", help="Along a projection's side."
)
@click.option("--no-smoothing", is_flag=True, help="Leave each particle in its own pixel.")
@click.option("--overwrite", is_flag=True, help="Replace OUT if it exists.")
@opens_files
def plot(
    opener: Opener,
    file: str,
    output: str,
    group: tuple[str, ...],
    field: tuple[str, ...],
    axis: str,
    center: tuple[float, ...] | None,
    width: float | None,
    frame: int | None,
    plane: int | None,
    pixels: int,
    no_smoothing: bool,
    overwrite: bool,
) -> None:
    """Draw the projected density of each group, or a slice of each grid.

    \b
    formatkit plot snap_007 -o snap.png
    formatkit plot snap_007 --group gas --field u --center 50 50 50 --width 2 -o halo.png
    """
    from formatkit.runtime.files.views import opened_of
    from formatkit.tools import contents, showing, summary
    from formatkit.tools.plot import drawing, picture_of
    from formatkit.tools.plot.panels import View

    kind = "png" if output == "-" else os.path.splitext(output)[1][1:].lower()
    if kind not in drawing.KINDS:
        raise click.UsageError(f"OUT must end in one of: {', '.join(f'.{each}' for each in drawing.KINDS)}")
    if not all(map(math.isfinite, center or ())) or not (width is None or 0 < width < math.inf):
        raise click.UsageError("--center takes finite numbers, and --width one above 0")
    drawing.require_matplotlib()
    names = tuple(listed(group)), tuple(listed(field))
    view = View(*names, "xyz".index(axis), center, width, frame, plane, pixels, not no_smoothing)
    with (
        opener.open(file) as opened,
        showing.output(output, overwrite, contents.files_of(opened_of(opened))) as write,
    ):
        if notice := summary.part_notice(opened):
            say(f"warning: {notice}")
        picture = picture_of(opened, view)
        with progress("projecting", picture.size, in_bytes=True) as advance:
            panels = picture.panels(advance)
        write(drawing.draw(picture.title, panels, kind))
    say(f"{output}: {'; '.join(panel.title for panel in panels)}")
