"""An opened file or set, as a plain object: its parts, and the one tree that they make."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files import sets
from formatkit.runtime.files.facts import Facts, Options
from formatkit.runtime.files.parts import Scanned
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.ragged import Ragged, attach, attach_loaded
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.tree.walking import follow, has
from formatkit.runtime.views.items import ITEMS
from formatkit.tuples import NamedTuple

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from formatkit.measures import Measure
    from formatkit.runtime.queries.indexes import Indexes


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


class Found(NamedTuple):
    """What the scans gave the join, beside the parts."""

    name: str
    base: str | None
    """The set's base name; None if one file was named."""
    losses: list[str]
    """The parts that salvage left out."""


class Opened:
    """Each kind of format builds its subclass whole, from what the scans returned."""

    given_units: Mapping[str, Measure | float] = {}
    """What `units=` said."""

    def __init__(
        self,
        format: Facts,
        found: Found,
        parts: Sequence[Scanned],
        root: Branch,
        dialect: Options,
        joined: Sequence[Branch] = (),
    ) -> None:
        """`joined` are the parts' own trees, if `root` was made of them."""
        self.format, self.parts, self.root, self.dialect = format, parts, root, dialect
        self.name, self.base, self.losses = found.name, found.base, list(found.losses)
        self.notes: list[str] = []
        """Warnings, held back until detection has chosen this reading."""
        for spec in format.lists:
            attach(root, ITEMS, spec, None if spec.per_part else self._why_no_lists(spec.path), joined)

    def located(self) -> Iterator[tuple[Block, Column | None]]:
        """Each block with its bytes."""
        raise NotImplementedError

    def to_data(self, load: bool) -> Struct:
        """The format's `Data`, edits included. Without `load`, its arrays are columns."""
        raise NotImplementedError

    def leftovers(self) -> list[str]:
        """What only this format can write back."""
        raise NotImplementedError

    def attributes(self, path: str) -> Mapping[str, object]:
        """Those of a field, or of a stored path that starts with `/`. Only HDF5 files have any."""
        return {}

    def doubts(self) -> list[str]:
        """Why some records of a sound file cannot be read."""
        return []

    def check(self) -> None:
        """Raise a FormatError for any fault that opening leaves until a field is read."""
        self.root.check()

    def whole_set(self) -> tuple[str, int] | None:
        """The base name, if it can be told, and the size of the set, if this is only one part of it."""
        parts, count = self.format.parts, self._claimed_parts()
        if not parts or self.base is not None or count <= 1:
            return None
        named = sets.split_name(parts, self.parts[0].source.name)
        return named[0] if named else "", count

    @cached_property
    def indexes(self) -> Indexes:
        from formatkit.runtime.queries.indexes import Indexes

        return Indexes([part.source for part in self.parts])

    def period(self, periodic: ArrayLike | None) -> Array | None:
        """The sides of the periodic box: as given, or for True the file's own."""
        from formatkit.runtime.queries.regions import period_from

        path = self.format.box_size if periodic is not False else ""
        own = np.asarray(follow(self.root, path)) if path and has(self.root, path) else None
        try:
            return period_from(periodic, own)
        except FormatError as error:
            error.file = self.name
            raise

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "indexes"}

    def close(self) -> None:
        for part in self.parts:
            part.source.close()

    def with_lists(self, data: Struct) -> Struct:
        for spec in self.format.lists:
            if has(self.root, spec.path) and isinstance(opened := follow(self.root, spec.path), Ragged):
                attach_loaded(data, self.name, ITEMS, spec, opened.borders)
        return data

    def _claimed_parts(self) -> int:
        parts = self.format.parts
        count = self.parts[0].value(parts.counts) if parts and parts.counts else 0
        return count if isinstance(count, int) else 0

    def _why_no_lists(self, path: str) -> FormatError | None:
        if self._claimed_parts() > len(self.parts):
            problem = "its offsets count across the whole set, and only some of the set is open"
            return FormatError(problem, file=self.name, field=path, advice="Open the set by its base name.")
        return None


def bytes_in(span: Span, position: int = 0, length: int | None = None) -> Extent:
    return Extent(span, position, element("u1", "<"), (span.length if length is None else length,))
