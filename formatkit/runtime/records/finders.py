"""Finds a list's items: by stepping over them, or by arithmetic if they have one size."""

from __future__ import annotations

import _thread
from array import array
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from formatkit.errors import FormatError, option
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element
from formatkit.runtime.arrays.extents import Extent, packed_strides
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.records.claims import Claims, Setting
from formatkit.runtime.records.gathered import Gathered, GatheredExtent, Markers
from formatkit.runtime.records.regions import Choose, Region, types_in
from formatkit.runtime.records.sketches import Sketch, data_at
from formatkit.runtime.records.trailing import Anchor, Scattered, anchors_of
from formatkit.runtime.records.walks import Edges, Nearby, Places, Step, Unusual, Walk
from formatkit.runtime.storage import limits
from formatkit.runtime.storage.framing import ORDERS, Span
from formatkit.runtime.tree.branches import Member
from formatkit.runtime.tree.layouts import Layout
from formatkit.runtime.tree.listings import Types
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import Struct
from formatkit.runtime.views.nodes import Node, face_of
from formatkit.tuples import NamedTuple

_STOPS = (Unusual, ArithmeticError, TypeError, FormatError)
_MOST_UNCHECKED = 1024  # The records of an item whose markers may wait.


class Alike(NamedTuple):
    """From item `start` on, items that agree in their values at `shaped_by` are laid out alike."""

    start: int = 0
    shaped_by: tuple[str, ...] = ()
    checked: bool = False
    """Whether each item has checks of its own to pass."""


@dataclass(frozen=True)
class Repeat:
    """What generated code says of a list. `scan` walks one item, and `skim` makes a step over one."""

    scan: Callable[[Any, int], None]
    skim: Callable[[Walk], Step]
    index: str = ""
    outer: tuple[str, ...] = ()
    """The fields and indices from around the list that its items use."""
    packed: bool = False
    key: str = ""
    alike: Alike | None = None
    view: type[Node] | None = None
    """That of an item, if a step notes where its fields lie."""
    flat: bool = False
    """Whether it notes all of them, or the item itself if that is just values."""


