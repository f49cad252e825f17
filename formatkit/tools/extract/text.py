"""Writes a table as text, with enough digits to read back exactly."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO

import numpy as np

from formatkit.errors import printable, warn
from formatkit.runtime.arrays.pools import keep_freed_memory
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.tables.flat import component_names
from formatkit.tools import digits
from formatkit.tools.extract.tables import Table

_ROWS_AT_A_TIME = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write(stream: IO[bytes], tables: Sequence[Table], separator: str, remarks: Sequence[str]) -> None:
    """CSV has one row of names on top. The others have `#` lines, with the `remarks` and the units."""
    cells, first = _Cells(for_spreadsheets=separator != " "), tables[0]
    titles = [
        (title.replace(" ", "_"), name)
        for name, column in first.columns.items()
        for title in component_names(name, column.shape)
    ]
    names = [title if separator == " " else cells.spelled(title) for title, _ in titles]
    heading = [separator.join(map(printable, names))]
    if separator != ",":
        units = (first.units[name] for _, name in titles)
        columns = [f"column {k + 1}: {titles[k][0]}{unit and f' [{unit}]'}" for k, unit in enumerate(units)]
        heading = [f"# {line}" for line in (*map(printable, (*remarks, *columns)), *heading) if line]
    stream.write("".join(f"{line}\n" for line in heading).encode())
    keep_freed_memory()
    for table in tables:
        for batch in table.batches(_ROWS_AT_A_TIME):
            found = [
                cells.of(cell) if cell.dtype.kind == "U" and name != table.label else cell
                for name, chunk in batch.items()
                for cell in chunk.reshape(len(chunk), -1).T
            ]
            stream.write(digits.lines(found, separator))
    if cells.guarded:
        warn(f"text that a spreadsheet would run as a formula is written after a ', as in {cells.guarded}.")


class _Cells:
    """Spells text so that it stays one cell, and stays text."""

    def __init__(self, *, for_spreadsheets: bool) -> None:
        self._for_spreadsheets = for_spreadsheets
        self.guarded = ""
        """The first text that had to be kept from being a formula."""

    def of(self, texts: Array) -> Array:
        distinct, where = np.unique(texts, return_inverse=True)
        return np.array([self._quoted(text) for text in distinct.tolist()], np.str_)[where]

    def spelled(self, name: str) -> str:
        return name if name.isidentifier() else self._quoted(name)

    def _quoted(self, text: str) -> str:
        text = printable(text)
        if self._for_spreadsheets and text.lstrip().startswith(_FORMULA_STARTS):
            text = "'" + text
            self.guarded = self.guarded or text
        return '"' + text.replace('"', '""') + '"'
