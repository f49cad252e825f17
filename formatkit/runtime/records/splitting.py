"""Divides what was given for a format of records among the parts of a set."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.arrays.stacks import stretch
from formatkit.runtime.files.facts import Options
from formatkit.runtime.files.sets import Along, Parts
from formatkit.runtime.records.slicing import keep_slices_whole
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.given import Given, as_column, prepare, shape_of
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.ragged import Slices
from formatkit.runtime.tree.structs import PADDING, Memory, equal
from formatkit.tuples import NamedTuple


class Gap(NamedTuple):
    """Where a part had its share of something that joins."""

    length: int
    memory: Memory | None


class SetOutline(NamedTuple):
    """All that each part held but its share of the rows, so that it can be written the same way again."""

    format: str
    parts: list[Given]
    dialects: list[Options]


def outline_of(root: Branch, parts: Parts) -> Given:
    def hollowed(value: object, pattern: str) -> object:
        memory = value.memory if isinstance(value, Given) else None
        if memory and isinstance(padding := memory.stored(PADDING), Column):
            memory.raw[PADDING] = padding.load()
        if along := parts.joined.get(pattern):
            return Gap(_length(value, along), memory)
        if isinstance(value, Given):
            value.update({name: hollowed(member, join_path(pattern, name)) for name, member in value.items()})
        elif isinstance(value, list):
            return [hollowed(item, f"{pattern}[]") for item in value]
        return value.load() if isinstance(value, Column) else value

    given = prepare(root.to_data(load=False), None, Spools(root.file))
    given.pop("unknown", None)
    hollowed(given, "")
    return given


class Split:
    """`kept` says that the rows are divided as they were, and that each part has its own values back."""

    def __init__(
        self,
        parts: Parts,
        file: str,
        given: Given,
        old: Sequence[Given],
        count: int | None,
        lists: Sequence[Slices] = (),
    ) -> None:
        self._parts, self._file, self._given, self._old = parts, file, given, old
        self._divides = bool(count or old)
        self.count = count or len(old) or 1
        now = {path: (_length(value, along), along) for path, value, along in self._joined(given, "", "")}
        before = [{path: gap.length for path, gap, _ in self._joined(part, "", "")} for part in old]
        paths = {*now, *(path for lengths in before for path in lengths)}
        self._edges = {path: [0, *accumulate(each.get(path, 0) for each in before)] for path in paths}
        held = {path: length for path, (length, _) in now.items()}
        self.kept = self.count == len(old) and all(self._edges[p][-1] == held.get(p, 0) for p in paths)
        self._totals: dict[str, int] = {}
        earlier = dict(self._edges)
        for length, along in now.values():
            self._totals[along.by] = math.gcd(self._totals.get(along.by, 0), length // along.scale)
        for path, (length, along) in () if self.kept else now.items():
            rows = self._totals[along.by]
            step = length // rows if rows else 0
            self._edges[path] = [step * (rows * k // self.count) for k in range(self.count)] + [length]
        for spec in lists if not self.kept and max(self.count, len(old)) > 1 else ():
            keep_slices_whole(spec, file, given, parts.joined, earlier, self._edges)

    def share(self, k: int) -> Given:
        parts = self._parts
        own, first = (self._old[k], self._old[0]) if self.kept else (None, None)
        share: Given = self._share(self._given, own, first, k, "", "")
        if not self.kept:
            derived = {path: self._totals.get(count, 0) for path, count in parts.totals.items()}
            derived |= {parts.counts: self.count, parts.number: parts.first + k}
            for path in filter(None, derived):
                # One file that nobody asked to divide may well be a part of the user's own set.
                if self._divides or share.find(path) is None:
                    share.place(path, derived[path])
        return share

    def _joined(self, value: object, path: str, pattern: str) -> Iterator[tuple[str, Any, Along]]:
        if value is not None and (along := self._parts.joined.get(pattern)):
            yield path, value, along
        elif isinstance(value, Given):
            for name, member in value.items():
                yield from self._joined(member, join_path(path, name), join_path(pattern, name))
        elif isinstance(value, list):
            for k, item in enumerate(value):
                yield from self._joined(item, join_path(path, k), f"{pattern}[]")

    def _share(self, value: object, own: object, first: object, k: int, path: str, pattern: str) -> Any:
        """Part `k` of a value. `own` and `first` are what that part, and the first one, had there."""
        if value is not None and (along := self._parts.joined.get(pattern)):
            if self.kept and own is None:
                return None
            memory = own.memory if isinstance(own, Gap) else None
            return self._rows(value, along.axis, self._edges[path][k], self._edges[path][k + 1], memory, path)
        if isinstance(value, Given) and (own is not None or not self.kept or first is None):
            share, before = Given(), own if isinstance(own, Given) else Given()
            share.memory, share.has_defaults = before.memory or value.memory, value.has_defaults
            for name in {**value, **before}:
                earlier = first.get(name) if isinstance(first, Given) else None
                steps = join_path(path, name), join_path(pattern, name)
                if (member := self._share(value.get(name), before.get(name), earlier, k, *steps)) is not None:
                    share[name] = member
            absent = self.kept and own is None and any(self._joined(value, path, pattern))
            return None if absent else share
        if isinstance(value, list) and any(key.startswith(f"{pattern}[]") for key in self._parts.joined):
            return [
                self._share(item, _item(own, n), _item(first, n), k, join_path(path, n), f"{pattern}[]")
                for n, item in enumerate(value)
            ]
        if isinstance(value, Given) or isinstance(own, Gap):
            return None
        refused = value is None and pattern in self._parts.shared
        unchanged = first is None or refused or (value is not None and equal(value, first))
        return own if self.kept and unchanged and not (first is None and own is None) else value

    def _rows(
        self, value: object, axis: int, start: int, stop: int, memory: Memory | None, path: str
    ) -> object:
        if isinstance(value, Given):
            table = Given(
                {name: self._rows(each, axis, start, stop, None, path) for name, each in value.items()}
            )
            table.memory = memory
            return table
        if isinstance(value, list | tuple) and not axis:
            return value[start:stop]
        if isinstance(value, np.ndarray) and value.ndim > axis:
            return value[(*(slice(None),) * axis, slice(start, stop))]
        if len(shape_of(value)) <= axis:
            return value
        return stretch(as_column(value, self._file, path), axis, start, stop)


def _length(value: object, along: Along) -> int:
    shape = shape_of(value)
    return shape[along.axis] if len(shape) > along.axis else 0


def _item(items: object, position: int) -> object:
    return items[position] if isinstance(items, list) and position < len(items) else None
