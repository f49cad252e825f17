"""Applies the caller's factors: to the fields that they name, and to all others of the same dimension."""

from __future__ import annotations

import math

import numpy as np

from formatkit import measures
from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree import description
from formatkit.runtime.tree.branches import About
from formatkit.schema.model import Format
from formatkit.tools.convert.changes import Changes
from formatkit.tools.particles.columns import Derived
from formatkit.tools.particles.places import role_of
from formatkit.tools.particles.sources import Source

_Kin = tuple[str, tuple[str, ...] | None]
"""The role whose dimension a field has, and those that it depends on, or None if that is not known."""

_UNSTATED = "no stated unit"
_LEADERS = {"position": "length", "velocity": "velocity", "mass": "mass"}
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
        self._source, self._changes, scale = source, changes, changes.request.scale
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

    def compare_units(self, path: str, role: str, target: Format, stated: str) -> None:
        """Say so if a field's unit may not be the one that the target's schema has `stated` for it."""
        source, theirs = self._source, measures.parsed(stated)
        if source.model.name == target.name or role in self._factors or _FOLLOWERS.get(role) in self._factors:
            return
        ours, run, factor = source.units.of(path), source.units.run, None
        if {ours.label, stated} <= {"", "dimensionless"}:
            return
        if ours.is_known and ours.measure and theirs and run:
            ratio = ours.measure / (theirs.without(measures.EPOCH) if run.cosmological is False else theirs)
            epoch = [(run.epoch(name), power) for name, power in ratio.only(measures.EPOCH).powers.items()]
            if not any(ratio.dimension) and not ratio.only(measures.BASES).powers:
                factor = ratio.cgs * math.prod(math.pow(value or math.nan, power) for value, power in epoch)
        # Codes differ a little on the Sun's mass.
        if math.isclose(factor, 1, rel_tol=1e-3) if factor else ours.label == stated and not ours.measure:
            return
        sides = f"{source.model.name} has [{ours.label or _UNSTATED}], {target.name} [{stated or _UNSTATED}]"
        amount = f", for which the factor is {factor:.7g}" if factor and math.isfinite(factor) else ""
        self._changes.note("units", role, f"{sides}; not converted without {option('scale')}{amount}")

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
        if factor is None and about.role:
            factor = self._factors.get(about.role)
        if factor is None and self._touched:
            leader, parts = self._kin_of(role) if role else self._kin_by_unit(what, about.unit)
            if leader in self._factors:
                factor, why = self._factors[leader], f", as {leader} is"
            elif parts is None:
                self.leave(what)
            elif causes := sorted(self._touched.intersection(parts)):
                self._changes.note(
                    "unscaled", what, f"it depends on {' and '.join(causes)}, but has no factor"
                )
        if factor is not None:
            self._changes.note("scale", what, f"multiplied by {factor!r}{why}")
        return factor

    @staticmethod
    def _kin_of(role: str) -> _Kin:
        return _FOLLOWERS.get(role, ""), _MADE_OF.get(role, (_FOLLOWERS.get(role, ""),))

    def _kin_by_unit(self, path: str, label: str) -> _Kin:
        """Free text tells a dimension if only one role has it, unless it is of the kind "code units"."""
        measure = self._source.units.of(path).measure or measures.parsed(label)
        if measure is None:
            roles = self._dimensions.get(label, ()) if "unit" not in label.lower() else ()
            return next(((role, (role,)) for role in _LEADERS if set(roles) == {role}), ("", None))
        length, mass, time = measure.dimension[:3]
        leader = next(
            (role for role, base in _LEADERS.items() if measures.BASES[base] == measure.dimension), ""
        )
        powers = {"position": length + time, "velocity": time, "mass": mass}
        return leader, tuple(role for role, power in powers.items() if power)
