"""Writes chosen fields of chosen particles as a table, as NumPy arrays or as a smaller snapshot."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Callable, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from formatkit.errors import FormatError, did_you_mean, printable, warn
from formatkit.runtime import BlockFile, File
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array, bytes_of
from formatkit.runtime.queries import selection
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.storage.replace import replace_files
from formatkit.runtime.storage.threads import PIECE_BYTES
from formatkit.runtime.tree.structs import fields_of
from formatkit.runtime.tree.views import follow, join_path, split_path
from formatkit.tools import particles, registry, summary
from formatkit.tools.particles import Derived, Holder, picked

_ROWS_AT_A_TIME = 20_000
_EXACT = {"f2": "%.5g", "f4": "%.9g", "f8": "%r"}


class Share(NamedTuple):
    """The chosen rows of one group; None for all."""

    holder: Holder
    rows: Array | None
    columns: dict[str, Column]

    @property
    def size(self) -> int:
        return max(map(len, self.columns.values()), default=0)


def choose(
    file: File, groups: Sequence[str], fields: Sequence[str], test: selection.Test | None, frame: int | None
) -> list[Share]:
    """With no groups named, all that have rows; with no fields, all that each group has."""
    model = registry.model_of(registry.module_of(file))
    named = any(group.endswith("]") for group in groups)
    known = {holder.path: holder for holder in particles.groups_of(file, model, 0 if named else frame)}
    if not groups and not known:
        raise FormatError(
            "its schema marks no groups of particles", file=file._file, advice="Name a struct as the group."
        )
    shares = []
    for name in groups or known:
        holder = known.get(name) or _other_holder(file, name, known)
        available = particles.arrays_of(file, holder) if holder.fields else _all_columns(file, name)
        if not groups and not any(map(len, available.values())):
            continue
        columns = {
            key: available[key] if key in available else selection.columns_of(file, holder.path, [key])[key]
            for key in fields or available
        }
        if len({len(column) for column in columns.values()}) > 1:
            raise FormatError("these fields differ in their number of rows", file=file._file, field=name)
        rows = _hits(selection.by_role(file, holder.path, test.role), test) if test else None
        shares.append(Share(holder, rows, {key: picked(column, rows) for key, column in columns.items()}))
    if not shares:
        raise FormatError("it holds no particles", file=file._file)
    return shares


def write_table(
    stream: IO[bytes], file: File, shares: Sequence[Share], *, csv: bool, region: str = ""
) -> None:
    """Values are printed with enough digits to read back exactly."""
    names = [name for name in shares[0].columns if all(name in share.columns for share in shares)]
    if len({tuple(share.columns[name].shape[1:] for name in names) for share in shares}) > 1:
        raise FormatError(
            "a field's width differs between the groups", file=file._file, advice="Extract them one by one."
        )
    titles = [(title, name) for name in names for title in _titles(name, shares[0].columns[name])]
    if csv:
        heading = [",".join(_quoted(title) for title, _ in titles) + ",group" * (len(shares) > 1)]
    else:
        units = (shares[0].holder.about(name).unit for _, name in titles)
        heading = [f"{file._file} ({file.format}){region and ', '}{region}", summary.part_notice(file)]
        heading += [", then ".join(f"{share.size} rows of {share.holder.name}" for share in shares)]
        heading += [f"column {k + 1}: {titles[k][0]}{unit and f' [{unit}]'}" for k, unit in enumerate(units)]
        heading = [f"# {line}" for line in (*heading, " ".join(title for title, _ in titles)) if line]
    stream.write("".join(f"{printable(line)}\n" for line in heading).encode())
    for share in shares:
        columns = [share.columns[name] for name in names]
        kinds = [
            _conversion(column)
            for name, column in zip(names, columns, strict=True)
            for _ in _titles(name, column)
        ]
        pattern = ("," if csv else " ").join(kinds + [share.holder.path] * (csv and len(shares) > 1)) + "\n"
        for start in range(0, share.size, _ROWS_AT_A_TIME):
            chunks = [column.rows(start, min(start + _ROWS_AT_A_TIME, share.size)) for column in columns]
            cells = [cell for chunk in chunks for cell in chunk.reshape(len(chunk), -1).T.tolist()]
            cells = [
                [_quoted(printable(t), always=True) for t in c] if isinstance(c[0], str) else c for c in cells
            ]
            stream.write("".join(pattern % row for row in zip(*cells, strict=True)).encode())
            watcher.get()(sum(chunk.nbytes for chunk in chunks))


def write_npz(stream: IO[bytes], shares: Sequence[Share]) -> None:
    """Arrays are named by field, or by path if there are several groups."""
    with zipfile.ZipFile(stream, "w") as archive:
        for share in shares:
            for name, column in share.columns.items():
                key = join_path(share.holder.path, name) if len(shares) > 1 else name
                with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                    header = {"descr": column.dtype.str, "fortran_order": False, "shape": column.shape}
                    np.lib.format.write_array_header_1_0(member, header)
                    for rows in column.ranges(PIECE_BYTES):
                        watcher.get()(member.write(bytes_of(np.ascontiguousarray(column.rows(*rows)))))


def write_snapshot(path: str, file: File, shares: Sequence[Share]) -> None:
    """The file's own format and dialect, as one file, without the other groups."""
    module, data = registry.module_of(file), file._to_data(load=False)
    if file._format.lists:
        raise FormatError(
            "its lists would point at rows that are gone", file=file._file, advice="Write .txt, .csv or .npz."
        )
    model, chosen = registry.model_of(module), {share.holder.path: share for share in shares}
    frames = [step for share in shares for step in share.holder.steps if isinstance(step, int)]
    if vars(data)["unknown"]:
        warn(f"{path} is written without {', '.join(file._leftovers())}: nothing says which rows they hold.")
    vars(data)["unknown"] = []
    for holder in particles.groups_of(file, model, frames[0] if frames else 0):
        share, group = chosen.pop(holder.path, None), _reach(data, holder, isinstance(file, BlockFile))
        node, stacked = follow(file, holder.path, load=False), holder.stacked
        kept = {node._key(name) for name in (share.columns if share else ())}
        kept |= {each for name in kept for each in node._roles.get(name, ())}
        for name, column in particles.arrays_of(file, holder).items():
            rows = picked(column, share.rows if share else np.empty(0, int))
            owner = vars(group) if name in vars(group) else group.extra
            owner[name] = particles.stacked(rows) if name in stacked else rows
            if isinstance(file, BlockFile) and name not in kept:
                del owner[name]
                vars(group).update({name: None} if owner is vars(group) else {})
    if chosen:
        raise FormatError("this is no group of particles", file=file._file, field=next(iter(chosen)))
    for steps in {
        share.holder.steps[:k]
        for share in shares
        for k, step in enumerate(share.holder.steps)
        if isinstance(step, int)
    }:
        items = _reach(data, Holder(steps, "", ()), False)
        items[:] = [items[frames[0]]]
    module.write(path, data, **({"parts": 1} if model.blocks and model.blocks.parts else {}))


