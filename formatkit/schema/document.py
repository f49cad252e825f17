"""YAML as a tree of text, lists and maps in which every node knows its place."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import yaml

from formatkit.schema.diagnostics import Diagnostics, Mistake, Place
from formatkit.schema.spellings import hint_for

LARGEST_FILE = 1 << 20
DEEPEST_NESTING = 64

_BRACKET_HINT = (
    "Inside { } or [ ], YAML takes a bracket for the start of a list. "
    "Quote the value, as in {type: 'real[n]'}, or write each key on a line of its own."
)


@dataclass(frozen=True)
class Text:
    value: str
    place: Place

    def at(self, start: int, stop: int) -> Place:
        """The place of a part of the value, if the source spells the value as it is."""
        found = self.place.text.find(self.value, self.place.column - 1, self.place.column + len(self.value))
        if found < 0 or not self.value:
            return self.place
        return self.place._replace(column=found + start + 1, length=stop - start)

    def part(self, start: int, stop: int) -> Text:
        piece = self.value[start:stop]
        start += len(piece) - len(piece.lstrip())
        return Text(piece.strip(), self.at(start, start + len(piece.strip())))


@dataclass(frozen=True)
class List:
    items: list[Node]
    place: Place


@dataclass(frozen=True)
class Map:
    """The accessors are for a tree that has passed the grammar, so that each key's kind is known."""

    place: Place
    nodes: dict[str, Node] = field(default_factory=dict)
    keys: dict[str, Text] = field(default_factory=dict)

    def __contains__(self, key: str) -> bool:
        return key in self.nodes

    def entries(self) -> list[tuple[Text, Node]]:
        return [(self.keys[key], node) for key, node in self.nodes.items()]

    def put(self, key: Text, node: Node) -> None:
        self.nodes[key.value], self.keys[key.value] = node, key

    def text(self, key: str) -> Text:
        node = self.nodes[key]
        assert isinstance(node, Text)
        return node

    def word(self, key: str, default: str = "") -> str:
        return self.text(key).value if key in self else default

    def flag(self, key: str) -> bool:
        return self.word(key).lower() == "true"

    def texts(self, key: str) -> list[Text]:
        """A list's items; a lone value counts as a list of one."""
        return texts_in(self.nodes[key]) if key in self else []

    def map(self, key: str) -> Map:
        node = self.nodes.get(key, Map(self.place))
        assert isinstance(node, Map)
        return node


Node: TypeAlias = Text | List | Map


def texts_in(node: Node) -> list[Text]:
    return [item for item in (node.items if isinstance(node, List) else [node]) if isinstance(item, Text)]


def as_map(node: Node, key: str) -> Map:
    """The long form of something that may be written as the value of one of its keys."""
    return node if isinstance(node, Map) else Map(node.place, {key: node}, {key: Text(key, node.place)})


def decode(raw: bytes, file: str, largest: int = LARGEST_FILE) -> str:
    """The text of a file in UTF-8 or UTF-16, with plain line ends."""
    if len(raw) > largest:
        problem = f"the file has more than {largest} bytes, which is the limit"
        raise Mistake(Place(file, 1, 1, 1, ""), problem, "Is it a data file?")
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif raw[:4].count(0) == 2 and raw[0] == raw[2] == 0:
        encoding = "utf-16-be"
    elif raw[:4].count(0) == 2 and raw[1:4:2] == b"\0\0":
        encoding = "utf-16-le"
    try:
        return re.sub("\r\n?", "\n", raw.decode(encoding))
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(encoding, "replace")
        place = _place_at(raw.decode(encoding, "replace"), file, len(before), len(before) + 1)
        raise Mistake(place, "this is not UTF-8 or UTF-16 text", "Save the schema as UTF-8.") from None


