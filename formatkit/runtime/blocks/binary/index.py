"""Sees to it that a reader can tell what each written record is: by an index, or by order alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.binary.formats import BinaryFormat
from formatkit.runtime.blocks.layouts import Written
from formatkit.runtime.blocks.naming.forms import Forms
from formatkit.runtime.blocks.naming.namer import UNKNOWN, Namer
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.shares import Share
from formatkit.runtime.blocks.specs import BlockSpec, Form, Index
from formatkit.runtime.records import pieces
from formatkit.runtime.records.pieces import Piece
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.structs import Struct, fields_of, memory_of


def index_pieces(
    index: Index, share: Share, blocks: Sequence[Written], dialect: Mapping[str, Any], unchanged: bool
) -> list[Piece]:
    """The index's entries: the old ones if the blocks are unchanged, or else one for each block."""
    packing, before = index.layout.packing(dialect), share.before
    if unchanged and before and before.listed is not None and before.dialect["labels"] == dialect["labels"]:
        return [pieces.of_struct(packing, fields_of(row), memory_of(row)) for row in before.listed]
    slots = {field.slot.name: field for field in packing.fields}
    rows = []
    for position, block in enumerate(blocks):
        if (
            not block.form
            and block.length
            and not dialect["labels"]
            and any(b.form for b in blocks[position:] if b not in blocks[:position])
        ):
            problem = f"without labels, {index.label} cannot pass over an unknown record"
            raise FormatError(
                problem,
                file=share.path,
                advice=f"Pass {option('labels', True)}, or drop it with data.unknown.clear().",
            )
    for label, form in {block.label: block.form for block in blocks if block.form}.items():
        values: dict[str, Any] = {
            index.label_field: label,
            index.type_field: index.type_name(form.code, form.width),
            index.width_field: form.width,
            index.groups_field: [
                int(k in form.groups) for k in range(slots[index.groups_field].slot.shape[0])
            ],
        }
        unnamed = f"it has no name for the type {form.code}" if values[index.type_field] is None else None
        reasons = (slots[name].element.why_not(np.atleast_1d(value)) for name, value in values.items())
        if reason := unnamed or next(filter(None, reasons), None):
            raise FormatError(f"{index.label} cannot describe it: {reason}", file=share.path, field=label)
        rows.append(pieces.of_struct(packing, values, None))
    return rows


class _ByLength(Forms):
    """What can be told of records that are not written yet."""

    def _sample(self, entry: Entry, form: Form, start: int, count: int) -> Array:
        return np.empty(0, int)

    def spread(self, entry: Entry, form: Form) -> Array:
        return np.empty(0, "f4")


def require_readable(
    format: BinaryFormat,
    share: Share,
    header: Struct,
    specs: Sequence[BlockSpec],
    records: Sequence[Written],
    told: bool,
) -> None:
    """Refuse an unlabelled file that would be misread, and warn of one that would need `blocks=`.

    A caller who has `told` the order knows to pass it when reading, and is only warned.
    """
    source = Source()
    source.name = share.path
    part = Part(source, {"labels": False, "marker_size": 0}, header, share.counts)
    part.specs = specs
    lengths = [record.form.length(share.counts) if record.form else record.length for record in records]
    part.entries = [Entry(None, Span(source, 0, length)) for length in lengths]
    namer = Namer(part, format.groups, None, format.own_choices)
    namer.forms = _ByLength(part, format.groups, format.own_choices)
    labels = [record.label or UNKNOWN for record in records]
    note = f"{share.path}: without labels, some blocks read back only with {option('blocks', labels)}."
    try:
        namer.name(None)
    except FormatError as error:
        if told:
            warn(note)
            return
        problem = f"without labels, a reader would expect {error.field} where there is none"
        raise FormatError(
            problem, file=share.path, advice=f"Give that block too, or pass {option('labels', True)}."
        ) from None
    pairs = [
        (record, entry)
        for record, entry in zip(records, part.entries, strict=True)
        if record.form and entry.length
    ]
    by_name = {spec.name: spec.label for spec in specs}
    replaced = {spec.label: by_name[spec.instead_of] for spec in specs if spec.instead_of}
    for record, entry in pairs:
        if entry.label not in (None, record.label, replaced.get(record.label or "")):
            if told:
                warn(note)
                return
            advice = f"Pass {option('labels', True)}, or set the header's flags that announce this block."
            raise FormatError(
                f"without labels it would be read as {entry.label}",
                file=share.path,
                field=record.name,
                advice=advice,
            )
    if any(entry.label is None for _, entry in pairs):
        warn(note)
