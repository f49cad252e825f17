"""Compares the values of two files: `pairing` matches fields, `matching` rows, and `values` counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime import File
from formatkit.runtime.arrays.columns import Column, Joined, Sliceable
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree.branches import Listing, Member
from formatkit.runtime.tree.description import Field
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents, summary
from formatkit.tools.contents import Entry, under
from formatkit.tools.diff import matching, pairing
from formatkit.tools.diff.pairing import Fields, Pair
from formatkit.tools.diff.values import Place, Tally, Tolerance, in_step

Shape = tuple[int | None, ...]


class Mismatch(NamedTuple):
    """Two arrays whose shapes differ, or two lists whose lengths do."""

    at: str
    a: Shape
    b: Shape


@dataclass
class Unmatched:
    """The rows of a group whose IDs the other file lacks."""

    count: int = 0
    least_id: int | None = None


@dataclass
class Report:
    """By path. A field of all the items of a list counts as one, such as `frames[].x`."""

    fields: dict[str, Tally] = field(default_factory=dict)
    shapes: dict[str, Mismatch] = field(default_factory=dict)
    only: tuple[dict[str, str], dict[str, str]] = field(default_factory=lambda: ({}, {}))
    """For each file, the fields that the other lacks, and where each is first found."""
    unmatched: tuple[dict[str, Unmatched], dict[str, Unmatched]] = field(default_factory=lambda: ({}, {}))
    notes: list[str] = field(default_factory=list)

    @property
    def same(self) -> bool:
        differing = any(tally.differing for tally in self.fields.values())
        return not (differing or self.shapes or any(self.only) or any(self.unmatched))


class Scope(NamedTuple):
    """Where in the lists a comparison is: the path with `[]` for each item, and the path itself."""

    pattern: str = ""
    path: str = ""
    order: tuple[int, ...] = ()

    def name(self, inner: str) -> str:
        return under(self.pattern, inner)

    def at(self, inner: str) -> str:
        return under(self.path, inner)


def compare(
    a: File,
    b: File,
    tolerance: Tolerance,
    *,
    by_id: bool = False,
    shared: bool = False,
    advance: Callable[[int], object] = lambda count: None,
) -> Report:
    """With `shared`, fields that only one has do not count. `advance` hears of the bytes read of `a`."""
    one, other = opened_of(a), opened_of(b)
    comparison = _Comparison(tolerance, by_id, advance)
    notes = comparison.report.notes
    notes += filter(None, map(summary.part_notice, (a, b)))
    for opened in (one, other):
        refused, own = contents.refusals(opened), {opened.name, *contents.files_of(opened)}
        # A neighbour that is no array may not belong here, and records with no name are compared as bytes.
        lost = [error for path, error in refused.items() if error.file in own or "." not in path]
        if lost and not shared and not opened.doubts():
            raise lost[0]
        notes += _listed(f"These cannot be read of {opened.name}", list(refused))
    ours, theirs = _by_path(contents.entries(one.root)), _by_path(contents.entries(other.root))
    stored = _take(ours, pairing.of_storage(one)), _take(theirs, pairing.of_storage(other))
    unlike = [path for path in stored[0] | stored[1] if stored[0].get(path) != stored[1].get(path)]
    notes += _listed("Left out, since they only say how the files are stored", unlike)
    if one.format.name == other.format.name:
        pairs = pairing.by_path(ours, theirs)
    else:
        pairs, idle = pairing.across_formats((a, b), ours, theirs)
        notes += _listed(
            "Left out, since only one format has them, and they are 0 or follow from others", idle
        )
    notes += _listed(
        "Compared as stored, though the files state other units", _other_units(one, other, pairs)
    )
    comparison.fields(pairs + _unknown_records(one, other, ours, theirs, notes), ours, theirs, Scope())
    if by_id and not comparison.used_ids:
        problem = f"it shares no group that has IDs with {other.name}"
        raise FormatError(problem, file=one.name, advice=f"Leave out {option('by_id', True)}.")
    for only in comparison.report.only if shared else ():
        notes += _listed("Left out, since only one file has them", list(only))
        only.clear()
    if shared and comparison.report.same and not comparison.report.fields:
        raise FormatError(f"it shares no field with {other.name}", file=one.name)
    return comparison.report


class _Comparison:
    def __init__(self, tolerance: Tolerance, by_id: bool, advance: Callable[[int], object]) -> None:
        self.report, self.used_ids = Report(), False
        self._tolerance, self._by_id, self._advance = tolerance, by_id, advance

    def fields(self, pairs: list[Pair], only_a: Fields, only_b: Fields, scope: Scope) -> None:
        for found, fields in zip(self.report.only, (only_a, only_b), strict=True):
            for path, entry in fields.items():
                if 0 not in entry.field.shape:
                    found.setdefault(scope.name(path), scope.at(path))
        for pair in self._without_matched_rows(pairs, scope) if self._by_id else pairs:
            a, b = pair.a.member, pair.b.member
            if isinstance(a, Listing | list) and isinstance(b, Listing | list):
                self._lists(a, b, pair, scope)
            elif isinstance(a, Listing | list) or isinstance(b, Listing | list) or not _alike(pair):
                self._mismatch(pair, scope)
            elif 0 not in pair.a.field.shape:
                self._arrays(pair, scope, partial(_place, scope, pair.a.field))

    def _mismatch(self, pair: Pair, scope: Scope) -> None:
        mismatch = Mismatch(scope.at(pair.a.field.path), pair.a.field.shape, pair.b.field.shape)
        self.report.shapes.setdefault(scope.name(pair.path), mismatch)

    def _tally(self, name: str) -> Tally:
        return self.report.fields.setdefault(name, Tally())

    def _arrays(
        self, pair: Pair, scope: Scope, place: Callable[[int, int], tuple[tuple[int, ...], Place]]
    ) -> None:
        tally, done = self._tally(scope.name(pair.path)), 0
        for a, b in in_step(contents.pieces(pair.a.member), contents.pieces(pair.b.member)):
            tally.add(a, b, self._tolerance, partial(place, done))
            done += len(a)
            self._advance(a.nbytes)

    def _lists(self, a: contents.Items, b: contents.Items, pair: Pair, scope: Scope) -> None:
        pattern, path = scope.name(pair.path), scope.at(pair.a.field.path)
        if self._as_columns(a, b, Scope(f"{pattern}[]", path, scope.order)):
            if len(a) != len(b):
                self._mismatch(pair, scope)
            return
        named = contents.is_named(a) and contents.is_named(b)

        def compare_items(name: str, position: int, one: Member, other: Member) -> None:
            x, y = _by_path(contents.entries(one)), _by_path(contents.entries(other))
            inner = Scope(
                f"{pattern}.{name}" if named else f"{pattern}[]",
                f"{path}[{position}]",
                (*scope.order, position),
            )
            self.fields(pairing.by_path(x, y), x, y, inner)

        done = 0
        for (name, one), (its_name, other) in zip(
            contents.named_items(a), contents.named_items(b), strict=False
        ):
            if named and name != its_name:
                break
            compare_items(name, done, one, other)
            done += 1
        if not named:
            if len(a) != len(b):
                self._mismatch(pair, scope)
            return
        ours, theirs = _positions(a, done), _positions(b, done)
        for key in (key for key in ours if key in theirs):
            compare_items(key[0], ours[key], contents.item_at(a, ours[key]), contents.item_at(b, theirs[key]))
        for found, own, others in zip(self.report.only, (ours, theirs), (theirs, ours), strict=True):
            for key in (key for key in own if key not in others):
                found.setdefault(f"{pattern}.{key[0]}", f"{path}[{own[key]}]")

    def _as_columns(self, a: contents.Items, b: contents.Items, scope: Scope) -> bool:
        """Compare two lists a field at a time, if both allow that."""
        ours, theirs = (_by_path(contents.as_columns(items) or []) for items in (a, b))
        has_ids = self._by_id and any(field.role == "id" for field, _ in ours.values())
        if has_ids or not ours or ours.keys() != theirs.keys():
            return False
        pairs, count = pairing.by_path(ours, theirs), min(len(a), len(b))
        if any(pair.a.field.shape[1:] != pair.b.field.shape[1:] for pair in pairs):
            return False
        for pair in pairs:
            x, y = (Entry(field, Sliceable(column, 0, count)) for field, column in (pair.a, pair.b))
            self._arrays(Pair(x, y, ""), scope, partial(_place_in_item, scope, pair.a.field))
        return True

    def _without_matched_rows(self, pairs: list[Pair], scope: Scope) -> list[Pair]:
        """Compare the groups that have IDs, and give back the other fields."""
        for ids in [pair for pair in pairs if pair.a.field.role == pair.b.field.role == "id"]:
            if not (isinstance(ids.a.member, Column) and isinstance(ids.b.member, Column)):
                continue
            self.used_ids = True
            if ids.a.field.shape == ids.b.field.shape and self._equal(ids):
                continue
            rows = [pair for pair in pairs if pair.group == ids.group and _has_rows_of(pair, ids)]
            self._matched(ids.a.member, ids.b.member, rows, scope, ids.group)
            done = set(map(id, rows))
            pairs = [pair for pair in pairs if id(pair) not in done]
        return pairs

    def _equal(self, pair: Pair) -> bool:
        runs = in_step(contents.pieces(pair.a.member), contents.pieces(pair.b.member))
        return all(np.array_equal(a, b) for a, b in runs)

    def _matched(self, ids_a: Column, ids_b: Column, pairs: list[Pair], scope: Scope, group: str) -> None:
        ours = matching.rows_of(ids_a, [p.a.member for p in pairs if isinstance(p.a.member, Column)])
        theirs = matching.rows_of(ids_b, [p.b.member for p in pairs if isinstance(p.b.member, Column)])
        name, repeats = scope.name(group) or "the particles", 0
        for lot in matching.match(ours, theirs):
            for k, pair in enumerate(pairs):
                a, b = lot.a[str(k)].reshape(-1), lot.b[str(k)].reshape(-1)
                place = partial(_place_by_id, scope, pair.a.field, lot.a)
                self._tally(scope.name(pair.path)).add(a, b, self._tolerance, place)
                self._advance(a.nbytes)
            for found, ids in zip(self.report.unmatched, (lot.only_a, lot.only_b), strict=True):
                if len(ids):
                    alone, least = found.setdefault(name, Unmatched()), int(ids.min())
                    alone.count += len(ids)
                    alone.least_id = least if alone.least_id is None else min(least, alone.least_id)
            repeats += lot.repeats
        note = f"Some rows of {name} share an ID. Those were matched in the order of their files."
        if repeats and note not in self.report.notes:
            self.report.notes.append(note)


def _by_path(entries: list[Entry]) -> Fields:
    return {entry.field.path: entry for entry in entries}


def _take(fields: Fields, paths: set[str]) -> dict[str, summary.Plain]:
    return {path: summary.plain(fields.pop(path).member) for path in list(fields) if path in paths}


def _other_units(a: Opened, b: Opened, pairs: list[Pair]) -> list[str]:
    ours, theirs, found = FieldUnits(a.root, a), FieldUnits(b.root, b), []
    for pair in pairs:
        with suppress(FormatError):
            one, other = ours.of(pair.a.field.path), theirs.of(pair.b.field.path)
            stated = all(unit.is_known and not unit.assumed for unit in (one, other))
            found += [f"{pair.path} ({one.label} and {other.label})"] * (stated and one.label != other.label)
    return found


def _listed(reason: str, paths: list[str]) -> list[str]:
    return [f"{reason}: {', '.join(dict.fromkeys(paths))}."] if paths else []


def _alike(pair: Pair) -> bool:
    a, b = pair.a.field.shape, pair.b.field.shape
    return a == b or (0 in a and 0 in b)


def _has_rows_of(pair: Pair, ids: Pair) -> bool:
    a, b = pair.a.field.shape, pair.b.field.shape
    columns = isinstance(pair.a.member, Column) and isinstance(pair.b.member, Column)
    return columns and (a[:1], b[:1]) == (ids.a.field.shape, ids.b.field.shape) and a[1:] == b[1:]


def _positions(items: contents.Items, start: int) -> dict[tuple[str, int], int]:
    """The positions from `start` on, each by its item's name and by how many before it have that name."""
    found: dict[tuple[str, int], int] = {}
    seen: dict[str, int] = {}
    for position, (name, _) in enumerate(contents.named_items(items, start), start):
        seen[name] = seen.get(name, 0) + 1
        found[name, seen[name]] = position
    return found


