"""Makes random values that a schema allows, from its model alone."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from formatkit.runtime.arrays.types import Array
from formatkit.schema import analysis
from formatkit.schema.model import (
    REST,
    Body,
    Computed,
    Expr,
    Field,
    Format,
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
_LETTERS = list("abcdefghijklmnopqrstuvwxyzABC0123456789")


class _Unfit(Exception):
    """These values break a rule, so others must be drawn."""


class Inventor:
    """Integers that anything depends on are small, or are constants that the schema mentions."""

    def __init__(self, format: Format, dialect: Mapping[str, Any], random: np.random.Generator) -> None:
        self._format, self._dialect, self._random = format, dialect, random
        self._scopes: list[dict[str, Any]] = []
        self._fills: list[tuple[dict[str, Any], str, Expr, list[dict[str, Any]]]] = []
        """What has to wait until all arrays have their lengths."""
        self._steps, self._broken = 0, ""
        self._pools: dict[str, list[Any]] = {}
        self._filled = {
            f.name for _, f in analysis.fields_by_path(format.root) if f.fill and f.fill.uses("length")
        }
        for body in analysis.bodies(format.root):
            cases = (
                [value for values, _ in body.cases for value in values] if isinstance(body, Switch) else []
            )
            for expr in analysis.own_expressions(body):
                self._note(expr, cases)
        if format.blocks:
            retyped = (f.name for f in format.blocks.header.fields if f.attribute and f.attribute.stored_type)
            self._pools |= {name: [] for name in (format.blocks.counts, *retyped)}

    def file(self) -> dict[str, Any]:
        """The values of the whole file, or of a block format's header."""
        while self._steps < _MOST_STEPS:
            self._fills = []
            try:
                values = self._struct(self._format.root)
                for holder, name, expr, scopes in self._fills:
                    self._scopes = scopes
                    holder[name] = self.value_of(expr)
                return values
            except _Unfit:
                self._scopes = []
        raise Mismatch(
            f"found no random values that meet `{self._broken}`. Test this schema with a case file."
        )

    def value_of(self, expr: Expr, **names: Any) -> Any:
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
        if type.length:
            room = self._length(type.length)
            words = [
                "".join(random.choice(_LETTERS, random.integers(min(room, 24) + 1)))
                for _ in range(math.prod(shape))
            ]
            return np.array([random.choice(pool) if pool else word for word in words], str).reshape(shape)
        if code[0] == "l":
            return np.asarray(random.random(shape) < 0.5)
        dtype = np.dtype(code.replace("u6", "u8"))
        if code[0] in "fc":
            imaginary = 1j * random.normal(size=shape) if code[0] == "c" else 0
            return np.asarray(random.normal(size=shape) * (1 if pool is not None else 100) + imaginary, dtype)
        low, high = np.iinfo(dtype).min, (1 << 48) - 1 if code == "u6" else np.iinfo(dtype).max
        if pool is None:
            return np.asarray(random.integers(low, high, shape, dtype, endpoint=True))
        known = [value for value in pool if isinstance(value, int) and low <= value <= high]
        return np.asarray(random.choice(np.array([0, 1, 2, 2, 3, 3, 4, 5, *known * 6], dtype), shape))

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
        if expr.op == "choice":
            return self._dialect[str(expr.value)]
        first, *rest = (expr.op if expr.op == "group_totals" else str(expr.value)).split(".")
        value = next((scope[first] for scope in reversed(self._scopes) if first in scope), None)
        for name in rest:
            value = value and value[name]
        if expr.op == "length":
            return len(
                next(iter(value.values())) if isinstance(value, dict) else () if value is None else value
            )
        return value

    def _struct(self, struct: Struct) -> dict[str, Any]:
        depth, fills = len(self._scopes), len(self._fills)
        for _ in range(_TRIES):
            values: dict[str, Any] = {}
            self._scopes[depth:], self._fills[fills:] = [values], []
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
            return values
        raise _Unfit

    def _field(self, field: Field, values: dict[str, Any], ended: bool) -> None:
        self._steps += 1
        absent = field.condition and not self.value_of(field.condition)
        if ended and field.condition and not absent:
            raise _Unfit
        if absent or (ended and field.optional):
            values[field.name] = None
            return
        value = self._body(field.body, field.name, 0 if ended else None)
        if field.checks and field.default is not None and not isinstance(field.body, Computed):
            value = np.full(np.shape(value), field.default) if np.ndim(value) else field.default
        if field.fill and field.fill.uses("length"):
            self._fills.append((values, field.name, field.fill, list(self._scopes)))
        elif self._filled and isinstance(field.body, Computed) and not field.body.value.uses("record_size"):
            self._fills.append((values, field.name, field.body.value, list(self._scopes)))
        elif field.fill and not field.fill.uses("group_totals"):
            value = self.value_of(field.fill)
        values[field.name] = value
        self._require(field.checks)

    def _require(self, checks: tuple[Expr, ...]) -> None:
        for check in checks:
            names = {str(part.value).rpartition(".")[2] for part in check.walk() if part.op == "field"}
            if not (check.uses("record_size") or names & self._filled or self.value_of(check)):
                self._broken = check.text
                raise _Unfit

    def _body(self, body: Body | None, name: str, rest: int | None = None) -> Any:
        match body:
            case Computed() if body.value.uses("record_size"):
                return int(self._random.integers(1, 9))
            case Computed():
                return self.value_of(body.value)
            case Values():
                array = self.array(body.type, self._shape(body.axes, rest), name)
                return array if body.axes else array.item()
            case Table():
                shape = self._shape(body.axes, rest)
                columns = ((f.name, f.body) for f in body.struct.fields if isinstance(f.body, Values))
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
                    if tag in values or not values:
                        return self._body(case, name)
                self._broken = f"a case for {body.tag.text}"
                raise _Unfit
        return None

    def _shape(self, axes: tuple[Expr, ...], rest: int | None = None) -> tuple[int, ...]:
        shape = tuple(self._length(length, rest) for length in axes)
        if math.prod(shape) > _LARGEST_ARRAY and any(length.number is None for length in axes):
            raise _Unfit
        return shape

    def _length(self, length: Expr, rest: int | None = None, most: int = _LARGEST_ARRAY) -> int:
        if length == REST:
            return int(self._random.integers(1, 4)) if rest is None else rest
        value = int(self.value_of(length))
        if length.number is None and not 0 <= value <= most:
            self._broken = f"0 <= {length.text} <= {most}"
            raise _Unfit
        return value
