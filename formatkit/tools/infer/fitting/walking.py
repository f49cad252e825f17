"""Walks a layout over the samples once. A question that is new gets its cheapest answer."""

from __future__ import annotations

from collections.abc import Sequence
from math import log2, prod

from formatkit.errors import FormatError
from formatkit.tools.infer.fitting import questions
from formatkit.tools.infer.fitting.answering import Answerer, Unsolved
from formatkit.tools.infer.fitting.fits import Fit, Step
from formatkit.tools.infer.fitting.questions import REST, Answer, Question, Room
from formatkit.tools.infer.fitting.sightings import Misfit, Sighting
from formatkit.tools.infer.layout import Block, Branch, Node, Record, Value
from formatkit.tools.infer.samples import Sample
from formatkit.tools.infer.terms import NOWHERE, Const, Index, Term

_PER_RECORD, _PER_STATEMENT, _PER_BIT = 1.5, 0.3, 0.7
_LEAST_COUNT = -8
_WORD, _SHORT_TURN = 8, 64
_LOOKED_AT = 256
_LONGEST_WALK = 250_000
_MOST_FREE_TURNS = 10_000


def walk(
    nodes: Sequence[Node],
    samples: Sequence[Sample],
    given: Sequence[Step],
    lookups: set[Index],
    advice: Sequence[int] = (),
) -> Fit:
    """The first steps are `given`. `lookups` are the indices of loops whose values are used after them."""
    fit, first_seen = Fit(steps=list(given), advice=advice), dict[Question, int]()
    for number, sample in enumerate(samples):
        walker = _Walker(fit, sample, number, first_seen, lookups)
        try:
            walker.whole(nodes)
        except (Misfit, FormatError) as misfit:
            fit.problem, fit.place = str(misfit), walker.place
        fit.progress = walker.progress
        if fit.problem:
            break
    fit.evidence += len(fit.checked) * (_PER_RECORD if samples[0].marker_size else _PER_STATEMENT)
    fit.cost = sum(step.answer.cost for step in fit.steps)
    return fit


