"""Dask arrays whose tasks name byte ranges and hold no data."""

from __future__ import annotations

import hashlib
import pickle
from typing import Any

import numpy as np

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.types import Array


def to_dask(column: Column, path: str, rows: int) -> Any:
    try:
        import dask.array
        from dask.task_spec import Task
    except ImportError as error:
        raise ImportError(
            "to_dask needs dask. Install it with: pip install 'dask[array]'", name="dask"
        ) from error
    starts = range(0, max(1, len(column)), rows)
    lengths = tuple(min(rows, len(column) - start) for start in starts)
    # Pickled now, so that each task names only its own files and outlives the reader's `close`.
    recipes = [
        pickle.dumps((*column.narrowed(start, start + length), length, column.dtype))
        for start, length in zip(starts, lengths, strict=True)
    ]
    name = f"read-{path}-{hashlib.sha256(b''.join(recipes)).hexdigest()[:32]}"
    keys = [(name, k, *(0,) * (column.ndim - 1)) for k in range(len(recipes))]
    graph = {key: Task(key, _read, recipe) for key, recipe in zip(keys, recipes, strict=True)}
    chunks = (lengths, *((length,) for length in column.shape[1:]))
    meta = np.empty((0,) * column.ndim, column.dtype)
    return dask.array.Array(graph, name, chunks, meta=meta)  # type: ignore[no-untyped-call]


def _read(recipe: bytes) -> Array:
    column: Column
    column, start, length, dtype = pickle.loads(recipe)
    # The whole array may be wider than this share of it, as where f8 table masses join f4 rows.
    rows: Array = np.empty((length, *column.shape[1:]), dtype)
    if rows.size:
        column.fill(rows, start)
    return rows
