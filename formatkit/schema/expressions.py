"""Turns an expression's text into a typed tree. Python's parser reads it; only a whitelist gets through."""

from __future__ import annotations

import ast
import math
import warnings
from dataclasses import replace
from typing import Protocol

from formatkit.operators import LARGEST_EXPONENT, OPERATORS, rounded
from formatkit.schema.analysis import struct_of
from formatkit.schema.diagnostics import Mistake, Place, suggest
from formatkit.schema.document import Text
from formatkit.schema.model import (
    Body,
    Computed,
    Constant,
    Expr,
    Kind,
    Repeated,
    Switch,
    Table,
    Values,
)

LONGEST = 400
_DEEPEST = 40

_NODES = "Add Sub Mult Div FloorDiv Mod Pow LShift RShift BitAnd BitOr BitXor Eq NotEq Lt LtE Gt GtE"
_SYMBOLS = dict(zip(_NODES.split(), OPERATORS, strict=True))
_FUNCTIONS = ("abs", "all", "any", "float", "int", "len", "max", "min", "root", "strip", "sum")
_NUMBERS = ("int", "float", "number", "bool")
_WORDS = {"int": "a whole number", "float": "a real number", "bool": "a condition", "text": "text"}


class Names(Protocol):
    def resolve(self, name: str, place: Place) -> Expr:
        """What a bare name stands for."""

    def choice(self, name: str, place: Place) -> Expr:
        """What `dialect.name` stands for."""

    def length(self, path: str, place: Place) -> Expr | None:
        """`len(path)`, if it may look ahead here."""

    def compared(self, value: Expr, other: Expr, place: Place) -> Expr:
        """A constant that is compared with `other`: checked, and an enum's name made its number."""


def constant(value: Constant) -> Expr:
    kinds: dict[type, Kind] = {bool: "bool", int: "int", float: "float", str: "text"}
    return Expr("constant", kinds[type(value)], value=value, text=repr(value))


def reference(op: str, body: Body, value: str, rank: int = 0, args: tuple[Expr, ...] = ()) -> Expr:
    """An expression for something with this body, inside `rank` axes of a table."""
    kind: Kind = "list" if isinstance(body, Repeated) else "struct"
    if isinstance(body, Values):
        kind, rank = body.type.kind, rank + len(body.axes)
    elif isinstance(body, Table):
        rank = len(body.axes)
    elif isinstance(body, Computed):
        kind, rank = body.value.kind, body.value.rank
    elif isinstance(body, Switch):
        cases = [reference(op, case, value, rank, args) for _, case in body.cases if case]
        if len({(case.kind, case.rank) for case in cases}) == 1 and cases[0].kind != "struct":
            return cases[0]
    return Expr(op, kind, rank, args, value, body)


def as_stored(value: Expr, other: Expr) -> Expr:
    """A number in the precision of the field that it is compared with, so that 0.1 equals an f4's 0.1."""
    while isinstance(other.body, Computed) or other.op in ("abs", "negative", "min", "max"):
        if len(other.args) > 1 and other.op != "item":
            return value
        other = other.body.value if isinstance(other.body, Computed) else other.args[0]
    if not isinstance(other.body, Values) or value.kind not in ("int", "float", "number") or value.rank:
        return value
    type = other.body.type
    if not {"f2", "f4", "c8"} & set(type.codes):
        return value
    if value.op == "constant" and not isinstance(value.value, str):
        near = {rounded(value.value, code) for code in type.codes}
        if len(near) == 1:
            return value if near == {value.value} else replace(constant(near.pop()), text=value.text)
    code = Expr("choice", "text", value=type.name) if type.is_choice else constant(type.name)
    return Expr("rounded", "float", 0, (value, code), text=value.text)


def describe(expr: Expr) -> str:
    return "an array" if expr.rank else _WORDS.get(expr.kind, f"a {expr.kind}")


def parse(text: Text, names: Names) -> Expr:
    source = text.value.strip().replace("\n", " ")
    if len(source) > LONGEST:
        raise Mistake(text.place, f"an expression may have at most {LONGEST} characters")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = str(getattr(error, "msg", error)).partition(";")[0]
        hint = "Expressions are written as in Python: ==, and, or, not, //."
        raise Mistake(text.place, f"this is not an expression: {reason}", hint) from None
    return replace(_Checker(text, names).visit(tree.body), text=source)


