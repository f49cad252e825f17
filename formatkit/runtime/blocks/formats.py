"""Opens a block format: one file, or every part of a set. Subclasses say how a part is read."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.snapshots import BlockFile, Group
from formatkit.runtime.blocks.specs import BlockSpec, Groups, Index, Parts
from formatkit.runtime.files import sets
from formatkit.runtime.files.formats import Format, Options
from formatkit.runtime.records.cursor import COUNT_ADVICE
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Openable, PathSource, Source, open_source
from formatkit.runtime.tree.ragged import attach

_PARTS_KEPT_OPEN = 8


class BlockFormat(Format):
    """`expected` gives the blocks for a header; `totals`, header fields from the groups' totals."""

    has_blocks = True
    index: Index | None = None

    def __init__(
        self,
        *,
        group: type[Group],
        groups: Groups,
        expected: Callable[[Any], list[BlockSpec]],
        parts: Parts | None = None,
        **facts: Any,
    ) -> None:
        super().__init__(**facts)
        self.group, self.groups, self._expected, self.parts = group, groups, expected, parts
        self.other_labels: dict[str, str] = {}

    def read_part(self, source: Source, options: Options) -> Part:
        raise NotImplementedError

    def reconcile(self, found: Sequence[Part], options: Options) -> None:
        """Let the parts of a set settle each other's doubts."""

    def surroundings(self, part: Part) -> Any:
        """What a writer needs of the part beside its header and blocks."""

    def leftovers(self, part: Part) -> list[str]:
        """What the part holds that is neither a header field nor a block, by name."""
        return [
            f"record {entry.label or k}"
            for k, entry in enumerate(part.entries, 1)
            if entry.unknown and entry.length
        ]

    def dialect_of(self, found: Sequence[Part]) -> Options:
        return {}

    def counts_in(self, header: Any, source: Source) -> list[int]:
        counts: list[int] = getattr(header, self.groups.counts).tolist()
        if not 0 < len(counts) <= limits.GROUPS or min(counts) < 0 or max(counts) > limits.VALUES_IN_AN_ARRAY:
            field = f"header.{self.groups.counts}"
            raise FormatError(
                f"{counts[:12]} are no counts of rows", file=source.name, field=field, advice=COUNT_ADVICE
            )
        return counts

    def specs_for(self, header: Any, source: Source | None = None) -> list[BlockSpec]:
        try:
            return self._expected(header)
        except ArithmeticError as error:
            problem = f"the schema's arithmetic fails on the header's values: {error}"
            raise FormatError(problem, file=source.name if source else None, field="header") from None

    def narrowed(self, options: Options) -> Mapping[str, Sequence[Any]]:
        """The choices that the options leave."""
        return {
            name: (options[name],) if name in options else values for name, values in self.own_choices.items()
        }

    def first_source(self, what: Openable) -> Source:
        if self.parts and isinstance(what, str | os.PathLike):
            return PathSource(sets.locate(self.parts, os.fspath(what))[0])
        return open_source(what)

    def attempt(self, what: Openable, source: Source, options: Options) -> BlockFile:
        return self._open(what, source, options, glance=False)

    def glance(self, what: Openable, source: Source, options: Options) -> BlockFile:
        return self._open(what, source, options, glance=True)

    def _open(self, what: Openable, source: Source, options: Options, glance: bool) -> BlockFile:
        name = os.fspath(what) if isinstance(what, str | os.PathLike) else ""
        base = sets.locate(self.parts, name)[1] if self.parts and name else None
        found = [self.read_part(source, options)]
        losses: list[str] = []
        if base is not None and not (glance and found[0].entries):
            try:
                found, losses = self._read_set(base, found[0], options, glance)
            except FormatError as error:
                error._progress = max(error._progress, (_score(found)[0], True, 0))
                raise
        file = self.view(source.name if base is None else name)
        assert isinstance(file, BlockFile)
        file._begin(self, self.dialect_of(found), [part.source for part in found])
        file._score, file._partial = _score(found), glance and base is not None
        if file._partial:
            return file
        file._assemble(found, numbered=base is not None)
        file._complete = not any(entry.unknown and entry.length for part in found for entry in part.entries)
        file.losses = losses + [
            f"{part.fault.file}: {part.fault.field}, and all after it: {part.fault.problem}"
            for part in found
            if part.fault
        ]
        if self.parts and base is not None and not losses:
            file._notes = sets.notes_on(self.parts, base, found)
        for spec in self.lists:
            attach(file, spec, self._why_no_lists(file, found, spec.path))
        return file

    def _read_set(
        self, base: str, first: Part, options: Options, glance: bool
    ) -> tuple[list[Part], list[str]]:
        assert self.parts is not None
        names = sets.part_names(self.parts, base, first)
        found, losses = [], []
        for name in names:
            try:
                part = (
                    first if name == first.source.name else self._read_other(name, len(names), first, options)
                )
                found.append(part)
            except FormatError as error:
                if not options.get("salvage"):
                    raise
                losses.append(f"{name}, all of it: {error.problem}")
            if glance and found and found[-1].entries:
                return found, losses
        self.reconcile(found, options)
        if not options.get("salvage"):
            sets.require_same_blocks(found)
        return found, losses

    def _read_other(self, name: str, count: int, first: Part, options: Options) -> Part:
        assert self.parts is not None
        try:
            source = PathSource(name)
        except FileNotFoundError:
            raise sets.missing(name, count) from None
        try:
            part = self.read_part(source, options)
        except FormatError as error:
            raise self.explained(error, source) from None
        if count > _PARTS_KEPT_OPEN:
            source.release()
        sets.require_same_output(self.parts, self.groups, first, part)
        return part

    def _why_no_lists(self, file: BlockFile, found: Sequence[Part], path: str) -> FormatError | None:
        if self.parts and getattr(found[0].header, self.parts.counts) > len(found):
            problem = "its offsets count across the whole set, and only some of the set is open"
            return FormatError(problem, file=file._file, field=path, advice="Open the set by its base name.")
        return None


def _score(found: Sequence[Part]) -> tuple[int, ...]:
    """Two for each record that has a name, to compare with a cursor's count; then those the schema names."""
    named = listed = 0
    for part in found:
        own = {spec.name for spec in part.specs}
        named += (
            1 + bool(part.header_entry.label) + sum(not e.unknown or bool(e.candidates) for e in part.entries)
        )
        listed += sum(entry.name in own for entry in part.entries)
    return 2 * named, listed
