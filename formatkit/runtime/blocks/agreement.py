"""Checks that the counts, tables and blocks of a set's parts belong together."""

from __future__ import annotations

import os
from collections.abc import Sequence

from formatkit.errors import FormatError
from formatkit.runtime.arrays.types import same
from formatkit.runtime.blocks.parts import Part
from formatkit.runtime.files.formats import differs
from formatkit.runtime.files.sets import Parts
from formatkit.runtime.storage.framing import WRAP, cut_advice


def require_same_tables(parts: Parts, first: Part, other: Part) -> None:
    """Refuse a part that claims other totals, or another value for a whole group."""
    claims = [_claim(parts, part) for part in (first, other)]
    if all(claims) and claims[0] != claims[1]:
        raise differs(first, other, parts.total)
    for name in {spec.otherwise for spec in first.specs if spec.otherwise}:
        values = zip(
            getattr(first.header, name), getattr(other.header, name), first.counts, other.counts, strict=False
        )
        if any(all(row) and not same(row[0], row[1]) for row in values):
            raise differs(first, other, name)


def _claim(parts: Parts, part: Part) -> list[int] | None:
    """The set's totals as a part gives them, less the high word, which is often garbage."""
    totals = [int(total) % WRAP for total in getattr(part.header, parts.total)] if parts.total else []
    return totals if any(totals) and totals != list(part.counts) else None


def require_same_blocks(found: Sequence[Part]) -> None:
    """Refuse a part that lacks a block which another part has for the same group."""
    holders = {
        (name, group): part
        for part in found
        for name, columns in part.columns.items()
        for group in columns
        if part.counts[group]
    }
    for part in found:
        if any(entry.unknown and entry.length for entry in part.entries):
            continue  # It may be among those; reading it will say so.
        for (name, group), holder in holders.items():
            spec = next((spec for spec in part.specs if spec.name == name), None)
            if (
                part.counts[group]
                and group not in part.columns.get(name, ())
                and not (spec and spec.otherwise)
            ):
                raise FormatError(
                    f"this part ends without it, though {os.path.basename(holder.source.name)} has it",
                    file=part.source.name,
                    field=f"block {spec.label if spec else name}",
                    offset=part.source.size,
                    advice=cut_advice(),
                )


def notes_on(parts: Parts, base: str, found: Sequence[Part]) -> list[str]:
    """Signs that a set which reads may still not be the whole of one output."""
    notes = []
    held = [sum(counts) for counts in zip(*(part.counts for part in found), strict=True)]
    claim = _claim(parts, found[0])
    if (
        len(found) > 1
        and claim
        and any(n and n % WRAP != claimed for n, claimed in zip(held, claim, strict=False))
    ):
        notes.append(
            f"{base}: the parts hold {held} rows, and the headers claim {claim}. "
            "Rows are counted from the parts."
        )
    return notes
