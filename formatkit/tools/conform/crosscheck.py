"""Tests a schema with no sample: each back end reads the random data that the other writes."""

from __future__ import annotations

import tempfile
import warnings
import zlib
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from formatkit.errors import FormatWarning
from formatkit.schema import analysis
from formatkit.schema.model import (
    REST,
    Block,
    Blocks,
    Expr,
    Field,
    Format,
    Values,
)
from formatkit.schema.model.beside import Beside
from formatkit.tools import registry
from formatkit.tools.conform.compare import Mismatch, require_equal
from formatkit.tools.conform.invent import Inventor

_SHORT_SUBRECORD = 20


def dialects_of(module: ModuleType) -> list[dict[str, Any]]:
    """Every combination of the choices, and the first again with records split into subrecords."""
    format = registry.format_of(module)
    every = list(format.dialects({}, list(format.choices)))
    return every + [every[0] | {"subrecord_length": _SHORT_SUBRECORD}] * format.framed


def run(module: ModuleType, dialect: dict[str, Any], rounds: int = 3, seed: int = 0) -> None:
    """Raises a Mismatch, or whatever a back end raised."""
    model = registry.model_of(module)
    random = np.random.default_rng([seed, zlib.crc32(repr(dialect).encode())])
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)
        for _ in range(rounds):
            _cross(module, Path(folder, "random"), *invented(model, dialect, random))


def invented(
    model: Format, dialect: dict[str, Any], random: np.random.Generator
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """Random data as the NumPy writer takes it and as construct does, and the options that go with it."""
    if model.beside and model.beside.inputs:
        return _with_inputs(model, model.beside, dialect, random)
    inventor = Inventor(model, dialect, random)
    values = inventor.file()
    if model.blocks is None:
        return values, values, dialect
    return _with_blocks(model, model.blocks, values["header"], inventor, dialect, random)


def _with_inputs(
    model: Format, beside: Beside, dialect: dict[str, Any], random: np.random.Generator
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The texts that give the sizes are invented as if they were the file's first fields."""
    texts = [Field(text.name, text.struct) for text in beside.texts if text.needed]
    shapes = {f.name: analysis.constant_shape(f.body) for f in beside.options if isinstance(f.body, Values)}
    options = {
        option.name: np.full(shapes[option.name] or (), option.default)[()] for option in beside.options
    }
    whole = replace(model, root=replace(model.root, fields=(*texts, *model.root.fields)))
    values = Inventor(whole, dialect | options, random).file()
    return values, values, dialect | {text.name: values.pop(text.name) for text in texts}


def _cross(
    module: ModuleType, path: Path, data: dict[str, Any], whole: dict[str, Any], options: dict[str, Any]
) -> None:
    index = (blocks := registry.model_of(module).blocks) and blocks.index
    if index:
        module.write(path, data, **options)
        require_equal(module.read(path, **options), data, "NumPy misreads what it wrote with an index")
    module.write(path, data, **options, **({index.name: False} if index else {}))
    require_equal(module.read(path, **options), data, "NumPy misreads what it wrote")
    if not hasattr(module, "parser"):
        return
    parser, written = module.parser(**options), path.read_bytes()
    require_equal(parser.parse(written), whole, "construct misreads what NumPy wrote")
    path.write_bytes(built := parser.build(whole))
    require_equal(module.read(path, **options), data, "NumPy misreads what construct wrote")
    if built != written:
        at = next((k for k, (a, b) in enumerate(zip(built, written, strict=False)) if a != b), len(built))
        raise Mismatch(f"the back ends write the same values differently, from byte {at} on")


def _with_blocks(
    model: Format,
    blocks: Blocks,
    header: dict[str, Any],
    inventor: Inventor,
    dialect: dict[str, Any],
    random: np.random.Generator,
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    counts = header[blocks.counts]
    names = [*blocks.groups, *(f"type{k}" for k in range(len(blocks.groups), len(counts)))][: len(counts)]
    if blocks.parts:
        header[blocks.parts.counts] = 1
    for name in {block.otherwise for block in blocks.blocks if block.otherwise}:
        header[name] = header[name] * (random.random(len(counts)) < 0.5) + 0.0
    flags = {block.name: _flags(block, names, inventor, header) for block in blocks.blocks}
    used = [k for k in range(len(counts)) if any(each[k] for each in flags.values())]
    counts[:] = [max(count, k == used[0]) if k in used else 0 for k, count in enumerate(counts)]
    for field in blocks.header.fields:
        if field.fill and field.fill.uses("group_totals"):
            header[field.name] = inventor.value_of(field.fill, group_totals=counts)
        elif not isinstance(field.body, Values) and not any(
            e.uses("record_size") for e in analysis.own_expressions(field.body)
        ):
            header.pop(field.name)  # It was computed from values that have changed since.
    data: dict[str, Any] = {"header": header}
    whole, labels = dict(data), []
    # A file has either a block or the integers that stand in for it.
    pairs = ((block.name, block.instead_of) for block in blocks.blocks)
    left_out = {pair[random.integers(2)] for pair in pairs if pair[1]}
    for block in (block for block in blocks.blocks if block.name not in left_out):
        covered = [k for k, flag in enumerate(flags[block.name]) if flag and counts[k]]
        row = tuple(3 if length == REST else length.number or 0 for length in block.row)
        rows = {names[k]: inventor.array(block.type, (int(counts[k]), *row)) for k in covered}
        if rows:
            whole[block.name] = np.concatenate(list(rows.values()))
            labels.append(block.label)
            if (flag := block.double_flag) in header:
                header[flag] = int(whole[block.name].dtype == "f8")
        for name, array in rows.items():
            holder = data if name in blocks.groups else data.setdefault("other_groups", {})
            holder.setdefault(name, {})[block.name] = array
    unlabelled = model.framing != "hdf5" and not dialect.get("labels")
    return data, whole, dialect | ({"blocks": labels} if unlabelled else {})


def _flags(block: Block, names: list[str], inventor: Inventor, header: dict[str, Any]) -> list[bool]:
    if isinstance(block.groups, Expr):
        return list(inventor.value_of(block.groups, header=header))[: len(names)]
    return [block.groups is None or name in block.groups for name in names]
