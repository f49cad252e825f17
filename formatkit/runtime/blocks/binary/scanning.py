"""Walks the records of one binary part: header, labels, blocks and index."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.blocks import stand_ins
from formatkit.runtime.blocks.binary import rivals
from formatkit.runtime.blocks.binary.facts import BinaryFacts
from formatkit.runtime.blocks.naming.forms import Forms
from formatkit.runtime.blocks.naming.namer import Namer
from formatkit.runtime.blocks.parts import Entry, Part
from formatkit.runtime.blocks.specs import BlockSpec, Form, Index, row_of
from formatkit.runtime.files.facts import Options
from formatkit.runtime.records.cursor import COUNT_ADVICE, Cursor
from formatkit.runtime.records.readings import run_scan
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import ORDERS, WRAP, Framing, Span
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.views.nodes import Node, face_of

_LARGEST_INDEX = 1 << 20


def scan_header(format: BinaryFacts, source: Source, options: Options) -> tuple[Part, Cursor]:
    """Find the dialect in which the header reads."""
    faults = []
    for dialect in format.likeliest_first(source, options):
        cursor = Cursor(source, dialect, Branch(source.name, "", face_of(Node)), format.counts)
        if fault := run_scan(cursor, format.scan_labelled_header):
            faults.append(fault)
            continue
        header = cursor.root.value("header")
        assert isinstance(header, Struct)
        try:
            part = Part(source, dialect, header, format.counts_in(header, source))
        except FormatError as error:
            error.progress = (cursor.confirmed - 2, True, 0)
            faults.append(error)
            continue
        part.regions = [region for region in cursor.regions if region.path.startswith("header")]
        label = format.labels.header if format.labels and dialect["labels"] else None
        tag = cursor.root.members.get("label")
        part.header_entry = Entry(label, part.regions[0].span, tag if isinstance(tag, Struct) else None)
        return part, cursor
    raise _wrong_labels(format, source, options) or max(faults, key=lambda fault: fault.progress)


def _wrong_labels(format: BinaryFacts, source: Source, options: Options) -> FormatError | None:
    """The error for a header that reads, but only with the opposite of the caller's `labels`."""
    if "labels" not in options or not format.labels:
        return None
    try:
        _, cursor = scan_header(format, source, {k: v for k, v in options.items() if k != "labels"})
    except FormatError:
        return None
    has = "has no labels" if options["labels"] else "has labels"
    advice = "Leave that option out: it is detected."
    error = FormatError(
        f"{option('labels', options['labels'])} was given, but the file {has}",
        file=source.name,
        advice=advice,
    )
    error.progress = (cursor.confirmed, True, 0)
    return error


def scan_part(format: BinaryFacts, source: Source, options: Options) -> Part:
    """Read a part's header, find all its records and say what they are."""
    part, cursor = scan_header(format, source, options)
    try:
        scan_entries(format, part, cursor, options)
    except FormatError as error:
        error.progress = (_confirmed(format, part, cursor), True, len(part.entries))
        raise
    part.dialect["subrecord_length"] = cursor.framing.subrecord_length
    return part


def scan_entries(format: BinaryFacts, part: Part, cursor: Cursor, options: Options) -> None:
    """Fill in all that follows the header. After a fault, the part holds what came before it."""
    specs = format.specs_for(part.header, part.source)
    part.specs = with_described(specs, options.get("describe", {}), format)
    _walk(format, part, cursor, _long_lengths(format, part, options))
    rival = format.rival if format.rival and rivals.has_marked(format.rival, part) else None
    part.specs = rivals.without_moved(rival, part) if rival else part.specs
    name_entries(format, part, options)
    format.require_own(part)
    if rival and "blocks" not in options:
        rivals.refuse_moved(rival, format, part)


def name_entries(
    format: BinaryFacts, part: Part, options: Options, seen: Mapping[str, bool] | None = None
) -> None:
    """Name the entries and make their columns. Raises the walk's fault, now that its block is known."""
    namer = Namer(part, format.groups, format.index, format.narrowed(options))
    namer.name(options.get("blocks"), seen)
    if part.fault and part.entries and (last := part.entries[-1]).span and last.span.fault:
        labels = [last.label] if last.label else [spec.label for spec in last.candidates]
        part.fault.field = f"block {' or '.join(labels)}" if labels else part.fault.field
        part.entries.pop()
    if part.fault and not options.get("salvage"):
        raise part.fault
    nowhere = Span(part.source, 0, 0)
    part.columns = {name: columns_in(part, nowhere, form) for name, form in namer.empty_blocks().items()}
    for entry in part.entries:
        if entry.name and entry.span and entry.form:
            part.columns[entry.name] = columns_in(part, entry.span, entry.form)
    stand_ins.add_computed(part)


def columns_in(part: Part, span: Span, form: Form) -> dict[int, Column]:
    kind = element(form.code, ORDERS[part.dialect["byte_order"]])
    columns, position, row_bytes = dict[int, Column](), 0, form.row_bytes
    for group in form.groups:
        columns[group] = Extent(span, position, kind, (part.counts[group], *form.row))
        position += part.counts[group] * row_bytes
    return columns


def _confirmed(format: BinaryFacts, part: Part, cursor: Cursor) -> int:
    """How much of a faulty part spoke for this format. An index speaks for every record."""
    if not format.could_own(part):
        return cursor.confirmed
    if format.header_layout is None and not part.dialect["labels"] and not _is_borne_out(format, part):
        return min(1, cursor.confirmed)  # Any record may pass for a header whose length is free.
    known = {spec.label for spec in part.specs}
    return cursor.confirmed + 2 * sum(
        part.index is not None or entry.is_index or entry.label in known for entry in part.entries
    )


