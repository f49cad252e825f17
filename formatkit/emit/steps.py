"""What the NumPy reader and writer share: a function for each struct, with a statement for each field."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog, Class
from formatkit.emit.python import Call, Code, call, dict_of, indented, lines, literal, prefixed, tuple_of
from formatkit.schema import analysis
from formatkit.schema.model import (
    ENDED,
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
    signature: str = "(src: rt.Cursor) -> None"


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
        if self.struct.depth:
            found += lines(call(f"{self.agent}.within", literal(self.struct.name), str(self.struct.depth)), 1)
        if word := self.struct.word:
            widths = dict_of((name, str(width)) for name, width in analysis.widths_of(self.struct).items())
            found += lines(call(f"{self.agent}.bits", self.type(word.type), self.shape(word), widths), 1)
        for first, *others in [] if word else analysis.by_record(self.struct):
            steps = [line for field in (first, *others) for line in self._field(field, 1 + bool(others))]
            opening = f"with {self.agent}.one_record({literal(first.name)}):"
            found += [opening, *indented(steps)] if others else steps
        found += [line for check in self.struct.checks for line in self.require(check, 1)]
        return Function(f"_{self.verb}_{self._stem}", found)

    def item(self, body: Repeated, field: Field, variable: str) -> list[str]:
        """The statements for one item of a list, as a function of its own."""
        self._locals, self._loops = set(), [variable]
        return self._body(body.item, variable, field, 1)

    def evaluated(self) -> Iterator[Expr]:
        """The expressions that this function works out."""
        yield from analysis.own_expressions(self.struct)
        pending = analysis.children(self.struct)
        while pending:
            body = pending.pop()
            if isinstance(body, Repeated):
                yield body.count
                pending += [] if self.whole_list(body) else [body.item]
            elif isinstance(body, Values) and body.spread:
                continue
            elif not isinstance(body, Struct):
                yield from analysis.own_expressions(body)
                pending += analysis.children(body)

    def opening(self) -> list[str]:
        return []

    def before(self, field: Field, depth: int) -> list[str]:
        return []

    def whole_list(self, body: Repeated) -> str:
        """The name of the constant that describes a list, if one call takes all its items."""
        return ""

    def list_options(self, body: Repeated) -> dict[str, Code | None]:
        return {}

    def guard(self, field: Field, condition: Expr) -> Call:
        raise NotImplementedError

    def single(self, body: Values | Struct | Table | Computed | Again, key: Code, field: Field) -> Call:
        raise NotImplementedError

    def nothing(self, key: Code, tag: Expr) -> Call:
        raise NotImplementedError

    def source(self, expr: Expr) -> str:
        return expressions.source(_with_indexed(expr), self._leaf)

    def type(self, type: Primitive) -> Code:
        if type.length in (None, ENDED):
            return literal(type.name)
        return expressions.text_code(type, self.source)

    def enum(self, type: Primitive) -> str | None:
        return self.catalog.enums[type.enum] if type.enum else None

    def shape(self, body: Values | Table) -> Code:
        return tuple_of(map(self.source, body.shape))

    def repeat(self, body: Values | Table) -> str | None:
        return self.source(body.repeat) if body.repeat else None

    def per_record(self, body: Values) -> str | None:
        return self.source(body.per_record) if body.per_record else None

    def require(self, check: Expr, depth: int) -> list[str]:
        paths = dict.fromkeys(part.value for part in check.walk() if part.op == "field")
        rule = call(f"{self.agent}.require", self.source(check), literal(check.text), *map(literal, paths))
        return lines(rule, depth)

    def _leaf(self, expr: Expr) -> str:
        if expr.op == "choice":
            return f"{self.agent}.dialect[{literal(expr.value)}]"
        if expr.op == "indexed":
            return f"{self.agent}.indexed({literal(expr.value)})"
        if expr.op == "record_size":
            return f"{self.agent}.record_size"
        if expr.op == "length":
            return f"{self.agent}.length({literal(expr.value)})"
        if expr.value in (self._loops if expr.op == "index" else self._locals):
            return str(expr.value)
        return f"{self.agent}.lookup({literal(expr.value)})"

    def _field(self, field: Field, depth: int) -> list[str]:
        guard = self.guard(field, field.condition) if field.condition else None
        guard = call(f"{self.agent}.more", literal(field.name)) if field.optional else guard
        depth += bool(guard)
        key = literal(field.name)
        found = self._body(field.body, key, field, depth + bool(field.at))
        if field.at:
            jump = call(f"with {self.agent}.at", key, self.source(field.at))
            found = [*lines(prefixed("", jump, ":"), depth), *indented(found)]
        if field.align:
            found.insert(0, f"{self.agent}.align({key}, {field.align})")
        found = self.before(field, depth) + found
        found += [line for check in field.checks for line in self.require(check, depth)]
        return [*lines(prefixed("if ", guard, ":"), depth - 1), *indented(found)] if guard else found

    def _body(self, body: Body, key: Code, field: Field, depth: int) -> list[str]:
        if isinstance(body, Repeated):
            return self._loop(body, key, field, depth)
        if isinstance(body, Switch):
            return self._match(body, key, field, depth)
        target = f"{field.name} = " if field.name in self._locals else ""
        step = self._self_sized(body, key) if isinstance(body, Values) else None
        return lines(prefixed(target, step or self.single(body, key, field)), depth)

    def _self_sized(self, body: Values, key: Code) -> Call | None:
        """The call for values whose length or shape only the file tells."""
        if body.spread:
            return call(f"{self.agent}.shaped", key, self.type(body.type), literal(body.spread.value))
        if body.prefix:
            row = [tuple_of(map(self.source, body.shape[1:]))] if body.shape[1:] else []
            return call(f"{self.agent}.prefixed", key, self.type(body.type), self.type(body.prefix), *row)
        if body.until is not None:
            return call(f"{self.agent}.ended", key, self.type(body.type), str(body.until))
        return None

    def _loop(self, body: Repeated, key: Code, field: Field, depth: int) -> list[str]:
        if constant := self.whole_list(body):
            return lines(call(f"{self.agent}.items", key, self.source(body.count), constant), depth)
        index = [literal(body.index)] if body.index else []
        packed = "True" if body.packed else None
        count = "rt.UNTIL" if body.until else self.source(body.count)
        loop = call(f"{self.agent}.repeat", key, count, *index, packed=packed, **self.list_options(body))
        variable = self.loop_variable(body)
        self._loops.append(variable)
        inner = self._body(body.item, variable, field, depth + 1)
        if body.until:
            stop = expressions.source(body.until, self._leaf_of_last)
            inner += lines(call(f"{self.agent}.stop_if", stop), depth + 1)
        self._loops.pop()
        return [*lines(prefixed(f"for {variable} in ", loop, ":"), depth), *indented(inner)]

    def loop_variable(self, body: Repeated) -> str:
        return body.index if body.index and _can_be_local(body.index) else self._unused("k", body)

    def _leaf_of_last(self, expr: Expr) -> str:
        return f"{self.agent}.last({literal(expr.value)})" if expr.op == "field" else self._leaf(expr)

    def _match(self, body: Switch, key: Code, field: Field, depth: int) -> list[str]:
        cases = []
        for values, case in body.cases:
            inner = self._body(case, key, field, depth + 2) if case else lines(self.nothing(key, body.tag))
            cases += [expressions.case(values, self._unused("other", body)), *indented(inner)]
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


def _with_indexed(expr: Expr) -> Expr:
    """The expression with the arrays marked that may be large, and of which it needs just an item."""
    args = list(map(_with_indexed, expr.args))
    if expr.op in ("item", "len") and args[0].op == "field" and args[0].rank:
        args[0] = replace(args[0], op="indexed")
    return replace(expr, args=tuple(args))


def _can_be_local(name: str) -> bool:
    """Classes start with a capital, and linters object to a lone `l`."""
    return name[0].islower() and name not in ("src", "out", "l") and not hasattr(builtins, name)
