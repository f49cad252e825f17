"""Reads a header from HDF5 attributes, though writers differ on their names, types and shapes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import decode_text, element
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tree.structs import Memory, Struct

if TYPE_CHECKING:
    import h5py

Value = Array | int | float | str


class Attribute(NamedTuple):
    """A header field. The first of `places` that a file has is read; the first of all is written."""

    name: str
    places: tuple[str, ...]
    type: str
    per_group: bool = False
    shape: tuple[int, ...] = ()
    stored_type: str = ""
    stored_per_group: bool = False
    """Stored as one value for each group, of which only the first means anything."""
    itemwise: tuple[tuple[str, ...], ...] = ()
    """The places of each item, if each is an attribute of its own."""
    otherwise: Callable[[Any], float] | None = None
    """Its value in a file that lacks it, from the header so far."""
    optional: bool = False
    """It is written only where it says something."""


class Attributes:
    """A file's attributes by their paths. Each group's names are listed once."""

    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self._holders: dict[str, h5py.AttributeManager | None] = {}

    def among(self, places: Sequence[str]) -> Iterator[tuple[h5py.AttributeManager, str]]:
        """The holder and the name of each of these that the file has."""
        for place in places:
            path, _, name = place.rpartition("/")
            if path not in self._holders:
                self._holders[path] = getattr(self._file.get(path or "/"), "attrs", None)
            if (holder := self._holders[path]) is not None and name in holder:
                yield holder, name

    def stored(self, attribute: Attribute) -> Array | None:
        found = [next(self.among(places), None) for places in attribute.itemwise or [attribute.places]]
        if not any(found):
            return None
        values = [np.asarray(each[0][each[1]] if each else 0) for each in found]
        return np.array([value.ravel()[0].item() for value in values]) if attribute.itemwise else values[0]


def stored_in(file: h5py.File, attributes: Sequence[Attribute]) -> dict[str, Array]:
    """The header's fields that the file has, as it has them."""
    held = Attributes(file)
    return {a.name: value for a in attributes if (value := held.stored(a)) is not None}


def header_from(
    kind: type[Struct], attributes: Sequence[Attribute], stored: dict[str, Array], groups: int, file: str
) -> Struct:
    values: dict[str, Value] = {a.name: np.zeros(groups, a.type) for a in attributes if a.per_group}
    memory = Memory({})  # It remembers the values that were worked out.
    memory.absent = frozenset(a.name for a in attributes if a.name not in stored)
    for attribute in (a for a in attributes if a.name in stored):
        try:
            values[attribute.name] = _as_field(attribute, stored[attribute.name], groups, file)
        except FormatError:
            if not attribute.optional:
                raise
            memory.absent |= {attribute.name}
    header = kind(**values, _memory=memory)
    for attribute in attributes:
        if attribute.name in memory.absent and (value := _fallback(attribute, header)) is not None:
            setattr(header, attribute.name, value)
            memory.raw[attribute.name] = np.asarray(value)
    return header


def _fallback(attribute: Attribute, header: Struct) -> float | None:
    """What the rest of a header says that a field is."""
    with suppress(ArithmeticError, ValueError, TypeError):
        if attribute.otherwise:
            value = attribute.otherwise(header)
            return float(value) if attribute.type[0] == "f" else int(value)
    return None


def _as_field(attribute: Attribute, stored: Array, groups: int, file: str) -> Value:
    kind = element(attribute.type, "=")
    if attribute.type.startswith("char"):
        text = stored.ravel()[0]
        return decode_text(text) if isinstance(text, bytes) else str(text)
    if stored.dtype.kind == "b" and kind.native.kind != "b":
        stored = stored.astype("u1")
    if kind.native.kind in "iu" and stored.dtype.kind in "iuf" and stored.size and kind.why_not(stored):
        kind = element("i8" if stored.min() < 0 else "u8", "=")
    if reason := "it is empty" if not stored.size else kind.why_not(stored):
        raise FormatError(reason, file=file, field=attribute.places[0], advice="The header is damaged.")
    values = stored.astype(kind.native).ravel()
    if attribute.per_group:
        return np.concatenate([values[:groups], np.zeros(max(0, groups - len(values)), values.dtype)])
    single = attribute.stored_per_group or len(values) == 1 or (values == values[0]).all()
    return values[0].item() if single and not attribute.shape else values
