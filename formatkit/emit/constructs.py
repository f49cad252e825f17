"""Prints names and expressions as the construct back end has them."""

from __future__ import annotations

from formatkit.emit import expressions
from formatkit.emit.catalog import Class
from formatkit.emit.python import Code, literal, prefixed
from formatkit.schema.model import (
    REST,
    Expr,
)


def variable(each: Class) -> str:
    return f"{each.stem}_struct"


def _leaf(expr: Expr) -> str:
    if expr.op == "choice":
        return f"dialect[{literal(expr.value)}]"
    return "dc.record_size(this)" if expr.op == "record_size" else f"dc.seen(this, {literal(expr.value)})"


def source(expr: Expr) -> str:
    return "dc.REST" if expr == REST else expressions.source(expr, _leaf)


def deferred(code: Code, *needed: Expr) -> Code:
    """The code as a function of the context, if it depends on what has been parsed."""
    late = any(expr.uses(op) for expr in needed for op in ("field", "index", "record_size"))
    return prefixed("lambda this: ", code) if late else code
