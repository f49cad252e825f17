"""The classes of one generated package: their names, and the annotations that refer to them."""

from __future__ import annotations

import builtins
import re
from typing import NamedTuple

from formatkit.emit import lists
from formatkit.schema import analysis
from formatkit.schema.model import (
    About,
    Again,
    Body,
    Computed,
    Enum,
    Format,
    Kind,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)

_SINGLE = {
    "int": "int",
    "float": "float",
    "number": "float",
    "complex": "complex",
    "bool": "bool",
    "text": "str",
}
_ONE_LINE = 96
_TAKEN = (
    *("Any", "ClassVar", "Construct", "Data", "Dialect", "File", "Format", "Group", "GroupView", "IntEnum"),
    *("Length", "Literal", "Mapping", "Options", "Output", "TypedDict", "Unpack", "WriteOptions"),
    *("Chunks", "Writable", "Labels", "Index", *dir(builtins)),
)


class Class(NamedTuple):
    """A struct, or its columns if it `is_table`. `stem` is what its functions are named after."""

    struct: Struct
    is_table: bool
    name: str
    view: str
    stem: str

    @property
    def layout(self) -> str:
        return f"_{self.stem.upper()}_LAYOUT"


class Catalog:
    def __init__(self, format: Format) -> None:
        self.format, self.header = format, analysis.header_of(format.root)
        blocks = format.blocks
        extras = [part.struct for part in (blocks.labels, blocks.index) if part] if blocks else []
        bodies = [body for top in (format.root, *extras) for body in analysis.bodies(top)]
        fields = (
            field.name for body in bodies if (struct := analysis.struct_of(body)) for field in struct.fields
        )
        self._taken = {*_TAKEN, *fields, *(block.name for block in (blocks.blocks if blocks else ()))}
        self._stems = {"file", "start"}
        self._classes: dict[tuple[Struct, bool], Class] = {}
        self.enums: dict[Enum, str] = {}
        for body in bodies:
            if isinstance(body, Values) and body.type.enum and body.type.enum not in self.enums:
                self.enums[body.type.enum] = self._class_name(body.type.enum.name)
            elif (struct := analysis.struct_of(body)) and body is not format.root:
                self._add(struct, isinstance(body, Table))
        self.stored = list(self._classes.values())
        """The classes that stand for bytes, as those of views do not."""
        for view in format.views:
            self._taken |= {view.field.name, *(field.name for field in view.struct.fields)}
            self._add(view.struct, False, has_view=True)
        self.classes = list(self._classes.values())
        self.skimmed = lists.skimmed(format.root, framed=format.framing == "fortran")
        self._list_stems: dict[Repeated, str] = {}
        self.is_recursive = any(isinstance(body, Again) for body in bodies)
        self.root = Class(format.root, False, "Data", "File", "file")

    def of(self, body: Struct | Table | Again) -> Class:
        if isinstance(body, Again):
            return next(each for each in self.classes if each.struct.depth and each.struct.name == body.name)
        return self._classes[(body.struct, True) if isinstance(body, Table) else (body, False)]

    def stem_of_list(self, body: Repeated, name: str) -> str:
        """What a list's functions are named after. `name` is that of a field that has it."""
        if body not in self._list_stems:
            self._list_stems[body] = self._stem(f"{name}_item")
        return self._list_stems[body]

    def _stem(self, name: str) -> str:
        stem = name.lower()
        while stem in self._stems:
            stem += "_"
        self._stems.add(stem)
        return stem

    def has_layout(self, each: Class) -> bool:
        return each.is_table or (each is not self.root and analysis.is_plain(each.struct))

    def annotation(self, body: Body | None, *, lazy: bool, in_table: bool = False) -> str:
        """The type of a body in an opened file if `lazy`, and otherwise in the dataclasses."""
        match body:
            case Values() if body.spread:
                return f"{type_of(body.type.kind, True)} | {type_of(body.type.kind, False)}"
            case Values() if body.type.enum and not body.axes and not in_table:
                return f"{self.enums[body.type.enum]} | int"
            case Values():
                return type_of(body.type.kind, bool(body.axes) or in_table)
            case Computed():
                return type_of(body.value.kind, bool(body.value.rank))
            case Struct() | Table() | Again():
                return (lazy and self.of(body).view) or self.of(body).name
            case Repeated():
                return f"{'rt.Items' if lazy else 'list'}[{self.annotation(body.item, lazy=lazy)}]"
            case Switch():
                spelled = (self.annotation(case, lazy=lazy) for _, case in body.cases)
                cases = dict.fromkeys(part for each in spelled for part in re.split(r" \| (?![^[]*\])", each))
                return " | ".join(sorted(cases, key=lambda case: case == "None"))
        return "None"

    def _add(self, struct: Struct, is_table: bool, *, has_view: bool = False) -> None:
        if (struct, is_table) not in self._classes:
            name, stem = self._class_name(struct.name), self._stem(struct.name)
            lazy = has_view or is_table or (analysis.is_lazy(struct) and struct != self.header)
            view = self._class_name(f"{name}View") if lazy else ""
            self._classes[struct, is_table] = Class(struct, is_table, name, view, stem)

    def _class_name(self, name: str) -> str:
        name = base = "".join(word[:1].upper() + word[1:] for word in name.split("_"))
        number = 1
        while name in self._taken:
            name, number = f"{base}Type{number if number > 1 else ''}", number + 1
        self._taken.add(name)
        return name


def type_of(kind: Kind, is_array: bool) -> str:
    return f"rt.{kind.capitalize()}Array" if is_array else _SINGLE[kind]


def described(about: About) -> str:
    """A field's docstring."""
    facts = (about.doc, about.unit and f"Unit: {about.unit}", about.source and f"Source: {about.source}")
    sentences = [sentence(fact) for fact in facts if fact]
    return ("\n" if sum(map(len, sentences)) > _ONE_LINE else " ").join(sentences)


def sentence(text: str) -> str:
    return text if not text or text.endswith((".", "!", "?")) else f"{text}."
