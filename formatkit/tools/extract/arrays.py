"""Writes arrays as NumPy and HDF5 keep them, a few rows at a time."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, Shape, bytes_of
from formatkit.runtime.tree.paths import join_path
from formatkit.tools.extract.choosing import Share
from formatkit.tools.extract.tables import Table, plain


def write_npy(stream: IO[bytes], table: Table) -> None:
    """One field as its own array, and several as a structured array."""
    fields = [(name, column.dtype, column.shape[1:]) for name, column in table.columns.items()]
    dtype, row = (np.dtype(fields), ()) if len(fields) > 1 else fields[0][1:]
    _write_header(stream, dtype, (table.size, *row))
    for batch in table.batches():
        rows = structured(batch, dtype) if len(fields) > 1 else np.ascontiguousarray(*batch.values())
        stream.write(bytes_of(rows))


def write_npz(stream: IO[bytes], shares: Sequence[Share]) -> None:
    with zipfile.ZipFile(stream, "w") as archive:
        for key, column, _ in _named(shares):
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                _write_header(member, column.dtype, column.shape)
                for batch in Table({key: column}, {}).batches():
                    member.write(bytes_of(np.ascontiguousarray(batch[key])))


def write_hdf5(stream: IO[bytes], shares: Sequence[Share], facts: Mapping[str, str | float | Array]) -> None:
    """A dataset for each field, with its `unit`. The `facts` are the file's attributes."""
    import h5py

    with h5py.File(stream, "w", track_order=True) as file:
        file.attrs.update(facts)
        for key, column, unit in _named(shares):
            is_text = column.dtype.kind == "U"
            dtype = h5py.string_dtype() if is_text else column.dtype
            dataset, start = file.create_dataset(key.replace(".", "/"), column.shape, dtype), 0
            dataset.attrs.update({"unit": unit} if unit else {})
            for rows in (batch[key] for batch in Table({key: column}, {}).batches()):
                dataset[start : start + len(rows)] = rows.astype(object) if is_text else rows
                start += len(rows)


def structured(batch: Mapping[str, Array], dtype: np.dtype[np.void]) -> Array:
    """The arrays side by side, in the order of the type's fields."""
    rows = np.empty(len(next(iter(batch.values()))), dtype)
    for name, values in zip(dtype.names or (), batch.values(), strict=True):
        rows[name] = values
    return rows


def _write_header(stream: IO[bytes], dtype: np.dtype[np.generic], shape: Shape) -> None:
    """NumPy's own functions for this take no field whose name is outside Latin-1."""
    text = ascii({"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape})
    version, size = (1, 2) if len(text) < 65000 else (2, 4)
    text += " " * (-(len(text) + np.lib.format.MAGIC_LEN + size + 1) % 64) + "\n"
    stream.write(np.lib.format.magic(version, 0) + len(text).to_bytes(size, "little") + text.encode())


def _named(shares: Sequence[Share]) -> Iterator[tuple[str, Column, str]]:
    """Each array with its unit, named by its field, or by its path if there are several groups."""
    for share in shares:
        for name, whole in share.columns.items():
            for key, column in plain(name, whole):
                yield join_path(share.group.path, key) if len(shares) > 1 else key, column, share.units[name]
