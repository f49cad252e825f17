"""The unit that a field has in one opened file. It needs no astropy."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from formatkit import measures
from formatkit.errors import MissingFieldError
from formatkit.measures import BASES, CGS, EPOCH, SYMBOLS, Measure
from formatkit.runtime.tree.branches import About, Holder, Member
from formatkit.runtime.tree.description import Field, about_at
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.units.runs import Run, Whole, expressed, is_round, rounded

ASTRONOMICAL = ("pc", "kpc", "Mpc", "Gpc", "Msun", "Lsun", "yr", "Myr", "Gyr")


class Unit(NamedTuple):
    label: str
    """Empty if nothing is known. It has no a or h if the run is not cosmological."""
    measure: Measure | None = None
    """None for free text. It still names any base unit that nothing gives."""
    assumed: tuple[str, ...] = ()
    """The base units that it takes from the code's defaults."""
    is_fixed: bool = False
    """Whether the schema gives it for all runs alike."""

    @property
    def is_known(self) -> bool:
        return self.measure is not None and not self.measure.only(BASES).powers


class FieldUnits:
    """The units of the fields under a member. Without its file, they are the schema's labels."""

    def __init__(self, start: Member, file: Whole | None) -> None:
        self.start, self.file = start, file
        self._by_schema: dict[About, Unit] = {}

    @cached_property
    def run(self) -> Run | None:
        return Run(self.file) if self.file else None

    def label(self, path: str) -> str:
        return self.of(path).label

    def relabelled(self, fields: list[Field]) -> list[Field]:
        """With the units of this file in place of the schema's."""
        if self.run is None:
            return fields
        asks_all = bool(self.run.spec.attributes)
        return [
            each._replace(unit=self.label(each.path)) if each.unit or asks_all else each for each in fields
        ]

    def of(self, path: str) -> Unit:
        try:
            known = about_at(self.start, path)
        except MissingFieldError:  # A name that is no path, such as a dataset's with a dot in it.
            known = About()
        if self.run is None:
            return Unit(known.unit)
        if known not in self._by_schema:
            self._by_schema[known] = self._from_schema(self.run, known)
        usual = self._by_schema[known]
        return self._from_dataset(self.run, path, usual) or usual

    def _from_schema(self, run: Run, known: About) -> Unit:
        formula = run.roles.get(known.role.partition(".")[0]) or known.formula
        written = measures.parse(formula, bases=True) if formula else _fixed(known.unit)
        if written is None:
            return Unit(known.unit)
        measure, assumed = run.system.solve(written)
        unit = _unit(run, _unmixed(rounded(measure, 1e-6)) if formula else measure, tuple(assumed))
        unit = unit._replace(is_fixed=not formula)
        by_default = formula == known.formula and not (formula and run.has_own_units)
        is_as_written = by_default and unit.measure and unit.measure.powers == measure.powers
        return unit._replace(label=known.unit) if is_as_written or not unit.is_known else unit

    def _from_dataset(self, run: Run, path: str, usual: Unit) -> Unit | None:
        if not run.spec.attributes or not isinstance(self.start, Holder):
            return None
        stated = run.of_dataset(join_path(self.start.path, path))
        if stated is None:
            return None
        measure, has_dimension = stated
        # Some codes give no dimension, or for a rate such as Msun/yr none that is true.
        if usual.measure and not any(measure.dimension):
            measure *= measures.product(CGS, usual.measure.dimension)
        elif not has_dimension or not (any(measure.dimension) or measure.factor == 1):
            return None
        in_bases = run.system.solve(
            measures.product(("length", "mass", "time", "K", "A"), measure.dimension)
        )[0]
        models = [each for each in (usual.measure, in_bases) if each and not each.only(BASES).powers]
        spellings = (expressed(measure, each) for each in models if each.dimension == measure.dimension)
        return _unit(run, next(filter(is_round, spellings), measure), ())


def _fixed(label: str) -> Measure | None:
    """Away from astronomy, as in km/h, `h` and `a` are an hour and a year, and are left to astropy."""
    found = measures.parsed(label)
    # Release 0.1 wrote `km/s / sqrt(a)` for a velocity that is stored so divided, which is the inverse.
    if found and found.power("a") == -0.5:
        return None
    if found and found.only(EPOCH).powers and not found.only(ASTRONOMICAL).powers:
        return found if "sqrt(a)" in label or "comoving" in label or found.power("s") else None
    return found


def _unmixed(measure: Measure) -> Measure:
    """Code units, such as 6.77e-25 g kpc^3/cm^3, come in km/s or in cgs."""
    kinds = [SYMBOLS[name][1] for name in measure.only(SYMBOLS).powers]
    speed = measures.parse("km/s") ** measure.dimension[0]
    is_speed = speed.dimension == measure.dimension
    if measure.only(BASES).powers or is_round(measure) or not (is_speed or len(set(kinds)) < len(kinds)):
        return measure
    return expressed(measure, speed if is_speed else measures.product(CGS, measure.dimension))


def _unit(run: Run, measure: Measure, assumed: tuple[str, ...]) -> Unit:
    measure = measure.without(EPOCH) if run.cosmological is False else measure
    return Unit("dimensionless" if measure == Measure() else str(rounded(measure)), measure, assumed)
