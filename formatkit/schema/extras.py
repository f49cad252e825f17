"""Resolves the sections that any format may have: lists of slices, and look-alikes."""

from __future__ import annotations

from formatkit.schema import analysis, names
from formatkit.schema.blocks import require_keys
from formatkit.schema.diagnostics import Mistake, suggest
from formatkit.schema.document import Map, Text
from formatkit.schema.model import Blocks, LookAlike, Primitive, Slices, Struct, Table, Values


def slices(path: Text, spec: Map, root: Struct, blocks: Blocks | None) -> Slices:
    require_keys(spec, "a list", "of", "first")
    if ("length" in spec) == ("last" in spec):
        raise Mistake(spec.place, "a list needs either `length` or `last`")
    arrays, owners = _arrays_and_owners(root, blocks)
    owner, _, name = path.value.rpartition(".")
    if owner not in owners:
        raise Mistake(
            path.place, f"there is no struct or group '{owner}'", suggest(owner, filter(None, owners))
        )
    names.checked(Text(name, path.place), "a list", (*names.BLOCK_FILE, *owners[owner]))
    for key in ("of", "first", "length", "last"):
        if key in spec and spec.word(key) not in arrays:
            raise Mistake(
                spec.text(key).place, f"there is no array '{spec.word(key)}'", suggest(spec.word(key), arrays)
            )
        if (
            key in spec
            and key != "of"
            and (arrays[spec.word(key)][0].kind, arrays[spec.word(key)][1]) != ("int", 1)
        ):
            raise Mistake(spec.text(key).place, f"`{key}` must be an array of integers, one for each item")
    of, first, length, last, doc = (spec.word(key) for key in ("of", "first", "length", "last", "doc"))
    base = int(spec.word("base", "0"))
    return Slices(path.value, of, first, length, last, base, spec.flag("wraps"), arrays[of][0], doc.strip())


def _arrays_and_owners(
    root: Struct, blocks: Blocks | None
) -> tuple[dict[str, tuple[Primitive, int]], dict[str, list[str]]]:
    """Each array's type and rank; and for each place that can hold a list, the names that it has."""
    if blocks:
        taken = [block.name for block in blocks.blocks]
        in_groups = {f"{g}.{b.name}": (b.type, 1 + len(b.row)) for g in blocks.groups for b in blocks.blocks}
        return in_groups, {"": [*taken, *blocks.groups], **dict.fromkeys(blocks.groups, taken)}
    fields = dict(analysis.fields_by_path(root))
    arrays: dict[str, tuple[Primitive, int]] = {}
    owners = {"": [field.name for field in root.fields]}
    for path, field in fields.items():
        outer = fields[path.rpartition(".")[0]].body if "." in path else None
        if isinstance(field.body, Values):
            rank = len(field.body.axes) + (len(outer.axes) if isinstance(outer, Table) else 0)
            arrays |= {path: (field.body.type, rank)} if rank else {}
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
