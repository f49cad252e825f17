"""What holds for a whole run: its base units, whether it is cosmological, and its a and h."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Protocol, cast

import numpy as np

from formatkit import measures
from formatkit.errors import FormatError, MissingFieldError
from formatkit.measures import BASES, CGS, Measure, System
from formatkit.runtime.tree import classes
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.units import Rule, Units
from formatkit.runtime.tree.walking import follow
from formatkit.runtime.units.given import agree

_NUMBER_IN_FILE = re.compile(r"\{([^{}]+)\}")
_BASE_OF_ROLE = {"position": "length", "mass": "mass", "velocity": "velocity"}
_LENGTHS = ("kpc", "Mpc", "pc", "Gpc", "au", "km", "cm")
_USUAL = {
    "length": _LENGTHS,
    "mass": ("Msun", "g"),
    "velocity": ("km/s", "cm/s"),
    "time": ("s", "Gyr", "Myr", "yr", *(f"{length} / (km/s)" for length in _LENGTHS[:3])),
    "density": ("g/cm^3",),
}


class _Named(Protocol):
    name: str


class Whole(Protocol):
    """An opened file."""

    name: str
    root: Branch
    given_units: Mapping[str, Measure | float]

    @property
    def format(self) -> _Named: ...

    def attributes(self, path: str) -> Mapping[str, object]: ...


class Run:
    """The file's word on a base unit outranks the user's, and that the schema's default."""

    def __init__(self, file: Whole) -> None:
        self.file, self._given = file, file.given_units
        self.spec: Units = getattr(classes.sibling(file.root.face.data, "_about"), "UNITS", Units())
        self.roles: Mapping[str, str] = {}
        """The formulas that this kind of file has for the fields of some roles."""
        self.overruled: list[str] = []
        """What the user said in vain."""
        self.system = System()
        for base, unit in self._stated():
            self.system.state(base, _in_usual_units(base, unit.without("a")))
        for base, unit in self._given_bases():
            known = self.system.solve(measures.symbol(base))[0]
            if not self.system.state(base, unit.without("a")) and not agree(known, unit):
                self.overruled.append(f"{base} is {rounded(known)}, not {unit}")
        self.has_own_units = bool(self.system)
        for base, text in self.spec.default.items():
            unit = measures.parse(text, bases=True)
            # One that only ties the bases together, as G = 1 does, is the code's law and no guess.
            self.system.state(base, unit, "" if unit.only(BASES).powers else base)

    @cached_property
    def cosmological(self) -> bool | None:
        """None if nothing says."""
        said = self._given.get("cosmological", self._by(self.spec.cosmological))
        implied = "a" in self._given or "h" in self._given
        implied |= any(unit.only(measures.EPOCH).powers for _, unit in self._given_bases())
        return bool(said) if said is not None else implied or None

    def epoch(self, name: str) -> float | None:
        """The value of `a` or `h`, if it is known."""
        value = self._given.get(name, self._by(self.spec.a if name == "a" else self.spec.h))
        return value if isinstance(value, float) and 0 < value < math.inf else None

    def of_dataset(self, path: str) -> tuple[Measure, bool] | None:
        """A field's unit in cgs, if its attributes give it, and whether they give its dimension too."""
        try:
            stored = self.file.attributes(path)
        except MissingFieldError:  # A dataset's name need not be a path.
            return None
        for names in self.spec.attributes:
            numbers = {key: n for key, name in names.items() if (n := _number(stored.get(name))) is not None}
            if (factor := numbers.pop("cgs", 0)) > 0:
                powers = (Fraction(number).limit_denominator(1000) for number in numbers.values())
                keys = ({"temperature": "K", "current": "A"}.get(key, key) for key in numbers)
                unit = measures.product(keys, powers)
                cgs = measures.product(CGS, unit.dimension) * unit.only(measures.EPOCH)
                return Measure(factor) * cgs, bool(numbers.keys() - set(measures.EPOCH))
        return None

    def _given_bases(self) -> list[tuple[str, Measure]]:
        return [(base, unit) for base, unit in self._given.items() if isinstance(unit, Measure)]

    def _stated(self) -> Iterator[tuple[str, Measure]]:
        for bases, roles in self.spec.stated:
            units = {
                base: measures.parsed(_NUMBER_IN_FILE.sub(self._spelled, t)) for base, t in bases.items()
            }
            if all(units.values()):
                self.roles = roles
                yield from ((base, unit) for base, unit in units.items() if unit)
                return
        # The datasets that state their units tell those of the header and of the others.
        root = self.file.root
        members = map(root.member, root.described() if self.spec.attributes else ())
        for group in (member for member in members if isinstance(member, Branch)):
            for role, base in _BASE_OF_ROLE.items():
                name = group.roles.get(role, ("",))[0]
                if name in group.names() and (own := self.of_dataset(join_path(group.path, name))):
                    yield base, own[0].without(CGS) * measures.product(CGS, BASES[base])

    def _spelled(self, match: re.Match[str]) -> str:
        """A number that is missing, or is no size, spoils the text around it."""
        group, _, name = match[1].rpartition("/")
        try:
            found = self.file.attributes(group or "/").get(name) if "/" in match[1] else self._value(match[1])
        except FormatError:
            found = None
        return f"({_number(found)})"

    def _by(self, rule: Rule | None) -> float | None:
        try:
            return _number(rule(self._value)) if rule else None
        except (FormatError, ArithmeticError, TypeError):  # The file lacks a field, or it is 0.
            return None

    def _value(self, path: str) -> float:
        """A header also has values for the fields that its file lacks."""
        place, _, name = path.rpartition(".")
        owner = follow(self.file.root, place)
        return cast(
            float, getattr(owner, name) if isinstance(owner, Struct) else follow(owner, name, load=True)
        )


def _number(value: object) -> float | None:
    array = np.asarray(value)
    usable = array.size == 1 and array.dtype.kind in "biuf" and np.isfinite(array).all()
    return float(array.item()) if usable else None


def _in_usual_units(base: str, unit: Measure) -> Measure:
    """`kpc` for 3.085678e21 cm, and `1.0003e10 Msun` for 1.989e43 g."""
    found = (expressed(unit, measures.parse(name)) for name in _USUAL[base])
    return min(filter(is_round, found), key=lambda each: abs(math.log10(each.factor)), default=unit)


def expressed(unit: Measure, model: Measure) -> Measure:
    """The same size in the symbols of another. A constant that a code rounded is made exact."""
    symbols = model.only(measures.SYMBOLS)
    return rounded(Measure(unit.cgs / symbols.cgs) * symbols * unit.only(measures.EPOCH), 1e-6)


def is_round(unit: Measure) -> bool:
    return math.log10(rounded(unit).factor).is_integer()


def rounded(unit: Measure, within: float = 1e-3) -> Measure:
    """With a factor that is nearly a power of ten made that."""
    power = float(f"1e{round(math.log10(unit.factor))}")
    return Measure(power, unit.powers) if math.isclose(unit.factor, power, rel_tol=within) else unit
