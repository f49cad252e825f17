"""Resolves a computed table: its indices, its short names and its columns."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from formatkit.schema import expressions, names
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake
from formatkit.schema.document import Map, Node, Text, as_map
from formatkit.schema.expressions import constant, describe, parse_as
from formatkit.schema.meaning import about, require_distinct_roles
from formatkit.schema.model import REST, About, Expr, Field, Primitive, Struct, Table, Values
from formatkit.schema.model.beside import Formula, Loop, Rule
from formatkit.schema.scopes import Frame, Scope

_CODES = {"int": "i8", "bool": "l1"}


def rule(key: Text, spec: Map, scope: Scope, diagnostics: Diagnostics) -> Rule:
    if not spec.map("for").nodes or not spec.map("columns").nodes:
        raise Mistake(key.place, "a table needs `for` and `columns`")
    condition = parse_as(spec.text("if"), scope, "bool", "`if`") if "if" in spec else None
    loops: list[Loop] = []
    let: dict[str, Expr] = {}
    columns = []
    with scope.inside(Frame({**spec.map("for").keys, **spec.map("let").keys})) as frame:
        for name, node in spec.map("for").entries():
            _settle(spec.map("let"), let, frame, scope, last=False)
            loops.append(_loop(name, node, scope))
            frame.passed[name.value] = Expr("index", value=name.value)
        _settle(spec.map("let"), let, frame, scope, last=True)
        where = parse_as(spec.text("where"), scope, "bool", "`where`") if "where" in spec else None
        checks = [parse_as(text, scope, "bool", "`valid`") for text in spec.texts("valid")]
        for name, node in spec.map("columns").entries():
            with diagnostics.attempt():
                column = _formula(name, as_map(node, "value"), scope)
                used = _files_in([column.value, *filter(None, [where]), *(count for _, count in loops)])
                own = (check for check in checks if _files_in([check]) <= used)
                columns.append(replace(column, checks=(*own, *column.checks)))
    if len(columns) < len(spec.map("columns").nodes):
        raise AlreadyReported
    require_distinct_roles({column.name: column.about.role for column in columns}, spec.map("columns"))
    every = [*let.values(), *filter(None, [where]), *(e for c in columns for e in (c.value, *c.checks))]
    choosing = (part.args[1] for expr in every for part in expr.walk() if _chooses_an_item(part))
    stepped = indices_in([*choosing, *(count for _, count in loops)])
    split = max((k + 1 for k, (name, _) in enumerate(loops) if name in stepped), default=0)
    for column in columns:
        once = [
            *filter(None, [column.condition]),
            *(piece for piece in column.title if isinstance(piece, Expr)),
        ]
        once += [count for _, count in filter(None, (column.each, column.axis))]
        if varying := indices_in(once) & {name for name, _ in loops[split:]}:
            problem = f"a column's name, count and `if` cannot vary with '{min(varying)}'"
            raise Mistake(spec.map("columns").keys[column.name].place, problem)
    outer, inner = tuple(loops[:split]), tuple(loops[split:])
    return Rule(
        key.value,
        outer,
        inner,
        tuple(let.items()),
        where,
        condition,
        tuple(columns),
        about(spec).doc,
        spec.word("species"),
    )


def indices_in(exprs: Iterable[Expr]) -> set[str]:
    return {str(part.value) for expr in exprs for part in expr.walk() if part.op == "index"}


def _files_in(exprs: Iterable[Expr]) -> set[str]:
    parts = (part for expr in exprs for part in expr.walk())
    return {str(part.value).partition(".")[0] for part in parts if part.op in ("field", "choice")}


def as_field(table: Rule) -> Field:
    """The table as an array of structs, with the columns that have names of their own."""
    fields = []
    for column in (column for column in table.columns if not column.title):
        kind, code = column.value.kind, _CODES.get(column.value.kind, "f8")
        type = (
            Primitive("char", kind, length=constant(64)) if kind == "text" else Primitive(code, kind, (code,))
        )
        fields.append(
            Field(column.name, Values(type, (column.axis[1],) if column.axis else ()), column.about)
        )
    body = Table(Struct(table.name, True, tuple(fields), About(table.doc)), (REST,))
    return Field(table.name, body, About(table.doc), optional=bool(table.condition), species=table.species)


def _chooses_an_item(expr: Expr) -> bool:
    return expr.op == "item" and expr.args[0].kind == "list"


def _loop(name: Text, node: Node, scope: Scope) -> Loop:
    assert isinstance(node, Text)
    _require_free(name, "an index", scope)
    return name.value, parse_as(node, scope, "int", "the number of an index's values")


def _require_free(name: Text, what: str, scope: Scope) -> None:
    names.checked(name, what, names.FIELD)
    if any(name.value in frame.passed for frame in scope.frames):
        raise Mistake(name.place, f"the name '{name.value}' is taken")


def _settle(spec: Map, let: dict[str, Expr], frame: Frame, scope: Scope, *, last: bool) -> None:
    """Resolve each short name once all the table's own names that it uses are known."""
    for name, node in spec.entries():
        assert isinstance(node, Text)
        waiting = set(re.findall(r"(?<![.\w])\w+", node.value)) & (
            frame.declared.keys() - frame.passed.keys()
        )
        if name.value not in let and (last or not waiting):
            _require_free(name, "a short name", scope)
            expr = let[name.value] = expressions.parse(node, scope)
            frame.passed[name.value] = Expr("let", expr.kind, expr.rank, (expr,), name.value, expr.body)


