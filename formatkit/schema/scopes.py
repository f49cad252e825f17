"""The names that an expression can see: earlier fields, loop indices and the dialect's choices."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from formatkit.schema.diagnostics import AlreadyReported, Mistake, Place, suggest
from formatkit.schema.document import Text
from formatkit.schema.expressions import as_stored, constant
from formatkit.schema.model import Expr, Values
from formatkit.schema.types import Vocabulary, literal


class UnknownName(Mistake):
    """Not a mistake in a type that nothing uses, since the name might come from around it."""


@dataclass
class Frame:
    """One struct or one loop. `declared` has all its names; `passed` those so far, None if faulty."""

    declared: dict[str, Text]
    packed: bool = False
    passed: dict[str, Expr | None] = field(default_factory=dict)


class Scope:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self.frames: list[Frame] = []
        self.looked_ahead: list[tuple[str, Place]] = []
        """The paths in `len(path)` of each `fill`, to be checked once all fields are known."""
        self.specials: tuple[str, ...] = ()
        self.knows_record_ends = True

    def require_record_end(self, place: Place, what: str) -> None:
        if not self.knows_record_ends:
            hint = "Give a count, or make it a choice of the dialect."
            raise Mistake(place, f"{what} needs a record's length, which a file without markers lacks", hint)

    @contextmanager
    def inside(self, frame: Frame) -> Iterator[Frame]:
        self.frames.append(frame)
        try:
            yield frame
        finally:
            self.frames.pop()

    @contextmanager
    def allowing(self, *specials: str) -> Iterator[None]:
        """Let expressions use `record_size`, `group_totals` or a `len` that looks ahead."""
        self.specials = specials
        try:
            yield
        finally:
            self.specials = ()

    def has(self, name: str) -> bool:
        """Whether the schema has such a name, which then outranks a newer word of the language."""
        return name in self._vocabulary.choices or any(name in frame.passed for frame in self.frames)

    def resolve(self, name: str, place: Place) -> Expr:
        if name in ("record_size", "group_totals"):
            if name not in self.specials:
                where = (
                    "`value`, or `valid` among `fields`"
                    if name == "record_size"
                    else "a block header's `fill`"
                )
                raise Mistake(place, f"{name} can be used only in {where}")
            self.require_record_end(place, name)
            return Expr(name, "int", int(name == "group_totals"))
        for frame in reversed(self.frames):
            if name in frame.passed:
                if (found := frame.passed[name]) is None:
                    raise AlreadyReported
                return found
            if name in frame.declared:
                if name in self._vocabulary.choices:
                    break
                later = (frame.declared[name].place, "it is read here")
                raise Mistake(place, f"'{name}' is used before it is read", other=later)
        if name in self._vocabulary.choices:
            return self.choice(name, place)
        raise UnknownName(place, f"there is no earlier field '{name}'", self._hint(name))

    def choice(self, name: str, place: Place) -> Expr:
        if name not in self._vocabulary.choices:
            raise Mistake(
                place, f"the dialect has no choice '{name}'", suggest(name, self._vocabulary.choices)
            )
        if (choice := self._vocabulary.choices[name]) is None:
            raise AlreadyReported
        return Expr("choice", constant(choice.values[0]).kind, value=name)

    def length(self, path: str, place: Place) -> Expr | None:
        if "len" not in self.specials:
            return None
        self.looked_ahead.append((path, place))
        return Expr("length", value=path)

    def compared(self, value: Expr, other: Expr, place: Place) -> Expr:
        if value.op != "constant":
            return value
        if other.op == "choice":
            choice = self._vocabulary.choices.get(str(other.value))
            if choice and other.kind == "text" and value.value not in choice.values:
                hint = suggest(str(value.value), map(str, choice.values))
                raise Mistake(place, f"{choice.name} is never {value.value!r}", hint)
        if value.kind == "text" and isinstance(other.body, Values) and other.body.type.enum:
            return constant(literal(Text(str(value.value), place), "int", other.body.type.enum))
        return as_stored(value, other)

    def _hint(self, name: str) -> str:
        visible = {key: expr for frame in self.frames for key, expr in frame.passed.items()}
        for key, expr in visible.items():
            if expr and any(field.name == name for field in getattr(expr.body, "fields", ())):
                return f"Did you mean '{key}.{name}'?"
        choices = self._vocabulary.choices.values()
        if any(choice and name in choice.values for choice in choices):
            return f"If you mean the text, quote it: '{name}'."
        return suggest(name, [*visible, *self._vocabulary.choices])
