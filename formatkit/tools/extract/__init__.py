"""Writes chosen fields of chosen particles as a table, as arrays or as a smaller snapshot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO

from formatkit.errors import FormatError, printable, warn
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files import suffixes
from formatkit.tools import outputs, summary
from formatkit.tools.extract import arrays, fits, parquet, snapshot, tables, text
from formatkit.tools.extract.choosing import Share, choose
from formatkit.tools.particles.sources import Source

__all__ = ["ONE_TABLE", "SEPARATORS", "Share", "Source", "choose", "kind_for", "write", "write_text"]

SEPARATORS = {"text": " ", "tsv": "\t", "csv": ","}
ONE_TABLE = (*SEPARATORS, "parquet", "fits", "npy")
_TEXT_SUFFIXES = {".txt": "text", ".text": "text", ".dat": "text", ".tsv": "tsv", ".csv": "csv"}
_PROMISES = {
    "hdf5": "HDF5",
    "fits": "FITS",
    "parquet": "Parquet",
    "npy": "a NumPy array",
    "npz": "a NumPy archive",
}


def kind_for(path: str, source: Source, asked: str | None) -> str:
    """The kind of output: as asked, or else as the suffix says."""
    in_hdf5 = source.model.framing == "hdf5"
    contents = _PROMISES | dict.fromkeys(SEPARATORS, "text")
    contents["snapshot"] = "HDF5" if in_hdf5 else f"the bytes of {source.model.name}"
    if asked:
        if lie := suffixes.lie(path, contents[asked]):
            warn(f"{path}: {lie}.")
        return asked
    promise, suffix = suffixes.promise_of(path), suffixes.suffix_of(path)
    kinds = {**{what: kind for kind, what in _PROMISES.items()}, "": "snapshot"}
    if in_hdf5 and not snapshot.why_not(source):
        kinds["HDF5"] = "snapshot"
    if kind := _TEXT_SUFFIXES.get(suffix) or kinds.get(promise):
        return kind
    advice = (
        "It writes .txt, .tsv, .csv, .parquet, .fits, .hdf5, .npy and .npz, and a snapshot under other names."
    )
    raise FormatError(f"extract does not write {suffix} files", file=path, advice=advice)


def write(path: str, kind: str, source: Source, shares: Sequence[Share], region: str) -> None:
    """`region` says in words which rows were chosen."""

    def fill(stream: IO[bytes], _: str) -> None:
        if kind in SEPARATORS:
            write_text(stream, kind, source, shares, region)
        elif kind == "npz":
            arrays.write_npz(stream, shares)
        elif kind == "hdf5":
            arrays.write_hdf5(stream, shares, _facts(source, shares, region))
        elif kind == "npy":
            arrays.write_npy(stream, tables.table_of(shares, source.name))
        else:
            writer = fits if kind == "fits" else parquet
            writer.write(stream, tables.table_of(shares, source.name), _facts(source, shares, region))

    if kind == "snapshot":
        snapshot.write(path, source, shares)
    else:
        outputs.write_whole(path, fill)


def write_text(stream: IO[bytes], kind: str, source: Source, shares: Sequence[Share], region: str) -> None:
    remarks = [
        f"{source.name} ({source.model.name}){region and ', '}{region}",
        summary.part_notice(source.file),
    ]
    remarks += [", then ".join(f"{share.size} rows of {share.group.name}" for share in shares)]
    text.write(
        stream,
        tables.tables_of(shares, source.name, labelled=kind == "csv"),
        SEPARATORS[kind],
        remarks,
    )
    stream.flush()
    tables.warn_of_unshared(shares)


def _facts(source: Source, shares: Sequence[Share], region: str) -> dict[str, str | float | Array]:
    """Where the rows are from, and the time, the box and the cosmology that their units need."""
    origin = {
        "source": source.name,
        "format": source.model.name,
        "region": region,
        "note": summary.part_notice(source.file),
    }
    stated = {role: each.number for role, each in source.contents_around([shares[0].group])[0].stated.items()}
    return {**{key: printable(value) for key, value in origin.items() if value}, **stated}
