"""What every generated reader tells the runtime of its format, and the options that follow from that."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Required, TypedDict

from formatkit.errors import did_you_mean
from formatkit.runtime.files.sets import Parts
from formatkit.runtime.files.strangers import LookAlike
from formatkit.runtime.storage.sources import Source
from formatkit.runtime.tree.branches import Branch
from formatkit.runtime.tree.ragged import Slices
from formatkit.runtime.views.nodes import Node

if TYPE_CHECKING:
    from formatkit.runtime.tree.aliases import Viewed

Options = dict[str, Any]
PathOrValues = str | os.PathLike[str] | Mapping[str, object]
OneOrMoreNumbers = float | Sequence[float]

FRAMING_CHOICES: dict[str, tuple[Any, ...]] = {"byte_order": ("little", "big"), "marker_size": (4, 8)}


class Asked(dict[str, Any]):
    """A dialect that notes which of its choices are asked for."""

    def __init__(self, dialect: Options) -> None:
        super().__init__(dialect)
        self.asked: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.asked.add(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        if name in self:
            self.asked.add(name)
        return super().get(name, default)

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (dict(self.items()),)


class Companions(Protocol):
    """The files and options that belong with a format's own; `datasets.Beside` says what each method does."""

    def settled(self, options: Options, file: str | None) -> Options: ...
    def shown(self, dialect: Options) -> Options: ...
    def notes_on_writing(self, file: str) -> list[str]: ...
    def attach(self, format: Facts, root: Branch, source: Source, dialect: Options) -> None: ...


class Stated(TypedDict, total=False):
    """The keywords that all kinds of format take."""

    name: Required[str]
    package: Required[str | None]
    view: Required[type[Node]]
    complexity: Required[int]
    framed: bool
    wraps: bool
    choices: Mapping[str, tuple[Any, ...]]
    allowed: Callable[[Mapping[str, Any]], object]
    counts: tuple[str, ...]
    lists: Sequence[Slices]
    look_alikes: Sequence[LookAlike]
    box_size: str
    parts: Parts
    beside: Callable[[], Companions]
    inputs: tuple[str, ...]
    stock: Mapping[str, Any]
    byte_orders: tuple[str, ...]
    marker_sizes: tuple[int, ...]
    trailing: int
    views: Sequence[Viewed]
    defaults: Mapping[str, Any]


class Facts:
    """A format, apart from how its files are opened. An opened file keeps this."""

    extra_options: ClassVar[tuple[str, ...]] = ("salvage", "subrecord_length")
    has_blocks: ClassVar[bool] = False

    def __init__(self, stated: Stated) -> None:
        self.name, self.package = stated["name"], stated["package"] or ""
        self.view, self.complexity = stated["view"], stated["complexity"]
        self.framed, self.wraps = stated.get("framed", True), stated.get("wraps", False)
        self.allowed, self.counts = stated.get("allowed"), stated.get("counts", ())
        self.lists, self.look_alikes = stated.get("lists", ()), stated.get("look_alikes", ())
        self.box_size, self.parts = stated.get("box_size", ""), stated.get("parts")
        self.stock, self.defaults = stated.get("stock", {}), stated.get("defaults", {})
        self.beside, self.inputs = stated.get("beside"), stated.get("inputs", ())
        self.own_choices = dict(stated.get("choices", {}))
        self.trailing, self.views = stated.get("trailing"), stated.get("views", ())
        framing = {"byte_order": stated.get("byte_orders", FRAMING_CHOICES["byte_order"])}
        markers = (
            {"marker_size": stated.get("marker_sizes", FRAMING_CHOICES["marker_size"])} if self.framed else {}
        )
        self.choices: dict[str, tuple[Any, ...]] = {**framing, **markers, **self.own_choices}

    def accepts(self, option: str) -> bool:
        return option in self.choices or option in self.extra_options or option in self.inputs

    def check_options(self, options: Mapping[str, Any], also: Sequence[str] = ()) -> Options:
        """The options that were given a value, once each is known to be one of its choices."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if not self.accepts(name) and name not in also:
                known = [*self.choices, *self.extra_options, *self.inputs, *also]
                hint = did_you_mean(name, known) or f"It has: {', '.join(known)}." * bool(known)
                raise TypeError(f"{self.name} has no option '{name}'. {hint}".rstrip())
            if name in self.choices and value not in self.choices[name]:
                raise ValueError(
                    f"{name} must be one of {', '.join(map(repr, self.choices[name]))}, not {value!r}"
                )
        return given

    def dialects(self, options: Options, names: Sequence[str]) -> Iterator[Options]:
        """Each combination of the named choices that the options and the schema allow, usual ones first."""
        ranges = [(options[name],) if name in options else self.choices[name] for name in names]
        found = (dict(zip(names, values, strict=True)) for values in product(*ranges))
        allowed = [dialect for dialect in found if self.allowed is None or self.allowed(dialect)]
        if not allowed:
            raise ValueError(f"{self.name} does not allow these options together: {options}")
        inputs = {name: options[name] for name in self.inputs if name in options}
        return (dialect | inputs for dialect in allowed) if inputs else iter(allowed)

    def with_inputs(self, options: Options, file: str | None = None) -> Options:
        """The options, with the texts beside `file` and the numbers that expressions need."""
        return self.beside().settled(options, file) if self.beside and self.inputs else options

    def __reduce__(self) -> tuple[Any, ...]:
        from formatkit.runtime.files import modules

        return modules.format_in, (self.package, modules.files_of(self.package))
