"""Prints `_outline.py`: the lengths and checks of a format's first records, by which detection rules it out.

The walk stops, and so rules nothing out, at whatever is not known here to have no effect on them.
"""

from __future__ import annotations

import builtins
import keyword
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import fields
from typing import NamedTuple, TypeAlias, TypeVar

from formatkit.emit import expressions, python, sets
from formatkit.emit.python import Code, call, dict_of, indented, lines, literal, unless_empty
from formatkit.schema import analysis
from formatkit.schema.model import (
    Blocks,
    Body,
    Computed,
    Expr,
    Field,
    Format,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)

_MOST_RECORDS = 10
_FOLLOWED = {
    Field: "name body about condition optional checks default fill species attribute same_record",
    Struct: "name packed fields about size checks counts depth",
    Values: "type shape repeat",
    Table: "struct shape repeat",
    Repeated: "item count index packed key until",
    Computed: "value",
}
"""The attributes that the walk allows for. Any other must have its default."""

_Part = TypeVar("_Part", bound="Field | Body")
_Scope: TypeAlias = "dict[str, str | _Scope | None]"
"""For each field so far: its variable, its own fields, or None if its value is not followed."""


class _LostError(Exception):
    pass


def module(format: Format, complexity: int) -> str:
    """The text of the module, but for the mark that it is generated."""
    blocks = format.blocks
    steps = _Walk(format).steps() if format.framing not in ("hdf5", "folder") else []
    tags = _tags(blocks) if blocks and blocks.labels and steps else None
    if blocks and blocks.labels and not tags:
        steps = []
    choices = [
        (choice.name, literal(choice.values))
        for choice in format.choices
        if f'"{choice.name}"' in "".join(steps)
    ]
    outline = call(
        "OUTLINE = rt.Outline",
        literal(format.name),
        complexity=str(complexity),
        framing=literal(format.framing),
        walk="_walk" if steps else None,
        choices=dict_of(choices) if choices and steps else None,
        parts=sets.parts(format.parts),
        has_blocks=unless_empty(blocks is not None),
        tags=tags,
        anchor=literal(format.beside.texts[0].file) if format.beside and format.framing == "folder" else None,
        most=_most(format.root) if format.framing == "none" else None,
        markers_optional=unless_empty(format.markers_optional),
    )
    function = ["", "def _walk(probe: rt.Probe) -> None:", *indented(steps), "", ""] if steps else []
    doc = python.docstring(f"How a file of {format.name} begins. Detection reads this without the package.")
    return "\n".join([*doc, "", "import formatkit.runtime as rt", "", *function, *lines(outline), ""])


def _most(root: Struct) -> str | None:
    """The highest score without markers: one for each check and two for the size. None if checks repeat."""
    bodies = list(analysis.bodies(root))
    if not all(isinstance(body, Struct | Values | Table | Computed | Switch) for body in bodies):
        return None
    structs = [body for body in bodies if isinstance(body, Struct)]
    of_fields = sum(len(field.checks) for struct in structs for field in struct.fields)
    return str(2 + of_fields + sum(len(struct.checks) for struct in structs))


def _tags(blocks: Blocks) -> Code | None:
    """None unless a label's record is plain values."""
    assert blocks.labels is not None
    struct, offset, place = blocks.labels.struct, 0, (0, 0)
    for field in struct.fields:
        body = field.body
        if (
            not isinstance(body, Values)
            or body.axes
            or body.type.is_choice
            or field.checks
            or field.condition
        ):
            return None
        size = body.type.length.number if body.type.length else int(body.type.name[1:])
        if size is None:
            return None
        place = (offset, size) if field.name == blocks.labels.label_field else place
        offset += size
    return call(
        "rt.Tags",
        *map(str, (struct.size or offset, *place)),
        header=literal(blocks.labels.header),
        known=literal(tuple(dict.fromkeys(block.label for block in blocks.blocks))),
        by_order=unless_empty(not all(block.by_label for block in blocks.blocks)),
        index_label=unless_empty(blocks.index.label if blocks.index else ""),
    )