def parse_as(text: Text, names: Names, kind: Kind, what: str, rank: int = 0) -> Expr:
    """An expression that must give a whole number, or a condition (which a number may be too)."""
    expr = parse(text, names)
    if expr.rank != rank or expr.kind not in (_NUMBERS if kind == "bool" else (kind,)):
        hint = "Divide with //." if expr.uses("/") else ""
        if expr.rank > rank:
            hint = "Use all(...) or any(...)." if kind == "bool" else "Take one item, or use sum(...)."
        wanted = "a condition on an array" if rank else _WORDS[kind]
        raise Mistake(text.place, f"{what} must be {wanted}, but this is {describe(expr)}", hint)
    return expr


class _Checker:
    def __init__(self, text: Text, names: Names) -> None:
        self._text, self._names = text.part(0, len(text.value)), names
        self._depth = self._visits = 0

    def visit(self, node: ast.expr) -> Expr:
        self._depth, self._visits = self._depth + 1, self._visits + 1
        # A chain of comparisons repeats its operands, so a short text can be a huge tree.
        if self._depth > _DEEPEST or self._visits > 2 * LONGEST:
            raise self._mistake(node, f"the expression is too involved, or nested more than {_DEEPEST} deep")
        result = self._convert(node)
        self._depth -= 1
        return result

    def _convert(self, node: ast.expr) -> Expr:
        match node:
            case ast.Constant(bool() | int() | float() | str() as value):
                return self._constant(node, value)
            case ast.Name("true" | "false" as word):
                return constant(word == "true")
            case ast.Name(name):
                return self._names.resolve(name, self._place(node))
            case ast.Attribute(ast.Name("dialect"), name):
                return self._names.choice(name, self._place(node))
            case ast.Attribute(owner, name):
                return self._member(node, self.visit(owner), name)
            case ast.Subscript(owner, ast.Slice() as part):
                return self._slice(node, self.visit(owner), part)
            case ast.Subscript(owner, index):
                result = self.visit(owner)
                for each in index.elts if isinstance(index, ast.Tuple) else [index]:
                    result = self._item(each, result, self.visit(each))
                return result
            case ast.UnaryOp(ast.USub(), operand):
                value_ = self._number(operand)
                if value_.op == "constant" and not isinstance(value_.value, str):
                    return constant(-value_.value)
                return Expr(
                    "negative", "int" if value_.kind == "bool" else value_.kind, value_.rank, (value_,)
                )
            case ast.UnaryOp(ast.Not(), operand):
                return self._logic(node, "not", [self._number(operand)])
            case ast.BoolOp(op, operands):
                joiner = "and" if isinstance(op, ast.And) else "or"
                return self._logic(node, joiner, [self._number(each) for each in operands])
            case ast.BinOp(left, op, right) if type(op).__name__ in _SYMBOLS:
                return self._arithmetic(
                    node, _SYMBOLS[type(op).__name__], self._number(left), self._number(right)
                )
            case ast.Compare(left, ops, others):
                pairs = zip(ops, [left, *others], others, strict=False)
                return self._logic(node, "and", [self._comparison(node, *pair) for pair in pairs])
            case ast.IfExp(test, yes, no):
                return self._conditional(node, self._number(test), self.visit(yes), self.visit(no))
            case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS and arguments:
                return self._call(node, name, arguments)
            case ast.Call(function):
                name = ast.unparse(function)
                raise self._mistake(node, "this call is not allowed", suggest(name, _FUNCTIONS))
        hint = (
            "It may hold numbers, earlier fields, arithmetic, comparisons, and, or, not, and `a if c else b`."
        )
        raise self._mistake(node, "this is not allowed in an expression", hint)

    def _constant(self, node: ast.expr, value: Constant) -> Expr:
        too_large = isinstance(value, int) and abs(value) > 1 << LARGEST_EXPONENT
        if too_large or (isinstance(value, float) and not math.isfinite(value)):
            raise self._mistake(node, "this number is too large")
        return constant(value.encode(errors="replace").decode() if isinstance(value, str) else value)

    def _number(self, node: ast.expr) -> Expr:
        expr = self.visit(node)
        if expr.kind not in _NUMBERS:
            raise self._mistake(node, f"expected a number, but this is {describe(replace(expr, rank=0))}")
        return expr

    def _member(self, node: ast.expr, owner: Expr, name: str) -> Expr:
        if owner.op == "item" and isinstance(owner.body, Table):  # `rows[k].x` is `rows.x[k]`.
            column = self._member(node, owner.args[0], name)
            rank = owner.rank + column.rank - owner.args[0].rank
            return Expr("item", column.kind, rank, (column, *owner.args[1:]), body=column.body)
        struct = struct_of(owner.body)
        if struct is None:
            hint = "Choose an item first, as in [0]." if owner.kind == "list" else ""
            raise self._mistake(node, f"only a struct has fields such as '{name}'", hint)
        if (field := struct.member(name)) is None:
            hint = suggest(name, (each.name for each in struct.fields))
            raise self._mistake(node, f"'{struct.name}' has no field '{name}'", hint)
        if owner.op == "field":
            return reference("field", field.body, f"{owner.value}.{name}", owner.rank)
        return reference("member", field.body, name, owner.rank, (owner,))

    def _item(self, node: ast.expr, owner: Expr, index: Expr) -> Expr:
        if index.kind != "int" or index.rank or (index.number or 0) < 0:
            raise self._mistake(node, "an index must be a whole number, counted from 0")
        if isinstance(owner.body, Repeated):
            return reference("item", owner.body.item, "", 0, (owner, index))
        if not owner.rank:
            raise self._mistake(
                node, f"only an array or a list takes an index, and this is {describe(owner)}"
            )
        if isinstance(owner.body, Values) and len(owner.body.axes) >= owner.rank:
            length = owner.body.axes[-owner.rank].number
            if length is not None and (index.number or 0) >= length:
                raise self._mistake(node, f"the array has {length} items, and they are counted from 0")
        chained = owner.op == "item" and owner.args[0].kind != "list"
        args = (*owner.args, index) if chained else (owner, index)
        return Expr("item", owner.kind, owner.rank - 1, args, body=owner.body)

    def _slice(self, node: ast.expr, owner: Expr, part: ast.Slice) -> Expr:
        if owner.kind != "text" or owner.rank or part.step:
            raise self._mistake(node, "only a single text can be sliced, as in name[1:4]")
        start = self.visit(part.lower) if part.lower else constant(0)
        bounds = (start, self.visit(part.upper)) if part.upper else (start,)
        if any(bound.kind != "int" or bound.rank for bound in bounds):
            raise self._mistake(node, "a slice's bounds must be whole numbers")
        return Expr("slice", "text", 0, (owner, *bounds))

    def _rank(self, node: ast.expr, operands: list[Expr]) -> int:
        ranks = {each.rank for each in operands} - {0}
        sizes = {
            tuple(length.number for length in each.body.axes)
            for each in operands
            if each.op == "field" and each.rank and isinstance(each.body, Values)
        }
        if len(ranks) > 1 or len({size for size in sizes if size and None not in size}) > 1:
            raise self._mistake(node, "these arrays have different shapes")
        return max(ranks, default=0)

    def _logic(self, node: ast.expr, op: str, operands: list[Expr]) -> Expr:
        if op != "not" and len(operands) == 1:
            return operands[0]
        rank = self._rank(node, operands)
        if rank and any(each.kind != "bool" for each in operands):
            raise self._mistake(node, f"with arrays, `{op}` takes comparisons", "Write x != 0 for x.")
        return Expr(op, "bool", rank, tuple(operands))

    def _arithmetic(self, node: ast.expr, op: str, left: Expr, right: Expr) -> Expr:
        whole = {left.kind, right.kind} <= {"int", "bool"}
        if op in ("**", "<<", ">>", "&", "|", "^") and not whole:
            raise self._mistake(node, f"{op} takes whole numbers")
        if op in ("**", "<<", ">>") and (right.rank or not 0 <= (right.number or 0) <= LARGEST_EXPONENT):
            raise self._mistake(node, f"{op} takes a single number from 0 to {LARGEST_EXPONENT} on its right")
        if op in ("/", "//", "%") and right.op == "constant" and not right.value:
            raise self._mistake(node, "this divides by zero")
        if left.op == right.op == "constant":
            return self._constant(node, OPERATORS[op](left.value, right.value))
        if op == "**" and left.uses("**"):
            raise self._mistake(node, "a power of a power could fill all memory")
        return Expr(
            op, "int" if whole and op != "/" else "float", self._rank(node, [left, right]), (left, right)
        )

    def _comparison(self, node: ast.expr, op: ast.cmpop, left: ast.expr, right: ast.expr) -> Expr:
        if isinstance(op, ast.In | ast.NotIn) and isinstance(right, ast.Tuple | ast.List) and right.elts:
            each, joiner = (ast.Eq(), "or") if isinstance(op, ast.In) else (ast.NotEq(), "and")
            return self._logic(
                node, joiner, [self._comparison(node, each, left, item) for item in right.elts]
            )
        if type(op).__name__ not in _SYMBOLS:
            raise self._mistake(node, "this comparison is not allowed", "Use ==, or `x in (1, 2)`.")
        one, other = self.visit(left), self.visit(right)
        one = self._names.compared(one, other, self._place(left))
        other = self._names.compared(other, one, self._place(right))
        if not ({one.kind, other.kind} <= set(_NUMBERS) or one.kind == other.kind == "text"):
            kinds = (describe(replace(each, rank=0)) for each in (one, other))
            raise self._mistake(node, f"this compares {' with '.join(kinds)}")
        symbol = _SYMBOLS[type(op).__name__]
        if one.op in ("constant", "rounded"):  # Those who read the tree then find constants on the right.
            symbol, one, other = symbol.translate(str.maketrans("<>", "><")), other, one
        return Expr(symbol, "bool", self._rank(node, [one, other]), (one, other))

    def _conditional(self, node: ast.expr, test: Expr, yes: Expr, no: Expr) -> Expr:
        kinds = {yes.kind, no.kind}
        if test.rank or yes.rank != no.rank or not (kinds <= set(_NUMBERS) or kinds == {"text"}):
            raise self._mistake(node, "`a if c else b` takes a single condition, and two values of one kind")
        kind: Kind = yes.kind if len(kinds) == 1 else "int" if kinds == {"int", "bool"} else "float"
        return Expr("if", kind, yes.rank, (test, yes, no))

    def _call(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Expr:
        if name == "root":
            operands = tuple(map(self._number, arguments))
            if (
                len(operands) != 2
                or operands[0].kind != "int"
                or operands[0].rank
                or not 1 <= (operands[1].number or 0) <= 16
            ):
                raise self._mistake(
                    node, "root takes a whole number and a constant from 1 to 16, as in root(n, 3)"
                )
            return Expr(name, "int", 0, operands)
        if len(arguments) > 1 and name not in ("min", "max"):
            raise self._mistake(node, f"{name} takes one value")
        if name == "len":
            if ahead := self._names.length(ast.unparse(arguments[0]), self._place(arguments[0])):
                return ahead
            array = self.visit(arguments[0])
            if (not array.rank and array.kind != "list") or array.kind == "struct":
                raise self._mistake(node, "len takes an array, a column or a list")
            return Expr("len", "int", 0, (array,))
        if name in ("int", "float", "strip"):
            text = self.visit(arguments[0])
            if text.kind != "text" or text.rank:
                raise self._mistake(node, f"{name} takes a single text, and this is {describe(text)}")
            return Expr(name, "int" if name == "int" else "float" if name == "float" else "text", 0, (text,))
        values = tuple(self._number(each) for each in arguments)
        kind: Kind = "int" if all(each.kind in ("int", "bool") for each in values) else "float"
        if name == "abs":
            return Expr(name, kind, values[0].rank, values)
        if any(bool(each.rank) != (len(values) == 1) for each in values):
            several = ", or several single values" if name in ("min", "max") else ""
            raise self._mistake(node, f"{name} takes one array{several}")
        return Expr(name, "bool" if name in ("all", "any") else kind, 0, values)

    def _place(self, node: ast.expr) -> Place:
        if not self._text.value.isascii():  # Python counts columns in bytes.
            return self._text.place
        return self._text.at(node.col_offset, node.end_col_offset or node.col_offset)

    def _mistake(self, node: ast.expr, message: str, hint: str = "") -> Mistake:
        return Mistake(self._place(node), message, hint)
