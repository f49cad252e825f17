"""Shows what lies outside the groups of rows, under its own names. It can be read, but not changed."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.elements import decode_text
from formatkit.runtime.blocks.hdf5.datasets import column_of
from formatkit.runtime.blocks.hdf5.groups import is_hard
from formatkit.runtime.blocks.hdf5.library import opened
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Branch, Member, missing
from formatkit.runtime.tree.paths import join_path
from formatkit.runtime.views.nodes import Node, face_of

if TYPE_CHECKING:
    import h5py


class Outside(Branch):
    """An HDF5 group: its attributes, datasets and groups."""

    def value(self, name: str) -> Member:
        member = super().value(name)
        if isinstance(member, np.ndarray):
            member.flags.writeable = False  # A copy of the file takes it from the file.
        return member

    def assign(self, name: str, value: Member) -> None:
        problem = "what lies outside the groups of rows is copied as it is, and cannot be changed"
        raise FormatError(
            problem, file=self.file, field=join_path(self.path, name), advice="Edit it with h5py."
        )


def members_of(
    source: Source, file: h5py.File, path: str, without: Collection[str] = ()
) -> dict[str, Member | FormatError]:
    import h5py

    group = file[path]
    found: dict[str, Member | FormatError] = {}
    for name in (name for name in group if name not in without and is_hard(group, name)):
        inner = f"{path.rstrip('/')}/{name}"
        if group.get(name, getclass=True) is h5py.Group:
            found[name] = branch = Outside(source.name, inner[1:].replace("/", "."), face_of(Node))
            branch.source = partial(_load, source, inner)
        elif isinstance(dataset := group[name], h5py.Dataset) and dataset.shape is not None:
            try:
                found[name] = (
                    column_of(source, file, dataset, dataset.shape) if dataset.shape else plain(dataset[()])
                )
            except FormatError as error:
                found[name] = error
    return found


def attributes_at(source: Source, path: str) -> dict[str, Member]:
    with opened(source) as file:
        if path not in file:
            raise missing(source.name, path, path, [f"/{name}" for name in file], "")
        return _attributes(file[path])


def plain(stored: object) -> Member:
    """An attribute with its bytes as text, and an array of one value as that value."""
    array = np.asarray(stored)
    if array.dtype.kind in "SO" and all(isinstance(each, bytes | str) for each in array.flat):
        texts = [decode_text(each) if isinstance(each, bytes) else each for each in array.flat]
        array = np.array(texts, str).reshape(array.shape)
    single: Member = array.item() if array.size == 1 and array.dtype.kind in "biufcU" else array
    return single


def _load(source: Source, path: str) -> dict[str, Member | FormatError]:
    with opened(source) as file:
        return {**_attributes(file[path]), **members_of(source, file, path)}


def _attributes(holder: h5py.HLObject) -> dict[str, Member]:
    found = {}
    for name in holder.attrs:
        try:
            found[name] = plain(holder.attrs[name])
        except (TypeError, OSError):  # NumPy has no type for it.
            continue
    return found
