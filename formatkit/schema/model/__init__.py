"""A checked schema. Everything that an emitter or a tool needs is worked out here, and frozen."""

from __future__ import annotations

from dataclasses import dataclass, replace

from formatkit.schema.model.beside import Beside
from formatkit.schema.model.blocks import Block, Blocks, Cover, Index, Labels
from formatkit.schema.model.bodies import (
    ENDED,
    REST,
    WHILE_FITS,
    About,
    Again,
    Body,
    Choice,
    Computed,
    Constant,
    Count,
    Enum,
    Expr,
    Field,
    Kind,
    Pattern,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
    Witness,
)
from formatkit.schema.model.hdf5 import Attribute
from formatkit.schema.model.sets import Parts
from formatkit.schema.model.units import Units

__all__ = [
    "ENDED",
    "REST",
    "WHILE_FITS",
    "About",
    "Again",
    "Attribute",
    "Block",
    "Blocks",
    "Body",
    "Choice",
    "Computed",
    "Constant",
    "Count",
    "Cover",
    "Enum",
    "Expr",
    "Field",
    "Format",
    "Index",
    "Kind",
    "Labels",
    "LookAlike",
    "Parts",
    "Pattern",
    "Primitive",
    "Repeated",
    "Slices",
    "Source",
    "Struct",
    "Switch",
    "Table",
    "Values",
    "View",
    "Witness",
]


@dataclass(frozen=True)
class Slices:
    path: str
    of: str
    first: str
    length: str
    last: str
    base: int
    wraps: bool
    type: Primitive | None
    """None if the slices are of a table."""
    doc: str
    per_part: bool = False


@dataclass(frozen=True)
class Source:
    """The names that lead to a tagged item. With a `column`, it is `[:, column]` of that item's values."""

    names: tuple[str, ...]
    column: int | None


@dataclass(frozen=True)
class View:
    """A `struct` for `each` item so named in the list `of`. `sources` has the alternatives for each field."""

    field: Field
    struct: Struct
    of: str
    key: str
    each: str
    through: str
    sources: tuple[tuple[Source, ...], ...]


@dataclass(frozen=True)
class LookAlike:
    advice: str
    starts: tuple[bytes, ...]
    name: str


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    about: About
    framing: str
    wraps: bool
    byte_order: str
    choices: tuple[Choice, ...]
    allowed: tuple[Expr, ...]
    """Conditions on the dialect alone."""
    root: Struct
    species: str
    blocks: Blocks | None
    lists: tuple[Slices, ...]
    look_alikes: tuple[LookAlike, ...]
    sources: tuple[tuple[str, str], ...]
    """The text of this schema and of those that it extends, by name."""
    byte_orders: tuple[str, ...] = ("little", "big")
    """Those that a file may have."""
    markers_optional: bool = False
    """Whether a Fortran format's files may also lack markers, which is a `marker_size` of 0."""
    trailing: int | None = None
    """What may follow the last field: zeros up to a multiple of this, or with 0 any bytes."""
    parts: Parts | None = None
    units: Units | None = None
    beside: Beside | None = None
    members: tuple[Format, ...] = ()
    """The formats of a folder's files."""
    views: tuple[View, ...] = ()

    @property
    def shown(self) -> Struct:
        """The root as users see and give it, with its views."""
        return replace(self.root, fields=(*self.root.fields, *(view.field for view in self.views)))
