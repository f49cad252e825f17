"""Evaluates terms at one point of a walk, and answers each question when it first comes up."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from formatkit.tools.infer.fitting import questions
from formatkit.tools.infer.fitting.fits import Fit, Key, Step
from formatkit.tools.infer.fitting.questions import REST, Answer, Field, Question, Room
from formatkit.tools.infer.fitting.sightings import Misfit, Sighting
from formatkit.tools.infer.layout import Record, Value
from formatkit.tools.infer.terms import ARITHMETIC, UNDEFINED, Const, Index, Op, Scalar, Term

_ANOTHER_DIALECT = 2.0


class Unsolved(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


class Answerer(ABC):
    """`number` is the sample's, and `first_seen` has that of the sample which first met each question."""

    def __init__(self, fit: Fit, number: int, first_seen: dict[Question, int], size: int) -> None:
        self._fit, self._number, self._first_seen = fit, number, first_seen
        self._grain = size  # Without markers, any file whose size differs by a multiple would fit too.
        self._answers: dict[Question, Term] = {}
        self._turns: dict[Index, int] = {}
        self._seen: dict[tuple[Value, tuple[int, ...]], Sighting] = {}
        self._used: set[Term] = set()
        self._trial: dict[Question, int] = {}
        self._homes: dict[Question, Record | None] = {}
        self._statement: Record | None = None
        self._room: tuple[Term, Room] | None = None
        self._in_record = self._may_fill = self._guessed = self._is_trying = False

    @property
    @abstractmethod
    def progress(self) -> tuple[int, int]:
        """The sample's number, and how far the walk has got in it."""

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
        except (Misfit, Unsolved):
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
                raise Unsolved(term)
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
