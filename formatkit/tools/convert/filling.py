"""Makes up the columns that a target needs and a source lacks, and says what it made up."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from formatkit.runtime.arrays.columns import Column, Constant, Joined, Sliceable
from formatkit.runtime.arrays.types import Shape
from formatkit.schema.model import Field
from formatkit.tools.convert.changes import Changes
from formatkit.tools.particles.columns import Derived, pieces_of
from formatkit.tools.particles.groups import Group
from formatkit.tools.particles.places import role_of, values_of


class Filler:
    def __init__(self, changes: Changes, groups: Sequence[Group]) -> None:
        ids, positions = (
            [c for g in groups if g.rows and (c := g.by_role(r)) is not None] for r in ("id", "position")
        )
        self.double = any(column.dtype.itemsize > 4 for column in positions)
        """Whether the source's positions are in double precision."""
        self._changes, self._ids = changes, [column for column in ids if column.dtype.kind in "iu"]
        self._next_id = 0

    def asked(self, field: Field, path: str) -> float | None:
        return self._changes.given("fill", path, field.name, role_of(field.about))

    def column(self, field: Field, path: str, shape: Shape, what: str, *, in_table: bool) -> Column:
        """`in_table` if one value can go in the header. Otherwise reals take the positions' precision."""
        type, value = values_of(field).type, self.asked(field, path)
        kind = "fill" if value is None else "given"
        if value is not None and type.kind == "int" and not float(value).is_integer():
            raise ValueError(f"{path} holds integers, and cannot be filled with {value}")
        if field.about.role == "id":
            numbers = self._new_ids(shape[0], None if value is None else int(value))
            span = f"{numbers.rows(0, 1)[0]} to {numbers.rows(shape[0] - 1, shape[0])[0]}"
            self._changes.note(kind, what, f"numbered in order from {span}, which no other particle has")
            return numbers
        chosen = (field.default or 0) if value is None else value
        if type.kind == "text":
            self._changes.note(kind, what, "left blank")
            return Constant("", shape)
        self._changes.note(kind, what, f"set to {chosen}")
        double = (
            self.double
            or (in_table and chosen)
            or type.name == "f8"
            or self._changes.options.get(type.name) == "f8"
        )
        dtype = {"int": "i8", "bool": "?"}.get(type.kind, "f8" if double else "f4")
        with np.errstate(over="ignore"):
            stored = np.array(chosen, dtype)
        return Constant(stored if np.isclose(stored, chosen, atol=0) else chosen, shape)

    @cached_property
    def _largest_id(self) -> int:
        return max((int(piece.max()) for column in self._ids for piece in pieces_of(column)), default=0)

    def _new_ids(self, rows: int, first: int | None) -> Column:
        """They follow the largest ID. If its type has no room for that, they take the lowest free numbers."""
        dtype = max(
            (column.dtype for column in self._ids), key=lambda own: own.itemsize, default=np.dtype("i8")
        )
        start = self._next_id or (max(self._largest_id, 0) + 1 if first is None else first)
        if start + rows - 1 > np.iinfo(dtype).max and first is None:
            start = 1
        dtype = dtype if np.iinfo(dtype).min <= start <= np.iinfo(dtype).max - rows else np.dtype("i8")
        if start > self._largest_id or not self._ids:
            numbers: Column = Derived(
                lambda a, b: np.arange(start + a, start + b, dtype=dtype), dtype, (rows,)
            )
            self._largest_id = start + rows - 1
        else:
            free = np.ones(rows + sum(map(len, self._ids)), bool)
            for piece in (piece for column in self._ids for piece in pieces_of(column)):
                free[piece[(piece >= start) & (piece < start + len(free))].astype("i8") - start] = False
            numbers = Sliceable((np.flatnonzero(free)[:rows] + start).astype(dtype))
        self._ids.append(numbers)
        self._next_id = int(numbers.rows(rows - 1, rows)[0]) + 1
        self._largest_id = max(self._largest_id, self._next_id - 1)
        return numbers


def is_double_by_constants(column: Column) -> bool:
    """Whether only constants, such as a header's table of masses, make it double precision."""
    if isinstance(column, Joined):
        doubles = [each for each in column.columns if each.dtype == np.float64]
        return bool(doubles) and all(map(is_double_by_constants, doubles))
    return isinstance(column, Constant) and column.dtype == np.float64
