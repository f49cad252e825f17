"""Walks a layout over the samples once. A question that is new gets its cheapest answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import log2, prod

from formatkit.errors import FormatError
from formatkit.tools.infer.fitting import questions
from formatkit.tools.infer.fitting.fits import Fit, Key, Step
from formatkit.tools.infer.fitting.questions import REST, Answer, Field, Question, Room
from formatkit.tools.infer.fitting.sightings import Misfit, Sighting
from formatkit.tools.infer.layout import Block, Branch, Node, Record, Value
from formatkit.tools.infer.samples import Sample
from formatkit.tools.infer.terms import ARITHMETIC, NOWHERE, UNDEFINED, Const, Index, Op, Scalar, Term

_ANOTHER_DIALECT = 2.0
_PER_RECORD, _PER_STATEMENT, _PER_BIT = 1.5, 0.3, 0.7
_LEAST_COUNT = -8
_WORD = 8
_LOOKED_AT = 256
_LONGEST_WALK = 250_000
_MOST_FREE_TURNS = 10_000


class _Unsolved(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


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


class _Walker:
    def __init__(
        self, fit: Fit, sample: Sample, number: int, first_seen: dict[Question, int], lookups: set[Index]
    ) -> None:
        self._fit, self._sample, self._number, self._first_seen, self._lookups = (
            fit,
            sample,
            number,
            first_seen,
            lookups,
        )
        self._framed = bool(sample.marker_size)
        self._record, self._position, self._span = 0, 0, sample.records[0]
        self._grain = sample.size  # Without markers, any file whose size differs by a multiple would fit too.
        self._answers: dict[Question, Term] = {}
        self._turns: dict[Index, int] = {}
        self._seen: dict[tuple[Value, tuple[int, ...]], Sighting] = {}
        self._used: set[Term] = set()
        self._trial: dict[Question, int] = {}
        self._homes: dict[Question, Record | None] = {}
        self._statement: Record | None = None
        self._room: tuple[Term, Room] | None = None
        self._in_record = self._may_fill = self._is_dry = self._guessed = self._is_trying = False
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
        try:
            self._nodes(record.body, fills)
        except _Unsolved as unsolved:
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
        except _Unsolved:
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
            if block.assumed and not self._framed and done > 1 and self._position - before[1] <= _WORD:
                raise Misfit("the file goes on after the last statement")  # Any file is a run of numbers.
            idle = before == (self._record, self._position)
            if idle and (count is None or done > _MOST_FREE_TURNS + self._left):
                raise Misfit("the loop goes round without reaching the end")
            if done > 1 and turn not in self._used and turn not in self._lookups:
                done += self._skip(before, None if count is None else count - done)
        self._turns.pop(turn, None)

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

    def _answer(self, question: Question, answers: Callable[[], Iterable[Answer]] | None = None) -> Term:
        self._fit.suspects.add(question)
        if question in self._answers:
            return self._answers[question]
        if self._is_trying:  # An answer is only being weighed, so what it needs is not settled by that.
            return (
                self._fit.answers[question, 0].term
                if (question, 0) in self._fit.answers
                else _presumed(question)
            )
        answers = answers or (lambda: self._options(question))
        first = self._first_seen.setdefault(question, self._number)
        if first == self._number:
            term = self._decided((question, 0), answers)
        elif isinstance(term := self._fit.answers[question, 0].term, Const):
            usual = term
            term = self._decided(
                (question, self._number),
                lambda: [
                    Answer(0.0, usual),
                    *(
                        Answer(c + _ANOTHER_DIALECT, t)
                        for c, t in answers()
                        if isinstance(t, Const)
                        and t != usual
                        and questions.LETTER not in (t.value, usual.value)
                    ),
                ],
            )
        self._answers[question] = term
        return term

    def _decided(self, key: Key, answers: Callable[[], Iterable[Answer]]) -> Term:
        fit, at = self._fit, len(self._fit.answers)
        if at == len(fit.steps):
            cheapest: dict[Term, Answer] = {}
            for answer in sorted(answers(), key=lambda each: each.cost):
                cheapest.setdefault(answer.term, answer)
            if not cheapest:
                raise Misfit(f"nothing gives {key[0].name}")
            chosen = fit.advice[at] if at < len(fit.advice) and fit.advice[at] < len(cheapest) else 0
            fit.steps.append(Step(key, list(cheapest.values()), chosen, self.progress))
            fit.effort += 20
        fit.answers[key] = fit.steps[at].answer
        return fit.answers[key].term

    def _options(self, question: Question) -> Iterable[Answer]:
        if question.role == "flag":
            return questions.for_flag(question)
        term, room = self._room or (None, Room(0))
        if term is not question:  # It is only a part of an expression.
            room = Room(1 << 62, "", self._may_fill, (*range(4, 9), *room.likely))
        if (
            question.hints
            and isinstance(hint := question.hints[0], Const)
            and not isinstance(hint.value, int)
        ):
            return [Answer(0.0, hint)]
        used = set(self._used)
        found = list(questions.for_number(question, room, self._tried))
        self._used = used
        return found

    def _tried(self, term: Term) -> int | None:
        room, self._room, self._is_trying = self._room, None, True
        try:
            return self._integer(term)
        except (Misfit, _Unsolved):
            return None
        finally:
            self._room, self._is_trying = room, False

    def _integer(self, term: Term) -> int:
        if not isinstance(value := self._evaluated(term), int):
            raise Misfit("a size is no integer")
        return value

    def _evaluated(self, term: Term) -> Scalar:
        if isinstance(term, Const):
            return term.value
        if isinstance(term, Index):
            self._used.add(term)
            if term not in self._turns:
                raise Misfit("a loop's index is used after the loop")
            return self._turns[term]
        if isinstance(term, Question):
            if term in self._trial:
                return self._trial[term]
            if (answer := self._answer(term)) is not REST:
                is_guess = term.role != "flag" and answer not in term.hints
                self._guessed |= is_guess
                self._grain = (
                    1
                    if is_guess and term.role == "size" and isinstance(answer, Const) and answer.value != 1
                    else self._grain
                )
                return self._evaluated(answer)
            if self._in_record and self._homes.setdefault(term, self._statement) is self._statement:
                raise _Unsolved(term)
            raise Misfit(f"nothing gives {term.name}")
        assert isinstance(term, Op)
        self._fit.effort += 0.2
        match term.name, term.args:
            case "field", _:
                return Sighting.item(*self._located(term))
            case "len", (Op() as array,):
                return self._located(array)[0].shape[0]
            case "sum", (Op() as array,):
                return self._located(array)[0].total()
            case "?", (test, yes, no):
                return self._evaluated(yes if self._evaluated(test) else no)
            case "and", _:
                return all(self._evaluated(each) for each in term.args)
            case "or", _:
                return any(self._evaluated(each) for each in term.args)
            case "not", (inner,):
                return not self._evaluated(inner)
        values = [
            each.rstrip() if isinstance(each, str) else each for each in map(self._evaluated, term.args)
        ]
        try:
            return ARITHMETIC[term.name](*values)
        except UNDEFINED:
            raise Misfit("a size or a condition has no value") from None

    def _located(self, term: Op) -> tuple[Sighting, list[int]]:
        field, *rest = term.args
        assert isinstance(field, Field)
        numbers = [self._integer(each) for each in rest]
        if not (seen := self._seen.get((field.value, tuple(numbers[: len(field.turns)])))):
            raise Misfit(f"it needs {field.value.name}, which the file does not have here")
        return seen, numbers[len(field.turns) :]


def _presumed(question: Question) -> Term:
    if not question.hints and question.role != "flag":
        raise Misfit(f"nothing gives {question.name}")
    return (question.hints or question.guesses)[0]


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
