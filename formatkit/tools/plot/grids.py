"""A plane of an array of two or more dimensions. Its last three axes are taken as z, y and x."""

from __future__ import annotations

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.stacks import plane
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.runtime.tree.description import Field
from formatkit.tools.plot.panels import Panel, View, labelled

_MOST_CELLS = 2048
"""Along each side. Of a larger plane, every second or third cell is drawn."""


def is_grid(field: Field) -> bool:
    """Not so a table of integers, or one with a few columns, such as vectors."""
    lengths = [length or 0 for length in field.shape]
    wide = len(lengths) >= 2 and min(lengths[-2:]) > (1 if len(lengths) > 2 and lengths[-1] > 3 else 3)
    return wide and field.dtype.kind in ("biuf" if len(lengths) > 2 else "f") and 0 not in lengths


def slice_of(field: Field, column: Column, view: View, file: str) -> Panel:
    title = field.path
    while column.ndim > 3:
        column, title = plane(column, 0), f"{title}[0]"
    if column.ndim == 2:
        values, names, (height, width) = _thinned(column), "xy", column.shape
    else:
        along = 2 - view.axis
        index = column.shape[along] // 2 if view.plane is None else view.plane
        if index >= column.shape[along]:
            problem = f"it has {column.shape[along]} planes along {'xyz'[view.axis]}"
            advice = f"Give {option('plane')} a number from 0 to {column.shape[along] - 1}."
            raise FormatError(problem, file=file, field=field.path, advice=advice)
        height, width = (length for axis, length in enumerate(column.shape) if axis != along)
        values, names = _across(column, along, index), "xyz".replace("xyz"[view.axis], "")
        title += f", {'xyz'[view.axis]} = {index}"
    axes = (f"{names[0]} [cells]", f"{names[1]} [cells]")
    quantity = labelled(field.path.rpartition(".")[2], field.unit)
    extent = (-0.5, width - 0.5, -0.5, height - 0.5)
    return Panel(title, values.astype(float), extent, axes, quantity, to_scale=1 / 4 <= width / height <= 4)


def _step(length: int) -> int:
    return -(-length // _MOST_CELLS)


def _thinned(column: Column) -> Array:
    rows, step = np.arange(0, len(column), _step(len(column))), _step(column.shape[1])
    lots = np.array_split(rows, min(len(rows), 1 + len(rows) * column.row_bytes // PIECE_BYTES))
    return np.concatenate([column.load(lot)[:, ::step].copy() for lot in lots])


def _across(column: Column, along: int, index: int) -> Array:
    if along == 0:
        return _thinned(plane(column, index))
    lines = []
    for z in range(0, len(column), _step(len(column))):
        layer = plane(column, z)
        if along == 1:
            line = layer.rows(index, index + 1)[0]
        else:
            line = np.concatenate([layer.rows(*run)[:, index].copy() for run in layer.ranges(PIECE_BYTES)])
        lines.append(line[:: _step(len(line))].copy())
    return np.array(lines)
