"""Carries a file's single values into the target: by name within a family, and otherwise by role."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.structs import fields_of
from formatkit.runtime.tree.walking import follow
from formatkit.schema import analysis
from formatkit.schema.grammar.words import HEADER_ROLES
from formatkit.schema.model import Block, Blocks, Body, Computed, Field, Format, Struct, Values
from formatkit.tools.convert.changes import Changes
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles.columns import pieces_of
from formatkit.tools.particles.groups import Group, Stated, stated_roles
from formatkit.tools.particles.places import EPOCH_ROLES, Steps, fields_in, is_implied, path_of, places_of


def flag_for(block: Block) -> str:
    """The header's field that announces a block, if one does."""
    plain = block.condition is not None and block.condition.op == "field"
    return str(block.condition.value).rpartition(".")[2] if plain and block.condition else ""


def by_name(file: File, source: Format, target: Format, changes: Changes, scaling: Scaling) -> dict[str, Any]:
    """The target's header, from that of a kindred format."""
    assert source.blocks is not None and target.blocks is not None
    ours, theirs = source.blocks.header, target.blocks.header
    tables = {block.otherwise: block for block in source.blocks.blocks if block.otherwise}
    kept, values = {}, fields_of(file["header"])
    for field in ours.stored:
        value, path, own = values.get(field.name), f"header.{field.name}", theirs.member(field.name)
        if value is None:
            continue
        if own is None or not isinstance(own.body, Values):
            if own == field:
                kept[field.name] = value
            elif (
                _says_something(value)
                and not _is_bookkeeping(field, source.blocks)
                and field.about.role not in EPOCH_ROLES
            ):
                changes.note("drop", path, f"{target.name} has no such field")
            continue
        block = tables.get(field.name)
        if own.body.type.kind == "float":
            name, about = (block.name, block.about) if block else (field.name, field.about)
            value = scaling.value(value, path, name, about)
        if ours == theirs or not (own.fill or field.name == source.blocks.counts):
            kept[field.name] = value
    stated = stated_roles(file, 0)
    for field in theirs.stored:
        path, body = f"header.{field.name}", field.body
        if not isinstance(body, Values) or _is_bookkeeping(field, target.blocks) or is_implied(field, target):
            continue
        if not body.axes and (given := changes.given("fill", path, field.name, field.about.role)) is not None:
            changes.note("given", path, f"set to {given}")
            kept[field.name] = given
        elif source.name != target.name and not body.axes:
            found = kept.get(field.name) if path in file else None
            if field.about.role == "time" and (epoch := _epoch(stated, target, path, changes)):
                found = epoch.value
            if found is None:
                changes.note("default", path, f"the source does not give it, so it is {field.default or 0}")
            kept[field.name] = (
                (field.default or 0) if found is None else _single(found, path, target, changes)
            )
        if field.name in kept:
            changes.stored_as(kept[field.name], body.type, path)
    return kept


def by_role(
    file: File, source: Format, target: Format, groups: Sequence[Group], changes: Changes, scaling: Scaling
) -> Iterator[tuple[Steps, Values, Array | float]]:
    """The single values to write, each with its place."""
    frame, same = changes.request.frame or 0, source.name == target.name
    stated, used = stated_roles(file, frame), set()
    arrays = {(*place.steps, field.name) for place in places_of(target) for field in place.fields}
    for steps, field, body in _own_values(target, 0):
        path, role = path_of(steps), field.about.role
        if not isinstance(body, Values) or steps in arrays or is_implied(field, target):
            continue
        found = (role == "time" and _epoch(stated, target, path, changes)) or stated.get(role)
        if same and not found and path in file:
            found = Stated(path, field, file[path])
        if not body.axes and (given := changes.given("fill", path, field.name, role)) is not None:
            changes.note("given", path, f"set to {given}")
            yield steps, body, given
        elif found:
            value = scaling.value(found.value, found.path, found.field.name, found.field.about)
            yield steps, body, value if body.axes else _single(value, found.path, target, changes)
        elif role in HEADER_ROLES:
            changes.note("fill", path, "set to 0")
        elif not (target.blocks and _is_bookkeeping(field, target.blocks)):
            default = "blank" if body.type.kind == "text" else field.default or 0
            changes.note("default", path, f"the source does not give it, so it is {default}")
        used |= {found.path} if found else set()
    taken = {(*group.steps, name) for group in groups for name in group.abouts} | {g.steps for g in groups}
    for steps, field, _ in _own_values(source, frame):
        path = path_of(steps)
        if (
            path in used
            or steps in taken
            or path not in file
            or field.checks
            or field.about.role in EPOCH_ROLES
        ):
            continue
        if _says_something(follow(opened_of(file).root, path, load=False)):
            changes.note("drop", path, f"{target.name} has no place for it")


def _own_values(model: Format, frame: int) -> Iterator[tuple[Steps, Field, Body]]:
    """The fields that say something beyond how long the arrays are."""
    counts = {path.rpartition(".")[2] for path in analysis.count_paths(model.root)}
    if blocks := model.blocks:
        counts |= {
            blocks.counts,
            blocks.parts.counts if blocks.parts else "",
            *(b.otherwise for b in blocks.blocks),
        }
    for steps, field, body in fields_in(model.root, frame):
        if not (isinstance(body, Struct | Computed) or field.fill or field.name in counts):
            yield steps, field, body


def _epoch(stated: dict[str, Stated], target: Format, path: str, changes: Changes) -> Stated | None:
    """The scale factor, for a target whose readers look for that in its time."""
    factor, time, expands = (stated.get(role) for role in ("scale_factor", "time", "cosmological"))
    apart = any(
        f.about.role == "scale_factor" and isinstance(b, Values) for _, f, b in fields_in(target.root)
    )
    if factor is None or not factor.value or (expands and not expands.value):
        return None
    if (apart and target.framing != "hdf5") or (time and time.value == factor.value):
        return None
    instead = f", not {time.path} ({time.value})" if time else ""
    changes.note("time", path, f"set to the scale factor, {factor.value}{instead}")
    return factor


def _single(value: Array | float, path: str, target: Format, changes: Changes) -> Array | float:
    """One number for a field that holds only one, though the source has one for each axis."""
    if not np.ndim(value) or target.framing == "hdf5":
        return value
    values = np.ravel(value)
    if (values == values[0]).all():
        return float(values[0])
    changes.note(
        "drop", path, f"it is {values.tolist()}, and {target.name} holds one value, which is set to 0"
    )
    return 0.0


def _is_bookkeeping(field: Field, blocks: Blocks) -> bool:
    """Whether a writer works it out, or it is spare bytes."""
    spare = isinstance(field.body, Values) and field.body.type.name == "u1" and bool(field.body.axes)
    return spare or bool(field.fill) or field.name in (blocks.counts, blocks.parts and blocks.parts.counts)


def _says_something(value: Column | Array | float | str) -> bool:
    """False for zeros and empty text."""
    if isinstance(value, Column):
        return any(np.count_nonzero(piece) for piece in pieces_of(value))
    return not isinstance(value, np.ndarray | int | float | str) or bool(np.count_nonzero(value))
