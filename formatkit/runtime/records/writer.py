"""Writes a format that is a sequence of records, in the dialect that suits the data."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.files import sets
from formatkit.runtime.files.facts import Facts, Options
from formatkit.runtime.files.formats import Format
from formatkit.runtime.files.suffixes import lie
from formatkit.runtime.records import pieces
from formatkit.runtime.records.output import Output
from formatkit.runtime.records.plans import LONGEST_SUBRECORD, Plan
from formatkit.runtime.records.splitting import SetOutline, Split
from formatkit.runtime.records.stock import warn_unless_stock
from formatkit.runtime.records.unviewing import unview
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.sources import Target, path_of
from formatkit.runtime.tree.given import Given, as_column, prepare, resized
from formatkit.runtime.tree.structs import UnknownRecord
from formatkit.runtime.views.nodes import Chunks, Writable

_MOST_NOTES = 8
_MOST_LAYOUTS = 40  # A field that moves changes the one that points to it, which may then have to move too.

Write = Callable[[Output], None]


def write_records(
    format: Format[Any],
    write: Write,
    path: Target,
    data: Writable,
    chunks: Chunks | None,
    options: Mapping[str, Any],
    byte_order: str = "little",
) -> None:
    """Write `data`. `byte_order` is the format's habit, for data that remembers none."""
    file, options = path_of(path), format.check_options(options, ("parts",) if format.parts else ())
    count = parts_asked(format, options.pop("parts", None))
    with Spools(file) as spools:
        given = prepare(data, chunks, spools)
        for view in format.views:
            unview(given, view, file, lambda item: prepare(item, None, spools))
        unknown, old = given.pop("unknown", []), remembered(format, given)
        kept_inputs = {name: value for name, value in old.items() if name in format.inputs}
        options = format.with_inputs(kept_inputs | options, file)
        layout = given.memory.layout if given.memory else None
        outline = layout if isinstance(layout, SetOutline) and layout.format == format.name else None
        shares, dialects, kept = {file: given}, [old], True
        if format.parts and (count or outline or not given.memory):
            split = Split(format.parts, file, given, outline.parts if outline else (), count, format.lists)
            numbered = split.count > 1 or (split.kept and count is None)
            names = [sets.part_name(format.parts, file, k) if numbered else file for k in range(split.count)]
            shares = {name: split.share(k) for k, name in enumerate(names)}
            dialects = outline.dialects if outline and split.kept else [old] * split.count
            kept = split.kept or (not outline and split.count == 1)
        for record in unknown:
            same_order = options.get("byte_order", old.get("byte_order")) == old.get("byte_order")
            require_unchanged(file, record, same_order=same_order and "byte_order" in old, same_rows=kept)
        outputs = _outputs(format, write, shares, dialects, options, byte_order)
        plans = {}
        for number, (name, output) in enumerate(zip(shares, outputs, strict=True)):
            plan = Plan(output.dialect)
            for pieces_of_one in output.records:
                if isinstance(pieces_of_one, pieces.Marked):
                    plan.add_raw(pieces_of_one)
                else:
                    plan.add(pieces_of_one) if isinstance(pieces_of_one, list) else plan.add_each(
                        pieces_of_one
                    )
            for record in unknown:
                if record.part == number:
                    plan.add([piece_of(record, name)])
            if tail := output.tail(format.trailing, plan.size):
                plan.add_bytes(tail)
            plans[name] = plan.write
        replace_files(plans, format.stale(file, plans))
        for note in [note for output in outputs for note in output.notes][:_MOST_NOTES]:
            warn(note)
        for note in format.beside().notes_on_writing(file) if format.beside else ():
            warn(note)
        if misleading := lie(file, f"the {format.name} format"):
            warn(f"{file}: {misleading}.")
        used = (choice for output in outputs for choice in output.dialect.items())
        warn_unless_stock(file, format.stock, used, {*options, *old})


def parts_asked(format: Facts, count: object) -> int | None:
    most = limits.PARTS if format.parts else 1
    if count is None or (isinstance(count, int | np.integer) and 1 <= count <= most):
        return None if count is None else int(count)
    raise ValueError(f"parts must be from 1 to {most}, not {count!r}")


def _outputs(
    format: Facts,
    write: Write,
    shares: Mapping[str, Given],
    dialects: Sequence[Options],
    options: Options,
    byte_order: str,
) -> list[Output]:
    """Each part checked and laid out. If one part needs a wider type, all get it."""

    def output(name: str, dialect: Options, options: Options) -> Output:
        old = {key: value for key, value in dialect.items() if value is not None}
        settled = framing_for(
            format, {"byte_order": byte_order, **_compatible(format, {**format.defaults, **old}, options)}
        )
        changed = any(settled.get(key) != old.get(key) for key in format.own_choices)
        return _best_output(format, write, name, shares[name], settled, resized(shares[name]) or changed)

    outputs = [output(name, dialect, options) for name, dialect in zip(shares, dialects, strict=True)]
    widest = {
        key: max((each.dialect[key] for each in outputs), key=values.index)
        for key, values in format.own_choices.items()
        if dialects[0].get(key) is None and len({each.dialect[key] for each in outputs}) > 1
    }
    if widest:
        return [output(name, each, options | widest) for name, each in zip(shares, dialects, strict=True)]
    return outputs


def remembered(format: Facts, given: Given) -> Options:
    """The part of the source's dialect that this format shares."""
    dialect = (given.memory and given.memory.dialect) or {}
    return {
        name: value
        for name, value in dialect.items()
        if value is not None
        and (
            value in format.choices[name]
            if name in format.choices
            else name in ("subrecord_length", *format.inputs)
        )
    }


def _compatible(format: Facts, old: Options, options: Options) -> Options:
    """The options, and as much of the old dialect as the format allows beside them."""
    settled = dict(options)
    for name, value in old.items():
        with suppress(ValueError):
            format.dialects({name: value, **settled}, list(format.choices))
            settled.setdefault(name, value)
    return settled


def framing_for(format: Facts, dialect: Options) -> Options:
    """The dialect with its marker size and its way with long records settled."""
    if not format.framed:
        return {name: value for name, value in dialect.items() if name in (*format.choices, *format.inputs)}
    size = dialect.get("marker_size", 4)
    if not size:
        return {**dialect, "subrecord_length": None}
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
    except RecursionError:
        raise output.error("", "the structs are nested deeper than Python can follow") from None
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
            advice=f"Name it when reading, with {option('blocks')} or {option('describe')}, "
            "or drop it with data.unknown.clear().",
        )


def piece_of(record: UnknownRecord, file: str) -> pieces.Piece:
    return pieces.of_column(as_column(record.payload, file, "unknown"), element("u1", "<"))


def _best_output(
    format: Facts, write: Write, file: str, given: Given, settled: Options, refill: bool
) -> Output:
    """The first dialect that holds the data exactly, or else the one that narrows least."""
    outputs: list[Output] = []
    failures: list[tuple[int, FormatError]] = []
    for dialect in format.dialects(settled, list(format.choices)):
        try:
            for _ in range(_MOST_LAYOUTS):
                output = Output(file, given, {**settled, **dialect}, format.own_choices, refill)
                if not run_writer(output, write).make_room():
                    break
            output.assemble()
            outputs.append(output)
        except FormatError as error:
            failures.append((output.passed, error))
        if outputs and not outputs[-1].narrowed:
            break
    if not outputs:
        raise max(failures, key=lambda failure: failure[0])[1]
    return min(outputs, key=lambda output: output.narrowed)
