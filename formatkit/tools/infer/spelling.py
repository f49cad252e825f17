"""Prints terms as the expressions of a schema, and lists as its comments and messages show them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from formatkit.tools.infer.terms import COMPARISONS, ZERO, Const, Index, Op, Term, Var

_PRECEDENCE = {"?": 1, "or": 2, "and": 3, "not": 4, **dict.fromkeys(COMPARISONS, 5), "|": 6, "&": 7, ">>": 8}
_PRECEDENCE |= {"+": 9, "-": 9, "*": 10, "//": 10, "/": 10, "%": 10, "**": 12}


def spelled(term: Term, leaf: Callable[[Term], str | None], within: int = 0) -> str:
    """`leaf` has the first say on each part."""
    if (text := leaf(term)) is not None:
        return text
    if isinstance(term, Const):
        text = str(term.value).lower() if isinstance(term.value, bool) else repr(term.value)
        return f"({text})" if text.startswith("-") and within > 10 else text
    assert isinstance(term, Op)
    rank = _PRECEDENCE.get(term.name)
    if rank is None:
        return f"{term.name}({', '.join(spelled(each, leaf) for each in term.args)})"
    first, *others = term.args
    if term.name == "?":
        text = " ".join(
            [spelled(others[0], leaf, 2), "if", spelled(first, leaf, 2), "else", spelled(others[1], leaf, 1)]
        )
    elif term.name == "not":
        text = f"not {spelled(first, leaf, rank)}"
    elif term.name == "-" and first == ZERO:
        text = f"-{spelled(others[0], leaf, 11)}"
    else:
        left = spelled(first, leaf, rank + (term.name in COMPARISONS or term.name == "**"))
        text = f"{left} {term.name} {spelled(others[0], leaf, rank + (term.name not in ('and', 'or')))}"
    return f"({text})" if rank < within else text


def described(term: Term) -> str:
    """With the program's names, for a comment."""

    def leaf(part: Term) -> str | None:
        match part:
            case Var() | Index():
                return part.name
            case Op("+", (Index() as turn, Const(1))):
                return turn.name
            case Op(":", _):
                return ":"
            case Op(".", (owner, Const(name))):
                return f"{described(owner)}%{name}"
            case Op("item", (array, *subscripts)):
                return f"{described(array)}({', '.join(map(described, subscripts))})"
            case Op("call", (Const(name), *arguments)):
                return f"{name}({', '.join(map(described, arguments))})"
        return None

    return spelled(term, leaf)


def first_few(texts: Sequence[str], most: int) -> str:
    return ", ".join(texts[:most]) + ", ..." * (len(texts) > most)
