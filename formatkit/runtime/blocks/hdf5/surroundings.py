"""Keeps all of an HDF5 file but its columns, so that a copy has it too."""

from __future__ import annotations

import io
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.blocks.hdf5.groups import is_hard
from formatkit.runtime.blocks.hdf5.library import opened
from formatkit.runtime.storage.sources import Source

if TYPE_CHECKING:
    import h5py

_LANDMARKS = 8
_LARGEST_OLD_ATTRIBUTE = 60_000
"""Past 64 kB with its name and type, an attribute needs the file format of HDF5 1.8."""


class Surroundings(NamedTuple):
    """The rest of the file as a small HDF5 image, and the attributes of the columns, by their paths."""

    image: bytes
    attributes: dict[str, dict[str, object]]
    version: tuple[str, str] | None
    """The `libver` that its attributes need."""
    per_row: tuple[str, ...]
    """Datasets in the image that have a row for each particle, yet are no columns."""
    recounted: bool
    """The header's counts were not those of the datasets."""
    landmarks: Mapping[int, Array] = {}
    """Some rows of each group's first block, which show if the particles were moved or put in a new order."""


def landmarks_of(column: Column) -> Array:
    with np.errstate(over="ignore"):
        return column.load(np.linspace(0, len(column) - 1, _LANDMARKS, dtype=np.int64)).astype("f4")


def surroundings_of(
    source: Source, rows: dict[str, int], columns: Collection[str], recounted: bool
) -> Surroundings:
    """`rows` has the path and the count of each group; `columns`, the paths of the datasets to leave out."""
    import h5py

    image, per_row = io.BytesIO(), []
    with opened(source) as file:
        split = dict.fromkeys(["/", *(above for path in (*columns, *rows) for above in _above(path)), *rows])
        attributes = {path: dict(file[path].attrs) for path in (*split, *columns)}
        sizes = (np.asarray(value).nbytes for held in attributes.values() for value in held.values())
        version = ("v108", "latest") if max(sizes, default=0) > _LARGEST_OLD_ATTRIBUTE else None
        with h5py.File(image, "w", libver=version) as copy:
            for path in split:
                group, twin = file[path], copy.require_group(path)
                twin.attrs.update(attributes.pop(path))
                count = next((n for top, n in rows.items() if f"{path}/".startswith(f"{top}/")), None)
                for name in group:
                    inner = f"{path.rstrip('/')}/{name}"
                    if inner in split or inner in columns:
                        continue
                    if not is_hard(group, name):
                        twin[name] = group.get(name, getlink=True)
                        continue
                    group.copy(name, twin)
                    if count and (getattr(group[name], "shape", None) or ())[:1] == (count,):
                        per_row.append(inner)
    return Surroundings(image.getvalue(), attributes, version, tuple(per_row), recounted)


def leftovers_of(
    source: Source, groups: Collection[str], columns: Collection[str], places: Collection[str], header: str
) -> list[str]:
    """The names of what the file holds beside its columns and the attributes at these `places`."""
    with opened(source) as file:
        split = {*groups, *(above for path in columns for above in _above(path))}
        found = [
            f"/{name}" for name in file if f"/{name}" not in (*split, f"/{header}") and is_hard(file, name)
        ]
        inner = (f"{path}/{name}" for path in sorted(split) for name in file[path])
        found += [path for path in inner if path not in columns and path not in split]
        attributes = (f"{header}/{name}" for name in (file[header].attrs if header in file else ()))
        found += [f"/{place}" for place in attributes if place not in places]
        annotated = any(file[path].attrs for path in (*split, *columns))
    return found + ["the datasets' attributes"] * annotated


def remove(file: h5py.File, path: str) -> bool:
    """Take out a dataset, a group or an attribute. Says whether it was there."""
    holder, _, name = path.strip("/").rpartition("/")
    group = file.get(holder or "/")
    for members in () if group is None else (group, group.attrs):
        if name in members:
            del members[name]
            return True
    return False


def _above(path: str) -> list[str]:
    steps = path.split("/")
    return ["/".join(steps[:k]) for k in range(2, len(steps))]
