"""Joins the parts of a format of blocks. Subclasses say how one part is scanned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from formatkit.runtime.blocks import agreement
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.parts import Part, distinct
from formatkit.runtime.blocks.snapshots import OpenedBlocks
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.formats import differs
from formatkit.runtime.files.opened import Found
from formatkit.runtime.storage.sources import Openable


class BlockFormat(BlockFacts):
    def read_header(self, what: Openable, **options: object) -> Any:
        raise NotImplementedError

    def reconcile(self, found: Sequence[Part], options: Options) -> None:
        """Let the parts of a set settle each other's doubts."""

    def require_alike(self, first: Part, other: Part) -> None:
        assert self.parts is not None
        if other.like:
            return
        if len(other.counts) != len(first.counts):
            raise differs(first, other, self.groups.counts)
        super().require_alike(first, other)
        agreement.require_same_tables(self.parts, first, other)

    def claims(self, path: str) -> list[Any]:
        assert self.parts is not None
        header = self.read_header(path)
        return [getattr(header, name) for name in (self.parts.counts, *self.parts.same)]

    def join(self, found: Found, parts: Sequence[Part], options: Options) -> OpenedBlocks:
        if found.base is not None:
            self.reconcile(distinct(parts), options)
            if not options.get("salvage"):
                agreement.require_same_blocks(distinct(parts))
        opened = OpenedBlocks(self, found, parts)
        opened.notes += self.notes_on(parts)
        if self.parts and found.base is not None and not found.losses and not opened.notes:
            opened.notes += agreement.notes_on(self.parts, found.base, parts)
        return opened
