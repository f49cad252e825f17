"""Looks for the layout, and the answers to its questions, that explain the samples at the least cost."""

from __future__ import annotations

import heapq
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby
from typing import NamedTuple

from formatkit.tools.infer.fitting.binding import Binder
from formatkit.tools.infer.fitting.fits import Fit, Step
from formatkit.tools.infer.fitting.questions import Answer
from formatkit.tools.infer.fitting.walking import walk
from formatkit.tools.infer.layout import Axis, Block, Branch, Layout, Node, Record, records_in, within
from formatkit.tools.infer.samples import Sample
from formatkit.tools.infer.terms import ONE, Index, Var

CLOSE = 1.2
"""Fits whose scores differ by less are equally good, for all that the samples show."""
_GLANCE, _STUDY, _AFTERTHOUGHT = 6_000, 400_000, 40_000
_STUDIED, _GROWN, _MOST_GROWTH = 4, 3, 3
_WRONG_FRAMING, _FOR_ITS_NAME = 4.0, 3.0
_FOR_FITTING = 10.0  # A fit that foretells little loses to a long run of statements that fails at last.
_MOST_REPEATED = 32


class _Untried(NamedTuple):
    rank: tuple[float, ...]
    serial: int
    cost: float
    steps: list[Step]
    at: int
    answer: Answer


class Search:
    """The search within one layout. It can be resumed, so that effort goes to those that show promise."""

    def __init__(self, layout: Layout, samples: Sequence[Sample]) -> None:
        self.layout, self.samples = layout, samples
        self.markers = bool(samples[0].marker_size)
        binder = Binder(self.markers)
        self.nodes = binder.nodes(layout.body if self.markers else _with_one_last_record(layout.body))
        self.doubt = layout.doubt + _WRONG_FRAMING * (layout.markers not in (None, self.markers))
        name = os.path.basename(samples[0].name).lower()
        self.doubt -= _FOR_ITS_NAME * bool(
            layout.name_parts and all(part in name for part in layout.name_parts)
        )
        self._lookups = binder.looked_into
        assumed = (node for node in within(self.nodes) if isinstance(node, Block) and node.assumed)
        self._assumed = [{record.place for record in records_in(node.body)} for node in assumed]
        self._queues: tuple[list[_Untried], list[_Untried]] = [], []
        self._done: set[int] = set()
        self._serials = count()
        self.fits: list[Fit] = []
        self.short: Fit | None = None
        self.nearest = walk(self.nodes, samples, {}, self._lookups)
        self._note(self.nearest)

    @property
    def best(self) -> Fit:
        return self.fits[0] if self.fits else self.nearest

    @property
    def score(self) -> float:
        if not self.fits and not self.nearest.problem:
            return float("inf")
        return self.best.score + self.doubt - _FOR_FITTING * bool(self.fits)

    def advance(self, effort: int) -> None:
        """Take turns between the cheapest untried answer and the one that is furthest into the samples."""
        for turn in count():
            queue = self._queues[turn % 2]
            while queue and (
                queue[0].serial in self._done or (self.fits and queue[0].cost > self.best.cost + CLOSE)
            ):
                heapq.heappop(queue)
            if effort <= 0 or not queue:
                return
            untried = heapq.heappop(queue)
            self._done.add(untried.serial)
            answers = {step.key: step.answer for step in untried.steps[: untried.at]}
            fit = walk(
                self.nodes,
                self.samples,
                answers | {untried.steps[untried.at].key: untried.answer},
                self._lookups,
            )
            effort -= fit.effort + 10
            if not self.fits and not fit.problem:
                effort = min(effort, _AFTERTHOUGHT + 4 * fit.effort)
            self._note(fit)

    def _note(self, fit: Fit) -> None:
        # A call that is only assumed must foretell a length, or any routine would fit any file.
        if not fit.problem and all(fit.checked & places for places in self._assumed):
            self.fits = sorted([*self.fits, fit], key=lambda each: each.score)[:16]
        if fit.problem:
            self.nearest = min(self.nearest, fit, key=_nearness) if self.nearest.problem else fit
        if fit.falls_short and fit.checked:
            self.short = min(self.short or fit, fit, key=_nearness)
        spent = 0.0
        for at, step in enumerate(fit.steps):
            for answer in step.others:
                cost, serial = spent + answer.cost, next(self._serials)
                ranks = (cost,), (-step.progress[0], -step.progress[1], cost)
                for queue, rank in zip(self._queues, ranks, strict=True):
                    heapq.heappush(queue, _Untried(rank, serial, cost, fit.steps, at, answer))
            spent += step.answer.cost


