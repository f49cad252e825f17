"""The vectorised digits are those of Python's own formatting."""

import numpy as np
import pytest

from formatkit.tools.digits import lines

PATTERNS = {"f2": "%.5g", "f4": "%.9g", "f8": "%r"}
RANDOM = np.random.default_rng(1)


def assert_as_python(values):
    pattern = PATTERNS.get(values.dtype.str[1:], "%d")
    expected = [pattern % value for value in values.tolist()]
    found = lines([values], " ").decode().splitlines()
    assert [pair for pair in zip(found, expected, strict=True) if pair[0] != pair[1]][:5] == []


@pytest.mark.parametrize("code", ["f4", "f8", "i1", "u2", "i4", "u4", "i8", "u8"])
def test_any_bits(code):
    assert_as_python(np.frombuffer(RANDOM.bytes(160_000), code))


def test_every_half():
    assert_as_python(np.arange(1 << 16, dtype="u2").view("f2"))


@pytest.mark.parametrize("code", ["f4", "f8", ">f4"])
def test_round_numbers_ties_and_their_neighbours(code):
    with np.errstate(over="ignore"):
        values = np.concatenate(
            [
                [float(f"{digits}e{power}") for power in range(-325, 309) for digits in (1, 5, 9.5, 1.25)],
                2.0 ** np.arange(-1074, 1024),
                np.arange(3000) / 64 + 12345,
                np.arange(3000) / 1000,
                np.arange(1000) + 2.0**53,
                RANDOM.normal(size=5000) * 10.0 ** RANDOM.integers(-7, 19, 5000),
                RANDOM.random(5000).astype("f4"),
                [0, -0.0, np.nan, -np.nan, np.inf],
            ]
        ).astype(code)
        for variant in (values, -values, np.nextafter(values, 0), np.nextafter(values, np.inf)):
            assert_as_python(variant)


@pytest.mark.parametrize("code", ["i1", "i8", "u8"])
def test_the_ends_of_the_integers(code):
    assert_as_python(np.array([np.iinfo(code).min, np.iinfo(code).max, 0, 1, 100], code))


def test_columns_of_every_kind_side_by_side():
    cells = [[True, False], [-10000, 0], [1.0, np.nan], ['"é, x"', '""'], [1 + 2j, 0j]]
    assert (
        lines([np.array(cell) for cell in cells], ",").decode()
        == '1,-10000,1.0,"é, x",(1+2j)\n0,0,nan,"",0j\n'
    )
    assert lines([np.empty(0)], ",") == b""
