"""What a writer puts into one part."""

from __future__ import annotations

from typing import NamedTuple

from formatkit.runtime.arrays.columns import Column
from formatkit.runtime.blocks.layouts import PartLayout
from formatkit.runtime.tree.given import Given

Arrays = dict[str, dict[int, Column]]
"""For each block's name, the array of each group that has it."""


class Share(NamedTuple):
    """What goes into one part."""

    path: str
    header: Given
    counts: list[int]
    arrays: Arrays
    before: PartLayout | None
    """How it was written, if it is the same part of the same format with the same rows."""
