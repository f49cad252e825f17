"""Resolves a `switch` and its cases."""

from __future__ import annotations

from collections.abc import Callable

from formatkit.schema import expressions
from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Map, Text, as_map
from formatkit.schema.model import Body, Constant, Expr, Pattern, Switch, Values
from formatkit.schema.scopes import Scope
from formatkit.schema.types import literal

_IN_A_CASE = {"type", "fields", "records", "switch", "cases", "repeat", "index", "size", "enum", "doc"}
_IN_A_CASE |= {"pattern", "key", "until", "prefix", "per_record", "bits"}


def resolve(name: Text, spec: Map, scope: Scope, body_of: Callable[[Text, Map], Body]) -> Switch:
    """The cases come in the order in which they are tried: values, patterns, then the default."""
    tag = expressions.parse(spec.text("switch"), scope)
    if tag.rank or tag.kind not in ("int", "text", "bool"):
        message = f"`switch` needs a whole number, text or a condition, not {expressions.describe(tag)}"
        raise Mistake(spec.text("switch").place, message)
    cases: list[tuple[tuple[Constant, ...], Body | None]] = []
    taken: dict[Constant, Text] = {}
    for key, node in spec.map("cases").entries():
        case = as_map(node, "type")
        values = _values(key, case, tag, scope)
        for value in values:
            if value in taken:
                other = (taken[value].place, "the other is here")
                raise Mistake(key.place, f"there are two cases for {value!r}", other=other)
            taken[value] = key
        for extra in case.nodes.keys() - {*_IN_A_CASE, *["valid"] * ("type" not in case)}:
            hint = "Put it on the field, or make the case a struct."
            raise Mistake(case.keys[extra].place, f"a case cannot have `{extra}`", hint)
        suffix = "".join(c for c in key.value.lower() if c.isascii() and c.isalnum())[:32]
        is_empty = case.word("type") == "none"
        cases.append((values, None if is_empty else body_of(Text(f"{name.value}_{suffix}", key.place), case)))
    if not taken or not any(body for _, body in cases):
        raise Mistake(spec.keys["switch"].place, "`switch` needs `cases`, as in `1: f4[n]`")
    cases.sort(key=lambda case: isinstance(case[0][0], Pattern) if case[0] else 2)
    return Switch(tag, tuple(cases))


def _values(key: Text, case: Map, tag: Expr, scope: Scope) -> tuple[Constant, ...]:
    if "pattern" in case:
        if tag.kind != "text":
            problem = f"a `pattern` matches text, and the tag is {expressions.describe(tag)}"
            raise Mistake(case.keys["pattern"].place, problem)
        return (Pattern(case.word("pattern")),)
    enum = tag.body.type.enum if isinstance(tag.body, Values) else None
    words = [] if key.value == "default" else key.value.split(",")
    values = (expressions.constant(literal(Text(word.strip(), key.place), tag.kind, enum)) for word in words)
    return tuple(scope.compared(value, tag, key.place).value for value in values)
