"""Tables whose columns are computed: a row for each combination of some indices that a mask lets through."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, Protocol

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Origin
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.datasets.formulas import (
    Absent,
    At,
    Check,
    Expression,
    Number,
    bind,
    failure,
    files_used,
    require,
)
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Columns, Member
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.views.nodes import Table, face_of

_ROWS_IN_A_PIECE = 1 << 18
"""With fewer, threads spend their time on handing over the GIL."""


class Formula(NamedTuple):
    """A column. With `each` it is one for each value of an index, and with `axis` a vector along one."""

    name: str | Expression
    value: Expression
    when: Expression | None = None
    each: tuple[str, Expression] | None = None
    axis: tuple[str, Expression] | None = None
    checks: Sequence[Check] = ()


class Rule(NamedTuple):
    """Python steps through the `outer` indices. The `inner` ones are arrays that broadcast."""

    outer: Mapping[str, Expression]
    inner: Mapping[str, Expression]
    columns: Sequence[Formula]
    let: Mapping[str, Expression] = {}
    where: Expression | None = None
    when: Expression | None = None
    view: type[Table] = Table


class Context(Protocol):
    """The data set that a table is computed from. It pickles, which a rule's functions do not."""

    def rule(self, name: str) -> Rule: ...
    def find(self, name: str) -> object: ...
    def sources(self) -> tuple[Source, ...]: ...


class _Piece(NamedTuple):
    """A run of the last index, with all values of the other inner ones."""

    outer: tuple[int, ...]
    shape: Shape
    start: int
    rows: int
    mask: bytes | None = None


def _at(context: Context, rule: Rule, piece: _Piece) -> At:
    indices: dict[str, Number] = dict(zip(rule.outer, piece.outer, strict=True))
    for axis, (name, length) in enumerate(zip(rule.inner, piece.shape, strict=True)):
        later = len(piece.shape) - axis - 1
        first = 0 if later else piece.start
        indices[name] = np.arange(first, first + length).reshape(length, *[1] * later)
    return At(context.find, indices, rule.let)


class ComputedTable(Columns):
    """Its rows are counted when first needed. If `derived`, they repeat a file's arrays and are read-only."""

    def __init__(self, context: Context, name: str, file: str, *, derived: bool) -> None:
        super().__init__(file, name, face_of(context.rule(name).view))
        self._context, self._derived = context, derived
        self.repeats_others = derived

    @cached_property
    def rows(self) -> int:  # type: ignore[override]
        return sum(piece.rows for piece in self._pieces)

    @cached_property
    def members(self) -> dict[str, Member | FormatError]:
        found: dict[str, Member | FormatError] = {}
        rule, pieces = self._context.rule(self.path), self._pieces
        probe = next((piece for piece in pieces if piece.rows), pieces[0]) if pieces else None
        for position, formula in enumerate(rule.columns if probe else ()):
            assert probe is not None
            probe = probe._replace(shape=(*probe.shape[:-1], min(1, probe.shape[-1])) if probe.shape else ())
            for name, column in self._columns(position, formula, _at(self._context, rule, probe)):
                found.setdefault(name, column)
        # A run in two dimensions has no z.
        self.roles = {
            role: own for role, names in self.roles.items() if (own := tuple(n for n in names if n in found))
        }
        return found

    def value(self, name: str) -> Member:
        if self._derived and isinstance(column := self.stored(name), Column):
            array = column.load()
            array.flags.writeable = False
            return array
        return super().value(name)

    def assign(self, name: str, value: Member) -> None:
        if self._derived:
            problem = "it is computed from the file's own arrays, and is not written"
            raise FormatError(problem, file=self.file, field=join_path(self.path, name), advice="Edit those.")
        super().assign(name, value)

    def check(self) -> None:
        for member in self.members.values():
            if isinstance(member, FormatError):
                raise member

    def _columns(self, position: int, formula: Formula, at: At) -> Iterator[tuple[str, Column | FormatError]]:
        name = formula.name if isinstance(formula.name, str) else ""
        try:
            if formula.when and not formula.when(at):
                return
            for each in range(self._length(formula.each[1], at) if formula.each else 1):
                if formula.each:
                    bind(at, formula.each[0], each)
                name = formula.name if isinstance(formula.name, str) else str(formula.name(at))
                yield from self._column(position, formula, at, each, name)
        except Absent:
            return
        except ArithmeticError as error:
            raise failure(at, str(error), join_path(self.path, name)) from None

    def _column(
        self, position: int, formula: Formula, at: At, each: int, name: str
    ) -> Iterator[tuple[str, Column | FormatError]]:
        row = (self._length(formula.axis[1], at),) if formula.axis else ()
        if formula.axis:
            bind(at, formula.axis[0], 0)
        try:
            require(at, formula.checks, join_path(self.path, name))
            dtype = np.asarray(formula.value(at)).dtype
            yield (
                name,
                _Computed(self._context, _Recipe(self.path, position, each, name), self._pieces, dtype, row),
            )
        except Absent:
            return
        except ArithmeticError as error:
            yield name, failure(at, str(error), join_path(self.path, name))
        except FormatError as error:
            yield name, error

    @cached_property
    def _pieces(self) -> list[_Piece]:
        rule, found = self._context.rule(self.path), []
        for outer, at in self._combinations(rule, ()):
            shape = tuple(self._count(count, at) for count in rule.inner.values())
            width = math.prod(shape[:-1])
            if width > limits.ITEMS_IN_A_LIST or math.prod(shape) > limits.COMPUTED_ROWS:
                lengths = ", ".join(f"{name}: {n:,}" for name, n in zip(rule.inner, shape, strict=True))
                raise self._failure(at, f"its indices have too many values ({lengths})")
            step = max(1, _ROWS_IN_A_PIECE // max(1, width))
            for start in range(0, shape[-1] if shape else 1, step) if math.prod(shape) else ():
                own = (*shape[:-1], min(step, shape[-1] - start)) if shape else ()
                found.append(self._masked(rule, _Piece(outer, own, start, math.prod(own))))
            if not found:
                found.append(_Piece(outer, shape, 0, 0))  # Even an empty table has columns with types.
        return [piece for piece in found if piece.rows] or found[:1]

    def _combinations(self, rule: Rule, outer: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], At]]:
        at = At(self._context.find, dict(zip(rule.outer, outer, strict=False)), rule.let)
        if len(outer) == len(rule.outer):
            yield outer, at
            return
        count = self._count(list(rule.outer.values())[len(outer)], at, limits.ITEMS_IN_A_LIST)
        for index in range(count):
            yield from self._combinations(rule, (*outer, index))

    def _masked(self, rule: Rule, piece: _Piece) -> _Piece:
        if rule.where is None:
            return piece
        at = _at(self._context, rule, piece)
        try:
            mask = np.broadcast_to(np.asarray(rule.where(at), bool), piece.shape)
        except ArithmeticError as error:
            raise self._failure(at, str(error)) from None
        rows = int(np.count_nonzero(mask))
        return piece if rows == piece.rows else piece._replace(rows=rows, mask=np.packbits(mask).tobytes())

    def _count(self, expression: Expression, at: At, most: int = 1 << 40) -> int:
        """A count of rows. Unlike a column, rows are never left out for want of a field."""
        try:
            return self._length(expression, at, most)
        except ArithmeticError as error:
            raise self._failure(at, str(error)) from None

    def _length(self, expression: Expression, at: At, most: int = 1 << 40) -> int:
        count = int(expression(at))
        if not 0 <= count <= most:
            raise self._failure(at, f"an index cannot have {count} values")
        return count

    def _failure(self, at: At, problem: str) -> FormatError:
        return failure(at, problem, self.path, "" if files_used(at) else self.file)


