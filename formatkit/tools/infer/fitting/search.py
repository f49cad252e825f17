"""Looks for the layout, and the answers to its questions, that explain the samples at the least cost."""

from __future__ import annotations

import heapq
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, cycle, groupby
from typing import NamedTuple

from formatkit.tools.infer.fitting.binding import Binder
from formatkit.tools.infer.fitting.fits import Fit, Step
from formatkit.tools.infer.fitting.walking import walk
from formatkit.tools.infer.layout import Axis, Block, Branch, Layout, Node, Record, records_in, within
from formatkit.tools.infer.samples import Sample
from formatkit.tools.infer.spelling import described
from formatkit.tools.infer.terms import ONE, Index, Var

CLOSE = 1.2
"""Fits whose scores differ by less are equally good, for all that the samples show."""
_GLANCE, _STUDY, _AFTERTHOUGHT = 3_000, 200_000, 20_000
_STUDIED, _GROWN, _MOST_GROWTH = 4, 3, 3
_WRONG_FRAMING, _FOR_ITS_NAME = 4.0, 3.0
_FOR_FITTING = 10.0  # A fit that foretells little loses to a long run of statements that fails at last.
_MOST_REPEATED, _MOST_FOLLOWERS = 32, 12
_MANY_LAYOUTS, _MOST_STATEMENTS = 16, 150


class _Untried(NamedTuple):
    """The next answer at one step of a walk. `path` tells apart the sets of answers before it."""

    urgency: tuple[int, ...]
    cost: float
    path: int
    serial: int
    spent: float
    steps: list[Step]
    at: int


class Search:
    """The search within one layout. It can be resumed, so that effort goes to those that show promise."""

    def __init__(self, layout: Layout, samples: Sequence[Sample], begun: Fit | None = None) -> None:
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
        self._queues: tuple[list[_Untried], ...] = [], [], []
        self._tried: dict[int, int] = {}
        self._serials = count()
        self.fits: list[Fit] = []
        self.short: Fit | None = None
        advice = [step.chosen for step in begun.steps] if begun else []
        self.nearest = walk(self.nodes, samples, [], self._lookups, advice)
        self._note(self.nearest, len(advice))

    @property
    def best(self) -> Fit:
        return self.fits[0] if self.fits else self.nearest

    @property
    def score(self) -> float:
        if not self.fits and not self.nearest.problem:
            return float("inf")
        return self.best.score + self.doubt - _FOR_FITTING * bool(self.fits)

    def advance(self, effort: float) -> None:
        """Take turns between three answers: the cheapest, the furthest into the samples, and a failure's."""
        for queue in cycle(self._queues):
            if effort <= 0 or not any(self._queues):
                return
            if not queue:
                continue
            untried = heapq.heappop(queue)
            step, number = untried.steps[untried.at], self._tried.get(untried.path, 1)
            if number == len(step.options) or (self.fits and untried.cost > self.best.cost + CLOSE):
                continue
            self._tried[untried.path] = number + 1
            if number + 1 < len(step.options):
                heapq.heappush(queue, untried._replace(cost=untried.spent + step.options[number + 1].cost))
            given = [*untried.steps[: untried.at], step._replace(chosen=number)]
            fit = walk(self.nodes, self.samples, given, self._lookups)
            effort -= fit.effort + 10
            if not self.fits and not fit.problem:
                effort = min(effort, _AFTERTHOUGHT + 4 * fit.effort)
            self._note(fit, len(given))

    def rest(self) -> None:
        """Give up what is untried."""
        self._queues, self._tried = ([], [], []), {}

    def _note(self, fit: Fit, given: int) -> None:
        # A call that is only assumed must foretell a length, or any routine would fit any file.
        if not fit.problem and all(fit.checked & places for places in self._assumed):
            self.fits = sorted([*self.fits, fit], key=lambda each: each.score)[:16]
        if fit.problem:
            self.nearest = min(self.nearest, fit, key=_nearness) if self.nearest.problem else fit
        if fit.falls_short and fit.checked:
            self.short = min(self.short or fit, fit, key=_nearness)
        spent, path = 0.0, 0
        for at, step in enumerate(fit.steps):
            urgencies: list[tuple[int, ...] | None] = [(), step.progress] if at >= given else [None, None]
            urgencies.append(fit.progress if fit.problem and step.key[0] in fit.suspects else None)
            for queue, urgency in zip(self._queues, urgencies, strict=True):
                if urgency is not None and (number := self._tried.get(path, 1)) < len(step.options):
                    cost, rank = spent + step.options[number].cost, tuple(-each for each in urgency)
                    heapq.heappush(
                        queue, _Untried(rank, cost, path, next(self._serials), spent, fit.steps, at)
                    )
            spent, path = spent + step.answer.cost, hash((path, step.chosen + 1))


