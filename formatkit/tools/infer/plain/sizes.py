"""Finds the counts that explain the sizes of files.

An explanation takes bits to state, and saves those of the sizes that it foretells. What it saves beyond its
cost is its margin: one of 10 bits comes by chance about once in a thousand times.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product, takewhile
from math import log2, prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formatkit.runtime.storage.sources import Source

Integers = NDArray[np.int64]
Order = Literal["little", "big"]

LONGEST_HEAD = 4096
_SEARCHED_BYTES, _LATER_BYTES = 1024, 64
_MOST_WORDS, _MOST_IN_SUMS = 40, 8
_ROWS = (1, 2, *range(4, 132, 4))
_LONGEST_ROW = 4096
_FEW_FRAMES, _LEAST_FRAME = 8, 128
_CONVINCING = 12.0
_KEPT_BYTES = 1 << 20
_ORDERS: tuple[Order, ...] = ("little", "big")
_FILE_HEADS = (0, *range(4, 68, 4), 80, 128, 256, 512)


class Section(NamedTuple):
    """Rows of some bytes, as many as the product of the integers at `words` in the head."""

    words: tuple[int, ...]
    row: int


class Part(NamedTuple):
    head: int
    sections: tuple[Section, ...]


class Explanation(NamedTuple):
    """The file has each part once, or its last one until the end if it `repeats`."""

    margin: float
    order: Order
    parts: tuple[Part, ...]
    repeats: bool = False


def explanations(sources: Sequence[Source]) -> list[Explanation]:
    """Those with a margin, the best first."""
    found: list[Explanation] = []
    finders = [_Finder(sources, order) for order in _ORDERS]
    for way in (_Finder.single, _Finder.framed, _Finder.chained):
        if max((each.margin for each in found), default=0) < max(_CONVINCING, finders[0].evidence - 12):
            found += [each for finder in finders for each in way(finder)]
    return sorted((each for each in found if each.margin > 0), key=lambda each: -each.margin)


def integer(source: Source, offset: int, order: Order) -> int:
    raw = source.peek(offset, 4)
    return int.from_bytes(raw, order, signed=True) if len(raw) == 4 else -1


def _row_bits(row: int) -> float:
    return 1 + 1.5 * log2(max(1, row / 4)) + 4 * bool(row % 4)


def _head_bits(head: int, words: Sequence[int]) -> float:
    """A head tends to end soon after its counts, or at a round size."""
    if head >= 32 and head & (head - 1) == 0:
        return min(5, 1 + 1.5 * log2(1 + (head - max(words) - 4) / 4))
    return 1 + 1.5 * log2(1 + (head - max(words) - 4) / 4) + 3 * bool((head - max(words)) % 4)


class _Finder:
    def __init__(self, sources: Sequence[Source], order: Order) -> None:
        self._sources, self._order = sources, order
        self._sizes = [source.size for source in sources]
        self._starts = {source: source.peek(0, _KEPT_BYTES) for source in sources}
        self.evidence = sum(log2(size / 4 + 1) for size in set(self._sizes))

    def _words(self, starts: Sequence[int], searched: int) -> dict[int, tuple[int, ...]]:
        """The integers that could be counts, in each file. Those that differ between files come first."""
        found = {}
        for offset in range(
            min(searched, *(size - start - 3 for size, start in zip(self._sizes, starts, strict=True)))
        ):
            values = tuple(
                self._integer(source, start + offset)
                for source, start in zip(self._sources, starts, strict=True)
            )
            plausible = all(0 <= value <= size for value, size in zip(values, self._sizes, strict=True))
            # A word that straddles two others is a count times 256, or a piece of one.
            if plausible and max(values) > 1 and (offset % 4 == 0 or any(value % 256 for value in values)):
                found[offset] = values
        ordered = sorted(found, key=lambda offset: (bool(offset % 4), len(set(found[offset])) == 1, offset))
        return {offset: found[offset] for offset in ordered[:_MOST_WORDS]}

    def _products(
        self, words: dict[int, tuple[int, ...]]
    ) -> Iterator[tuple[tuple[int, ...], list[int], float]]:
        """Counts and products of neighbouring counts, with their values and the bits to name them."""
        aligned = sum(offset % 4 == 0 for offset in words)
        for count in (1, 2, 3):
            for chosen in combinations_with_replacement(sorted(words), count):
                if chosen[-1] - chosen[0] <= 24 and len({offset % 4 for offset in chosen}) == 1:
                    values = [prod(each) for each in zip(*(words[offset] for offset in chosen), strict=True)]
                    bits = (
                        log2(aligned + 1)
                        + 1.5 * (count - 1)
                        + 5 * bool(chosen[0] % 4)
                        + (count - len(set(chosen)))
                    )
                    if all(value <= size for value, size in zip(values, self._sizes, strict=True)) and any(
                        values
                    ):
                        yield chosen, values, bits

    def _endings(self, starts: Sequence[int], searched: int, most: int) -> Iterator[tuple[float, Part]]:
        """The parts that fill each file from its start on, with their bits."""
        words, left = self._words(starts, searched), np.subtract(self._sizes, starts)
        singles = []
        for chosen, values, bits in self._products(words):
            singles += [(chosen, values, bits)] * (len(chosen) == 1 and chosen[0] % 4 == 0)
            k = int(np.argmax(values))
            rows = range(
                max(1, (left[k] - LONGEST_HEAD) // values[k]), min(_LONGEST_ROW, left[k] // values[k]) + 1
            )
            yield from self._fitting([(chosen, values, bits)], np.array(rows).reshape(-1, 1), left)
        for count in range(2, min(most, len(set(left.tolist())) + 1) + 1):
            grid = np.array(list(product(_ROWS, repeat=count)))
            for terms in combinations(sorted(singles[:_MOST_IN_SUMS]), count):
                if len({tuple(values) for _, values, _ in terms}) == count:
                    yield from self._fitting(terms, grid, left)

    def _fitting(
        self, terms: Sequence[tuple[tuple[int, ...], list[int], float]], grid: Integers, left: Integers
    ) -> Iterator[tuple[float, Part]]:
        words = [word for chosen, _, _ in terms for word in chosen]
        heads = left - grid @ np.array([values for _, values, _ in terms])
        fits = (
            (heads == heads[:, :1]).all(axis=1)
            & (heads[:, 0] >= max(words) + 4)
            & (heads[:, 0] <= LONGEST_HEAD)
        )
        for rows, head in zip(grid[fits][:64].tolist(), heads[fits, 0].tolist(), strict=False):
            bits = sum(bits for _, _, bits in terms) + sum(map(_row_bits, rows)) + _head_bits(head, words)
            yield (
                bits,
                Part(head, tuple(Section(term[0], row) for term, row in zip(terms, rows, strict=True))),
            )

    def single(self) -> Iterator[Explanation]:
        for bits, part in self._endings([0] * len(self._sources), _SEARCHED_BYTES, 3):
            yield Explanation(self.evidence - bits, self._order, (part,))

    def _beginnings(self, start: int, heads: int) -> Iterator[tuple[float, Part, list[int]]]:
        """A head and one array from `start` on, with its bits and where it ends in each file."""
        words = self._words([start] * len(self._sources), _LATER_BYTES)
        for chosen, values, bits in self._products({k: v for k, v in list(words.items())[:6] if k % 4 == 0}):
            for head, row in product(range(max(chosen) + 4, max(chosen) + 4 + heads, 4), _ROWS[:18]):
                ends = [start + head + row * value for value in values]
                if all(end <= size for end, size in zip(ends, self._sizes, strict=True)):
                    yield (
                        bits + _row_bits(row) + _head_bits(head, chosen),
                        Part(head, (Section(chosen, row),)),
                        ends,
                    )

    def chained(self) -> Iterator[Explanation]:
        """A second count comes right after the first array."""
        for bits, first, ends in self._beginnings(0, 24):
            values = [self._integer(source, end) for source, end in zip(self._sources, ends, strict=True)]
            if all(0 <= value <= size for value, size in zip(values, self._sizes, strict=True)) and any(
                values
            ):
                for more, second in self._endings(ends, 12, 1):
                    yield Explanation(self.evidence - bits - more - 2, self._order, (first, second))

    def framed(self) -> Iterator[Explanation]:
        for start in (each for each in _FILE_HEADS if each + 8 < min(self._sizes)):
            for bits, part, _ in self._beginnings(start, 16 if start else 48):
                walks = list(takewhile(bool, (self._frames(source, start, part) for source in self._sources)))
                if len(walks) == len(self._sources) and max(map(len, walks)) > 1:
                    saved = sum(log2(walk[-1] / 4 + 1) + 4 * min(len(walk) - 1, 4) for walk in set(walks))
                    parts = (Part(start, ()), part) if start else (part,)
                    yield Explanation(saved - bits - 2 - 5 * bool(start), self._order, parts, repeats=True)

    def _frames(self, source: Source, start: int, part: Part) -> tuple[int, ...]:
        """The sizes of a part's repeats, if they end with the file."""
        (words, row), sizes, at = part.sections[0], [], start
        while at < source.size:
            counts = [self._integer(source, at + word) for word in words]
            sizes.append(part.head + row * prod(counts))
            at += sizes[-1]
            # In a table with small integers, any few rows would pass for a frame.
            if min(counts) < 0 or (len(sizes) % _FEW_FRAMES == 0 and at - start < _LEAST_FRAME * len(sizes)):
                return ()
        return tuple(sizes) if at == source.size and at - start > 2 * part.head * len(sizes) else ()

    def _integer(self, source: Source, offset: int) -> int:
        raw = self._starts[source][offset : offset + 4]
        return (
            int.from_bytes(raw, self._order, signed=True)
            if len(raw) == 4
            else integer(source, offset, self._order)
        )
