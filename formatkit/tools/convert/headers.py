"""Carries a file's single values into the target: by name within a family, and otherwise by role."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, same
from formatkit.runtime.tree.branches import About, Listing, Member
from formatkit.runtime.tree.structs import Struct, fields_of
from formatkit.runtime.tree.walking import follow
from formatkit.schema import analysis
from formatkit.schema.grammar.words import HEADER_ROLES
from formatkit.schema.model import Block, Computed, Field, Format, Values
from formatkit.tools.convert.changes import Changes
from formatkit.tools.convert.scaling import Scaling
from formatkit.tools.particles.columns import pieces_of
from formatkit.tools.particles.places import (
    EPOCH_ROLES,
    Steps,
    fields_in,
    is_implied,
    names_in,
    path_of,
    places_of,
)
from formatkit.tools.particles.sources import Contents, Source, Value


def flag_for(block: Block) -> str:
    """The header's field that announces a block, if one does."""
    plain = block.condition is not None and block.condition.op == "field"
    return str(block.condition.value).rpartition(".")[2] if plain and block.condition else ""


def by_name(
    source: Source, contents: Contents, target: Format, changes: Changes, scaling: Scaling
) -> dict[str, Any]:
    """The target's header, from that of a kindred format."""
    header, blocks = follow(source.opened.root, "header"), source.model.blocks
    assert blocks is not None and target.blocks is not None and isinstance(header, Struct)
    ours, theirs, alike = blocks.header, target.blocks.header, source.model.name == target.name
    tables = {block.otherwise: block for block in blocks.blocks if block.otherwise}
    kept, values, stated = {}, fields_of(header), {value.path for value in contents.values}
    for field in (field for field in ours.stored if field.name in values):
        value, path, own = values[field.name], f"header.{field.name}", theirs.member(field.name)
        if own is None or not isinstance(own.body, Values):
            if own == field:
                kept[field.name] = value
            elif _says_something(value) and not _is_bookkeeping(field, source.model):
                changes.note("drop", path, f"{target.name} has no such field")
        elif ours == theirs or not (own.fill or field.name == blocks.counts):
            meant = tables.get(field.name, field)
            about = About("", meant.about.unit, meant.about.role)
            real = own.body.type.kind == "float"
            kept[field.name] = scaling.value(value, path, meant.name, about) if real else value
    for field in theirs.stored:
        path, body = f"header.{field.name}", field.body
        if not isinstance(body, Values) or _is_bookkeeping(field, target):
            continue
        if not body.axes and (given := changes.given("fill", path, field.name, field.about.role)) is not None:
            changes.note("given", path, f"set to {given}")
            kept[field.name] = given
        elif not alike and not body.axes:
            found = kept.pop(field.name, None) if path in stated else None
            if epoch := _implied(field.about.role, contents.stated, target, path, changes):
                found = epoch.number
            if found is None:
                changes.note("default", path, f"the source does not give it, so it is {field.default or 0}")
            else:
                kept[field.name] = _single(found, path, target, changes)
        if field.name in kept:
            changes.stored_as(kept[field.name], body.type, path)
    return kept


