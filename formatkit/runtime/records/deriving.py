"""Works out what a writer is not given, or is given stale: counts, tags and offsets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from formatkit.runtime.records.ledgers import Ledger, Pointer
from formatkit.runtime.tree.given import Given, Length, measure, shape_of
from formatkit.runtime.tree.measures import in_column, items_of, lengths_of, merged, suiting

_SOMEWHERE = 64  # An offset to be going on with, which any type holds and no test for 0 takes for none.


class Deriving(Ledger):
    def __init__(self, file: str, given: Given, dialect: Mapping[str, Any], refill: bool) -> None:
        super().__init__(file, given, dialect)
        self._refill = refill
        self._derived: dict[str, str] = {}

    def count(self, path: str, *shown_by: str | Length, size: int = 0) -> None:
        """Work a count out from the first array that shows it. With `size`, `path` is an array's item."""
        given, (holder, _, item) = self._given[-1], path.removesuffix("]").partition("[")
        for length in (Length(shown) if isinstance(shown, str) else shown for shown in shown_by):
            value = measure(given, length.path.replace("[]", ".[]").split("."), length, bool(given.memory))
            if value is None:
                continue
            shown = value
            if size:
                value = in_column(value, int(item), size)
            old = given.find(holder)
            if length.axis == -1:
                given.place(holder, lengths_of(given.find(length.path), old, was_read=bool(given.memory)))
            else:
                given.place(holder, merged(value, old, at_least=length.axis is None))
            self._derived[self.path(holder)] = (
                f"{self.path(path)} is {shown}, going by {self.path(length.path)}"
            )
            return

    def fill(self, name: str, value: Any) -> None:
        """Set a field that follows from the arrays, unless it was read and they kept their lengths."""
        if self._refill or name not in self._given[-1]:
            self._given[-1][name] = value
        self._derived.setdefault(self.path(name), "")

    def choose(self, tag: str, name: str, cases: Mapping[int | str, str]) -> None:
        """Set a switch's tag, if it is not given, to the first case that suits what is."""
        given = self._given[-1]
        if not given.get(tag) and given.get(name) is not None:
            codes = {value: self.dialect.get(type, type) for value, type in cases.items()}
            if (found := suiting(given[name], codes)) is None:
                raise self.error(name, f"no case can hold it as it is, and {tag} is not given")
            given[tag] = found

    def length(self, path: str) -> int:
        """The rows of an array, which may come later in the file; 0 if it is not given."""
        found = (given.find(path) for given in reversed(self._given) if isinstance(given, Given))
        return next((shape_of(value)[0] for value in found if value is not None and shape_of(value)), 0)

    def as_items(self, name: str) -> None:
        """Take a list that is given as columns item by item."""
        given = self._given[-1]
        if isinstance(columns := given.get(name), Given):
            given[name] = items_of(columns, self._file, self.path(name))

    def pointer(self, path: str, name: str) -> None:
        """Note that the field at `path` is just the offset of `name`, so that the writer may choose it."""
        given = self._given[-1]
        is_open = given.get(name) is not None and not given.find(path) and not given.memory
        if is_open:
            given.place(path, _SOMEWHERE)
        if is_open or given.memory:
            self._pointers[self.path(name)] = Pointer(given, path, is_open)

    def _counts_advice(self) -> str:
        reasons = [reason for reason in self._derived.values() if reason][-3:]
        return f"The arrays must agree in length: {'; '.join(reasons)}." if reasons else ""
