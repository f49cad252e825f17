"""Resolves a format of a header and blocks: its groups, blocks, labels, index, parts and HDF5 names."""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Literal

from formatkit.schema import analysis, names, sets
from formatkit.schema.clashes import settle_clashes
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake, suggest
from formatkit.schema.document import List, Map, Node, Text, as_map
from formatkit.schema.expressions import parse_as, reference
from formatkit.schema.hdf5 import in_hdf5
from formatkit.schema.meaning import about
from formatkit.schema.model import (
    REST,
    Block,
    Blocks,
    Cover,
    Expr,
    Field,
    Index,
    Kind,
    Labels,
    Parts,
    Struct,
    Values,
)
from formatkit.schema.model.blocks import Rival
from formatkit.schema.scopes import Frame
from formatkit.schema.structs import Resolver
from formatkit.schema.types import KINDS, literal

SECTIONS = ("groups", "blocks", "labels", "index", "rival", "hdf5")
_LEANING = ("with", "required_by", "instead_of")
_KIND_WORDS = {"int": "integers", "float": "reals", "text": "text"}


def require_keys(spec: Map, what: str, *keys: str) -> None:
    if missing := [key for key in keys if key not in spec]:
        raise Mistake(spec.place, f"{what} needs {', '.join(f'`{key}`' for key in missing)}")