def _index(position: int, shape: Shape) -> list[int]:
    return [int(k) for k in np.unravel_index(position, [length or 1 for length in shape])]


def _spelled(path: str, index: list[int]) -> str:
    return f"{path}{index}" if index else path


def _place(scope: Scope, field: Field, start: int, position: int) -> tuple[tuple[int, ...], Place]:
    index = _index(start + position, field.shape)
    return (*scope.order, *index), Place(_spelled(scope.at(field.path), index))


def _place_in_item(scope: Scope, field: Field, start: int, position: int) -> tuple[tuple[int, ...], Place]:
    item, *index = _index(start + position, field.shape)
    return (*scope.order, item, *index), Place(_spelled(under(f"{scope.path}[{item}]", field.path), index))


def _place_by_id(scope: Scope, field: Field, rows: Array, position: int) -> tuple[tuple[int, ...], Place]:
    row, *inner = _index(position, (len(rows), *field.shape[1:]))
    index = [int(rows["row"][row]), *inner]
    return (*scope.order, *index), Place(_spelled(scope.at(field.path), index), int(rows["id"][row]))


def _unknown_records(a: Opened, b: Opened, only_a: Fields, only_b: Fields, notes: list[str]) -> list[Pair]:
    """Records that no schema explains are compared as bytes, where equal values would give equal bytes."""
    ours, theirs = (_by_path(list(_unknown_in(opened))) for opened in (a, b))
    pairs = pairing.by_path(ours, theirs)
    only_a.update(ours)
    only_b.update(theirs)
    if a.dialect.get("byte_order") != b.dialect.get("byte_order") or len(a.parts) != len(b.parts):
        notes += _listed("Not compared, since their types are unknown", [pair.path for pair in pairs])
        return []
    return pairs


def _unknown_in(opened: Opened) -> Iterator[Entry]:
    records: dict[str, list[Column]] = {}
    numbers: dict[str, int] = {}
    for block, raw in opened.located() if opened.leftovers() else ():
        if block.name is None and raw is not None:
            numbers[block.file] = numbers.get(block.file, 0) + 1
            records.setdefault(f"(unknown record {block.label or numbers[block.file]})", []).append(raw)
    for path, columns in records.items():
        whole = Joined(columns)
        yield Entry(Field(path, whole.dtype, whole.shape), whole)
