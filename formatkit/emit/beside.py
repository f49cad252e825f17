"""Emits `_beside.py`: the text files, numbered files, arrays and computed tables of a data set."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from formatkit.emit.catalog import Catalog
from formatkit.emit.formulas import function_of
from formatkit.emit.python import (
    Call,
    Code,
    call,
    dict_of,
    list_of,
    literal,
    long_text,
    tuple_of,
    unless_empty,
)
from formatkit.schema import analysis
from formatkit.schema.model import Expr, Field, Repeated, Struct, Table, Values
from formatkit.schema.model.beside import Beside, Extras, Formula, Loop, Numbered, Rule, TextFile


def context(catalog: Catalog, beside: Beside) -> dict[str, Any]:
    def keyed(pairs: Sequence[tuple[str, Code]]) -> Code | None:
        return dict_of(pairs) if pairs else None

    bodies = {f.name: f.body for f in catalog.format.root.fields if catalog.format.framing == "folder"}
    classes = {name: catalog.of(body) for name, body in bodies.items() if isinstance(body, Struct | Table)}
    whole = call(
        "BESIDE = ds.Beside",
        texts=keyed([(text.name, _text(text)) for text in beside.texts]),
        data=keyed([(text.name, classes[text.name].name) for text in beside.texts if classes]),
        needed=keyed([(text.name, literal(text.of)) for text in beside.texts if text.needed]),
        inputs=keyed([(option.name, _input(option)) for option in beside.options]),
        files=keyed([(each.name, _numbered(each)) for each in beside.files]),
        extras=list_of([_extras(each) for each in beside.extras]),
        tables=keyed([(t.name, _rule(t, classes[t.name].view if classes else None)) for t in beside.tables]),
    )
    return {"formats": [member.name for member in catalog.format.members], "whole": whole}


def _function(expr: Expr | None, inner: Collection[str] = ()) -> str | None:
    return function_of(expr, inner=inner) if expr else None


def _checks(checks: Sequence[Expr], inner: Collection[str] = ()) -> Code | None:
    return list_of(
        [call("ds.Check", function_of(check, inner=inner), long_text(check.text)) for check in checks]
    )


def _input(option: Field) -> Call:
    assert isinstance(option.body, Values)
    return call("ds.Input", literal(option.default), shape=unless_empty(analysis.constant_shape(option.body)))


def _kinds(fields: Sequence[Field]) -> Call:
    return dict_of((f.name, literal(f.body.type.kind)) for f in fields if isinstance(f.body, Values))


def _text(text: TextFile) -> Call:
    file, optional, fields = literal(text.file), unless_empty(text.optional), text.struct.fields
    if text.kind == "rows":
        return call("ds.Rows", file, literal(text.templates), optional=optional)
    if text.kind == "keys":
        may_lack = unless_empty(tuple(field.name for field in fields if field.optional))
        return call("ds.Keys", file, _kinds(fields), may_lack=may_lack, optional=optional)
    return call("ds.Lines", file, Call("[", [_line(field) for field in fields], "]"), optional=optional)


def _line(field: Field) -> Call:
    body, repeat, counter = field.body, getattr(field.body, "repeat", None), ""
    if isinstance(body, Repeated):
        repeat, counter = body.count, body.index
        body = body.item
    struct = analysis.struct_of(body)
    values = _value(body) if isinstance(body, Values) else None
    if struct and struct.packed:
        values = dict_of((f.name, _value(f.body)) for f in struct.fields if isinstance(f.body, Values))
    return call(
        "ds.Line",
        literal(field.name),
        *filter(None, [values]),
        inner=list_of([_line(each) for each in struct.fields]) if struct and not struct.packed else None,
        repeat=_function(repeat),
        counter=unless_empty(counter),
        when=_function(field.condition),
        checks=_checks(field.checks),
        as_columns=unless_empty(isinstance(body, Table)),
    )


def _value(values: Values) -> Call:
    shape = function_of(*values.shape, as_tuple=True) if values.shape else None
    return call("ds.Value", literal(values.type.kind), shape=shape)


def _numbered(files: Numbered) -> Call:
    return call(
        "ds.Numbered",
        literal(files.file),
        f"_{files.format}_format",
        function_of(files.count),
        first=unless_empty(files.first),
        counter=literal(files.counter),
        checks=_checks(files.checks),
        optional=unless_empty(files.optional),
    )


def _extras(extras: Extras) -> Call:
    about = dict_of(
        (
            f.name,
            call(
                "rt.About",
                long_text(f.about.doc),
                unit=unless_empty(f.about.unit),
                role=unless_empty(f.about.role),
            ),
        )
        for f in extras.fields
    )
    suffix = literal(extras.file.removeprefix("{name}"))
    return call("ds.Extras", suffix, literal(extras.tables), _kinds(extras.fields), about)


def _rule(rule: Rule, view: str | None) -> Call:
    inner = [name for name, _ in rule.inner]
    return call(
        "ds.Rule",
        outer=dict_of((name, function_of(count)) for name, count in rule.outer),
        inner=dict_of((name, function_of(count)) for name, count in rule.inner),
        let=dict_of((name, function_of(expr, inner=inner, unread=True)) for name, expr in rule.let)
        if rule.let
        else None,
        where=_function(rule.where, inner),
        when=_function(rule.condition),
        columns=list_of([_formula(column, inner) for column in rule.columns]),
        view=view,
    )


def _formula(column: Formula, inner: Collection[str]) -> Call:
    def loop(own: Loop | None) -> Code | None:
        return own and tuple_of([literal(own[0]), function_of(own[1])])

    return call(
        "ds.Formula",
        function_of(*column.title) if column.title else literal(column.name),
        function_of(column.value, inner=inner),
        when=_function(column.condition),
        each=loop(column.each),
        axis=loop(column.axis),
        checks=_checks(column.checks, inner),
    )
