"""Turns what a writer is given for a view into the tagged items that the view stands for."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from formatkit.errors import FormatError, did_you_mean
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.items import Converted, SideBySide
from formatkit.runtime.arrays.types import same
from formatkit.runtime.records import pieces
from formatkit.runtime.tree.aliases import Origin, Source, Viewed, column_of, found_in
from formatkit.runtime.tree.given import Given, as_column, shape_of
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct, memory_of


def unview(given: Given, spec: Viewed, file: str, prepared: Callable[[Struct], Given]) -> None:
    """Change, add or remove the item of each entry that was changed, added or removed."""
    entries = given.pop(spec.name, None)
    if entries is None:
        return
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, Given) for entry in entries):
        raise FormatError("expected a list of mappings or dataclasses", file=file, field=spec.name)
    items = list(given.get(spec.of, ()))
    named = [item for item in items if isinstance(item, Given) and item.get(spec.key) == spec.each]
    if (
        entries
        and any(item.memory is None for item in named)
        and all(entry.memory is None for entry in entries)
    ):
        # As from `to_dict`: nothing says which entry is which item, nor which of the two was changed.
        pairs = zip(named, entries, strict=False)
        if len(named) == len(entries) and all(
            _Entry(spec, file, "", item).shows(entry) for item, entry in pairs
        ):
            return
        problem = f"{spec.of} has {spec.each} items too, and they are not the same"
        raise FormatError(problem, file=file, field=spec.name, advice="Give them in only one of the two.")
    layout = given.memory.layout if given.memory else None
    shown = {id(memory) for memory in layout.get(spec.name, ())} if isinstance(layout, dict) else set()
    held = {id(item.memory): item for item in items if isinstance(item, Given) and id(item.memory) in shown}
    made, gone = [], shown - held.keys() if spec.of in given else set()
    for position, entry in enumerate(entries):
        origin = entry.memory.layout if entry.memory and isinstance(entry.memory.layout, Origin) else None
        if origin and id(memory_of(origin.item)) in gone:
            continue
        item = prepared(origin.item) if origin else Given({spec.key: spec.each, spec.through: []})
        _Entry(spec, file, join_path(spec.name, position), item).apply(
            entry, origin.values if origin else None
        )
        made.append(item)
    slots = [k for k, item in enumerate(items) if isinstance(item, Given) and id(item.memory) in held]
    replaced = dict(zip(slots, made, strict=False))
    kept = [replaced.get(k, item) for k, item in enumerate(items) if k in replaced or k not in slots]
    given[spec.of] = kept + made[len(slots) :]


class _Entry:
    def __init__(self, spec: Viewed, file: str, path: str, item: Given) -> None:
        self._spec, self._file, self._path, self._item = spec, file, path, item

    def shows(self, entry: Given) -> bool:
        """Whether the entry has just the item's values."""
        found = {
            name: found_in(self._item, alias.sources, self._inside)
            for name, alias in self._spec.fields.items()
        }
        own = {
            name: column_of(np.asarray(each[0][self._spec.through]), each[1].column)
            for name, each in found.items()
            if each
        }
        return own.keys() == entry.keys() and all(same(own[name], entry[name]) for name in own)

    def apply(self, entry: Given, before: Mapping[str, object] | None) -> None:
        """`before` has the values as they were read, if they were."""
        fields = self._spec.fields
        for name in entry.keys() - fields.keys():
            advice = did_you_mean(name, fields) or f"It has: {', '.join(fields)}."
            raise self._error(name, "the format has no such field", advice)
        values = {
            name: entry.get(name, None if before is not None else fields[name].default) for name in fields
        }
        changed = {name for name, value in values.items() if _differs(value, (before or {}).get(name))}
        if not changed:
            return
        values |= self._lengths(values)
        changed |= {name for name, value in values.items() if _differs(value, (before or {}).get(name))}
        found = {name: found_in(self._item, fields[name].sources, self._inside) for name in before or ()}
        old = {name: each[1] for name, each in found.items() if each}
        # Columns of one array are written together.
        changed |= {
            name for name in old if any(old[name].names == old[each].names for each in changed & old.keys())
        }
        places: dict[tuple[str, ...], dict[int | None, object]] = {
            old[name].names: {} for name in fields if name in changed and name in old
        }
        for name in (name for name in fields if name in changed and values[name] is not None):
            sources = [*([old[name]] if name in old else []), *fields[name].sources]
            source = next((each for each in sources if self._is_whole(each, values)), None)
            if source is None:
                raise self._error(name, "the other columns of its array are not given")
            places.setdefault(source.names, {})[source.column] = self._typed(name, values[name])
        for names, columns in places.items():
            self._put(names, self._joined(columns))

    def _lengths(self, values: Mapping[str, object]) -> dict[str, int]:
        """The fields that count the arrays' rows, once the arrays are known to agree."""
        found: dict[str, int] = {}
        for name, alias in self._spec.fields.items():
            if values[name] is None:
                continue
            shape = shape_of(values[name])
            for length, size in zip(alias.shape, shape, strict=False):
                if isinstance(length, str):
                    found.setdefault(length, size)
            wanted = tuple(found.get(length) if isinstance(length, str) else length for length in alias.shape)
            if len(shape) != len(wanted) or any(
                n not in (None, size) for n, size in zip(wanted, shape, strict=True)
            ):
                raise self._error(name, f"its shape is {shape}, expected {wanted}".replace("None", "any"))
        return found

    def _is_whole(self, source: Source, values: Mapping[str, object]) -> bool:
        sharing = (
            n for n, alias in self._spec.fields.items() if any(s.names == source.names for s in alias.sources)
        )
        return source.column is None or all(values[name] is not None for name in sharing)

    def _typed(self, name: str, value: object) -> object:
        """Reals keep their own precision. Anything else gets the view's type, which must hold it."""
        kind, single = element(self._spec.fields[name].type, "="), not shape_of(value)
        column = as_column([value] if single else value, self._file, join_path(self._path, name))
        if kind.native.kind == "U" or (
            column.dtype.kind == kind.native.kind == "f" and column.dtype.itemsize <= 8
        ):
            return value
        pieces.require_fit(column, kind, self._file, join_path(self._path, name))
        return kind.native.type(value) if single else Converted(column, kind.native)

    def _joined(self, columns: Mapping[int | None, object]) -> object:
        if not columns or None in columns:
            return columns.get(None)
        return SideBySide([as_column(columns.get(k), self._file, self._path) for k in range(len(columns))])

    def _inside(self, item: Given) -> list[tuple[object, Given]]:
        items = item.get(self._spec.through)
        return [(each.get(self._spec.key), each) for each in items] if isinstance(items, list) else []

    def _put(self, names: tuple[str, ...], value: object) -> None:
        """Replace, add or with None remove an item. A new one goes before any that has no name."""
        key, through, holder = self._spec.key, self._spec.through, self._item
        for depth, name in enumerate(names, 1):
            items, keys = holder[through], [each for each, _ in self._inside(holder)]
            if name not in keys:
                if value is None:
                    return
                keys.insert(at := keys.index(None) if None in keys else len(keys), name)
                items.insert(at, Given({key: name, through: []}))
            if depth < len(names):
                holder = items[keys.index(name)]
            elif value is None:
                del items[keys.index(name)]
            else:
                items[keys.index(name)] = Given({key: name, through: value})

    def _error(self, name: str, problem: str, advice: str = "") -> FormatError:
        return FormatError(problem, file=self._file, field=join_path(self._path, name), advice=advice)


def _differs(value: object, before: object) -> bool:
    """An array that was changed in place is still the item's own."""
    if value is None or before is None or shape_of(value) or isinstance(before, np.ndarray | Column):
        return value is not before
    return not same(value, before)
