"""What a schema says of its groups, blocks, labels, index and parts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from formatkit.runtime.arrays.elements import size_of
from formatkit.runtime.arrays.types import Array, Shape
from formatkit.runtime.tree.layouts import Layout
from formatkit.tuples import NamedTuple

ANY_WIDTH = (-1,)
"""As a row's shape: whatever width the record's length gives."""
NESTING = "/"
"""Parts the steps of a label that lies in a folder of its group."""


class BlockSpec(NamedTuple):
    """A block as the schema expects it, given one header. Groups are names, or a flag for each."""

    name: str
    label: str
    type: str
    row: Shape = ()
    groups: Sequence[Any] | None = None
    or_groups: Sequence[Any] | None = None
    otherwise: str = ""
    """The header field that gives each group one value where the block has no rows for it."""
    optional: bool | Literal["rest"] = False
    when: object = True
    together_with: str = ""
    unknown_before: Sequence[Any] | Literal["all"] | None = None
    default: float | None = None
    required_by: str = ""
    at_least: float | None = None
    record_before: int = 0
    instead_of: str = ""
    """The block of reals whose place these integers take; their whole range stands for `spans`."""
    spans: float | Array = 0.0
    may_be_widened: bool = False
    double_flag: str = ""
    """The header field that is 1 if this block has 8 bytes to a value."""


class Rival(TypedDict):
    """The mark of another code, which writes this header and puts some blocks elsewhere."""

    at: int
    type: str
    equals: str
    blocks: tuple[str, ...]
    advice: str


class Groups(NamedTuple):
    """The groups' names, and the header field that counts their rows."""

    names: tuple[str, ...]
    counts: str
    fixed: int | None = None
    """How many groups there are, if that is always the same."""

    def named(self, count: int) -> list[str]:
        return [self.names[k] if k < len(self.names) else f"type{k}" for k in range(count)]

    def among(self, groups: Sequence[Any] | str | None, counts: Sequence[int]) -> tuple[int, ...]:
        """The numbers of the groups that a spec names or flags; None or `all` means each."""
        if groups is None or isinstance(groups, str):
            return tuple(range(len(counts)))
        if len(groups) and isinstance(groups[0], str):
            return tuple(k for k, name in enumerate(self.named(len(counts))) if name in groups)
        return tuple(k for k, flag in enumerate(groups) if flag and k < len(counts))


class Labels(NamedTuple):
    """The small record that may stand before each record and name it."""

    layout: Layout[Any]
    header: str
    label_field: str
    size_field: str = ""
    """Holds the size of the next record, markers included."""
    default: bool = False


class Index(NamedTuple):
    """A record with one entry for each block, which outranks the schema."""

    name: str
    label: str
    layout: Layout[Any]
    label_field: str
    type_field: str
    width_field: str
    groups_field: str
    types: Mapping[str, str]
    vector_suffix: str = ""

    def code(self, type_name: str) -> str | None:
        return self.types.get(type_name) or self.types.get(type_name.removesuffix(self.vector_suffix))

    def type_name(self, code: str, width: int) -> str | None:
        suffix = self.vector_suffix if width > 1 else ""
        return next((name + suffix for name, known in self.types.items() if known == code), None)


class Form(NamedTuple):
    """What one record holds: a type, the shape of a row, and the groups that it covers."""

    code: str
    row: Shape
    groups: tuple[int, ...]

    @property
    def width(self) -> int:
        return math.prod(self.row)

    @property
    def row_bytes(self) -> int:
        return size_of(self.code) * self.width

    def length(self, counts: Sequence[int]) -> int:
        return self.row_bytes * sum(map(counts.__getitem__, self.groups))


def row_of(width: int) -> Shape:
    return () if width == 1 else (width,)