def parse(source: str, file: str, diagnostics: Diagnostics) -> Node:
    """Every value stays text, so `NO`, `010` and `1e10` mean what the schema's author typed."""
    reader = _Reader(source, file, diagnostics)
    try:
        reader.screen()
        root = yaml.compose(source, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise reader.syntax_error(error) from None
    except yaml.reader.ReaderError as error:
        place = _place_at(source, file, error.position, error.position + 1)
        raise Mistake(place, "YAML does not allow this character", "Is it a data file?") from None
    except (ValueError, OverflowError):
        raise Mistake(_place_at(source, file, 0, 1), "an escape or a number is out of range") from None
    if root is None:
        raise Mistake(_place_at(source, file, 0, 1), "the file is empty")
    return reader.convert(root)


def _place_at(source: str, file: str, start: int, stop: int) -> Place:
    first = source.rfind("\n", 0, start) + 1
    text = source[first:].partition("\n")[0]
    return Place(file, source.count("\n", 0, start) + 1, start - first + 1, stop - start, text)


class _Reader:
    def __init__(self, source: str, file: str, diagnostics: Diagnostics) -> None:
        self._source, self._file, self._diagnostics = source, file, diagnostics
        self._lines = re.split("[\n\x85\u2028\u2029]", source)

    def screen(self) -> None:
        """Refuse what would make composing slow, deep or surprising."""
        depth = 0
        for event in yaml.parse(self._source, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > DEEPEST_NESTING:
                raise Mistake(self._place(event), f"this is nested more than {DEEPEST_NESTING} levels deep")
            if isinstance(event, yaml.AliasEvent):
                hint = "Name the struct under `types`, or use `extends`."
                raise Mistake(self._place(event), "YAML aliases are not allowed", hint)
            if getattr(event, "tag", None):
                hint = "Quote a value that starts with '!'."
                raise Mistake(self._place(event), "YAML tags are not allowed", hint)

    def convert(self, node: yaml.Node) -> Node:
        place = self._place(node)
        if isinstance(node, yaml.ScalarNode):
            return Text(node.value.encode(errors="replace").decode(), place)
        if isinstance(node, yaml.SequenceNode):
            return List([self.convert(item) for item in node.value], place)
        result = Map(place)
        for key_node, value in node.value:
            key = self.convert(key_node)
            if not isinstance(key, Text):
                self._diagnostics.add(Mistake(key.place, "a key must be a plain name"))
            elif key.value in result:
                first = (result.keys[key.value].place, "it is first given here")
                self._diagnostics.add(
                    Mistake(key.place, f"'{key.value}' is given twice", other=first), mended=True
                )
            else:
                result.put(key, self.convert(value))
        return result

    def syntax_error(self, error: yaml.MarkedYAMLError) -> Mistake:
        mark = error.problem_mark or error.context_mark
        place = self._between(mark, mark)
        culprit, hint = place.text[place.column - 1 : place.column], ""
        if culprit == "[" and "flow" in (error.context or ""):
            hint = _BRACKET_HINT
        elif re.search(r":\s+[<>|!=][a-zA-Z]\d", place.text):
            spelling = re.split(r":\s+(?=[<>|!=])", place.text)[1]
            hint = hint_for(
                re.split(r"[\[,}\s]", spelling)[0], {f"{k}{n}" for k in "iufc" for n in (1, 2, 4, 8, 16)}
            )
        elif culprit == "`":
            hint = "Remove the Markdown fence, or quote a value that starts with a backtick."
        elif re.search(r"[^\S \t]", "".join(self._lines[max(0, place.line - 2) : place.line])):
            hint = "This line or the one before holds a no-break space or the like. Type a plain space."
        elif culprit == "\t":
            hint = "Indent with spaces, not tabs."
        elif culprit == ":":
            hint = "Quote a value that holds ': ', or check the indentation."
        elif culprit == "{" or "{" in place.text:
            hint = "Quote a value that holds braces or starts with one."
        opening = error.context_mark
        other = None
        if opening and error.context and opening.line + 1 != place.line:
            other = (self._between(opening, opening), error.context)
        return Mistake(place, f"this is not valid YAML: {error.problem}", hint, other)

    def _place(self, node: Any) -> Place:
        return self._between(node.start_mark, node.end_mark)

    def _between(self, start: Any, end: Any) -> Place:
        text = self._lines[start.line] if start.line < len(self._lines) else ""
        stop = end.column if end.line == start.line else len(text)
        return Place(self._file, start.line + 1, start.column + 1, stop - start.column, text)