class Finder:
    """`span` is the record that holds the list; None if each item has records of its own."""

    def __init__(
        self,
        cursor: type[Claims],
        setting: Setting,
        repeat: Repeat,
        path: str,
        span: Span | None,
        outer: Mapping[str, Any],
    ) -> None:
        self._cursor, self._setting, self._repeat = cursor, setting, repeat
        self._path, self._span, self._outer = path, span, outer
        self.count = 0
        self._starts = array("q")
        """Where items begin. Those that are not here follow the last at `_stride`."""
        self._stride = 0
        self._odd: set[int] = set()
        """The items that only a cursor could walk."""
        self._unchecked = False
        self._prepare()

    def _prepare(self) -> None:
        source, dialect = self._setting.source, self._setting.dialect
        marker = 0 if self._span else dialect["marker_size"]
        self.walk = Walk(
            self._span or Span(source, 0, source.size), dialect, marker, self._outer, self._setting.thorough
        )
        try:
            self._step: Step | None = (
                None if self._span and self._span.fault else self._repeat.skim(self.walk)
            )
        except _STOPS:
            self._step = None
        self._face = face_of(self._repeat.view) if self._repeat.view else None
        self._lock = _thread.RLock()
        self._revisitor: Claims | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {
            k: v
            for k, v in vars(self).items()
            if k not in ("walk", "_step", "_lock", "_revisitor", "_pattern")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._prepare()

    def advance(self, at: int, count: int | None) -> tuple[int, int]:
        """Step over items while they are plain. Gives the position reached, and how many took no bytes."""
        walk, step, alike, note = self.walk, self._step, self._repeat.alike, self._starts.append
        end, k, empty = walk.span.length, self.count, 0
        leap = alike.start + 1 if alike and not alike.shaped_by and not alike.checked else -1
        passed, checks, stop = walk.passed, walk.checks, limits.ITEMS_IN_A_LIST if count is None else count
        try:
            while step and k < stop and (at < end or count is not None) and empty <= limits.EMPTY_ITEMS:
                if not at <= (following := step(at, k, None)) <= end:
                    break
                note(at)
                empty, k = empty + (following == at), k + 1
                if k == leap and following > at:
                    k, following = self._leap(k, following, count, walk.passed - passed, walk.checks - checks)
                at, passed, checks = following, walk.passed, walk.checks
        except _STOPS:
            pass
        self.count, walk.passed, walk.checks = k, passed, checks
        if not self._unchecked and len(self._starts) == k:
            self._stride = at - self._starts[-1] if k else 0
        return at, empty

    def resume(self, edges: Edges) -> int:
        """Take the items that another walk has found. Gives the position after them."""
        self._starts, self.count = edges[:-1], len(edges) - 1
        return edges[-1]

    def settle(self) -> None:
        """All items have been found."""
        self.walk.forget()
        self.walk.repeating = not self._unchecked and not self._odd

    def note_odd(self, at: int, following: int) -> None:
        self._odd.add(self.count)
        self._starts.append(at)
        self.count, self._stride = self.count + 1, following - at

    def _leap(self, k: int, at: int, count: int | None, records: int, checks: int) -> tuple[int, int]:
        """Pass all further items at once, if the file has just the room and the last of them is sound."""
        walk, stride = self.walk, at - self._starts[-1]
        more, left = divmod(walk.span.length - at, stride) if count is None else (count - k, 0)
        stop, tally = at + more * stride, (walk.passed, walk.checks)
        if left or more < 2 or stop > walk.span.length or k + more > limits.ITEMS_IN_A_LIST:
            return k, at
        if records and (walk.thorough or records > _MOST_UNCHECKED or not self._fits(stop - stride, k, stop)):
            walk.passed, walk.checks = tally
            return k, at
        walk.passed, walk.checks = tally[0] + more * records, tally[1] + more * checks
        self._stride, self._unchecked = stride, bool(records)
        return k + more, stop

    def _fits(self, at: int, position: int, stop: int) -> bool:
        try:
            return self._step is not None and self._step(at, position, None) == stop
        except _STOPS:
            return False

    def _start(self, position: int) -> int:
        known = len(self._starts) - 1
        return (
            self._starts[position]
            if position <= known
            else self._starts[-1] + (position - known) * self._stride
        )

    def item(self, position: int) -> tuple[Member, Array | None]:
        if self._face and (places := self._places(position)):
            return Sketch(self._face, self, places, position), None
        place = (self._places(position) or {}).get("") if self._repeat.flat and not self._face else None
        if isinstance(place, tuple) and place[2] and (kind := self.walk.kind(place[0])).plain:
            return Nearby(self.walk.span, place[1], kind, place[2], self.walk), None
        return self.whole_item(position)

    def data(self, position: int) -> Struct | None:
        places = self._places(position) if self._repeat.flat and self._face else None
        return data_at(self._face, self._absent, self.walk, places) if self._face and places else None

    @cached_property
    def _absent(self) -> dict[str, None]:
        return dict.fromkeys(field.name for field in fields(self._face.data)) if self._face else {}

    def _places(self, position: int) -> Places | None:
        """Where an item's fields lie, with its markers checked; None if a cursor must look at it."""
        starts, self.walk.loops = self._starts, 0
        places: Places = {}
        known = position + 1 < len(starts)
        at, stop = (
            (starts[position], starts[position + 1]) if known else map(self._start, (position, position + 1))
        )
        try:
            return places if self._step and self._step(at, position, places) == stop else None
        except _STOPS:
            return None

    def whole_item(self, position: int) -> tuple[Member, Array | None]:
        at = self._start(position)
        with self._lock:
            self.walk.loops = 0
            if position in self._odd or (
                self._unchecked and not self._fits(at, position, at + self._size(position))
            ):
                return self._scanned(position)[0]
            if self._revisitor is None:
                self._revisitor = self._cursor.resumed(self._setting, self._path, self._outer, self.walk)
            try:
                return self._revisitor.revisit(
                    self._repeat.scan, self._repeat.index, position, self._span, at
                )
            except BaseException:
                self._revisitor = None
                raise

    def _size(self, position: int) -> int:
        return self._start(position + 1) - self._start(position)

    def _scanned(self, position: int) -> tuple[tuple[Member, Array | None], Claims]:
        """An item, walked with every check."""
        cursor, at = self._cursor.resumed(self._setting, self._path, self._outer), self._start(position)
        item = cursor.revisit(self._repeat.scan, self._repeat.index, position, self._span, at)
        if cursor.here != at + self._size(position):
            problem = f"it takes {cursor.here - at} bytes, and the other items {self._size(position)}"
            raise cursor.error(
                position, problem, f"Pass {option('salvage', True)}, which walks them one by one."
            )
        return item, cursor

    def regions(self, items: Choose) -> Iterator[Region]:
        for position in items(self.count):
            yield from self._scanned(position)[1].regions.of(items)

    def check(self) -> None:
        """Check the markers that opening left until their records are read."""
        if self._setting.thorough or not self.walk.marker:
            return
        with self._lock:
            self._setting, self.walk.thorough = self._setting._replace(thorough=True), True
            repeating, self.walk.repeating = self.walk.repeating, False
            try:
                for position in range(self.count):
                    at, self.walk.loops = self._start(position), 0
                    if not self._fits(at, position, at + self._size(position)):
                        self._scanned(position)
            finally:
                self._setting, self.walk.thorough = self._setting._replace(thorough=False), False
                self.walk.repeating = repeating

    def names(self) -> list[str]:
        return list(self._absent)

    def types(self) -> Types:
        return types_in(
            self._scanned(0)[1].regions.outside_lists(), join_path(self._path, 0), self._setting.dialect
        )

    def is_uniform(self) -> bool:
        return self._pattern is not None and not self._pattern[0]

    def run(self, path: str) -> tuple[int, Column] | None:
        if self._pattern is None:
            start, column = 0, self._scattered(path)
        else:
            start, regions = self._pattern
            column = self._strided(regions, path, start)
        return None if column is None else (start, column)

    def _scattered(self, path: str) -> Column | None:
        edges, anchors = self._anchors
        if (anchor := anchors.get(path)) is None or not (kind := self.walk.kind(anchor.type)).plain:
            return None
        offsets = (edges[1:] if anchor.from_end else edges[:-1]) + anchor.distance + self.walk.span.offsets[0]
        return Scattered(self.walk.span.source, offsets, kind, anchor.shape)

    @cached_property
    def _anchors(self) -> tuple[Array, dict[str, Anchor]]:
        """Where the items begin and end, and the fields that lie alike in all."""
        if not self._face or not self.count or len(self.walk.span.offsets) > 1:
            return np.empty(0, np.int64), {}
        edges = list(map(self._start, range(self.count + 1)))
        with self._lock:
            return np.array(edges, np.int64), anchors_of(self._places, edges)

    @cached_property
    def _pattern(self) -> tuple[int, dict[str, Region]] | None:
        """The item from which on all are laid out alike, if there is one, and its regions by their paths."""
        alike = self._repeat.alike
        if alike is None or self._odd or not self.count or len(self.walk.span.offsets) > 1:
            return None
        start = min(alike.start, self.count - 1)
        if (np.diff(np.array(self._starts[start:])) != self._stride).any():
            return None
        while start and self._outline(start - 1) == self._outline(start):
            start -= 1
        prefix = f"{join_path(self._path, start)}."
        regions = {r.path.removeprefix(prefix): r for r in self._scanned(start)[1].regions.outside_lists()}
        for deciding in alike.shaped_by:
            column = self._strided(regions, deciding, start)
            if column is not None and not ((values := column.load()) == values[0]).all():
                return None
            above = deciding.rpartition(".")[0] or join_path(self._path, start)
            if column is None and (deciding in regions or above in regions):  # Or else no item has it.
                return None
        return start, regions

    def _outline(self, position: int) -> object:
        regions, skipped = self._scanned(position)[1].regions, len(join_path(self._path, position))
        return self._size(position), [(r.path[skipped:], r.type, r.shape, r.length) for r in regions]

    def _strided(self, regions: Mapping[str, Region], path: str, start: int) -> Extent | None:
        """A field of the item at `start`, and the bytes at the same place in all later ones."""
        dialect, marker, count = self._setting.dialect, self.walk.marker, self.count - start
        above, _, name = path.rpartition(".")
        region = regions.get(path) or regions.get(above or join_path(self._path, start))
        if region is None or type(region.span) is not Span or len(region.span.offsets) > 1:
            return None
        if isinstance(region.type, Layout):
            one = (
                region.type.packing(dialect)
                .columns(region.span, region.position, region.shape, region.strides)
                .get(name)
            )
        else:
            kind = element(region.type, ORDERS[dialect["byte_order"]]).located(region.span.source.name, path)
            one = (
                Extent(region.span, region.position, kind, region.shape, region.strides)
                if path in regions
                else None
            )
        if one is None or 0 in one.shape or not one.element.size:
            return None
        first = Span(
            region.span.source,
            region.span.locate(one.position),
            one.reach(len(one)) if one.shape else one.element.size,
        )
        markers = Markers(ORDERS[dialect["byte_order"]] + f"i{marker or 4}", first_item=start)
        if self._unchecked:
            records = region.shape[0] if region.strides else 1
            length = region.strides[0] - 2 * marker if region.strides else region.span.length
            starts = [
                region.span.offsets[0] - first.offsets[0] + k * (length + 2 * marker) for k in range(records)
            ]
            offsets = [offset for each in starts for offset in (each - marker, each + length)]
            markers = markers._replace(offsets=offsets, lengths=[length] * len(offsets))
        span = Gathered(first, count * first.length, self._stride, markers, f"{self._path}[].{path}")
        strides = (first.length, *(one.strides or packed_strides(one.shape, one.element.size)))
        return GatheredExtent(span, 0, one.element, (count, *one.shape), strides)
