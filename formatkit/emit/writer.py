"""Emits `_writer.py`: a function for each struct, which checks the given values and lays them out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog
from formatkit.emit.python import Call, Code, call, dict_of, lines, literal, prefixed, tuple_of, unless_empty
from formatkit.emit.steps import Steps
from formatkit.schema import analysis, repeats
from formatkit.schema.model import (
    WHILE_FITS,
    Again,
    Computed,
    Constant,
    Expr,
    Field,
    Pattern,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
    Witness,
)


class _Write(Steps):
    agent, verb = "out", "write"

    def evaluated(self) -> Iterator[Expr]:
        fills = (field.fill for field in self.struct.fields if field.fill)
        return (expr for expr in (*super().evaluated(), *fills) if not expr.uses("record_size"))

    def opening(self) -> list[str]:
        counts = (
            call(
                "out.count",
                literal(count.path),
                *map(_length, count.witnesses),
                size=unless_empty(count.size),
            )
            for count in self.struct.counts
        )
        tags = filter(None, map(self._tag, self.struct.fields))
        own = {field.name for field in self.struct.fields if not field.fill}
        pointers = (
            call("out.pointer", literal(field.at.value), literal(field.name))
            for field in self.struct.fields
            if field.at and isinstance(field.at.body, Values) and field.at.op == "field"
            if str(field.at.value).partition(".")[0] in own
        )
        lists = (
            call("out.as_items", literal(field.name))
            for field in self.struct.fields
            if isinstance(field.body, Repeated) and isinstance(field.body.item, Struct)
        )
        return [line for step in (*lists, *counts, *tags, *pointers) for line in lines(step, 1)]

    def _tag(self, field: Field) -> Call | None:
        """The call that works a switch's tag out, if leaving it out can mean nothing else."""
        body = field.body
        tag = (
            self.struct.member(str(body.tag.value))
            if isinstance(body, Switch) and body.tag.op == "field"
            else None
        )
        if not isinstance(body, Switch) or tag is None or not isinstance(tag.body, Values):
            return None
        if tag.fill or tag.default is not None or not all(values and all(values) for values, _ in body.cases):
            return None
        kinds: dict[Constant, Code] = {}
        for (value, *_), case in body.cases:
            if isinstance(case, Repeated) and not isinstance(case.item, Values):
                kinds[value] = '"list"'
            elif isinstance(case, Values) and not isinstance(value, Pattern):
                fixed = case.type.length is None or (case.type.length.number and not case.spread)
                kinds[value] = self.type(case.type) if fixed else '"char"'
        return (
            call("out.choose", literal(tag.name), literal(field.name), dict_of(kinds.items()))
            if kinds
            else None
        )

    def repeat(self, body: Values | Table) -> str | None:
        return "rt.REST" if body.repeat == WHILE_FITS else super().repeat(body)

    def list_options(self, body: Repeated) -> dict[str, Code | None]:
        until = body.until
        if until and until.op == "==" and [arg.op for arg in until.args] == ["field", "constant"]:
            return {"closer": dict_of([(until.args[0].value, literal(until.args[1].value))])}
        return {"alike": self._alike(body)}

    def _alike(self, body: Repeated) -> Code | None:
        """What lets the writer take a list column by column, if its items are plain and laid out alike."""
        same, item, root = repeats.sameness(body), body.item, self.catalog.format.root
        if not same or same.shaped_by or same.checked or body.until or not isinstance(item, Struct):
            return None
        looks_into_lists = any(
            e.uses("member") for each in analysis.bodies(root) for e in analysis.own_expressions(each)
        )
        types = {
            field.name: self.type(values.type)
            for field in item.fields
            if isinstance(values := field.body, Values) and not (field.fill or field.at or values.type.enum)
            if not (
                values.repeat
                or values.per_record
                or values.spread
                or (values.type.length and not values.type.length.number)
            )
        }
        if looks_into_lists or item.size or item.word or len(types) < len(item.fields):
            return None
        return tuple_of([str(same.start), dict_of(types.items())])

    def before(self, field: Field, depth: int) -> list[str]:
        if field.fill is None or field.fill.uses("group_totals"):
            return []
        return lines(call("out.fill", literal(field.name), self.source(field.fill)), depth)

    def require(self, check: Expr, depth: int) -> list[str]:
        return [] if check.uses("record_size") else super().require(check, depth)

    def guard(self, field: Field, condition: Expr) -> Call:
        can_be_made = field.fill or field.default is not None or isinstance(field.body, Computed)
        spare = unless_empty(
            bool(can_be_made) and (isinstance(field.body, Computed) or not condition.uses("field"))
        )
        return call(
            "out.when", literal(field.name), self.source(condition), literal(condition.text), spare=spare
        )

    def nothing(self, key: Code, tag: Expr) -> Call:
        return call("out.when", key, "False", literal(f"{tag.text} is another"))

    def single(self, body: Values | Struct | Table | Computed | Again, key: Code, field: Field) -> Call:
        default = None if field.default is None else literal(field.default)
        if isinstance(body, Computed) and body.value.uses("record_size"):
            return call("out.solved", key, default=default)
        if isinstance(body, Computed):
            return call("out.computed", key, self.source(body.value))
        if isinstance(body, Values):
            type, enum = self.type(body.type), self.enum(body.type)
            if not body.axes:
                return call("out.scalar", key, type, enum=enum, default=default)
            if self.struct == self.catalog.header:
                default = default or ('""' if body.type.kind == "text" else "0")
            records = {"repeat": self.repeat(body), "per_record": self.per_record(body)}
            return call("out.array", key, type, self.shape(body), **records, enum=enum, default=default)
        each = self.catalog.of(body)
        if isinstance(body, Table):
            return call(
                "out.table", key, each.layout, self.shape(body), repeat=self.repeat(body), default=default
            )
        method = "out.record" if body.packed else "out.records_of"
        return call(method, key, f"_write_{each.stem}", size=unless_empty(each.struct.size))


def context(catalog: Catalog) -> dict[str, Any]:
    format, blocks = catalog.format, catalog.format.blocks
    unwritten = [part.struct for part in (blocks.labels, blocks.index) if part] if blocks else []
    classes = [
        each for each in (*catalog.stored, catalog.root) if not each.is_table and each.struct not in unwritten
    ]
    given = ("path", "data", "chunks", "options")
    order = None if format.byte_order == "little" else literal(format.byte_order)
    totals = None
    if blocks:
        fills = ((f.name, f.fill) for f in blocks.header.fields if f.fill and f.fill.uses("group_totals"))
        totals = prefixed(
            "return ", dict_of((name, expressions.source(fill, lambda leaf: leaf.op)) for name, fill in fills)
        )
    if blocks is None:
        start = call("write_records", "_FORMAT", "_write_file", *given, byte_order=order)
    elif format.framing == "hdf5":
        start, classes = call("write_hdf5", "_FORMAT", "_totals", *given), []
    else:
        blank = f"{catalog.of(blocks.header).name}()"
        start = call("write_blocks", "_FORMAT", "_write_file", "_totals", blank, *given, byte_order=order)
    return {
        "functions": [_Write(catalog, each).function() for each in classes],
        "totals": totals,
        "start": start,
    }


def _length(witness: Witness) -> Code:
    usual = Witness(witness.path)
    unusual = {name: literal(value) for name, value in vars(witness).items() if value != getattr(usual, name)}
    return call("Length", literal(witness.path), **unusual) if unusual else literal(witness.path)
