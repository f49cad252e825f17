"""Prints the function that steps over one item of a list, reading only what its size and checks need."""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from formatkit.emit import expressions
from formatkit.emit.python import Code, call, indented, lines, literal, prefixed, tuple_of
from formatkit.schema import analysis
from formatkit.schema.model import (
    REST,
    WHILE_FITS,
    Again,
    Body,
    Computed,
    Expr,
    Field,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)

_TAKEN = {"walk", "at", "step", "places", "record", "marker", "rt", "l", *dir(builtins), *keyword.kwlist}
_DEEPEST_LOOP = 12


class _CannotSkim(Exception):
    """The item has something that only a cursor can walk."""


class _Here(NamedTuple):
    """A place in an item. `names` has the path of the struct that holds each name that can be seen."""

    path: str
    names: Mapping[str, str]
    in_record: bool
    start: str = ""
    """The variable that has the offset of the record, if that began within the item."""
    loops: int = 0

    def at(self, name: str) -> _Here:
        return self._replace(path=f"{self.path}{name}.")


def skim(body: Repeated, *, in_record: bool) -> list[str] | None:
    """The lines of a function that takes a `walk` and gives a `step`, if the items allow one."""
    needed: set[str] = set()
    with suppress(_CannotSkim):
        while True:  # A value is read only if something uses it, which a pass finds out afterwards.
            printer = _Printer(body, needed)
            found = printer.function(in_record or body.packed)
            if printer.used <= needed:
                return found if needed <= printer.assigned else None
            needed |= printer.used
    return None


def noted(body: Repeated) -> list[str]:
    """The fields of an item whose places a step can note: plain values that lie in one piece.

    An item that is itself such values has no name.
    """

    def is_simple(each: Body) -> bool:
        if isinstance(each, Switch):
            return all(map(is_simple, analysis.children(each)))
        return isinstance(each, Values) and not (each.type.enum or each.repeat)

    item = body.item
    if is_simple(item):
        return [""]
    is_view = isinstance(item, Struct) and analysis.is_lazy(item) and not item.word
    return (
        [field.name for field in item.fields if is_simple(field.body)]
        if is_view and isinstance(item, Struct)
        else []
    )


