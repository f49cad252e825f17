"""Converts within a family of formats, whose fields have the same names."""

from __future__ import annotations

import math
from types import ModuleType
from typing import Any

import numpy as np

from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.tree.structs import fields_of, memory_of
from formatkit.runtime.tree.views import join_path
from formatkit.schema import analysis
from formatkit.schema.model import Blocks, Field, Format, Repeated, Struct, Table, Values
from formatkit.tools.convert.changes import Changes


def are_kin(source: Format, target: Format) -> bool:
    """Whether both are formats of the same groups that go back to one schema."""
    if source.blocks is None or target.blocks is None:
        return source.name == target.name
    return source.sources[-1][0] == target.sources[-1][0] and source.blocks.groups == target.blocks.groups


def rearranged(file: File, source: Format, target: Format, module: ModuleType, changes: Changes) -> Any:
    """The file as the target's `Data`, with its arrays still unread."""
    data: Any = file._to_data(load=False)
    options = changes.request.options
    now = {"byte_order": file.dialect.get("byte_order"), "parts": len(file.files)}
    moved = any(options.get(key, value) != value for key, value in now.items())
    unnamed = options.get("labels") and not all(record.label for record in data.unknown)
    if source.name != target.name or (data.unknown and (moved or unnamed)):
        changes.drop_leftovers(file)
        data.unknown = []
    if source.blocks is None or target.blocks is None:
        _restate(data, target.root, "", changes)
        return data
    assert isinstance(file, BlockFile)
    header = _header(data.header, source.blocks, target, changes)
    groups = {name: getattr(data, name) for name in source.blocks.groups} | data.other_groups
    room = target.blocks.fixed_groups or len(groups)
    for position, name in enumerate(list(groups)):
        if position >= room and file.groups[name]:
            changes.note("drop", name, f"{target.name} has only {room} groups")
        groups[name] = (
            _group(file, name, groups[name], source.blocks, target, module, changes)
            if position < room
            else None
        )
    for name in {block.otherwise for block in target.blocks.blocks if block.otherwise}:
        header[name] = header[name][:room]
    named = {name: groups.pop(name) for name in target.blocks.groups}
    others = {name: group for name, group in groups.items() if group is not None}
    header_memory = memory_of(data.header) if source.name == target.name else None
    header_class = type(module.Data().header)
    return module.Data(
        header=header_class(**header, _memory=header_memory),
        **named,
        other_groups=others,
        unknown=data.unknown,
        _memory=memory_of(data),
    )


def _restate(data: Any, struct: Struct, path: str, changes: Changes) -> None:
    """Scale a record format's values in place, and note what the options would round."""
    for field in struct.fields:
        body, where = field.body, join_path(path, field.name)
        values = [getattr(data, field.name)]
        while isinstance(body, Repeated):
            body, values = body.item, [item for items in values for item in items or ()]
        for value in (value for value in values if value is not None):
            if isinstance(body, Struct | Table):
                _restate(value, body.struct if isinstance(body, Table) else body, where, changes)
            elif isinstance(body, Values) and body.type.kind in ("float", "number"):
                if body is field.body:
                    value = changes.scaled(value, where, field.about.role.partition(".")[0], field.name)
                    setattr(data, field.name, value)
                changes.stored_as(value, body.type, where)


def _header(header: Any, source: Blocks, target: Format, changes: Changes) -> dict[str, Any]:
    assert target.blocks is not None
    tables = {block.otherwise: block for block in source.blocks if block.otherwise}
    kept, values = {}, fields_of(header)
    for field in source.header.fields:
        value, path, own = (
            values.get(field.name),
            f"header.{field.name}",
            target.blocks.header.member(field.name),
        )
        if own is None or not isinstance(own.body, Values):
            if own == field and value is not None:
                kept[field.name] = value
            elif isinstance(field.body, Values) and np.any(value) and not _is_bookkeeping(field, source):
                changes.note("drop", path, f"{target.name} has no such field")
            continue
        block = tables.get(field.name)
        names = (block.about.role, block.name) if block else (field.about.role,)
        if own.body.type.kind == "float" and any(names):
            value = changes.scaled(value, path, *names)
        changes.stored_as(value, own.body.type, path)
        if source.header == target.blocks.header or not own.fill:
            kept[field.name] = value
    return {
        name: value
        for name, value in kept.items()
        if name != source.counts or source.header == target.blocks.header
    }


def _is_bookkeeping(field: Field, blocks: Blocks) -> bool:
    """Whether a writer works it out, or it is spare bytes."""
    spare = isinstance(field.body, Values) and field.body.type.name == "u1" and bool(field.body.axes)
    return spare or bool(field.fill) or field.name == blocks.counts


def _group(
    file: BlockFile,
    name: str,
    group: Any,
    source: Blocks,
    target: Format,
    module: ModuleType,
    changes: Changes,
) -> Any:
    assert target.blocks is not None
    labels = {block.name: block.label for block in source.blocks}
    known = {
        key: block for block in target.blocks.blocks for key in (block.name, block.label, *block.datasets)
    }
    # A block that the schema lacks is written in the precision that was asked for the others.
    reals = next((choice.name for choice in target.choices if "f4" in choice.values), "")
    room = math.inf if file.format == target.name else _room_for_labels(target, changes)
    arrays, extra = {}, {}
    for key, column in (fields_of(group) | group.extra).items():
        if not isinstance(column, Column):
            continue
        path, label, is_real = f"{name}.{key}", labels.get(key, key), column.dtype.kind == "f"
        block = known.get(key) or known.get(label)
        if is_real:
            column = changes.scaled(column, path, block.about.role if block else "", key)
        if block:
            arrays[block.name] = column
            if not (block.otherwise and file[f"header.{block.otherwise}"][list(file.groups).index(name)]):
                changes.stored_as(column, block.type, path)
        elif len(label.encode()) <= room and (column.ndim <= 2 or room == math.inf):
            extra[label] = column
            changes.stored_as(column, changes.request.options.get(reals, "") if is_real else "", path)
        elif len(column):
            changes.note("drop", path, f"{target.name} has no such block, and cannot describe it")
    return module.Group(**arrays, extra=extra)


def _room_for_labels(target: Format, changes: Changes) -> float:
    """The longest label under which the target can describe a block that its schema lacks."""
    index = target.blocks.index if target.blocks else None
    if index is None or changes.request.options.get(index.name) is False:
        return math.inf if target.framing == "hdf5" else 0
    field = index.struct.member(index.columns[0])
    return (field and analysis.largest_size(field.body)) or 0
