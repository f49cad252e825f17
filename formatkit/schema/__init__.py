"""From YAML to a checked, frozen model. The passes are listed in `load`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from formatkit.schema import analysis, blocks, extras, names, sets, units, views
from formatkit.schema.beside import BesideResolver
from formatkit.schema.diagnostics import Diagnostics, Mistake, suggest
from formatkit.schema.document import List, Map, Text, as_map
from formatkit.schema.extends import Known, find, read_merged
from formatkit.schema.meaning import about
from formatkit.schema.model import About, Blocks, Choice, Expr, Format, Struct
from formatkit.schema.model import Table as Table
from formatkit.schema.scopes import UnknownName
from formatkit.schema.structs import Resolver
from formatkit.schema.types import Vocabulary, whole_number

_LARGEST_BLOCK = 1 << 20


def load(path: Path, known: Known = dict, *, in_folder: bool = False) -> Format:
    """Read, merge, resolve and check a schema. Raises a SchemaError with all its mistakes."""

    def member(name: Text) -> Format:
        if in_folder:
            raise Mistake(name.place, "a folder's files cannot be folders")
        return load(find(name, Path(name.place.file), known, "for these files"), known, in_folder=True)

    diagnostics = Diagnostics()
    with diagnostics.attempt():
        tree, sources = read_merged(path, known, diagnostics)
    if not diagnostics.can_go_on:
        diagnostics.raise_if_any()
    with diagnostics.attempt():
        format = units.resolved(_resolve(tree, sources, diagnostics, member), tree, diagnostics)
    diagnostics.raise_if_any()
    return format


def _resolve(
    tree: Map, sources: dict[str, str], diagnostics: Diagnostics, member: Callable[[Text], Format]
) -> Format:
    with diagnostics.attempt():
        names.checked(tree.text("format"), "a format")
    markers_optional = _settle_framing(tree)
    has_blocks = _check_framing(tree)
    orders = tuple(dict.fromkeys(text.value for text in tree.texts("byte_order")))
    fixed_order = isinstance(tree.nodes.get("byte_order"), List)
    if has_blocks and (markers_optional or fixed_order or "trailing" in tree):
        culprit = "framing" if markers_optional else "byte_order" if fixed_order else "trailing"
        raise Mistake(tree.keys[culprit].place, f"a format with blocks cannot have this `{culprit}`")
    vocabulary = Vocabulary(tree, diagnostics)
    resolver = Resolver(vocabulary, diagnostics, framed=tree.word("framing") == "fortran")
    resolver.scope.knows_record_ends = not markers_optional
    resolver.fill_specials = ("group_totals",) if has_blocks else ("len",)
    around = BesideResolver(tree, vocabulary, diagnostics, member)
    root, beside = around.resolve(resolver, has_blocks)
    _check_look_aheads(resolver, root, diagnostics)
    found: Blocks | None = None
    if has_blocks:
        found = blocks.BlockResolver(tree, root, resolver, diagnostics).resolve()
        root = replace(root, fields=(replace(root.fields[0], body=found.header),))
    parts = found.parts if found else None
    if "parts" in tree and not found:
        with diagnostics.attempt():
            parts = sets.of_records(tree.map("parts"), root)
    lists, look_alikes = [], []
    for key, node in tree.map("lists").entries():
        with diagnostics.attempt():
            lists.append(extras.slices(key, as_map(node, ""), root, found))
    for node in listed.items if isinstance(listed := tree.nodes.get("mistaken_for"), List) else ():
        with diagnostics.attempt():
            look_alikes.append(extras.look_alike(as_map(node, "")))
    shown = []
    for key, node in tree.map("views").entries():
        with diagnostics.attempt():
            if found or parts:
                raise Mistake(key.place, "a format with blocks or parts cannot have views")
            shown.append(views.resolve(key, as_map(node, ""), root, resolver))
    choices = tuple(choice for choice in vocabulary.choices.values() if choice)
    _check_unused_types(tree, vocabulary, resolver, diagnostics)
    allowed = tuple(check for check in root.checks if _is_on_choices_alone(check, choices))
    sources = {**dict(each for format in around.members.values() for each in format.sources), **sources}
    return Format(
        name=tree.word("format"),
        title=" ".join(tree.word("title").split()) or tree.word("format"),
        about=about(tree),
        framing=tree.word("framing"),
        wraps=tree.word("long_records") == "wrap",
        byte_order=orders[0] if orders else "little",
        byte_orders=orders if fixed_order else ("little", "big"),
        markers_optional=markers_optional,
        trailing=_trailing(tree),
        choices=choices,
        allowed=allowed,
        root=replace(root, about=About(), checks=tuple(c for c in root.checks if c not in allowed)),
        species=tree.word("species"),
        blocks=found,
        lists=tuple(lists),
        look_alikes=tuple(look_alikes),
        sources=tuple(sources.items()),
        parts=parts,
        views=tuple(shown),
        beside=beside,
        members=tuple(around.members.values()),
    )


def _is_on_choices_alone(check: Expr, choices: tuple[Choice, ...]) -> bool:
    used = {part.value for part in check.walk() if part.op == "choice"}
    return (
        bool(used)
        and used <= {c.name for c in choices}
        and not check.uses("field")
        and not check.uses("record_size")
    )


def _settle_framing(tree: Map) -> bool:
    """Whether markers are optional. A list of framings is left in the tree as the one that says most."""
    if not isinstance(tree.nodes.get("framing"), List):
        return False
    listed = {text.value: text for text in tree.texts("framing")}
    tree.nodes["framing"] = listed.get("fortran") or listed["none"]
    return len(listed) > 1


def _trailing(tree: Map) -> int | None:
    if "trailing" not in tree:
        return None
    multiple = whole_number(tree.word("trailing"))
    if tree.word("trailing") != "any" and not 1 < (multiple or 0) <= _LARGEST_BLOCK:
        problem = f"`trailing` is `any`, or a number of bytes from 2 to {_LARGEST_BLOCK}"
        raise Mistake(tree.text("trailing").place, problem)
    return multiple or 0


def _check_framing(tree: Map) -> bool:
    """Whether the format is one of a header and blocks."""
    if "framing" not in tree:
        hint = "Add `framing: fortran`, or `framing: none` for a file without record markers."
        raise Mistake(tree.text("format").place, "the schema does not say how the file is framed", hint)
    framing = tree.text("framing")
    has_blocks = framing.value == "hdf5" or any(section in tree for section in blocks.SECTIONS)
    if has_blocks and framing.value == "none":
        raise Mistake(framing.place, "blocks need `framing: fortran` or `framing: hdf5`")
    if has_blocks and "valid" in tree:
        raise Mistake(tree.keys["valid"].place, "in a format with blocks, `valid` goes on the header")
    if framing.value == "fortran" and "fields" in tree:
        hint = "For one record of packed fields, make it the one entry of `records`."
        raise Mistake(tree.keys["fields"].place, "a Fortran file is made of `records`", hint)
    return has_blocks


def _check_look_aheads(resolver: Resolver, root: Struct, diagnostics: Diagnostics) -> None:
    structs = map(analysis.struct_of, analysis.bodies(root))
    known = {
        path: None
        for struct in (structs if resolver.scope.looked_ahead else ())
        if struct
        for path, field in analysis.fields_by_path(struct, first_items=True)
        if getattr(field.body, "axes", None) or hasattr(field.body, "item")
    }
    for path, place in resolver.scope.looked_ahead:
        if path not in known:
            diagnostics.add(Mistake(place, f"there is no array or list '{path}'", suggest(path, known)))


def _check_unused_types(tree: Map, vocabulary: Vocabulary, used: Resolver, diagnostics: Diagnostics) -> None:
    found = Diagnostics()
    resolver = Resolver(vocabulary, found, framed=tree.word("framing") == "fortran")
    resolver.fill_specials = used.fill_specials
    for name, _ in vocabulary.structs.entries():
        if name.value not in used.used:
            with found.attempt():
                resolver.named(name)
    for mistake in found.mistakes.values():
        if not isinstance(mistake, UnknownName):
            diagnostics.add(mistake)
