"""The view of an opened file, or set of files: what every generated reader's `File` can do."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from formatkit.errors import MissingFieldError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.facts import Facts
from formatkit.runtime.files.opened import Block, Opened
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import cell_at, column_at
from formatkit.runtime.views.nodes import Node

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_CHUNK_BYTES = 16 << 20
_TASK_BYTES = 64 << 20


class File(Node):
    """Fields are attributes, and are read when first used."""

    format: str
    """The format's name."""
    dialect: dict[str, Any]
    """The variant that was detected, as keyword arguments for `open`, `write` and `parser`."""
    losses: list[str]
    """What `salvage=True` had to leave out."""
    _opened: Opened

    def __init__(self, opened: Opened) -> None:
        super().__init__(opened.root)
        vars(self).update(
            _opened=opened, format=opened.format.name, dialect=opened.dialect, losses=opened.losses
        )

    @property
    def files(self) -> list[str]:
        """The file, or the parts of the set in order."""
        return [part.source.name for part in self._opened.parts]

    @property
    def blocks(self) -> list[Block]:
        """Everything in the file, in order, with its position."""
        return [block for block, _ in self._opened.located()]

    def read(self, path: str, rows: slice | ArrayLike | None = None, out: Array | None = None) -> Array:
        """Read an array, or the `rows` of a slice, a list or a mask, into `out` if given. Keeps nothing."""
        return column_at(self._plain, path).load(rows, out)

    def view(self, path: str) -> Array | Column:
        """A read-only memory map of an array, in the file's byte order.

        Values that no single map can cover (several parts, subrecords, compression) come as a
        lazy array, which reads the rows that it is sliced for.
        """
        column = cell_at(self._plain, path).unless_edited()
        mapped = column.mapped()
        return column if mapped is None else mapped

    def chunks(self, paths: str | Iterable[str], rows: int | None = None) -> Iterator[dict[str, Array]]:
        """The same `rows` of each array at a time, or about 16 MiB in all."""
        columns = {
            path: column_at(self._plain, path) for path in ([paths] if isinstance(paths, str) else paths)
        }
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
        center: ArrayLike | None = None,
        radius: float | None = None,
        box: tuple[ArrayLike, ArrayLike] | None = None,
        ids: ArrayLike | Iterable[int] | None = None,
        periodic: bool | float | Sequence[float] = False,
    ) -> dict[str, Array]:
        """The `fields` of the particles in a sphere, in a box, or with given IDs, in file order.

        `periodic` wraps distances round the box: True takes its size from the file.
        """
        from formatkit.runtime.queries import regions, selection
        from formatkit.runtime.tree import roles

        opened, branch = self._opened, roles.group_at(self._plain, group)
        test = regions.make_test(center, radius, box, ids, opened.period(periodic))
        columns = roles.columns_of(branch, [fields] if isinstance(fields, str) else fields)
        found = selection.select(roles.by_role(branch, test.role), test, columns, opened.indexes)
        test.warn_of_missing(f"{opened.name}: {group}" if group else opened.name)
        return found

    def to_dask(self, path: str, rows: int | None = None) -> Any:
        """A dask array whose tasks each read `rows` rows, or about 64 MiB, in the worker."""
        from formatkit.runtime.queries.tasks import to_dask

        column = cell_at(self._plain, path).unless_edited()
        return to_dask(column, path, rows or max(1, _TASK_BYTES // max(1, column.row_bytes)))

    def raw(self, block: Block | str) -> Array:
        """The bytes of one of `blocks`, or of all that have this name or label."""
        found = [
            raw for b, raw in self._opened.located() if raw is not None and block in (b, b.name, b.label)
        ]
        if not found:
            raise MissingFieldError(
                "no block has this name or label", file=self._opened.name, field=str(block)
            )
        return np.concatenate([column.load() for column in found])

    def close(self) -> None:
        """Close the file. Arrays that were read, and memory maps, stay valid."""
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getitem__(self, path: str) -> Any:
        return self if path == "" else super().__getitem__(path)

    def __reduce__(self) -> tuple[Any, ...]:
        import pickle

        # The format is restored first, because the tree's classes live in its module.
        return _restore, (self._opened.format, pickle.dumps(self._opened))

    def _to_data(self) -> Struct:
        return self._opened.to_data(load=False)


def view_of(opened: Opened) -> File:
    view = opened.format.view
    assert issubclass(view, File)
    return view(opened)


def opened_of(file: File) -> Opened:
    """The plain object behind a file, for formatkit's own tools."""
    return file._opened


def _restore(format: Facts, state: bytes) -> File:
    import pickle

    return view_of(pickle.loads(state))
