"""What the end of a file's name promises of its contents."""

from __future__ import annotations

import os

_SUFFIXES = {
    "HDF5": ".hdf5 .h5 .hdf .he5",
    "FITS": ".fits .fit .fts",
    "Parquet": ".parquet .pq",
    "a NumPy array": ".npy",
    "a NumPy archive": ".npz",
    "Arrow": ".arrow .feather",
    "NetCDF": ".nc",
    "a compressed file": ".gz .bz2 .xz .zst .zip",
    "a spreadsheet": ".xlsx .xls .ods",
    "a pickle": ".pkl .pickle",
    "a picture": ".png .jpg .pdf",
    "text": ".txt .text .csv .tsv .ecsv .json .yaml .xml",
}
_PROMISES = {suffix: what for what, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def promise_of(path: str) -> str:
    """What other programs will take the file for; nothing if its name leaves that open."""
    return _PROMISES.get(suffix_of(path), "")


def lie(path: str, contents: str) -> str:
    """Why the name would mislead, if it would. `contents` is "HDF5", or any other words for the bytes."""
    promise = promise_of(path)
    if promise in ("", contents):
        return ""
    return f"{suffix_of(path)} promises {promise}, but it would hold {contents}"
