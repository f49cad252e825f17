"""Puts the chosen groups end to end as one table, for the outputs that hold only one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from formatkit.errors import FormatError, option, warn
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.tables.flat import native
from formatkit.tools.extract.choosing import Share
from formatkit.tools.particles.columns import Derived, joined, pieces_of

_BATCH_BYTES = 8 << 20


class Table(NamedTuple):
    columns: dict[str, Column]
    units: dict[str, str]
    label: str = ""
    """The column that names each row's group, if there is one."""

    @property
    def size(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def batches(self, rows: int = 0) -> Iterator[dict[str, Array]]:
        """The same rows of each column at a time. Progress is counted as each batch is done with."""
        width = sum(column.row_bytes for column in self.columns.values())
        step = min(rows or self.size, _BATCH_BYTES // max(1, width)) or 1
        for start in range(0, self.size, step):
            stop = min(start + step, self.size)
            yield {name: column.rows(start, stop) for name, column in self.columns.items()}
            watcher.get()((stop - start) * width)


def tables_of(shares: Sequence[Share], file: str, *, labelled: bool) -> list[Table]:
    """For each group, the fields that all have. If `labelled`, a last column names the group."""
    names = [name for name in shares[0].columns if all(name in share.columns for share in shares)]
    if not names:
        problem = (
            f"{', '.join(share.group.name for share in shares)} share no field, so they make no one table"
        )
        raise FormatError(
            problem, file=file, advice=f"Choose one with {option('group')}, or write .hdf5 or .npz."
        )
    if len({tuple(share.columns[name].shape[1:] for name in names) for share in shares}) > 1:
        raise FormatError(
            "a field's width differs between the groups", file=file, advice="Extract them one by one."
        )
    units = {name: shares[0].units[name] for name in names if len({s.units[name] for s in shares}) == 1}
    tables = []
    for share in shares:
        table = Table({}, {})
        for name in names:
            for key, column in plain(name, share.columns[name]):
                table.columns[key], table.units[key] = column, units.get(name, "")
        if labelled and len(shares) > 1:
            key = next(
                key for n in range(len(table.columns) + 1) if (key := "group" + "_" * n) not in table.columns
            )
            table.columns[key], table.units[key] = Constant(share.group.path, (share.size,)), ""
            table = table._replace(label=key)
        tables.append(table)
    return tables


def warn_of_unshared(shares: Sequence[Share]) -> None:
    names = dict.fromkeys(name for share in shares for name in share.columns)
    if left := [name for name in names if not all(name in share.columns for share in shares)]:
        warn(f"{', '.join(left)}: left out, since some of the groups lack them.")


def table_of(shares: Sequence[Share], file: str) -> Table:
    first, *_ = tables = tables_of(shares, file, labelled=True)
    warn_of_unshared(shares)
    return Table(
        {key: joined([table.columns[key] for table in tables]) for key in first.columns}, first.units
    )


def plain(name: str, column: Column) -> Iterator[tuple[str, Column]]:
    """As numbers and Unicode text: a compound's members apart, and bytes decoded."""
    if column.dtype.names:
        for key in column.dtype.names:
            yield from plain(f"{name}.{key}", _member(column, key))
    elif column.dtype.kind in "SO":
        width = max((_decoded(piece).dtype.itemsize // 4 for piece in pieces_of(column)), default=1)
        yield name, Derived(lambda a, b: _decoded(column.rows(a, b)), f"U{width}", column.shape)
    else:
        yield name, column


def _member(column: Column, key: str) -> Column:
    kind = column.dtype[key]
    return Derived(lambda start, stop: column.rows(start, stop)[key], kind.base, column.shape + kind.shape)


def _decoded(values: Array) -> Array:
    """An object that is no text, such as a row of a ragged dataset, is spelled out."""
    texts = native(values)
    return (
        texts
        if texts.dtype.kind == "U"
        else np.array([str(np.asarray(v).tolist()) for v in texts.flat]).reshape(texts.shape)
    )
