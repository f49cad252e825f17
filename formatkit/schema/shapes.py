"""The kinds of YAML that the grammar is built from. Each checks a node and states itself as JSON Schema."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from formatkit.schema.diagnostics import Diagnostics, Mistake, suggest
from formatkit.schema.document import List, Map, Node, Text

Json = dict[str, Any]


class Shape:
    kind: type[Node] = Text
    what = "a single value"

    def check(self, node: Node, diagnostics: Diagnostics) -> None:
        if isinstance(node, self.kind):
            self._check_inside(node, diagnostics)
        else:
            diagnostics.add(_wrong_kind(node, self.what))

    def _check_inside(self, node: Any, diagnostics: Diagnostics) -> None:
        """By default any node of the right kind will do."""

    def json(self, definitions: Json) -> Json:
        return {"type": ["string", "number", "boolean"]}


@dataclass
class Word(Shape):
    what: str = "text"
    examples: tuple[str, ...] = ()

    def _check_inside(self, node: Text, diagnostics: Diagnostics) -> None:
        if not node.value.strip() and self.what != "text":
            diagnostics.add(_wrong_kind(node, self.what))

    def json(self, definitions: Json) -> Json:
        return super().json(definitions) | ({"examples": list(self.examples)} if self.examples else {})


class OneOf(Shape):
    def __init__(self, *values: str) -> None:
        self.values, self.what = values, f"one of {', '.join(values)}"

    def _check_inside(self, node: Text, diagnostics: Diagnostics) -> None:
        if (
            node.value.lower() if node.value in ("True", "False", "TRUE", "FALSE") else node.value
        ) not in self.values:
            message = f"expected {self.what}, not '{node.value}'"
            diagnostics.add(Mistake(node.place, message, suggest(node.value, self.values)))

    def json(self, definitions: Json) -> Json:
        return {
            "enum": [
                {"true": True, "false": False, "0": 0, "1": 1}.get(value, value) for value in self.values
            ]
        }


@dataclass
class ListOf(Shape):
    item: Shape
    may_be_empty: bool = False
    kind = List
    what = "a list"

    def _check_inside(self, node: List, diagnostics: Diagnostics) -> None:
        if not node.items and not self.may_be_empty:
            diagnostics.add(Mistake(node.place, "this list is empty"))
        for item in node.items:
            self.item.check(item, diagnostics)

    def json(self, definitions: Json) -> Json:
        return {"type": "array", "minItems": 1, "items": self.item.json(definitions)}


@dataclass
class Named(Shape):
    """A map whose keys the schema's author chooses."""

    value: Shape
    kind = Map
    what = "a map of `name: ...` lines"

    def _check_inside(self, node: Map, diagnostics: Diagnostics) -> None:
        for value in node.nodes.values():
            self.value.check(value, diagnostics)

    def json(self, definitions: Json) -> Json:
        return {"type": "object", "additionalProperties": self.value.json(definitions)}


@dataclass
class Keys(Shape):
    """A map with set keys, each with its shape and its help text."""

    name: str
    keys: Mapping[str, tuple[Shape, str]] = field(default_factory=dict)
    kind = Map
    what = "a map of `key: value` lines"

    def _check_inside(self, node: Map, diagnostics: Diagnostics) -> None:
        for key, value in node.entries():
            if key.value in self.keys:
                self.keys[key.value][0].check(value, diagnostics)
                continue
            hint = suggest(key.value, self.keys)
            if isinstance(value, Text) and not value.value and "{" in key.place.text:
                hint = "Inside { }, a comma ends a value. Quote a value that holds one."
            diagnostics.add(Mistake(key.place, f"a {self.name} has no key '{key.value}'", hint), mended=True)
            # Going on as if the likely key were there lets later passes report their own mistakes.
            del node.nodes[key.value]
            for meant in difflib.get_close_matches(key.value, self.keys.keys() - node.nodes.keys(), 1, 0.7):
                node.put(Text(meant, key.place), value)
                self.keys[meant][0].check(value, diagnostics)

    def json(self, definitions: Json) -> Json:
        anchor = self.name.replace(" ", "-")
        if anchor not in definitions:
            definitions[anchor] = {"type": "object", "additionalProperties": False}
            definitions[anchor]["properties"] = {
                key: {"description": text, **shape.json(definitions)}
                for key, (shape, text) in self.keys.items()
            }
        return {"$ref": f"#/$defs/{anchor}"}


class Either(Shape):
    """Shapes of different kinds: the node's kind says which one is meant."""

    def __init__(self, *shapes: Shape) -> None:
        self.shapes, self.what = shapes, " or ".join(shape.what for shape in shapes)

    def check(self, node: Node, diagnostics: Diagnostics) -> None:
        if shape := next((shape for shape in self.shapes if isinstance(node, shape.kind)), None):
            shape.check(node, diagnostics)
        else:
            diagnostics.add(_wrong_kind(node, self.what))

    def json(self, definitions: Json) -> Json:
        return {"anyOf": [shape.json(definitions) for shape in self.shapes]}


def _wrong_kind(node: Node, what: str) -> Mistake:
    if isinstance(node, Text):
        return Mistake(
            node.place, f"expected {what}, but found {'text' if node.value.strip() else 'nothing'}"
        )
    found = "a list" if isinstance(node, List) else "a map"
    opens_with_bracket = node.place.text[node.place.column - 1 :].startswith(("[", "{"))
    hint = "If this is meant as text, quote it." if opens_with_bracket else ""
    return Mistake(node.place, f"expected {what}, but found {found}", hint)
