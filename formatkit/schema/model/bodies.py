"""Expressions, types, fields and structs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from formatkit.schema.model.hdf5 import Attribute

Constant: TypeAlias = int | float | str | bool
Kind: TypeAlias = Literal["int", "float", "number", "complex", "bool", "text", "struct", "list"]
"""`number` is a choice between integers and floats."""


@dataclass(frozen=True)
class Expr:
    """An operator or a function with `args`, or a leaf.

    Leaves are `constant`, `field` (a path), `index`, `choice`, `length` (of a path) with a `value`,
    and `record_size`, `group_totals`, `rest` and `ended`. `rank` is the number of axes. `spread` is
    an array whose items are all the lengths of another, and `rounded` a real in the precision of a type.
    """

    op: str
    kind: Kind = "int"
    rank: int = 0
    args: tuple[Expr, ...] = ()
    value: Constant = ""
    body: Body | None = field(default=None, compare=False, repr=False)
    text: str = field(default="", compare=False)

    def walk(self) -> Iterator[Expr]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def uses(self, op: str) -> bool:
        return any(part.op == op for part in self.walk())

    @property
    def number(self) -> int | None:
        """The value, if it is a constant integer."""
        return self.value if self.op == "constant" and isinstance(self.value, int) else None


REST = Expr("rest", text="*")
"""As a length or a count: as many as there are."""
WHILE_FITS = Expr("while_fits", text="while_fits")
"""As a count of records: for as long as the next has just the length."""
ENDED = Expr("ended", text="*")
"""As a length: what `until` or `prefix` says."""


class Pattern(str):
    """A shell pattern, among the values of a case."""


@dataclass(frozen=True)
class About:
    doc: str = ""
    unit: str = ""
    source: str = ""
    role: str = ""
    formula: str = ""
    """The `unit` as written, if it names the run's base units. `unit` then has the defaults in it."""


@dataclass(frozen=True)
class Choice:
    """One choice of the dialect. `is_type` if its values are type codes."""

    name: str
    values: tuple[Constant, ...]
    is_type: bool
    doc: str = ""
    stock: Constant | None = None
    """The value that a stock build of the code that reads these files needs."""
    default: Constant | None = None
    """What new files get whatever their arrays are."""


@dataclass(frozen=True)
class Enum:
    name: str
    members: tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Primitive:
    """`name` is a type code or a choice's name, and `codes` are those that it can stand for.

    With a `length` it is stored as text, and `name` is `char`, `cchar` (padded with zeros), `int_text`
    or `real_text`. With `bits` it is that many bits of its struct's word.
    """

    name: str
    kind: Kind
    codes: tuple[str, ...] = ()
    length: Expr | None = None
    enum: Enum | None = None
    bits: int = 0

    @property
    def is_choice(self) -> bool:
        return self.length is None and self.codes != (self.name,)


class _Shaped:
    shape: tuple[Expr, ...]
    repeat: Expr | None

    @property
    def axes(self) -> tuple[Expr, ...]:
        return self.shape if self.repeat is None else (self.repeat, *self.shape)


@dataclass(frozen=True)
class Values(_Shaped):
    """A single value or an array. With `repeat`, each row of the array is a record of its own."""

    type: Primitive
    shape: tuple[Expr, ...] = ()
    repeat: Expr | None = None
    per_record: Expr | None = None
    """The most rows in one record, if the array is spread over several."""
    until: int | None = None
    """The value that follows the last one."""
    prefix: Primitive | None = None
    """The type of the length that stands before the values."""

    @property
    def is_ended(self) -> bool:
        """Whether its own bytes tell how long it is."""
        return self.until is not None or self.prefix is not None

    @property
    def spread(self) -> Expr | None:
        """The array that holds its lengths, if only the file says how many axes it has."""
        return self.shape[0].args[0] if self.shape and self.shape[0].op == "spread" else None


@dataclass(frozen=True)
class Table(_Shaped):
    """An array of plain structs, which reads as one column for each field."""

    struct: Struct
    shape: tuple[Expr, ...] = ()
    repeat: Expr | None = None


@dataclass(frozen=True)
class Repeated:
    """A list of items that may differ in size. `packed` ones share a record."""

    item: Body
    count: Expr
    index: str = ""
    packed: bool = False
    key: str = ""
    """The path, within an item, of the text that names it."""
    until: Expr | None = None
    """A condition on an item's fields that makes it the last."""


@dataclass(frozen=True)
class Again:
    """The struct of this name that it is within."""

    name: str
    packed: bool


@dataclass(frozen=True)
class Switch:
    """A case with no values is the default; one with no body holds nothing."""

    tag: Expr
    cases: tuple[tuple[tuple[Constant, ...], Body | None], ...]


@dataclass(frozen=True)
class Computed:
    value: Expr


@dataclass(frozen=True)
class Field:
    name: str
    body: Body
    about: About = About()
    condition: Expr | None = None
    optional: bool = False
    checks: tuple[Expr, ...] = ()
    default: Constant | None = None
    fill: Expr | None = None
    species: str = ""
    attribute: Attribute | None = None
    same_record: bool = False
    """Whether it goes on in the record of the field before it."""
    at: Expr | None = None
    align: int = 0


@dataclass(frozen=True)
class Witness:
    """An array whose length along `axis` is `scale * count + offset`. No axis means a text's length.

    An axis of -1 means all its lengths.
    """

    path: str
    axis: int | None = 0
    scale: int = 1
    offset: int = 0
    each: bool = False


@dataclass(frozen=True)
class Count:
    """A count that the writer works out. `size` is the length of the array that it is an item of."""

    path: str
    witnesses: tuple[Witness, ...]
    size: int = 0


@dataclass(frozen=True)
class Struct:
    name: str
    packed: bool
    fields: tuple[Field, ...]
    about: About = About()
    size: int | None = None
    checks: tuple[Expr, ...] = ()
    counts: tuple[Count, ...] = ()
    depth: int = 0
    """How deep it may lie within itself; 0 if it does not contain itself."""
    word: Values | None = None
    """What is stored, if the fields are its bits, from the lowest up."""
    table: bool = False
    """Whether its arrays are tables even though a choice of the dialect leaves some fields out."""

    def member(self, name: str) -> Field | None:
        return next((each for each in self.fields if each.name == name), None)

    @property
    def stored(self) -> tuple[Field, ...]:
        return tuple(each for each in self.fields if not isinstance(each.body, Computed))


Body: TypeAlias = Values | Struct | Table | Repeated | Switch | Computed | Again
