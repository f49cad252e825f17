"""An opened file, or set of files: what every generated reader's `File` can do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from formatkit.errors import FormatError, MissingFieldError
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.ragged import attach_loaded
from formatkit.runtime.tree.structs import Struct, UnknownRecord, make
from formatkit.runtime.tree.views import Node, follow

if TYPE_CHECKING:
    from formatkit.runtime.files.formats import Format

_CHUNK_BYTES = 16 << 20
_TASK_BYTES = 64 << 20


class Block(NamedTuple):
    """Where something lies in a file. `name` is None for a record that nothing explains."""

    name: str | None
    label: str | None
    offset: int | None
    """Of the first byte of the values; None if they are compressed."""
    length: int
    dtype: str | None
    width: int | None
    """The values in one row."""
    groups: tuple[str, ...]
    file: str


class File(Node):
    """Fields are attributes, and are read when first used."""

    format: str
    """The format's name."""
    dialect: dict[str, Any]
    """The variant that was detected, as keyword arguments for `open`, `write` and `parser`."""
    losses: list[str]
    """What `salvage=True` had to leave out."""

    def _begin(self, format: Format, dialect: Mapping[str, Any], sources: Sequence[Source]) -> None:
        self._format, self._sources = format, sources
        self.format, self.dialect, self.losses = format.name, dict(dialect), []
        self._regions: list[Region] = []
        self._unknown: list[Span] = []
        self._notes: list[str] = []
        """Warnings, held back until detection has chosen this reading."""
        self._score: tuple[int, ...] = ()
        self._complete = True
        """Whether the schema explains the file well enough that no other format need be tried."""
        self._partial = False
        """Whether this is a glance at the first parts of a set."""

    @property
    def files(self) -> list[str]:
        """The file, or the parts of the set in order."""
        return [source.name for source in self._sources]

    @property
    def blocks(self) -> list[Block]:
        """Everything in the file, in order, with its position."""
        return [block for block, _ in self._located()]

    def read(self, path: str, rows: Any = None, out: Array | None = None) -> Array:
        """Read an array, or the `rows` of a slice, a list or a mask, into `out` if given. Keeps nothing."""
        return self._column(path).load(rows, out)

    def view(self, path: str) -> Array | Column:
        """A read-only memory map of an array, in the file's byte order.

        Values that no single map can cover (several parts, subrecords, compression) come as a
        lazy array, which reads the rows that it is sliced for.
        """
        column = self._column(path)
        mapped = column.mapped()
        return column if mapped is None else mapped

    def chunks(self, paths: str | Iterable[str], rows: int | None = None) -> Iterator[dict[str, Array]]:
        """The same `rows` of each array at a time, or about 16 MiB in all."""
        columns = {path: self._column(path) for path in ([paths] if isinstance(paths, str) else paths)}
        lengths = {len(column) for column in columns.values()}
        if len(lengths) != 1:
            found = (
                ", ".join(f"{path} has {len(column)}" for path, column in columns.items()) or "none was named"
            )
            raise ValueError(f"chunks needs arrays with one number of rows, but {found}")
        if rows is not None and rows < 1:
            raise ValueError(f"rows must be at least 1, not {rows}")
        step = rows or max(1, _CHUNK_BYTES // max(1, sum(column.row_bytes for column in columns.values())))
        return (
            {path: column.load(slice(start, start + step)) for path, column in columns.items()}
            for start in range(0, lengths.pop(), step)
        )

    def select(
        self,
        group: str,
        fields: str | Iterable[str],
        *,
        center: Any = None,
        radius: float | None = None,
        box: tuple[Any, Any] | None = None,
        ids: Any = None,
        periodic: bool | float | Sequence[float] = False,
    ) -> dict[str, Array]:
        """The `fields` of the particles in a sphere, in a box, or with given IDs, in file order.

        `periodic` wraps distances round the box: True takes its size from the file.
        """
        from formatkit.runtime.queries import selection

        test = selection.make_test(center, radius, box, ids, selection.period_of(self, periodic))
        columns = selection.columns_of(self, group, [fields] if isinstance(fields, str) else fields)
        return selection.select(selection.by_role(self, group, test.role), test, columns)

    def to_dask(self, path: str, rows: int | None = None) -> Any:
        """A dask array whose tasks each read `rows` rows, or about 64 MiB, in the worker."""
        from formatkit.runtime.queries.tasks import to_dask

        column = self._column(path)
        return to_dask(column, path, rows or max(1, _TASK_BYTES // max(1, column.row_bytes)))

    def raw(self, block: Block | str) -> Array:
        """The bytes of one of `blocks`, or of all that have this name or label."""
        found = [raw for b, raw in self._located() if raw is not None and block in (b, b.name, b.label)]
        if not found:
            raise MissingFieldError("no block has this name or label", file=self._file, field=str(block))
        return np.concatenate([column.load() for column in found])

    def close(self) -> None:
        """Close the file. Arrays that were read, and memory maps, stay valid."""
        for source in self._sources:
            source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        import pickle

        # The format is restored first, because the tree's classes live in its module.
        return _restore, (self._format, pickle.dumps(self.__getstate__()))

    def __getstate__(self) -> dict[str, Any]:
        return {
            **super().__getstate__(),
            "format": self.format,
            "dialect": self.dialect,
            "losses": self.losses,
        }

    def _column(self, path: str) -> Column:
        member = follow(self, path, load=False)
        if isinstance(member, np.ndarray):
            return Sliceable(member)
        if not isinstance(member, Column):
            raise FormatError(
                "this is not an array", file=self._file, field=path, advice="Get it with [path]."
            )
        return member

    def _located(self) -> Iterator[tuple[Block, Column | None]]:
        """Each block with its bytes."""
        for region in self._regions:
            span = region.span
            code = region.type if isinstance(region.type, str) else None
            width = int(np.prod(region.shape[1:])) if code else None
            block = Block(
                region.path, None, span.locate(region.position), region.length, code, width, (), self._file
            )
            yield block, bytes_in(span, region.position, min(region.length, span.length))
        for span in self._unknown:
            yield Block(None, None, span.offsets[0], span.length, None, None, (), self._file), bytes_in(span)

    def _to_data(self, load: bool) -> Struct:
        members, memory = self._contents(load)
        memory.dialect = self.dialect
        unknown = [UnknownRecord(None, bytes_in(span).load()) for span in self._unknown]
        return self._with_lists(make(self._data, {**members, "unknown": unknown}, memory))

    def _leftovers(self) -> list[str]:
        """What only this format can write back."""
        return [f"the record at byte {span.offsets[0]}" for span in self._unknown]

    def _with_lists(self, data: Struct) -> Struct:
        for spec in self._format.lists:
            if spec.path in self:
                attach_loaded(data, self._file, spec)
        return data


def bytes_in(span: Span, position: int = 0, length: int | None = None) -> Extent:
    return Extent(span, position, element("u1", "<"), (span.length if length is None else length,))


def _restore(format: Format, state: bytes) -> File:
    import pickle

    file = format.view.__new__(format.view)
    vars(file).update(pickle.loads(state))
    return file