def _nearness(fit: Fit) -> tuple[float, int]:
    return round(fit.score - 3 * fit.progress[0], 1), -fit.progress[1]


def _with_one_last_record(nodes: list[Node]) -> list[Node]:
    """Without markers, the last statements share the rest of the file, which may give a size."""
    runs = [list(run) for _, run in groupby(nodes, lambda node: isinstance(node, Record))]
    last = records_in(runs[-1])
    if not isinstance(runs[-1][0], Record):
        return nodes
    merged = replace(
        last[0], body=[node for each in last for node in each.body], seeks=any(r.seeks for r in last)
    )
    return [*nodes[: -len(last)], merged]


def ranked(layouts: Sequence[Layout], readings: Sequence[Sequence[Sample]]) -> list[Search]:
    """Searches, the best first. Each reading is the samples in one framing and byte order."""
    searches = [
        Search(layout, samples)
        for samples in readings
        for layout in layouts
        if samples[0].marker_size or layout.markers is False or not _has_markers(readings[0])
    ]
    newest = searches
    for _ in range(_MOST_GROWTH + 1):
        for search in newest:
            search.advance(_GLANCE)
        for search in sorted(newest, key=lambda each: each.best.score + each.doubt)[:_STUDIED]:
            settled = any(each.fits and each.score + _FOR_FITTING < search.score for each in searches)
            search.advance(_AFTERTHOUGHT if search.fits or settled else _STUDY)
        bar = min((each.score + _FOR_FITTING for each in searches if each.fits), default=float("inf"))
        short = sorted((each.short.score + each.doubt, k) for k, each in enumerate(newest) if each.short)
        stems = [
            newest[k] for score, k in short if score < bar + (CLOSE if newest[k].markers else _FOR_FITTING)
        ]
        newest = [
            Search(layout, stem.samples)
            for stem in stems[:_MOST_REPEATED]
            for layout in _repeated(stem.layout)
        ]
        newest += [
            Search(layout, stem.samples)
            for stem in stems[:_GROWN]
            for layout in _followed(stem.layout, layouts)
        ]
        searches += newest
    return sorted(searches, key=lambda search: search.score)


def _has_markers(samples: Sequence[Sample]) -> bool:
    """One record may be chance."""
    return all(each.marker_size and (not each.fault or len(each.records) > 1) for each in samples)


def _repeated(stem: Layout) -> Iterator[Layout]:
    """If the file goes on, the routine may have been called again."""
    if not any(isinstance(node, Block) and node.assumed for node in within(stem.body)):
        yield from (
            replace(stem, body=body, doubt=stem.doubt + 0.3) for body in _with_a_repeated_end(stem.body)
        )


def _followed(stem: Layout, layouts: Sequence[Layout]) -> Iterator[Layout]:
    """Or another routine may have gone on with it."""
    reads = records_in(stem.body)[0].reads
    for other in layouts:
        is_new = other.routines[0] not in stem.routines[1:] and records_in(other.body)[0].reads == reads
        if other.continues and is_new:
            routines, doubt = (
                (*stem.routines, *other.routines),
                stem.doubt + 2.0 * len(stem.routines) + 2.0 * (not stem.markers),
            )
            yield replace(stem, routines=routines, body=[*stem.body, _calls(other.body)], doubt=doubt)


def _with_a_repeated_end(nodes: list[Node]) -> Iterator[list[Node]]:
    """What comes once, such as a header, is under a condition."""
    for at in range(len(nodes)):
        if not at or isinstance(nodes[at - 1], Branch):
            yield [*nodes[:at], _calls(nodes[at:])]
    if isinstance(last := nodes[-1], Branch) and last.body:
        yield from ([*nodes[:-1], replace(last, body=body)] for body in _with_a_repeated_end(last.body))


def _calls(nodes: list[Node]) -> Block:
    place = nodes[0].place
    return Block(
        "frames", place, nodes, Axis(Index("frame"), Var("the calls", place, ONE, firm=False)), assumed=True
    )