def _nearness(fit: Fit) -> tuple[float, int]:
    return round(fit.score - 3 * fit.progress[0] - fit.falls_short, 1), -fit.progress[1]


def _with_one_last_record(nodes: list[Node]) -> list[Node]:
    """Without markers, the last statements share the rest of the file, which may give a size."""
    runs = [list(run) for _, run in groupby(nodes, lambda node: isinstance(node, Record))]
    last = records_in(runs[-1])
    if not isinstance(runs[-1][0], Record):
        return nodes
    named = next((each for each in last if each.seeks), last[0])
    merged = replace(named, body=[node for each in last for node in each.body])
    return [*nodes[: -len(last)], merged]


def ranked(layouts: Sequence[Layout], readings: Sequence[Sequence[Sample]]) -> list[Search]:
    """Searches, the best first. Each reading is the samples in one framing and byte order."""
    if len(layouts) > _MANY_LAYOUTS:  # A main program sees every statement, and each through many guesses.
        layouts = [each for each in layouts if len(records_in(each.body)) <= _MOST_STATEMENTS] or layouts
    if len(readings[0]) > 1 and len(layouts) > _STUDIED:  # One sample is enough to rule out most layouts.
        likely = [
            search.layout.routines for search in ranked(layouts, [each[:1] for each in readings])[:_STUDIED]
        ]
        layouts = [layout for layout in layouts if any(layout.routines[0] in each for each in likely)]
    searches = [
        Search(layout, samples)
        for samples in readings
        for layout in layouts
        if samples[0].marker_size or layout.markers is False or not _has_markers(readings[0])
    ]
    newest, furthest = searches, float("inf")
    for growth in range(_MOST_GROWTH, -1, -1):
        _explore(newest, searches)
        bar = min((each.score + _FOR_FITTING for each in searches if each.fits), default=float("inf"))
        short = sorted((each.short.score + each.doubt, k) for k, each in enumerate(newest) if each.short)
        stems = [
            newest[k] for score, k in short if score < bar + (CLOSE if newest[k].markers else _FOR_FITTING)
        ]
        if not stems or not growth or short[0][0] >= furthest:
            break
        furthest = short[0][0]
        grown = [
            (layout, stem.samples) for stem in stems[:_MOST_REPEATED] for layout in _repeated(stem.layout)
        ]
        newest = [Search(*each) for each in grown]
        _explore(newest, searches)
        searches += newest
        if not any(each.fits and each.best.score + each.doubt < furthest + CLOSE + 3 for each in newest):
            more = [
                Search(layout, stem.samples, stem.short)
                for stem in stems[:_GROWN]
                for layout in _followed(stem.layout, layouts)
            ]
            searches, newest = searches + more, newest + more
        else:
            break
    return sorted(searches, key=lambda search: search.score)


def _explore(newest: Sequence[Search], searches: Sequence[Search]) -> None:
    for search in newest:
        search.advance(_GLANCE)
    effort = _STUDY if newest is searches else _STUDY / 4
    for rank, search in enumerate(
        sorted(newest, key=lambda each: each.best.score + each.doubt)[:_STUDIED], 1
    ):
        settled = any(each.fits and each.score + _FOR_FITTING < search.score for each in (*searches, *newest))
        search.advance(_AFTERTHOUGHT if search.fits or settled else effort / rank)
    for search in newest:
        search.rest()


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
    here = stem.body[0].place
    small = [
        each for each in layouts if each.continues and len(records_in(each.body)) <= _MOST_STATEMENTS // 4
    ]
    small.sort(
        key=lambda each: (
            not _units(each) & _units(stem),
            each.body[0].place.file != here.file,
            abs(each.body[0].place.line - here.line),
        )
    )
    for other in small[:_MOST_FOLLOWERS]:
        is_new = other.routines[0] not in stem.routines[1:] and records_in(other.body)[0].reads == reads
        if is_new:
            routines, doubt = (
                (*stem.routines, *other.routines),
                stem.doubt + 2.0 * len(stem.routines) + 2.0 * (not stem.markers),
            )
            yield replace(stem, routines=routines, body=[*stem.body, _calls(other.body)], doubt=doubt)


def _units(layout: Layout) -> set[str]:
    return {described(record.unit).partition("(")[0] for record in records_in(layout.body)}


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