class _Recipe(NamedTuple):
    table: str
    formula: int
    each: int
    name: str


class _Computed(Column):
    def __init__(
        self, context: Context, recipe: _Recipe, pieces: Sequence[_Piece], dtype: np.dtype[Any], row: Shape
    ) -> None:
        self._context, self._recipe, self._pieces = context, recipe, pieces
        self._starts = [0, *accumulate(piece.rows for piece in pieces)]
        self.dtype, self.shape = dtype, (self._starts[-1], *row)

    def fill(self, out: Array, start: int) -> None:
        position = bisect_right(self._starts, start) - 1
        while len(out):
            skipped = start - self._starts[position]
            count = min(len(out), self._pieces[position].rows - skipped)
            self._fill_from(self._pieces[position], out[:count], skipped)
            out, start, position = out[count:], start + count, position + 1

    def origin(self) -> Origin | None:
        sources = self._context.sources()
        return Origin(sources, ("computed", *self._recipe)) if sources else None

    def narrowed(self, start: int, stop: int) -> tuple[Column, int]:
        first = min(bisect_right(self._starts, start), len(self._pieces)) - 1
        pieces = self._pieces[first : max(first + 1, bisect_right(self._starts, stop - 1))]
        return _Computed(
            self._context, self._recipe, pieces, self.dtype, self.shape[1:]
        ), start - self._starts[first]

    def _fill_from(self, piece: _Piece, out: Array, skipped: int) -> None:
        table, position, each, name = self._recipe
        rule, path = self._context.rule(table), join_path(table, name)
        at, formula = _at(self._context, rule, piece), rule.columns[position]
        rows: slice | Array = slice(skipped, skipped + len(out))
        if piece.mask is not None:
            rows = np.flatnonzero(np.unpackbits(np.frombuffer(piece.mask, np.uint8)).view(bool))[rows]
        if formula.each:
            bind(at, formula.each[0], each)
        try:
            for axis, share in enumerate(out.T if formula.axis else [out]):
                if formula.axis:
                    bind(at, formula.axis[0], axis)
                require(at, formula.checks, path)
                values = np.asarray(formula.value(at))
                if not np.can_cast(values.dtype, self.dtype):
                    raise failure(at, f"it is {values.dtype} here, and {self.dtype} in the first rows", path)
                share[...] = np.broadcast_to(values, piece.shape).reshape(-1)[rows] if values.ndim else values
        except ArithmeticError as error:
            raise failure(at, str(error), path) from None