class _Printer:
    def __init__(self, body: Repeated, needed: set[str]) -> None:
        self._list, self._needed = body, needed
        self._noted = noted(body)
        self.used: set[str] = set()
        self.assigned: set[str] = set()
        self._variables: dict[str, str] = {}
        self._opening: dict[str, str] = {}

    def function(self, in_record: bool) -> list[str]:
        if self._list.until:
            raise _CannotSkim
        here = _Here("", {self._list.index: "#"}, in_record)
        index = self._variable(f"#{self._list.index or 'k'}.")
        steps = self._body(self._list.item, here)
        opening = [f"{name} = {value}" for name, value in self._opening.items()]
        step = [
            f"def step(at: int, {index}: int, places: rt.Places | None) -> int:",
            *indented([*steps, "return at"]),
        ]
        return [*opening, *[""] * bool(opening), *step, "", "return step"]

    def _variable(self, path: str) -> str:
        if path not in self._variables:
            name = re.sub(r"[\W_]+", "_", path).strip("_").lower() or "value"
            while name in _TAKEN or name in self._variables.values():
                name += "_"
            self._variables[path] = name
        return self._variables[path]

    def _once(self, path: str, value: str) -> str:
        """A variable that is set before the first step."""
        name = path if path in _TAKEN else self._variable(f"${path}")
        self._opening[name] = value
        return name

    def _source(self, expr: Expr, here: _Here) -> str:
        def leaf(part: Expr) -> str:
            path = str(part.value)
            if part.op == "choice":
                return self._once(f"dialect.{path}", f"walk.dialect[{literal(path)}]")
            if part.op == "record_size" and here.start:
                return f"walk.length({here.start})"
            if part.op not in ("field", "index"):
                raise _CannotSkim
            if (holder := here.names.get(path.partition(".")[0])) is None:
                return self._once(path if path not in _TAKEN else f"{path}_", f"walk.outer({literal(path)})")
            if part.op == "field":
                self.used.add(f"{holder}{path}.")
            return self._variable(f"{holder}{path}.")

        return expressions.source(expr, leaf)

    def _body(self, body: Body, here: _Here) -> list[str]:
        match body:
            case Computed():
                return self._assign(here, self._source(body.value, here)) if here.path in self._needed else []
            case Switch():
                return self._switch(body, here)
            case Struct() if body.word:
                return self._array(body.word, here)
            case Struct() | Repeated() if body.packed and not here.in_record:
                start = self._variable(f"{here.path}!start")
                return self._record(start, self._body(body, here._replace(in_record=True, start=start)))
            case Struct():
                return self._struct(body, here)
            case Repeated():
                return self._loop(body, here)
            case Again():
                raise _CannotSkim
        return self._array(body, here)

    def _record(self, start: str, inside: list[str]) -> list[str]:
        marker, record = self._once("marker", "walk.marker"), self._once("record", "walk.record")
        closing = f"at = {record}({start}, at - {start} - {marker})"
        return [f"{start}, at = at, at + {marker}", *inside, closing]

    def _struct(self, struct: Struct, here: _Here) -> list[str]:
        here = here._replace(names={**here.names, **{field.name: here.path for field in struct.fields}})
        found: list[str] = []
        for guard, run in groupby(analysis.by_record(struct), lambda group: self._run_guard(group, here)):
            groups = list(run)
            if guard is not None and groups[1:]:
                steps = self._run([field for (field,) in groups], here)
                found += [f"if {guard}:", *indented(steps)] if guard else steps
            else:
                found += [line for group in groups for line in self._group(group, here)]
        found += [line for check in struct.checks for line in self._check(check, here)]
        if struct.size:
            begin = self._variable(f"{here.path}!begin")
            return [f"{begin} = at", *found, f"at += walk.product({begin} + {struct.size} - at)"]
        return found

    def _group(self, group: Sequence[Field], here: _Here) -> list[str]:
        """The fields that share a record."""
        start = self._variable(f"{here.path}{group[0].name}!start") if group[1:] else ""
        inner = here._replace(in_record=True, start=start) if start else here
        steps = [line for field in group for line in self._field(field, inner.at(field.name))]
        return self._record(start, steps) if start else steps

    def _run_guard(self, group: Sequence[Field], here: _Here) -> str | None:
        """The `if` of a field that is only records of a known length, or "" if it has none; else None."""
        field, body = group[0], group[0].body
        if here.in_record or group[1:] or field.at or field.align or field.optional or field.checks:
            return None
        if not isinstance(body, Values) or body.is_ended or body.spread or body.per_record:
            return None
        if REST in body.axes or body.repeat == WHILE_FITS or here.at(field.name).path in self._needed:
            return None
        return self._source(field.condition, here) if field.condition else ""

    def _run(self, fields: list[Field], here: _Here) -> list[str]:
        """Pass such fields in one call, unless their places are wanted."""
        sizes: list[str] = []
        for field in fields:
            assert isinstance(field.body, Values)
            sizes += self._length_and_count(field.body, here)
        together = lines(prefixed("at = ", call("walk.records", "at", *sizes)), 5)
        if not any(f"{here.path}{field.name}" in self._noted for field in fields):
            return together
        singly = [line for field in fields for line in self._body(field.body, here.at(field.name))]
        return ["if places is None:", *indented(together), "else:", *indented(singly)]

    def _length_and_count(self, body: Values | Table, here: _Here) -> tuple[str, str]:
        length = self._product(self._size(body, here), list(body.shape), here, signed=True)
        return length, self._source(body.repeat, here) if body.repeat else "1"

    def _field(self, field: Field, here: _Here) -> list[str]:
        if field.at:
            raise _CannotSkim
        found = self._body(field.body, here)
        if field.align:
            origin = f"{here.start} + {self._once('marker', 'walk.marker')} - at" if here.start else "-at"
            found.insert(0, f"at += ({origin}) % {field.align}")
        found += [line for check in field.checks for line in self._check(check, here)]
        guard = self._source(field.condition, here) if field.condition else ""
        if field.optional:
            marker = self._once("marker", "walk.marker") if here.start else ""
            guard = (
                f"at < {here.start} + {marker} + walk.length({here.start})"
                if here.start
                else "at < walk.span.length"
            )
        return [*self._absent(here), f"if {guard}:", *indented(found)] if guard and found else found

    def _absent(self, here: _Here) -> list[str]:
        paths = sorted(path for path in self._needed if path.startswith(here.path))
        return [f"{self._variable(path)} = walk.absent" for path in paths]

    def _check(self, check: Expr, here: _Here) -> list[str]:
        return lines(call("walk.holds", self._source(check, here), str(int(check.uses("field")))), 3)

    def _loop(self, body: Repeated, here: _Here) -> list[str]:
        if body.count == REST or body.until or here.loops == _DEEPEST_LOOP:
            raise _CannotSkim
        holder = f"{here.path}#"
        inner = here._replace(
            path=f"{holder}.", names={**here.names, body.index: holder}, loops=here.loops + 1
        )
        index = self._variable(f"{holder}{body.index or 'k'}.")
        steps = self._body(body.item, inner) or ["pass"]
        index = index if any(re.search(rf"\b{index}\b", line) for line in steps) else "_"
        times = f"walk.times({self._source(body.count, here)})"
        if here.loops or here.in_record:
            return [f"for {index} in {times}:", *indented(steps)]
        items, note = self._variable(f"{here.path}!items"), self._variable(f"{here.path}!ends_at")
        return [
            f"{items} = {times}",
            f"{note} = walk.edges({literal(here.path[:-1])}, at, len({items}))",
            f"for {index} in {items}:",
            *indented([*steps, f"{note}(at)"]),
        ]

    def _switch(self, body: Switch, here: _Here) -> list[str]:
        tag, cases = self._source(body.tag, here), []
        for values, case in body.cases:
            steps = (self._body(case, here) if case else []) or ["pass"]
            cases += [expressions.case(values, self._variable("!tag")), *indented(steps)]
        if body.cases[-1][0]:
            cases += ["case _:", *indented(["walk.holds(False, 0)"])]
        heading = f"match bool({tag}):" if body.tag.kind == "bool" else f"match {tag}:"
        return [*self._absent(here), heading, *indented(cases)]

    def _array(self, body: Values | Table, here: _Here) -> list[str]:
        if isinstance(body, Values) and (body.is_ended or body.spread):
            raise _CannotSkim
        found = self._read(body, here) if here.path in self._needed and isinstance(body, Values) else []
        size = self._size(body, here)
        if isinstance(body, Values) and here.path[:-1] in self._noted:
            found += ["if places is not None:", *indented(self._note(body, here))]
        if body.repeat in (REST, WHILE_FITS) or (REST in body.shape and here.in_record and not here.start):
            raise _CannotSkim
        if REST in body.shape:
            row = self._product(size, [length for length in body.axes if length != REST], here)
            if here.in_record:
                return [*found, f"at = walk.rest({here.start}, at, {row})"]
            return [*found, f"at = walk.rows(at, {row})"]
        if here.in_record:
            return [*found, f"at += {self._product(size, list(body.axes), here)}"]
        step: Code
        if isinstance(body, Values) and body.per_record:
            rows, most = self._source(body.shape[0], here), self._source(body.per_record, here)
            step = call("walk.spread", "at", self._product(size, list(body.shape[1:]), here), rows, most)
        elif body.repeat:
            step = call("walk.records", "at", *self._length_and_count(body, here))
        else:
            length = self._product(size, list(body.shape), here, signed=True)
            step = call(self._once("record", "walk.record"), "at", length)
        return [*found, *lines(prefixed("at = ", step), 4)]

    def _read(self, body: Values, here: _Here) -> list[str]:
        if REST in body.axes or body.per_record or (body.repeat and not here.in_record):
            raise _CannotSkim
        place = "at" if here.in_record else f"at + {self._once('marker', 'walk.marker')}"
        code = self._code(body.type, here)
        if body.axes:
            shape = tuple_of(self._source(length, here) for length in body.axes)
            return self._assign(here, f"walk.array({code}, {place}, {shape})")
        reader = f"walk.reader({code})"
        reader = self._once(f"read.{code}", reader) if code.startswith('"') else reader
        return self._assign(here, f"{reader}({place})")

    def _note(self, body: Values, here: _Here) -> list[str]:
        at = "at" if here.in_record else f"at + {self._once('marker', 'walk.marker')}"
        shape = tuple_of(
            self._rows(body, here) if each == REST else self._source(each, here) for each in body.axes
        )
        place = tuple_of([self._code(body.type, here), at, shape])
        target = f"places[{literal(here.path[:-1])}] = "
        if body.per_record is None:
            return lines(prefixed(target, place), 5)
        whole = Expr("<=", "bool", 0, (body.shape[0], body.per_record))
        return lines(prefixed(target, place, f" if {self._source(whole, here)} else None"), 5)

    def _rows(self, body: Values, here: _Here) -> str:
        """What a length of * comes to."""
        row = self._product(self._size(body, here), [length for length in body.axes if length != REST], here)
        marker = self._once("marker", "walk.marker")
        left = (
            f"({here.start} + {marker} + walk.length({here.start}) - at)" if here.start else "walk.length(at)"
        )
        return f"{left} // {row if row.isdecimal() else f'({row})'}"

    def _assign(self, here: _Here, value: str) -> list[str]:
        self.assigned.add(here.path)
        return [f"{self._variable(here.path)} = {value}"]

    def _code(self, type: Primitive, here: _Here) -> str:
        if type.length:
            return expressions.text_code(type, lambda length: self._source(length, here))
        return str(literal(type.name))

    def _size(self, body: Values | Table, here: _Here) -> list[Expr | str]:
        """The factors of the bytes in one item of an array."""
        if isinstance(body, Table):
            if body.struct.table:  # Its columns depend on the dialect.
                raise _CannotSkim
            if body.struct.size or not analysis.choices_in(body.struct):
                return [_whole(body.struct.size or analysis.largest_size(body.struct) or 0)]
            columns = (field.body for field in body.struct.fields if isinstance(field.body, Values))
            sizes = (self._product(self._size(each, here), list(each.axes), here) for each in columns)
            return [self._once(f"{here.path}size", " + ".join(sizes))]
        if body.type.is_choice:
            return [self._once(f"{body.type.name}.size", f"walk.size({literal(body.type.name)})")]
        return [body.type.length or _whole(int(body.type.name[1:]))]

    def _product(
        self, size: list[Expr | str], lengths: list[Expr], here: _Here, *, signed: bool = False
    ) -> str:
        """The bytes in an array. If a negative result will be noticed, it may be `signed`."""
        number, factors, unknown = 1, [], 0
        for factor in (*size, *lengths):
            if isinstance(factor, str):
                factors.append(factor)
            elif factor.number is None:
                factors.append(self._source(factor, here))
                unknown += 1
            else:
                number *= factor.number
        factors = [str(number)] * (number != 1 or not factors) + factors
        if unknown > signed:
            return f"walk.product({', '.join(factors)})"
        return " * ".join(f"({factor})" if " " in factor and factors[1:] else factor for factor in factors)


def _whole(number: int) -> Expr:
    return Expr("constant", value=number)
