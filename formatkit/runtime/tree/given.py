"""Brings whatever a caller hands to `write` into one shape: nested `Given`s, lists and values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

from formatkit.errors import FormatError, did_you_mean, warn
from formatkit.runtime.arrays.columns import Column, Sliceable
from formatkit.runtime.arrays.elements import encode_text
from formatkit.runtime.arrays.spool import Spools
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.tree.branches import View, data_of
from formatkit.runtime.tree.listed import Listed, columns_in, memory_in
from formatkit.runtime.tree.paths import join_path, split_path
from formatkit.runtime.tree.ragged import is_ragged
from formatkit.runtime.tree.structs import Memory, Struct, fields_of, memory_of, names_of, strays_of
from formatkit.tuples import NamedTuple

Offered: TypeAlias = (
    "Given | Column | Array | np.generic | list[Any] | tuple[Any, ...] | complex | str | bytes | None"
)
"""What a writer is given for a field. Any other array-like passes for an array."""


class Length(NamedTuple):
    """An array that shows what a count must be: its length along `axis` is `scale * count + offset`.

    `[]` in the path steps into a list: into the first item that tells, or with `each` into all of
    them, for a count that is an array. An `axis` of None means the length of the text itself.
    """

    path: str
    axis: int | None = 0
    scale: int = 1
    offset: int = 0
    each: bool = False


class Given(dict[str, Any]):
    """The values given for one struct, and what its source remembered."""

    memory: Memory | None = None
    structured: Array | None = None
    """The structured array that its values are the fields of, if there was one."""
    has_defaults = False
    """Whether it comes from a new dataclass, whose zeros need not be the caller's word."""

    def place(self, path: str, value: Any) -> None:
        first, _, rest = path.partition(".")
        if not rest:
            self[first] = value
        elif isinstance(inner := self.setdefault(first, Given()), Given):
            inner.place(rest, value)

    def find(self, path: str) -> Any:
        here: Any = self
        for step in split_path(path) if "[" in path else path.split("."):
            if isinstance(step, int):
                here = here[step] if isinstance(here, list | tuple) and step < len(here) else None
            else:
                here = here.get(step) if isinstance(here, Given) else None
        return here


class ByColumns(list[Given]):
    """Items whose fields are all the rows of `columns`."""

    columns: Mapping[str, Array | Column]


def prepare(
    data: Struct | View | Mapping[str, Any], chunks: Iterable[Mapping[str, Any]] | None, spools: Spools
) -> Given:
    """The whole input. Iterators are drained into `spools`, since their lengths are needed first."""
    root = _prepared(data, "", spools)
    if not isinstance(root, Given):
        raise TypeError(
            f"write takes the format's dataclass, an opened file or a mapping, not {type(data).__name__}"
        )
    for path, column in spools.drain(chunks or ()).items():
        root.place(path, column)
    return root


def _prepared(value: Any, path: str, spools: Spools) -> Any:
    if isinstance(value, View):
        value = data_of(value)
    structured = value if isinstance(value, np.ndarray) and value.dtype.names else None
    if structured is not None:
        value = {name: structured[name] for name in structured.dtype.names or ()}
    if isinstance(value, Struct | Mapping):
        given = Given()
        given.structured = structured
        given.memory = memory_of(value)
        given.has_defaults = isinstance(value, Struct) and given.memory is None
        for key, member in (_given_in(value, path) if isinstance(value, Struct) else value).items():
            if member is not None and not is_ragged(member):
                given.place(
                    str(key),
                    member
                    if key == "unknown" and not path
                    else _prepared(member, join_path(path, key), spools),
                )
        return given
    if isinstance(value, list) and (columns := columns_in(value)):
        rows = ByColumns(Given({name: getattr(item, name) for name in columns}) for item in value)
        rows.columns = columns
        for row, item in zip(rows, value, strict=True):
            row.memory = memory_of(item)
        return rows
    if isinstance(value, list | tuple) and _holds_structs(value):
        items = [_prepared(item, join_path(path, k), spools) for k, item in enumerate(value)]
        memory = memory_in(value)
        return Listed(items).remember(path, "", memory, {}) if memory and memory.raw else items
    if isinstance(value, Iterator):
        return spools.drain({path: chunk} for chunk in value).get(path, ())
    return value


