"""Works out an expression from the model, apart from the code that the emitters print for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from formatkit.operators import LARGEST_EXPONENT, OPERATORS, real_in, root, rounded, whole_in
from formatkit.schema.model import Expr

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "negative": lambda value: -value,
    "not": np.logical_not,
    "abs": abs,
    "len": len,
    "int": whole_in,
    "float": real_in,
    "root": root,
    "rounded": rounded,
    "strip": lambda text: text.strip(" "),
    "slice": lambda text, start, stop=None: text[start:stop],
    "all": lambda values: all(values.flat),
    "any": lambda values: any(values.flat),
    "sum": lambda values: sum(values.flat),
    "min": lambda first, *rest: min(first, *rest) if rest else min(first.flat, default=0),
    "max": lambda first, *rest: max(first, *rest) if rest else max(first.flat, default=0),
    "item": lambda values, *index: reduce(lambda inner, k: inner[range(len(inner)).index(k)], index, values),
}


def evaluate(expr: Expr, leaf: Callable[[Expr], Any]) -> Any:
    """Raises ArithmeticError, LookupError or ValueError where these values make no sense."""
    if not expr.args:
        return _exact(expr.value if expr.op == "constant" else leaf(expr))
    if expr.op == "if":
        return evaluate(expr.args[1 if evaluate(expr.args[0], leaf) else 2], leaf)
    args = (evaluate(arg, leaf) for arg in expr.args)
    if expr.op in ("and", "or"):
        if expr.rank:
            return reduce(np.logical_and if expr.op == "and" else np.logical_or, args)
        return all(args) if expr.op == "and" else any(args)
    if expr.op == "member":
        return _exact(next(args)[expr.value])
    if expr.op in _FUNCTIONS:
        return _exact(_FUNCTIONS[expr.op](*args))
    left, right = args
    if expr.op in ("**", "<<") and not 0 <= right <= LARGEST_EXPONENT:
        raise ArithmeticError
    return OPERATORS[expr.op](left, right)


def _exact(value: Any) -> Any:
    if value is None:
        raise LookupError
    if isinstance(value, np.ndarray):
        return value.astype(object)
    return value.item() if isinstance(value, np.generic) else value
