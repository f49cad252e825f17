"""What lies beside a file or in a folder, and the tables that are computed from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from formatkit.schema.model.bodies import About, Expr, Field, Struct

Loop: TypeAlias = tuple[str, Expr]
"""An index, and how many values it takes."""


@dataclass(frozen=True)
class TextFile:
    """`needed` says that the records' own lengths depend on it, and `of` how such data files are named."""

    name: str
    file: str
    kind: Literal["keys", "rows", "lines"]
    struct: Struct
    templates: tuple[str, ...] = ()
    optional: bool = False
    needed: bool = False
    of: str = ""


@dataclass(frozen=True)
class Numbered:
    name: str
    file: str
    format: str
    count: Expr
    first: int
    counter: str
    checks: tuple[Expr, ...]
    optional: bool
    doc: str


@dataclass(frozen=True)
class Extras:
    name: str
    file: str
    tables: tuple[str, ...]
    fields: tuple[Field, ...]
    doc: str


@dataclass(frozen=True)
class Formula:
    """`title` is the pieces of a computed name: text, and expressions. Without it the name is `name`."""

    name: str
    value: Expr
    about: About
    title: tuple[str | Expr, ...] = ()
    condition: Expr | None = None
    each: Loop | None = None
    axis: Loop | None = None
    checks: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Rule:
    """The `inner` indices are worked out as arrays; the `outer` ones choose files and items of lists."""

    name: str
    outer: tuple[Loop, ...]
    inner: tuple[Loop, ...]
    let: tuple[tuple[str, Expr], ...]
    where: Expr | None
    condition: Expr | None
    columns: tuple[Formula, ...]
    doc: str
    species: str


@dataclass(frozen=True)
class Beside:
    texts: tuple[TextFile, ...] = ()
    options: tuple[Field, ...] = ()
    files: tuple[Numbered, ...] = ()
    extras: tuple[Extras, ...] = ()
    tables: tuple[Rule, ...] = ()

    @property
    def inputs(self) -> tuple[str, ...]:
        """The options that reach expressions beside the dialect's choices."""
        return (*(text.name for text in self.texts if text.needed), *(option.name for option in self.options))
