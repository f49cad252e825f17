"""Cuts statements at their brackets and commas, and has fparser parse the expressions between.

A statement comes in lower case and without blanks, outside its texts. Parsing no more than is needed keeps
a large code quick, and a vendor's extension in one statement from costing the whole file.
"""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

from fparser.two import Fortran2003 as grammar
from fparser.two.parser import ParserFactory
from fparser.two.utils import Base, BinaryOpBase, FparserException, SequenceBase, UnaryOpBase

from formatkit.tools.infer.terms import ONE, ZERO, Const, Op, Term

NAME = r"[a-z_][\w$]*"
TEXT = r"""'[^']*'|"[^"]*\""""
_MARKS = re.compile(TEXT + r"|[()\[\],=:;/]")
_OPERATORS = {".eq.": "==", ".ne.": "!=", "/=": "!=", ".lt.": "<", ".le.": "<=", ".gt.": ">", ".ge.": ">="}
_OPERATORS |= {".and.": "and", ".or.": "or", ".eqv.": "==", ".neqv.": "!=", "/": "//", "//": "concatenate"}


@dataclass(frozen=True)
class Name(Term):
    text: str


ABSENT = Name("")


def outside(text: str) -> Iterator[tuple[int, str]]:
    """The punctuation that no bracket or text encloses, with each outermost closing bracket."""
    depth = 0
    for mark in _MARKS.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth <= 0 and len(mark[0]) == 1:
            yield mark.start(), mark[0]


def split(text: str, separator: str = ",") -> list[str]:
    cuts = [-1, *(at for at, mark in outside(text) if mark == separator), len(text)]
    return [text[start + 1 : stop] for start, stop in pairwise(cuts)] if text else []


def bracketed(text: str) -> tuple[str, str]:
    """What is inside the bracket that the text starts with, and what follows it."""
    if not text.startswith("("):
        return "", text
    end = next((at for at, mark in outside(text) if mark == ")"), len(text))
    return text[1:end], text[end + 1 :]


def keywords(text: str, *positional: str) -> dict[str, str]:
    """Arguments by name. Those without one take the names in `positional`, or else their number."""
    found = {}
    for position, argument in enumerate(split(text)):
        if named := re.match(rf"({NAME})=(?![=>])", argument):
            found[named[1]] = argument[named.end() :]
        else:
            found[positional[position] if position < len(positional) else str(position)] = argument
    return found


@lru_cache(maxsize=4096)
def assignment(text: str) -> tuple[str, str] | None:
    """The two sides, if this is an assignment. `do10i=1,2` and `if(a)b=1` are not."""
    target = re.match(NAME, text) if "=" in text else None
    rest = text[target.end() :] if target else ""
    while rest.startswith(("(", "%")):
        rest = bracketed(rest)[1] if rest[0] == "(" else re.sub(rf"%({NAME})?", "", rest, count=1)
    if not rest.startswith("=") or len(split(rest)) > 1:
        return None
    return text[: -len(rest)], rest[1:]


@cache
def _prepare() -> None:
    logging.getLogger("fparser").setLevel(logging.CRITICAL)
    ParserFactory().create(std="f2008")


@lru_cache(maxsize=16384)
def parse(text: str) -> Term:
    """An expression or an implied loop. What fparser rejects becomes the operation `rejected`."""
    if re.fullmatch(NAME, text):
        return Name(text)
    if re.fullmatch(r"[0-9]{1,30}", text):
        return Const(int(text))
    if hollerith := re.match(r"([0-9]{1,4})h", text):  # Only its length has survived the squeezing.
        return Op("hollerith", (Const(int(hollerith[1])),))
    inner, rest = bracketed(text)
    if inner and not rest and not inner.startswith("/"):
        items = split(inner)
        for at, item in enumerate(items[1:], 1):
            if control := re.match(rf"({NAME})=(?!=)", item):
                limits = [*map(parse, [item[control.end() :], *items[at + 1 :]]), ONE, ONE]
                return Op("do", (Name(control[1]), *limits[:3], *map(parse, items[:at])))
        if len(items) == 1:
            return parse(inner)
    _prepare()
    try:
        return _term(grammar.Expr(text))
    except (FparserException, RecursionError, ValueError, LookupError, AttributeError, AssertionError):
        return Op("rejected", (Const(text),))


def _listed(node: Base | None) -> list[Term]:
    items = node.items if isinstance(node, SequenceBase) else [node] if node else []
    return [_term(each) for each in items]


def _term(node: Base | None) -> Term:
    if node is None:
        return ABSENT
    if isinstance(node, grammar.Name | grammar.Intrinsic_Name):
        return Name(str(node).lower())
    items, sort = node.children, type(node).__name__.removeprefix("Signed_")
    match sort:
        case "Int_Literal_Constant":
            return Const(int(items[0]), parse(items[1].lower()) if items[1] else None)
        case "Real_Literal_Constant":
            kind = parse(items[1].lower()) if items[1] else Const(8) if "D" in items[0] else None
            return Const(float(items[0].replace("D", "E")), kind)
        case "Logical_Literal_Constant":
            return Const(items[0] == ".TRUE.", parse(items[1].lower()) if items[1] else None)
        case "Char_Literal_Constant":
            return Const(items[0][1:-1].replace(items[0][0] * 2, items[0][0]))
        case "Complex_Literal_Constant":
            return Op("complex", tuple(map(_term, items)))
        case "Parenthesis":
            return _term(items[1])
        case "Data_Ref" | "Procedure_Designator":
            first, *components = (_term(each) for each in items if each != "%")
            for each in components:
                name, *subscripts = each.args if isinstance(each, Op) else (each,)
                first = Op(".", (first, name))
                first = Op("()", (first, *subscripts)) if subscripts else first
            return first
        case "Subscript_Triplet" | "Substring_Range":
            return Op(":", (*map(_term, items), ABSENT)[:3])
        case "Actual_Arg_Spec" | "Component_Spec":
            return Op("=", tuple(map(_term, items)))
        case "Array_Constructor":
            if isinstance(items[1], grammar.Ac_Spec):
                spec, values = items[1].children
                return Op("typed", (Const(str(spec).lower().replace(" ", "")), Op("[]", (*_listed(values),))))
            return Op("[]", tuple(_listed(items[1])))
        case "Ac_Implied_Do":
            variable, limits = items[1].children
            return Op("do", (_term(variable), *[*map(_term, limits), ONE][:3], *_listed(items[0])))
    if isinstance(node, grammar.CallBase):
        return Op("()", (_term(items[0]), *_listed(items[1])))
    if isinstance(node, BinaryOpBase):
        return Op(_OPERATORS.get(items[1].lower(), items[1]), (_term(items[0]), _term(items[2])))
    if isinstance(node, UnaryOpBase) and items[0] in ("+", "-", ".NOT."):
        operand = _term(items[1])
        return Op("not", (operand,)) if items[0] == ".NOT." else Op(items[0], (ZERO, operand))
    raise ValueError(sort)
