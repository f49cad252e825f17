"""Emits `_construct.py`: the format as a construct, which both parses and builds."""

from __future__ import annotations

from typing import Any

from formatkit.emit import block_parser
from formatkit.emit.catalog import Catalog
from formatkit.emit.constructs import deferred, source, variable
from formatkit.emit.expressions import text_code
from formatkit.emit.python import (
    Call,
    Code,
    call,
    dict_of,
    list_of,
    literal,
    prefixed,
    tuple_of,
    unless_empty,
)
from formatkit.schema import analysis
from formatkit.schema.model import (
    ENDED,
    Again,
    Body,
    Computed,
    Expr,
    Field,
    Pattern,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
    View,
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
    for each in catalog.stored:
        columns = each.is_table or each.struct == index
        target = f"{variable(each)}: dc.Construct" if each.struct.depth else variable(each)
        statements.append(
            prefixed(f"{target} = ", (printer.columns if columns else printer.struct)(each.struct))
        )
    if blocks:
        statements += block_parser.statements(catalog, blocks)
    else:
        tail = ["record"] if framed and not analysis.ends_with_a_count(format.root) else []
        trailing = None if format.trailing is None else str(format.trailing)
        jump = unless_empty(analysis.jumps(format.root))
        statements.append(
            call(
                "return dc.Whole",
                printer.struct(format.root),
                *tail,
                trailing=trailing,
                jump=jump,
                views=list_of(list(map(_view, format.views))),
            )
        )
    return {"statements": statements}


def _code(type: Primitive) -> Code:
    if type.length is None:
        return f"dialect[{literal(type.name)}]" if type.is_choice else literal(type.name)
    if type.length == ENDED:
        return '"char"'
    return deferred(text_code(type, source), type.length)


def _view(view: View) -> Call:
    pairs = zip(view.struct.fields, view.sources, strict=True)
    fields = dict_of((f.name, literal(tuple((s.names, s.column) for s in sources))) for f, sources in pairs)
    return call(
        "dc.View", *map(literal, (view.field.name, view.of, view.key, view.each, view.through)), fields
    )


def _require(check: Expr) -> Call:
    parsing_only = unless_empty(check.uses("record_size"))
    return call("dc.Require", deferred(source(check), check), literal(check.text), parsing_only=parsing_only)


class _Printer:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    def struct(self, struct: Struct) -> Call:
        if struct.word:
            widths = dict_of((name, str(width)) for name, width in analysis.widths_of(struct).items())
            return call("dc.Bits", self._array(struct.word, None), widths)
        entries: list[Code] = []
        shared: list[Code] = []
        for first, *others in analysis.by_record(struct):
            if not others:
                entries += self._field(first, struct.packed)
                continue
            shared.append(hidden := literal(f"_{first.name}_record"))
            inner = (entry for field in (first, *others) for entry in self._field(field, True))
            entries.append(prefixed(f"{hidden} / ", call("record", call("cs.Struct", *inner))))
            entries += [
                f"{literal(field.name)} / cs.Computed(lambda this: this[{hidden}][{literal(field.name)}])"
                for field in (first, *others)
            ]
        whole = call("cs.Struct", *entries, *map(_require, struct.checks))
        whole = call("dc.Joined", whole, *shared) if shared else whole
        return call("dc.Padded", str(struct.size), whole) if struct.size else whole

    def columns(self, struct: Struct) -> Call:
        columns: list[tuple[str, Code]] = []
        for field in struct.fields:
            if isinstance(field.body, Values):
                code = _code(field.body.type)
                if field.condition:
                    code = f"{code} if {source(field.condition)} else None"
                columns.append((field.name, tuple_of([code, *map(source, field.body.axes)])))
        return dict_of(columns)

    def _field(self, field: Field, in_record: bool) -> list[Code]:
        body, checks = self._body(field.body, in_record), list(map(_require, field.checks))
        if field.at:
            body = call("dc.At", deferred(source(field.at), field.at), body)
        gap: Code = call("dc.Gap", str(field.align))
        if field.condition:
            condition = deferred(source(field.condition), field.condition)
            gap = call("cs.If", condition, gap)
            body, checks = (
                call("cs.If", condition, body),
                [call("cs.If", condition, check) for check in checks],
            )
        elif field.optional:
            there = f"lambda this: this[{literal(field.name)}] is not None"
            body, checks = call("dc.Optional", body), [call("cs.If", there, check) for check in checks]
        before = [prefixed(f'"_before_{field.name}" / ', gap)] if field.align else []
        return [*before, prefixed(f"{literal(field.name)} / ", body), *checks]

    def _body(self, body: Body, in_record: bool) -> Code:
        inner: Code
        match body:
            case Computed():
                maker = "dc.Solved" if body.value.uses("record_size") else "cs.Computed"
                ahead = ["record"] if body.value.uses("record_size") and not in_record else []
                return call(maker, deferred(source(body.value), body.value), *ahead)
            case Switch():
                return self._switch(body, in_record)
            case Values() if body.per_record:
                shape = deferred(tuple_of(map(source, body.axes)), *body.axes)
                rows = deferred(source(body.per_record), body.per_record)
                return call("dc.Spread", _code(body.type), "order", shape, "record", rows)
            case Again():
                outer = self._catalog.of(body)
                inner = call(
                    "dc.Again", literal(body.name), f"lambda: {variable(outer)}", str(outer.struct.depth)
                )
                own_record = body.packed
            case Values() | Table():
                each = body.repeat is not None and not in_record
                inner, own_record = self._array(body, "record" if each else None), not each
            case Repeated():
                item = self._body(body.item, in_record or body.packed)
                count = deferred(source(body.count), body.count)
                until = f"lambda this: {source(body.until)}" if body.until else None
                named = {"index": unless_empty(body.index), "key": unless_empty(body.key), "until": until}
                inner, own_record = call("dc.Items", item, count, **named), body.packed
            case Struct():
                inner, own_record = variable(self._catalog.of(body)), body.packed
        return call("record", inner) if own_record and not in_record else inner

    def _array(self, body: Values | Table, each: str | None) -> Call:
        if isinstance(body, Values) and body.spread:
            return call("dc.Shaped", _code(body.type), "order", literal(body.spread.value))
        if isinstance(body, Values) and body.prefix:
            row = [deferred(tuple_of(map(source, body.shape[1:])), *body.shape)] if body.shape[1:] else []
            return call("dc.Prefixed", _code(body.type), "order", _code(body.prefix), *row)
        if isinstance(body, Values) and body.until is not None:
            return call("dc.Ended", _code(body.type), "order", str(body.until))
        shape = deferred(tuple_of(map(source, body.axes)), *body.axes)
        if isinstance(body, Table):
            columns = variable(self._catalog.of(body))
            return call("dc.Table", columns, "order", shape, each=each, size=unless_empty(body.struct.size))
        if body.axes:
            return call("dc.Array", _code(body.type), "order", shape, each=each)
        return call("dc.Value", _code(body.type), "order")

    def _switch(self, body: Switch, in_record: bool) -> Call:
        cases = [(values, self._body(case, in_record) if case else "cs.Pass") for values, case in body.cases]
        default = cases[-1][1]
        if cases[-1][0]:
            default = call("dc.Require", "False", literal(f"a case for this value of {body.tag.text}"))
        for values, case in reversed(cases):
            if values and isinstance(values[0], Pattern):
                fits = deferred(f"rt.matches({source(body.tag)}, {literal(values[0])})", body.tag)
                default = call("cs.IfThenElse", fits, case, default)
        chosen = dict_of((v, case) for values, case in cases for v in values if not isinstance(v, Pattern))
        return call("cs.Switch", deferred(source(body.tag), body.tag), chosen, default=default)
