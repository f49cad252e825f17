"""Resolves where a format of blocks keeps its header and its groups in an HDF5 file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from formatkit.schema import analysis
from formatkit.schema.diagnostics import Mistake, suggest
from formatkit.schema.document import List, Map, Node, Text, as_map
from formatkit.schema.model import Attribute, Blocks, Expr, Field, Values
from formatkit.schema.types import KINDS


def in_hdf5(blocks: Blocks, spec: Map, entries: Map, number: Callable[[Text], Expr]) -> Blocks:
    """`entries` are the header's fields; `number` parses an expression on the header."""
    fields, fallbacks = [], []
    for field in blocks.header.fields:
        node = as_map(entries.nodes[field.name], "type").nodes.get("hdf5")
        named = as_map(node or Text(field.name, entries.place), "names")
        if not isinstance(field.body, Values):
            fields.append(field)
            continue
        fields.append(replace(field, attribute=_attribute(field, named, spec.word("header"))))
        if "otherwise" in named:
            if field.body.axes or field.body.type.kind not in ("int", "float"):
                raise Mistake(named.keys["otherwise"].place, "only a single number can have `otherwise`")
            fallbacks.append((field.name, number(named.text("otherwise"))))
    header = replace(blocks.header, fields=tuple(fields))
    about_rows = tuple(text.value for text in spec.texts("about_rows"))
    return replace(
        _with_groups(blocks, spec), header=header, fallbacks=tuple(fallbacks), about_rows=about_rows
    )


def _with_groups(blocks: Blocks, spec: Map) -> Blocks:
    if isinstance(named := spec.nodes["groups"], Map):
        for key in named.keys.values():
            if key.value not in blocks.groups:
                raise Mistake(
                    key.place, f"there is no group '{key.value}'", suggest(key.value, blocks.groups)
                )
        if lacking := [name for name in blocks.groups if name not in named]:
            raise Mistake(named.place, f"the group '{lacking[0]}' needs its HDF5 name too")
        return replace(blocks, named_paths=tuple(named.word(name) for name in blocks.groups))
    for text in spec.texts("groups"):
        if "{index}" not in text.value:
            hint = "Or give each group its own, as in {gas: Gas, stars: Stars}."
            raise Mistake(text.place, "a group's HDF5 name needs {index}", hint)
    return replace(blocks, group_paths=tuple(text.value for text in spec.texts("groups")))


def _attribute(field: Field, named: Map, header: str) -> Attribute:
    def places(node: Node) -> tuple[str, ...]:
        names = (
            each.value
            for each in (node.items if isinstance(node, List) else [node])
            if isinstance(each, Text)
        )
        return tuple(name if "/" in name else f"{header}/{name}" for name in names)

    assert isinstance(field.body, Values)
    if ("names" in named) == ("items" in named):
        raise Mistake(
            named.place, "an attribute needs `names`" + (" or `items`, not both" * ("names" in named))
        )
    if KINDS.get(named.word("type", "i4")) not in ("int", "float"):
        raise Mistake(named.text("type").place, "expected a type of number, such as i4")
    itemwise: tuple[tuple[str, ...], ...] = ()
    if isinstance(items := named.nodes.get("items"), List):
        itemwise = tuple(map(places, items.items))
        if analysis.constant_shape(field.body) != (len(itemwise),):
            raise Mistake(items.place, f"`items` needs one entry for each value of '{field.name}'")
    every = tuple(place for item in itemwise for place in item) or places(named.nodes["names"])
    return Attribute(every, named.word("type"), named.flag("per_group"), itemwise, named.flag("optional"))
