"""Emits `_reader.py`: the lazy views, the layouts, the scanning functions and the format's facts."""

from __future__ import annotations

from typing import Any, NamedTuple

from formatkit.emit import blocks as block_facts
from formatkit.emit import facts, lists
from formatkit.emit.catalog import Catalog, Class, described, sentence, type_of
from formatkit.emit.data import Member, class_doc, list_members
from formatkit.emit.python import Call, Code, call, dict_of, literal, prefixed, unless_empty
from formatkit.emit.steps import Function, Steps
from formatkit.schema import analysis
from formatkit.schema.model import Again, Blocks, Computed, Expr, Field, Repeated, Struct, Table, Values


class View(NamedTuple):
    name: str
    base: str
    doc: str
    data: str
    roles: Code | None
    members: list[Member]


class _Scan(Steps):
    agent, verb = "src", "scan"

    def whole_list(self, body: Repeated) -> str:
        each = self.catalog.skimmed.get(body)
        return lists.constant_of(self.catalog.stem_of_list(body, each.field.name)) if each else ""

    def list_options(self, body: Repeated) -> dict[str, Code | None]:
        return {"key": unless_empty(body.key)}

    def guard(self, field: Field, condition: Expr) -> Call:
        return call("src.when", literal(field.name), self.source(condition))

    def nothing(self, key: Code, tag: Expr) -> Call:
        return call("src.computed", key, "None")

    def single(self, body: Values | Struct | Table | Computed | Again, key: Code, field: Field) -> Call:
        if isinstance(body, Computed):
            return call("src.computed", key, self.source(body.value))
        if isinstance(body, Values) and not body.axes:
            return call("src.scalar", key, self.type(body.type), enum=self.enum(body.type))
        if isinstance(body, Values):
            records = {"repeat": self.repeat(body), "per_record": self.per_record(body)}
            return call("src.array", key, self.type(body.type), self.shape(body), **records)
        each = self.catalog.of(body)
        if isinstance(body, Table):
            return call("src.table", key, each.view, each.layout, self.shape(body), repeat=self.repeat(body))
        if self.catalog.has_layout(each):
            return call("src.packed", key, each.layout)
        method = "src.record" if body.packed else "src.records_of"
        return call(
            method, key, each.view or each.name, f"_scan_{each.stem}", size=unless_empty(each.struct.size)
        )


def context(catalog: Catalog) -> dict[str, Any]:
    format, root = catalog.format, catalog.root
    views = [
        _view(catalog, each, "rt.Table" if each.is_table else "rt.Node")
        for each in catalog.classes
        if each.view
    ]
    views += _block_views(catalog, format.blocks) if format.blocks else [_view(catalog, root, "rt.File")]
    functions: list[Function] = []
    layouts: list[Code] = []
    described_lists: list[Code] = []
    if format.framing not in ("hdf5", "folder"):
        layouts = [_layout(catalog, each) for each in catalog.classes if catalog.has_layout(each)]
        functions = [
            _Scan(catalog, each).function() for each in catalog.stored if not catalog.has_layout(each)
        ]
        for body, field, skim in catalog.skimmed.values():
            stem, steps = catalog.stem_of_list(body, field.name), _Scan(catalog, root)
            variable = steps.loop_variable(body)
            signature = f"(src: rt.Cursor, {variable}: int) -> None"
            functions.append(Function(f"_scan_{stem}", steps.item(body, field, variable), signature))
            functions.append(Function(f"_skim_{stem}", skim, "(walk: rt.Walk) -> rt.Step"))
            view = catalog.of(body.item).view if isinstance(body.item, Struct) else ""
            described_lists.append(lists.description(body, stem, view))
        if catalog.header:
            alone = Struct(format.name, format.root.packed, format.root.fields[:1])
            functions.append(_Scan(catalog, root._replace(struct=alone, stem="start")).function())
        if not format.blocks:
            functions.append(_Scan(catalog, root).function())
    return {
        "views": views,
        "layouts": layouts,
        "beside": bool(format.beside),
        "functions": functions,
        "lists": described_lists,
        "expected": block_facts.expected_blocks(format.blocks) if format.blocks else None,
        "header": catalog.of(catalog.header).name if catalog.header else "",
        "facts": facts.format_object(catalog),
    }


def _roles(roles: dict[str, tuple[str, ...]]) -> Code | None:
    return (
        prefixed("_roles: ClassVar = ", dict_of((k, literal(v)) for k, v in roles.items())) if roles else None
    )


def _view(catalog: Catalog, each: Class, base: str) -> View:
    members = []
    for field in (catalog.format.shown if each is catalog.root else each.struct).fields:
        type = catalog.annotation(field.body, lazy=True, in_table=each.is_table).removesuffix(" | None")
        outranks = each is catalog.root and field.name == "blocks"  # Every opened file has a `blocks`.
        members.append(Member(field.name, type, described(field.about), 'self["blocks"]' * outranks))
    members += list_members(catalog, each, lazy=True)
    if each is catalog.root and (beside := catalog.format.beside) and catalog.format.framing != "folder":
        members += [Member(text.name, "Any", described(text.struct.about)) for text in beside.texts]
        members += [Member(table.name, "Any", sentence(table.doc)) for table in beside.tables]
    doc = f"{class_doc(catalog, each)}\n\nArrays are read when first used."
    return View(each.view, base, doc, each.name, _roles(analysis.roles_of(each.struct)), members)


def _block_views(catalog: Catalog, blocks: Blocks) -> list[View]:
    arrays = [Member(b.name, type_of(b.type.kind, True), described(b.about)) for b in blocks.blocks]
    roles = _roles(analysis.roles_of_blocks(blocks))
    members = [Member("header", catalog.of(blocks.header).name)]
    if index := blocks.index:
        members.append(Member(index.name, f"list[{catalog.of(index.struct).name}]", sentence(index.doc)))
    members += [Member(name, "GroupView") for name in blocks.groups]
    members += [member._replace(doc="") for member in arrays] + list_members(catalog, catalog.root, lazy=True)
    arrays += list_members(catalog, None, lazy=True)
    doc = f"{class_doc(catalog, catalog.root)}\n\nA block's name gives the rows of all groups that have it."
    return [
        View(
            "GroupView",
            "rt.Group",
            "The rows of one group. Each array is read when first used.",
            "Group",
            roles,
            arrays,
        ),
        View("File", "rt.BlockFile", doc, "Data", roles and "_roles = GroupView._roles", members),
    ]


def _only(catalog: Catalog, condition: Expr) -> Code:
    choice = next(each for each in catalog.format.choices if each.name == analysis.sole_choice(condition))
    return literal((choice.name, *(v for v in choice.values if analysis.holds_for(condition, v))))


def _layout(catalog: Catalog, each: Class) -> Code:
    steps, slots = _Scan(catalog, each), []
    for field in each.struct.stored:
        assert isinstance(field.body, Values)
        shape = analysis.constant_shape(field.body)
        place = [literal(field.name), steps.type(field.body.type), *([literal(shape)] if shape else [])]
        default = literal(field.default) if each.is_table and field.default is not None else None
        only = _only(catalog, field.condition) if field.condition else None
        slots.append(call("rt.Slot", *place, enum=steps.enum(field.body.type), default=default, only=only))
    return call(f"{each.layout} = rt.Layout", each.name, *slots, size=unless_empty(each.struct.size))
