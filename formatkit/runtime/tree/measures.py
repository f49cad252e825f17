"""Works out counts, shapes and tags from the arrays that a writer is given."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from formatkit.errors import FormatError
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.elements import element, encode_text
from formatkit.runtime.arrays.items import row_of
from formatkit.runtime.tree.given import ByColumns, Given, Offered, shape_of
from formatkit.runtime.tree.paths import join_path

Counts: TypeAlias = "int | list[Counts] | None"


def merged(measured: Counts, old: Offered, *, at_least: bool) -> Counts:
    """Counts from arrays where those are given, and the old counts, or 0, where they are not.

    Text shows only what its count must be `at_least`, since it has lost its trailing blanks.
    """
    old = old.load() if isinstance(old, Column) else old
    if not isinstance(measured, list):
        usable = int(old) if isinstance(old, int | np.integer) else 0
        return usable if measured is None else max(measured, usable) if at_least else measured
    known = list(old) if isinstance(old, list | tuple | np.ndarray) else []
    found = [
        merged(m, known[k] if k < len(known) else None, at_least=at_least) for k, m in enumerate(measured)
    ]
    return found + known[len(measured) :]


def in_column(counts: Counts, position: int, size: int) -> Counts:
    """Each count as one item of a row of `size`, whose others are unknown."""
    if isinstance(counts, list):
        return [in_column(count, position, size) for count in counts]
    return [counts if k == position else None for k in range(size)]


def lengths_of(value: Any, old: Offered, *, was_read: bool) -> list[int]:
    """All the lengths of some values. A text's own is the last: the `old` one, or with room for a zero."""
    known = [] if old is None else np.asarray(old).tolist()
    if _is_list_of_structs(value):
        return known
    shape = list(shape_of(value))
    if (
        not isinstance(value, str)
        and (value if hasattr(value, "dtype") else np.asarray(value)).dtype.kind != "U"
    ):
        return shape
    longest = max(
        (len(encode_text(text, 0 if was_read else math.inf)) for text in np.ravel(value).tolist()), default=0
    )
    if not shape and not known and was_read and longest <= 1:
        return []
    return [*shape, known[-1] if known and known[-1] >= longest else longest + 1]


def suiting(value: Any, cases: Mapping[int | str, str]) -> int | str | None:
    """The tag of the case that holds the values best: in their own type, or else with nothing lost."""
    if _is_list_of_structs(value):
        return next((tag for tag, code in cases.items() if code == "list"), None)
    array = value if hasattr(value, "dtype") else np.asarray(value)
    kinds = {tag: element(code, "=") for tag, code in cases.items() if code not in ("list", "char")}
    alike = {tag: kind for tag, kind in kinds.items() if _family(kind.native) == _family(array.dtype)}
    exact = (
        tag for tag, kind in alike.items() if kind.native == array.dtype.newbyteorder("=") and kind.plain
    )
    if (array is value or array.dtype.kind != "i") and (tag := next(exact, None)) is not None:
        return tag
    for tag, kind in alike.items():
        if kind.holds_all(array.dtype) or (
            array.dtype.kind not in "fc" and not kind.why_not(np.asarray(array))
        ):
            return tag
    return next((tag for tag, code in cases.items() if code == "char" and array.dtype.kind in "US"), None)


def _is_list_of_structs(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, Given) for item in value)


def _family(dtype: np.dtype[np.generic]) -> str:
    return {"u": "i", "S": "U"}.get(dtype.kind, dtype.kind)


def items_of(columns: Given, file: str, path: str) -> list[Given]:
    """A list's items, from a column for each of their fields."""
    rows: dict[str, Any] = {}
    for name, column in columns.items():
        if isinstance(column, Given):
            rows[name] = items_of(column, file, join_path(path, name))
        elif not shape_of(column):
            problem = "expected a list of items, or a row for each item in every field"
            raise FormatError(problem, file=file, field=join_path(path, name))
        else:
            rows[name] = column
    if len(lengths := {len(column) for column in rows.values()}) > 1:
        raise FormatError(f"its columns differ in length: {sorted(lengths)}", file=file, field=path)
    items = ByColumns(
        Given({name: _row(column, k) for name, column in rows.items()})
        for k in range(max(lengths, default=0))
    )
    items.columns = {name: column for name, column in rows.items() if isinstance(column, Column | np.ndarray)}
    return items


def _row(column: Any, position: int) -> object:
    return row_of(column, position) if isinstance(column, Column) else column[position]
