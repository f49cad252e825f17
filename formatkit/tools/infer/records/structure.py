"""Finds a sequence of entries and loops that explains the samples.

An entry keeps every formula for its length that no record has ruled out. A loop is found by running the
last few entries again on the records that follow. One sample proposes; the others narrow the proposal.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.storage.framing import Span
from formatkit.tools.infer.records import inside
from formatkit.tools.infer.records.lengths import Formula, Known, Word, formulas_for
from formatkit.tools.infer.samples import Sample

HEADER_BYTES = 1024
TINY_BYTES = 32
_MOST_ENTRIES = 1000
_LONGEST_BODY = 40
_MOST_WORDS = 400
_KEPT_RECORDS = 24


@dataclass
class Entry:
    """`length` is None once records have differed in it."""

    number: int
    length: int | None
    formulas: list[Formula]
    layout: inside.Layout | None = None
    records: list[tuple[Span, str]] = field(default_factory=list)
    optional: bool = False

    @property
    def may_be_header(self) -> bool:
        return self.length is not None and self.length <= HEADER_BYTES

    def copy(self) -> Entry:
        return Entry(self.number, self.length, self.formulas, self.layout, list(self.records), self.optional)


@dataclass
class Loop:
    """Its count is one of `counts`; or else it runs to the end, or a fixed number of `times`."""

    body: list[Entry | Loop]
    counts: list[Word]
    to_end: bool
    times: int | None
    optional: bool = False

    def copy(self) -> Loop:
        return Loop([node.copy() for node in self.body], self.counts, self.to_end, self.times, self.optional)


Program = list[Entry | Loop]


def entries_in(program: Program) -> Iterator[Entry]:
    for node in program:
        yield from entries_in(node.body) if isinstance(node, Loop) else [node]


def explain(samples: Sequence[Sample]) -> Program:
    """The program that suits the most samples, with the least strain."""
    found: list[tuple[tuple[int, int], Program]] = []
    richest = sorted(
        samples, key=lambda s: (len(s.records), sum(span.length for span in s.records)), reverse=True
    )
    for primary, fewest_repeats in product(richest[:3], (4, 2)):
        program, misfits, strain = _propose(primary, fewest_repeats), 0, 0
        for sample in (each for each in samples if each is not primary):
            trial, walker = [node.copy() for node in program], _Walker(sample, lenient=True)
            if walker.whole(trial):
                program, strain = trial, strain + walker.strain
            else:
                misfits += 1
        if not misfits and not strain:
            return program
        found.append(((misfits, strain), program))
    return min(found, key=lambda each: each[0])[1]


class _Walker:
    """Runs entries over a sample, narrowing them. If `lenient`, it lets an unexplained length pass."""

    def __init__(
        self, sample: Sample, position: int = 0, known: Known | None = None, *, lenient: bool = False
    ) -> None:
        self.sample, self.position, self.known = sample, position, dict(known or {})
        self._lenient, self.strain = lenient, 0

    @property
    def at_end(self) -> bool:
        return self.position == len(self.sample.records)

    def whole(self, program: Program) -> bool:
        for node in program:
            if self.at_end and not (
                isinstance(node, Loop) and any(self.known.get(w) == 0 for w in node.counts)
            ):
                node.optional = not (isinstance(node, Loop) and node.to_end)
                self.strain += node.optional
            elif not self.run([node]):
                return False
        return self.at_end

    def run(self, program: Program) -> bool:
        return all(self._loop(node) if isinstance(node, Loop) else self.take(node) for node in program)

    def take(self, entry: Entry) -> bool:
        if self.at_end:
            return False
        span, order = self.sample.records[self.position], self.sample.order
        formulas = [each for each in entry.formulas if each.rows(self.known) * each.row == span.length]
        tiny = span.length <= TINY_BYTES
        explained = formulas or (span.length == entry.length and (tiny or not entry.formulas))
        if not (entry.layout.lengths(span, order) if entry.layout else explained):
            entry.layout = inside.layout_of([span, *(kept for kept, _ in entry.records)], order)
            is_single_value = entry.length is not None and entry.length <= 8 and not entry.formulas
            if entry.layout is None and (is_single_value or not self._lenient):
                return False
            self.strain += entry.layout is None and span.length != entry.length
        entry.formulas, entry.length = formulas, span.length if span.length == entry.length else None
        if span.length and (
            len(entry.records) < _KEPT_RECORDS or entry.records[-1][0].source is not span.source
        ):
            entry.records.append((span, order))
        if entry.may_be_header and span.length >= 4 and (tiny or not formulas):
            words = np.frombuffer(span.peek(0, span.length // 4 * 4), f"{order}i4").tolist()
            for k, value in enumerate(words):
                self.known.pop(Word(entry.number, 4 * k), None)
                if 0 <= value <= span.source.size:
                    self.known[Word(entry.number, 4 * k)] = value
        self.position += 1
        return True

    def repeat(self, body: Program, most: int | None = None) -> tuple[Program, int]:
        """Run a body for as long as it fits. Gives it as narrowed, and the number of times."""
        times = 0
        while times != most and not self.at_end:
            position, trial = self.position, [node.copy() for node in body]
            if not self.run(trial) or self.position == position:
                self.position = position
                break
            body, times = trial, times + 1
        return body, times

    def _loop(self, loop: Loop) -> bool:
        start, known = self.position, dict(self.known)
        lenient, self._lenient = self._lenient, False
        body, most = self.repeat(loop.body)
        values = [known[word] for word in loop.counts if known.get(word, most + 1) <= most]
        times = max(values) if values else most if loop.to_end and self.at_end else loop.times
        if times is not None and times < most:
            self.position = start
            body, most = self.repeat(loop.body, times)
        self._lenient, self.known = lenient, known
        loop.body, loop.counts = body, [word for word in loop.counts if known.get(word) == times]
        loop.to_end, loop.times = loop.to_end and self.at_end, times if times == loop.times else None
        return times == most


def _propose(sample: Sample, fewest_repeats: int) -> Program:
    program: Program = []
    walker = _Walker(sample)
    while not walker.at_end:
        if len(program) >= _MOST_ENTRIES:
            problem = f"its first {_MOST_ENTRIES} records show no pattern that a count or a repeat explains"
            raise FormatError(
                problem,
                file=sample.name,
                advice="`formatkit explain` lists them; write the schema from that.",
            )
        span = sample.records[walker.position]
        walker.known = dict(list(walker.known.items())[-_MOST_WORDS:])
        entry = Entry(walker.position, span.length, formulas_for(span.length, walker.known))
        if span.length > HEADER_BYTES and not any(formula.oddness(4) < 3 for formula in entry.formulas):
            entry.layout = inside.layout_of([span], sample.order)
            entry.formulas = [] if entry.layout else entry.formulas
        walker.take(entry)
        program.append(entry)
        while _fold(program, walker, fewest_repeats):
            pass
    if len(program) == 1 and isinstance(program[0], Entry) and program[0].layout:
        return [Loop(program, [], True, None)]  # A record that describes itself is usually one of many.
    return program


def _fold(program: Program, walker: _Walker, fewest_repeats: int) -> bool:
    """Turn the last entries into a loop, if the records that follow repeat them for a reason."""
    for size in range(1, min(len(program), _LONGEST_BODY) + 1):
        if (size == 1 and isinstance(program[-1], Loop)) or _is_within_a_run(program, size):
            continue
        ahead = _Walker(walker.sample, walker.position, walker.known)
        body, more = ahead.repeat(program[-size:])
        if not more:
            continue
        entries = list(entries_in(body))
        first, times = entries[0].number, more + 1
        counts = [word for word, value in walker.known.items() if value == times and word.entry < first]
        arrays = (entry for entry in entries if entry.length is None or entry.length > TINY_BYTES)
        own = [
            word for entry in arrays for each in entry.formulas if each.oddness(4) < 3 for word in each.words
        ]
        own += [word for node in body if isinstance(node, Loop) for word in node.counts]
        has_counts = any(word.entry >= first for word in own) or any(entry.layout for entry in entries)
        tiny = all((entry.length or 9) <= 8 for entry in entries)
        if (counts and (times >= fewest_repeats or not tiny)) or has_counts or times > 4 * fewest_repeats + 4:
            program[-size:] = [Loop(body, counts, ahead.at_end, times)]
            walker.position = ahead.position
            walker.known = {word: value for word, value in walker.known.items() if word.entry < first}
            return True
    return False


def _is_within_a_run(program: Program, size: int) -> bool:
    """A run of equal arrays may be a loop as a whole, but any part of it would be one only by chance."""
    lengths = [node.length if isinstance(node, Entry) else None for node in program[-max(2, size) :]]
    return len(lengths) > 1 and len(set(lengths)) == 1 and (lengths[0] or 0) > TINY_BYTES
