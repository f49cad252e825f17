"""Writes a table as Parquet, a row group at a time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import IO

import numpy as np

from formatkit.runtime.arrays.types import Array
from formatkit.runtime.storage.progress import watcher
from formatkit.runtime.tables.arrow import record_batches
from formatkit.runtime.tables.libraries import optional
from formatkit.tools.extract.tables import Table


def write(stream: IO[bytes], table: Table, facts: Mapping[str, str | float | Array]) -> None:
    """A column's metadata has its `unit`, and the table's has the `facts`."""
    parquet, batches = optional("pyarrow.parquet", "Parquet"), record_batches(table.columns, table.units)
    schema = batches.schema.with_metadata(
        {name: str(np.asarray(each).tolist()) for name, each in facts.items()}
    )
    # Measurements seldom repeat, so a dictionary of them would only cost time.
    repeating = [field.name for field in schema if str(field.type) == "string"]
    with parquet.ParquetWriter(stream, schema, use_dictionary=repeating) as writer:
        for batch in batches:
            writer.write_batch(batch)
            watcher.get()(batch.nbytes)
