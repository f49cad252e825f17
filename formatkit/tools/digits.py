"""Spells columns of numbers as text, whole arrays at a time, with just the digits that Python's `%` gives.

Each line is laid out as words of four bytes that come from tables, with NUL for what is not shown. The few
values whose rounding is too close to call are left to Python.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from formatkit.runtime.arrays.types import Array

_PATTERNS = {"f2": "%.5g", "f4": "%.9g", "f8": "%r"}
_DIGITS = {"f2": 5, "f4": 9, "f8": 17}
_MOST = 270  # The greatest power of ten at which none of the steps overflows or underflows.
_DOUBT = 1e-6
_GROUP = 10_000
_TENS = 10 ** np.arange(19)


def lines(cells: Sequence[Array], separator: str) -> bytes:
    """One line for each row of the columns. Reals get enough digits to read back exactly.

    Text is written as it is, and must not hold NUL.
    """
    if not len(cells) or not len(cells[0]):
        return b""
    words: list[Array] = []
    for position, cell in enumerate(cells):
        words += _spell(cell, separator if position else "")
    table = np.empty((len(words) + 1, len(cells[0])), "<u4")
    table[:-1], table[-1] = words, ord("\n")
    return table.T.tobytes().translate(None, b"\0")


def _spell(values: Array, before: str) -> list[Array]:
    code = values.dtype.str[1:]
    if values.dtype.kind not in "iub" and code not in _DIGITS:
        return list(_as_words([f"{before}{value}" for value in values.tolist()]))
    signs = _as_words([before, f"{before}-"])
    if values.dtype.kind in "iub":
        size = values.astype(np.uint64)
        return [*signs.take(values < 0, axis=1), *_whole(np.where(values < 0, -size, size))]
    with np.errstate(all="ignore"):
        words, doubtful = _real(np.abs(values.astype(np.float64)), _DIGITS[code])
    words = [*signs.take(np.signbit(values), axis=1), *words]
    if len(doubtful):
        spelled = _as_words([before + _PATTERNS[code] % value for value in values[doubtful].tolist()])
        words += [np.zeros_like(words[0]) for _ in range(len(spelled) - len(words))]
        for position, word in enumerate(words):
            word[doubtful] = spelled[position] if position < len(spelled) else 0
    return words


def _real(size: Array, count: int) -> tuple[list[Array], Array]:
    """The words for magnitudes, and the rows that they are not right for. 17 digits means the shortest."""
    usual, zero = (size > 10.0 ** (20 - _MOST)) & (size < 10.0**_MOST), size == 0
    size = np.where(usual, size, 1.0)
    power = np.floor(np.log10(size)).astype(np.intp)
    digits, sure = (_shortest if count == 17 else _rounded)(size, count - 1 - power)
    # Next to a power of ten, the logarithm or the rounding may have put the point one place off.
    sure &= (
        usual & (digits < _TENS[count]) & ((digits > _TENS[count - 1]) | (size == _powers()[0].take(power)))
    )
    digits *= sure
    power *= sure
    plain = (power >= -4) & (power < min(count, 16))
    point = np.where(plain, np.maximum(power + 1, 0), 1)
    whole, rest = np.divmod(digits, _TENS.take(count - point))
    zeros = np.where(point == 0, -power - 1, 0)
    dot = np.where(rest > 0, zeros + 1, 2 * plain if count == 17 else 0)
    words = [*_whole(whole), _as_words(["", ".", ".0", ".00", ".000"])[0].take(dot)]
    words += _fraction(rest * _TENS.take(point), count)
    if not plain.all():
        words += [word for word in _exponents().take(np.where(plain, 0, power), axis=1) if word.any()]
    return words, np.flatnonzero(~(sure | zero))


def _rounded(size: Array, shift: Array) -> tuple[Array, Array]:
    scaled = size * _powers()[0].take(shift)
    digits = np.rint(scaled)
    exact = (shift >= 0) & (shift <= 12)  # 24 bits times 5^12 still fit a double, so a tie is a true one.
    return digits.astype(np.int64), exact | (np.abs(scaled - digits) < 0.5 - _DOUBT)


def _shortest(size: Array, shift: Array) -> tuple[Array, Array]:
    """The nearest number of 15, 16 or else 17 digits that reads back as the same double, padded to 17."""
    factor, factor_rest = _powers().take(shift, axis=1)
    # Dekker's product: `scaled + error` is size x 10^shift to about 31 digits.
    scaled, (a, b), (c, d) = size * factor, _halves(size), _halves(factor)
    error = ((a * c - scaled) + a * d + b * c) + b * d + size * factor_rest
    nearest = scaled.astype(np.int64) + np.rint(error).astype(np.int64)
    error -= np.rint(error)
    room = np.spacing(size) / 2 * factor
    digits, sure = nearest, np.abs(error) < 0.5 - _DOUBT
    for unit in (10, 100):
        below = nearest // unit * unit
        over = nearest - below + error
        distance = np.abs(np.minimum(over, unit - over))
        fits = distance < room
        digits = np.where(fits, below + unit * (over > unit / 2), digits)
        sure = np.where(fits, distance < unit / 2 - _DOUBT, sure) & (np.abs(distance - room) > _DOUBT)
    # Below a power of two, doubles are twice as close together.
    return digits, sure & ((np.frexp(size)[0] != 0.5) | (distance < room / 4))


def _halves(values: Array) -> tuple[Array, Array]:
    wide = values * (2.0**27 + 1)
    high = wide - (wide - values)
    return high, values - high


def _whole(numbers: Array) -> list[Array]:
    """Without leading zeros."""
    words: list[Array] = []
    while not words or numbers.any():
        higher = numbers // _GROUP
        group = (numbers - higher * _GROUP).astype(np.intp)
        words.append(_groups().take(group + (higher == 0) * (_GROUP if words else 2 * _GROUP)))
        numbers = higher
    return words[::-1]


def _fraction(numbers: Array, count: int) -> list[Array]:
    """All `count` digits, save trailing zeros."""
    words = []
    while numbers.any():
        count -= 4
        group = numbers // _TENS[count] if count >= 0 else numbers * _TENS[-count]
        numbers = numbers - group * _TENS[count] if count >= 0 else numbers * 0
        words.append(_groups().take(group + (numbers == 0) * (3 * _GROUP)))
    return words


def _as_words(texts: Sequence[str]) -> Array:
    """An array [word, text]."""
    raw = [text.encode() for text in texts]
    width = max(1, -(-max(map(len, raw)) // 4))
    return np.array(raw, f"S{4 * width}").view("<u4").reshape(len(raw), width).T


@cache
def _groups() -> Array:
    """Each four digits: whole; without leading zeros; the same, but 0 is shown; without trailing zeros."""
    digits = (np.arange(_GROUP)[:, None] // _TENS[3::-1] % 10).astype(np.uint8)
    begun = np.logical_or.accumulate(digits > 0, axis=1)
    unended = np.logical_or.accumulate(digits[:, ::-1] > 0, axis=1)[:, ::-1]
    shown = np.stack((begun | True, begun, begun | (np.arange(4) == 3), unended))
    return np.ascontiguousarray((digits + ord("0")) * shown, np.uint8).view("<u4").ravel()


def _by_power() -> list[int]:
    """The powers in the order in which an index, negative or not, finds them."""
    return [*range(_MOST + 1), *range(-_MOST, 0)]


@cache
def _exponents() -> Array:
    return _as_words([f"e{power:+03d}" if power else "" for power in _by_power()])


@cache
def _powers() -> Array:
    """Each power of ten as the nearest double, and what that leaves over."""
    exact = [Fraction(10) ** power for power in _by_power()]
    return np.array([[float(x) for x in exact], [float(x - Fraction(float(x))) for x in exact]])
