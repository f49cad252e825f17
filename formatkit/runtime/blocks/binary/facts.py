"""What a generated reader says of blocks that are Fortran records, and how to tell that a file has them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Unpack

from formatkit.errors import FormatError, option
from formatkit.runtime.blocks.facts import StatedOfBlocks
from formatkit.runtime.blocks.formats import BlockFormat
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.specs import Index, Labels, Rival
from formatkit.runtime.files.facts import FRAMING_CHOICES, Options
from formatkit.runtime.records.cursor import Cursor
from formatkit.runtime.records.readings import Scan
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.layouts import Layout


class BinaryFacts(BlockFormat):
    """`header` is the header's layout, if it has a fixed one that needs no checks."""

    extra_options = ("blocks", "describe", "salvage", "subrecord_length")

    def __init__(
        self,
        *,
        scan_header: Scan,
        header: Layout[Any] | None = None,
        header_choices: tuple[str, ...] = (),
        labels: Labels | None = None,
        index: Index | None = None,
        rival: Rival | None = None,
        **stated: Unpack[StatedOfBlocks],
    ) -> None:
        super().__init__(stated)
        self._scan_header, self.header_layout, self.labels, self.index = scan_header, header, labels, index
        self.rival = rival
        self.choices["labels"] = (False, True) if labels else (False,)
        self.searched = (*FRAMING_CHOICES, "labels", *header_choices)
        """The choices that hold for a whole file. The others are made block by block."""

    def likeliest_first(self, source: Source, options: Options) -> Iterator[Options]:
        """The dialects to try. A failed try is slow, so those go last whose first marker cannot be right."""
        start, unlikely = source.peek(0, 8), []
        for dialect in self.dialects(options, self.searched):
            first = self.labels.layout if self.labels and dialect["labels"] else self.header_layout
            marker = int.from_bytes(start[: dialect["marker_size"]], dialect["byte_order"])
            if first is None or marker == first.size(dialect):
                yield dialect
            else:
                unlikely.append(dialect)
        yield from unlikely

    def scan_labelled_header(self, cursor: Cursor) -> None:
        if self.labels and cursor.dialect["labels"]:
            label = getattr(cursor.packed("label", self.labels.layout), self.labels.label_field)
            if label != self.labels.header:
                cursor.confirmed = 0
                raise cursor.error("label", f"it is {label!r}, expected {self.labels.header!r}")
        self._scan_header(cursor)

    def check_options(self, options: Mapping[str, Any], also: Sequence[str] = ()) -> Options:
        if isinstance(options.get("blocks"), str):
            raise TypeError("blocks= takes a list of labels, one for each record after the header")
        return super().check_options(options, also)

    def surroundings(self, part: Part) -> bytes | None:
        """The record that comes before the first block, if there is one."""
        spans = (entry.span for entry in part.entries[:1] if entry.is_preamble and entry.span)
        return next((span.peek(0, span.length) for span in spans), None)

    def could_own(self, part: Part) -> bool:
        """False if the part's labels are those of another kind of file with the same header."""
        labels = {entry.label for entry in part.entries if entry.label and not entry.is_index}
        if self.index:
            labels |= {getattr(row, self.index.label_field) for row in part.index or ()}
        return not labels or not labels.isdisjoint(spec.label for spec in part.specs)

    def require_own(self, part: Part) -> None:
        if not self.could_own(part):
            labels = ", ".join(str(entry.label) for entry in part.entries[:6])
            raise FormatError(
                f"none of its blocks ({labels}) is one of {self.name}'s",
                file=part.source.name,
                advice="It is another kind of file with the same header: write a schema for it.",
            )
        records = [entry for entry in part.entries if entry.length]
        if records and not any(entry.label or entry.candidates for entry in records):
            advice = f"It is another kind of file with the same header, or needs {option('blocks')}."
            raise part.error(records[0], f"nothing makes it a block of {self.name}", advice)
        if any(part.counts) and not part.entries and not part.fault:
            raise FormatError(
                f"the header counts {sum(part.counts)} rows, but the file ends after it",
                file=part.source.name,
                offset=part.source.size,
                advice="It was probably cut short: copy it again. `read_header` reads the header alone.",
            )
