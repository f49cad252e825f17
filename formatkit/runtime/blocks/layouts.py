"""How a set was written, so that a writer can give the same bytes back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from formatkit.runtime.blocks.specs import Form
from formatkit.tuples import NamedTuple


class Written(NamedTuple):
    """How one record was written."""

    name: str | None
    label: str | None
    form: Form | None
    is_index: bool
    tag: Any
    length: int


class PartLayout(NamedTuple):
    """How one part was written, so that it can be written the same way again."""

    header: Any
    counts: Sequence[int]
    dialect: dict[str, Any]
    records: list[Written]
    """The header's first."""
    listed: list[Any] | None
    """The index's entries."""
    surroundings: Any


class SetLayout(NamedTuple):
    format: str
    parts: list[PartLayout]
    numbered: bool
