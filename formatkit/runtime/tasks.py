"""Dask arrays whose tasks name byte ranges and hold no data."""

from __future__ import annotations

import hashlib
import pickle
from typing import Any

import numpy as np

from formatkit.runtime.arrays import Array
from formatkit.runtime.columns import Column


def to_dask(column: Column, path: str, rows: int) -> Any:
    try:
        import dask.array
    except ImportError as error:
        raise ImportError(
            "to_dask needs dask. Install it with: pip install 'dask[array]'", name="dask"
        ) from error
    starts = range(0, max(1, len(column)), rows)
    lengths = tuple(min(rows, len(column) - start) for start in starts)
    # Pickled now, so that each task names only its own files and outlives the reader's `close`.
    recipes = [
        pickle.dumps((*column.narrowed(start, start + length), length))
        for start, length in zip(starts, lengths, strict=True)
    ]
    name = f"read-{path}-{hashlib.sha256(b''.join(recipes)).hexdigest()[:32]}"
    graph = {(name, k, *(0,) * (column.ndim - 1)): (_read, recipe) for k, recipe in enumerate(recipes)}
    chunks = (lengths, *((length,) for length in column.shape[1:]))
    meta = np.empty((0,) * column.ndim, column.dtype)
    return dask.array.Array(graph, name, chunks, meta=meta)  # type: ignore[no-untyped-call]


def _read(recipe: bytes) -> Array:
    column: Column
    column, start, length = pickle.loads(recipe)
    rows: Array = column.rows(start, start + length)
    return rows if rows.flags.owndata else rows.copy()
