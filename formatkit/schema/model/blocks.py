"""What a format of a header and blocks has beyond its header."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from formatkit.schema.model.bodies import About, Constant, Expr, Primitive, Struct
from formatkit.schema.model.sets import Parts

Cover: TypeAlias = tuple[str, ...] | Expr | None
"""Some groups: their names, a flag for each, or None for all."""


@dataclass(frozen=True)
class Block:
    name: str
    label: str
    type: Primitive
    row: tuple[Expr, ...] = ()
    about: About = About()
    groups: Cover = None
    or_groups: Cover = None
    otherwise: str = ""
    optional: bool | Literal["rest"] = False
    condition: Expr | None = None
    by_label: bool = False
    together_with: str = ""
    unknown_before: tuple[str, ...] | Literal["all"] | None = None
    default: Constant | None = None
    datasets: tuple[str, ...] = ()
    required_by: str = ""
    at_least: Constant | None = None
    record_before: Expr | None = None
    instead_of: str = ""
    spans: Expr | None = None
    double_flag: str = ""
    double_attribute: str = ""
    """What takes the place of `double_flag` in HDF5: a path, and no field of the header."""
    may_be_widened: bool = False


@dataclass(frozen=True)
class Labels:
    struct: Struct
    header: str
    label_field: str
    size_field: str
    default: bool


@dataclass(frozen=True)
class Index:
    name: str
    label: str
    struct: Struct
    columns: tuple[str, ...]
    """An entry's fields for the label, the type, the width and the groups."""
    types: tuple[tuple[str, str], ...]
    vector_suffix: str
    doc: str


@dataclass(frozen=True)
class Rival:
    """The mark of another code, which writes this header and puts some blocks elsewhere."""

    at: int
    type: str
    equals: str
    blocks: tuple[str, ...]
    advice: str


@dataclass(frozen=True)
class Blocks:
    """What a format of a header and blocks has beyond its header."""

    header: Struct
    groups: tuple[str, ...]
    species: tuple[str, ...]
    counts: str
    fixed_groups: int | None
    blocks: tuple[Block, ...]
    doc: str = ""
    labels: Labels | None = None
    index: Index | None = None
    parts: Parts | None = None
    group_paths: tuple[str, ...] = ()
    named_paths: tuple[str, ...] = ()
    """Each group's own HDF5 name, where no pattern gives them."""
    about_rows: tuple[str, ...] = ()
    fallbacks: tuple[tuple[str, Expr], ...] = ()
    """The values of header fields whose attributes a file lacks, in the order that they are worked out."""
    rival: Rival | None = None
