"""Structs whose fields all have a known place, read as one NumPy structured type."""

from __future__ import annotations

import builtins
import math
from collections.abc import Mapping
from enum import IntEnum
from typing import Any, Generic

import numpy as np

from formatkit.runtime.arrays.elements import Element, element, size_of
from formatkit.runtime.arrays.extents import Extent, packed_strides
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.storage.framing import ORDERS, Span
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.tree.structs import PADDING, Memory, S, named
from formatkit.tuples import NamedTuple


class Slot(NamedTuple):
    """One field of a layout. `type` is a type code, or the name of a choice in the dialect."""

    name: str
    type: str
    shape: Shape = ()
    enum: builtins.type[IntEnum] | None = None
    default: Any = None
    only: tuple[str | int | bool, ...] = ()
    """A choice of the dialect, and then the values of it for which the field is there."""

    def is_in(self, dialect: Mapping[str, Any]) -> bool:
        return not self.only or dialect[str(self.only[0])] in self.only[1:]


class Placed(NamedTuple):
    slot: Slot
    element: Element
    offset: int


class Layout(Generic[S]):
    """The fields of a struct, packed in order. With `size`, the rest is padding."""

    def __init__(self, kind: type[S], *slots: Slot, size: int | None = None) -> None:
        self.kind, self.slots, self._size = kind, slots, size
        self._types = [slot.type for slot in slots]
        self._choices = list({str(slot.only[0]) for slot in slots if slot.only})
        self._packings: dict[tuple[str, ...], Packing[S]] = {}

    def used(self, dialect: Mapping[str, Any]) -> int:
        """The bytes that the fields take."""
        slots = (slot for slot in self.slots if slot.is_in(dialect))
        return sum(size_of(dialect.get(s.type, s.type)) * math.prod(s.shape) for s in slots)

    def size(self, dialect: Mapping[str, Any]) -> int:
        return self.used(dialect) if self._size is None else self._size

    def packing(self, dialect: Mapping[str, Any]) -> Packing[S]:
        codes = tuple(map(dialect.get, self._types, self._types))
        key = (dialect["byte_order"], *codes, *map(dialect.__getitem__, self._choices))
        if key not in self._packings:
            slots = [(s, code) for s, code in zip(self.slots, codes, strict=True) if s.is_in(dialect)]
            self._packings[key] = Packing(self.kind, ORDERS[key[0]], slots, self.size(dialect))
        return self._packings[key]


class Packing(Generic[S]):
    """A layout in one dialect."""

    def __init__(self, kind: type[S], order: str, slots: list[tuple[Slot, str]], size: int) -> None:
        self.kind, self.size = kind, size
        self.fields: list[Placed] = []
        offset = 0
        for slot, code in slots:
            self.fields.append(Placed(slot, element(code, order), offset))
            offset += size_of(code) * math.prod(slot.shape)
        self._names = [slot.name for slot, _ in slots]
        self._special = [field for field in self.fields if field.slot.enum or not field.element.plain]
        if offset < size:
            self.fields.append(Placed(Slot(PADDING, "u1", (size - offset,)), element("u1", order), offset))
        self.disk = np.dtype([(f.slot.name, f.element.disk, f.slot.shape) for f in self.fields])
        self._native = self.disk.newbyteorder("=")
        self._swapped = not np.dtype(f"{order}i4").isnative

    def columns(
        self, span: Span, position: int, shape: Shape, strides: Shape | None, path: str = ""
    ) -> dict[str, Extent]:
        """A column for each field of an array of these structs. No `strides` means that they are packed."""
        outer = strides or packed_strides(shape, self.size)
        return {
            slot.name: Extent(
                span,
                position + offset,
                kind if kind.plain else kind.located(span.source.name, join_path(path, slot.name)),
                shape + slot.shape,
                outer + packed_strides(slot.shape, kind.size),
            )
            for slot, kind, offset in self.fields
        }

    def unpack(self, raw: bytes, offset: int = 0) -> S:
        """The dataclass for the struct at `offset`."""
        stored: Array = np.ndarray((), self.disk, bytearray(raw), offset)
        if self._swapped:
            stored = stored.astype(self._native)
        # The dataclass's own __init__ would double the time that a header takes.
        result = object.__new__(self.kind)
        values = vars(result)
        values.update(zip(self._names, stored.item(), strict=False))
        values["_memory"] = Memory(stored)
        for slot, kind, _ in self._special:
            decoded = kind.decode(stored[slot.name])
            values[slot.name] = decoded if slot.shape else decoded.item()
            if slot.enum and not slot.shape:
                values[slot.name] = named(slot.enum, values[slot.name])
        return result
