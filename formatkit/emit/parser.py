"""Emits `_construct.py`: the format as a construct, which both parses and builds."""

from __future__ import annotations

from typing import Any

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog, Class
from formatkit.emit.python import Call, Code, call, dict_of, literal, prefixed, tuple_of, unless_empty
from formatkit.schema import analysis
from formatkit.schema.model import (
    REST,
    Block,
    Blocks,
    Body,
    Computed,
    Cover,
    Expr,
    Field,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)


def context(catalog: Catalog) -> dict[str, Any]:
    format, blocks, printer = catalog.format, catalog.format.blocks, _Printer(catalog)
    framed = format.framing == "fortran"
    usual: dict[str, object] = {"byte_order": format.byte_order}
    usual |= {"marker_size": 4, "subrecord_length": None} if framed else {}
    usual |= {"labels": blocks.labels.default} if blocks and blocks.labels else {}
    used = analysis.choices_in(format.root)
    usual |= {choice.name: choice.values[0] for choice in format.choices if choice.name in used}
    statements: list[Code] = [
        prefixed(
            "dialect: dict[str, Any] = ",
            Call("{", [*dict_of((k, literal(v)) for k, v in usual.items()).args, "**chosen"], "}"),
        ),
        'order = dialect["byte_order"]',
    ]
    if framed:
        framing = ('dialect["marker_size"]', 'dialect["subrecord_length"]')
        statements.append(call("record = dc.Fortran", "order", *framing, wraps=unless_empty(format.wraps)))
    index = blocks.index.struct if blocks and blocks.index else None
    for each in catalog.classes:
        columns = each.is_table or each.struct == index
        statements.append(
            prefixed(f"{_variable(each)} = ", (printer.columns if columns else printer.struct)(each.struct))
        )
    if blocks:
        statements += printer.blocks(blocks)
    else:
        tail = ["record"] if framed and not analysis.ends_with_a_count(format.root) else []
        statements.append(call("return dc.Whole", printer.struct(format.root), *tail))
    return {"statements": statements}


def _variable(each: Class) -> str:
    return f"{each.stem}_struct"


def _leaf(expr: Expr) -> str:
    if expr.op == "choice":
        return f"dialect[{literal(expr.value)}]"
    return "dc.record_size(this)" if expr.op == "record_size" else f"dc.seen(this, {literal(expr.value)})"


def _source(expr: Expr) -> str:
    return "dc.REST" if expr == REST else expressions.source(expr, _leaf)


def _deferred(code: Code, *needed: Expr) -> Code:
    """The code as a function of the context, if it depends on what has been parsed."""
    late = any(expr.uses(op) for expr in needed for op in ("field", "index", "record_size"))
    return prefixed("lambda this: ", code) if late else code


def _code(type: Primitive) -> Code:
    if type.length is None:
        return f"dialect[{literal(type.name)}]" if type.is_choice else literal(type.name)
    if type.length.number is None:
        return _deferred(f"rt.char({_source(type.length)})", type.length)
    return f'"char[{type.length.number}]"'


def _require(check: Expr) -> Call:
    parsing_only = unless_empty(check.uses("record_size"))
    return call(
        "dc.Require", _deferred(_source(check), check), literal(check.text), parsing_only=parsing_only
    )


