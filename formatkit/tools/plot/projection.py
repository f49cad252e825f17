"""The projected density of particles or of cells, read a few rows at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from formatkit.errors import warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.tools.contents import ASSUMED
from formatkit.tools.plot import images
from formatkit.tools.plot.panels import Panel, View, labelled

_ROWS_AT_A_TIME = 1 << 17
_SAMPLES, _ROWS_IN_A_SAMPLE = 64, 2048


class Measure(NamedTuple):
    name: str
    column: Column
    unit: str


class Matter(NamedTuple):
    """Particles, or with a `size`, cells. Those with no `mass` are weighed by `density`, or else counted."""

    name: str
    species: str
    position: Measure
    mass: Measure | None
    size: Measure | None
    density: Measure | None
    box: Array | None
    """The sides of the periodic box."""


def project(matter: Matter, mean_of: Measure | None, view: View, advance: Callable[[int], object]) -> Panel:
    """With `mean_of`, the mean of that field along the line of sight, weighted by mass."""
    dimensions = min(3, matter.position.column.size // len(matter.position.column))
    axes = [axis for axis in range(dimensions) if axis != view.axis or dimensions < 3]
    middle, side = _window(matter, view, axes)
    pixels, inside, strays = view.pixels, 0, 0
    sums = np.zeros((3 if mean_of else 2, pixels, pixels))
    for start, stop in matter.position.column.ranges(_ROWS_AT_A_TIME * matter.position.column.row_bytes):
        offsets = _rows(matter.position, start, stop)[:, :dimensions] - middle
        if view.center and matter.box is not None:
            offsets -= matter.box[:dimensions] * np.rint(offsets / matter.box[:dimensions])
        sizes = _rows(matter.size, start, stop)[:, 0] if matter.size else None
        weights = [_masses(matter, sizes, dimensions, start, stop)]
        if mean_of:
            values = _rows(mean_of, start, stop)
            weights.append(
                weights[0] * (np.linalg.norm(values, axis=1) if values.shape[1] > 1 else values[:, 0])
            )
        sound = np.isfinite(offsets.sum(axis=1) + weights[-1] + (0 if sizes is None else sizes))
        strays += len(sound) - int(sound.sum())
        reach = side * (0.5 + 1e-12) if sizes is None else (side + sizes) / 2
        for axis in range(dimensions) if view.width else axes:
            sound &= np.abs(offsets[:, axis]) < reach
        at = np.full((int(sound.sum()), 2), pixels / 2)
        for k, axis in enumerate(axes):
            at[:, k] += offsets[:, axis][sound] * (pixels / side)
        chosen = [None, *(each[sound] for each in weights)]
        if sizes is None:
            sums += images.points(np.clip(at, 0, pixels - 0.5), chosen, pixels)
        else:
            if view.width and dimensions == 3:  # Only a part of a cell may lie within the depth.
                depth = np.clip(
                    (reach - np.abs(offsets[:, view.axis])) / sizes, 0, np.minimum(1, side / sizes)
                )
                chosen[1:] = [(each * depth)[sound] for each in weights]
            sums += images.squares(at, sizes[sound] * (pixels / side), chosen, pixels)
        inside += len(at)
        advance((stop - start) * matter.position.column.row_bytes)
    if strays:
        warn(f"{strays} rows of {matter.name} have values that are not finite, and are left out.")
    return _panel(matter, mean_of, view, sums, axes, middle[axes] - side / 2, side, inside)


def _panel(
    matter: Matter,
    mean_of: Measure | None,
    view: View,
    sums: Array,
    axes: list[int],
    low: Array,
    side: float,
    inside: int,
) -> Panel:
    counts, maps = sums[0], sums[1:]
    if len(axes) == 1:
        counts, maps = counts.sum(axis=1), maps.sum(axis=2)
    elif matter.size:
        maps = maps * (counts > 1e-9 * counts.max()) if counts.min() < 1e-12 * counts.max() else maps
    elif view.smooth:
        maps = images.smoothed(counts, maps)
    length, rows = matter.position.unit, len(matter.position.column)
    if mean_of:
        covered = maps[0] > 1e-3 * np.median(maps[0][counts > 1e-9]) if inside else maps[0] > 0
        values = np.divide(maps[1], maps[0], out=np.full(maps[0].shape, np.nan), where=covered)
        name = mean_of.name if mean_of.column.size == rows else f"|{mean_of.name}|"
        quantity = labelled(f"mean {name}", mean_of.unit)
    else:
        values = maps[0] / (side / view.pixels) ** len(axes)
        quantity = _density_label(matter, len(axes))
    share = f"{inside:,}" if inside == rows else f"{inside:,} of {rows:,}"
    names = [labelled("xyz"[axis], length) for axis in axes]
    extent = (low[0], low[0] + side, low[-1], low[-1] + side)
    noun = "cells" if matter.size else "particles" if matter.species else "rows"
    title = (
        f"{share} {noun}"
        if matter.name.endswith(noun) and "." not in matter.name
        else f"{matter.name}: {share} {noun}"
    )
    return Panel(title, values.T, extent, (names[0], names[-1]), quantity, is_density=not mean_of)


def _density_label(matter: Matter, axes: int) -> str:
    per, length = "area" if axes == 2 else "length", matter.position.unit

    def with_length(unit: str, sign: str, power: str = "") -> str:
        if not (unit and length) or unit == length:  # Equal ones are no units, but say whose they are.
            return unit and length
        plain = length.removesuffix(ASSUMED)
        mark = ASSUMED * (unit.endswith(ASSUMED) or plain != length)
        return (
            f"{unit.removesuffix(ASSUMED)} {sign} {plain if plain.isalpha() else f'({plain})'}{power}{mark}"
        )

    if matter.mass:
        return labelled(f"mass per {per}", with_length(matter.mass.unit, "/", "²" * (axes == 2)))
    if matter.size and matter.density and not _is_solid(matter):
        return labelled("density", matter.density.unit)
    if matter.size and matter.density:
        return labelled("column density", with_length(matter.density.unit, "×"))
    return labelled(f"number per {per}", with_length("1", "/", "²" * (axes == 2)))


def _masses(matter: Matter, sizes: Array | None, dimensions: int, start: int, stop: int) -> Array:
    if matter.mass:
        return _rows(matter.mass, start, stop)[:, 0]
    if sizes is not None and matter.density:
        masses: Array = _rows(matter.density, start, stop)[:, 0] * sizes**dimensions
        return masses
    return np.ones(stop - start)


def _rows(measure: Measure, start: int, stop: int) -> Array:
    return measure.column.rows(start, stop).astype(float).reshape(stop - start, -1)


def _window(matter: Matter, view: View, axes: list[int]) -> tuple[Array, float]:
    """The middle and the side of the square to show. Far outliers do not get to shrink all the rest."""
    if view.center and view.width:
        return np.array(view.center)[: 3 if _is_solid(matter) else len(axes)], view.width
    low, high = _bounds_of_cells(matter.position, matter.size) if matter.size else _bounds_of_most(matter)
    middle = np.array(view.center)[: len(low)] if view.center else (low + high) / 2
    return middle, view.width or float((high - low)[axes].max()) or 1.0


def _is_solid(matter: Matter) -> bool:
    return matter.position.column.size >= 3 * len(matter.position.column)


def _bounds_of_cells(position: Measure, size: Measure) -> tuple[Array, Array]:
    ends = []
    for start, stop in position.column.ranges(_ROWS_AT_A_TIME * position.column.row_bytes):
        at, half = _rows(position, start, stop)[:, :3], _rows(size, start, stop) / 2
        sound = np.isfinite(at + half).all(axis=1)
        ends += [(at - half)[sound].min(axis=0), (at + half)[sound].max(axis=0)] if sound.any() else []
    ends = ends or [np.zeros(at.shape[1])]
    return np.min(ends, axis=0), np.max(ends, axis=0)


def _bounds_of_most(matter: Matter) -> tuple[Array, Array]:
    rows = len(matter.position.column)
    sample = np.concatenate([_rows(matter.position, *run)[:, :3] for run in _sampled(rows)])
    sample = (
        sample[np.isfinite(sample).all(axis=1)] if np.isfinite(sample).all(axis=1).any() else sample[:1] * 0
    )
    least, low, high, most = np.quantile(np.nan_to_num(sample), [0, 0.02, 0.98, 1], axis=0)
    box = None if matter.box is None else matter.box[: len(low)]
    if box is not None and (least >= 0).all() and (most <= box).all() and (high - low > 0.7 * box).all():
        return np.zeros(len(box)), box
    margin = 0.25 * (high - low).max()
    low, high = np.maximum(least, low - margin), np.minimum(most, high + margin)
    return low - margin / 8, high + margin / 8


def _sampled(rows: int) -> Iterator[Sequence[int]]:
    step = max(_ROWS_IN_A_SAMPLE, rows // _SAMPLES)
    return ((start, min(rows, start + _ROWS_IN_A_SAMPLE)) for start in range(0, rows, step))