def _formula(name: Text, spec: Map, scope: Scope) -> Formula:
    names.checked(name, "a column", names.FIELD)
    if "value" not in spec or ("each" in spec) != ("name" in spec):
        raise Mistake(name.place, "a column needs a `value`, and has `each` and `name` only together")
    condition = parse_as(spec.text("if"), scope, "bool", "`if`") if "if" in spec else None
    with scope.inside(Frame({})) as frame:
        each = _own_index(spec, "each", frame, scope)
        title = _title(spec.text("name"), scope) if each else ()
        axis = _own_index(spec, "axis", frame, scope)
        value = expressions.parse(spec.text("value"), scope)
        checks = tuple(parse_as(text, scope, "bool", "`valid`") for text in spec.texts("valid"))
    if value.rank or value.kind in ("struct", "list"):
        hint = "Index it down to one value; `axis` makes a vector."
        raise Mistake(spec.text("value").place, f"a row holds one value, and this is {describe(value)}", hint)
    return Formula(name.value, value, about(spec), title, condition, each, axis, checks)


def _own_index(spec: Map, key: str, frame: Frame, scope: Scope) -> Loop | None:
    if key not in spec:
        return None
    if len(entries := spec.map(key).entries()) != 1:
        raise Mistake(spec.keys[key].place, f"`{key}` has one index, as in {{k: 3}}")
    loop = _loop(*entries[0], scope)
    frame.passed[loop[0]] = Expr("index", value=loop[0])
    return loop


def _title(text: Text, scope: Scope) -> tuple[str | Expr, ...]:
    pieces: list[str | Expr] = []
    for piece in re.finditer(r"\{([^{}]*)\}|[^{}]+|[{}]", text.value):
        if piece[1] is None and not re.fullmatch(r"\w+", piece[0], re.ASCII):
            raise Mistake(text.at(*piece.span()), "a name is letters, digits, underscores and {expressions}")
        expr = expressions.parse(text.part(*piece.span(1)), scope) if piece[1] is not None else None
        if expr and (expr.rank or expr.kind not in ("int", "text")):
            raise Mistake(text.at(*piece.span()), f"expected text or a whole number, not {describe(expr)}")
        pieces.append(expr or piece[0])
    return tuple(pieces)
