"""Writes chosen fields of chosen particles as a table, as arrays or as a smaller snapshot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO

from formatkit.errors import FormatError, printable, warn
from formatkit.runtime import File
from formatkit.runtime.arrays.stacks import transposed
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files import suffixes
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tree import roles as by_roles
from formatkit.runtime.tree.paths import join_path, split_path
from formatkit.runtime.tree.walking import follow
from formatkit.tools import outputs, registry, summary
from formatkit.tools.extract import arrays, fits, snapshot, tables, text
from formatkit.tools.extract.choosing import Share, choose
from formatkit.tools.particles.groups import stated_roles

__all__ = [
    "SEPARATORS",
    "Share",
    "by_roles",
    "choose",
    "follow",
    "join_path",
    "kind_for",
    "split_path",
    "transposed",
    "write",
    "write_text",
]

SEPARATORS = {"text": " ", "tsv": "\t", "csv": ","}
_TEXT_SUFFIXES = {".txt": "text", ".text": "text", ".dat": "text", ".tsv": "tsv", ".csv": "csv"}
_PROMISES = {
    "hdf5": "HDF5",
    "fits": "FITS",
    "parquet": "Parquet",
    "npy": "a NumPy array",
    "npz": "a NumPy archive",
}


def kind_for(path: str, file: File, asked: str | None) -> str:
    """The kind of output: as asked, or else as the suffix says."""
    in_hdf5 = registry.model_of(registry.module_of(file)).framing == "hdf5"
    contents = _PROMISES | dict.fromkeys(SEPARATORS, "text")
    contents["snapshot"] = "HDF5" if in_hdf5 else f"the bytes of {file.format}"
    if asked:
        if lie := suffixes.lie(path, contents[asked]):
            warn(f"{path}: {lie}.")
        return asked
    promise, suffix = suffixes.promise_of(path), suffixes.suffix_of(path)
    kinds = {**{what: kind for kind, what in _PROMISES.items()}, "": "snapshot"}
    if in_hdf5 and not snapshot.why_not(file):
        kinds["HDF5"] = "snapshot"
    if kind := _TEXT_SUFFIXES.get(suffix) or kinds.get(promise):
        return kind
    advice = (
        "It writes .txt, .tsv, .csv, .parquet, .fits, .hdf5, .npy and .npz, and a snapshot under other names."
    )
    raise FormatError(f"extract does not write {suffix} files", file=path, advice=advice)


def write(path: str, kind: str, file: File, shares: Sequence[Share], region: str) -> None:
    """`region` says in words which rows were chosen."""

    def fill(stream: IO[bytes], temporary: str) -> None:
        if kind in SEPARATORS:
            write_text(stream, kind, file, shares, region)
        elif kind == "npz":
            arrays.write_npz(stream, shares)
        elif kind == "hdf5":
            arrays.write_hdf5(stream, shares, _facts(file, shares, region))
        elif kind == "npy":
            arrays.write_npy(stream, temporary, tables.table_of(shares, opened_of(file).name))
        else:
            fits.write(stream, tables.table_of(shares, opened_of(file).name), _facts(file, shares, region))

    if kind == "snapshot":
        snapshot.write(path, file, shares)
    else:
        outputs.write_whole(path, fill)


def write_text(stream: IO[bytes], kind: str, file: File, shares: Sequence[Share], region: str) -> None:
    remarks = [f"{opened_of(file).name} ({file.format}){region and ', '}{region}", summary.part_notice(file)]
    remarks += [", then ".join(f"{share.size} rows of {share.group.name}" for share in shares)]
    text.write(
        stream,
        tables.tables_of(shares, opened_of(file).name, labelled=kind == "csv"),
        SEPARATORS[kind],
        remarks,
    )
    stream.flush()
    tables.warn_of_unshared(shares)


def _facts(file: File, shares: Sequence[Share], region: str) -> dict[str, str | float | Array]:
    """Where the rows are from, and the time, the box and the cosmology that their units need."""
    frame = next((step for step in shares[0].group.steps if isinstance(step, int)), 0)
    origin = {
        "source": opened_of(file).name,
        "format": file.format,
        "region": region,
        "note": summary.part_notice(file),
    }
    stated = {role: each.value for role, each in stated_roles(file, frame).items()}
    return {**{key: printable(value) for key, value in origin.items() if value}, **stated}
