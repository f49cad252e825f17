"""Resolves the keys that give a field its value: `default`, `fill` and `equals`."""

from __future__ import annotations

from dataclasses import replace

from formatkit.schema import expressions
from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Text
from formatkit.schema.expressions import as_stored, constant, describe
from formatkit.schema.model import Body, Computed, Constant, Expr, Field, Table, Values
from formatkit.schema.scopes import Scope
from formatkit.schema.types import literal, require_fit


def default(text: Text, body: Body) -> Constant:
    if isinstance(body, Table):
        if literal(text, "float"):
            raise Mistake(text.place, "the default of an array of structs can only be 0")
        return 0
    if isinstance(body, Computed) and body.value.uses("record_size"):
        return literal(text, body.value.kind)
    if not isinstance(body, Values):
        raise Mistake(text.place, "only values and arrays can have a default")
    value = literal(text, body.type.kind, body.type.enum)
    require_fit(value, body.type, text)
    return value


def fill(text: Text, body: Body, scope: Scope) -> Expr:
    value = expressions.parse(text, scope)
    if not isinstance(body, Values) or value.rank != len(body.axes) or not _alike(value, body):
        raise Mistake(text.place, f"this is {describe(value)}, and the field is not")
    if value.uses("group_totals") and any(value.uses(op) for op in ("field", "choice")):
        raise Mistake(text.place, "beside group_totals, `fill` can use only constants")
    return value


def with_equals(field: Field, itself: Expr, text: Text, scope: Scope) -> Field:
    body = field.body
    if not isinstance(body, Values):
        raise Mistake(text.place, "only values and arrays can have `equals`", "Use `valid`.")
    if body.type.kind in ("text", "bool") or body.type.enum:
        value = constant(literal(text, body.type.kind, body.type.enum))
    else:
        value = expressions.parse(text, scope)
    if value.rank or not _alike(value, body):
        raise Mistake(text.place, f"this is {describe(value)}, and the field is not")
    check = Expr("==", "bool", itself.rank, (itself, as_stored(value, itself)))
    check = Expr("all", "bool", 0, (check,)) if check.rank else check
    field = replace(field, checks=(replace(check, text=f"{field.name} == {value.text}"),))
    if value.op != "constant":
        return field if body.axes else replace(field, fill=value)
    require_fit(value.value, body.type, text)
    return replace(field, default=value.value)


def _alike(value: Expr, body: Values) -> bool:
    if value.kind in ("struct", "list") or (value.kind == "text") != (body.type.kind == "text"):
        return False
    return body.type.kind != "int" or value.kind in ("int", "bool")
