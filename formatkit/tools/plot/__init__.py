"""Chooses what a picture shows, which `projection` and `grids` measure and `drawing` draws."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError, did_you_mean, option, warn
from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.tree import description
from formatkit.runtime.tree.description import Field
from formatkit.runtime.tree.walking import column_at, has
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents
from formatkit.tools.particles.columns import joined
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import names_in
from formatkit.tools.particles.sources import Contents, Source
from formatkit.tools.plot import grids
from formatkit.tools.plot.panels import Panel, View
from formatkit.tools.plot.projection import Matter, Measure, project

_MOST_PANELS = 9


class Picture(NamedTuple):
    """What is to be drawn. Nothing has been read yet."""

    title: str
    projections: list[tuple[Matter, Measure | None]]
    grids: list[tuple[Field, Column]]
    view: View
    file: str

    @property
    def size(self) -> int:
        """The bytes that `panels` tells of."""
        return sum(matter.position.column.nbytes for matter, _ in self.projections)

    def panels(self, advance: Callable[[int], object] = lambda count: None) -> list[Panel]:
        with np.errstate(invalid="ignore", over="ignore"):
            found = [project(matter, mean_of, self.view, advance) for matter, mean_of in self.projections]
        if found and not any(np.nan_to_num(panel.values).any() for panel in found) and self.view.center:
            problem = f"nothing lies round {self.view.center}"
            raise FormatError(
                problem, file=self.file, advice="Give the centre and the width in the file's units."
            )
        return found + [grids.slice_of(field, column, self.view, self.file) for field, column in self.grids]


def picture_of(file: File, view: View) -> Picture:
    """Each group that has positions, or where there is none, each grid."""
    source = Source(file)
    opened, found = source.opened, _contents(source, view)
    units = FieldUnits(opened.root, opened)
    sets = _chosen_groups(found.groups, view, opened.name)
    projections: list[tuple[Matter, Measure | None]] = []
    planes: list[tuple[Field, Column]] = []
    for word in view.fields:
        means = [(name, _measure(units, groups, _within(word, name))) for name, groups in sets.items()]
        projections += [(_matter(name, sets[name], opened, units), mean) for name, mean in means if mean]
        if not any(mean for _, mean in means):
            planes.append(_grid_at(opened, word, sets))
    if not view.fields:
        projections = [(_matter(name, groups, opened, units), None) for name, groups in sets.items()]
        planes = [] if sets else list(_grids(opened, view.frame or 0))
    for path, refusal in contents.refusals(opened).items():
        if "." not in path and not opened.doubts():
            warn(f"{path} is left out: {refusal}")
    if not projections and not planes:
        problem = "it has nothing to draw: no rows with the role 'position', and no grid"
        raise FormatError(problem, file=opened.name, advice="The command `info` lists its arrays.")
    if len(planes) > _MOST_PANELS and not view.fields:
        warn(f"Only {_MOST_PANELS} of {len(planes)} grids are drawn. Choose others with {option('field')}.")
        del planes[_MOST_PANELS:]
    planes = [(f._replace(unit=contents.unit_at(units, f.path, f.unit)), column) for f, column in planes]
    stated = [
        f"{role} {np.round(found.stated[role].number, 12):.4g}"
        for role in ("time", "redshift")
        if role in found.stated
    ]
    title = ", ".join([os.path.basename(opened.name.rstrip(os.sep)), opened.format.name, *stated])
    return Picture(title, projections, planes, view, opened.name)


def _contents(source: Source, view: View) -> Contents:
    """Without a frame, of a file that has several, the first."""
    with suppress(FormatError):
        found = source.contents(None)
        if not view.frame or not found.groups:
            return found
    return source.contents(view.frame or 0)


def _chosen_groups(groups: list[Group], view: View, file: str) -> dict[str, list[Group]]:
    """By name. The pieces of one set of particles, such as its levels of refinement, go together."""
    pieces: dict[tuple[str, ...], list[Group]] = {}
    for group in groups:
        if group.rows and group.having("position"):
            pieces.setdefault(tuple(names_in(group.steps)), []).append(group)
    sets = {each[0].name if len(each) == 1 else ".".join(names): each for names, each in pieces.items()}

    def answers_to(name: str) -> set[str]:
        return {name, sets[name][0].species, *names_in(sets[name][0].steps)[-1:]}

    for word in view.groups:
        if not any(word in answers_to(name) for name in sets):
            advice = did_you_mean(word, sets) or f"It has: {', '.join(sets) or 'none'}."
            raise FormatError(f"no group '{word}' has positions", file=file, advice=advice)
    return {
        name: each for name, each in sets.items() if not view.groups or answers_to(name) & set(view.groups)
    }


def _within(word: str, group: str) -> str:
    return word.removeprefix(f"{group}.")


def _measure(units: FieldUnits, groups: list[Group], word: str, *, as_role: bool = False) -> Measure | None:
    """A field that all these groups have, by its name or its role."""
    columns = [g.columns[word] if word in g.columns and not as_role else g.by_role(word) for g in groups]
    found = [column for column in columns if column is not None and column.dtype.kind in "biuf"]
    if len(found) < len(groups):
        return None
    name = word if word in groups[0].columns and not as_role else groups[0].having(word)[0]
    return Measure(
        word,
        joined(found),
        contents.unit_at(units, contents.under(groups[0].path, name), groups[0].abouts[name].unit),
    )


def _matter(name: str, groups: list[Group], opened: Opened, units: FieldUnits) -> Matter:
    roles = ("position", "mass", "cell_size", "density")
    position, mass, size, density = (_measure(units, groups, role, as_role=True) for role in roles)
    assert position is not None
    if mass and isinstance(mass.column, Constant) and not mass.column.value.any():
        mass = None
    box = None
    with suppress(FormatError):  # Most files have no periodic box.
        box = opened.period(True)
    return Matter(
        name, groups[0].species, position, mass, size, density, None if box is None else np.resize(box, 3)
    )


def _grids(opened: Opened, frame: int) -> Iterator[tuple[Field, Column]]:
    def chosen(count: int) -> list[int]:
        if frame and frame >= count:
            advice = f"Give {option('frame')} a number from 0 to {count - 1}."
            raise FormatError(f"its list has {count} items", file=opened.name, advice=advice)
        return [frame][:count]

    for field, member in description.walk(opened.root, chosen):
        if isinstance(member, Column) and grids.is_grid(field):
            yield field, member


def _grid_at(opened: Opened, path: str, sets: dict[str, list[Group]]) -> tuple[Field, Column]:
    if sets and not has(opened.root, path):
        names = dict.fromkeys(name for groups in sets.values() for name in groups[0].columns)
        advice = did_you_mean(path, names) or f"The groups have: {', '.join(names)}."
        raise FormatError("not in this file", file=opened.name, field=path, advice=advice)
    column = column_at(opened.root, path)
    if column.ndim < 2 or not column.size or column.dtype.kind not in "biuf":
        problem = f"it is no grid of numbers, but has the shape {column.shape} and the type {column.dtype}"
        raise FormatError(problem, file=opened.name, field=path)
    return Field(path, column.dtype, column.shape), column
