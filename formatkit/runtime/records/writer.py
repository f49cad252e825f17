"""Writes a format that is a sequence of records, in the dialect that suits the data."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.files.formats import Format, Options
from formatkit.runtime.records import pieces
from formatkit.runtime.records.output import Output
from formatkit.runtime.records.plans import LONGEST_SUBRECORD, Plan
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.sources import Target
from formatkit.runtime.tree.given import Given, as_column, prepare, resized
from formatkit.runtime.tree.structs import UnknownRecord
from formatkit.runtime.tree.views import Chunks, Writable

Write = Callable[[Output], None]


def write_records(
    format: Format,
    write: Write,
    path: Target,
    data: Writable,
    chunks: Chunks | None,
    options: Mapping[str, Any],
    byte_order: str = "little",
) -> None:
    """Write `data`. `byte_order` is the format's habit, for data that remembers none."""
    file, options = os.fspath(path), format.check_options(options)
    with Spools(file) as spools:
        given = prepare(data, chunks, spools)
        unknown = given.pop("unknown", [])
        old = remembered(format, given)
        settled = framing_for(format, {"byte_order": byte_order, **_compatible(format, old, options)})
        refill = resized(given) or any(settled.get(name) != old.get(name) for name in format.own_choices)
        output = _best_output(format, write, file, given, settled, refill)
        plan = Plan(output.dialect)
        for record in output.records:
            plan.add(record) if isinstance(record, list) else plan.add_each(record)
        for record in unknown:
            require_unchanged(file, record, same_order=settled["byte_order"] == old.get("byte_order"))
            plan.add([piece_of(record, file)])
        replace_files({file: plan.write})


def remembered(format: Format, given: Given) -> Options:
    """The part of the source's dialect that this format shares."""
    dialect = (given.memory and given.memory.dialect) or {}
    return {
        name: value
        for name, value in dialect.items()
        if value is not None
        and (value in format.choices[name] if name in format.choices else name == "subrecord_length")
    }


def _compatible(format: Format, old: Options, options: Options) -> Options:
    """The options, and as much of the old dialect as the format allows beside them."""
    settled = dict(options)
    for name, value in old.items():
        with suppress(ValueError):
            format.dialects({name: value, **settled}, list(format.choices))
            settled.setdefault(name, value)
    return settled


def framing_for(format: Format, dialect: Options) -> Options:
    """The dialect with its marker size and its way with long records settled."""
    if not format.framed:
        return {name: value for name, value in dialect.items() if name in format.choices}
    size = dialect.get("marker_size", 4)
    split = dialect.get("subrecord_length", 0 if format.wraps or size == 8 else LONGEST_SUBRECORD)
    if not isinstance(split, int) or not 0 <= split <= LONGEST_SUBRECORD:
        raise ValueError(
            f"subrecord_length must be from 0 (never split) to {LONGEST_SUBRECORD}, not {split!r}"
        )
    return {**dialect, "marker_size": size, "subrecord_length": split}


def run_writer(output: Output, write: Write) -> Output:
    try:
        write(output)
    except ArithmeticError as error:
        raise output.error("", f"the schema's arithmetic fails on these values: {error}") from None
    output.finish()
    return output


def require_unchanged(file: str, record: UnknownRecord, *, same_order: bool, same_rows: bool = True) -> None:
    """Bytes of unknown meaning can be copied, but neither swapped nor cut up."""
    if not (same_order and same_rows):
        change = "other rows or parts" if same_order else "another byte order or format"
        raise FormatError(
            f"nothing says what it holds, so it cannot be written with {change}",
            file=file,
            field=f"unknown record {record.label or record.position}",
            advice="Name it when reading, with blocks= or describe=, or drop it with data.unknown.clear().",
        )


def piece_of(record: UnknownRecord, file: str) -> pieces.Piece:
    return pieces.of_column(as_column(record.payload, file, "unknown"), element("u1", "<"))


def _best_output(
    format: Format, write: Write, file: str, given: Given, settled: Options, refill: bool
) -> Output:
    """The first dialect that holds the data exactly, or else the one that narrows least."""
    outputs: list[Output] = []
    failures: list[tuple[int, FormatError]] = []
    for dialect in format.dialects(settled, list(format.choices)):
        output = Output(file, given, {**settled, **dialect}, format.own_choices, refill)
        try:
            outputs.append(run_writer(output, write))
        except FormatError as error:
            failures.append((output.passed, error))
        if outputs and not outputs[-1].narrowed:
            break
    if not outputs:
        raise max(failures, key=lambda failure: failure[0])[1]
    return min(outputs, key=lambda output: output.narrowed)
