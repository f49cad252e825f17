"""Resolves the sections that any format may have: lists of slices, and look-alikes."""

from __future__ import annotations

from collections.abc import Mapping

from formatkit.schema import analysis, names
from formatkit.schema.blocks import require_keys
from formatkit.schema.diagnostics import Mistake, suggest
from formatkit.schema.document import Map, Text
from formatkit.schema.model import Blocks, LookAlike, Primitive, Slices, Struct, Table, Values

_Array = tuple[Primitive | None, int]
"""A type, which is None for a table, and a rank."""


def slices(path: Text, spec: Map, root: Struct, blocks: Blocks | None) -> Slices:
    require_keys(spec, "a list", "of")
    if ("length" in spec) == ("last" in spec):
        raise Mistake(spec.place, "a list needs either `length` or `last`")
    for key in ("last", "base", "wraps"):
        if key in spec and "first" not in spec:
            raise Mistake(spec.keys[key].place, f"`{key}` goes with `first`")
    if blocks and spec.flag("per_part"):
        raise Mistake(spec.keys["per_part"].place, "`per_part` goes with a format of records, not of blocks")
    arrays, owners = _arrays_and_owners(root, blocks)
    owner, _, name = path.value.rpartition(".")
    if owner not in owners:
        raise Mistake(
            path.place, f"there is no struct or group '{owner}'", suggest(owner, filter(None, owners))
        )
    names.checked(Text(name, path.place), "a list", (*names.BLOCK_FILE, *owners[owner]))
    for key, text in ((key, spec.text(key)) for key in ("of", "first", "length", "last") if key in spec):
        if text.value not in arrays:
            raise Mistake(text.place, f"there is no array '{text.value}'", suggest(text.value, arrays))
        type, rank = arrays[text.value]
        if key != "of" and (type and type.kind, rank) != ("int", 1):
            raise Mistake(text.place, f"`{key}` must be an array of integers, one for each item")
    of, first, length, last, doc = (spec.word(key) for key in ("of", "first", "length", "last", "doc"))
    base, wraps, per_part = int(spec.word("base", "0")), spec.flag("wraps"), spec.flag("per_part")
    return Slices(path.value, of, first, length, last, base, wraps, arrays[of][0], doc.strip(), per_part)


def _arrays_and_owners(
    root: Struct, blocks: Blocks | None
) -> tuple[Mapping[str, _Array], dict[str, list[str]]]:
    """Each array; and for each place that can hold a list, the names that it has."""
    if blocks:
        taken = [block.name for block in blocks.blocks]
        in_groups = {f"{g}.{b.name}": (b.type, 1 + len(b.row)) for g in blocks.groups for b in blocks.blocks}
        return in_groups, {"": [*taken, *blocks.groups], **dict.fromkeys(blocks.groups, taken)}
    fields = dict(analysis.fields_by_path(root))
    arrays: dict[str, _Array] = {}
    owners = {"": [field.name for field in root.fields]}
    for path, field in fields.items():
        outer = fields[path.rpartition(".")[0]].body if "." in path else None
        if isinstance(field.body, Values):
            rank = len(field.body.axes) + (len(outer.axes) if isinstance(outer, Table) else 0)
            arrays |= {path: (field.body.type, rank)} if rank else {}
        elif isinstance(field.body, Table) and len(field.body.axes) == 1:
            arrays[path] = (None, 1)
        elif (
            isinstance(field.body, Struct) and analysis.is_lazy(field.body) and not path.startswith("header")
        ):
            owners[path] = [each.name for each in field.body.fields]
    return arrays, owners


def look_alike(spec: Map) -> LookAlike:
    require_keys(spec, "a look-alike", "advice", "name" if "name" in spec else "starts_with")
    starts = []
    for text in spec.texts("starts_with"):
        try:
            starts.append(bytes.fromhex(text.value))
        except ValueError:
            raise Mistake(text.place, "expected bytes in hexadecimal, such as 89 48") from None
    return LookAlike(" ".join(spec.word("advice").split()), tuple(starts), spec.word("name"))
