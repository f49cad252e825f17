"""Puts a fit's answers into terms, and says in a note what each answer rests on."""

from __future__ import annotations

import re
from dataclasses import dataclass

from formatkit.tools.infer.fitting.binding import UNREAD
from formatkit.tools.infer.fitting.fits import Fit
from formatkit.tools.infer.fitting.questions import AGAINST_A_CONSTANT, REST, Field, Question, is_field
from formatkit.tools.infer.layout import Value
from formatkit.tools.infer.terms import ONE, ZERO, Const, Op, Scalar, Term, op, parts, rewritten


@dataclass(eq=False)
class Choice(Term):
    """What the samples differ in."""

    question: Question
    values: list[Scalar]
    name: str = ""


@dataclass(eq=False)
class Filler(Term):
    """A size that only the room in its record gives. `seen` are its values in the samples."""

    question: Question
    seen: list[int]


class Settler:
    """`notes` gathers comments until they are taken. `warnings` are for what contradicts the source."""

    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self._settled: dict[Question, Term] = {}
        self._notes: list[str] = []
        self.warnings: list[str] = []
        self.present: set[Value] = set()

    def take_notes(self) -> list[str]:
        notes, self._notes = self._notes, []
        return list(dict.fromkeys(notes))

    def term(self, term: Term) -> Term:
        return rewritten(term, self._part)

    def count(self, term: Term) -> Term:
        settled = self.term(term)
        return (
            op("max", ZERO, settled) if term in self._fit.negative or isinstance(settled, Const) else settled
        )

    def _part(self, part: Term) -> Term | None:
        match part:
            case Question():
                if part not in self._settled:
                    self._settled[part] = self._question(part)
                return self._settled[part]
            case Op("?", (test, yes, no)):
                if self._is_unknown(yes) or self._is_unknown(no) or self._is_unknown(test):
                    return self.term(no if self._is_unknown(yes) else yes)
                if isinstance(test := self.term(test), Const):
                    return self.term(yes if test.value else no)
                return op("?", test, self.term(yes), self.term(no))
            case Op("field" | "len" | "sum", _) if not all(
                p.value in self.present for p in parts(part) if isinstance(p, Field)
            ):
                self._notes.append("check: this needs a field that the samples do not have")
                return ONE
            case Op("and" | "or" as name, (left, right)):
                left = self.term(left)
                decides = isinstance(left, Const) and bool(left.value) == (name == "or")
                return left if decides else op(name, left, self.term(right))
        return None

    def _is_unknown(self, term: Term) -> bool:
        """Whether no sample needed it, and the source does not give it."""
        if isinstance(term, Field):
            return term.value not in self.present
        if isinstance(term, Question):
            return (
                term.role != "flag"
                and (term, 0) not in self._fit.answers
                and all(map(self._is_unknown, term.hints))
            )
        if isinstance(term, Op) and term.name == "?":
            return all(map(self._is_unknown, term.args[1:]))
        return isinstance(term, Op) and any(map(self._is_unknown, term.args))

    def _question(self, question: Question) -> Term:
        answers = [answer.term for (each, _), answer in self._fit.answers.items() if each is question]
        what = f"{question.name} ({question.place})"
        if not answers:
            return self._unasked(question, what)
        if len(set(answers)) > 1:
            return Choice(question, sorted({each.value for each in answers if isinstance(each, Const)}))
        answer = answers[0]
        if answer not in question.hints and question.doubt >= AGAINST_A_CONSTANT:
            said = next((each.value for each in question.hints if isinstance(each, Const)), "another value")
            self.warnings.append(f"{what} is {said} in the source, which the samples do not bear out")
            self._notes.append(f"check: {self.warnings[-1]}")
        elif note := self._note(question, answer, what):
            self._notes.append(note)
        if answer is REST and question.role == "size":
            return Filler(question, self._fit.solved.get(question, []))
        return self.term(answer)

    def _note(self, question: Question, answer: Term, what: str) -> str:
        value = answer.value if isinstance(answer, Const) else None
        if question.role == "flag":
            return f"{what} is {str(value).lower()} in the samples"
        if question.role == "type":
            return f"guess: no declaration of {what} was found"
        if question.role == "kind":
            is_declared = answer in question.hints and not question.by_name
            return "" if is_declared else f"{what} has {value} bytes in the samples"
        if question.name == UNREAD:
            return "" if answer in question.hints else f"the statement at {question.place} skips these bytes"
        if question.name == "the calls":
            return (
                ""
                if answer == ONE
                else f"guess: the statements from {question.place} on are run several times"
            )
        if question.by_name and answer in question.hints and is_field(answer):
            return f"guess: {what} is the field of that name"
        if answer in question.hints:
            is_scalar = answer == ONE and re.match(r"size\(", question.name)
            return (
                f"{question.name} = {value} ({question.place})" if value is not None and not is_scalar else ""
            )
        if answer is REST:
            return f"the file does not hold {what}"
        return f"guess: the source does not tie {what} to the file"

    def _unasked(self, question: Question, what: str) -> Term:
        if question.role == "flag":
            answer = (question.hints or question.guesses)[0]
            assert isinstance(answer, Const)
            self._notes.append(
                f"check: no sample shows {what}, which is taken as {str(answer.value).lower()}"
            )
            return answer
        for hint in question.hints:
            mark = len(self._notes)
            is_default = isinstance(hint, Const) and question.role == "size" and question.doubt < 1
            if is_default and question.name != UNREAD and hint != ONE:
                continue
            if (
                not self._is_unknown(hint)
                and not isinstance(term := self.term(hint), Filler)
                and term is not REST
            ):
                return term
            del self._notes[mark:]
        self._notes.append(f"check: no sample shows {what}")
        if question.role in ("kind", "type"):
            return question.guesses[0]
        return Filler(question, []) if question.role == "size" else ONE
