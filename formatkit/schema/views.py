"""Resolves `views`: the items of a tagged list, shown as structs with fields of their own."""

from __future__ import annotations

import re
from dataclasses import replace

from formatkit.schema import names
from formatkit.schema.diagnostics import Mistake, suggest
from formatkit.schema.document import Map, Text, as_map
from formatkit.schema.meaning import about
from formatkit.schema.model import REST, Field, Repeated, Source, Struct, Values, View
from formatkit.schema.structs import Resolver

_SOURCE = re.compile(r"([^\[\]]+?)(?:\[ *: *, *([0-9]{1,4}) *\])?")


def resolve(name: Text, spec: Map, root: Struct, resolver: Resolver) -> View:
    names.checked(name, "a view", (*names.BLOCK_FILE, *(field.name for field in root.fields)))
    for key in ("of", "each", "through", "fields"):
        if key not in spec:
            raise Mistake(name.place, f"a view needs `{key}`")
    lists = {
        f.name: f.body for f in root.fields if isinstance(f.body, Repeated) and f.body.key.isidentifier()
    }
    if (items := lists.get(spec.word("of"))) is None or not isinstance(items.item, Struct):
        problem = f"the file has no list '{spec.word('of')}' with a `key`"
        raise Mistake(spec.text("of").place, problem, suggest(spec.word("of"), lists))
    if items.item.member(through := spec.word("through")) is None:
        hint = suggest(through, (field.name for field in items.item.fields))
        raise Mistake(spec.text("through").place, f"an item has no field '{through}'", hint)
    struct, entries = resolver.struct(name.value, spec), spec.map("fields")
    sources = tuple(
        _sources(entries.keys[f.name], as_map(entries.nodes[f.name], "type"), f) for f in struct.fields
    )
    struct = replace(struct, fields=tuple(replace(field, optional=True) for field in struct.fields))
    field = Field(name.value, Repeated(struct, REST), about(spec), species=spec.word("species"))
    return View(field, struct, spec.word("of"), items.key, spec.word("each"), through, sources)


def _sources(name: Text, spec: Map, field: Field) -> tuple[Source, ...]:
    if "from" not in spec or not isinstance(field.body, Values) or field.body.type.is_choice:
        raise Mistake(name.place, "a view's field needs `from`, and a `type` that is no choice or struct")
    found = []
    for text in spec.texts("from"):
        if not (parts := _SOURCE.fullmatch(text.value)) or not all(parts[1].split(".")):
            raise Mistake(
                text.place, "`from` is names joined by dots, and may end in a column such as [:, 0]"
            )
        found.append(Source(tuple(parts[1].split(".")), None if parts[2] is None else int(parts[2])))
    return tuple(found)