class _Walker(Answerer):
    def __init__(
        self, fit: Fit, sample: Sample, number: int, first_seen: dict[Question, int], lookups: set[Index]
    ) -> None:
        super().__init__(fit, number, first_seen, sample.size)
        self._sample, self._lookups, self._framed = sample, lookups, bool(sample.marker_size)
        self._record, self._position, self._span = 0, 0, sample.records[0]
        self._is_dry = self._has_sought = False
        self.place = NOWHERE

    @property
    def progress(self) -> tuple[int, int]:
        return self._number, self._record if self._framed else self._position

    @property
    def _left(self) -> int:
        """Bytes in the record, or between records the records in the file."""
        if self._framed and not self._in_record:
            return len(self._sample.records) - self._record
        return max(0, self._span.length - self._position)

    def whole(self, nodes: Sequence[Node]) -> None:
        self._nodes(nodes, True)
        if self._left or self._sample.fault:
            self._fit.falls_short = bool(self._left)
            raise Misfit("the file goes on after the last statement")
        if self._has_sought and self._grain == 1 and not self._framed:
            self._fit.unfounded = True
            raise Misfit("after a seek to an unknown place, a guessed size would fit any file")
        if not self._framed and not self._number:
            self._fit.evidence += _PER_BIT * log2(max(1, self._grain))

    def _nodes(self, nodes: Sequence[Node], is_last: bool) -> None:
        for node in nodes:
            self._fit.effort += 1
            if self._fit.effort > _LONGEST_WALK:
                raise Misfit("the samples are too long to follow further; smaller ones would settle more")
            self.place, last = node.place, is_last and node is nodes[-1]
            if isinstance(node, Value):
                self._value(node, last)
            elif isinstance(node, Record):
                self._whole_record(node, last)
            elif isinstance(node, Branch):
                self._nodes(node.body if self._evaluated(node.test) else node.otherwise, last)
            elif isinstance(node, Block):
                self._block(node, last)

    def _whole_record(self, record: Record, is_last: bool) -> None:
        if self._framed:
            if not self._left:
                raise Misfit("the file ends before this statement")
            self._span, self._position = self._sample.records[self._record], 0
        start, fills, self._statement = self._position, self._framed or is_last, record
        self._in_record, self._may_fill, self._trial, self._guessed = True, fills, {}, False
        self._has_sought |= record.seeks
        try:
            self._nodes(record.body, fills)
        except Unsolved as unsolved:
            self._solve(record, start, unsolved.question)
        self.place = record.place
        if self._framed and self._position != self._span.length:
            raise Misfit(f"its items have {self._position} bytes, and the record has {self._span.length}")
        (self._fit.guessed if self._guessed else self._fit.checked).add(record.place)
        self._record += 1
        self._fit.suspects.clear()
        self._in_record, self._may_fill, self._trial = False, False, {}

    def _solve(self, record: Record, start: int, question: Question) -> None:
        """Find the size with which the items fill the record, if each step of it adds as many bytes."""
        ends, self._is_dry, self._may_fill = [], True, False
        try:
            for size in (1, 2, 3):
                self._position, self._trial = start, {question: size}
                self._nodes(record.body, False)
                ends.append(self._position)
            step, self._is_dry = ends[1] - ends[0], False
            if step <= 0 or ends[2] - ends[1] != step or (self._span.length - ends[0]) % step:
                raise Misfit(
                    f"no value of {question.name} makes its items fill the {self._span.length} bytes"
                )
            size = 1 + (self._span.length - ends[0]) // step
            self._position, self._trial = start, {question: size}
            self._nodes(record.body, True)
        except Unsolved:
            raise Misfit("two of its sizes are unknown") from None
        if size < 0:
            raise Misfit("its items are longer than the record")
        self._fit.solved.setdefault(question, []).append(size)
        self._used.update(self._turns)
        self._guessed, self._grain = True, 1

    def _block(self, block: Block, is_last: bool) -> None:
        if block.axis is None:
            return self._nodes(block.body, is_last)
        turn, length = block.axis
        self._room = (
            length,
            Room(self._left, "", is_last if not self._in_record else self._may_fill, self._runs()),
        )
        to_end = not self._in_record and isinstance(length, Question) and self._answer(length) is REST
        count = None if to_end else self._count(length)
        answer, done = self._answers.get(length) if isinstance(length, Question) else None, 0
        by_guess = isinstance(answer, Const) and isinstance(length, Question) and answer not in length.hints
        while self._left if count is None else done < count:
            before = self._record, self._position
            self._turns[turn] = done
            self._used.discard(turn)
            self._nodes(block.body, is_last and count == 1 and block.assumed)
            done += 1
            self._grain = min(self._grain, self._position - before[1]) if to_end or by_guess else self._grain
            if (to_end or block.assumed) and not self._framed and done > 1:
                self._require_substance(self._position - before[1], block.assumed)
            idle = before == (self._record, self._position)
            if idle and (count is None or done > _MOST_FREE_TURNS + self._left):
                raise Misfit("the loop goes round without reaching the end")
            if done > 1 and turn not in self._used and turn not in self._lookups:
                done += self._skip(before, None if count is None else count - done)
        self._turns.pop(turn, None)

    def _require_substance(self, stride: int, is_assumed: bool) -> None:
        """Any file is a run of numbers, so short turns to its end count only if the source vouches."""
        guessed = any(
            each.role in ("size", "count") and answer is not REST and answer not in each.hints
            for each, answer in self._answers.items()
        )
        if stride <= (_SHORT_TURN if guessed or self._has_sought else _WORD * is_assumed):
            self._fit.unfounded = True
            raise Misfit("the file goes on after the last statement")

    def _skip(self, before: tuple[int, int], most: int | None) -> int:
        """Pass over the turns of a loop that are bound to be like the one just made."""
        if self._framed and not self._in_record:
            period = self._record - before[0]
            times = (
                _repeats(self._sample, before[0], period, None if most is None else most + 1) - 1
                if period
                else most or 0
            )
            self._record += times * period
            self._fit.effort += times // 16
            return times
        stride = self._position - before[1]
        times = self._left // stride if stride and not self._is_dry else most or 0
        times = times if most is None else min(times, most)
        self._position += times * stride
        return times

    def _runs(self) -> tuple[int, ...]:
        """Counts that are likely for a loop that starts here."""
        if not self._framed or self._in_record:
            return (4, 5, 6, 8)
        return (*range(4, 11), *(_repeats(self._sample, self._record, period, 64) for period in (1, 2, 3)))

    def _value(self, value: Value, is_last: bool) -> None:
        code, unit = self._type(value, is_last)
        shape: list[int] = []
        for axis in reversed(value.axes):
            shape.insert(0, self._size(axis.length, unit * prod(shape), is_last, axis is value.axes[0]))
        size = unit * prod(shape)
        if size > self._left and not self._is_dry:
            where = "record" if self._framed else "file"
            raise Misfit(f"{value.name or 'an item'} has {size} bytes, and the {where} has {self._left} left")
        self._seen[value, tuple(self._turns.values())] = seen = Sighting(
            self._span, self._position, self._sample.order, code, tuple(shape)
        )
        if size and not self._is_dry and (value not in self._fit.oddness or sum(self._turns.values()) == 1):
            raw = self._span.peek(self._position, min(size, _LOOKED_AT // 4))
            odd = questions.oddness(raw, code, self._sample.order)
            self._fit.oddness[value] = max(odd, self._fit.oddness.get(value, 0))
        self._position += size
        self._fit.visited.add(value)
        if value.holds and isinstance(tag := value.holds[0][0], Const) and not self._is_dry:
            same = seen.item([]) == str(tag.value).rstrip()
            self._fit.matched[value] = self._fit.matched.get(value, True) and same
            self._used.update(self._turns if not same else ())

    def _size(self, term: Term, unit: int, is_last: bool, is_outermost: bool) -> int:
        if isinstance(term, Const) and isinstance(term.value, int):
            return max(0, term.value)
        most = self._left // max(unit, 1)
        exact = is_last and unit > 0 and not self._is_dry
        roots = (round(most ** (1 / 2)), round(most ** (1 / 3)), 4, 6) if not is_outermost else ()
        self._room = (
            term,
            Room(most, "" if not exact else "itself" if is_outermost else "divisor", self._may_fill, roots),
        )
        return self._count(term)

    def _count(self, term: Term) -> int:
        if (count := self._integer(term)) < 0:
            if count < _LEAST_COUNT or questions.is_field(term):
                raise Misfit(f"a count is {count}")
            self._fit.negative.add(term)
        return max(0, count)

    def _type(self, value: Value, is_last: bool) -> tuple[str, int]:
        if value.base == "char":
            length = self._size(value.kind, 1, is_last, not value.axes)
            return f"S{length}", length
        kind = value.kind
        if isinstance(kind, Question):

            def answers() -> list[Answer]:
                many = value.axes and (is_last or not value.unranked)
                raw = (
                    self._span.peek(self._position, min(self._left, _LOOKED_AT if many else 8))
                    if self._left
                    else b""
                )
                return questions.for_type(question, raw, self._sample.order)

            question = kind
            kind = self._answer(kind, answers)
        assert isinstance(kind, Const)
        code = f"{value.base}{int(kind.value) * (1 + (value.base == 'c'))}" if value.base else str(kind.value)
        return code, int(code[1:])


def _repeats(sample: Sample, start: int, period: int, most: int | None = None) -> int:
    """How many times the lengths of `period` records come, from `start` on."""
    records, times = sample.records, 1
    lengths = [each.length for each in records[start : start + period]]
    while (
        times != most
        and len(lengths) == period
        and lengths
        == [each.length for each in records[start + times * period : start + (times + 1) * period]]
    ):
        times += 1
    return times
