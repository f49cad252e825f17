"""A list's item from only the places of its fields, which is all that most uses of it need."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.extents import Extent
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.records.walks import NEAR, Places, Walk
from formatkit.runtime.tree.branches import Branch, Face, Member
from formatkit.runtime.tree.structs import Memory, Struct


class Maker(Protocol):
    walk: Walk

    def whole_item(self, position: int) -> tuple[Member, Array | None]: ...


class Sketch(Branch):
    """Gives single values and small arrays at once. Anything else makes it the whole item first."""

    def __init__(self, face: Face, maker: Maker, places: Places, position: int) -> None:
        self.face, self._maker, self._places, self._position = face, maker, places, position

    def value(self, name: str) -> Member:
        place = self._places.get(name)
        if place is None:
            return super().value(name)
        if not isinstance(place, tuple):
            return place
        type, at, shape = place
        walk = self._maker.walk
        kind = walk.kinds.get(type) or walk.kind(type)
        length = kind.size * math.prod(shape)
        if length > NEAR or not kind.size:
            return super().value(name)
        base, held = walk.window(at, length)
        try:
            if not shape:
                single: Member = kind.single(held, at - base)
                return single
            raw: Array = np.ndarray(shape, kind.disk, held, at - base)
            array = self._places[name] = raw.astype(kind.native) if kind.plain else kind.decode(raw)
        except FormatError:  # The whole item can say where.
            return super().value(name)
        return array

    def source(self) -> Mapping[str, Member | FormatError]:
        self._complete()
        return self.members

    def __getattr__(self, name: str) -> object:
        if name.startswith("_") or "cells" in vars(self):
            raise AttributeError(name)
        self._complete()
        return getattr(self, name)

    def _complete(self) -> None:
        whole, _ = self._maker.whole_item(self._position)
        assert isinstance(whole, Branch)
        for name, read in self._places.items():
            if isinstance(read, np.ndarray) and (cell := whole.cell(name)):
                cell.kept = read
        vars(self).update(vars(whole), _places={})
        del self._maker


def data_at(face: Face, absent: Mapping[str, None], walk: Walk, places: Places) -> Struct | None:
    """The dataclass of an item all of whose fields have places, with its arrays read.

    `absent` has None for each field.
    """
    item = object.__new__(face.data)
    values, raw = vars(item), dict[str, Array]()
    values.update(absent)
    shapes: dict[str, Shape] = {}
    for name, place in places.items():
        if not isinstance(place, tuple):
            return None
        type, at, shape = place
        kind = walk.kind(type)
        length = kind.size * math.prod(shape)
        if shape:
            shapes[name] = shape
        if length > NEAR and shape and kind.plain:
            values[name] = Extent(walk.span, at, kind, shape).load(out=walk.pool.empty(shape, kind.native))
            continue
        if not kind.size or kind.can_fail:
            return None
        base, held = walk.window(at, length)
        if shape:
            stored: Array = np.ndarray(shape, kind.disk, held, at - base)
            value = values[name] = stored.astype(kind.native) if kind.plain else kind.decode(stored)
        else:
            value = values[name] = kind.single(held, at - base)
        if not kind.plain or (not shape and value != value):
            raw[name] = np.ndarray(shape, kind.disk, held[at - base : at - base + length])
    values["_memory"] = Memory(raw, shapes)
    return item
