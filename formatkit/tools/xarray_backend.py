"""`xarray.open_dataset(path, engine="formatkit", group="gas")`. Only xarray imports this."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

import formatkit
from formatkit.errors import FormatError
from formatkit.runtime import Array, File, Openable, Target
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.files.views import opened_of
from formatkit.runtime.tables.sheets import Sheet
from formatkit.runtime.tree.branches import Branch, Listing
from formatkit.runtime.tree.description import about_at
from formatkit.runtime.tree.sheets import sheet_of, sheet_of_list
from formatkit.runtime.tree.walking import follow, has
from formatkit.runtime.units.fields import FieldUnits

_TASK_BYTES = 64 << 20


class Backend(BackendEntrypoint):  # type: ignore[misc]
    description = "Any file that formatkit reads: one group of it, lazily"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "group", "format", "schema")

    def open_dataset(
        self,
        filename_or_obj: Openable,
        *,
        drop_variables: str | Iterable[str] | None = None,
        group: str | None = None,
        format: str | None = None,
        schema: Target | None = None,
        **options: object,
    ) -> xarray.Dataset:
        """The other options are those of `formatkit.open`."""
        file = formatkit.open(filename_or_obj, format=format, schema=schema, **options)
        try:
            dataset = _dataset(file, (group or "").strip("/"))
        except BaseException:
            file.close()
            raise
        dataset = dataset.drop_vars(drop_variables or (), errors="ignore")
        dataset.set_close(file.close)
        return dataset


class _Lazy(BackendArray):  # type: ignore[misc]
    def __init__(self, column: Column) -> None:
        self.column, self.shape, self.dtype = column, column.shape, column.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Array:
        found: Array = indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )
        return found

    def _read(self, key: tuple[int | slice | Array, ...]) -> Array:
        """Each part of the key acts on its own axis, unlike NumPy's."""
        found = np.asarray(self.column[key[0]])
        first = found.ndim - len(key) + 1
        for axis in reversed(range(1, len(key))):
            found = np.asarray(found[(*[slice(None)] * (first + axis - 1), key[axis])])
        return found


def _dataset(file: File, path: str) -> xarray.Dataset:
    opened = opened_of(file)
    group = follow(opened.root, path)
    sheet = (
        sheet_of(group)
        if isinstance(group, Branch)
        else sheet_of_list(group)
        if isinstance(group, Listing)
        else None
    )
    if sheet is None or sheet.rows is None:
        choices = (sheet and sheet.groups) or sheet_of(opened.root).groups
        advice = f"Choose one with group=: {', '.join(choices)}." if choices else ""
        raise FormatError("this is no group of arrays", file=opened.name, field=path, advice=advice)
    units, variables = FieldUnits(group, opened), {}
    for name, column in (sheet.columns | sheet.misfits).items():
        known = {
            "units": units.label(name),
            "long_name": about_at(group, name).doc if has(group, name) else "",
        }
        dims = _dimensions(name, column, sheet)
        chunks = {dims[0]: max(1, min(len(column), _TASK_BYTES // max(1, column.row_bytes)))}
        lazy = indexing.LazilyIndexedArray(_Lazy(column))
        variables[name] = xarray.Variable(
            dims, lazy, {k: v for k, v in known.items() if v}, {"preferred_chunks": chunks}
        )
    return xarray.Dataset(variables, attrs=_attributes(sheet_of(opened.root).singles | sheet.singles))


def _dimensions(name: str, column: Column, sheet: Sheet) -> list[str]:
    """Arrays whose rows have one shape share its dimensions, so that they combine."""
    if name in sheet.misfits:
        return [f"{name}_{axis}" for axis in range(column.ndim)]
    inner = column.shape[1:]
    wanted = (
        ["row", "axis"] if inner == (3,) else ["row", *(f"axis{k}_of_{n}" for k, n in enumerate(inner, 1))]
    )
    return [each + "_" * (each in sheet.columns or each in sheet.misfits) for each in wanted]


def _attributes(singles: Mapping[str, object]) -> dict[str, object]:
    return {name: np.asarray(value).tolist() for name, value in singles.items()}
