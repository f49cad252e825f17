"""Checks what a user says of a run's units."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real

from formatkit import measures
from formatkit.errors import did_you_mean
from formatkit.measures import BASES, EPOCH, Measure, NotAUnit, System

_KEYS = (*BASES, *EPOCH, "cosmological")


def checked(units: object) -> dict[str, Measure | float]:
    if not isinstance(units, Mapping):
        raise TypeError(f'units takes a mapping such as {{"length": "Mpc/h"}}, not {units!r}')
    found: dict[str, Measure | float] = {}
    system = System()
    for key, value in units.items():
        if key not in _KEYS:
            hint = did_you_mean(str(key), _KEYS) or f"It has: {', '.join(_KEYS)}."
            raise ValueError(f"units has no key {key!r}. {hint}")
        if key in BASES:
            found[key] = unit = _base(key, value)
            implied = system.solve(measures.symbol(key))[0]
            if not system.state(key, unit.without("a")) and not agree(implied, unit):
                raise ValueError(f"units: {key} is given as {unit}, but the others make it {implied}")
        elif key in EPOCH and not (isinstance(value, Real) and 0 < float(value) < math.inf):
            raise ValueError(f"units: {key} must be a number above 0, not {value!r}")
        elif key not in EPOCH and value not in (True, False):
            raise ValueError(f"units: {key} must be True or False, not {value!r}")
        else:
            found[key] = float(value)
    return found


def agree(one: Measure, other: Measure) -> bool:
    """As nearly as different codes' values for the mass of the Sun do."""
    return one.power("h") == other.power("h") and math.isclose(one.cgs, other.cgs, rel_tol=1e-3)


def _base(base: str, value: object) -> Measure:
    try:
        unit = measures.parse(value) if isinstance(value, str) else _from_astropy(value)
    except NotAUnit as error:
        hint = f"The units are {', '.join(measures.SYMBOLS)}, and h; any of astropy's objects will do too."
        raise ValueError(f"units: {base} cannot be {value!r}: {error}. {hint}") from None
    if unit.dimension != BASES[base]:
        raise ValueError(f"units: {value!r} is no unit of {base}")
    return unit


def _from_astropy(value: object) -> Measure:
    if not type(value).__module__.startswith("astropy."):
        raise NotAUnit("it names no unit")
    from astropy.units import Unit

    size = getattr(value, "value", 1)
    if not (isinstance(size, Real) and 0 < float(size) < math.inf):
        raise NotAUnit("its size must be one number, above 0")
    unit = Unit(value)
    found = Measure(float(unit.scale))
    for part, power in zip(unit.bases, unit.powers, strict=True):
        # astropy's `a` and `h` are a year and an hour.
        named = None if part.name in (*EPOCH, "G") else measures.parsed(part.name)
        found *= (named or measures.parse((1 * part).cgs.to_string(precision=17))) ** power
    return found