def _is_borne_out(format: BinaryFacts, part: Part) -> bool:
    """Whether any record has the length that the header's counts give the first block."""
    forms = Forms(part, format.groups, format.own_choices)
    lengths = {form.length(part.counts) for spec in part.specs[:1] for form in forms.usual(spec)}
    return any(entry.length and entry.length in lengths for entry in part.entries)


def _walk(format: BinaryFacts, part: Part, cursor: Cursor, long_lengths: Sequence[int]) -> None:
    framing, offset = cursor.framing, cursor.offset
    while offset < part.source.size and part.fault is None:
        after = part.entries[-1].label if part.entries else "the header"
        where = f"after {after or f'record {len(part.entries)}'}"
        if len(part.entries) >= limits.BLOCKS_IN_A_FILE:
            problem = f"the file has more than {limits.BLOCKS_IN_A_FILE} blocks, which is past the limit"
            advice = (
                f"Its end may be filled with zeros: pass {option('salvage', True)} to read what comes before."
            )
            part.fault = FormatError(problem, file=part.source.name, offset=offset, advice=advice)
            return
        entry = Entry(None)
        if part.dialect["labels"]:
            offset = _read_label(format, part, framing, offset, entry, where)
            if part.fault:
                return
        entry.span = framing.record(offset, long_lengths)
        part.entries.append(entry)
        if entry.span.fault:
            part.fault = entry.span.fault
            part.fault.field = f"the record {where}"
        elif format.index and part.index is None:
            _read_index(format.index, part, entry)
            long_lengths = [*long_lengths, *_listed_lengths(format, part)] if entry.is_index else long_lengths
        offset = entry.span.stop


def _read_label(
    format: BinaryFacts, part: Part, framing: Framing, offset: int, entry: Entry, where: str
) -> int:
    assert format.labels is not None
    packing = format.labels.layout.packing(part.dialect)
    span = framing.record(offset)
    if span.fault or span.length != packing.size:
        problem = f"the record holds {span.length} bytes, expected a label of {packing.size}"
        advice = f"It is damaged here: restore it, or pass {option('salvage', True)} to read what is before."
        part.fault = span.fault or FormatError(problem, file=part.source.name, offset=offset, advice=advice)
        part.fault.field = f"the label {where}"
        return offset
    entry.tag = packing.unpack(span.peek(0, packing.size))
    entry.label = getattr(entry.tag, format.labels.label_field)
    return span.stop


def _read_index(index: Index, part: Part, entry: Entry) -> None:
    """Take the record as the index if it has that label, or has none and begins like one."""
    assert entry.span is not None
    packing = index.layout.packing(part.dialect)
    whole = entry.length % packing.size == 0 and entry.length <= _LARGEST_INDEX
    if entry.label is None and whole and entry.length:
        first = packing.unpack(entry.span.peek(0, packing.size))
        known = any(spec.label == getattr(first, index.label_field) for spec in part.specs)
        entry.is_index = known and index.code(getattr(first, index.type_field)) is not None
    elif entry.label == index.label:
        entry.is_index, part.index = True, []
        if not whole:
            problem = f"its {entry.length} bytes are no table of {packing.size}-byte entries"
            raise part.error(entry, problem, COUNT_ADVICE)
    if entry.is_index:
        raw = entry.span.peek(0, entry.length)
        entry.label = index.label
        part.index = [packing.unpack(raw[at : at + packing.size]) for at in range(0, len(raw), packing.size)]


def _long_lengths(format: BinaryFacts, part: Part, options: Options) -> list[int]:
    """The lengths past 2 GiB that a block could have, to tell what a wrapped marker means."""
    if part.source.size < WRAP // 2:
        return []
    forms = Namer(part, format.groups, None, format.narrowed(options)).forms
    lengths = {form.length(part.counts) for spec in part.specs for form in forms.usual(spec)}
    return sorted(length for length in lengths if length >= WRAP // 2)


def _listed_lengths(format: BinaryFacts, part: Part) -> list[int]:
    listed = Namer(part, format.groups, format.index, {}).listed
    return [length for form in listed.values() if (length := form.length(part.counts)) >= WRAP // 2]


def with_described(
    specs: Sequence[BlockSpec], described: Mapping[str, Any], format: BinaryFacts
) -> list[BlockSpec]:
    """The schema's blocks, with those that the caller described added or put in their place."""
    if not described:
        return list(specs)
    by_name, names_of = (
        {spec.name: spec for spec in specs},
        {spec.label: spec.name for spec in reversed(specs)},
    )
    codes = {f"{kind}{size}" for kind in "iu" for size in (1, 2, 4, 8)} | {
        "f2",
        "f4",
        "f8",
        *format.own_choices,
    }
    for label, facts in described.items():
        if (
            not isinstance(facts, Mapping)
            or not facts.keys() <= {"type", "width", "groups"}
            or "type" not in facts
        ):
            raise ValueError(
                f"describe[{label!r}] must be like {{'type': 'f4', 'width': 1, 'groups': [...]}}"
            )
        width, groups = facts.get("width", 1), facts.get("groups")
        groups = [groups] if isinstance(groups, str) else groups
        names = format.groups.named(format.groups.fixed or limits.GROUPS)
        if (
            facts["type"] not in codes
            or not isinstance(width, int)
            or width < 1
            or not set(groups or ()) <= set(names)
        ):
            raise ValueError(
                f"describe[{label!r}] needs a type among {', '.join(sorted(codes))}, a width from 1 up, "
                f"and groups among {', '.join(format.groups.names)}; got {dict(facts)}"
            )
        name = names_of.get(label, label)
        by_name[name] = BlockSpec(name, label, facts["type"], row_of(width), groups, when=False)
    return list(by_name.values())
