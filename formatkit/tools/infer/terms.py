"""Expressions, from Fortran's syntax to a schema's. They are kept simplified, so that equal ones match."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

Scalar = int | float | str


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


NOWHERE = Place("", 0)


class Term:
    """A constant, an operation, or a leaf of one of the later stages."""


@dataclass(frozen=True)
class Const(Term):
    value: Scalar
    kind: Term | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Op(Term):
    name: str
    args: tuple[Term, ...]


@dataclass(eq=False)
class Var(Term):
    """A value that a variable has had. Unless it is `firm`, the program may have changed `definition`."""

    name: str
    place: Place = NOWHERE
    definition: Term | None = None
    firm: bool = True
    suggestions: list[Term] = field(default_factory=list)
    """What other routines assign to it."""
    known_weight: int = 0


@dataclass(eq=False)
class Index(Term):
    """The number of a loop's turn, or of an item along an axis, from 0."""

    name: str = "k"


ZERO, ONE, TRUE, FALSE = Const(0), Const(1), Const(True), Const(False)
COMPARISONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_LARGEST_EXPONENT = 64
ARITHMETIC: dict[str, Callable[..., Scalar]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": lambda base, power: base ** range(_LARGEST_EXPONENT)[abs(power)] // (1 if power >= 0 else 0),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&": operator.and_,
    "|": operator.or_,
    ">>": operator.rshift,
    "abs": abs,
    "min": min,
    "max": max,
}
UNDEFINED = (ArithmeticError, IndexError, TypeError, ValueError)


def op(name: str, *args: Term) -> Term:
    """An operation, simplified."""
    if name in ARITHMETIC and all(isinstance(each, Const) for each in args):
        try:
            return Const(ARITHMETIC[name](*(each.value for each in args if isinstance(each, Const))))
        except UNDEFINED:
            return Op(name, args)
    match name, args:
        case "+" | "-", (left, right):
            return _sum(Op(name, args))
        case "*", (Const(int()), _) | (_, Const(int())):
            return _sum(Op(name, args))
        case "//" | "**", (left, Const(1)):
            return left
        case "not", (Const(value),):
            return Const(not value)
        case "not", (Op("not", (inner,)),):
            return inner
        case "not", (Op(comparison, operands),) if comparison in COMPARISONS:
            return Op(COMPARISONS[comparison], operands)
        case "and", (Op("!=", (one, Const() as this)), Op("==", (other, Const() as that))) if (
            one == other and this != that
        ):
            return args[1]
        case "and" | "or", (left, right):
            for one, other in (args, (right, left)):
                if isinstance(one, Const):
                    return other if bool(one.value) == (name == "and") else one
            return (
                left if left == right else Const(name == "or") if left == op("not", right) else Op(name, args)
            )
        case "?", (test, yes, no) if isinstance(test, Const) or yes == no:
            return no if test == FALSE else yes
        case "?", (test, yes, Op("?", (other, no, _))) if other == op("not", test):
            return op("?", test, yes, no)
        case "?", (test, yes, Op("?", (other, _, no))) | (test, Op("?", (other, yes, _)), no) if (
            other == test
        ):
            return op("?", test, yes, no)
        case "pick", (Op("list", items), Const(int(number))) if 0 <= number < len(items):
            return items[number]
    return Op(name, args)


def linear(term: Term) -> dict[Term, int]:
    """A term as a sum of multiples. Its constant is the multiple of `ONE`."""
    match term:
        case Const(int(value)):
            return {ONE: value}
        case Op("+" | "-" as sign, (left, right)):
            total = linear(left)
            for atom, times in linear(right).items():
                total[atom] = total.get(atom, 0) + (times if sign == "+" else -times)
            return {atom: times for atom, times in total.items() if times}
        case Op("*", (Const(int(factor)), other) | (other, Const(int(factor)))):
            return {atom: times * factor for atom, times in linear(other).items() if factor}
    return {term: 1}


def _sum(term: Term) -> Term:
    total: Term | None = None
    for atom, times in sorted(linear(term).items(), key=lambda each: (each[1] < 0, each[0] == ONE)):
        size = times if total is None else abs(times)
        part = Const(size) if atom == ONE else atom if size == 1 else Op("*", (Const(size), atom))
        if times:
            total = part if total is None else Op("+" if times > 0 else "-", (total, part))
    return total or ZERO


def joined(name: str, terms: list[Term], empty: Term) -> Term:
    for term in terms:
        empty = op(name, empty, term)
    return empty


def parts(term: Term) -> Iterator[Term]:
    yield term
    for each in term.args if isinstance(term, Op) else ():
        yield from parts(each)


def rewritten(term: Term, change: Callable[[Term], Term | None]) -> Term:
    """The term with the outermost parts replaced for which `change` has a replacement."""
    if (changed := change(term)) is not None:
        return changed
    return op(term.name, *(rewritten(each, change) for each in term.args)) if isinstance(term, Op) else term


def substituted(term: Term, replacements: dict[Term, Term]) -> Term:
    return rewritten(term, replacements.get)


def plain(term: Term) -> Term:
    """With copies traced to their origin. A named constant stays itself: not every 3 is `ndim`."""

    def origin(part: Term) -> Term | None:
        if isinstance(part, Var) and part.definition and not isinstance(part.definition, Const):
            return plain(part.definition)
        return None

    return rewritten(term, origin)


def expanded(term: Term) -> Term:
    """With every definition filled in."""
    return rewritten(
        term, lambda part: expanded(part.definition) if isinstance(part, Var) and part.definition else None
    )


def number(term: Term) -> int | None:
    found = expanded(term)
    return found.value if isinstance(found, Const) and isinstance(found.value, int) else None


def weight(term: Term) -> int:
    """How many parts it has, with those of its definitions."""
    if isinstance(term, Var) and term.definition:
        term.known_weight = term.known_weight or 1 + weight(term.definition)
        return term.known_weight
    return 1 + sum(map(weight, term.args)) if isinstance(term, Op) else 1
