"""What a generated reader says of a format of blocks, whatever its container."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Required

from formatkit.errors import FormatError
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.specs import BlockSpec, Groups, Index
from formatkit.runtime.files.facts import Options, Stated
from formatkit.runtime.files.formats import Format
from formatkit.runtime.records.cursor import COUNT_ADVICE
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.views.nodes import Rows


class StatedOfBlocks(Stated, total=False):
    group: Required[type[Rows]]
    groups: Required[Groups]
    expected: Required[Callable[[Any], list[BlockSpec]]]
    """The blocks to expect, given a header."""
    datasets: Mapping[str, tuple[str, ...]]
    """The other names that each block answers to, the preferred one first."""
    group_roles: Mapping[str, Mapping[str, str]]
    """For each group, the block that has each role which is not the same block's in all."""


class BlockFacts(Format[Part]):
    has_blocks = True
    index: Index | None = None

    def __init__(self, stated: StatedOfBlocks) -> None:
        super().__init__(stated)
        self.group, self.groups, self._expected = stated["group"], stated["groups"], stated["expected"]
        self.datasets, self.group_roles = stated.get("datasets", {}), stated.get("group_roles", {})
        self.other_labels = {label: name for name, labels in self.datasets.items() for label in labels}

    def surroundings(self, part: Part) -> tuple[object, ...] | bytes | None:
        """What a writer needs of the part beside its header and blocks."""
        return None

    def leftovers(self, part: Part) -> list[str]:
        """What the part holds that is neither a header field nor a block, by name."""
        return [
            f"record {entry.label or k}"
            for k, entry in enumerate(part.entries, 1)
            if entry.unknown and entry.length
        ]

    def notes_on(self, found: Sequence[Part]) -> list[str]:
        """Warnings that the parts give cause for."""
        return []

    def dialect_of(self, found: Sequence[Part]) -> Options:
        return {}

    def counts_in(self, header: Struct, source: Source) -> list[int]:
        counts: list[int] = getattr(header, self.groups.counts).tolist()
        if not 0 < len(counts) <= limits.GROUPS or min(counts) < 0 or max(counts) > limits.VALUES_IN_AN_ARRAY:
            field = f"header.{self.groups.counts}"
            raise FormatError(
                f"{counts[:12]} are no counts of rows", file=source.name, field=field, advice=COUNT_ADVICE
            )
        return counts

    def specs_for(self, header: Struct, source: Source | None = None) -> list[BlockSpec]:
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
