"""The formulas by which earlier integers might give a record's length."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

_LARGEST_ROW = 1024
_MOST_FACTORS = 24
_LONGEST_SUM = 6


class Word(NamedTuple):
    """Four bytes of a record that may be a count. `entry` numbers the record's entry in the draft."""

    entry: int
    offset: int


Known = Mapping[Word, int]


class Formula(NamedTuple):
    """Rows of `row` bytes, as many as the words' product, or their sum, plus `extra`."""

    row: int
    words: tuple[Word, ...]
    is_sum: bool = False
    extra: int = 0

    def rows(self, known: Known) -> int:
        values = [known.get(word, -1) for word in self.words]
        return -1 if min(values) < 0 else (sum if self.is_sum else math.prod)(values) + self.extra

    def oddness(self, size: int) -> float:
        """How much of a coincidence it would take, given values of `size` bytes."""
        width = self.row / size
        cost = (
            {1: 0.0, 3: 1.0, 2: 2.0}.get(int(width), 2.5 + math.log2(width + 1) / 2)
            if width % 1 == 0
            else 2.5
            if self.row <= 2
            else 5.0
        )
        if self.is_sum:
            return cost + 2.5 - 0.01 * len(self.words)
        offsets = [word.offset + (word.entry << 16) for word in self.words]
        apart = any(b - a not in (4, 8, 1 << 16) for a, b in pairwise(offsets))
        return cost + 2 * bool(self.extra) + (len(self.words) > 1) * (0.9 + 0.8 * apart)


def formulas_for(length: int, known: Known) -> list[Formula]:
    """Every formula that gives this length, and is not bound to."""
    found = []
    for formula in _shapes(length, known):
        rows = formula.rows(known)
        row = length // rows if rows > 1 and length % rows == 0 else -1
        if rows == length == 0:
            found += [formula._replace(row=size) for size in (4, 8, 12, 24, 1)]
        elif (0 < row <= _LARGEST_ROW and row % 4 == 0) or row in (1, 2):
            found.append(formula._replace(row=row))
    return found


def _shapes(length: int, known: Known) -> Iterator[Formula]:
    for word, value in known.items():
        yield Formula(0, (word,))
        if value > 1:
            yield Formula(0, (word,), extra=1)
        run = [Word(word.entry, word.offset + 4 * k) for k in range(_LONGEST_SUM)]
        for count in range(2, _LONGEST_SUM + 1) if length else ():
            if run[count - 1] not in known:
                break
            yield Formula(0, tuple(run[:count]), is_sum=True)
    factors = [word for word, value in known.items() if value and length and length % value == 0]
    for count in (2, 3):
        for words in combinations_with_replacement(factors[-_MOST_FACTORS:], count):
            if sum(known[word] > 1 for word in words) >= count - 1:
                yield Formula(0, words)
