"""Resolves `parts`: how a set's files are named, and which arrays run through them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from formatkit.schema import analysis
from formatkit.schema.counts import linear
from formatkit.schema.diagnostics import Mistake, suggest
from formatkit.schema.document import Map, Text
from formatkit.schema.model import REST, Body, Computed, Expr, Kind, Repeated, Struct, Switch, Table, Values
from formatkit.schema.model.sets import Along, Parts

Find = Callable[[Text, Kind | None, int | None], str]
"""Checks that a path leads to a field of this kind and rank, and gives the name that `Parts` has for it."""

_PLAIN = r"[^{}/:\\\0]*"


def naming(spec: Map, find: Find) -> Parts:
    """What all formats say of their sets."""
    if "name" not in spec:
        raise Mistake(spec.place, "`parts` needs `name`")
    if not re.fullmatch(rf"\{{base\}}{_PLAIN}\{{index(:0[1-9]d?)?\}}{_PLAIN}", spec.word("name")):
        hint = "Write {index:05} for five digits."
        raise Mistake(spec.text("name").place, "a part's name is like '{base}.{index}', with no folder", hint)
    if "folder" in spec and not re.fullmatch(rf"{_PLAIN}\{{number\}}{_PLAIN}", spec.word("folder")):
        raise Mistake(spec.text("folder").place, "a set's folder is one name, like 'output_{number}'")
    count, index = (find(spec.text(key), "int", 0) if key in spec else "" for key in ("count", "index"))
    same = tuple(find(path, None, None) for path in spec.texts("same"))
    return Parts(
        count, spec.word("name"), spec.word("folder"), same, first=int(spec.word("first", "0")), number=index
    )


def of_records(spec: Map, root: Struct) -> Parts:
    fields = dict(analysis.fields_by_path(root))

    def find(path: Text, kind: Kind | None, rank: int | None) -> str:
        if (field := fields.get(path.value)) is None:
            raise Mistake(path.place, f"there is no field '{path.value}'", suggest(path.value, fields))
        owners = (fields[path.value[: dot.start()]] for dot in re.finditer(r"\.", path.value))
        body = field.body
        if not isinstance(body, Values) or any(f.condition or f.optional for f in (field, *owners)):
            raise Mistake(path.place, f"'{path.value}' must be values that are stored in every file")
        if kind and (body.type.kind, len(body.axes)) != (kind, rank):
            raise Mistake(path.place, f"'{path.value}' must be a single whole number")
        return path.value

    parts = naming(spec, find)
    joined, shared = _Rows(root, {*parts.same, parts.counts}).found()
    counts = list(dict.fromkeys(along.by for along in joined.values()))
    totals = []
    if isinstance(spec.nodes.get("total"), Map):
        for path, count in spec.map("total").entries():
            if (name := getattr(count, "value", "")) not in counts:
                raise Mistake(count.place, f"no array joins by the count '{name}'", suggest(name, counts))
            totals.append((find(path, "int", 0), name))
    elif "total" in spec:
        if len(counts) != 1:
            hint = f"Say which it is the sum of, as in total: {{{spec.word('total')}: {[*counts, 'n'][0]}}}."
            raise Mistake(spec.text("total").place, f"the format has {len(counts)} counts of rows", hint)
        totals.append((find(spec.text("total"), "int", 0), counts[0]))
    return replace(parts, joined=tuple(joined.items()), shared=tuple(shared), totals=tuple(totals))


class _Array(NamedTuple):
    path: str
    body: Values | Table | Repeated
    choices: list[Along]
    """The axes whose lengths may differ from part to part."""


class _Rows:
    """Finds the axis along which each array joins. `fixed` are the fields that all parts share."""

    def __init__(self, root: Struct, fixed: set[str]) -> None:
        self._root, self._fixed = root, fixed
        self._computed: dict[str, list[str]] = {}

    def found(self) -> tuple[dict[str, Along], list[str]]:
        arrays = list(self._arrays(self._root, "", ()))
        # In `f8[n]` repeated `ndim` times, the rows are those that other arrays have too.
        sure = {array.choices[0].by for array in arrays if len(array.choices) == 1}
        joined = {
            array.path: next((along for along in array.choices if along.by in sure), array.choices[0])
            for array in reversed(arrays)
            if array.choices
        }
        large = (each.path for each in arrays if not each.choices and analysis.is_lazy(each.body))
        return dict(reversed(joined.items())), list(dict.fromkeys(large))

    def _arrays(self, body: Body, path: str, scopes: tuple[tuple[str, Struct], ...]) -> Iterator[_Array]:
        match body:
            case Struct() if path != "header":
                for field in body.fields:
                    prefix = f"{path}." if path else ""
                    yield from self._arrays(field.body, prefix + field.name, (*scopes, (prefix, body)))
            case Computed():
                self._computed[path] = self._counts_in(body.value, path, scopes)
            case Switch():
                for case in analysis.children(body):
                    yield from self._arrays(case, path, scopes)
            case Values() | Table() | Repeated():
                axes = (body.count,) if isinstance(body, Repeated) else body.axes
                counts = [self._counts_in(length, path, scopes) for length in axes]
                choices = [
                    Along(names[0], axis, max(1, linear(axes[axis])[1]))
                    for axis, names in enumerate(counts)
                    if names
                ]
                if isinstance(body, Repeated) and not choices:
                    yield from self._arrays(body.item, f"{path}[]", scopes)
                else:
                    yield _Array(path, body, choices)

    def _counts_in(self, expr: Expr, path: str, scopes: tuple[tuple[str, Struct], ...]) -> list[str]:
        """The whole paths of the values in an expression that parts need not share."""
        if expr == REST or expr.uses("record_size"):
            return [path]
        found = []
        for part in expr.walk():
            if part.op == "field":
                name = str(part.value)
                owners = (
                    prefix for prefix, struct in reversed(scopes) if struct.member(name.partition(".")[0])
                )
                whole = next(owners, "") + name
                found += self._computed.get(whole, [] if whole in self._fixed else [whole])
        items = [part for part in expr.walk() if part.op == "item" and part.args[1].number is not None]
        return [f"{found[0]}[{items[0].args[1].number}]"] if found and items else found
