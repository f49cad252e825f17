"""Emits `_about.py`: each field's doc, unit and role, and the run's units. Reading needs none of it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from formatkit.emit import expressions
from formatkit.emit.catalog import Catalog, Class
from formatkit.emit.data import list_members
from formatkit.emit.python import (
    Call,
    Code,
    call,
    dict_of,
    list_of,
    literal,
    long_text,
    prefixed,
    unless_empty,
)
from formatkit.schema.model import About, Block, Expr, Field, Values
from formatkit.schema.model.units import Pairs, Units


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
    fixed = [(name, literal(found)) for name, each in owners.items() if (found := _fixed(each))]
    return {
        "fixed": fixed and prefixed("FIXED = ", dict_of(fixed)),
        "table": prefixed("ABOUT: dict[str, dict[str, rt.About]] = ", dict_of(entries)),
        "units": format.units and _units(format.units),
    }


def _said(table: dict[str, About]) -> list[tuple[str, Code]]:
    return [
        (
            name,
            call(
                "rt.About",
                long_text(each.doc),
                unit=unless_empty(each.unit),
                role=unless_empty(each.role),
                formula=unless_empty(each.formula),
            ),
        )
        for name, each in table.items()
        if each.doc or each.unit or each.role
    ]


def _fixed(each: Class) -> tuple[str, ...]:
    """The arrays whose shapes no value in the file gives, and so are not the struct's rows."""
    arrays = {f.name: f.body for f in each.struct.fields if isinstance(f.body, Values) and f.body.axes}
    fixed = tuple(name for name, body in arrays.items() if all(map(_is_fixed, body.axes)))
    return () if each.is_table else fixed


def _is_fixed(length: Expr) -> bool:
    return all(part.args or part.op in ("constant", "choice") for part in length.walk())


def _units(units: Units) -> Code:
    return call(
        "UNITS = rt.Units",
        default=_texts(units.default) if units.default else None,
        stated=list_of([Call("(", [_texts(each.bases), _texts(each.roles)]) for each in units.stated]),
        attributes=list_of([_texts(each) for each in units.attributes]),
        cosmological=_rule(units.cosmological),
        a=_rule(units.a),
        h=_rule(units.h),
    )


def _texts(pairs: Pairs) -> Code:
    return dict_of((key, literal(text)) for key, text in pairs)


def _rule(expr: Expr | None) -> Code | None:
    if expr is None:
        return None
    source = expressions.source(expr, lambda leaf: f"value({literal(leaf.value)})")
    return f"lambda value: {source}"
