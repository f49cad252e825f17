"""The indexes of one opened file: those that its selections have made, and those that were kept."""

from __future__ import annotations

import errno
import os
from collections.abc import Sequence

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.queries import kept
from formatkit.runtime.queries.tiles import Tiles, bounds_shape, edges_of
from formatkit.runtime.storage.sources import Source

_COLUMNS_REMEMBERED = 64
_CANNOT_WRITE = (errno.EROFS, errno.ENOSPC, errno.EDQUOT, errno.ENAMETOOLONG)


class Index:
    """What is known of one column whose values cannot change."""

    def __init__(self, name: str, column: Column, source: Source) -> None:
        self.name, self.source = name, source
        self.edges = edges_of(column)
        self.tiles: Tiles | None = None
        self.unordered = False
        """Whether tiles were found to be of no use."""
        self.kept_in: str | None = None


class Indexes:
    def __init__(self, sources: Sequence[Source]) -> None:
        first = sources[0].path if sources else None
        self.places: Sequence[str] = kept.places(first, len(sources) > 1) if first else ()
        self._by_name: dict[str, Index] = {}
        self._by_column: dict[int, tuple[Column, Index]] = {}

    def of(self, column: Column) -> Index | None:
        """None for a column that may change, or has no rows."""
        if known := self._by_column.get(id(column)):
            return known[1]
        origin = column.origin() if column.nbytes else None
        if not (origin and origin.sources and all(source.steady for source in origin.sources)):
            return None
        name = ascii((column.dtype.str, origin.recipe, [source.identity for source in origin.sources]))
        if name not in self._by_name:
            index = Index(name, column, origin.sources[0])
            if all(source.identity for source in origin.sources):
                self._recall(index, column)
            self._by_name[name] = index
        if len(self._by_column) >= _COLUMNS_REMEMBERED:
            self._by_column.clear()
        self._by_column[id(column)] = column, self._by_name[name]
        return self._by_name[name]

    def keep(self) -> str:
        """Write the indexes for later processes, and say where."""
        entries = {name: index.tiles.bounds for name, index in self._by_name.items() if index.tiles}
        beside, cached = self.places
        try:
            kept.write(beside, entries)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno not in _CANNOT_WRITE:
                raise
            os.makedirs(os.path.dirname(cached), 0o700, exist_ok=True)
            kept.write(cached, entries)
            return cached
        return beside

    def _recall(self, index: Index, column: Column) -> None:
        for path in self.places:
            bounds = kept.read(path, index.name, column.dtype, bounds_shape(column, index.edges))
            if bounds is not None:
                index.tiles, index.kept_in = Tiles(index.edges, bounds), path
                return
