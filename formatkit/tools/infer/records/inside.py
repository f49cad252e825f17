"""Explains a record that holds its own counts, from where its integers, reals and text begin and end."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.framing import Span

_LARGEST_RECORD = 16 << 20
_HEAD_WORDS = 64
_SHORTEST_ARRAY = 16
_MOST_RUNS = 48
_WIDEST_ROW = 128
_INTEGER, _TEXT, _REAL = 1, 2, 3


class Layout(NamedTuple):
    """`head` bytes of fixed fields, then arrays: each with its count's offset and its bytes for a row."""

    head: int
    arrays: tuple[tuple[int, int], ...]

    def lengths(self, span: Span, order: str) -> list[int] | None:
        """The bytes of each array, if together they fill this record."""
        if span.length < self.head:
            return None
        words = np.frombuffer(span.peek(0, self.head), f"{order}i4").tolist()
        found = [words[offset // 4] * row for offset, row in self.arrays]
        return found if min(found) >= 0 and self.head + sum(found) == span.length else None


def layout_of(spans: Sequence[Span], order: str) -> Layout | None:
    """A layout that fits all these records, if the largest one that can be looked at shows any."""
    usable = [span for span in spans if 16 <= span.length <= _LARGEST_RECORD and span.length % 4 == 0]
    if not usable:
        return None
    span = max(usable, key=lambda each: each.length)
    raw = span.peek(0, span.length)
    words = np.frombuffer(raw, f"{order}i4")
    runs = _runs(words, np.frombuffer(raw, np.uint8).reshape(-1, 4))
    found: list[tuple[float, Layout]] = []
    for head in range(1, min(_HEAD_WORDS, len(words)) + 1) if len(runs) <= _MOST_RUNS else ():
        counts = {4 * k: int(words[k]) for k in range(head) if 1 < words[k] < len(words)}
        ends = [run for run in runs if run[0] > head]
        penalty = 0.01 * head + 0.6 * (not any(low <= head <= high for low, high in runs))
        penalty += 2 * (
            raw[4 * head - 4 : 4 * head + 4].decode("latin-1").isprintable()
        )  # It would cut a text.
        for cost, arrays in _divisions(head, ends, counts) if max(counts.values(), default=0) > 3 else ():
            narrowest = dict(sorted(arrays, reverse=True))  # Wide rows alone would fit any small count.
            cost += sum(0.35 * math.log2(1 + row / 4) for row in narrowest.values())
            cost += 2 * sum(counts[offset] * row < _SHORTEST_ARRAY for offset, row in arrays)
            found.append((cost + penalty, Layout(4 * head, arrays)))
    fitting = (layout for _, layout in sorted(found) if all(layout.lengths(each, order) for each in spans))
    return next(fitting, None)


def _runs(words: Array, raw: Array) -> list[tuple[int, int]]:
    """For each run of one kind of value, the first and the last place where it may end; zeros leave room."""
    kinds = np.where(np.abs(words.astype(np.int64)) < 1 << 23, _INTEGER, _REAL)
    kinds[((raw >= 32) & (raw < 127)).all(axis=1)] = _TEXT
    places = np.flatnonzero(words)
    starts = np.flatnonzero(np.diff(kinds[places], prepend=0))
    stops = np.append(starts[1:], len(places)) if len(starts) else starts
    kind, first, last = kinds[places[starts]], places[starts], places[stops - 1]
    # Parts of reals pass for text or integers now and then, but not for long.
    sure = (stops - starts >= np.where(kind == _TEXT, 8, 3)) | ((first < _HEAD_WORDS) & (kind != _TEXT))
    sure |= (kind == _REAL) | ((kind == _INTEGER) & (np.abs(words[first].astype(np.int64)) < 16))
    merged = []
    for _, group in groupby(
        zip(np.where(sure, kind, _REAL).tolist(), first.tolist(), last.tolist(), strict=True),
        lambda run: run[0],
    ):
        members = list(group)
        merged.append((members[0][1], members[-1][2] + 1))
    ends = [(stop, following) for (_, stop), (following, _) in pairwise(merged)]
    return [*ends, (len(words), len(words))]


def _divisions(
    head: int, ends: list[tuple[int, int]], counts: dict[int, int]
) -> list[tuple[float, tuple[tuple[int, int], ...]]]:
    """The likeliest few ways to give each run a count and a width."""

    @cache
    def onward(start: int, run: int) -> list[tuple[float, tuple[tuple[int, int], ...]]]:
        if run == len(ends):
            return [(0.0, ())]
        low, high = ends[run]
        found = []
        for offset, count in counts.items():
            for width in range(
                max(1, -((start - low) // count)), min(_WIDEST_ROW, (high - start) // count) + 1
            ):
                stop = start + width * count
                cost = 0.3 / count + 0.3 * (stop != high)
                found += [(cost + more, ((offset, 4 * width), *rest)) for more, rest in onward(stop, run + 1)]
        return sorted(found)[:64]

    return onward(head, 0) if ends else []
