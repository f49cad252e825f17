"""Reads a schema and those that it extends, and merges them into one tree."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from formatkit.errors import did_you_mean
from formatkit.schema import document, grammar, names
from formatkit.schema.diagnostics import Diagnostics, Mistake, suggest
from formatkit.schema.document import Map, Node, Text, as_map

Known = Callable[[], dict[str, Path]]
"""Gives the schema file of each format that can be extended from anywhere."""

_LONGEST_CHAIN = 16
_NOT_INHERITED = ("title", "doc", "extends", "drop")
_ENTRY_LISTS = ("records", "fields", "blocks", "lines")
_BODY_KEYS = ("type", "value", "switch")


def read_merged(path: Path, known: Known, diagnostics: Diagnostics) -> tuple[Map, dict[str, str]]:
    """The merged tree, and the text of each file by the name that it is extended by."""
    chain: list[tuple[Path, Map]] = []
    sources: dict[str, str] = {}
    name = None
    while True:
        tree, source = _read(path, diagnostics)
        sources[name or tree.word("format")] = source
        chain.append((path.resolve(), tree))
        if not isinstance(tree.nodes.get("extends"), Text):
            break
        parent = tree.text("extends")
        if parent.value in sources or len(chain) == _LONGEST_CHAIN:
            hint = "Give each format a name of its own, and check that the chain ends."
            raise Mistake(
                parent.place, f"'{parent.value}' would extend itself, or the chain is too long", hint
            )
        name, path = parent.value, find(parent, path, known)
    merged = Map(chain[0][1].place)
    for _, tree in reversed(chain):
        inherited = _without(merged, _NOT_INHERITED)
        for dropped in tree.texts("drop"):
            with diagnostics.attempt():
                inherited = _drop(inherited, dropped, dropped.value.split("."))
        merged = _merge(inherited, tree, diagnostics)
    return merged, sources


def _read(path: Path, diagnostics: Diagnostics) -> tuple[Map, str]:
    with path.open("rb") as file:
        source = document.decode(file.read(document.LARGEST_FILE + 1), str(path))
    tree = document.parse(source, str(path), diagnostics)
    grammar.SCHEMA.check(tree, diagnostics)
    if not isinstance(tree, Map) or not isinstance(tree.nodes.get("format"), Text):
        raise Mistake(
            tree.place, "a schema must name its format", "Begin with a line like `format: my_code`."
        )
    return tree, source


def find(name: Text, child: Path, known: Known, why: str = "to extend") -> Path:
    if not names.PATTERN.fullmatch(name.value):
        hint = "Give the format's name; its file is looked for beside this one, and among the known formats."
        raise Mistake(name.place, f"'{name.value}' is not a format's name", hint)
    for suffix in (".yaml", ".yml"):
        sibling = child.with_name(name.value + suffix)
        if sibling.is_file() and sibling != child:
            return sibling
    formats = known()
    if name.value not in formats:
        hint = did_you_mean(name.value, formats) or f"Put {name.value}.yaml beside this file."
        raise Mistake(name.place, f"there is no format '{name.value}' {why}", hint)
    return formats[name.value]


def _without(tree: Map, keys: tuple[str, ...]) -> Map:
    nodes = {key: node for key, node in tree.nodes.items() if key not in keys}
    return Map(tree.place, nodes, dict(tree.keys))


def _drop(tree: Node, path: Text, steps: list[str]) -> Map:
    if not isinstance(tree, Map) or steps[0] not in tree:
        hint = suggest(steps[0], tree.nodes if isinstance(tree, Map) else ())
        raise Mistake(path.place, f"nothing inherited is at '{path.value}'", hint)
    if len(steps) == 1:
        return _without(tree, (steps[0],))
    result = _without(tree, ())
    result.nodes[steps[0]] = _drop(tree.nodes[steps[0]], path, steps[1:])
    return result


def _merge(old: Map, new: Map, diagnostics: Diagnostics) -> Map:
    """Maps merge key by key. Anything else is replaced."""
    result = Map(new.place, dict(old.nodes), dict(old.keys))
    for key, node in new.entries():
        before = old.nodes.get(key.value)
        inherited = before if isinstance(before, Map) else Map(node.place)
        if isinstance(node, Map):
            node = (_merge_entries if key.value in _ENTRY_LISTS else _merge)(inherited, node, diagnostics)
        result.put(key, node)
    return result


def _merge_entries(old: Map, new: Map, diagnostics: Diagnostics) -> Map:
    """An entry that says what it holds replaces the old one, in its place; another one adds to it."""
    entries = dict(old.nodes)
    for key, node in new.entries():
        if not isinstance(node, Map):
            entries[key.value] = node
            continue
        before = entries.get(key.value)
        fresh = before is None or any(body in node for body in _BODY_KEYS)
        inherited = Map(node.place) if fresh or before is None else as_map(before, "type")
        entries[key.value] = _merge(inherited, _without(node, ("before", "after")), diagnostics)
        for side in ("before", "after"):
            if isinstance(anchor := node.nodes.get(side), Text):
                with diagnostics.attempt():
                    entries = _moved(entries, key.value, anchor, after=side == "after")
    return Map(new.place, entries, old.keys | new.keys)


def _moved(entries: dict[str, Node], name: str, anchor: Text, *, after: bool) -> dict[str, Node]:
    order = [key for key in entries if key != name]
    if anchor.value not in order:
        raise Mistake(anchor.place, f"there is no entry '{anchor.value}'", suggest(anchor.value, order))
    order.insert(order.index(anchor.value) + after, name)
    return {key: entries[key] for key in order}
