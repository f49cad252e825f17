"""Lists that are slices of one long array or table, such as the members of each halo."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.cells import Cell
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.structured import Structured
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.branches import Branch, Columns, Face, Listing, Member, View, plain_of
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct, present_in
from formatkit.runtime.tree.walking import cell_at, follow, has
from formatkit.tuples import NamedTuple


class Slices(NamedTuple):
    """Where a list's items lie in the array `of`. Each has a `length`, or a `last` that is inclusive.

    Without `first`, they follow one another and take all the rows.
    """

    path: str
    of: str
    first: str = ""
    length: str | None = None
    last: str | None = None
    base: int = 0
    wraps: bool = False
    per_part: bool = False

    @property
    def extent(self) -> str:
        return self.length or self.last or ""

    @property
    def arrays(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.of, self.first, self.extent)))


class Borders(NamedTuple):
    """Where each part of a set begins among the items and among the rows, and where the last ends."""

    items: Array
    rows: Array


class _TableCell(Cell):
    """A table's cells as one. It is never kept itself, so it shows the edits of each."""

    def __init__(self, cells: Mapping[str, Cell]) -> None:
        self._cells = cells
        super().__init__(Structured({name: cell.stored for name, cell in cells.items()}))

    def column(self) -> Column:
        if all(cell.kept is None for cell in self._cells.values()):
            return self.stored
        return Structured({name: cell.column() for name, cell in self._cells.items()})


class Ragged(Listing):
    """Item k is the k-th slice, read when asked for. If the long array is in memory, it is a view of that."""

    is_stored = False

    def __init__(
        self, file: str, face: Face, spec: Slices, cells: Mapping[str, Cell], borders: Borders | None = None
    ) -> None:
        """`cells` has the arrays of `spec`, by path."""
        super().__init__(file, spec.path, face)
        self.spec, self.values, self.borders = spec, cells[spec.of], borders
        self._extent, self._first = cells[spec.extent], cells.get(spec.first)
        self._worked_out: tuple[Array, Array] | None = None

    def __len__(self) -> int:
        return len((self._first or self._extent).column())

    def stored(self, name: int) -> Column:
        index = self.key(name)
        start, stop = (int(bound[0]) for bound in self.bounds(slice(index, index + 1)))
        return Sliceable(self.values.column(), start, stop)

    def cell(self, name: int) -> None:
        """None: a list of a billion IDs must not end up in memory by being looped over."""

    def value(self, name: int) -> Array:
        column = self.stored(name)
        return column.load() if self.values.kept is None else column.rows(0, len(column))

    def check(self) -> None:
        self.bounds(slice(None))

    def to_data(self, load: bool) -> None:
        """Nothing: `attach_loaded` makes the list again over the dataclasses' arrays."""

    def bounds(self, items: slice) -> tuple[Array, Array]:
        """The rows at which a run of items start and stop. The first that is out of bounds is refused."""
        spec, extents = self.spec, self._extent.value()[items].astype(np.int64)
        numbers = range(len(self))[items]
        lowest, highest = self._rows_for(np.arange(numbers.start, numbers.stop))
        if self._first is None:
            starts = self._from(self._extent, self._end_to_end)[items]
        else:
            firsts = self._from(self._first, self._unwrapped) if self._wraps else self._first.value()
            starts = firsts[items].astype(np.int64) - spec.base + lowest
        stops = starts + extents if spec.length else extents - spec.base + 1 + lowest
        filled = starts != stops
        if (wrong := filled & ((starts < lowest) | (starts > stops) | (stops > highest))).any():
            k = int(wrong.argmax())
            where = f"{spec.of} in its part" if self.borders else spec.of
            low, high = (int(np.broadcast_to(each, wrong.shape)[k]) for each in (lowest, highest))
            raise FormatError(
                f"it claims rows {starts[k] - low} to {stops[k] - low} of {where}, which has {high - low}",
                file=self.file,
                field=join_path(self.path, numbers[k]),
                advice=f"{spec.first or spec.extent} is damaged, or belongs to another output.",
            )
        return starts * filled, stops * filled

    def packed(self, items: Array | None) -> tuple[Array, dict[str, Array]]:
        """The rows that some items take, in order, and their offsets by path once the rest are gone."""
        starts, stops = (each if items is None else each[items] for each in self.bounds(slice(None)))
        lengths = stops - starts
        firsts = np.cumsum(lengths) - lengths
        offsets = {self.spec.first: firsts, self.spec.last: firsts + lengths - 1}
        rows = np.repeat(starts - firsts, lengths) + np.arange(lengths.sum())
        return rows, {path: values + self.spec.base for path, values in offsets.items() if path}

    def _rows_for(self, numbers: Array) -> tuple[Array | int, Array | int]:
        """The rows within which these items must lie."""
        rows = len(self.values.column())
        if self.borders is None or (len(self), rows) != (self.borders.items[-1], self.borders.rows[-1]):
            if self.borders and self._first:
                problem = f"{self.spec.first} counts within each part, and the parts' rows have changed"
                raise FormatError(problem, file=self.file, field=self.path, advice="Open the set again.")
            return 0, rows
        parts = np.searchsorted(self.borders.items, numbers, side="right") - 1
        return self.borders.rows[parts], self.borders.rows[parts + 1]

    def _from(self, cell: Cell, work_out: Callable[[Array], Array]) -> Array:
        """Starts that take a pass over a whole array, worked out again if that is replaced."""
        if self._worked_out is None or self._worked_out[0] is not cell.value():
            self._worked_out = cell.value(), work_out(cell.value())
        return self._worked_out[1]

    def _end_to_end(self, lengths: Array) -> Array:
        rows, stops = len(self.values.column()), np.cumsum(lengths, dtype=np.int64)
        # With no offsets, one wrong length would shift every later item.
        if (lengths < 0).any() or (lengths > rows).any() or stops[-1:].sum() != rows:
            raise FormatError(
                f"the lengths in {self.spec.extent} do not share out the {rows} rows of {self.spec.of}",
                file=self.file,
                field=self.path,
                advice=f"They add up to {lengths.sum(dtype=object)}, and none may be negative.",
            )
        starts: Array = stops - lengths.astype(np.int64)
        return starts

    @property
    def _wraps(self) -> bool:
        period = 1 << 8 * (self._first or self._extent).column().dtype.itemsize
        return self.spec.wraps and period <= 1 << 32 and len(self.values.column()) > period // 2

    def _unwrapped(self, firsts: Array) -> Array:
        period = 1 << 8 * firsts.dtype.itemsize
        starts: Array = firsts.astype(np.int64) % period
        edges = self.borders or Borders(np.array([0, len(starts)]), np.array([0, len(self.values.column())]))
        for part in np.flatnonzero(np.diff(edges.rows) >= period):
            # Offsets rise through the list, so each fall is one more wrap.
            own = starts[edges.items[part] : edges.items[part + 1]]
            own[1:] += period * np.cumsum(np.diff(own) < 0)
        return starts


