"""Finds the lists that a reader can step over, and prints what it tells the runtime of each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from formatkit.emit import skims
from formatkit.emit.python import Call, call, literal, unless_empty
from formatkit.schema import analysis, repeats
from formatkit.schema.model import Body, Field, Repeated, Struct


class Skimmed(NamedTuple):
    body: Repeated
    field: Field
    skim: list[str]


def skimmed(root: Struct, *, framed: bool) -> dict[Repeated, Skimmed]:
    """Inner lists come first. One that is used both within a record and outside one is left to a cursor."""
    found: dict[Repeated, Skimmed | None] = {}
    for body, field, in_record in _lists(root, root.fields[0], not framed):
        lines = skims.skim(body, in_record=in_record)
        old = found.setdefault(body, Skimmed(body, field, lines) if lines else None)
        if old and old.skim != lines:
            found[body] = None
    return {body: each for body, each in found.items() if each}


def _lists(body: Body, field: Field, in_record: bool) -> Iterator[tuple[Repeated, Field, bool]]:
    if isinstance(body, Struct):
        for group in analysis.by_record(body):
            for each in group:
                yield from _lists(each.body, each, in_record or body.packed or len(group) > 1)
        return
    for child in analysis.children(body):
        yield from _lists(child, field, in_record or (isinstance(body, Repeated) and body.packed))
    if isinstance(body, Repeated):
        yield body, field, in_record


def constant_of(stem: str) -> str:
    return f"_EACH_{stem.upper()}"


def description(body: Repeated, stem: str, view: str) -> Call:
    """`view` is that of an item, if it has one."""
    noted, item = skims.noted(body), body.item
    padded = not isinstance(item, Struct) or item.size or any(field.align for field in item.fields)
    same = repeats.sameness(body)
    facts = (
        {name: unless_empty(value) for name, value in zip(same._fields, same, strict=True)} if same else {}
    )
    return call(
        f"{constant_of(stem)} = rt.Repeat",
        f"_scan_{stem}",
        f"_skim_{stem}",
        index=unless_empty(body.index),
        outer=unless_empty(repeats.outer_names(body)),
        packed=unless_empty(body.packed),
        key=literal(body.key) if body.key else None,
        alike=call("rt.Alike", **facts) if same else None,
        view=view if noted and view else None,
        flat=unless_empty(noted == [""] or (not padded and len(noted) == len(analysis.children(item)))),
    )
