"""Makes random values that a schema allows, from its model alone."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from formatkit.operators import matches, rounded
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.paths import split_path
from formatkit.schema import analysis
from formatkit.schema.model import (
    ENDED,
    REST,
    WHILE_FITS,
    Again,
    Body,
    Computed,
    Expr,
    Field,
    Format,
    Pattern,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)
from formatkit.tools.conform.compare import Mismatch
from formatkit.tools.conform.evaluate import evaluate

_TRIES = 40
_MOST_STEPS = 400_000
_LARGEST_ARRAY = 1 << 22
_LONGEST_LIST = 64
_DEEPEST = 3
_ROOM = 2048  # Between the offsets of fields with `at`.
_LETTERS = list("abcdefghijklmnopqrstuvwxyzABC0123456789")


class _Unfit(Exception):
    """These values break a rule, so others must be drawn."""


class _Fill(NamedTuple):
    holder: dict[str, Any]
    name: str
    expr: Expr
    scopes: list[dict[str, Any]]


class _Relied(NamedTuple):
    """A length or a condition, which must have the same value once the fills are made."""

    expr: Expr
    value: int
    scopes: list[dict[str, Any]]


class Inventor:
    """Integers that anything depends on are small, or are constants that the schema mentions."""

    def __init__(self, format: Format, dialect: Mapping[str, Any], random: np.random.Generator) -> None:
        self._format, self._dialect, self._random = format, dialect, random
        self._scopes: list[dict[str, Any]] = []
        self._fills: list[_Fill | _Relied] = []
        """What has to wait until all arrays have their lengths."""
        self._steps, self._broken = 0, ""
        self._pools: dict[str, list[Any]] = {}
        self._within: list[Struct] = []
        self._offsets: set[str] = set()
        self._numerals: set[str] = set()
        self._last_offset = 0
        self._filled = {
            f.name for _, f in analysis.fields_by_path(format.root) if f.fill and f.fill.uses("length")
        }
        for body in analysis.bodies(format.root):
            cases = (
                [value for values, _ in body.cases for value in values] if isinstance(body, Switch) else []
            )
            for expr in analysis.own_expressions(body):
                self._note(expr, cases if isinstance(body, Switch) else [])
                parsed = (part for part in expr.walk() if part.op in ("int", "float"))
                self._numerals |= {name for part in parsed for name in _names_in(part)}
            for field in body.fields if isinstance(body, Struct) else ():
                self._offsets |= _names_in(field.at) if field.at else set()
        if format.blocks:
            retyped = (f.name for f in format.blocks.header.fields if f.attribute and f.attribute.stored_type)
            self._pools |= {name: [] for name in (format.blocks.counts, *retyped)}

    def file(self) -> dict[str, Any]:
        """The values of the whole file, or of a block format's header."""
        while self._steps < _MOST_STEPS:
            self._fills, self._within, self._last_offset = [], [], 0
            try:
                values = self._struct(self._format.root)
                for each in sorted(self._fills, key=lambda each: isinstance(each, _Relied)):
                    self._scopes = each.scopes
                    value = self.value_of(each.expr)
                    if isinstance(each, _Fill):
                        each.holder[each.name] = value
                    elif (bool(value) if isinstance(each.value, bool) else value) != each.value:
                        self._broken = each.expr.text
                        raise _Unfit
                return values
            except _Unfit:
                self._scopes = []
        raise Mismatch(
            f"found no random values that meet `{self._broken}`. Test this schema with a case file."
        )

    def value_of(self, expr: Expr, /, **names: Any) -> Any:
        self._scopes.append(names)
        try:
            value = evaluate(expr, self._leaf)
        except (ArithmeticError, LookupError, ValueError, TypeError):
            self._broken = expr.text
            raise _Unfit from None
        finally:
            self._scopes.pop()
        return np.array(value.tolist()) if isinstance(value, np.ndarray) else value

    def array(self, type: Primitive, shape: tuple[int, ...], name: str = "") -> Array:
        code, random, pool = self._dialect.get(type.name, type.name), self._random, self._pools.get(name)
        if type.length and type.kind == "text":
            room = 24 if type.length == ENDED else self._length(type.length) - (type.name == "cchar")
            return np.array([self._text(name, room) for _ in range(math.prod(shape))], str).reshape(shape)
        if type.length and (pool is None or type.kind == "float"):
            digits = min(self._length(type.length), 12)
            if type.kind == "int" or digits < 4:
                return np.asarray(
                    random.integers(10**digits, size=shape), "i8" if type.kind == "int" else "f8"
                )
            return np.asarray(random.integers(2 * 10 ** (digits - 3), size=shape) / -2 + 0.0)
        code = "i8" if type.length else code
        if code[0] == "l":
            return np.asarray(random.random(shape) < 0.5)
        dtype = np.dtype(code.replace("u6", "u8"))
        if code[0] in "fc":
            imaginary = 1j * random.normal(size=shape) if code[0] == "c" else 0
            return np.asarray(random.normal(size=shape) * (1 if pool is not None else 100) + imaginary, dtype)
        low, high = np.iinfo(dtype).min, (1 << 48) - 1 if code == "u6" else np.iinfo(dtype).max
        high = (1 << type.bits) - 1 if type.bits else high
        if name in self._offsets and high > _ROOM:
            return self._far(shape, high, dtype, may_be_zero=0 in (pool or ()))
        if pool is None:
            return np.asarray(random.integers(low, high, shape, dtype, endpoint=True))
        known = [value for value in pool if isinstance(value, int) and low <= value <= high]
        small = [value for value in (0, 1, 2, 2, 3, 3, 4, 5) if value <= high]
        return np.asarray(random.choice(np.array([*small, *known * 6], dtype), shape))

    def _far(self, shape: tuple[int, ...], high: int, dtype: np.dtype[Any], *, may_be_zero: bool) -> Array:
        """Offsets, each past all earlier ones. If the schema tests for 0, some are 0."""
        offsets = self._last_offset + _ROOM * np.arange(1, math.prod(shape) + 1).reshape(shape)
        self._last_offset += _ROOM * math.prod(shape)
        if self._last_offset > high:
            raise _Unfit
        return np.asarray(offsets * (self._random.random(shape) > 0.5 * may_be_zero), dtype)

    def _text(self, name: str, room: int) -> str:
        random, pool = self._random, self._pools.get(name)
        if pool and isinstance(word := pool[random.integers(len(pool))], str):
            return _instance(word, random) if isinstance(word, Pattern) else word
        if name in self._numerals:
            return str(random.integers(1, 6)).zfill(min(room, 24))
        return "".join(random.choice(_LETTERS, random.integers(min(max(room, 0), 24) + 1)))

    def _note(self, expr: Expr, cases: list[Any]) -> None:
        for part in expr.walk():
            if part.op in ("field", "member"):
                self._pools.setdefault(str(part.value).rpartition(".")[2], []).extend(cases)
            if part.op in ("==", "!=", "<", "<=", ">", ">=") and part.args[1].op == "constant":
                value = part.args[1].value
                self._note(
                    part.args[0], [value, value + 1] if part.op == ">" and isinstance(value, int) else [value]
                )

    def _leaf(self, expr: Expr) -> Any:
        if expr.op == "choice" and expr.value in self._dialect:
            return self._dialect[str(expr.value)]
        first, *rest = split_path(expr.op if expr.op == "group_totals" else str(expr.value))
        value = next((scope[str(first)] for scope in reversed(self._scopes) if first in scope), None)
        for name in rest:
            value = value and value[name]
        if expr.op == "length":
            return len(
                next(iter(value.values())) if isinstance(value, dict) else () if value is None else value
            )
        return value

    def _struct(self, struct: Struct) -> dict[str, Any]:
        depth, fills, levels = len(self._scopes), len(self._fills), len(self._within)
        for _ in range(_TRIES):
            values: dict[str, Any] = {}
            self._scopes[depth:], self._fills[fills:], self._within[levels:] = [values], [], [struct]
            try:
                ended = False
                for field in struct.fields:
                    ended = ended or (field.optional and self._random.random() < 0.3)
                    self._field(field, values, ended and not isinstance(field.body, Computed))
                self._require(struct.checks)
            except _Unfit:
                if self._steps >= _MOST_STEPS:
                    break
                continue
            self._scopes.pop()
            self._within.pop()
            return values
        raise _Unfit

    def _field(self, field: Field, values: dict[str, Any], ended: bool) -> None:
        self._steps += 1
        absent = field.condition and not self.value_of(field.condition)
        if field.condition:
            self._rely(field.condition, not absent)
        if ended and field.condition and not absent:
            raise _Unfit
        if absent or (ended and field.optional):
            values[field.name] = None
            return
        value = self._body(field.body, field.name, 0 if ended else None)
        usual = field.checks and (not field.checks[0].uses("choice") or self._random.random() < 0.5)
        if usual and field.default is not None and not isinstance(field.body, Computed):
            type = field.body.type if isinstance(field.body, Values) else None
            stored = self._as_stored(field.default, type)
            value = np.full(np.shape(value), stored) if np.ndim(value) else stored
        if field.fill and field.fill.uses("length"):
            self._fills.append(_Fill(values, field.name, field.fill, list(self._scopes)))
        elif self._filled and isinstance(field.body, Computed) and not field.body.value.uses("record_size"):
            self._fills.append(_Fill(values, field.name, field.body.value, list(self._scopes)))
        elif field.fill and not field.fill.uses("group_totals"):
            value = self._as_stored(self.value_of(field.fill), getattr(field.body, "type", None))
        values[field.name] = value
        self._require(field.checks)

    def _rely(self, expr: Expr, value: int) -> None:
        if self._filled and expr.uses("field"):
            self._fills.append(_Relied(expr, value, list(self._scopes)))

    def _as_stored(self, value: Any, type: Primitive | None) -> Any:
        if type is None or not isinstance(value, float):
            return value
        return rounded(value, self._dialect.get(type.name, type.name))

    def _require(self, checks: tuple[Expr, ...]) -> None:
        for check in checks:
            if check.uses("record_size"):
                continue
            if _names_in(check) & self._filled:
                self._rely(check, True)
            elif not self.value_of(check):
                self._broken = check.text
                raise _Unfit

    def _body(self, body: Body | None, name: str, rest: int | None = None) -> Any:
        match body:
            case Computed() if body.value.uses("record_size"):
                return int(self._random.integers(1, 9))
            case Computed():
                return self.value_of(body.value)
            case Values():
                return self._values(body, name, rest)
            case Again():
                outer = [each for each in self._within if each.depth and each.name == body.name]
                if len(outer) >= min(outer[0].depth, _DEEPEST):
                    self._broken = f"at most {_DEEPEST} levels of {body.name}"
                    raise _Unfit
                return self._struct(outer[0])
            case Repeated() if body.until:
                return self._until(body, body.until, name)
            case Table():
                shape = self._shape(body.axes, rest)
                fields = (f for f in body.struct.fields if not f.condition or self.value_of(f.condition))
                columns = ((f.name, f.body) for f in fields if isinstance(f.body, Values))
                return {
                    key: self.array(each.type, shape + self._shape(each.axes), key) for key, each in columns
                }
            case Struct():
                return self._struct(body)
            case Repeated():
                items = []
                for position in range(self._length(body.count, rest, _LONGEST_LIST)):
                    self._scopes.append({body.index: position})
                    items.append(self._body(body.item, name))
                    self._scopes.pop()
                return items
            case Switch():
                tag = self.value_of(body.tag)
                for values, case in body.cases:
                    fits = (matches(tag, v) if isinstance(v, Pattern) else tag == v for v in values)
                    if not values or any(fits):
                        return self._body(case, name)
                self._broken = f"a case for {body.tag.text}"
                raise _Unfit
        return None

    def _values(self, body: Values, name: str, rest: int | None) -> Any:
        type = body.type
        if body.spread:
            lengths = self._leaf(body.spread)
            shape = () if lengths is None else tuple(map(int, lengths))
            if min(shape, default=0) < 0 or math.prod(shape) > _LARGEST_ARRAY:
                raise _Unfit
            if type.length and shape:
                type, shape = replace(type, length=Expr("constant", value=shape[-1])), shape[:-1]
        else:
            shape = self._shape(body.axes, rest)
        if body.per_record and self._length(body.per_record) < 1:
            raise _Unfit
        array = self.array(type, shape, name)
        if body.until is not None and type.length:
            return array.item().replace(chr(body.until), "")
        if body.until is not None:
            return array[array != body.until]
        return array if shape else array.item()

    def _until(self, body: Repeated, until: Expr, name: str) -> list[Any]:
        """A few items that go on, and then one that ends the list."""
        items: list[Any] = []
        wanted = self._random.integers(3)
        for _ in range(4 * _TRIES):
            self._scopes.append({body.index: len(items)})
            fills = len(self._fills)
            item = self._body(body.item, name)
            ends = self.value_of(until, **item)
            self._scopes.pop()
            if ends or len(items) < wanted:
                items.append(item)
            else:
                del self._fills[fills:]
            if ends and len(items) > wanted:
                return items
            if ends:
                del items[-1], self._fills[fills:]
        self._broken = until.text
        raise _Unfit

    def _shape(self, axes: tuple[Expr, ...], rest: int | None = None) -> tuple[int, ...]:
        shape = tuple(self._length(length, rest) for length in axes)
        if math.prod(shape) > _LARGEST_ARRAY and any(length.number is None for length in axes):
            raise _Unfit
        return shape

    def _length(self, length: Expr, rest: int | None = None, most: int = _LARGEST_ARRAY) -> int:
        if length == ENDED:
            return int(self._random.integers(4))
        if length in (REST, WHILE_FITS):
            return int(self._random.integers(1, 4)) if rest is None else rest
        value = int(self.value_of(length))
        if length.number is None and not 0 <= value <= most:
            self._broken = f"0 <= {length.text} <= {most}"
            raise _Unfit
        self._rely(length, value)
        return value


def _names_in(expr: Expr) -> set[str]:
    return {str(part.value).rpartition(".")[2] for part in expr.walk() if part.op == "field"}


def _instance(pattern: str, random: np.random.Generator) -> str:
    """Some text that a shell pattern matches."""

    def one(wildcard: re.Match[str]) -> str:
        for letters in ("0123456789", map(chr, range(33, 127))):
            if fitting := [letter for letter in letters if matches(letter, wildcard[0])]:
                return fitting[random.integers(len(fitting))]
        return ""

    return re.sub(r"\[!?.[^]]*\]|[?*]", one, pattern)
