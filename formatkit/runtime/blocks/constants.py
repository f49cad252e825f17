"""Decides, for a block with `otherwise`, which groups get one value in the header instead of rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from formatkit.errors import FormatError, warn
from formatkit.runtime.arrays.columns import Column, Constant
from formatkit.runtime.arrays.types import same
from formatkit.runtime.blocks.layouts import PartLayout
from formatkit.runtime.blocks.shares import Share
from formatkit.runtime.blocks.specs import BlockSpec
from formatkit.runtime.storage.threads import SCRATCH_BYTES


def settle_constants(
    spec: BlockSpec,
    shares: Sequence[Share],
    arrays: Mapping[int, Column],
    singles: Mapping[int, Any],
    old: Sequence[PartLayout],
    names: Sequence[str],
    own: bool,
) -> None:
    """Set each share's table, and take out of its arrays the groups that the table covers.

    `old` are the parts that the data was read from; `own` says that they were of this format.
    """
    header = shares[0].header
    given = header.get(spec.otherwise)
    stated = given is not None and (bool(old) or not header.has_defaults or np.any(given))
    tables = [_table(share, spec, len(names)) for share in shares]
    for group, name in enumerate(names):
        field = f"{name}.{spec.name}"
        members = [k for k, share in enumerate(shares) if share.counts[group]]
        # Parts of one set may have stored a group in different ways; each then keeps its own.
        alike = all(same(tables[k][group], tables[members[0]][group]) for k in members)
        for batch in ([members] if alike else [[k] for k in members]) if members else ():
            share, value = shares[batch[0]], tables[batch[0]][group]
            column = arrays.get(group) if alike else share.arrays.get(spec.name, {}).get(group)
            before = (
                [share.before]
                if share.before
                else [p for p in old if group < len(p.counts) and p.counts[group]]
            )
            in_rows = False
            if singles.get(group):
                settled = float(singles[group])
            elif group in singles:
                settled, in_rows = 0.0, True
                for k in batch:
                    shares[k].arrays.setdefault(spec.name, {})[group] = Constant(
                        np.float32(0), (shares[k].counts[group],)
                    )
            elif column is not None:
                settled, in_rows = _settle(
                    spec, group, column, value, bool(stated), before[:1], own, share.path, field
                )
            else:
                settled = value
                if not value and not old:
                    warn(
                        f"{share.path}: {field} is given neither as an array nor in header.{spec.otherwise}."
                    )
            for k in (range(len(shares)) if alike else batch) if not same(settled, value) else ():
                tables[k][group] = settled
            for k in batch if not in_rows else ():
                shares[k].arrays.get(spec.name, {}).pop(group, None)
    for share, table in zip(shares, tables, strict=True):
        share.header[spec.otherwise] = table


def _table(share: Share, spec: BlockSpec, groups: int) -> list[float]:
    table = [float(value) for value in np.ravel(share.header.get(spec.otherwise, ()))]
    return table + [0.0] * (groups - len(table))


def _settle(
    spec: BlockSpec,
    group: int,
    column: Column,
    value: float,
    stated: bool,
    before: Sequence[PartLayout],
    own: bool,
    file: str,
    field: str,
) -> tuple[float, bool]:
    """The table's value for a group that has an array, and whether the array is written as rows."""
    was = getattr(before[0].header, spec.otherwise, ())[group : group + 1] if before else ()
    untouched = len(was) == 1 and same(was[0], value)
    records = before[0].records if before else ()
    if untouched and any(r.name == spec.name and r.form and group in r.form.groups for r in records):
        # Another format's readers would take the table's value, and lose their place among the rows.
        return value if own else 0.0, True
    if not value and stated:
        return value, True
    common = _common_value(column)
    with np.errstate(over="ignore"):
        agrees = common is not None and same(
            common, column.dtype.type(value) if column.dtype.kind == "f" else value
        )
    if value and (agrees or (len(was) == 1 and common is not None and same(common, was[0]))):
        return value, False
    if value and not untouched:
        problem = f"its values disagree with header.{spec.otherwise}[{group}], which is {value}"
        raise FormatError(
            problem, file=file, field=field, advice="Set that entry to 0, or leave the array out."
        )
    return (float(common), False) if common else (0.0, True)


def _common_value(column: Column) -> np.number[Any] | None:
    """The value that all rows share, if they do."""
    if isinstance(column, Constant):
        return cast("np.number[Any]", column.value[()])
    first = column.rows(0, 1)[0]
    if column.dtype.kind not in "fiu" or column.ndim > 1:
        return None
    uniform = all(
        same(column.rows(start, stop), np.broadcast_to(first, stop - start))
        for start, stop in column.ranges(SCRATCH_BYTES)
    )
    return first if uniform else None
