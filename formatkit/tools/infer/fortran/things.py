"""What a Fortran expression stands for: a term with its type and shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from formatkit.tools.infer.fortran.scopes import Scope
from formatkit.tools.infer.layout import DEFAULT_INTEGER
from formatkit.tools.infer.terms import ONE, Const, Op, Term, Var, number, op


class Type(NamedTuple):
    """`base` is empty if nothing declares it. The kind of a text is its length."""

    base: str = ""
    kind: Term = ONE
    derived: Scope | None = None


UNKNOWN, INTEGER, LOGICAL = Type(), Type("i", DEFAULT_INTEGER), Type("l", DEFAULT_INTEGER)


class Dim(NamedTuple):
    lower: Term
    length: Term


@dataclass(frozen=True)
class Thing:
    """An array's term has a slot `:`, with a start and a stride, for each of its `dims`.

    `dims` is None if the rank is not known. `whole` is the variable or component, if this is all of one.
    """

    term: Term
    type: Type = UNKNOWN
    dims: tuple[Dim, ...] | None = ()
    whole: Term | None = None
    name: str = ""
    doc: str = ""


def whole(location: Term, type: Type, dims: Sequence[Dim] | None, name: str = "", doc: str = "") -> Thing:
    term = Op("item", (location, *(Op(":", (dim.lower, ONE)) for dim in dims))) if dims else location
    return Thing(term, type, None if dims is None else tuple(dims), location, name, doc)


def reshaped(thing: Thing, lengths: Sequence[Term] | None) -> Thing:
    """Other values of the same type and name."""
    dims = None if lengths is None else [Dim(ONE, length) for length in lengths]
    return replace(whole(Var(thing.name), thing.type, dims, thing.name, thing.doc), whole=None)


def filled(term: Term, offsets: Sequence[Term]) -> Term:
    """An array's item, or a section of it where offsets are slots themselves."""
    if not isinstance(term, Op) or term.name in ("sum", "call") or not offsets:
        return term
    if term.name == "list":
        return op("pick", term, offsets[0])
    if term.name != "item" or not any(_is_slot(each) for each in term.args):
        return op(term.name, *(filled(each, offsets) for each in term.args))
    args, left = [], list(offsets)
    for each in term.args:
        if isinstance(each, Op) and _is_slot(each) and left:
            (start, stride), offset = each.args, left.pop(0)
            if isinstance(offset, Op) and _is_slot(offset):
                each = Op(
                    ":", (op("+", start, op("*", stride, offset.args[0])), op("*", stride, offset.args[1]))
                )
            else:
                each = op("+", start, op("*", stride, offset))
        args.append(each)
    return Op("item", tuple(args))


def _is_slot(term: Term) -> bool:
    return isinstance(term, Op) and term.name == ":"


def turns(first: Term, last: Term, stride: Term) -> Term:
    """How many values a loop or a section has."""
    if stride == Const(-1):
        first, last, stride = last, first, ONE
    return op("//", op("+", op("-", last, first), stride), stride)


def root_of(location: Term) -> Term:
    while isinstance(location, Op) and location.name in ("item", ".", "shape"):
        location = location.args[0]
    return location


def width(kind: Term) -> int:
    """The likely bytes of a kind."""
    return number(kind) or (4 if isinstance(kind, Var) and kind.name.startswith("the default") else 8)