class _Printer:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    def struct(self, struct: Struct) -> Call:
        entries = [entry for field in struct.fields for entry in self._field(field, struct.packed)]
        whole = call("cs.Struct", *entries, *map(_require, struct.checks))
        return call("dc.Padded", str(struct.size), whole) if struct.size else whole

    def columns(self, struct: Struct) -> Call:
        return dict_of(
            (field.name, tuple_of([_code(field.body.type), *map(_source, field.body.axes)]))
            for field in struct.fields
            if isinstance(field.body, Values)
        )

    def blocks(self, blocks: Blocks) -> list[Code]:
        of, labels, index = self._catalog.of, blocks.labels, blocks.index
        choices = {block.type.name: block.type.codes for block in blocks.blocks if block.type.is_choice}
        statements: list[Code] = [
            f"{name}_types = (chosen[{literal(name)}],) if {literal(name)} in chosen else {literal(codes)}"
            for name, codes in choices.items()
        ]
        statements.append(Call("blocks = [", [_block(block, blocks) for block in blocks.blocks], "]"))
        if index:
            table = call(
                "dc.Table",
                _variable(of(index.struct)),
                "order",
                "(dc.REST,)",
                size=unless_empty(index.struct.size),
            )
            types = dict_of((name, literal(code)) for name, code in index.types)
            named = (literal(index.name), literal(index.label), table, literal(index.columns), types)
            statements.append(
                call("index = dc.Index", *named, vector_suffix=unless_empty(index.vector_suffix))
            )
        whole = call(
            "return dc.Blocks",
            _variable(of(blocks.header)),
            "blocks",
            counts=literal(f"header.{blocks.counts}"),
            framing="record",
            byte_order="order",
            header_label=literal(labels.header) if labels else None,
            label=f'{_variable(of(labels.struct))} if dialect["labels"] else None' if labels else None,
            label_fields=literal((labels.label_field, labels.size_field)) if labels else None,
            index="index" if index else None,
            order='dialect.get("blocks")',
        )
        return [*statements, whole]

    def _field(self, field: Field, in_record: bool) -> list[Code]:
        body, checks = self._body(field.body, in_record), list(map(_require, field.checks))
        if field.condition:
            condition = _deferred(_source(field.condition), field.condition)
            body, checks = (
                call("cs.If", condition, body),
                [call("cs.If", condition, check) for check in checks],
            )
        elif field.optional:
            there = f"lambda this: this[{literal(field.name)}] is not None"
            body, checks = call("dc.Optional", body), [call("cs.If", there, check) for check in checks]
        return [prefixed(f"{literal(field.name)} / ", body), *checks]

    def _body(self, body: Body, in_record: bool) -> Code:
        inner: Code
        match body:
            case Computed():
                maker = "dc.Solved" if body.value.uses("record_size") else "cs.Computed"
                return call(maker, _deferred(_source(body.value), body.value))
            case Switch():
                return self._switch(body, in_record)
            case Values() | Table():
                each = body.repeat is not None and not in_record
                inner, own_record = self._array(body, "record" if each else None), not each
            case Repeated():
                item = self._body(body.item, in_record or body.packed)
                count = _deferred(_source(body.count), body.count)
                inner, own_record = call("dc.Items", item, count, index=unless_empty(body.index)), body.packed
            case Struct():
                inner, own_record = _variable(self._catalog.of(body)), body.packed
        return call("record", inner) if own_record and not in_record else inner

    def _array(self, body: Values | Table, each: str | None) -> Call:
        shape = _deferred(tuple_of(map(_source, body.axes)), *body.axes)
        if isinstance(body, Table):
            columns = _variable(self._catalog.of(body))
            return call("dc.Table", columns, "order", shape, each=each, size=unless_empty(body.struct.size))
        if body.axes:
            return call("dc.Array", _code(body.type), "order", shape, each=each)
        return call("dc.Value", _code(body.type), "order")

    def _switch(self, body: Switch, in_record: bool) -> Call:
        cases = [(values, self._body(case, in_record) if case else "cs.Pass") for values, case in body.cases]
        default = cases[-1][1]
        if cases[-1][0]:
            default = call("dc.Require", "False", literal(f"a case for this value of {body.tag.text}"))
        chosen = dict_of((value, case) for values, case in cases for value in values)
        return call("cs.Switch", _deferred(_source(body.tag), body.tag), chosen, default=default)


def _block(block: Block, blocks: Blocks) -> Call:
    def cover(groups: Cover) -> Code | None:
        if isinstance(groups, Expr):
            return _deferred(_source(groups), groups)
        return unless_empty(tuple(map(blocks.groups.index, groups or ())))

    return call(
        "dc.Block",
        literal(block.name),
        literal(block.label),
        f"{block.type.name}_types" if block.type.is_choice else literal(block.type.codes),
        row=tuple_of(map(_source, block.row)) if block.row else None,
        groups=cover(block.groups),
        or_groups=cover(block.or_groups),
        may_cover_all=unless_empty(bool(block.otherwise)),
        optional=unless_empty(block.optional is True or bool(block.condition)),
    )