class _Step(NamedTuple):
    depth: int
    code: Code
    variable: str = ""
    instead: Code = ""
    """What is said if nothing uses the variable."""


def _needed(steps: Sequence[_Step]) -> list[str]:
    """The lines, without the variables that nothing uses and the skips that nothing follows."""
    found: list[str] = []
    for depth, code, variable, instead in reversed(steps):
        used = not variable or any(re.search(rf'(?<![\w."]){variable}\b', line) for line in found)
        text = indented(lines(code if used else instead, depth + 1), depth)
        following = found[0].removeprefix(python.INDENT * depth) if found else "return"
        if text[0].lstrip().startswith("probe.skip(") and re.fullmatch(r"return|probe.end\(\d+\)", following):
            continue
        if text[0].endswith(":") and not following.startswith(" "):
            continue
        found[:0] = text if text[0].strip() else []
    return found


class _Walk:
    def __init__(self, format: Format) -> None:
        self._format = format
        self._steps: list[_Step] = []
        self._scopes: list[_Scope] = []
        self._taken = {"probe", "rt", "l"}
        self._depth = self._records = 0
        self._inside = format.framing != "fortran"

    def steps(self) -> list[str]:
        with suppress(_LostError):
            self._fields(self._format.root, {})
            self._say("probe.finish()")
        return _needed(self._steps)

    def _say(self, code: Code, variable: str = "", instead: Code = "") -> None:
        self._steps.append(_Step(self._depth, code, variable, instead))

    def _fields(self, struct: Struct, scope: _Scope) -> None:
        self._scopes.append(scope)
        for group in analysis.by_record(_followed(struct)):
            was = self._begin() if len(group) > 1 else None
            for field in group:
                self._field(_followed(field), scope)
            if was is not None:
                self._end(was)
        self._checks(struct.checks)
        self._scopes.pop()

    def _field(self, field: Field, scope: _Scope) -> None:
        test = "probe.more" if field.optional else self._source(field.condition) if field.condition else None
        with self._only_if(test) if test else nullcontext():
            self._body(field.body, field.name, scope)
            self._checks(field.checks)
        scope.setdefault(field.name, None)

    def _body(self, body: Body, name: str, scope: _Scope) -> None:
        _followed(body)
        if isinstance(body, Computed):
            source = self._if_known(body.value)
            variable = self._variable(name) if source else None
            scope[name] = variable
            if variable:
                self._say(f"{variable} = {source}", variable)
        elif isinstance(body, Struct):
            was, own = self._begin() if body.packed else None, dict[str, "str | _Scope | None"]()
            scope[name] = own
            self._fields(body, own)
            if was is not None:
                self._end(was, body.size)
        elif isinstance(body, Repeated):
            self._first_of(body.item, body.count, body.index, packed=body.packed or body.until is not None)
            scope[name] = None
        elif isinstance(body, Values | Table) and body.repeat and not self._inside:
            row = (
                Values(body.type, body.shape) if isinstance(body, Values) else Table(body.struct, body.shape)
            )
            self._first_of(row, body.repeat)
            scope[name] = None
        else:
            assert isinstance(body, Values | Table)
            lengths, was = [self._source(axis) for axis in body.axes], self._begin()
            scope[name] = self._values(body, name, lengths) if isinstance(body, Values) else None
            if isinstance(body, Table):
                self._rows(body, lengths)
            self._end(was)

    def _first_of(self, item: Body, count: Expr, index: str = "", *, packed: bool = False) -> None:
        """Follow a list's first item. The walk goes on only past an empty list."""
        if packed and not self._inside:
            raise _LostError
        with self._only_if("probe.more" if count.op == "rest" else self._source(count)):
            variable = self._variable(index)
            self._say(f"{variable} = 0", variable)
            self._scopes.append({index: variable})
            self._body(item, "item", {})
            raise _LostError

    def _values(self, body: Values, name: str, lengths: list[str]) -> str | None:
        kind = body.type
        if kind.bits:
            raise _LostError
        if kind.length and (kind.name != "char" or not kind.length.number):
            self._say(f'probe.skip("u1", {_product([self._source(kind.length), *lengths])})')
            return None
        code = literal(f"char[{kind.length.number}]" if kind.length else kind.name)
        variable = self._variable(name)
        skip = call("probe.skip", code, *[_product(lengths)] * bool(lengths))
        self._say(call(f"{variable} = probe.read", code, *lengths), variable, skip)
        return variable

    def _rows(self, body: Table, lengths: list[str]) -> None:
        struct, counts = _followed(body.struct), dict[str, int]()
        if struct.checks or any(field.checks for field in struct.fields):
            raise _LostError
        for field in struct.fields if struct.size is None else ():
            values = _followed(_followed(field).body)
            shape = analysis.constant_shape(values) if isinstance(values, Values) else None
            if not isinstance(values, Values) or shape is None or field.condition or values.type.bits:
                raise _LostError
            kind, count = values.type, 1
            for length in (*shape, *([kind.length.number] if kind.length else [])):
                if length is None:
                    raise _LostError
                count *= length
            code = "u1" if kind.length else kind.name
            counts[code] = counts.get(code, 0) + count
        for code, count in (counts if struct.size is None else {"u1": struct.size}).items():
            self._say(f"probe.skip({literal(code)}, {_product([str(count), *lengths])})")

    def _checks(self, checks: Sequence[Expr]) -> None:
        for check in checks:
            self._say(call("probe.require", self._if_known(check) or "True"))

    def _begin(self) -> bool:
        was, self._inside = self._inside, True
        self._records += not was
        if self._records > _MOST_RECORDS:
            raise _LostError
        if not was:
            self._say("probe.begin()")
        return was

    def _end(self, was: bool, size: int | None = None) -> None:
        if was and size is not None:
            raise _LostError
        if not was:
            self._say(f"probe.end({'' if size is None else size})")
        self._inside = was

    @contextmanager
    def _only_if(self, test: str) -> Iterator[None]:
        """Losing track in here ends the walk only for the files that come this way."""
        self._say(f"if {test}:")
        self._depth, inside, scopes = self._depth + 1, self._inside, len(self._scopes)
        try:
            yield
        except _LostError:
            self._say("return")
        self._depth, self._inside = self._depth - 1, inside
        del self._scopes[scopes:]

    def _variable(self, name: str) -> str:
        name = name.lower() if name.isidentifier() and name.isascii() else "value"
        while name in self._taken or keyword.iskeyword(name) or hasattr(builtins, name):
            name += "_"
        self._taken.add(name)
        return name

    def _if_known(self, expr: Expr) -> str | None:
        try:
            return self._source(expr)
        except _LostError:
            return None

    def _source(self, expr: Expr) -> str:
        if any(part.op in ("rest", "ended", "spread") for part in expr.walk()):
            raise _LostError
        return expressions.source(expr, self._leaf)

    def _leaf(self, expr: Expr) -> str:
        if expr.op == "choice":
            if all(choice.name != expr.value for choice in self._format.choices):
                raise _LostError
            return f"probe.dialect[{literal(expr.value)}]"
        if expr.op == "record_size":
            return "probe.record_size"
        first, *others = str(expr.value).split(".")
        found = next((scope[first] for scope in reversed(self._scopes) if first in scope), None)
        for step in others:
            found = found.get(step) if isinstance(found, dict) else None
        if expr.op not in ("field", "index") or not isinstance(found, str):
            raise _LostError
        return found


def _followed(part: _Part) -> _Part:
    known = _FOLLOWED.get(type(part), "").split()
    if not known or any(
        getattr(part, each.name) != each.default for each in fields(part) if each.name not in known
    ):
        raise _LostError
    return part


def _atom(source: str) -> str:
    return source if source.isidentifier() or source.isdecimal() else f"({source})"


def _product(factors: list[str]) -> str:
    return factors[0] if len(factors) == 1 else " * ".join(map(_atom, factors))
