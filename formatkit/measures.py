"""Units as products of powers: their text, and their arithmetic. The compiler and the runtime share it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

Dimension = tuple[Fraction | int, ...]
"""The powers of each of `CGS`."""

CGS = ("cm", "g", "s", "K", "A")
_LENGTH, _MASS, _TIME, _ENERGY = (1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (0, 0, 1, 0, 0), (2, 1, -2, 0, 0)
_PARSEC, _YEAR, _ELECTRONVOLT = 3.0856775814913673e18, 31557600.0, 1.602176634e-12

BASES: dict[str, Dimension] = {
    "length": _LENGTH,
    "mass": _MASS,
    "velocity": (1, 0, -1, 0, 0),
    "time": _TIME,
    "density": (-3, 1, 0, 0, 0),
}
"""The names for a run's own units. Any three that are independent fix the others."""

SYMBOLS: dict[str, tuple[float, Dimension]] = {
    **{
        name: (size, _LENGTH) for name, size in (("cm", 1.0), ("m", 1e2), ("km", 1e5), ("au", 1.495978707e13))
    },
    **{f"{prefix}pc": (_PARSEC * 1e3**k, _LENGTH) for k, prefix in enumerate(("", "k", "M", "G"))},
    **{f"{prefix}yr": (_YEAR * 1e3**k, _TIME) for k, prefix in enumerate(("", "k", "M", "G"))},
    **{name: (size, _MASS) for name, size in (("g", 1.0), ("kg", 1e3), ("Msun", 1.988409870698051e33))},
    **{name: (size, _ENERGY) for name, size in (("erg", 1.0), ("J", 1e7), ("eV", _ELECTRONVOLT))},
    "keV": (1e3 * _ELECTRONVOLT, _ENERGY),
    "Rsun": (6.957e10, _LENGTH),
    "Lsun": (3.828e33, (2, 1, -3, 0, 0)),
    "s": (1.0, _TIME),
    "K": (1.0, (0, 0, 0, 1, 0)),
    "A": (1.0, (0, 0, 0, 0, 1)),
}
"""Each unit's size in cgs. astropy knows it by the same name."""

EPOCH = ("a", "h")
"""The scale factor, and the Hubble constant in 100 km/s/Mpc."""

_OTHER_NAMES = {"solMass": "Msun", "Msol": "Msun", "M_sun": "Msun", "solRad": "Rsun", "solLum": "Lsun"} | {
    "AU": "au",
    "littleh": "h",
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"\s*(\*\*|{_NUMBER}|[A-Za-z_]+(?:-?\d+)?|\S)", re.ASCII)
_COMOVING = re.compile(r"\bc([kMG]?pc)(?![A-Za-z])")
_PRIMARY = ("length", "mass", "time")
_LONGEST = 200
_LARGEST_POWER = 100


class NotAUnit(ValueError):
    """Text is no unit, for the reason given."""


@dataclass(frozen=True)
class Measure:
    """A number, times powers of `SYMBOLS`, `BASES` and `EPOCH`."""

    factor: float = 1.0
    powers: Mapping[str, Fraction] = field(default_factory=dict)

    def __mul__(self, other: Measure) -> Measure:
        powers = {name: self.power(name) + other.power(name) for name in (*self.powers, *other.powers)}
        return Measure(self.factor * other.factor, {name: power for name, power in powers.items() if power})

    def __truediv__(self, other: Measure) -> Measure:
        return self * other**-1

    def __pow__(self, power: Fraction | int) -> Measure:
        powers = {name: own * power for name, own in self.powers.items() if power}
        return Measure(math.pow(self.factor, power), powers)

    def power(self, name: str) -> Fraction:
        return self.powers.get(name, Fraction(0))

    def only(self, names: Iterable[str]) -> Measure:
        """The powers of these, without the factor."""
        return Measure(1.0, {name: self.powers[name] for name in names if name in self.powers})

    def without(self, names: Iterable[str]) -> Measure:
        return self / self.only(names)

    @property
    def dimension(self) -> Dimension:
        known = BASES | {name: dimension for name, (_, dimension) in SYMBOLS.items()}
        parts = [(known[name], power) for name, power in self.powers.items() if name in known]
        return tuple(sum(each[k] * power for each, power in parts) for k in range(len(CGS)))

    @property
    def cgs(self) -> float:
        """Its size, leaving aside a, h and the bases."""
        sizes = (math.pow(SYMBOLS[name][0], power) for name, power in self.only(SYMBOLS).powers.items())
        return self.factor * math.prod(sizes)

    def __str__(self) -> str:
        """Text that `parse` takes, with the factor to seven digits."""
        a, names = self.power("a"), sorted(self.without("a").powers, key=EPOCH.__contains__)
        above = [_raised(name, self.powers[name]) for name in names if self.powers[name] > 0]
        below = [_raised(name, -self.powers[name]) for name in names if self.powers[name] < 0]
        if a == 1 and self.dimension == _LENGTH and len(above) == 1 and below in ([], ["h"]):
            above, a = ["comoving", *above], Fraction(0)
        number = re.sub(r"e\+?(-?)0*", r"e\1", f"{self.factor:.7g}")
        text = "/".join([" ".join(above if number == "1" and above else [number, *above]), *below])
        if a:
            text += f" {'*' if a > 0 else '/'} {'sqrt(a)' if abs(a) == 0.5 else _raised('a', abs(a))}"
        return text


