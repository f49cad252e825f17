"""Keeps a schema's order from naming the blocks of another code, which leaves its mark in the header."""

from __future__ import annotations

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.blocks.facts import BlockFacts
from formatkit.runtime.blocks.naming.by_order import are_coordinates
from formatkit.runtime.blocks.naming.forms import Forms
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.blocks.specs import BlockSpec, Rival
from formatkit.runtime.storage.framing import ORDERS


def has_marked(rival: Rival, part: Part) -> bool:
    """Whether the rival wrote this part, and left it without labels."""
    span, original = part.header_entry.span, getattr(part.header, rival["equals"])
    kind = element(rival["type"], ORDERS[part.dialect["byte_order"]])
    length = kind.size * len(original)
    if part.dialect["labels"] or span is None or rival["at"] + length > span.length or not original.any():
        return False
    mark = np.frombuffer(span.peek(rival["at"], length), kind.disk)
    return bool((mark.astype(original.dtype) == original).all())


def without_moved(rival: Rival, part: Part) -> list[BlockSpec]:
    return [spec._replace(when=False) if spec.name in rival["blocks"] else spec for spec in part.specs]


def refuse_moved(rival: Rival, format: BlockFacts, part: Part) -> None:
    """Once the rest is named, say why the rival's own blocks are not. It may hold integer coordinates too."""
    advice = f"{rival['advice']} Or name its records with {option('blocks')}."
    box = getattr(part.header, format.box_size.removeprefix("header."), 0)
    entry = next((entry for entry in part.entries if entry.name == part.specs[0].name), None)
    if entry and entry.form and entry.form.code[0] == "f" and box > 0:
        values = Forms(part, format.groups, format.own_choices).spread(entry, entry.form)
        if not are_coordinates(values, box):
            raise part.error(entry, "its values may be integers, and not reals", advice)
    problem = f"the file has no labels, and its blocks are not in the order of {format.name}"
    moved = (s.name for s in part.specs if s.name in rival["blocks"] or s.together_with in rival["blocks"])
    part.refusals = {
        name: FormatError(problem, file=part.source.name, field=name, advice=advice)
        for name in moved
        if name not in part.columns and not part.complete
    }
