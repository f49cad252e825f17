"""What the NumPy reader and writer share: a function for each struct, with a statement for each field."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from typing import NamedTuple

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog, Class
from formatkit.emit.python import Call, Code, call, indented, lines, literal, prefixed, tuple_of
from formatkit.schema import analysis
from formatkit.schema.model import (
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


class Function(NamedTuple):
    name: str
    lines: list[str]


class Steps:
    """Prints the function for one struct. `agent` is the variable that its statements call."""

    agent = ""
    verb = ""

    def __init__(self, catalog: Catalog, each: Class) -> None:
        self.catalog, self.struct, self._stem = catalog, each.struct, each.stem
        singles = {
            field.name
            for field in self.struct.fields
            if isinstance(field.body, Values | Computed) and not field.condition and not field.optional
        }
        used = (part for expr in self.evaluated() for part in expr.walk())
        self._locals = {str(p.value) for p in used if p.op == "field" and not p.rank and p.value in singles}
        self._locals = set(filter(_can_be_local, self._locals))
        self._loops: list[str] = []

    def function(self) -> Function:
        found = self.opening()
        for field in self.struct.fields:
            found += self._field(field)
        found += [line for check in self.struct.checks for line in self.require(check, 1)]
        return Function(f"_{self.verb}_{self._stem}", found)

    def evaluated(self) -> Iterator[Expr]:
        """The expressions that this function works out."""
        yield from analysis.own_expressions(self.struct)
        pending = analysis.children(self.struct)
        while pending:
            if not isinstance(body := pending.pop(), Struct):
                yield from analysis.own_expressions(body)
                pending += analysis.children(body)

    def opening(self) -> list[str]:
        return []

    def before(self, field: Field, depth: int) -> list[str]:
        return []

    def guard(self, field: Field, condition: Expr) -> Call:
        raise NotImplementedError

    def single(self, body: Values | Struct | Table | Computed, key: Code, field: Field) -> Call:
        raise NotImplementedError

    def nothing(self, key: Code, tag: Expr) -> Call:
        raise NotImplementedError

    def source(self, expr: Expr) -> str:
        return expressions.source(expr, self._leaf)

    def type(self, type: Primitive) -> Code:
        if type.length is None:
            return literal(type.name)
        number = type.length.number
        return f"rt.char({self.source(type.length)})" if number is None else f'"char[{number}]"'

    def enum(self, type: Primitive) -> str | None:
        return self.catalog.enums[type.enum] if type.enum else None

    def shape(self, body: Values | Table) -> Code:
        return tuple_of(map(self.source, body.shape))

    def repeat(self, body: Values | Table) -> str | None:
        return self.source(body.repeat) if body.repeat else None

    def require(self, check: Expr, depth: int) -> list[str]:
        paths = dict.fromkeys(part.value for part in check.walk() if part.op == "field")
        rule = call(f"{self.agent}.require", self.source(check), literal(check.text), *map(literal, paths))
        return lines(rule, depth)

    def _leaf(self, expr: Expr) -> str:
        if expr.op == "choice":
            return f"{self.agent}.dialect[{literal(expr.value)}]"
        if expr.op == "record_size":
            return f"{self.agent}.record_size"
        if expr.op == "length":
            return f"{self.agent}.length({literal(expr.value)})"
        if expr.value in (self._loops if expr.op == "index" else self._locals):
            return str(expr.value)
        return f"{self.agent}.lookup({literal(expr.value)})"

    def _field(self, field: Field) -> list[str]:
        guard = self.guard(field, field.condition) if field.condition else None
        guard = call(f"{self.agent}.more", literal(field.name)) if field.optional else guard
        depth = 2 if guard else 1
        found = self.before(field, depth) + self._body(field.body, literal(field.name), field, depth)
        found += [line for check in field.checks for line in self.require(check, depth)]
        return [*lines(prefixed("if ", guard, ":"), 1), *indented(found)] if guard else found

    def _body(self, body: Body, key: Code, field: Field, depth: int) -> list[str]:
        if isinstance(body, Repeated):
            return self._loop(body, key, field, depth)
        if isinstance(body, Switch):
            return self._match(body, key, field, depth)
        assert not isinstance(body, Again)
        target = f"{field.name} = " if field.name in self._locals else ""
        return lines(prefixed(target, self.single(body, key, field)), depth)

    def _loop(self, body: Repeated, key: Code, field: Field, depth: int) -> list[str]:
        index = [literal(body.index)] if body.index else []
        packed = "True" if body.packed else None
        loop = call(f"{self.agent}.repeat", key, self.source(body.count), *index, packed=packed)
        variable = body.index if body.index and _can_be_local(body.index) else self._unused("k", body)
        self._loops.append(variable)
        inner = self._body(body.item, variable, field, depth + 1)
        self._loops.pop()
        return [*lines(prefixed(f"for {variable} in ", loop, ":"), depth), *indented(inner)]

    def _match(self, body: Switch, key: Code, field: Field, depth: int) -> list[str]:
        cases = []
        for values, case in body.cases:
            pattern = " | ".join(str(literal(value)) for value in values) or "_"
            inner = self._body(case, key, field, depth + 2) if case else lines(self.nothing(key, body.tag))
            cases += [f"case {pattern}:", *indented(inner)]
        if body.cases[-1][0]:
            known = ", ".join(repr(value) for values, _ in body.cases for value in values)
            other = self._unused("other", body)
            refusal = call(f"raise {self.agent}.no_case", key, other, literal(known))
            cases += [f"case {other}:", *indented(lines(refusal, depth + 2))]
        tag = self.source(body.tag)
        return [f"match bool({tag}):" if body.tag.kind == "bool" else f"match {tag}:", *indented(cases)]

    def _unused(self, name: str, body: Body) -> str:
        taken = {*self._locals, *self._loops, *analysis.leaves(body, "index")}
        taken |= {each.index for each in analysis.bodies(body) if isinstance(each, Repeated)}
        while name in taken:
            name += "_"
        return name


def _can_be_local(name: str) -> bool:
    """Classes start with a capital, and linters object to a lone `l`."""
    return name[0].islower() and name not in ("src", "out", "l") and not hasattr(builtins, name)
