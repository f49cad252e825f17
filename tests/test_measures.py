from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formatkit import measures
from formatkit.measures import Measure, System, parse


@pytest.mark.parametrize("name", measures.SYMBOLS)
def test_each_symbol_is_astropys(name):
    units = pytest.importorskip("astropy.units")
    size, dimension = measures.SYMBOLS[name]
    cgs = units.CompositeUnit(1, list(map(units.Unit, measures.CGS)), dimension)
    assert units.Unit(name).to(cgs) == pytest.approx(size, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "factor", "powers"),
    [
        ("1e10 Msun/h / (comoving kpc/h)^3", 1e10, {"Msun": 1, "h": 2, "kpc": -3, "a": -3}),
        ("km/s * sqrt(a)", 1, {"km": 1, "s": -1, "a": 0.5}),
        ("100 km/s/Mpc", 100, {"km": 1, "s": -1, "Mpc": -1}),
        ("10^10 h^-1 solMass", 1e10, {"Msun": 1, "h": -1}),
        ("g cm-3 a**(-3/2)", 1, {"g": 1, "cm": -3, "a": -1.5}),
        ("comoving Mpc^3", 1, {"Mpc": 3, "a": 3}),
        ("ckpc\xa0/ h", 1, {"kpc": 1, "a": 1, "h": -1}),
        ("dimensionless", 1, {}),
    ],
)
def test_text(text, factor, powers):
    assert parse(text) == Measure(factor, powers)


@pytest.mark.parametrize(
    "text",
    [
        *("", "code units", "length", "erg/s cm^2", "comoving", "comoving Msun", "(km", "km)", "km^", "km^s"),
        *("0 km", "1e999", "kpc^99", "1e-300 1e-300", "km^(1/0)", "-1 km", "sqrt km", "(" * 199, "٣ km"),
    ],
)
def test_what_is_no_unit(text):
    assert measures.parsed(text) is None


WORDS = ["kpc", "Msun", "s", "a", "h", "2.5", "*", "/", "^", "-", "2", "(", ")", "sqrt", "comoving", "mass"]


@given(st.lists(st.sampled_from(WORDS), max_size=8))
def test_any_text_is_a_label_or_a_unit_that_is_spelled_to_read_back(words):
    if unit := measures.parsed(" ".join(words), bases=True):
        again = parse(str(unit), bases=True)
        assert again.powers == unit.powers and again.factor == pytest.approx(unit.factor)


def test_three_bases_fix_the_others_and_say_what_they_rest_on():
    system = System()
    assert system.state("density", parse("2 g/cm^3"), "d") and system.state("velocity", parse("km/s"), "v")
    assert system.solve(parse("mass", bases=True))[0].only(measures.BASES).powers
    assert system.state("length", parse("3 cm"), "l") and not system.state("mass", parse("g"))
    mass, tags = system.solve(parse("mass", bases=True))
    assert (mass.cgs, mass.powers, sorted(tags)) == (pytest.approx(54), {"g": Fraction(1)}, ["d", "l"])
    assert system.solve(parse("length / time", bases=True))[1] == ["v"]
