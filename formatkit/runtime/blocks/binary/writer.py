"""Writes a block format as Fortran records, with its labels and its index."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.blocks.binary.formats import BinaryFormat
from formatkit.runtime.blocks.binary.index import index_pieces, require_readable
from formatkit.runtime.blocks.layouts import Written
from formatkit.runtime.blocks.particles import Particles, Totals, block_order
from formatkit.runtime.blocks.shares import Share
from formatkit.runtime.blocks.specs import BlockSpec, Form
from formatkit.runtime.files import suffixes
from formatkit.runtime.files.facts import Options
from formatkit.runtime.records import pieces
from formatkit.runtime.records.output import Output
from formatkit.runtime.records.pieces import Piece
from formatkit.runtime.records.plans import Plan
from formatkit.runtime.records.stock import warn_unless_stock
from formatkit.runtime.records.writer import (
    Write,
    framing_for,
    piece_of,
    remembered,
    require_unchanged,
    run_writer,
)
from formatkit.runtime.storage.framing import ORDERS, WRAP
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.sources import Target, path_of
from formatkit.runtime.tree.branches import (
    shown,
)
from formatkit.runtime.tree.given import Given, prepare
from formatkit.runtime.tree.structs import Struct, UnknownRecord, memory_of
from formatkit.runtime.views.nodes import Chunks, Writable


class Record(NamedTuple):
    written: Written
    pieces: Sequence[Piece]


def write_blocks(
    format: BinaryFormat,
    write_header: Write,
    totals: Totals,
    blank_header: Struct,
    path: Target,
    data: Writable,
    chunks: Chunks | None,
    options: Mapping[str, Any],
    byte_order: str = "little",
) -> None:
    """Write `data` as one file or a set. `byte_order` is the format's habit, for data that remembers none."""
    file, index = path_of(path), format.index
    options = format.check_options(options, ("parts", index.name) if index else ("parts",))
    if index and options.get(index.name) not in (None, True, False, "first", "last"):
        raise ValueError(f"{index.name} must be 'first', 'last' or False, not {options[index.name]!r}")
    with Spools(file) as spools:
        given = prepare(data, chunks, spools)
        habits = {name: values[0] for name, values in format.choices.items() if name in format.searched}
        habits |= {"byte_order": byte_order, "labels": bool(format.labels and format.labels.default)}
        old = {
            name: value
            for name, value in remembered(format, given).items()
            if name in (*format.searched, "subrecord_length")
        }
        particles = Particles(
            format, file, given, blank_header, extras=bool(index) or _read_with_extras(given)
        )
        shares = particles.shares(options.get("parts"), totals)
        for record in particles.unknown:
            require_unchanged(file, record, same_order=True, same_rows=shares[0].before is not None)
        plans, used = {}, list[tuple[str, str]]()
        for number, share in enumerate(shares):
            own = {k: v for k, v in share.before.dialect.items() if v is not None} if share.before else {}
            dialect = framing_for(format, {**habits, **old, **own, **options})
            writer = _PartWriter(format, particles, share, dialect, options)
            plans[share.path] = writer.plan(write_header, number).write
            used += writer.chosen
        replace_files(plans, format.stale(file, [share.path for share in shares]))
    warn_unless_stock(
        file, format.stock, [*used, *((name, dialect[name]) for name in format.searched)], {**old, **options}
    )
    if lie := suffixes.lie(file, f"the bytes of {format.name}"):
        warn(
            f"{file}: {lie}. Other programs will take it for what it is not: rename it, or write that format."
        )


def _read_with_extras(given: Given) -> bool:
    """Blocks that were described at run time can be written back, though the file says nothing of them."""
    return bool(
        given.memory and given.memory.layout and given.memory.dialect and "labels" in given.memory.dialect
    )


