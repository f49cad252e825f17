"""Finds which of a group's arrays have a row for each of its items."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from formatkit.errors import FormatError, warn
from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.arrays.stacks import transposed

LARGEST_SINGLE = 1024
"""An array of more values is never taken for one of a group's single values."""
_TRANSPOSED = ".T"


@dataclass
class Sheet:
    """What a group holds, unread. Nested fields are named by their paths."""

    file: str
    path: str
    rows: int | None = None
    """None if it has no array to tell by."""
    columns: dict[str, Column] = field(default_factory=dict)
    misfits: dict[str, Column] = field(default_factory=dict)
    """The arrays that have another number of rows."""
    singles: dict[str, object] = field(default_factory=dict)
    """Single values, and small arrays such as a header has, which may be unread."""
    unreadable: list[str] = field(default_factory=list)
    uneven: list[str] = field(default_factory=list)
    """The fields whose shapes differ among a list's items."""
    groups: list[str] = field(default_factory=list)
    """The members that have rows of their own."""

    def place(
        self,
        arrays: Mapping[str, Column],
        roles: Mapping[str, tuple[str, ...]],
        fixed: Collection[str],
        *,
        nested: bool,
    ) -> None:
        """Settle the number of rows, if it is open, and sort the arrays by whether they have it.

        A small array of `fixed` shape, such as a cell's six sides, is no column even among six atoms,
        unless the group that was asked for has no other arrays.
        """
        small = [name for name in fixed if name in arrays and arrays[name].size <= LARGEST_SINGLE]
        small = small if nested or len(small) < len(arrays) else []
        self.singles |= {name: arrays[name] for name in small}
        arrays = {name: array for name, array in arrays.items() if name not in small}
        stacked = {
            path.removesuffix(_TRANSPOSED) for (path, *_) in roles.values() if path.endswith(_TRANSPOSED)
        }
        if self.rows is None:
            leaders = [each.removesuffix(_TRANSPOSED) for each in roles.get("position", ())]
            lengths = [arrays[name].shape[-1 if name in stacked else 0] for name in leaders if name in arrays]
            self.rows = lengths[0] if lengths else _commonest_length(arrays)
        for name, array in arrays.items():
            # A square array is stored as the group's vectors are.
            by_axis = (
                name in stacked or len(array) != self.rows or bool(stacked and name not in _named(roles))
            )
            if by_axis and array.shape[1:] == (self.rows,):
                self.columns |= {name: transposed(array)} if len(array) else {}
            else:
                (self.columns if len(array) == self.rows else self.misfits)[name] = array

    def nest(self, name: str, inner: Sheet, *, may_join: bool) -> None:
        """A struct whose arrays have these rows too gives columns such as `metals.iron`."""
        joins = may_join and inner.rows is not None and inner.rows == self.rows
        if joins:
            self.columns |= {f"{name}.{key}": column for key, column in inner.columns.items()}
            self.misfits |= {f"{name}.{key}": column for key, column in inner.misfits.items()}
            self.unreadable += [f"{name}.{key}" for key in inner.unreadable]
        elif inner.rows is not None or inner.groups:
            self.groups.append(name)
        if joins or inner.rows is None:
            self.singles |= {f"{name}.{key}": value for key, value in inner.singles.items()}

    def table(self) -> dict[str, Column]:
        """The columns, with a word about any array that is not among them."""
        if self.rows is None:
            advice = f"Choose one of its groups: {', '.join(self.groups)}." if self.groups else ""
            problem = "it has no arrays to make a table of"
            raise FormatError(problem, file=self.file, field=self.path, advice=advice)
        place = ": ".join(filter(None, (self.file, self.path)))
        for names, reason in (
            (self.misfits, f"not having {self.rows} rows"),
            (self.unreadable, "being unreadable"),
            (self.uneven, "differing from item to item"),
        ):
            if names:
                warn(f"{place}{': ' * bool(place)}left out of the table, {reason}: {', '.join(names)}.")
        return self.columns


def _named(roles: Mapping[str, tuple[str, ...]]) -> set[str]:
    return {path for paths in roles.values() for path in paths}


def _commonest_length(arrays: Mapping[str, Column]) -> int | None:
    """An array of `[3, n]` beside one of `[n]` counts for n."""
    votes = Counter(map(len, arrays.values()))
    flat = {len(array) for array in arrays.values() if array.ndim == 1}
    votes.update(a.shape[1] for a in arrays.values() if a.ndim == 2 and a.shape[1] in flat - {len(a)})
    return max(votes, key=lambda length: (votes[length], length), default=None)
