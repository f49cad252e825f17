"""Settles which of two blocks keeps a label or a role that both claim."""

from __future__ import annotations

from dataclasses import replace

from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Map
from formatkit.schema.meaning import require_distinct_roles
from formatkit.schema.model import Block


def may_cover(block: Block, group: str) -> bool:
    covers = (block.groups, *[block.or_groups] * (block.or_groups is not None))
    return bool(block.otherwise) or any(not isinstance(cover, tuple) or group in cover for cover in covers)


def settle_clashes(blocks: list[Block], entries: Map, groups: tuple[str, ...]) -> list[Block]:
    """A schema's own block outranks an inherited one, so that a format may gain blocks and roles."""

    def outranks(one: Block, other: Block) -> bool:
        own, theirs = (entries.keys[block.name].place.file for block in (one, other))
        return own != theirs and own == entries.place.file

    gone = {old.name for old in blocks for new in blocks if new.label == old.label and outranks(new, old)}
    kept = [_apart_from(block, gone) for block in blocks if block.name not in gone]
    for position, block in enumerate(kept):
        twins = [other for other in kept[:position] if other.label == block.label]
        # Order tells two blocks of one label apart, if the second always comes with the first.
        if twins and not (
            block.together_with and block.together_with in (twins[-1].name, twins[-1].together_with)
        ):
            other = (entries.keys[twins[-1].name].place, "the other is here")
            hint = f"If the file has both, in this order, give this one `with: {twins[-1].name}`."
            raise Mistake(
                entries.keys[block.name].place, f"two blocks have the label {block.label}", hint, other
            )
        rivals = (new for new in kept if new.about.role == block.about.role and outranks(new, block))
        if any(may_cover(new, group) and may_cover(block, group) for new in rivals for group in groups):
            kept[position] = replace(block, about=replace(block.about, role=""))
    for group in groups:
        require_distinct_roles({b.name: b.about.role for b in kept if may_cover(b, group)}, entries)
    return kept


def _apart_from(block: Block, gone: set[str]) -> Block:
    """A block that leant on one that is gone has no known place any more."""
    if gone.isdisjoint((block.together_with, block.required_by, block.instead_of)):
        return block
    return replace(block, together_with="", required_by="", instead_of="", optional=True, by_label=True)