class _PartWriter:
    def __init__(
        self, format: BinaryFormat, particles: Particles, share: Share, dialect: Options, options: Options
    ) -> None:
        self._format, self._particles, self._share, self._dialect, self._options = (
            format,
            particles,
            share,
            dialect,
            options,
        )
        layout = particles.layout if particles.layout and particles.layout.format == format.name else None
        self._earlier = [share.before] if share.before else layout.parts[:64] if layout else []
        self._old = {
            r.name: r for part in self._earlier for r in part.records if r.name and (r.length or share.before)
        }
        self._index_place = self._place_of_index()
        self.chosen: list[tuple[str, str]] = []
        """The types that the arrays alone have led to, by the dialect's choice."""

    def plan(self, write_header: Write, number: int) -> Plan:
        share, labels = self._share, self._format.labels
        output = self._header(write_header)
        header = shown(output.root.member("header"))
        specs = {spec.name: spec for spec in self._format.specs_for(header)}
        blocks = {name: record for name in share.arrays if (record := self._block(name, specs.get(name)))}
        if flags := self._flags(blocks, specs):
            share.header.update(flags)
            output = self._header(write_header)
        records = self._preamble(next(iter(specs.values()))) + self._arrange(blocks, specs, number)
        unchanged = share.before is not None and [r.written[:3] for r in records] == [
            r[:3] for r in share.before.records[1:] if not r.is_index
        ]
        if self._format.index and self._index_place is not None:
            rows = index_pieces(
                self._format.index,
                share,
                [r.written for r in (*records, *blocks.values())],
                self._dialect,
                unchanged,
            )
            old = next((r for r in (share.before.records if share.before else ()) if r.is_index), None)
            entry = Written(
                None, self._format.index.label, None, True, old and old.tag, old.length if old else 0
            )
            records.insert(self._index_place, Record(entry, rows))
        elif not self._dialect["labels"] and not (
            unchanged and share.before and share.before.listed is None and not share.before.dialect["labels"]
        ):
            held = [record.written for record in records]
            require_readable(
                self._format, share, header, list(specs.values()), held, "blocks" in self._options
            )
        first = share.before.records[0] if share.before else Written(None, None, None, False, None, 0)
        assert isinstance(output.records[0], list)
        plan = Plan(self._dialect)
        for written, payload in (
            Record(first._replace(label=labels and labels.header), output.records[0]),
            *records,
        ):
            if self._dialect["labels"] and (written.label is not None or written.length):
                plan.add([self._label(written, sum(piece.length for piece in payload))])
            if not self._dialect["labels"] or written.label is not None:
                plan.add(payload)
        return plan

    def _header(self, write_header: Write) -> Output:
        given = Given(header=self._share.header)
        return run_writer(
            Output(self._share.path, given, self._dialect, self._format.own_choices, refill=False),
            write_header,
        )

    def _flags(self, blocks: Mapping[str, Record], specs: Mapping[str, BlockSpec]) -> dict[str, int]:
        """The header's flags of precision. One that was untrue in the source stays, if its block does."""
        flags = {}
        for name, (written, _) in blocks.items():
            spec, old = specs.get(name), self._old.get(name)
            if (
                spec
                and spec.double_flag
                and written.form
                and not (old and old.form and old.form.code == written.form.code)
            ):
                flags[spec.double_flag] = int(written.form.code == "f8")
        return flags

    def _preamble(self, first: BlockSpec) -> list[Record]:
        if not first.record_before:
            return []
        source = self._earlier[0] if self._earlier else None
        if not source or len(source.surroundings or b"") != first.record_before:
            problem = (
                f"it announces a record of {first.record_before} bytes, which only a file that was read has"
            )
            raise self._error("header", problem, "Clear the flag that announces it.")
        record = UnknownRecord(None, np.frombuffer(source.surroundings, "u1"), 0, 1)
        same_order = self._dialect["byte_order"] == source.dialect["byte_order"]
        require_unchanged(self._share.path, record, same_order=same_order)
        return [Record(source.records[1], [piece_of(record, self._share.path)])]

    def _place_of_index(self) -> int | None:
        """How many records come between the header and the index; None for no index."""
        index, last = self._format.index, 1 << 30
        asked = self._options.get(index.name) if index else False
        records = self._earlier[0].records if self._earlier else ()
        old = next(
            (k - 1 if k < len(records) - 1 else last for k, r in enumerate(records) if r.is_index), None
        )
        if asked is None:
            new = self._share.arrays.keys() - self._old.keys() - self._particles.specs.keys()
            return old if self._earlier and (old is not None or not new) else last
        return {False: None, "first": 0, "last": last, True: last if old is None else old}[asked]

    def _block(self, name: str, spec: BlockSpec | None) -> Record | None:
        share, particles, old = self._share, self._particles, self._old.get(name)
        columns = {
            group: column for group, column in sorted(share.arrays[name].items()) if particles.counts[group]
        }
        if spec and spec.otherwise:
            columns = {group: column for group, column in columns.items() if len(column)}
        if not columns:
            return Record(old, []) if old and not old.length else None
        filled = {group: column for group, column in columns.items() if len(column)}
        rows = {column.shape[1:] for column in columns.values()}
        if len(rows) > 1 or (max(map(len, rows)) > 1 and (spec is None or spec.row not in rows)):
            raise self._error(
                name, f"its rows must have one width in all groups, not the shapes {sorted(rows)}"
            )
        same_groups = bool(
            old
            and old.form
            and set(filled) == {g for g in old.form.groups if g < len(share.counts) and share.counts[g]}
        )
        if filled and not same_groups:
            self._require_groups(name, spec, set(filled))
        codes = (
            list(self._format.index.types.values())
            if self._format.index
            else ["f4", "f8", "u4", "u8", "i4", "i8"]
        )
        code = particles.type_for(
            name, filled or columns, self._options, old.form.code if old and old.form else None, codes
        )
        form = Form(code, rows.pop(), old.form.groups if same_groups and old and old.form else tuple(columns))
        if spec and filled and not (old and old.form and old.form.code == code):
            self.chosen.append((spec.type, code))
        kind = element(code, ORDERS[self._dialect["byte_order"]])
        written = Written(
            name, spec.label if spec else name, form, False, old and old.tag, old.length if old else 0
        )
        return Record(written, [pieces.of_column(column, kind) for column in filled.values()])

    def _require_groups(self, name: str, spec: BlockSpec | None, have: set[int]) -> None:
        """Without an index, a reader knows a block's groups only from the schema."""
        counts, groups, names = self._share.counts, self._format.groups, self._particles.names
        indexed = self._index_place is not None
        if spec is None:
            if not indexed:
                raise self._error(
                    name, "the schema does not list it, and the file would have no index to describe it"
                )
            return
        covers = (
            [spec.groups] + [spec.or_groups] * (spec.or_groups is not None) + [None] * bool(spec.otherwise)
        )
        allowed = [{g for g in groups.among(cover, counts) if counts[g]} for cover in covers]
        if have in allowed or (indexed and spec.optional is True):
            return
        if lacking := sorted(allowed[0] - have):
            problem = f"it is not given, but {names[min(have)]}.{name} is, and one block holds both"
            raise self._error(
                f"{names[lacking[0]]}.{name}", problem, "Give it for both groups, or for neither."
            )
        if not indexed:
            raise self._error(
                f"{names[min(have - allowed[0])]}.{name}", "the format has no such block for this group"
            )

    def _arrange(
        self, blocks: Mapping[str, Record], specs: Mapping[str, BlockSpec], number: int
    ) -> list[Record]:
        """The records in their old order, unknown ones too, with new blocks where the schema has them."""
        share = self._share
        unknown = {record.position: record for record in self._particles.unknown if record.part == number}
        records: dict[str, Record] = {}
        for position, old in enumerate(share.before.records if share.before else self._old.values()):
            if (
                old.name
                and old.name in blocks
                and (share.before or any(piece.length for piece in blocks[old.name].pieces))
            ):
                records[old.name] = blocks[old.name]
            elif share.before and position in unknown:
                same_order = self._dialect["byte_order"] == share.before.dialect["byte_order"]
                require_unchanged(share.path, unknown[position], same_order=same_order)
                records[f"#{position}"] = Record(old, [piece_of(unknown[position], share.path)])
            elif share.before and position and not old.length and not old.is_index:
                records[f"#{position}"] = Record(old, [])
        new = [name for name, record in blocks.items() if any(piece.length for piece in record.pieces)]
        order = block_order(specs, list(records), new)
        records = {**blocks, **records}
        if told := self._options.get("blocks"):
            labels = {name: records[name].written.label for name in order}
            if set(told) >= set(labels.values()):
                order.sort(key=lambda name: list(told).index(labels[name]))
        return [records[name] for name in order]

    def _label(self, written: Written, length: int) -> Piece:
        labels, before = self._format.labels, self._share.before
        assert labels is not None
        packing = labels.layout.packing(self._dialect)
        kind = next(field.element for field in packing.fields if field.slot.name == labels.label_field)
        if written.label is None or (
            not written.tag and len(written.label.encode(errors="replace")) > kind.size
        ):
            problem = f"a labelled file needs a label of at most {kind.size} bytes for it"
            raise self._error(
                written.label or "an unknown record",
                problem,
                f"Name it with {option('blocks')} when reading, or rename it.",
            )
        values: dict[str, Any] = {labels.label_field: written.label}
        as_before = (
            written.tag
            and before
            and length == written.length
            and before.dialect["marker_size"] == self._dialect["marker_size"]
        )
        if labels.size_field and not as_before:
            values[labels.size_field] = (length + 2 * self._dialect["marker_size"]) % WRAP
        return pieces.of_struct(packing, values, memory_of(written.tag))

    def _error(self, field: str, problem: str, advice: str = "") -> FormatError:
        return FormatError(problem, file=self._share.path, field=field, advice=advice)
