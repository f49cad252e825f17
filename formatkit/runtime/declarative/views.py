"""Tagged items shown as structs. They are for reading: building goes by the items."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import construct
import numpy as np

from formatkit.runtime.declarative.context import Context


class View(NamedTuple):
    """`fields` has, for each field, the names and the column of each place where it may be."""

    name: str
    of: str
    key: str
    each: str
    through: str
    fields: Mapping[str, Sequence[tuple[Sequence[str], int | None]]]

    def entries(self, file: Context) -> list[Context]:
        items = (item for item in file[self.of] if item[self.key] == self.each)
        return [
            construct.Container({name: self._field(item, name) for name in self.fields}) for item in items
        ]

    def _field(self, item: Context, field: str) -> object:
        for names, column in self.fields[field]:
            values = item[self.through]
            for name in names:
                items = values if isinstance(values, list) else []
                values = next((each[self.through] for each in items if each[self.key] == name), None)
            if column is None and values is not None:
                return None if isinstance(values, list) else values
            if values is not None:
                is_wide = (
                    isinstance(values, np.ndarray) and values.ndim > 1 and (column or 0) < values.shape[1]
                )
                return values[:, column] if is_wide else None
        return None
