"""Columns as a stream of Arrow batches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tables.flat import flattened
from formatkit.runtime.tables.libraries import optional

if TYPE_CHECKING:
    import pyarrow

BATCH_BYTES = 8 << 20


def record_batches(columns: Mapping[str, Column], units: Mapping[str, str]) -> pyarrow.RecordBatchReader:
    """A batch is read when it is asked for. A column's `unit` is in its metadata."""
    arrow = optional("pyarrow", "A table for Arrow")
    empty = flattened({name: column.rows(0, 0) for name, column in columns.items()}, real=True)
    schema = arrow.schema(
        arrow.field(
            name, _as_arrow(values).type, metadata={"unit": units[source]} if units.get(source) else None
        )
        for name, (source, values) in empty.items()
    )

    def batches() -> Iterator[pyarrow.RecordBatch]:
        step = max(1, BATCH_BYTES // max(1, sum(column.row_bytes for column in columns.values())))
        for start in range(0, max(map(len, columns.values()), default=0), step):
            # `load` copies, so that a later edit of the user's cannot change a batch.
            chunk = {name: column.load(slice(start, start + step)) for name, column in columns.items()}
            arrays = [_as_arrow(values) for _, values in flattened(chunk, real=True).values()]
            yield arrow.record_batch(arrays, schema=schema)

    return arrow.RecordBatchReader.from_batches(schema, batches())


def _as_arrow(values: Array) -> pyarrow.Array:
    import pyarrow

    if values.ndim > 1:
        return pyarrow.FixedSizeListArray.from_arrays(_as_arrow(values.ravel()), math.prod(values.shape[1:]))
    if values.dtype.kind in "UV":
        return pyarrow.array(
            values.tolist(), pyarrow.string() if values.dtype.kind == "U" else pyarrow.binary()
        )
    # Few of Arrow's readers take half precision.
    return pyarrow.array(np.ascontiguousarray(values, "f4" if values.dtype == "f2" else None))
