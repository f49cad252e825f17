"""One file of a set, as found: its header, and what each of its records is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.specs import BlockSpec, Form
from formatkit.runtime.files.parts import Scanned
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Member
from formatkit.runtime.tree.structs import Struct


class Entry:
    """A record after the header, or the datasets of one name."""

    __slots__ = ("candidates", "form", "is_index", "is_preamble", "label", "name", "refusal", "span", "tag")

    def __init__(self, label: str | None, span: Span | None = None, tag: Struct | None = None) -> None:
        self.label, self.span = label, span
        self.tag = tag
        """The label record, as read."""
        self.name: str | None = None
        self.form: Form | None = None
        self.is_index = False
        self.is_preamble = False
        """It comes before the first block, and holds no rows."""
        self.candidates: tuple[BlockSpec, ...] = ()
        """The blocks that it might be, if that is not settled."""
        self.refusal: FormatError | None = None
        """Why it cannot be read, if someone asks."""

    @property
    def length(self) -> int:
        return self.span.length if self.span else 0

    @property
    def unknown(self) -> bool:
        return self.form is None and not self.is_index and not self.is_preamble


def distinct(parts: Sequence[Part]) -> list[Part]:
    """The parts that speak for all, wherever it does not matter how many rows each has."""
    return [part for part in parts if part.like is None]


class Part(Scanned):
    """A file's header, counts and entries, and the column for each block of each group."""

    like: Part | None = None
    """An earlier part of the set that it is known to differ from only in the number of its rows."""
    patterns: Sequence[object] = ()
    """What the scan of the set's next part may go by."""

    def __init__(
        self, source: Source, dialect: dict[str, Any], header: Struct, counts: Sequence[int]
    ) -> None:
        super().__init__(source, dialect)
        self.header: Any = header
        self.counts = counts
        self.specs: Sequence[BlockSpec] = ()
        self.entries: list[Entry] = []
        self.columns: dict[str, dict[int, Column]] = {}
        self.index: list[Any] | None = None
        self.header_entry = Entry(None)
        self.regions: list[Region] = []
        self.refusals: Mapping[str, FormatError] = {}
        """Why some blocks cannot be told from the records that have no name."""
        self.outside: Mapping[str, Member | FormatError] = {}
        """In a container format, whatever else the file holds."""

    @property
    def score(self) -> tuple[int, ...]:
        """Two for each record that has a name, as a cursor counts; then those that the schema names."""
        own = {spec.name for spec in self.specs}
        named = sum(not entry.unknown or bool(entry.candidates) for entry in self.entries)
        return 2 * (1 + bool(self.header_entry.label) + named), sum(e.name in own for e in self.entries)

    @property
    def complete(self) -> bool:
        return not any(entry.unknown and entry.length for entry in self.entries)

    @property
    def telling(self) -> bool:
        return bool(self.entries)

    def value(self, name: str) -> Member:
        member: Member = getattr(self.header, name)
        return member

    def check(self) -> None:
        """Raise a FormatError for any fault that opening leaves until a block is read."""

    def has_group(self, number: int) -> bool:
        return True

    def attributes(self, group: int | None, name: str) -> dict[str, Member]:
        """What the container says of a group's block, or with no group of the object at this path."""
        return {}

    def path_of(self, name: str) -> str:
        return f"header.{name}"

    def error(self, entry: Entry, problem: str, advice: str, label: str | None = None) -> FormatError:
        offset = entry.span.offsets[0] - self.dialect["marker_size"] if entry.span else None
        name = label or entry.label
        field = f"block {name}" if name else "an unnamed record"
        return FormatError(problem, file=self.source.name, field=field, offset=offset, advice=advice)

    def rows(self, groups: Sequence[int]) -> int:
        return sum(map(self.counts.__getitem__, groups))