def _given_in(struct: Struct, path: str) -> dict[str, Any]:
    """The fields; and the other attributes that look meant for the file, for the writer to refuse."""
    found = fields_of(struct)
    strays, memory = strays_of(struct), memory_of(struct)
    if outside := [name for name in strays if memory and name in memory.outside and strays[name] is not None]:
        names = ", ".join(join_path(path, name) for name in outside)
        warn(f"{names} came from files beside the one that was read, and those are not written.")
    for name, value in ((name, value) for name, value in strays.items() if name not in outside):
        if getattr(value, "shape", None) or did_you_mean(name, names_of(struct)):
            found[name] = value
        elif value is not None:
            warn(f"{join_path(path, name)} is no field of the format, and is not written.")
    return found


def _holds_structs(items: Iterable[Any]) -> bool:
    kinds = set(map(type, items))
    if any(issubclass(kind, Struct | Mapping | View) for kind in kinds):
        return True
    return any(issubclass(kind, list | tuple) for kind in kinds) and any(
        _holds_structs(i) for i in items if isinstance(i, list | tuple)
    )


def shape_of(value: Any) -> Shape:
    if isinstance(value, Given):  # An array of structs, as columns.
        return next((shape for member in value.values() if (shape := shape_of(member))), ())
    if isinstance(value, list | tuple):
        return (len(value), *(shape_of(value[0]) if value and not isinstance(value[0], Given) else ()))
    return tuple(getattr(value, "shape", None) or np.shape(value))


def measure(value: Offered, steps: list[str], length: Length, was_read: bool) -> Any:
    """The count that the array at `steps` shows, or None if it is not there."""
    if steps and steps[0] == "[]":
        found = (
            [measure(item, steps[1:], length, was_read) for item in value]
            if isinstance(value, list | tuple)
            else []
        )
        return found if length.each else next((count for count in found if count is not None), None)
    if steps:
        return measure(value.get(steps[0]), steps[1:], length, was_read) if isinstance(value, Given) else None
    if value is None:
        return None
    if length.axis == -1:
        return shape_of(value)
    if length.axis is None:
        texts = (text if isinstance(text, bytes) else str(text) for text in np.asarray(value).ravel())
        # Text from a file must not outgrow its count merely by being spelled in UTF-8.
        size = max((len(encode_text(text, 0 if was_read else math.inf)) for text in texts), default=0)
    elif length.axis < len(shape := shape_of(value)):
        size = shape[length.axis]
    else:
        return None
    return (size - length.offset) // length.scale


def resized(value: Offered) -> bool:
    """Whether anything here has a length other than the one that was read, or was never read."""
    if isinstance(value, list):
        value = value[:1] if isinstance(value, ByColumns) else value
        return any(resized(item) for item in value if isinstance(item, Given | list))
    if not isinstance(value, Given):
        return False
    if value.memory is None:
        return True
    shapes = (value.memory.shapes or {}).items()
    changed = any(
        shape_of(value.get(name))[: len(shape)] != shape for name, shape in shapes if name[0] != "_"
    )
    replaced = value.memory.shapes is not None and any(
        isinstance(member, list) and name not in value.memory.shapes and _holds_structs(member)
        for name, member in value.items()
    )
    return changed or replaced or any(map(resized, value.values()))


def as_column(value: Any, file: str, path: str) -> Column:
    """An array-like as a column, without reading or copying it."""
    if isinstance(value, Column):
        return value
    # Asking numpy.ma outright would import it, which takes as long as writing 80 MB.
    if isinstance(value, Given) or (hasattr(value, "mask") and np.ma.is_masked(value)):
        what = "named fields" if isinstance(value, Given) else "masked values, which the file cannot mark"
        raise FormatError(f"expected a plain array, but it has {what}", file=file, field=path)
    if not (hasattr(value, "shape") and hasattr(value, "dtype")):
        try:
            listed, value = value, np.asarray(value)
        except ValueError:
            raise FormatError("its rows differ in length", file=file, field=path) from None
        # NumPy makes floats of a list that mixes integers past 2^63 with smaller ones.
        if (
            value.dtype.kind == "f"
            and value.size
            and all(isinstance(n, int) and n >= 0 for n in np.array(listed, object).flat)
        ):
            value = np.array(listed, np.uint64)
    if not value.shape:
        raise FormatError(f"expected an array, not the single value {value}", file=file, field=path)
    return Sliceable(value)
