"""Resolves `beside` and `options`: text files, a folder's numbered files, and arrays beside a snapshot."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from formatkit.schema import analysis, names, tables
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake, suggest
from formatkit.schema.document import Map, Text, as_map
from formatkit.schema.expressions import constant, parse_as, reference
from formatkit.schema.meaning import about
from formatkit.schema.model import REST, Body, Expr, Field, Format, Primitive, Repeated, Struct, Table, Values
from formatkit.schema.model.beside import Beside, Extras, Numbered, TextFile
from formatkit.schema.scopes import Frame
from formatkit.schema.structs import Resolver
from formatkit.schema.types import Vocabulary

SECTIONS = ("beside", "options", "tables")

_KINDS = {
    "keys": ("optional", "of"),
    "rows": ("optional", "of"),
    "lines": ("optional", "of"),
    "format": ("optional", "count", "first", "index", "valid"),
    "rows_of": ("fields",),
}
_STEP = r"(?:[^{}/\\\0]|\{\w+(?::0[1-9]d?)?\})+"


class BesideResolver:
    """`frame` has the names that these files give. The file's own records are resolved inside it."""

    def __init__(
        self, tree: Map, vocabulary: Vocabulary, diagnostics: Diagnostics, load: Callable[[Text], Format]
    ) -> None:
        self._tree, self._vocabulary, self._diagnostics, self._load = tree, vocabulary, diagnostics, load
        self._is_folder = tree.word("framing") == "folder"
        self._resolver = Resolver(vocabulary, diagnostics, framed=True)
        self.frame = Frame({})
        self.members: dict[str, Format] = {}
        self._texts: list[TextFile] = []
        self._files: list[Numbered] = []
        self._options: list[Field] = []
        for section, resolve in (("options", self._option), ("beside", self._entry)):
            for key, node in tree.map(section).entries():
                with diagnostics.attempt():
                    own = (*tree.map("records").nodes, *tree.map("fields").nodes, *self.frame.passed)
                    names.checked(
                        key,
                        f"an entry of `{section}`",
                        (*names.FILE, *names.OPTION, *vocabulary.choices, *own),
                    )
                    resolve(key, as_map(node, "type"))
                self.frame.passed.setdefault(key.value, None)

    def resolve(self, resolver: Resolver, has_blocks: bool) -> tuple[Struct, Beside | None]:
        """The format's root, whose records `resolver` resolves, and what lies beside it."""
        sections = [self._tree.keys[key] for key in SECTIONS if key in self._tree]
        if sections and has_blocks:
            raise Mistake(sections[0].place, f"a format with blocks cannot have `{sections[0].value}`")
        if self._is_folder:
            return self._folder_root(beside := self._finished(None)), beside
        with resolver.scope.inside(self.frame):
            root = resolver.struct(self._tree.word("format"), self._tree, names.FILE)
        return root, self._finished(root) if sections else None

    def _finished(self, root: Struct | None) -> Beside:
        """`root` is the file's own records; a folder has none."""
        used = analysis.leaves(root, "choice") if root else []
        for text in (text for text in self._texts if text.name in used and text.optional):
            raise Mistake(
                self._tree.map("beside").keys[text.name].place,
                "the records need it, so it cannot be optional",
            )
        extras, rules = [], []
        for key, node in self._tree.map("beside").entries():
            if "rows_of" in (spec := as_map(node, "")):
                with self._diagnostics.attempt():
                    extras.append(self._extras(key, spec, root))
        passed = {f.name: reference("field", f.body, f.name) for f in (root.fields if root else ())}
        seen = {
            name: each for name, each in self.frame.passed.items() if name not in self._tree.map("options")
        }
        with self._resolver.scope.inside(Frame({}, passed={**seen, **passed})):
            for key, node in self._tree.map("tables").entries():
                with self._diagnostics.attempt():
                    names.checked(key, "a table", (*names.FILE, *passed, *self.frame.passed))
                    rules.append(tables.rule(key, as_map(node, ""), self._resolver.scope, self._diagnostics))
        texts = tuple(replace(text, needed=text.name in used) for text in self._texts)
        return Beside(texts, tuple(self._options), tuple(self._files), tuple(extras), tuple(rules))

    def _folder_root(self, beside: Beside) -> Struct:
        """What a folder gives users: its texts and its tables."""
        place, first = self._tree.text("framing").place, next(iter(self._tree.map("beside").nodes), "")
        if len(beside.texts) + len(beside.files) < len(self._tree.map("beside").nodes):
            raise AlreadyReported
        if (
            not beside.texts
            or beside.texts[0].name != first
            or beside.texts[0].optional
            or "/" in beside.texts[0].file
        ):
            raise Mistake(
                place, "a folder needs `beside`, whose first entry is a text file that every such folder has"
            )
        for key in ("records", "fields", "parts", "options", "dialect", "lists", "valid"):
            if key in self._tree:
                raise Mistake(
                    self._tree.keys[key].place,
                    f"a folder has no `{key}` of its own",
                    "Put it in a format of its files.",
                )
        fields = [
            Field(text.name, text.struct, text.struct.about, optional=text.optional) for text in beside.texts
        ]
        return Struct(self._tree.word("format"), False, (*fields, *map(tables.as_field, beside.tables)))

    def _option(self, key: Text, spec: Map) -> None:
        field = self._resolver.struct(
            key.value, _holding("fields", Map(key.place, {key.value: spec}, {key.value: key}))
        ).fields[0]
        body = field.body
        if (
            not _is_plain(field, ("int", "float"))
            or field.default is None
            or not isinstance(body, Values)
            or analysis.constant_shape(body) is None
            or len(body.axes) > 1
        ):
            raise Mistake(key.place, "an option is a number, or a few of them, with a `default`")
        self._options.append(field)
        self.frame.passed[key.value] = reference("choice", body, key.value)

    def _entry(self, key: Text, spec: Map) -> None:
        kinds = [kind for kind in _KINDS if kind in spec]
        if len(kinds) != 1 or "name" not in spec:
            raise Mistake(
                key.place, f"it needs a `name`, and one of {', '.join(f'`{kind}`' for kind in _KINDS)}"
            )
        for extra in spec.nodes.keys() - {"name", "doc", "source", kinds[0], *_KINDS[kinds[0]]}:
            raise Mistake(spec.keys[extra].place, f"`{extra}` does not go with `{kinds[0]}`")
        if kinds == ["format"]:
            self._numbered(key, spec)
        elif kinds != ["rows_of"]:
            self._texts.append(text := self._text(key, spec))
            self.frame.passed[key.value] = reference("choice", text.struct, key.value)

    def _text(self, key: Text, spec: Map) -> TextFile:
        file = _file_name(spec.text("name"), ("number",) if self._is_folder else ("number", "name"))
        if "rows" in spec:
            columns = [name for text in spec.texts("rows") for name in _columns_in(text)]
            words = Values(Primitive("char", "text", length=constant(64)), (REST,))
            struct = Struct(key.value, False, tuple(Field(name, words) for name in dict.fromkeys(columns)))
        else:
            entries = spec.map("keys" if "keys" in spec else "lines")
            fields = [
                self._key(name, as_map(node, "type")) for name, node in entries.entries() if "keys" in spec
            ]
            struct = (
                Struct(key.value, False, tuple(fields))
                if fields
                else self._resolver.struct(key.value, _holding("records", entries))
            )
            _require_lines(struct, key)
            if "lines" in spec and any(field.optional for _, field in analysis.fields_by_path(struct)):
                raise Mistake(key.place, "a line cannot be optional", "Say with `if` when it is there.")
        templates = tuple(text.value for text in spec.texts("rows"))
        of = _file_name(spec.text("of"), ("number",)) if "of" in spec else ""
        struct = replace(struct, about=about(spec))
        return TextFile(
            key.value,
            file,
            "rows" if templates else "keys" if "keys" in spec else "lines",
            struct,
            templates,
            spec.flag("optional"),
            of=of,
        )

    def _key(self, name: Text, spec: Map) -> Field:
        field = self._resolver.struct(
            name.value, _holding("records", Map(name.place, {name.value: spec}, {name.value: name}))
        ).fields[0]
        if not _is_plain(field, ("int", "float", "bool", "text")) or (
            isinstance(field.body, Values) and field.body.axes
        ):
            raise Mistake(name.place, "a key has a single value: a number, a logical or text")
        return field

    def _numbered(self, key: Text, spec: Map) -> None:
        if not self._is_folder or "count" not in spec:
            raise Mistake(spec.keys["format"].place, "numbered files need `framing: folder`, and a `count`")
        file, scope = _file_name(spec.text("name"), ("number", "index")), self._resolver.scope
        if "{index" not in file:
            raise Mistake(spec.text("name").place, "the name of numbered files needs {index}")
        format = self.members[spec.word("format")] = self._load(spec.text("format"))
        if format.blocks:
            raise Mistake(
                spec.text("format").place, "a folder's files must be of a format of `records` or `fields`"
            )
        counter = names.checked(spec.text("index"), "an index") if "index" in spec else "part"
        own: dict[str, Expr | None] = {f.name: reference("field", f.body, f.name) for f in format.root.fields}
        with scope.inside(self.frame):
            count = parse_as(spec.text("count"), scope, "int", "`count`")
            with scope.inside(Frame({}, passed=own | {counter: Expr("index", value=counter)})):
                checks = tuple(parse_as(text, scope, "bool", "`valid`") for text in spec.texts("valid"))
        first, optional = int(spec.word("first", "0")), spec.flag("optional")
        self._files.append(
            Numbered(key.value, file, format.name, count, first, counter, checks, optional, about(spec).doc)
        )
        self.frame.passed[key.value] = reference("field", Repeated(format.root, count), key.value)

    def _extras(self, key: Text, spec: Map, root: Struct | None) -> Extras:
        if not re.fullmatch(r"\{name\}[^{}/\\\0]+\{field\}[^{}/\\\0]*", spec.word("name")):
            raise Mistake(spec.text("name").place, "the name of such arrays is like '{name}.{field}'")
        known = [field.name for field in (root.fields if root else ()) if isinstance(field.body, Table)]
        for table in (text for text in spec.texts("rows_of") if text.value not in known):
            raise Mistake(
                table.place, f"there is no array of structs '{table.value}'", suggest(table.value, known)
            )
        fields = tuple(self._key(name, as_map(node, "type")) for name, node in spec.map("fields").entries())
        return Extras(
            key.value,
            spec.word("name"),
            tuple(text.value for text in spec.texts("rows_of")),
            fields,
            about(spec).doc,
        )


