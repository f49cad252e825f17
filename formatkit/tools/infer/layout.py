"""What a program does to a file: values in records, in loops and branches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from formatkit.tools.infer.terms import ONE, Index, Place, Term, Var

# Compilers have flags that widen these.
DEFAULT_REAL, DEFAULT_INTEGER = Var("the default real"), Var("the default integer")


class Axis(NamedTuple):
    turn: Index
    length: Term


@dataclass(eq=False)
class Value:
    """A number, a text or an array. `base` is i, f, c, l or char, and is empty if nothing declares it."""

    name: str
    place: Place
    base: str = ""
    kind: Term = ONE
    """Fortran's kind, or the length of a text. Without a base it may be a likely type, such as `f8`."""
    axes: tuple[Axis, ...] = ()
    """In C order."""
    holds: list[tuple[Term, tuple[Term, ...]]] = field(default_factory=list)
    """What the program has at which subscripts. These are the axes' indices, or constants."""
    doc: str = ""
    formula: str = ""
    """The expression that is written, if it is more than the variable that it is named after."""
    unranked: bool = False
    """Whether its one axis only stands for a shape that is not known, and may be none."""
    filled_from: tuple[str, str] | None = None
    """The name and doc of what was last copied into it, if it is a buffer."""

    @property
    def label(self) -> str:
        return self.filled_from[0] if self.filled_from else self.name or "a constant"


@dataclass(eq=False)
class Block:
    """A loop, or without an axis a derived type."""

    name: str
    place: Place
    body: list[Node]
    axis: Axis | None = None
    doc: str = ""
    assumed: bool = False
    """Whether the source lacks this loop, which stands for several calls of a routine."""


@dataclass(eq=False)
class Record:
    place: Place
    body: list[Node]
    unit: Term
    reads: bool = False
    seeks: bool = False
    position: Term | None = None
    """The byte that it seeks, counted from 1."""
    room: Term | None = None
    """The length of a record of direct access."""


@dataclass(eq=False)
class Branch:
    place: Place
    test: Term
    body: list[Node]
    otherwise: list[Node]


@dataclass(eq=False)
class Opening:
    """`markers` is None if the source does not say."""

    place: Place
    unit: Term
    markers: bool | None
    appends: bool
    name_parts: tuple[str, ...] = ()


Node: TypeAlias = Value | Block | Record | Branch | Opening


@dataclass
class Layout:
    """One file, as one routine or several see it. It `continues` if they do not start the file anew."""

    routines: tuple[str, ...]
    body: list[Node]
    markers: bool | None
    continues: bool
    doubt: float = 0.0
    name_parts: tuple[str, ...] = ()


def within(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        if isinstance(node, Block | Record | Branch):
            yield from within(node.body)
        if isinstance(node, Branch):
            yield from within(node.otherwise)


def records_in(nodes: Sequence[Node]) -> list[Record]:
    return [node for node in within(nodes) if isinstance(node, Record)]
