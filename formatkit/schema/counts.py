"""Finds, for each count, the arrays whose lengths show it, so that a writer can work it out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from formatkit.schema.analysis import fields_by_path
from formatkit.schema.model import (
    Body,
    Computed,
    Count,
    Expr,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
    Witness,
)

_MOST_WITNESSES = 8


class _Sighting(NamedTuple):
    path: str
    item: int | None
    """Which item of an array of counts, if it is a constant one."""
    witness: Witness


def counts_of(struct: Struct) -> tuple[Count, ...]:
    """The counts that this struct holds, and that some array in it shows."""
    fields = dict(fields_by_path(struct))
    found: dict[tuple[str, int], list[Witness]] = {}
    for field in struct.fields:
        for count, item, witness in _sightings(field.body, field.name, ()):
            body = fields[count].body if count in fields else None
            solved = isinstance(body, Computed) and body.value.uses("record_size")
            rank = 1 + witness.each * witness.path.count("[]")
            size = body.axes[-1].number if isinstance(body, Values) and len(body.axes) == rank else None
            if item is None and (solved or isinstance(body, Values)):
                found.setdefault((count, 0), []).append(witness)
            elif item is not None and size:
                found.setdefault((f"{count}[{item}]", size), []).append(witness)
    return tuple(Count(path, tuple(shown[:_MOST_WITNESSES]), size) for (path, size), shown in found.items())


def _sightings(body: Body, path: str, loops: tuple[str, ...]) -> Iterator[_Sighting]:
    """`loops` are the index names of the lists that `path` goes through."""
    match body:
        case Values() if body.spread:
            yield from _sighting(body.spread, path, -1, loops)
        case Values() | Table():
            for axis, length in enumerate(body.axes):
                yield from _sighting(length, path, axis, loops)
            if isinstance(body, Values) and body.type.length and body.type.kind == "text":
                for each in _sighting(body.type.length, path, None, loops):
                    zero = body.type.name == "cchar"
                    yield each._replace(witness=replace(each.witness, offset=each.witness.offset - zero))
        case Repeated():
            yield from _sighting(body.count, path, 0, loops)
            yield from _sightings(body.item, f"{path}[]", (*loops, body.index))
        case Struct():
            for field in body.fields:
                inner = _sightings(field.body, f"{path}.{field.name}", loops)
                yield from (each for each in inner if not body.member(each.path.partition(".")[0]))
        case Switch():
            cases = [(case, list(_sightings(case, path, loops))) for _, case in body.cases if case]
            for sighting in dict.fromkeys(each for _, found in cases for each in found):
                # The writer measures before it knows the case, so all that have this array must agree.
                member = re.match(r"\.(\w+)", sighting.witness.path[len(path) :])
                rivals = [
                    found
                    for case, found in cases
                    if not (member and isinstance(case, Struct)) or case.member(member[1])
                    if not (sighting.witness.axis == -1 and isinstance(case, Repeated))
                ]
                if rivals and all(sighting in found for found in rivals):
                    yield sighting


def _sighting(length: Expr, path: str, axis: int | None, loops: tuple[str, ...]) -> Iterator[_Sighting]:
    count, scale, offset = linear(length)
    if scale < 1:
        return
    if count.op == "field":
        yield _Sighting(str(count.value), None, Witness(path, axis, scale, offset))
    elif count.op == "item" and count.args[0].op == "field":
        array, *indices = count.args
        item = indices.pop().number if indices[-1].number is not None else None
        if not indices:
            yield _Sighting(str(array.value), item, Witness(path, axis, scale, offset))
        elif all(index.op == "index" for index in indices) and tuple(i.value for i in indices) == loops:
            yield _Sighting(str(array.value), item, Witness(path, axis, scale, offset, each=True))


def linear(expr: Expr) -> tuple[Expr, int, int]:
    """The expression as `scale * something + offset`."""
    if expr.op in ("+", "*", "-"):
        left, right = expr.args
        if left.number is not None and expr.op != "-":
            left, right = right, left
        if (number := right.number) is not None:
            inner, scale, offset = linear(left)
            if expr.op == "*":
                return inner, scale * number, offset * number
            return inner, scale, offset + (number if expr.op == "+" else -number)
    return expr, 1, 0