def by_role(
    source: Source, contents: Contents, target: Format, changes: Changes, scaling: Scaling
) -> Iterator[tuple[Steps, Values, Array | float]]:
    """The single values to write, each with its place."""
    by_name = {names_in(v.steps): v for v in contents.values} if source.model.name == target.name else {}
    arrays = {(*place.steps, field.name) for place in places_of(target) for field in place.fields}
    used, tagged = set(), {view.of for view in target.views}
    for steps, field, body in fields_in(target.shown):
        path, role = path_of(steps), field.about.role
        if steps[0] in tagged:
            continue
        if not isinstance(body, Values) or steps in arrays or _is_derivable(field, target):
            continue
        given = None if body.axes else changes.given("fill", path, field.name, role)
        found = _implied(role, contents.stated, target, path, changes) if given is None else None
        found = found or contents.stated.get(role) or by_name.get(names_in(steps))
        if given is not None:
            changes.note("given", path, f"set to {given}")
            yield steps, body, given
        elif found:
            value = scaling.value(found.number, found.path, found.name, found.about)
            yield steps, body, value if body.axes else _single(value, found.path, target, changes)
        elif role in HEADER_ROLES:
            changes.note("fill", path, "set to 0")
        elif not (field.optional or field.condition or field.checks):
            default = field.default or ("blank" if body.type.kind == "text" else 0)
            changes.note("default", path, f"the source does not give it, so it is {default}")
        used |= {found.steps} if found else set()
    no_place = f"{target.name} has no place for it"
    for left in (each for each in contents.values if each.steps not in used):
        own = source.field_at(left.steps)
        if view := next((view for view in source.model.views if left.steps == (view.of,)), None):
            changes.note("drop", f"all in {view.of} that {view.field.name} does not show", no_place)
            continue
        usual = (
            own and own.default is not None and np.isscalar(left.member) and same(left.member, own.default)
        )
        implied = own and (usual or own.checks or _is_derivable(own, source.model))
        if not implied and left.about.role not in EPOCH_ROLES and _says_something(left.member):
            changes.note("drop", left.path, no_place)


def _scale_factor(stated: Mapping[str, Value]) -> Value | None:
    """None unless the run expands. A code that always states one gives just 1 for a run that does not."""
    factor, expands = stated.get("scale_factor"), stated.get("cosmological")
    if factor is None or not factor.number:
        return None
    return factor if (expands.number if expands else factor.number != 1 or "redshift" in stated) else None


def _implied(
    role: str, stated: Mapping[str, Value], target: Format, path: str, changes: Changes
) -> Value | None:
    """What the scale factor gives: a redshift, or the time of a target whose readers look for it there."""
    if (factor := _scale_factor(stated)) is None:
        return None
    if role == "redshift" and role not in stated:
        changes.note("time", path, f"set to {1 / factor.number - 1}, from the scale factor")
        return factor._replace(member=1 / factor.number - 1)
    time, fields = stated.get("time"), (field for _, field, _ in fields_in(target.shown))
    apart = any(f.about.role == "scale_factor" and not _is_derivable(f, target) for f in fields)
    if role != "time" or apart or (time and time.number == factor.number):
        return None
    instead = f", not {time.path} ({time.number})" if time else ""
    changes.note("time", path, f"set to the scale factor, {factor.number}{instead}")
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


def _is_bookkeeping(field: Field, model: Format) -> bool:
    """Whether a header's field is worked out by the writer or the reader, or is spare bytes."""
    spare = isinstance(field.body, Values) and field.body.type.name == "u1" and bool(field.body.axes)
    paths = [model.parts.counts, model.parts.number, *dict(model.parts.totals)] if model.parts else []
    counts = [path.rpartition(".")[2] for path in paths]
    counts += (
        [model.blocks.counts, *(block.double_flag for block in model.blocks.blocks)] if model.blocks else []
    )
    return (
        (spare and bool(model.blocks)) or bool(field.fill) or field.name in counts or is_implied(field, model)
    )


def _is_derivable(field: Field, model: Format) -> bool:
    """Whether a field says nothing beyond the arrays themselves."""
    names = {path.rpartition(".")[2] for path in analysis.count_paths(model.shown)}
    names |= {block.otherwise for block in (model.blocks.blocks if model.blocks else ())}
    return field.name in names or isinstance(field.body, Computed) or _is_bookkeeping(field, model)


def _says_something(member: Member) -> bool:
    """False for zeros, empty text and empty lists."""
    if isinstance(member, Column):
        return any(np.count_nonzero(piece) for piece in pieces_of(member))
    if isinstance(member, Listing | list):
        return len(member) > 0
    return not isinstance(member, np.ndarray | int | float | str) or bool(np.count_nonzero(member))
