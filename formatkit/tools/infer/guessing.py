"""Guesses types from bytes. The best type is the one under which the values take the fewest bits to tell."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from formatkit.runtime.arrays.elements import decode_text
from formatkit.runtime.arrays.types import Array

SIZES = {"i4": 4, "f4": 4, "f8": 8, "i8": 8, "char": 4}
_CHANGE_BITS = 4.0
_USUAL_EXPONENT = 12.0
_ZERO_BITS = {"i4": 3.0, "f4": 3.1, "f8": 5.9, "i8": 6.3}


class Guess(NamedTuple):
    offset: int
    code: str
    size: int


def best_type(chunks: Sequence[bytes], order: str, row: int = 0) -> str:
    """The one type that suits these runs of bytes, whose rows have `row` bytes if that is known."""
    unit = int(np.gcd.reduce([row, *map(len, chunks)]))
    raw = b"".join(chunks)
    if unit % 4 or not raw:
        if is_text(raw):
            return "char"
        return "i4" if not raw and not unit % 4 else "i2" if unit % 2 == 0 else "i1"
    if not any(raw):
        return "f8" if row == 8 else "i4"
    costs = {code: bits(raw, code, order) for code, size in SIZES.items() if unit % size == 0}
    return min(costs, key=costs.__getitem__)


def fields(rows: Sequence[bytes], order: str, counts: Collection[int] = ()) -> list[Guess]:
    """The cheapest division of rows of one length into fields. The words at `counts` must be integers."""
    length = len(rows[0]) // 4 * 4
    best: dict[int, dict[str, tuple[float, list[Guess]]]] = {0: {"": (0.0, [])}}
    for offset in range(0, length, 4):
        for code, size in SIZES.items():
            words = [word for word in (offset, offset + 4)[: size // 4] if word in counts]
            low = offset + 4 * (size == 8 and order == ">")
            if offset + size > length or offset not in best or (words and (code[0] != "i" or words != [low])):
                continue
            cost = bits(b"".join(row[offset : offset + size] for row in rows), code, order) / len(rows) ** 0.5
            # An integer before a zero looks like one wide integer, and a small real like a word.
            cost += (size == 8 and offset % 8 != 0) * 2 + (code == "i8" and length > 8) * 2.5 * len(
                rows
            ) ** 0.5
            change = _CHANGE_BITS * (2 if code == "char" else 1)
            total, path = min((t + change * (c != code), p) for c, (t, p) in best[offset].items())
            best.setdefault(offset + size, {})[code] = (total + cost, [*path, Guess(offset, code, size)])
    found: list[Guess] = []
    for guess in min(best[length].values())[1]:
        if guess.code == "char" and found and found[-1].code == "char":
            found[-1] = found[-1]._replace(size=found[-1].size + guess.size)
        else:
            found.append(guess)
    return found + [Guess(offset, "i1", 1) for offset in range(length, len(rows[0]))]


def bits(raw: bytes, code: str, order: str) -> float:
    if code == "char":
        return float(_text_bits(np.frombuffer(raw, np.uint8)).sum())
    words = np.frombuffer(raw, f"{order}i{SIZES[code]}").astype(np.int64)
    values = words[words != 0]
    cost = _integer_bits(values, code) if code[0] == "i" else _real_bits(values, code)
    return float(cost.sum()) + _ZERO_BITS[code] * (len(words) - len(values))


def shown(raw: bytes, code: str, order: str) -> list[str]:
    if code == "char":
        return [repr(re.sub(r"\s+", " ", decode_text(raw))[:32])]
    size = int(code[1:])
    return [
        f"{v:.6g}" if code[0] == "f" else str(v)
        for v in np.frombuffer(raw[: len(raw) // size * size], order + code)
    ]


def is_text(raw: bytes) -> bool:
    return bool(raw) and bool(_text_bits(np.frombuffer(raw, np.uint8)).mean() < 8)


def _text_bits(raw: Array) -> Array:
    letter = ((raw | 32) >= ord("a")) & ((raw | 32) <= ord("z"))
    kinds = [raw == 32, letter, (raw >= ord("-")) & (raw <= ord("9")), (raw > 32) & (raw < 127), raw == 0]
    return np.select(kinds, [2.0, 5.8, 6.0, 8.5, 9.0], 30.0)


def _integer_bits(values: Array, code: str) -> Array:
    length = np.log2(np.abs(values.astype(np.float64)))
    improbable = np.maximum(0, length - (24 if code == "i4" else 40))  # Such words are nearly always reals.
    return np.asarray(length + 0.7 * improbable + 3.0 * (values < 0) + (4.5 if code == "i4" else 5.5))


def _real_bits(values: Array, code: str) -> Array:
    mantissa, exponent_bits = (23, 8) if code == "f4" else (52, 11)
    exponents = ((values >> mantissa) & (1 << exponent_bits) - 1) - ((1 << exponent_bits - 1) - 1)
    usual = 0.9 * np.exp(-np.abs(exponents) / _USUAL_EXPONENT) / (2 * _USUAL_EXPONENT)
    cost = -np.log2(usual + np.where(np.abs(exponents) < 120, 0.1 / 240, 1e-3 / (1 << exponent_bits)))
    if len(values) >= 16:  # The values of a real array keep to a few exponents, whichever those are.
        _, inverse, counts = np.unique(exponents, return_inverse=True, return_counts=True)
        cost = (cost - np.log2(counts[inverse] / len(values))) / 2
    zeros = np.minimum(np.log2(np.abs((values & -values).astype(np.float64))), mantissa)
    return np.asarray(cost + 1 + np.where(zeros > 8, mantissa - zeros + 5, mantissa))