class BlockResolver:
    def __init__(self, tree: Map, root: Struct, resolver: Resolver, diagnostics: Diagnostics) -> None:
        self._tree, self._resolver, self._diagnostics = tree, resolver, diagnostics
        header = analysis.header_of(root)
        if header is None or len(root.fields) > 1 or (not header.packed and "hdf5" not in tree):
            message = "a format with blocks has one record, `header`, a struct of `fields`"
            raise Mistake(tree.keys.get("records", tree.text("format")).place, message)
        self._header = header
        self._header_spec = as_map(
            tree.map("records" if "records" in tree else "fields").nodes["header"], "type"
        )
        self._groups: tuple[str, ...] = ()
        self._hdf5 = tree.word("framing") == "hdf5"

    def resolve(self) -> Blocks:
        tree = self._tree
        require_keys(tree, "a format with blocks", "groups", "blocks", *["hdf5"] * self._hdf5)
        spec = tree.map("groups")
        require_keys(spec, "`groups`", "names", "count")
        counts = self._header_field(spec.text("count"), "int", rank=1)
        assert isinstance(counts.body, Values)
        fixed = counts.body.axes[0].number
        self._groups = self._group_names(spec, fixed)
        species = spec.map("species")
        self._named_groups([species.keys[name] for name in species.nodes])
        result = Blocks(
            self._header,
            self._groups,
            tuple(species.word(name) for name in self._groups),
            counts.name,
            None if self._hdf5 else fixed,
            self._blocks(fixed),
            spec.word("doc").strip(),
        )
        with self._diagnostics.attempt():
            result = replace(result, parts=self._parts(tree.map("parts")) if "parts" in tree else None)
        if self._hdf5:
            return self._in_hdf5(result, tree.map("hdf5"))
        with self._diagnostics.attempt():
            result = replace(
                result, labels=self._labels(tree.map("labels"), result) if "labels" in tree else None
            )
        with self._diagnostics.attempt():
            result = replace(
                result, index=self._index(tree.map("index"), result) if "index" in tree else None
            )
        # It speaks of one schema's own order, so a schema that extends that one does not inherit it.
        if "rival" in tree and self._is_own(tree.map("rival")):
            with self._diagnostics.attempt():
                result = replace(result, rival=self._rival(tree.map("rival"), result))
        return result

    def _group_names(self, spec: Map, fixed: int | None) -> tuple[str, ...]:
        found: list[str] = []
        for text in spec.texts("names"):
            if text.value in found or text.value in self._tree.map("blocks"):
                raise Mistake(text.place, f"'{text.value}' names another group or a block")
            found.append(names.checked(text, "a group", names.BLOCK_FILE))
        if fixed is not None and len(found) > fixed:
            raise Mistake(spec.nodes["names"].place, f"there are {len(found)} names for {fixed} counts")
        return tuple(found)

    def _named_groups(self, texts: list[Text]) -> tuple[str, ...]:
        for text in texts:
            if text.value not in self._groups:
                raise Mistake(
                    text.place, f"there is no group '{text.value}'", suggest(text.value, self._groups)
                )
        return tuple(text.value for text in texts)

    def _header_field(self, path: Text, kind: Kind | None = None, rank: int | None = None) -> Field:
        if not path.value.startswith("header."):
            raise Mistake(path.place, "expected a field of the header", f"Write header.{path.value}.")
        return _member(self._header, Text(path.value.removeprefix("header."), path.place), kind, rank)

    def _on_the_header(self) -> AbstractContextManager[object]:
        frame = Frame({}, passed={"header": reference("field", self._header, "header")})
        return self._resolver.scope.inside(frame)

    def _blocks(self, fixed: int | None) -> tuple[Block, ...]:
        entries = self._tree.map("blocks")
        found: dict[str, Block] = {}
        with self._on_the_header():
            for name, node in entries.entries():
                with self._diagnostics.attempt():
                    found[name.value] = self._block(name, as_map(node, "type"), fixed)
        if not entries.nodes:
            raise Mistake(entries.place, "`blocks` needs entries")
        if len(found) < len(entries.nodes):
            raise AlreadyReported
        blocks = settle_clashes(list(found.values()), entries, self._groups)
        for block in blocks:
            _check_stand_in(block, found, as_map(entries.nodes[block.name], "type"))
        return tuple(blocks)

    def _block(self, name: Text, spec: Map, fixed: int | None) -> Block:
        names.checked(name, "a block", names.BLOCK_FILE)
        require_keys(spec, f"the block '{name.value}'", "type")
        values = self._resolver.values(spec.text("type"))
        constant_row = all(length.number for length in values.shape) or values.shape == (REST,)
        if values.type.kind not in ("int", "float", "number") or not constant_row:
            raise Mistake(spec.text("type").place, "a block's row is numbers, with constant lengths or [*]")
        order = list(self._tree.map("blocks").nodes)
        earlier = order[: order.index(name.value)]
        for key in _LEANING:
            if key in spec and self._is_own(spec.text(key)) and spec.word(key) not in earlier:
                message = f"there is no earlier block '{spec.word(key)}'"
                raise Mistake(spec.text(key).place, message, suggest(spec.word(key), earlier))
        leans = {key: spec.word(key) if spec.word(key) in earlier else "" for key in _LEANING}
        if "record_before" in spec and earlier:
            raise Mistake(spec.keys["record_before"].place, "only the first block can have `record_before`")
        if "instead_of" in spec or "spans" in spec:
            require_keys(spec, "a block that stands in for another", "instead_of", "spans")
        by_label = spec.flag("by_label") or "instead_of" in spec or ("with" in spec and not leans["with"])
        otherwise = self._header_field(spec.text("otherwise"), "float", 1) if "otherwise" in spec else None
        if (
            otherwise
            and isinstance(otherwise.body, Values)
            and (values.shape or otherwise.body.axes[0].number != fixed)
        ):
            message = "`otherwise` needs rows of one value, and a header array as long as the counts"
            raise Mistake(spec.text("otherwise").place, message)
        unknown: tuple[str, ...] | Literal["all"] | None = "all" if "unknown_before" in spec else None
        if isinstance(spec.nodes.get("unknown_before"), List):
            unknown = self._named_groups(spec.texts("unknown_before"))
        return Block(
            name.value,
            spec.word("label", name.value.upper()).strip(),
            values.type,
            values.shape,
            about(spec),
            self._cover(spec, "groups"),
            self._cover(spec, "or_groups"),
            otherwise.name if otherwise else "",
            "rest" if spec.word("optional") == "rest" else spec.flag("optional") or by_label,
            self._on_header(spec.text("if"), "`if`") if "if" in spec else None,
            by_label,
            leans["with"],
            unknown,
            literal(spec.text("default"), "number") if "default" in spec else None,
            tuple(text.value for text in spec.texts("hdf5")),
            leans["required_by"],
            literal(spec.text("at_least"), "number") if "at_least" in spec else None,
            self._number(spec, "record_before", "int"),
            leans["instead_of"],
            self._number(spec, "spans", "number"),
            "" if self._hdf5 else self._double_flag(spec),
            self._double_flag(spec) if self._hdf5 else "",
            spec.flag("may_be_widened"),
        )

    def _is_own(self, node: Node) -> bool:
        """Whether this schema says it itself. It may have dropped what an inherited key leans on."""
        return node.place.file == self._tree.text("format").place.file

    def _double_flag(self, spec: Map) -> str:
        if "double_flag" not in spec:
            return ""
        path = spec.text("double_flag")
        if self._hdf5:
            if "/" not in path.value and self._is_own(path):
                raise Mistake(path.place, "in HDF5 this is an attribute's path, like Header/Flag")
            return path.value if "/" in path.value else ""
        held = self._is_own(path) or self._header.member(path.value.removeprefix("header."))
        return self._header_field(path, "int", 0).name if held else ""

    def _cover(self, spec: Map, key: str) -> Cover:
        if key not in spec or (isinstance(spec.nodes[key], Text) and spec.word(key) == "all"):
            return None
        if isinstance(spec.nodes[key], List) or names.PATTERN.fullmatch(spec.word(key)):
            return self._named_groups(spec.texts(key))
        return self._on_header(spec.text(key), f"`{key}`", 1)

    def _number(self, spec: Map, key: str, kind: Kind) -> Expr | None:
        return self._on_header(spec.text(key), f"`{key}`", kind=kind) if key in spec else None

    def _on_header(self, text: Text, what: str, rank: int = 0, kind: Kind = "bool") -> Expr:
        expr = parse_as(text, self._resolver.scope, "bool" if kind == "number" else kind, what, rank)
        if expr.uses("choice"):
            raise Mistake(text.place, "a block's conditions can use only the header")
        return expr

    def _plain_struct(self, name: Text) -> Struct:
        if name.value not in self._tree.map("types"):
            hint = suggest(name.value, self._tree.map("types").nodes)
            raise Mistake(name.place, f"there is no struct '{name.value}' under `types`", hint)
        struct = self._resolver.named(name)
        if not analysis.is_plain(struct) or analysis.choices_in(struct) or struct.stored != struct.fields:
            raise Mistake(name.place, "this struct must have only fields of fixed types and lengths")
        return struct

    def _labels(self, spec: Map, blocks: Blocks) -> Labels:
        require_keys(spec, "`labels`", "type", "label")
        require_keys(self._header_spec, "with `labels`, the header", "label")
        struct = self._plain_struct(spec.text("type"))
        field = _member(struct, spec.text("label"), "text", 0)
        room = analysis.largest_size(field.body) or 0
        places = {b.label: self._tree.map("blocks").keys[b.name].place for b in blocks.blocks}
        places[self._header_spec.word("label")] = self._header_spec.text("label").place
        for label, place in places.items():
            if len(label.encode()) > room:
                message = f"the label '{label}' is longer than {room} bytes"
                self._diagnostics.add(Mistake(place, message, "Give a shorter one with `label`."))
        size = _member(struct, spec.text("size"), "int", 0).name if "size" in spec else ""
        return Labels(struct, self._header_spec.word("label"), field.name, size, spec.flag("default"))

    def _index(self, spec: Map, blocks: Blocks) -> Index:
        require_keys(spec, "`index`", "name", "label", "type", "columns", "type_names")
        wanted: dict[str, tuple[Kind, int]] = {
            "label": ("text", 0),
            "type": ("text", 0),
            "width": ("int", 0),
            "groups": ("int", 1),
        }
        require_keys(spec.map("columns"), "`columns`", *wanted)
        struct, codes = self._plain_struct(spec.text("type")), spec.map("type_names")
        columns = tuple(
            _member(struct, spec.map("columns").text(key), *need).name for key, need in wanted.items()
        )
        for code in map(codes.text, codes.nodes):
            if KINDS.get(code.value) not in ("int", "float"):
                raise Mistake(code.place, f"'{code.value}' is no type of number", suggest(code.value, KINDS))
        taken = (*names.BLOCK_FILE, *names.OPTION, *blocks.groups, *self._tree.map("blocks").nodes)
        name = names.checked(spec.text("name"), "the index", (*taken, *self._tree.map("dialect").nodes))
        types = tuple((key, codes.word(key)) for key in codes.nodes)
        return Index(
            name, spec.word("label"), struct, columns, types, spec.word("vector_suffix"), spec.word("doc")
        )

    def _parts(self, spec: Map) -> Parts:
        require_keys(spec, "`parts`", "count", "name")
        parts = sets.naming(spec, lambda *wanted: self._header_field(*wanted).name)
        if isinstance(spec.nodes.get("total"), Map):
            raise Mistake(spec.nodes["total"].place, "with blocks, `total` is one array of the header")
        return replace(
            parts, total=self._header_field(spec.text("total"), "int", 1).name if "total" in spec else ""
        )

    def _in_hdf5(self, blocks: Blocks, spec: Map) -> Blocks:
        require_keys(spec, "`hdf5`", "header", "groups")
        if not analysis.is_plain(self._header) or analysis.choices_in(self._header):
            raise Mistake(
                self._header_spec.place, "an HDF5 header has only fields of fixed types and lengths"
            )
        own = self._header_spec
        own = self._tree.map("types").map(own.word("type")) if "type" in own else own
        entries = own.map("fields" if "fields" in own else "records")
        with self._on_the_header():
            return in_hdf5(blocks, spec, entries, partial(self._on_header, what="`otherwise`", kind="number"))

    def _rival(self, spec: Map, blocks: Blocks) -> Rival:
        require_keys(spec, "`rival`", "at", "type", "equals", "blocks", "advice")
        at = int(literal(spec.text("at"), "int"))
        if at < 0:
            raise Mistake(spec.text("at").place, "an offset cannot be negative")
        if KINDS.get(spec.word("type")) != "int":
            raise Mistake(spec.text("type").place, "expected a type of integer, such as i8")
        optional = [block.name for block in blocks.blocks if block.optional is True]
        for text in spec.texts("blocks"):
            if text.value not in optional:
                message = f"there is no optional block '{text.value}'"
                raise Mistake(text.place, message, suggest(text.value, optional))
        field = self._header_field(spec.text("equals"), "int", 1).name
        moved = tuple(text.value for text in spec.texts("blocks"))
        return Rival(at, spec.word("type"), field, moved, spec.word("advice").strip())


def _member(struct: Struct, name: Text, kind: Kind | None, rank: int | None) -> Field:
    field = struct.member(name.value)
    if field is None:
        hint = suggest(name.value, (each.name for each in struct.fields))
        raise Mistake(name.place, f"'{struct.name}' has no field '{name.value}'", hint)
    body = field.body
    if not isinstance(body, Values) or field.condition or field.optional:
        raise Mistake(name.place, f"'{name.value}' must be values that are stored in every file")
    if kind and (body.type.kind, len(body.axes)) != (kind, rank):
        wanted = f"{'an array' if rank else 'a single value'} of {_KIND_WORDS[kind]}"
        raise Mistake(name.place, f"'{name.value}' must be {wanted}")
    return field


def _check_stand_in(block: Block, blocks: dict[str, Block], spec: Map) -> None:
    if block.instead_of not in blocks:
        return
    other = blocks[block.instead_of]
    if any(code[0] != "u" for code in block.type.codes) or other.type.kind != "float":
        raise Mistake(
            spec.text("instead_of").place, "only unsigned integers can stand in, and only for reals"
        )
    if [length.number for length in block.row] != [length.number for length in other.row]:
        raise Mistake(spec.text("type").place, f"its rows must have the shape of those of '{other.name}'")
