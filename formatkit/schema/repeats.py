"""What a list's items depend on, which decides how a reader can find them without reading them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from formatkit.schema import analysis
from formatkit.schema.model import Body, Computed, Expr, Repeated, Struct, Switch, Table, Values

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_MOST_ODD_ITEMS = 16
_UNREACHABLE = "[]"

_Names = Mapping[str, "_Own"]


class _Own(NamedTuple):
    """A name that an item declares: the path of the struct that has it, and what can be seen from there."""

    prefix: str
    names: _Names


class Sameness(NamedTuple):
    """From item `start` on, items that agree in their values at `shaped_by` are laid out alike."""

    start: int
    shaped_by: tuple[str, ...]
    checked: bool
    """Whether an item has checks that depend on it."""


def outer_names(body: Repeated) -> tuple[str, ...]:
    """The fields and indices from around a list that its items use."""
    found = (
        str(part.value)
        for expr, names, _ in _expressions(body.item, "", {})
        for part in expr.walk()
        if part.op in ("field", "index") and _first(part) not in (*names, body.index)
    )
    return tuple(dict.fromkeys(found))


def sameness(body: Repeated) -> Sameness | None:
    """None if only a walk through each item can tell where its fields are."""
    structs = (each for each in analysis.bodies(body.item) if isinstance(each, Struct))
    if any(field.optional or field.align for struct in structs for field in struct.fields):
        return None
    start, paths, checked = 0, [], False
    for expr, names, purpose in _expressions(body.item, "", {}):
        for cause in _causes(expr, names, body.index) if purpose != "value" else ():
            if isinstance(cause, int):
                start = max(start, cause)
            elif purpose == "check":
                checked = True
            elif _UNREACHABLE in cause:
                return None
            else:
                paths.append(cause)
    return Sameness(start, tuple(dict.fromkeys(paths)), checked)


def _causes(expr: Expr, names: _Names, index: str) -> Iterator[int | str]:
    """Why its value may differ between items: an own field's path, or the item from which it is steady."""
    left, right = expr.args if expr.op in _COMPARISONS else (expr, expr)
    if (left.op, left.value) == ("index", index) and index not in names:
        known = right.number is not None and right.number < _MOST_ODD_ITEMS
        yield (right.number or 0) + (expr.op not in ("<", ">=")) if known else _UNREACHABLE
    elif expr.op in ("rest", "ended", "while_fits", "record_size"):
        yield _UNREACHABLE
    elif expr.op == "field" and (own := names.get(_first(expr))):
        if isinstance(expr.body, Computed) and "." not in str(expr.value):
            yield from _causes(expr.body.value, own.names, index)
        else:
            yield f"{own.prefix}{expr.value}" if isinstance(expr.body, Values) else _UNREACHABLE
    else:
        for arg in expr.args:
            yield from _causes(arg, names, index)


def _expressions(body: Body, prefix: str, names: _Names) -> Iterator[tuple[Expr, _Names, str]]:
    """Each expression, the item's own names that it can see, and its purpose: layout, check or value."""
    match body:
        case Struct():
            inside = dict(names)
            inside |= {field.name: _Own(prefix, inside) for field in body.fields}
            yield from ((check, inside, "check") for check in body.checks)
            for field in body.fields:
                yield from ((check, inside, "check") for check in field.checks)
                yield from ((each, inside, "layout") for each in (field.condition, field.at) if each)
                yield from _expressions(field.body, f"{prefix}{field.name}.", inside)
        case Repeated():
            yield body.count, names, "layout"
            yield from _expressions(body.item, _UNREACHABLE, {**names, body.index: _Own(_UNREACHABLE, {})})
        case Switch():
            yield body.tag, names, "layout"
            for case in analysis.children(body):
                yield from _expressions(case, prefix, names)
        case Computed():
            yield body.value, names, "value"
        case Values() | Table():
            yield from ((length, names, "layout") for length in analysis.lengths(body))


def _first(leaf: Expr) -> str:
    return str(leaf.value).partition(".")[0]
