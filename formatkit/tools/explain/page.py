"""A map as one page that needs nothing else. However large the file, the page stays under 2 MB."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import re
from collections import deque
from collections.abc import Iterable, Sequence
from importlib import resources
from itertools import islice

import numpy as np

from formatkit.errors import FormatError, printable
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.records.gathered import Gathered
from formatkit.runtime.storage.framing import Span
from formatkit.runtime.tree.branches import Listing
from formatkit.runtime.tree.description import about_at
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents
from formatkit.tools.explain.maps import Map
from formatkit.tools.explain.rows import Row, first_values, spelled

_MOST_ROWS = 3000
_MOST_ITEMS = (400, 100, 20, 4, 1)
"""Half of the longest list to show whole, tried in turn until the rows are few enough."""
_FIELD_BYTES, _FILE_BYTES = 900_000, 720_000
"""The most that the page spends on its fields, and the most of the file that it holds."""
_MOST_PIECES, _LONGEST_TEXT, _LINE = 256, 400, 16


def page_of(map: Map, fault: str, notes: Sequence[str]) -> str:
    """`fault` is the text of the map's fault, if it has one."""
    rows, shortened = _chosen_rows(map)
    abouts = _Abouts(map.units)
    fields = [_field(row, abouts) for row in rows]
    while len(_json(fields)) + len(_json(list(abouts.known))) > _FIELD_BYTES:
        middle = slice(len(rows) // 4, len(rows) - len(rows) // 4)
        del rows[middle]
        abouts = _Abouts(map.units)
        fields, shortened = [_field(row, abouts) for row in rows], True
    at = map.fault.offset if map.fault else None
    said = ["Only the start and the end of long lists are shown."] * shortened + list(notes[:20])
    data = {
        "name": _text(map.source.name),
        "title": _text(os.path.basename(map.source.name)),
        "size": map.source.size,
        "format": map.format,
        "dialect": {key: _text(str(value)) for key, value in map.dialect.items() if value is not None},
        "shortened": shortened,
        "fault": {"text": printable(fault)[:2000], "offset": at} if map.fault else None,
        "notes": [printable(note)[:2000] for note in said],
        "fields": fields,
        "abouts": list(abouts.known),
        "windows": [
            [start, base64.b64encode(map.source.peek(start, stop - start)).decode()]
            for start, stop in _windows(map.source.size, rows, at)
        ],
    }
    folder = resources.files(__package__)
    style, script, frame = ((folder / f"page.{kind}").read_text("utf-8") for kind in ("css", "js", "html"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    parts = {"style": style, "script": script, "digest": digest, "data": _json(data)}
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], frame)


def _chosen_rows(map: Map) -> tuple[list[Row], bool]:
    """The rows that fit in a page, and whether any were left out."""
    longest = most = 0

    def ends(count: int) -> Iterable[int]:
        nonlocal longest
        longest = max(longest, count)
        few = min(most, _MOST_ITEMS[1])
        return range(count) if count <= 2 * most else [*range(few), *range(count - few, count)]

    for most in _MOST_ITEMS:  # The last of these is kept.
        found = map.rows(ends)
        rows = list(islice(found, _MOST_ROWS + 1))
        if len(rows) <= _MOST_ROWS:
            return rows + _without_bytes(map, rows), longest > 2 * most
    half = _MOST_ROWS // 2
    return [*rows[:half], *deque([*rows[half:], *found], half)], True


def _without_bytes(map: Map, rows: list[Row]) -> list[Row]:
    """Rows for what the file holds in no one place, such as computed values and HDF5's attributes."""
    placed = {row.path for row in rows}
    found = []
    for field, member in contents.entries(map.units.start) if map.units and not map.fault else ():
        if field.path in placed or isinstance(member, Listing | list) or 0 in field.shape:
            continue
        column = member if isinstance(member, Column) else Sliceable(np.asarray(member).reshape(-1))
        code = "text" if field.dtype.kind == "U" else field.dtype.str[1:].replace("b1", "logical")
        shape = tuple(length or 0 for length in field.shape)
        found.append(Row(None, 0, field.path, spelled(code, shape), first_values(column)))
    return found[:_MOST_ROWS]


class _Abouts:
    """Numbers each doc, unit and role once, since the items of a list share theirs."""

    def __init__(self, units: FieldUnits | None) -> None:
        self._units, self.known = units, {("", "", ""): 0}
        self._by_pattern: dict[str, int] = {}

    def number_of(self, path: str) -> int:
        pattern = re.sub(r"\[\d+\]", "[]", path)
        if pattern not in self._by_pattern:
            about = self._about(path)
            self._by_pattern[pattern] = self.known.setdefault(about, len(self.known))
        return self._by_pattern[pattern]

    def _about(self, path: str) -> tuple[str, str, str]:
        if self._units is None:
            return "", "", ""
        try:
            about, unit = about_at(self._units.start, path), self._units.of(path)
        except FormatError:  # Padding, or a record that nothing explains.
            return "", "", ""
        return _text(about.doc), _text(unit.label) + " (assumed)" * bool(unit.assumed), about.role


def _field(row: Row, abouts: _Abouts) -> list[object]:
    texts = map(_text, (row.path, row.label, row.type, row.values))
    place = _place(row.extent) if row.extent is not None and row.length else None
    return [*texts, abouts.number_of(row.path), row.offset, row.length, place]


def _place(extent: Extent) -> list[object]:
    """What the page needs to tell which value a byte belongs to."""
    pieces = _pieces(extent.span, extent.position, extent.reach(len(extent)))
    is_big = extent.element.disk.str[0] == ">"
    return [extent.element.code, extent.element.size, is_big, extent.shape, extent.strides, pieces]


def _pieces(span: Span, start: int, reach: int) -> list[tuple[int, int, int, int, int]]:
    """Each is an offset, a position in the field, a length, and how often it comes at what stride."""
    if isinstance(span, Gathered) and not start:
        whole, rest = divmod(reach, span.size)
        last = [(span.locate(reach - rest), reach - rest, rest, 1, rest)] * bool(rest)
        return [(span.locate(0), 0, span.size, whole, span.stride)] * bool(whole) + last
    pieces, position = [], -start
    for offset, length in span.pieces():
        low, high = max(0, position), min(reach, position + length)
        if low < high:
            pieces.append((offset + low - position, low, high - low, 1, high - low))
        position += length
    del pieces[_MOST_PIECES // 2 : -_MOST_PIECES // 2]
    return pieces


def _windows(size: int, rows: list[Row], fault: int | None) -> list[tuple[int, int]]:
    """The stretches of the file that the page holds: all, or as much as fits round each field's ends."""
    edges = {0, size}
    for row in rows:
        if row.extent is not None and row.offset is not None and row.length:
            last = row.extent.span.locate(row.extent.position + row.extent.reach(len(row.extent)) - 1)
            edges.update((row.offset, min(last, size)))
    reach = _FILE_BYTES
    while True:
        wanted = [(edge - reach // 4, edge + reach) for edge in edges]
        wanted += [] if fault is None else [(fault - 8192, fault + 8192)]
        merged: list[tuple[int, int]] = []
        for low, high in sorted(wanted):
            start, stop = max(0, low) // _LINE * _LINE, min(size, -(-high // _LINE) * _LINE)
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(stop, merged[-1][1])
            elif start < stop:
                merged.append((start, stop))
        # Each window costs some characters beside its bytes.
        if sum(stop - start + _LINE for start, stop in merged) <= _FILE_BYTES or not reach:
            return merged
        reach = min(reach // 2, 4096)


def _text(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}...")


def _json(value: object) -> str:
    """With no `<`, nothing in it can end the element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