def write_whole(path: str, write: Callable[[IO[bytes]], None]) -> None:
    """Write a file so that a failure leaves the old one."""

    def fill(descriptor: int, _: str) -> None:
        with os.fdopen(descriptor, "wb", closefd=False) as stream:
            write(stream)

    replace_files({path: fill})


def _other_holder(file: File, name: str, known: dict[str, Holder]) -> Holder:
    """Another frame's particles, or any struct of arrays."""
    if name not in file and (hint := did_you_mean(name, known)):
        raise FormatError("not in this file", file=file._file, field=name, advice=hint)
    follow(file, name, load=False)
    steps = tuple(split_path(name))
    alike = (
        h
        for h in known.values()
        if [s for s in h.steps if isinstance(s, str)] == [s for s in steps if isinstance(s, str)]
    )
    return next(alike, Holder((), "", ()))._replace(steps=steps)


def _all_columns(file: File, path: str) -> dict[str, Column]:
    members = getattr(follow(file, path, load=False), "_members", {})
    return {name: member for name, member in members.items() if isinstance(member, Column) and name[0] != "_"}


def _hits(key: Column, test: selection.Test) -> Array:
    numbers = Derived(np.arange, np.int64, (len(key),))
    return selection.select(key, test, {"row": numbers})["row"]


def _reach(data: Any, holder: Holder, in_groups: bool) -> Any:
    for step in holder.steps:
        data = (
            data[step]
            if isinstance(step, int)
            else (fields_of(data) | (data.other_groups if in_groups else {}))[step]
        )
    return data


def _titles(name: str, column: Column) -> list[str]:
    width, name = int(np.prod(column.shape[1:])), name.replace(" ", "_")
    return (
        [name] if column.ndim == 1 else [f"{name}_{axis}" for axis in ("xyz" if width == 3 else range(width))]
    )


def _conversion(column: Column) -> str:
    return "%d" if column.dtype.kind in "iub" else _EXACT.get(column.dtype.str[1:], "%s")


def _quoted(text: str, *, always: bool = False) -> str:
    return '"' + text.replace('"', '""') + '"' if always or not text.isidentifier() else text
