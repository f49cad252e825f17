"""Block formats that are stored as Fortran records, with or without labels."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.blocks.binary import scanning
from formatkit.runtime.blocks.binary.facts import BinaryFacts
from formatkit.runtime.blocks.naming.namer import UNKNOWN, Namer
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.facts import Options
from formatkit.runtime.storage.sources import READ_FLAGS, Openable, Source
from formatkit.runtime.tree.layouts import Packing
from formatkit.runtime.tree.structs import Struct


class BinaryFormat(BinaryFacts):
    def read_header(self, what: Openable, **options: object) -> Any:
        if (header := None if options else self._read_header_quickly(what)) is not None:
            return header
        source = self.first_source(what)
        try:
            header = scanning.scan_header(self, source, self.check_options(options))[0].header
        except FormatError as error:
            raise self.explained(error, source) from None
        source.close()
        return header

    def scan(self, source: Source, options: Options, before: Part | None = None) -> Part:
        if before is None:
            return scanning.scan_part(self, source, options)
        from formatkit.runtime.blocks.binary import likeness

        return likeness.scan(self, source, options, before)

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

    def _read_header_quickly(self, what: Openable) -> Struct | None:
        """One read, if the file begins just as a sound one does; None sends the caller the careful way."""
        if not isinstance(what, str | os.PathLike):
            return None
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
                header: Struct = packing.unpack(start, position)
                return header
        return None

    @cached_property
    def _beginnings(self) -> tuple[int, list[tuple[bytes, int, list[tuple[bytes, int]], int, Packing[Any]]]]:
        """How many bytes to read, and for each dialect where its markers and header lie in them."""
        found, most = [], 0
        simple = self.header_layout and len(self.searched) == 3
        for size, order, labelled in (
            product((4, 8), ("little", "big"), self.choices["labels"][::-1]) if simple else ()
        ):
            assert self.header_layout is not None
            dialect = {"byte_order": order}
            packings = [self.labels.layout.packing(dialect)] if labelled and self.labels else []
            packings.append(self.header_layout.packing(dialect))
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
