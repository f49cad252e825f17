"""One file of a set, as found: its header, and what each of its records is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.specs import BlockSpec, Form
from formatkit.runtime.records.cursor import Region
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Source


class Entry:
    """A record after the header, or the datasets of one name."""

    __slots__ = ("candidates", "form", "is_index", "label", "name", "refusal", "span", "tag")

    def __init__(self, label: str | None, span: Span | None = None, tag: Any = None) -> None:
        self.label, self.span = label, span
        self.tag = tag
        """The label record, as read."""
        self.name: str | None = None
        self.form: Form | None = None
        self.is_index = False
        self.candidates: tuple[BlockSpec, ...] = ()
        """The blocks that it might be, if that is not settled."""
        self.refusal: FormatError | None = None
        """Why it cannot be read, if someone asks."""

    @property
    def length(self) -> int:
        return self.span.length if self.span else 0

    @property
    def unknown(self) -> bool:
        return self.form is None and not self.is_index


class Part:
    """A file's header, counts and entries, and the column for each block of each group."""

    def __init__(self, source: Source, dialect: dict[str, Any], header: Any, counts: Sequence[int]) -> None:
        self.source, self.dialect, self.header, self.counts = source, dialect, header, counts
        self.specs: Sequence[BlockSpec] = ()
        self.entries: list[Entry] = []
        self.columns: dict[str, dict[int, Column]] = {}
        self.index: list[Any] | None = None
        self.header_entry = Entry(None)
        self.regions: list[Region] = []
        self.fault: FormatError | None = None
        """What salvage stopped at."""
        self.surroundings: Any = None
        """In a container format, whatever else the file holds."""

    def error(self, entry: Entry, problem: str, advice: str, label: str | None = None) -> FormatError:
        offset = entry.span.offsets[0] - self.dialect["marker_size"] if entry.span else None
        name = label or entry.label
        field = f"block {name}" if name else "an unnamed record"
        return FormatError(problem, file=self.source.name, field=field, offset=offset, advice=advice)

    def rows(self, groups: Sequence[int]) -> int:
        return sum(map(self.counts.__getitem__, groups))