def _holding(key: str, entries: Map) -> Map:
    return Map(entries.place, {key: entries}, {key: Text(key, entries.place)})


def _is_plain(field: Field, kinds: Collection[str]) -> bool:
    return (
        isinstance(field.body, Values)
        and field.body.type.kind in kinds
        and not (field.checks or field.condition)
    )


def _file_name(text: Text, known: Collection[str]) -> str:
    if (
        not re.fullmatch(f"{_STEP}(?:/{_STEP})*", text.value)
        or text.value.rpartition("/")[2] in (".", "..")
        or re.search("^~|:", re.sub(r"\{.*?\}", "_", text.value))
        # A folder's {number} may be empty, and Windows drops blanks at the end of a name.
        or not all(re.sub(r"\{number.*?\}|[. ]", "", step) for step in text.value.split("/")[:-1])
    ):
        raise Mistake(text.place, "a schema can name files only beside or under the one that was opened")
    for name in re.findall(r"\{(\w+)", text.value):
        if name not in known:
            raise Mistake(text.place, f"this name cannot use {{{name}}}", suggest(name, known))
    return text.value


def _columns_in(template: Text) -> list[str]:
    found = re.findall(r"\{([^{}]*)\}", template.value)
    if (
        not found
        or len(set(found)) < len(found)
        or (re.search(r"\}\s*\{", template.value) and "} {" not in template.value)
    ):
        raise Mistake(
            template.place, "a row is like '{number}, {name}': each column once, with something between"
        )
    return [names.checked(Text(name, template.place), "a column", names.FIELD) for name in found]


def _require_lines(body: Body, key: Text) -> None:
    for each in analysis.bodies(body):
        known = isinstance(each, Values | Table | Repeated | Struct) and REST not in analysis.lengths(each)
        struct = analysis.struct_of(each)
        if struct and struct.checks:
            raise Mistake(key.place, "in text, `valid` goes on an entry of values, and not on a struct")
        in_a_line = struct.fields if struct and struct.packed else ()
        if (
            not known
            or (isinstance(each, Values) and each.type.kind not in ("int", "float", "bool", "text"))
            or (isinstance(each, Table) and each.shape)
            or (isinstance(each, Repeated) and (each.packed or isinstance(each.item, Repeated)))
            or not all(_is_plain(field, ("int", "float", "bool", "text")) for field in in_a_line)
        ):
            hint = "Use values, `fields` of values, `records`, `repeat` with a count, `if` and `valid`."
            raise Mistake(key.place, "text cannot have all that these lines say", hint)
