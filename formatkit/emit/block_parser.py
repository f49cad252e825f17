"""Prints the construct for a format of a header and blocks."""

from __future__ import annotations

from formatkit.emit.catalog import Catalog
from formatkit.emit.constructs import deferred, source, variable
from formatkit.emit.python import Call, Code, call, dict_of, literal, tuple_of, unless_empty
from formatkit.schema.model import (
    Block,
    Blocks,
    Cover,
    Expr,
)


def statements(catalog: Catalog, blocks: Blocks) -> list[Code]:
    of, labels, index = catalog.of, blocks.labels, blocks.index
    choices = {block.type.name: block.type.codes for block in blocks.blocks if block.type.is_choice}
    statements: list[Code] = [
        f"{name}_types = (chosen[{literal(name)}],) if {literal(name)} in chosen else {literal(codes)}"
        for name, codes in choices.items()
    ]
    statements.append(Call("blocks = [", [_block(block, blocks) for block in blocks.blocks], "]"))
    if index:
        table = call(
            "dc.Table",
            variable(of(index.struct)),
            "order",
            "(dc.REST,)",
            size=unless_empty(index.struct.size),
        )
        types = dict_of((name, literal(code)) for name, code in index.types)
        named = (literal(index.name), literal(index.label), table, literal(index.columns), types)
        statements.append(call("index = dc.Index", *named, vector_suffix=unless_empty(index.vector_suffix)))
    whole = call(
        "return dc.Blocks",
        variable(of(blocks.header)),
        "blocks",
        counts=literal(f"header.{blocks.counts}"),
        framing="record",
        byte_order="order",
        header_label=literal(labels.header) if labels else None,
        label=f'{variable(of(labels.struct))} if dialect["labels"] else None' if labels else None,
        label_fields=literal((labels.label_field, labels.size_field)) if labels else None,
        index="index" if index else None,
        order='dialect.get("blocks")',
    )
    return [*statements, whole]


def _block(block: Block, blocks: Blocks) -> Call:
    def cover(groups: Cover) -> Code | None:
        if isinstance(groups, Expr):
            return deferred(source(groups), groups)
        return unless_empty(tuple(map(blocks.groups.index, groups or ())))

    return call(
        "dc.Block",
        literal(block.name),
        literal(block.label),
        f"{block.type.name}_types" if block.type.is_choice else literal(block.type.codes),
        row=tuple_of(map(source, block.row)) if block.row else None,
        groups=cover(block.groups),
        or_groups=cover(block.or_groups),
        may_cover_all=unless_empty(bool(block.otherwise)),
        optional=unless_empty(block.optional is True or bool(block.condition)),
        may_be_widened=unless_empty(block.may_be_widened),
        stands_in=unless_empty(bool(block.instead_of)),
        record_before=deferred(source(before), before) if (before := block.record_before) else None,
    )
