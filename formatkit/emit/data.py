"""Emits `_data.py`: the enums, and the dataclasses that `read` gives and `write` takes."""

from __future__ import annotations

from typing import Any, NamedTuple

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog, Class, described, sentence, type_of
from formatkit.emit.python import Code, call, literal
from formatkit.schema import analysis
from formatkit.schema.model import Blocks, Computed, Field, Primitive, Struct, Values

_ZEROS = {"int": 0, "float": 0.0, "number": 0, "complex": 0, "bool": False, "text": ""}


class Member(NamedTuple):
    """An attribute. `value` is its default, or the expression of a property."""

    name: str
    type: str
    doc: str = ""
    value: str = ""


class Definition(NamedTuple):
    name: str
    base: str
    doc: str
    members: list[Member]
    properties: list[Member]


def context(catalog: Catalog) -> dict[str, Any]:
    blocks = catalog.format.blocks
    classes = [_dataclass(catalog, each, "rt.Struct") for each in catalog.classes]
    classes += (
        _block_classes(catalog, blocks) if blocks else [_dataclass(catalog, catalog.root, "rt.Contents")]
    )
    return {"enums": catalog.enums, "classes": classes}


def class_doc(catalog: Catalog, each: Class) -> str:
    if each is catalog.root:
        return sentence(catalog.format.title)
    doc = described(each.struct.about) or f"The fields of `{each.struct.name}`."
    return f"{doc}\n\nEach field is a column, with a row for each struct." if each.is_table else doc


def list_members(catalog: Catalog, each: Class | None, *, lazy: bool) -> list[Member]:
    """The lists of slices that a class has. None stands for a group."""
    fields = dict(analysis.fields_by_path(catalog.format.root))
    found: dict[str, Member] = {}
    for spec in catalog.format.lists:
        owner, _, name = spec.path.rpartition(".")
        struct = catalog.format.root if not owner else fields[owner].body if owner in fields else None
        if struct == (each and each.struct):
            type = f"rt.Items[{type_of(spec.type.kind, True) if spec.type else 'rt.Array'}]"
            member = Member(name, type, sentence(spec.doc))
            found.setdefault(name, member if lazy else member._replace(type=f"{type} | None", value="None"))
    return list(found.values())


def _dataclass(catalog: Catalog, each: Class, base: str) -> Definition:
    members, properties = [], []
    for field in each.struct.fields:
        type = catalog.annotation(field.body, lazy=False, in_table=each.is_table)
        member = Member(field.name, type, described(field.about))
        if isinstance(field.body, Computed) and catalog.has_layout(each):
            value = expressions.source(field.body.value, lambda leaf: f"self.{leaf.value}")
            properties.append(member._replace(value=value))
        elif field.condition or field.optional or type.endswith("None"):
            members.append(member._replace(type=f"{type.removesuffix(' | None')} | None", value="None"))
        else:
            members.append(member._replace(value=_default(catalog, each, field)))
    for view in catalog.format.views if each is catalog.root else ():
        members = [
            member._replace(value="rt.UNSET") if member.name == view.of else member for member in members
        ]
        type = catalog.annotation(view.field.body, lazy=False)
        members.append(Member(view.field.name, type, described(view.field.about), "rt.UNSET"))
    members += list_members(catalog, each, lazy=False)
    return Definition(each.name, base, class_doc(catalog, each), members, properties)


def _default(catalog: Catalog, each: Class, field: Field) -> str:
    """Nothing, for a field that the caller has to give."""
    body, in_header = field.body, each.struct == catalog.header
    worked_out = any(count.path.partition("[")[0] == field.name for count in each.struct.counts)
    unset = "rt.UNSET" if worked_out or field.fill or field.default is not None else ""
    if each.is_table:
        return unset
    if isinstance(body, Computed):
        zero = _ZEROS[body.value.kind] if field.default is None else field.default
        return "rt.UNSET" if body.value.rank else str(literal(zero))
    if isinstance(body, Struct):
        inner = catalog.of(body)
        blank = all(f.condition or f.optional or _default(catalog, inner, f) for f in body.fields)
        return _made_by(inner.name) if blank else ""
    if not isinstance(body, Values):
        return unset or "rt.UNSET" * in_header
    if not body.axes:
        return str(literal(_ZEROS[body.type.kind] if field.default is None else field.default))
    if analysis.is_lazy(body) and not in_header:
        return unset
    shape = analysis.constant_shape(body) or (0,) * len(body.axes)
    value = literal(field.default) if field.default else None
    return _made_by(call("rt.zeros", literal(_memory_type(body.type)), *map(str, shape), value=value))


def _made_by(factory: Code) -> str:
    return f"dataclasses.field(default_factory={factory})"


def _memory_type(type: Primitive) -> str:
    if type.length and type.kind != "text":
        return "i8" if type.kind == "int" else "f8"
    if type.length:
        return f"U{type.length.number or 1}"
    return "bool" if type.kind == "bool" else type.codes[0].replace("u6", "u8")


def _block_classes(catalog: Catalog, blocks: Blocks) -> list[Definition]:
    arrays = [
        Member(block.name, f"{type_of(block.type.kind, True)} | None", described(block.about), "None")
        for block in blocks.blocks
    ]
    header = catalog.of(blocks.header).name
    members = [Member("header", header, value=_made_by(header))]
    members += [Member(name, "Group", value=_made_by("Group")) for name in blocks.groups]
    arrays += list_members(catalog, None, lazy=False)
    members += list_members(catalog, catalog.root, lazy=False)
    return [
        Definition(
            "Group", "rt.GroupData", "The rows of one group. A block that it lacks is None.", arrays, []
        ),
        Definition("Data", "rt.BlockData", class_doc(catalog, catalog.root), members, []),
    ]
