"""Prints what the reader of a format of blocks tells the runtime: groups, blocks, labels and index."""

from __future__ import annotations

from collections import Counter

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog
from formatkit.emit.python import Call, Code, call, dict_of, list_of, literal, long_text, unless_empty
from formatkit.schema import analysis
from formatkit.schema.clashes import may_cover
from formatkit.schema.model import REST, Block, Blocks, Cover, Expr, Values


def format_object(catalog: Catalog, blocks: Blocks, common: dict[str, Code | None]) -> Call:
    common = common | _grouping(blocks)
    if catalog.format.framing == "hdf5":
        return call("_FORMAT = rt.Hdf5Format", **common, **_in_hdf5(catalog, blocks))
    return call("_FORMAT = rt.BinaryFormat", **common, **_in_records(catalog, blocks))


def expected_blocks(blocks: Blocks) -> Call:
    return Call("return [", [_block(block) for block in blocks.blocks], "]")


def _on_header(cover: Cover | str) -> Code | None:
    if isinstance(cover, Expr):
        return expressions.source(cover, lambda leaf: str(leaf.value))
    return unless_empty(cover)


def _block(block: Block) -> Call:
    row = (
        "rt.ANY_WIDTH" if block.row == (REST,) else unless_empty(tuple(length.number for length in block.row))
    )
    return call(
        "rt.BlockSpec",
        *map(literal, (block.name, block.label, block.type.name)),
        row=row,
        groups=_on_header(block.groups),
        or_groups=_on_header(block.or_groups),
        otherwise=unless_empty(block.otherwise),
        optional=unless_empty(block.optional),
        when="False" if block.by_label else _on_header(block.condition),
        together_with=unless_empty(block.together_with),
        unknown_before=_on_header(block.unknown_before),
        default=None if block.default is None else literal(block.default),
        required_by=unless_empty(block.required_by),
        at_least=None if block.at_least is None else literal(block.at_least),
        record_before=_on_header(block.record_before),
        instead_of=unless_empty(block.instead_of),
        spans=_on_header(block.spans),
        may_be_widened=unless_empty(block.may_be_widened),
        double_flag=unless_empty(block.double_flag or block.double_attribute),
    )


def _grouping(blocks: Blocks) -> dict[str, Code | None]:
    counts, fixed = literal(blocks.counts), unless_empty(blocks.fixed_groups)
    return {
        "group": "GroupView",
        "groups": call("rt.Groups", literal(blocks.groups), counts=counts, fixed=fixed),
        "expected": "_expected_blocks",
        "group_roles": _group_roles(blocks),
    }


def _group_roles(blocks: Blocks) -> Code | None:
    """The roles that are not the same block's in every group."""
    holders = Counter(block.about.role for block in blocks.blocks if block.about.role)
    own = [block for block in blocks.blocks if holders[block.about.role] > 1]
    if not own:
        return None
    return dict_of(
        (group, dict_of((b.about.role, literal(b.name)) for b in own if may_cover(b, group)))
        for group in blocks.groups
    )


def _in_records(catalog: Catalog, blocks: Blocks) -> dict[str, Code | None]:
    header, labels, index = catalog.of(blocks.header), blocks.labels, blocks.index
    unchecked = catalog.has_layout(header) and not catalog.format.root.fields[0].checks
    found: dict[str, Code | None] = {
        "scan_header": "_scan_start",
        "header": header.layout if unchecked else None,
        "header_choices": unless_empty(tuple(sorted(analysis.choices_in(catalog.format.root)))),
    }
    if named := [(block.name, literal(block.datasets)) for block in blocks.blocks if block.datasets]:
        found["datasets"] = dict_of(named)
    if rival := blocks.rival:
        mark = [(key, literal(value)) for key, value in vars(rival).items() if key != "advice"]
        found["rival"] = dict_of([*mark, ("advice", long_text(rival.advice))])
    if labels:
        found["labels"] = call(
            "rt.Labels",
            catalog.of(labels.struct).layout,
            header=literal(labels.header),
            label_field=literal(labels.label_field),
            size_field=unless_empty(labels.size_field),
            default=unless_empty(labels.default),
        )
    if index:
        columns = zip(
            ("label_field", "type_field", "width_field", "groups_field"), index.columns, strict=True
        )
        found["index"] = call(
            "rt.Index",
            name=literal(index.name),
            label=literal(index.label),
            layout=catalog.of(index.struct).layout,
            **{key: literal(name) for key, name in columns},
            types=dict_of((name, literal(code)) for name, code in index.types),
            vector_suffix=unless_empty(index.vector_suffix),
        )
    return found


def _in_hdf5(catalog: Catalog, blocks: Blocks) -> dict[str, Code | None]:
    shapes = {
        f.name: analysis.constant_shape(f.body) for f in blocks.header.fields if isinstance(f.body, Values)
    }
    attributes, fallbacks = [], {name: _on_header(value) for name, value in blocks.fallbacks}
    for field in blocks.header.fields:
        if isinstance(field.body, Values) and field.attribute:
            type, per_group = field.body.type, shapes[field.name] == shapes[blocks.counts]
            code = f"char[{type.length.number}]" if type.length else type.name
            attribute = call(
                "rt.Attribute",
                *map(literal, (field.name, field.attribute.places, code)),
                per_group=unless_empty(per_group),
                shape=None if per_group else unless_empty(shapes[field.name]),
                stored_type=unless_empty(field.attribute.stored_type),
                stored_per_group=unless_empty(field.attribute.stored_per_group),
                itemwise=unless_empty(field.attribute.itemwise),
                otherwise=f"lambda header: {fallbacks[field.name]}" if field.name in fallbacks else None,
                optional=unless_empty(field.attribute.optional),
            )
            attributes.append(attribute)
    return {
        "header": catalog.of(blocks.header).name,
        "attributes": list_of(attributes),
        "group_paths": literal(blocks.group_paths),
        "named_paths": unless_empty(blocks.named_paths),
        "about_rows": unless_empty(blocks.about_rows),
        "datasets": dict_of(
            (block.name, literal(block.datasets or (block.label,))) for block in blocks.blocks
        ),
    }
