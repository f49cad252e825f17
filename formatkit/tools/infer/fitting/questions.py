"""What the source leaves open, and what each answer costs. The cheapest answers that fit the samples win."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations_with_replacement
from math import prod
from typing import Literal, NamedTuple

from formatkit.tools.infer import guessing
from formatkit.tools.infer.layout import Value
from formatkit.tools.infer.terms import FALSE, ONE, TRUE, Const, Index, Op, Place, Term, joined, op

Role = Literal["flag", "size", "count", "kind", "type"]

AGAINST_A_CONSTANT = 6.0
"""The cost of contradicting a parameter, which another build may have had otherwise."""
LETTER = "S1"
"""The type of an undeclared variable that holds text."""
_MOST_FACTORS = 8


@dataclass(frozen=True)
class Field(Term):
    """A value in the file. `Op("field")` gives it a term for each of `turns`, and then its subscripts."""

    value: Value
    turns: tuple[Index, ...]


class Rest(Term):
    """The answer "as many as there is room for": in the record for a size, in the file for a count."""


REST = Rest()


@dataclass(eq=False)
class Question(Term):
    """`hints` are the answers that the source suggests, and `doubt` is the cost of giving another."""

    role: Role
    name: str
    place: Place
    hints: list[Term] = field(default_factory=list)
    doubt: float = 0.0
    guesses: list[Term] = field(default_factory=list)
    """For a size or a count, the integers that the file has before it. Otherwise all the answers."""
    base: str = ""
    by_name: bool = False
    """Whether the first hint rests only on a name."""


class Answer(NamedTuple):
    cost: float
    term: Term


class Room(NamedTuple):
    """What the sample shows of a size or a count. If `exact`, it is `most` itself or a divisor of that."""

    most: int
    exact: Literal["", "divisor", "itself"] = ""
    may_fill: bool = False
    likely: tuple[int, ...] = ()


def for_flag(question: Question) -> list[Answer]:
    first = question.hints[0] if question.hints else question.guesses[0]
    return [Answer(0.0, first), Answer(question.doubt, FALSE if first == TRUE else TRUE)]


def for_type(question: Question, raw: bytes, order: str) -> list[Answer]:
    """`raw` is where the value lies. A type under which it is odd costs more."""
    codes = {
        each: f"{question.base.replace('c', 'f')}{each.value}"
        for each in question.guesses
        if isinstance(each, Const)
    }
    if Const(LETTER) in codes and guessing.is_text(raw) and raw.isascii() and len(raw) > 4:
        return [Answer(question.doubt + 2 * (code != LETTER), term) for term, code in codes.items()]
    codes.pop(Const(LETTER), None)
    raw = raw[: len(raw) // 8 * 8] or raw[:4]
    usable = [
        code for code in codes.values() if code in guessing.SIZES and not len(raw) % guessing.SIZES[code]
    ]
    bits = {code: guessing.bits(raw, code, order) for code in usable} if raw else {}
    most = 3.0 if len(raw) > 8 else 1.2 if question.role == "type" else 0.0
    found = []
    for rank, (term, code) in enumerate(codes.items()):
        odd = min(most, (bits[code] - min(bits.values())) / 8) if code in bits else most * bool(bits)
        cost = 0.0 if term in question.hints else question.doubt + 0.05 * rank
        if question.role == "type" and not question.hints:
            cost += 0.4 * ((code[0] == "i") != bool(re.match("[i-n]", question.name)))
        found.append(Answer(cost + odd * (question.doubt < AGAINST_A_CONSTANT), term))
    return found


@lru_cache(maxsize=4096)
def oddness(raw: bytes, code: str, order: str) -> float:
    """A cost for bytes that look much more like another type than like theirs."""
    if code[0] == "S":
        return 3.0 * bool(re.search(rb"[\x01-\x08\x0e-\x1f]", raw))
    code = {"c8": "f4", "c16": "f8", "l4": "i4", "l8": "i8"}.get(code, code)
    if code not in guessing.SIZES:
        return 0.0
    others = [each for each in ("i4", "f4", "f8") if not len(raw) % guessing.SIZES[each]]
    least = min(guessing.bits(raw, each, either) for each in others for either in "<>")
    return min(3.0, max(0.0, guessing.bits(raw, code, order) - least - 2 - len(raw) / 2) / 4)


def for_number(question: Question, room: Room, value: Callable[[Term], int | None]) -> Iterator[Answer]:
    def fits(number: int | None) -> bool:
        if number is None or number > room.most:
            return False
        if room.exact == "itself":
            return max(number, 0) == room.most
        return not (room.exact and room.most and (number <= 0 or room.most % number))

    for rank, hint in enumerate(question.hints):
        number = value(hint)
        if number is not None and (fits(number) or not rank):
            yield Answer(0.1 * rank, hint)
    doubt = question.doubt
    known = [
        (term, number) for term in question.guesses if (number := value(term)) is not None and number >= 0
    ]
    for rank, (term, number) in enumerate(known):
        if fits(number):  # Small numbers agree by chance.
            yield Answer(doubt + 1.5 + 0.01 * rank + (1.6 if number < 2 else 0.6 if number < 5 else 0), term)
    factors = [(term, number) for term, number in known if number > 1][-_MOST_FACTORS:]
    for count in (2, 3) if room.exact == "itself" else (2,) if not room.exact else ():
        for chosen in combinations_with_replacement([*factors, (Const(2), 2), (Const(3), 3)], count):
            constants = sum(isinstance(term, Const) for term, _ in chosen)
            if constants < 2 and fits(total := prod(number for _, number in chosen)):
                cost = 2.4 + 0.05 * count if room.exact and total > 12 else 3.4 + constants
                cost += 0.02 * (count - len(set(chosen)))  # A cube's sample would make nx * nx of nx * ny.
                yield Answer(doubt + cost, joined("*", [term for term, _ in chosen], ONE))
    if room.exact == "itself":
        yield from (
            Answer(doubt + 2.5, op("+", term, ONE))
            for term, number in known
            if number > 8 and fits(number + 1)
        )
    if room.may_fill:
        is_calls = question.role == "count" and question.hints == [ONE]  # No file counts a routine's calls.
        yield Answer(doubt + (1.4 if is_calls else 2.6), REST)
    for number in dict.fromkeys((1, 3, 2, 0, *room.likely, *[room.most] * bool(room.exact))):
        if fits(number):
            yield Answer(
                doubt + (2.0 if number == 1 and room.exact != "itself" else 2.9 if number == 3 else 3.3),
                Const(number),
            )


def is_field(term: Term) -> bool:
    return isinstance(term, Op) and term.name == "field"
