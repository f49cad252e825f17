"""Emits `_about.py`: each field's doc, unit and role, which only a description of a file needs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from formatkit.emit.catalog import Catalog
from formatkit.emit.data import list_members
from formatkit.emit.python import Code, call, dict_of, long_text, prefixed, unless_empty
from formatkit.schema.model import About, Block, Field


def context(catalog: Catalog) -> dict[str, Any]:
    format = catalog.format
    classes: dict[str, Iterable[Field | Block]] = {
        each.name: each.struct.fields for each in (*catalog.classes, catalog.root)
    }
    if format.blocks:
        classes |= {"Group": format.blocks.blocks, "Data": format.blocks.blocks}
    tables = {name: {each.name: each.about for each in members} for name, members in classes.items()}
    owners = {each.name: each for each in (*catalog.classes, catalog.root)}
    for name, table in tables.items():
        table |= {each.name: About(each.doc) for each in list_members(catalog, owners.get(name), lazy=True)}
    entries = ((name, dict_of(_said(table))) for name, table in tables.items() if _said(table))
    return {"table": prefixed("ABOUT: dict[str, dict[str, rt.About]] = ", dict_of(entries))}


def _said(table: dict[str, About]) -> list[tuple[str, Code]]:
    return [
        (
            name,
            call("rt.About", long_text(each.doc), unit=unless_empty(each.unit), role=unless_empty(each.role)),
        )
        for name, each in table.items()
        if each.doc or each.unit or each.role
    ]