def is_ragged(value: View | Member) -> bool:
    return isinstance(plain_of(value), Ragged)


def attach(
    root: Branch, face: Face, spec: Slices, refusal: FormatError | None = None, parts: Sequence[Branch] = ()
) -> None:
    """Add a list to an opened file, if it has the arrays that it needs. `root` was joined from `parts`."""
    path, _, name = spec.path.rpartition(".")
    if all(has(root, each) for each in (path, *spec.arrays)) and isinstance(
        owner := follow(root, path), Branch
    ):
        cells = {each: _cell_in_tree(root, each) for each in spec.arrays}
        is_divided = spec.per_part and len(parts) > 1
        borders = Borders(_edges(parts, spec.extent), _edges(parts, spec.of)) if is_divided else None
        owner.members[name] = refusal or Ragged(root.file, face, spec, cells, borders)


def attach_loaded(data: Struct, file: str, face: Face, spec: Slices, borders: Borders | None = None) -> None:
    """Add a list to the dataclasses that `read` gives."""
    path, _, name = spec.path.rpartition(".")
    owner, *arrays = (reduce(getattr, filter(None, each.split(".")), data) for each in (path, *spec.arrays))
    cells = dict(zip(spec.arrays, map(_cell_over, arrays), strict=True))
    setattr(owner, name, Ragged(file, face, spec, cells, borders).view())


def _edges(parts: Sequence[Branch], path: str) -> Array:
    sizes = (len(_cell_in_tree(part, path).column()) if has(part, path) else 0 for part in parts)
    return np.cumsum([0, *sizes], dtype=np.int64)


def _cell_in_tree(root: Branch, path: str) -> Cell:
    if isinstance(table := follow(root, path), Columns):
        return _TableCell({name: cell_at(table, name) for name in table.names()})
    return cell_at(root, path)


def _cell_over(value: Struct | Array | Column) -> Cell:
    if isinstance(value, Struct):
        return _TableCell({name: _cell_over(getattr(value, name)) for name in present_in(value)})
    cell = Cell(Sliceable(value))
    cell.kept = value if isinstance(value, np.ndarray) else None
    return cell
