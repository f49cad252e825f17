"""Block formats that are stored as Fortran records, with or without labels."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.formats import BlockFormat
from formatkit.runtime.blocks.naming.namer import UNKNOWN, Namer
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.specs import Index, Labels
from formatkit.runtime.files.formats import FRAMING_CHOICES, Options
from formatkit.runtime.records.cursor import Cursor
from formatkit.runtime.records.formats import Scan
from formatkit.runtime.storage.sources import READ_FLAGS, Openable, Source
from formatkit.runtime.tree.layouts import Layout, Packing


class BinaryFormat(BlockFormat):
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
        **facts: Any,
    ) -> None:
        super().__init__(**facts)
        self._scan_header, self._header, self.labels, self.index = scan_header, header, labels, index
        self.choices["labels"] = (False, True) if labels else (False,)
        self.searched = (*FRAMING_CHOICES, "labels", *header_choices)
        """The choices that hold for a whole file. The others are made block by block."""

    def read_header(self, what: Openable, **options: Any) -> Any:
        if (header := None if options else self._read_header_quickly(what)) is not None:
            return header
        source = self.first_source(what)
        try:
            header = scanning.scan_header(self, source, self.check_options(options))[0].header
        except FormatError as error:
            raise self.explained(error, source) from None
        source.close()
        return header

    def likeliest_first(self, source: Source, options: Options) -> Iterator[Options]:
        """The dialects to try. A failed try is slow, so those go last whose first marker cannot be right."""
        start, unlikely = source.peek(0, 8), []
        for dialect in self.dialects(options, self.searched):
            first = self.labels.layout if self.labels and dialect["labels"] else self._header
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

    def read_part(self, source: Source, options: Options) -> Part:
        return scanning.scan_part(self, source, options)

    def check_options(self, options: Any, also: Sequence[str] = ()) -> Options:
        if isinstance(options.get("blocks"), str):
            raise TypeError("blocks= takes a list of labels, one for each record after the header")
        return super().check_options(options, also)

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
            advice = "It is another kind of file with the same header, or needs blocks=[...]."
            raise part.error(records[0], f"nothing makes it a block of {self.name}", advice)
        if any(part.counts) and not part.entries and not part.fault:
            raise FormatError(
                f"the header counts {sum(part.counts)} rows, but the file ends after it",
                file=part.source.name,
                offset=part.source.size,
                advice="It was probably cut short: copy it again. `read_header` reads the header alone.",
            )

    def reconcile(self, found: Sequence[Part], options: Options) -> None:
        doubtful = [part for part in found if any(entry.candidates for entry in part.entries)]
        seen: dict[str, bool] = {}
        for part in found if doubtful else ():
            if not part.fault and not any(entry.unknown and entry.length for entry in part.entries):
                forms = Namer(part, self.groups, None, self.own_choices).forms
                seen |= {
                    s.name: s.name in part.columns or seen.get(s.name, False)
                    for s in part.specs
                    if forms.has_rows(s)
                }
        for part in doubtful if seen else ():
            scanning.name_entries(self, part, options, seen)

    def dialect_of(self, found: Sequence[Part]) -> Options:
        dialect = dict(found[0].dialect)
        for name in self.own_choices.keys() - dialect.keys():
            chosen = {spec.name for spec in found[0].specs if spec.type == name}
            codes = {e.form.code for part in found for e in part.entries if e.form and e.name in chosen}
            dialect[name] = codes.pop() if len(codes) == 1 and codes <= set(self.own_choices[name]) else None
        if not dialect["labels"]:
            fullest = max(found, key=lambda part: len(part.entries))
            dialect["blocks"] = [entry.label or UNKNOWN for entry in fullest.entries]
        return {
            name: dialect[name] for name in sorted(dialect, key=[*self.choices, *self.extra_options].index)
        }

    def _read_header_quickly(self, what: Any) -> Any:
        """One read, if the file begins just as a sound one does; None sends the caller the careful way."""
        try:
            descriptor = os.open(what, READ_FLAGS)
            try:
                start = os.read(descriptor, self._beginnings[0])
            finally:
                os.close(descriptor)
        except (OSError, TypeError):
            return None
        for label, label_at, markers, position, packing in self._beginnings[1]:
            if start.startswith(label, label_at) and all(start.startswith(*marker) for marker in markers):
                return packing.unpack(start, position)
        return None

    @cached_property
    def _beginnings(self) -> tuple[int, list[tuple[bytes, int, list[tuple[bytes, int]], int, Packing[Any]]]]:
        """How many bytes to read, and for each dialect where its markers and header lie in them."""
        found, most = [], 0
        simple = self._header and len(self.searched) == 3
        for size, order, labelled in (
            product((4, 8), ("little", "big"), self.choices["labels"][::-1]) if simple else ()
        ):
            assert self._header is not None
            dialect = {"byte_order": order}
            packings = [self.labels.layout.packing(dialect)] if labelled and self.labels else []
            packings.append(self._header.packing(dialect))
            markers, at = [], 0
            for packing in packings:
                marker = packing.size.to_bytes(size, order)
                markers += [(marker, at), (marker, at + size + packing.size)]
                at += packing.size + 2 * size
            label, label_at = b"", 0
            if labelled and self.labels:
                field = next(f for f in packings[0].fields if f.slot.name == self.labels.label_field)
                label, label_at = self.labels.header.encode().ljust(field.element.size), size + field.offset
            found.append((label, label_at, markers, at - size - packings[-1].size, packings[-1]))
            most = max(most, at)
        return most, found