def symbol(name: str) -> Measure:
    return Measure(1.0, {name: Fraction(1)})


def product(names: Iterable[str], powers: Iterable[Fraction | int]) -> Measure:
    return Measure(1.0, {name: Fraction(power) for name, power in zip(names, powers, strict=False) if power})


def _raised(name: str, power: Fraction) -> str:
    return name if power == 1 else f"{name}^{power}" if power.denominator == 1 else f"{name}^({power})"


def parse(text: str, *, bases: bool = False) -> Measure:
    """With `bases`, the text may name the run's own units."""
    if len(text) > _LONGEST:
        raise NotAUnit(f"it has more than {_LONGEST} characters")
    try:
        parser = _Parser(_TOKEN.findall(_COMOVING.sub(r"comoving \1", " ".join(text.split()))), bases)
        found = parser.product()
        parser.expect("")
        if 0 < found.cgs < math.inf:
            return found
    except NotAUnit:
        raise
    except (ArithmeticError, ValueError):
        pass
    raise NotAUnit("its size is zero or out of range")


def parsed(text: str, *, bases: bool = False) -> Measure | None:
    """None for free text."""
    try:
        return parse(text, bases=bases)
    except NotAUnit:
        return None


class _Parser:
    def __init__(self, tokens: Sequence[str], bases: bool) -> None:
        self._left = ["", *reversed(tokens)]
        self._words = {*SYMBOLS, *EPOCH, *(BASES if bases else ())}

    def product(self) -> Measure:
        found, divided = self._power(), False
        while self._left[-1] not in ("", ")"):
            if self._takes("/"):
                found, divided = found / self._power(), True
            elif self._takes("*") or not divided:
                found, divided = found * self._power(), False
            else:
                raise NotAUnit(f"'{self._left[-1]}' may multiply or divide; write * or / before it")
        return found

    def expect(self, token: str) -> None:
        if not self._takes(token):
            raise NotAUnit("its brackets do not match")

    def _takes(self, token: str) -> bool:
        matches = self._left[-1] == token
        if matches:
            self._left.pop()
        return matches

    def _power(self) -> Measure:
        if self._takes("comoving"):
            found = self._power()
            if not found.dimension[0]:
                raise NotAUnit("`comoving` goes right before a length")
            return found * symbol("a") ** found.dimension[0]
        found = self._atom()
        return found ** self._exponent() if self._takes("^") or self._takes("**") else found

    def _atom(self) -> Measure:
        root = self._takes("sqrt")
        if self._takes("("):
            found = self.product()
            self.expect(")")
            return found ** Fraction(1, 1 + root)
        if root or not self._left[-1]:
            raise NotAUnit("it is incomplete")
        token = self._left.pop()
        if re.fullmatch(_NUMBER, token, re.ASCII):
            if not 0 < float(token) < math.inf:
                raise OverflowError
            return Measure(float(token))
        word = re.fullmatch(r"([A-Za-z_]+)(-?\d\d?)?", token, re.ASCII)
        name = _OTHER_NAMES.get(word[1], word[1]) if word else token
        if token == "dimensionless":
            return Measure()
        if token == "G":
            return Measure(6.6743e-8) * product(CGS, (3, -1, -2))
        if not word or name not in self._words:
            raise NotAUnit(f"'{token}' is no unit that is known here")
        return symbol(name) ** int(word[2] or 1)

    def _exponent(self) -> Fraction:
        if self._takes("("):
            found = self._exponent()
            found /= self._exponent() if self._takes("/") else 1
            self.expect(")")
            return found
        sign = -1 if self._takes("-") else 1
        if not re.fullmatch(r"\d+\.?\d*", self._left[-1], re.ASCII) or float(self._left[-1]) > _LARGEST_POWER:
            raise NotAUnit(f"a power must be a plain number, up to {_LARGEST_POWER}")
        return sign * Fraction(self._left.pop())


class System:
    """A run's base units, from statements such as `length` is `kpc/h`. An earlier one outranks a later."""

    def __init__(self) -> None:
        # Gaussian elimination. Each row equals 1, and leads with a base that later rows lack. A statement's
        # tag rides along as one more power, so that it cancels where the statement does.
        self._rows: dict[str, Measure] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def state(self, base: str, unit: Measure, tag: str = "") -> bool:
        """False, and no change, if the base follows from earlier statements."""
        row = self._reduced(symbol(base) / unit) * product([f"#{tag}"], [bool(tag)])
        lead = next((name for name in _PRIMARY if name in row.powers), None)
        if lead:
            self._rows[lead] = row ** (1 / row.powers[lead])
        return lead is not None

    def solve(self, measure: Measure) -> tuple[Measure, list[str]]:
        """The same without any base that is known, and the tags of the statements that it rests on."""
        found = self._reduced(measure)
        tags = [name for name in found.powers if name.startswith("#")]
        return found.without(tags), [tag[1:] for tag in tags]

    def _reduced(self, measure: Measure) -> Measure:
        found = measure.without(BASES) * product(_PRIMARY, measure.only(BASES).dimension)
        for lead, row in self._rows.items():
            found /= row ** found.power(lead)
        return found
