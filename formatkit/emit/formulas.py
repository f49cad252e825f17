"""Prints the expressions of tables and text files, in which some indices may be arrays."""

from __future__ import annotations

import ast
from collections.abc import Collection

from formatkit.emit.python import literal
from formatkit.operators import OPERATORS
from formatkit.schema.model import Expr
from formatkit.schema.tables import indices_in

_ON_ROWS = {"and": "ds.both", "or": "ds.either", "if": "ds.where", "min": "ds.least", "max": "ds.largest"}
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def function_of(
    *exprs: Expr | str, inner: Collection[str] = (), as_tuple: bool = False, unread: bool = False
) -> str:
    """A lambda for an expression, a tuple of them or the pieces of a name. `inner` indices are arrays."""
    printer = _Printer(set(inner))
    pieces = [
        str(literal(each)) if isinstance(each, str) else (printer.unread if unread else printer.value)(each)
        for each in exprs
    ]
    if not as_tuple and len(exprs) > 1:
        pieces = [
            " + ".join(p if isinstance(e, str) else f"str({p})" for p, e in zip(pieces, exprs, strict=True))
        ]
    body = f"({', '.join(pieces)},)" if as_tuple else pieces[0]
    return f"lambda at: {ast.unparse(ast.parse(body, mode='eval'))}"  # Drops the brackets that say nothing.


class _Printer:
    def __init__(self, inner: set[str]) -> None:
        self._inner = inner

    def value(self, expr: Expr) -> str:
        """A number, text or a whole array in memory."""
        printed = self.unread(expr)
        return (
            f"ds.whole({printed})"
            if expr.rank and expr.op in ("field", "choice", "member", "item", "let")
            else printed
        )

    def unread(self, expr: Expr) -> str:
        match expr.op:
            case "constant":
                return f"({literal(expr.value)})"
            case "field" | "choice" | "index" | "let":
                return f"at.{expr.value}"
            case "member":
                return f"{self.unread(expr.args[0])}.{expr.value}"
            case "item":
                return f"{self.unread(expr.args[0])}[{', '.join(map(self.value, expr.args[1:]))}]"
            case "len":
                return f"len({self.unread(expr.args[0])})"
        args = [self._operand(expr, arg) for arg in expr.args]
        varies = bool(expr.rank) or self._varies(expr.args[0] if expr.op == "if" else expr)
        if varies and expr.op in _ON_ROWS and len(args) > 1:
            return f"{_ON_ROWS[expr.op]}({', '.join(args)})"
        return self._operation(expr, args)

    def _operation(self, expr: Expr, args: list[str]) -> str:
        match expr.op:
            case "if":
                return f"({args[1]} if {args[0]} else {args[2]})"
            case "negative":
                return f"(-{args[0]})"
            case "not":
                return f"({args[0]} == 0)"
            case "**" | "<<" | ">>" if expr.args[1].op != "constant" and not self._varies(expr.args[1]):
                return f"({args[0]} {expr.op} rt.exponent({args[1]}))"
            case "sum":
                return f"rt.total({args[0]})"
            case "min" | "max" if len(args) == 1:
                return f"rt.extreme({expr.op}, {args[0]})"
            case "all" | "any":
                return f"{args[0]}.{expr.op}()"
            case "abs" | "min" | "max":
                return f"{expr.op}({', '.join(args)})"
        if expr.op in (*OPERATORS, "and", "or"):
            return f"({f' {expr.op} '.join(args)})"
        return f"rt.{expr.op}({', '.join([*args, *([str(literal(expr.value))] if expr.value else [])])})"

    def _operand(self, parent: Expr, expr: Expr) -> str:
        computes = parent.op in (*OPERATORS, "negative", "abs") and parent.op not in _COMPARISONS
        stored = expr.op in ("item", "let", "field", "member") or expr.kind == "bool"
        narrow = stored and expr.kind in ("int", "bool") and (expr.rank or self._varies(expr))
        return f"ds.wide({self.value(expr)})" if computes and narrow else self.value(expr)

    def _varies(self, expr: Expr) -> bool:
        return bool(indices_in([expr]) & self._inner)
