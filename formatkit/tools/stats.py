"""The range of each array in a file, and its values that are not finite."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import Array
from formatkit.runtime.files.opened import Opened
from formatkit.runtime.tree.branches import Listing, Member
from formatkit.runtime.tree.description import Field
from formatkit.runtime.units.fields import FieldUnits
from formatkit.tools import contents


@dataclass
class Range:
    """`min` and `max` are of the finite values, and None if there are none or they are complex."""

    dtype: str
    unit: str
    count: int = 0
    min: float | None = None
    max: float | None = None
    nan: int = 0
    infinite: int = 0
    error: str | None = None
    """Why the values could not all be read."""

    def add(self, values: Array, times: int = 1) -> None:
        self.count += values.size * times
        low, high = values.min(), values.max()
        if values.dtype.kind == "c" or not (np.isfinite(low) and np.isfinite(high)):
            finite, nan = values[np.isfinite(values)], int(np.isnan(values).sum())
            self.nan += nan * times
            self.infinite += (values.size - finite.size - nan) * times
            if not finite.size or values.dtype.kind == "c":
                return
            low, high = finite.min(), finite.max()
        self.min = low.item() if self.min is None else min(self.min, low.item())
        self.max = high.item() if self.max is None else max(self.max, high.item())


def bytes_to_read(opened: Opened) -> int:
    """For a progress bar. Where there are lists, the files' sizes stand in for a walk through them."""
    members = [member for _, member in contents.entries(opened.root)]
    arrays = sum(m.nbytes for m in members if isinstance(m, Column) and not isinstance(m, Constant))
    listed = any(isinstance(member, Listing) for member in members)
    return max(arrays, listed * sum(part.source.size for part in opened.parts))


def ranges(opened: Opened, advance: Callable[[int], object] = lambda count: None) -> dict[str, Range]:
    """By path. The items of a list count together, as `frames[].x`, or by name if they have names."""
    found: dict[str, Range] = {}
    units = FieldUnits(opened.root, opened)

    def visit(entries: list[contents.Entry], path: str, unit: str) -> None:
        for field, member in entries:
            here = contents.under(path, field.path)
            if isinstance(member, Listing | list):
                visit_items(member, here, field.unit or unit)
            elif (
                field.dtype.kind in "biufc" and 0 not in field.shape and (path or isinstance(member, Column))
            ):
                measure(here, field, member, field.unit or unit)

    def visit_items(items: contents.Items, path: str, unit: str) -> None:
        if columns := contents.as_columns(items):
            visit(columns, f"{path}[]", unit)
            return
        for name, item in contents.named_items(items):
            entries = contents.entries(item)
            if name:
                arrays = [entry for entry in entries if entry.field.shape]
                visit(arrays or entries, f"{path}.{name}", unit)
            else:
                visit(entries, f"{path}[]", unit)

    def measure(path: str, field: Field, member: Member, unit: str) -> None:
        if path not in found:
            found[path] = Range(field.dtype.name, contents.unit_at(units, path.replace("[]", "[0]"), unit))
        tally = found[path]
        if tally.dtype != field.dtype.name:
            tally.dtype = np.promote_types(tally.dtype, field.dtype).name
        if isinstance(member, Constant):
            tally.add(member.value.reshape(-1), member.size // member.value.size)
            return
        try:
            for values in contents.pieces(member):
                tally.add(values)
                advance(values.nbytes)
        except FormatError as error:
            tally.error = tally.error or str(error)

    index = getattr(opened.format, "index", None)
    visit([e for e in contents.entries(opened.root) if not index or e.field.path != index.name], "", "")
    return found
