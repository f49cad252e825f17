"""Columns as one table in memory."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tables.flat import flattened, native
from formatkit.runtime.tables.libraries import optional
from formatkit.runtime.tables.sheets import Sheet

if TYPE_CHECKING:
    import astropy.table
    import astropy.units
    import pandas

_CHUNK_BYTES = 4 << 20


def structured(sheet: Sheet) -> Array:
    """It is filled a few rows at a time, so that no column is held twice."""
    columns = sheet.table()
    kinds = [(name, each.dtype.newbyteorder("="), each.shape[1:]) for name, each in columns.items()]
    table = np.empty(sheet.rows or 0, kinds)
    step = max(1, _CHUNK_BYTES // max(1, table.itemsize))
    for start in range(0, len(table), step):
        for name, column in columns.items():
            table[name][start : start + step] = column.rows(start, min(start + step, len(table)))
    return table


def data_frame(sheet: Sheet, units: Mapping[str, str]) -> pandas.DataFrame:
    library = optional("pandas", "to_pandas")
    flat = flattened({name: column.load() for name, column in sheet.table().items()})
    cells = {name: values if values.ndim == 1 else list(values) for name, (_, values) in flat.items()}
    frame: pandas.DataFrame = library.DataFrame(cells, index=range(sheet.rows or 0), copy=False)
    frame.attrs["units"] = {name: units[source] for name, (source, _) in flat.items() if units.get(source)}
    return frame


def astropy_table(
    kind: type[astropy.table.Table], sheet: Sheet, units: Mapping[str, astropy.units.UnitBase]
) -> astropy.table.Table:
    columns = sheet.table()
    arrays = {name: native(column.load()) for name, column in columns.items()}
    meta = {name: np.asarray(value).tolist() for name, value in sheet.singles.items()}
    return kind(arrays, units={name: units[name] for name in columns if name in units}, meta=meta, copy=False)
