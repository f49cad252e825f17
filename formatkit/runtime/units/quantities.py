"""Fields as astropy's quantities."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from formatkit import measures
from formatkit.errors import FormatError, warn
from formatkit.measures import EPOCH, SYMBOLS, Measure
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tables.libraries import optional
from formatkit.runtime.tree.branches import Holder
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import follow
from formatkit.runtime.units.fields import ASTRONOMICAL, FieldUnits, Unit
from formatkit.runtime.units.given import agree
from formatkit.runtime.units.runs import Run, Whole, rounded

if TYPE_CHECKING:
    import astropy.units
    from numpy.typing import ArrayLike

_SOME_UNITS = {"length": "kpc", "mass": "Msun", "velocity": "km/s"}
_SOME_EPOCH = {"a": 0.5, "h": 0.7}
_told: WeakKeyDictionary[Whole, set[str]] = WeakKeyDictionary()


def quantity(
    units: FieldUnits, path: str, values: ArrayLike | None, physical: bool
) -> astropy.units.Quantity:
    library = optional("astropy.units", "quantity")
    run, start = units.run, units.start
    assert run is not None and isinstance(start, Holder)
    member, place = follow(start, path), join_path(start.path, path)
    if isinstance(member, Holder | Struct | list):
        raise FormatError(
            "this is no value or array", file=run.file.name, field=place, advice="Name a field in it."
        )
    source = member if values is None else values
    stored = source if isinstance(source, Column) else np.asarray(source)
    if hasattr(values, "unit"):
        raise TypeError("values takes plain numbers as the file stores them, not a quantity")
    if stored.dtype.kind not in "biufc":
        raise FormatError("it holds no numbers", file=run.file.name, field=place)
    unit = units.of(path)
    if stored.dtype.kind in "biu" and (not unit.label or unit.measure == Measure()):
        return library.Quantity(np.array(stored), dtype=stored.dtype, copy=False)
    if unit.measure and unit.is_known:
        factor = _factor(run, unit.measure, place) if physical else 1.0
        found = _astropy(unit.measure.only(SYMBOLS) if physical else unit.measure)
    elif (found := _from_label(unit)) is None:
        raise _unknown(run, unit, place)
    else:
        factor = 1.0
    _tell_of_assumptions(run, [unit])
    if unit.is_fixed and unit.measure and _is_contradicted(unit.measure, run):
        _tell(run, f"{place}: the schema fixes its unit as {unit.label}, so units= does not apply to it.")
    # Single precision cannot hold a galaxy's mass in grams.
    array = np.empty(stored.shape, np.result_type(stored.dtype, "f8"))
    if isinstance(stored, Column) and stored.dtype.kind in "fc":
        stored.load(out=array)
    else:
        array[...] = stored
    if factor != 1:
        array *= factor
    return library.Quantity(array, found, copy=False)


def known_units(units: FieldUnits, paths: Iterable[str]) -> dict[str, astropy.units.UnitBase]:
    """For the fields whose units can be told. They are rounded as labels are, so that FITS can hold them."""
    if units.run is None:
        return {}
    found = {path: units.of(path) for path in paths}
    _tell_of_assumptions(units.run, [unit for unit in found.values() if unit.is_known])
    known = {
        path: _astropy(rounded(u.measure)) if u.measure and u.is_known else _from_label(u)
        for path, u in found.items()
    }
    return {path: unit for path, unit in known.items() if unit is not None}


def _astropy(measure: Measure) -> astropy.units.UnitBase:
    """astropy has a unit for h, and none for a: comoving values stay comoving."""
    library = optional("astropy.units", "A unit")
    symbols = measure.only(SYMBOLS).powers
    bases, powers = [library.Unit(name) for name in symbols], list(symbols.values())
    if measure.power("h"):
        bases.append(optional("astropy.cosmology.units", "A unit").littleh)
        powers.append(measure.power("h"))
    return (
        library.Unit(library.CompositeUnit(measure.factor, bases, powers))
        if measure != Measure()
        else library.one
    )


def _from_label(unit: Unit) -> astropy.units.UnitBase | None:
    """Free text may still be a unit of astropy's, such as mJy."""
    if unit.measure is not None or not unit.label:
        return None
    library = optional("astropy.units", "A unit")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            found = library.Unit(unit.label)
        except (ValueError, TypeError):
            return None
    # To astropy, the h of Mpc/h is an hour and the a of sqrt(a) a year.
    words = set(re.findall("[A-Za-z]+", unit.label))
    return None if words & set(EPOCH) and words & {*ASTRONOMICAL, "solMass", "sqrt"} else found


def _factor(run: Run, measure: Measure, place: str) -> float:
    """What makes stored values physical, in plain symbols."""
    wanted = measure.only(EPOCH).powers
    if run.cosmological is None and wanted.keys() == {"a"} and run.spec.a:
        advice = _option({"cosmological": True})
        _tell(
            run,
            f"it does not say whether the run is cosmological, so a is not applied. If it is, {advice}",
        )
        return measure.factor
    values = {name: run.epoch(name) for name in wanted}
    if lacking := [name for name, value in values.items() if value is None]:
        problem = f"its unit, {measure}, needs {' and '.join(lacking)}, which the file does not give"
        advice = (
            f"Give it when you open the file, as in units={ {name: _SOME_EPOCH[name] for name in lacking} }."
        )
        raise FormatError(problem, file=run.file.name, field=place, advice=advice)
    return measure.factor * math.prod(math.pow(values[name] or 1, power) for name, power in wanted.items())


def _unknown(run: Run, unit: Unit, place: str) -> FormatError:
    if unit.measure is None:
        problem = (
            f"its unit is only a label, '{unit.label}'" if unit.label else "nothing says what its unit is"
        )
        return FormatError(problem, file=run.file.name, field=place, advice="Give it a `unit` in the schema.")
    system = Run(run.file).system
    lacking = {base: text for base, text in _SOME_UNITS.items() if system.state(base, measures.parse(text))}
    problem = "the file does not state the run's units, and the code has no usual ones"
    return FormatError(
        problem, file=run.file.name, field=place, advice=f"Give them when you open it, as in units={lacking}."
    )


def _is_contradicted(measure: Measure, run: Run) -> bool:
    given = (unit for unit in run.file.given_units.values() if isinstance(unit, Measure))
    return any(unit.dimension == measure.dimension and not agree(unit, measure) for unit in given)


def _tell_of_assumptions(run: Run, units: Iterable[Unit]) -> None:
    if run.overruled:
        _tell(run, f"the file's own units outrank those given: {'; '.join(run.overruled)}.")
    if run.cosmological is False and (unused := [name for name in EPOCH if name in run.file.given_units]):
        _tell(
            run,
            f"the run is not cosmological, so {' and '.join(unused)} in units= has no effect. "
            f"If it is, {_option({'cosmological': True})}",
        )
    if any(unit.assumed for unit in units):
        bases = [base for base in run.spec.default if base in run.system.solve(measures.symbol(base))[1]]
        usual = {base: run.spec.default[base] for base in bases}
        said = ", ".join(f"{base} in {text}" for base, text in usual.items())
        said += ", with no a or h, since the run is not cosmological" * (run.cosmological is False)
        _tell(
            run,
            f"it does not state its units, so the code's defaults are assumed: {said}. "
            f"To confirm or change them, {_option(usual)}",
        )


def _tell(run: Run, message: str) -> None:
    """Once for an opened file."""
    if message not in (told := _told.setdefault(run.file, set())):
        warn(f"{run.file.name}: {message}")
        told.add(message)


def _option(example: object) -> str:
    return f"open it with units={example!r}."
