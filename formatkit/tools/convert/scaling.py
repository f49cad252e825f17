"""Applies the caller's factors: to the fields that they name, and to all others of the same dimension."""

from __future__ import annotations

import math

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree import description
from formatkit.runtime.tree.branches import About
from formatkit.tools.convert.changes import Changes
from formatkit.tools.particles.columns import Derived
from formatkit.tools.particles.places import role_of
from formatkit.tools.particles.sources import Source

_LEADERS = ("position", "velocity", "mass")
_FOLLOWERS = dict.fromkeys(("box_size", "smoothing_length", "softening"), "position")
_MADE_OF = {
    "density": ("position", "mass"),
    "acceleration": ("position", "velocity"),
    "internal_energy": ("velocity",),
    "potential": ("velocity",),
}
"""These would follow a change of units, but not a factor such as sqrt(a), so they are only named."""


class Scaling:
    def __init__(self, source: Source, changes: Changes) -> None:
        self._changes, scale = changes, changes.request.scale
        for name, factor in scale.items():
            if not math.isfinite(factor):
                raise ValueError(f"scale gives {name} the factor {factor}, which is not finite")
        fields = description.fields(source.opened.root, lambda count: {0, count - 1} if count else ())
        described = [
            (field.path.rpartition(".")[2], About("", field.unit, field.role))
            for field in fields
            if field.role
        ]
        self._factors = {about.role: scale[name] for name, about in described if name in scale} | dict(scale)
        self._touched = {role.partition(".")[0] for role in self._factors}.intersection(_LEADERS)
        self._dimensions: dict[str, set[str]] = {}
        """For each unit, the dimensions of the roles that have it. One with several tells nothing."""
        for _, about in described:
            if about.unit and (role := role_of(about)):
                self._dimensions.setdefault(about.unit, set()).add(_FOLLOWERS.get(role, role))

    def applies_to(self, role: str) -> bool:
        return role in self._factors or _FOLLOWERS.get(role) in self._factors

    def value(self, value: Array | float, what: str, name: str, about: About) -> Array | float:
        factor = self._factor(what, name, about)
        return value if factor is None else np.multiply(value, factor, dtype="f8")

    def column(self, column: Column, what: str, name: str, about: About) -> Column:
        if column.dtype.kind != "f":
            if self._changes.request.scale.keys() & {name, role_of(about)}:
                raise ValueError(f"{what} holds integers, which cannot be scaled")
            return column
        if (factor := self._factor(what, name, about)) is None:
            return column
        if isinstance(column, Constant):
            return Constant(column.value * factor, column.shape)
        dtype = np.dtype("f8") if "f8" in self._changes.options.values() else column.dtype

        def rows(start: int, stop: int) -> Array:
            exact = column.rows(start, stop).astype("f8") * factor
            with np.errstate(over="ignore"):
                scaled = np.asarray(exact, dtype)
            if np.any((np.isinf(scaled) & np.isfinite(exact)) | ((scaled == 0) & (exact != 0))):
                problem, advice = f"times {factor!r}, it does not fit {dtype.str[1:]}", "Write it as f8."
                raise FormatError(problem, field=what, advice=advice)
            return scaled

        return Derived(rows, dtype, column.shape)

    def leave(self, what: str) -> None:
        """Say so if something of unknown meaning stays as it was while its neighbours change."""
        if self._touched:
            self._changes.note("unscaled", what, "kept as it was, since nothing says what its dimension is")

    def _factor(self, what: str, name: str, about: About) -> float | None:
        role = role_of(about)
        factor, why = self._changes.given("scale", role, name), ""
        if factor is None and about.role and about.role in self._factors:
            factor = self._factors[about.role]
        leader = _FOLLOWERS.get(role) if role else self._leader_of(about.unit)
        if factor is None and leader and leader in self._factors:
            factor, why = self._factors[leader], f", as {leader} is"
        if factor is not None:
            self._changes.note("scale", what, f"multiplied by {factor!r}{why}")
        elif causes := sorted(self._touched.intersection(_MADE_OF.get(role, (leader,)))):
            self._changes.note("unscaled", what, f"it depends on {' and '.join(causes)}, but has no factor")
        elif not role and len(self._dimensions.get(about.unit, ())) > 1:
            self.leave(what)
        return factor

    def _leader_of(self, unit: str) -> str | None:
        dimensions = self._dimensions.get(unit, set())
        return next((role for role in _LEADERS if dimensions == {role}), None)
