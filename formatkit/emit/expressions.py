"""Prints a schema's expressions as Python, with integers that cannot overflow."""

from __future__ import annotations

from collections.abc import Callable

from formatkit.emit.python import literal
from formatkit.schema.analysis import constant_shape
from formatkit.schema.model import Constant, Expr, Pattern, Primitive, Values

Leaf = Callable[[Expr], str]
"""Prints a field, an index, a choice and the like, which each back end reaches in its own way."""

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_LEVELS = (
    ("if",),
    ("or",),
    ("and",),
    ("not",),
    _COMPARISONS,
    ("|",),
    ("^",),
    ("&",),
    ("<<", ">>"),
    ("+", "-"),
    ("*", "/", "//", "%"),
    ("negative",),
    ("**",),
)
_BINDING = {op: level for level, ops in enumerate(_LEVELS) for op in ops}
_TIGHTEST = len(_LEVELS)
_ARITHMETIC = {op for ops in _LEVELS[5:] for op in ops}

_Printed = tuple[str, int]


def source(expr: Expr, leaf: Leaf) -> str:
    return _Printer(leaf).value(expr)[0]


def case(values: tuple[Constant, ...], variable: str) -> str:
    """The line that opens a case of a `match`."""
    if values and isinstance(values[0], Pattern):
        return f"case {variable} if rt.matches({variable}, {literal(values[0])}):"
    return f"case {' | '.join(str(literal(value)) for value in values) or '_'}:"


def text_code(type: Primitive, printed: Callable[[Expr], str]) -> str:
    """The type code of something that is stored as text."""
    assert type.length is not None
    if type.length.number is not None:
        return f'"{type.name}[{type.length.number}]"'
    kind = "" if type.name == "char" else f', "{type.name}"'
    return f"rt.char({printed(type.length)}{kind})"


def _within(printed: _Printed, level: int) -> str:
    return printed[0] if printed[1] >= level else f"({printed[0]})"


def _known_shape(expr: Expr) -> object:
    if expr.op == "field" and isinstance(expr.body, Values) and len(expr.body.axes) == expr.rank:
        return constant_shape(expr.body)
    arrays = [arg for arg in expr.args if arg.rank] if expr.op in _BINDING and expr.op != "if" else []
    return _known_shape(arrays[0]) if arrays else None


class _Printer:
    def __init__(self, leaf: Leaf) -> None:
        self._leaf = leaf

    def value(self, expr: Expr) -> _Printed:
        if _is_exact(expr):
            return f"rt.integers({self._print(expr)[0]})", _TIGHTEST
        if expr.op in ("and", "or") and any(arg.kind != "bool" for arg in expr.args):
            return f"bool({self._print(expr)[0]})", _TIGHTEST
        return self._print(expr)

    def _operand(self, parent: Expr, expr: Expr) -> _Printed:
        if not (_is_exact(parent) and expr.rank):
            return self.value(expr)
        return self._print(expr) if _is_exact(expr) else (f"rt.exact({self.value(expr)[0]})", _TIGHTEST)

    def _print(self, expr: Expr) -> _Printed:
        if expr.op == "constant":
            return _constant(expr)
        if expr.op in ("rest", "while_fits"):
            return f"rt.{expr.op.upper()}", _TIGHTEST
        if not expr.args:
            return self._leaf(expr), _TIGHTEST
        args = [self._operand(expr, arg) for arg in expr.args]
        if expr.op not in _BINDING:
            return _function(expr, args), _TIGHTEST
        level = _BINDING[expr.op]
        match expr.op:
            case "if":
                test, yes, no = (_within(arg, level + 1) for arg in args)
                return f"{yes} if {test} else {no}", level
            case "negative":
                return f"-{_within(args[0], level + 1)}", level
            case "not" if expr.rank:
                return f"{_within(args[0], _TIGHTEST)} ^ True", _BINDING["^"]
            case "not":
                return f"not {_within(args[0], _TIGHTEST)}", level
            case "and" | "or" if not expr.rank:
                return f" {expr.op} ".join(_within(arg, _BINDING["not"]) for arg in args), level
        return _binary(expr, args)


def _is_exact(expr: Expr) -> bool:
    """Whether it is worked out on an array of Python integers."""
    return bool(expr.rank) and expr.kind == "int" and expr.op in (*_ARITHMETIC, "abs", "group_totals")


def _constant(expr: Expr) -> _Printed:
    number = expr.number
    if number and number >= 1 << 16 and number.bit_count() == 1:
        return f"2**{number.bit_length() - 1}", _BINDING["**"]
    text = str(literal(expr.value))
    return text, _BINDING["negative"] if text.startswith("-") else _TIGHTEST


def _binary(expr: Expr, args: list[_Printed]) -> _Printed:
    op = {"and": "&", "or": "|"}.get(expr.op, expr.op)
    level, shapes = _BINDING[op], [_known_shape(arg) for arg in expr.args if arg.rank]
    if op in ("**", "<<", ">>") and expr.args[1].op != "constant":
        args[1] = f"rt.exponent({args[1][0]})", _TIGHTEST
    if len(shapes) > 1 and (None in shapes or len(set(shapes)) > 1):
        return f'rt.paired("{op}", {", ".join(text for text, _ in args)})', _TIGHTEST
    strict = op == "**" or op in _COMPARISONS
    first = _within(args[0], level + strict)
    return f" {op} ".join([first, *(_within(arg, level + 1) for arg in args[1:])]), level


def _function(expr: Expr, args: list[_Printed]) -> str:
    listed = ", ".join(text for text, _ in args)
    match expr.op:
        case "member":
            return f"rt.member({listed}, {literal(expr.value)})"
        case "item":
            return f"rt.item({listed})"
        case "rounded" | "root":
            return f"rt.{expr.op}({listed})"
        case "int" | "float":
            return f"rt.{'whole' if expr.op == 'int' else 'real'}_in({listed})"
        case "strip":
            return f'{_within(args[0], _TIGHTEST)}.strip(" ")'
        case "slice":
            return f"{_within(args[0], _TIGHTEST)}[{args[1][0]} : {args[2][0] if args[2:] else ''}]".replace(
                " : ]", ":]"
            )
        case "sum":
            return f"rt.total({listed})"
        case "min" | "max" if len(args) == 1:
            return f"rt.extreme({expr.op}, {listed})"
        case "all" | "any":
            return f"bool({_within(args[0], _TIGHTEST)}.{expr.op}())"
    return f"{expr.op}({listed})"
