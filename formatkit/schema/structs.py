"""Resolves structs and their fields. A named type is resolved afresh wherever it is used."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from formatkit.schema import analysis, expressions, fixed, names, switches
from formatkit.schema.arrays import LARGEST_STRUCT, Arrays
from formatkit.schema.counts import counts_of
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake, suggest
from formatkit.schema.document import Map, Text, as_map
from formatkit.schema.expressions import parse_as, reference
from formatkit.schema.meaning import about, check_roles
from formatkit.schema.model import (
    REST,
    WHILE_FITS,
    Again,
    Body,
    Computed,
    Expr,
    Field,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)
from formatkit.schema.scopes import Frame, Scope
from formatkit.schema.types import Vocabulary, split_type

DEEPEST_TYPE = 24
DEEPEST_RECURSION = 32  # Each level takes up to 20 of the 1000 calls that Python nests.
MOST_FIELDS = 20_000
_LARGEST_ALIGNMENT = 1 << 20
_MOST_LOOPS = 16  # Python cannot nest more than 20 in one function.
_BODIES = ("type", "fields", "records", "switch", "value")
_ONLY_WITH = {
    "cases": ("switch",),
    "index": ("repeat",),
    **dict.fromkeys(("size", "table"), ("fields", "records")),
    "until": ("type", "repeat"),
    **dict.fromkeys(("enum", "prefix", "per_record", "bits"), ("type",)),
    **dict.fromkeys(("repeat", "optional", "fill", "at", "align"), _BODIES[:-1]),
}


class Resolver:
    def __init__(self, vocabulary: Vocabulary, diagnostics: Diagnostics, *, framed: bool) -> None:
        self._vocabulary, self._diagnostics, self._framed = vocabulary, diagnostics, framed
        self.scope = Scope(vocabulary)
        self._arrays = Arrays(vocabulary, self.scope)
        self._recursions: dict[str, Struct] = {}
        self.used: set[str] = set()
        self.fill_specials: tuple[str, ...] = ("len",)
        self._open: list[str] = []
        self._frames_of_types: dict[str, Frame] = {}
        self._depth = self._fields = 0

    def named(self, name: Text) -> Struct:
        spec = self._vocabulary.structs.map(name.value)
        self.used.add(name.value)
        self._open.append(name.value)
        try:
            struct = self.struct(name.value, spec)
        finally:
            self._open.pop()
        return self._recursive(name, struct, spec.text("depth")) if "depth" in spec else struct

    def _again(self, name: Text) -> Again:
        spec = self._vocabulary.structs.map(name.value)
        if "depth" not in spec:
            hint = "If it should, give the type a `depth`: the most levels that a file may have."
            raise Mistake(name.place, f"the type '{name.value}' contains itself", hint)
        if "records" in spec and self._framed and self._in_record:
            raise Mistake(name.place, "a record cannot hold records")
        return Again(name.value, "fields" in spec or not self._framed)

    def _recursive(self, name: Text, struct: Struct, text: Text) -> Struct:
        struct = replace(struct, depth=self._arrays.number(text, "`depth`", DEEPEST_RECURSION))
        if _always_contains(struct, name.value):
            hint = "Put the inner one under an `if`, a `switch` or a count that can be 0."
            raise Mistake(text.place, f"every '{name.value}' would contain another, without end", hint)
        for body in analysis.bodies(struct):
            if isinstance(body, Repeated) and body.key and body.item == Again(name.value, struct.packed):
                _keyed(replace(body, item=struct), Text(body.key, text.place))
        if self._recursions.setdefault(name.value, struct) != struct:
            raise Mistake(
                name.place, f"the names that '{name.value}' uses mean other things here than before"
            )
        return struct

    def struct(self, name: str, spec: Map, reserved: Collection[str] = names.FIELD) -> Struct:
        key = "fields" if "fields" in spec else "records"
        if ("fields" in spec) == ("records" in spec) or not spec.map(key).nodes:
            hint = "`fields` are packed together; each of `records` is a record of its own."
            raise Mistake(spec.place, f"'{name}' needs entries under either `fields` or `records`", hint)
        packed, entries = key == "fields" or not self._framed, spec.map(key)
        if not packed and self._in_record:
            raise Mistake(spec.keys[key].place, "a record cannot hold records", "Use `fields` here.")
        fields: list[Field] = []
        checks: list[Expr] = []
        with self.scope.inside(Frame({k: entries.keys[k] for k in entries.nodes}, packed)) as frame:
            if "depth" in spec:
                self._frames_of_types[name] = frame
            specs = [as_map(node, "type") for node in entries.nodes.values()]
            joined = [each.flag("same_record") for each in specs] + [False]
            for k, (field_name, _) in enumerate(entries.entries()):
                frame.packed = packed or joined[k] or joined[k + 1]
                with self._diagnostics.attempt():
                    names.checked(field_name, "a field", reserved)
                    _check_sharing(specs[k], first=not k, packed=packed, leads=joined[k + 1])
                    field = self._field(field_name, specs[k], frame)
                    self._require_room(fields, field, field_name, packed or joined[k])
                    fields.append(field)
                frame.passed.setdefault(field_name.value, None)
            frame.packed = packed
            for text in spec.texts("valid"):
                with self._diagnostics.attempt():
                    checks.append(self._check(text))
        if len(fields) < len(entries.nodes):
            raise AlreadyReported
        struct = Struct(name, packed, tuple(fields), about(spec), checks=tuple(checks))
        check_roles(struct, entries)
        if spec.flag("table") and not _can_be_table(struct := replace(struct, table=True)):
            hint = "Each must be values of a constant shape, with no checks, and an `if` may use one choice."
            raise Mistake(spec.keys["table"].place, "these fields cannot be the columns of a table", hint)
        return replace(struct, size=self._size(struct, spec), counts=counts_of(struct))

    def values(self, text: Text) -> Values:
        """A type that is no struct."""
        return self._arrays.values(text)

    @property
    def _in_record(self) -> bool:
        return not self._framed or any(frame.packed for frame in self.scope.frames)

    def _field(self, name: Text, spec: Map, frame: Frame) -> Field:
        condition = parse_as(spec.text("if"), self.scope, "bool", "`if`") if "if" in spec else None
        body = self._body(name, spec)
        if _loops_in(body) > _MOST_LOOPS:
            raise Mistake(
                name.place, f"this field nests lists past the limit of {_MOST_LOOPS}", "Use structs between."
            )
        field = Field(
            name.value, body, about(spec), condition, spec.flag("optional"), species=spec.word("species")
        )
        if field.species and not isinstance(body, Struct | Table | Repeated):
            raise Mistake(spec.keys["species"].place, "only a struct of particles can have a species")
        if condition and field.optional:
            raise Mistake(spec.keys["optional"].place, "a field has either `if` or `optional`")
        if "pattern" in spec:
            raise Mistake(spec.keys["pattern"].place, "only a case of a `switch` can have a `pattern`")
        field = self._placed(field, spec)
        if "default" in spec:
            field = replace(field, default=fixed.default(spec.text("default"), body))
        if "fill" in spec:
            with self.scope.allowing(*self.fill_specials):
                field = replace(field, fill=fixed.fill(spec.text("fill"), body, self.scope))
        itself = reference("field", body, name.value)
        if "equals" in spec:
            field = fixed.with_equals(field, itself, spec.text("equals"), self.scope)
        frame.passed[name.value] = itself
        # On an inline struct, `valid` is the struct's own.
        rules = [] if "fields" in spec or "records" in spec else spec.texts("valid")
        return replace(field, checks=(*field.checks, *map(self._check, rules)))

    def _placed(self, field: Field, spec: Map) -> Field:
        if field.optional and self._in_record:
            self.scope.require_record_end(spec.keys["optional"].place, "`optional`")
        if "align" in spec:
            text = spec.text("align")
            if field.optional:
                raise Mistake(text.place, "a field has either `align` or `optional`")
            if not self._in_record:
                raise Mistake(
                    text.place, "a record starts where the last one ends", "Use `align` among `fields`."
                )
            self.scope.require_record_end(text.place, "`align`")
            field = replace(field, align=self._arrays.number(text, "`align`", _LARGEST_ALIGNMENT))
        if "at" in spec:
            if self._framed:
                raise Mistake(
                    spec.keys["at"].place, "`at` needs `framing: none`", "Records follow one another."
                )
            if field.align or field.optional:
                raise Mistake(spec.keys["at"].place, "a field with `at` cannot have `align` or `optional`")
            field = replace(field, at=self._arrays.length(spec.text("at"), "an offset"))
        return replace(field, same_record=spec.flag("same_record"))

    def _body(self, name: Text, spec: Map) -> Body:
        self._depth, self._fields = self._depth + 1, self._fields + 1
        try:
            if self._fields > MOST_FIELDS + 1:
                raise AlreadyReported
            if self._depth > DEEPEST_TYPE or self._fields > MOST_FIELDS:
                limits = f"{DEEPEST_TYPE} levels of nesting, or {MOST_FIELDS} fields with all types expanded"
                raise Mistake(name.place, f"the schema is past its limit of {limits}")
            _require_one_body(name, spec)
            body = self._repeated(name, spec) if "repeat" in spec else self._single(name, spec)
            return _keyed(body, spec.text("key")) if "key" in spec else body
        finally:
            self._depth -= 1

    def _while_fits(self, name: Text, spec: Map) -> Values:
        place, item = spec.text("repeat").place, self._single(name, spec)
        self.scope.require_record_end(place, "`while_fits`")
        if self._in_record or not isinstance(item, Values) or not _has_one_shape(item) or "index" in spec:
            raise Mistake(place, "`while_fits` goes with an entry of `records` that is values of one shape")
        return replace(item, repeat=WHILE_FITS)

    def _repeated(self, name: Text, spec: Map) -> Body:
        if spec.word("repeat") == "while_fits" and not self.scope.has("while_fits"):
            return self._while_fits(name, spec)
        count = REST if spec.word("repeat") in ("to_end", "*") else self._arrays.length(spec.text("repeat"))
        if count == REST and self._in_record and "until" not in spec:
            self.scope.require_record_end(spec.text("repeat").place, "`to_end` within a record")
        loop, index = Frame({}), spec.word("index")
        if index:
            text = spec.text("index")
            loop.declared[names.checked(text, "an index", names.FIELD)] = text
            loop.passed[index] = Expr("index", value=index)
            for frame in self.scope.frames:
                if index in frame.declared:
                    other = (frame.declared[index].place, "it is taken here")
                    raise Mistake(text.place, f"the name '{index}' is taken", other=other)
        with self.scope.inside(loop):
            item = self._single(name, spec)
            until = (
                self._until(item, count, spec) if "until" in spec and not isinstance(item, Values) else None
            )
        if analysis.takes_the_rest(item, self._in_record):
            raise Mistake(spec.keys["repeat"].place, "the first item would take all that there is")
        if isinstance(item, Values | Table) and _has_one_shape(item):
            if index not in analysis.leaves(item, "index"):
                return replace(item, repeat=count)
        elif isinstance(item, Struct) and _can_be_table(item) and not until and "key" not in spec:
            return Table(item, (), count)
        return Repeated(item, count, index, until=until)

    def _until(self, item: Body, count: Expr, spec: Map) -> Expr:
        if isinstance(item, Again):  # Its fields are still being resolved, in the frame of that type.
            frame = self._frames_of_types[item.name]
        elif isinstance(item, Struct):
            passed: dict[str, Expr | None] = {f.name: reference("field", f.body, f.name) for f in item.fields}
            frame = Frame({}, passed=passed)
        if count != REST or not isinstance(item, Struct | Again):
            raise Mistake(spec.keys["until"].place, "`until` ends a list of structs with `repeat: to_end`")
        with self.scope.inside(frame):
            return parse_as(spec.text("until"), self.scope, "bool", "`until`")

    def _single(self, name: Text, spec: Map) -> Body:
        if "value" in spec:
            with self.scope.allowing("record_size"):
                value = expressions.parse(spec.text("value"), self.scope)
            if value.kind in ("struct", "list"):
                raise Mistake(spec.text("value").place, "a computed field must be a value or an array")
            return Computed(value)
        if "switch" in spec:
            return switches.resolve(name, spec, self.scope, self._body)
        if "type" not in spec:
            return self.struct(name.value, spec)
        text = spec.text("type")
        type_name, groups = split_type(text)
        if type_name.value not in self._vocabulary.structs:
            return self._arrays.body(name, spec, in_record=self._in_record)
        if "enum" in spec:
            raise Mistake(spec.text("enum").place, "only integers can have an enum")
        for key in ("prefix", "per_record", "bits", *["until"] * ("repeat" not in spec)):
            if key in spec:
                raise Mistake(spec.keys[key].place, f"`{key}` goes with values, and this is a struct")
        shape = self._arrays.shape(text, groups)
        struct = self._again(type_name) if type_name.value in self._open else self.named(type_name)
        if not shape:
            return struct
        if isinstance(struct, Struct) and _can_be_table(struct) and "key" not in spec:
            return Table(struct, shape)
        if struct.packed and analysis.takes_the_rest(struct, True):
            raise Mistake(text.place, "the first item would take all that there is")
        body: Body = struct
        for length in reversed(shape):
            body = Repeated(body, length, packed=struct.packed)
        return body

    def _check(self, text: Text) -> Expr:
        with self.scope.allowing(*["record_size"] * self._in_record):
            return parse_as(text, self.scope, "bool", "`valid`")

    def _size(self, struct: Struct, spec: Map) -> int | None:
        if "size" not in spec:
            return None
        text = spec.text("size")
        size = parse_as(text, self.scope, "int", "`size`").number
        if not struct.packed or size is None or not 0 < size <= LARGEST_STRUCT:
            raise Mistake(text.place, "`size` must be a constant number of bytes, and goes with `fields`")
        needed = analysis.largest_size(struct)
        if needed and needed > size and not any(field.condition for field in struct.fields):
            raise Mistake(text.place, f"the fields take {needed} bytes, which is more than {size}")
        if analysis.takes_the_rest(struct, True) or any(field.optional for field in struct.fields):
            raise Mistake(text.place, "a struct with a `size` cannot have optional fields, or take the rest")
        return size

    def _require_room(self, earlier: list[Field], field: Field, name: Text, packed: bool) -> None:
        """Refuse a field that an earlier one could leave no bytes for."""
        last = next((f for f in reversed(earlier) if not (isinstance(f.body, Computed) or f.at)), None)
        if last is None or isinstance(field.body, Computed) or field.at:
            return
        if not last.condition and analysis.takes_the_rest(last.body, packed):
            raise Mistake(name.place, f"nothing is left for '{field.name}': '{last.name}' takes all the rest")
        if last.optional and not (
            field.optional or field.condition or analysis.takes_the_rest(field.body, packed)
        ):
            raise Mistake(name.place, f"'{field.name}' must be optional too, since it follows '{last.name}'")


def _require_one_body(name: Text, spec: Map) -> None:
    given = [key for key in _BODIES if key in spec]
    if not given:
        raise Mistake(
            name.place, f"'{name.value}' needs a type", "Add `type`, `fields`, `records` or `value`."
        )
    if len(given) > 1:
        raise Mistake(spec.keys[given[1]].place, f"a field has either `{given[0]}` or `{given[1]}`")
    for key, partners in _ONLY_WITH.items():
        if key in spec and not any(partner in spec for partner in partners):
            raise Mistake(spec.keys[key].place, f"`{key}` goes with `{partners[0]}`")


def _check_sharing(spec: Map, *, first: bool, packed: bool, leads: bool) -> None:
    """`leads` says that the next entry has `same_record`."""
    if spec.flag("same_record") and (first or packed):
        hint = "Entries of `fields` share a record already." if packed else ""
        raise Mistake(
            spec.keys["same_record"].place, "`same_record` follows another entry of `records`", hint
        )
    for key in ("if", "optional") if leads and not packed and not spec.flag("same_record") else ():
        if key in spec:
            hint = "Make the record a struct with `fields`."
            raise Mistake(
                spec.keys[key].place, f"an entry whose record others share cannot have `{key}`", hint
            )


def _keyed(body: Body, key: Text) -> Repeated:
    if not isinstance(body, Repeated) or not isinstance(body.item, Struct | Again):
        raise Mistake(key.place, "`key` goes with a list of structs")
    if isinstance(body.item, Struct):
        texts = [
            path
            for path, field in analysis.fields_by_path(body.item)
            if (found := reference("field", field.body, path)).kind == "text" and not found.rank
        ]
        if key.value not in texts:
            raise Mistake(key.place, f"an item has no single text '{key.value}'", suggest(key.value, texts))
    return replace(body, key=key.value)


def _always_contains(body: Body, name: str) -> bool:
    match body:
        case Struct():
            return any(_always_contains(f.body, name) for f in body.fields if not (f.condition or f.optional))
        case Repeated():
            return bool(body.count.number or body.until) and _always_contains(body.item, name)
    return isinstance(body, Again) and body.name == name


def _has_one_shape(item: Values | Table) -> bool:
    irregular = isinstance(item, Values) and (item.is_ended or item.spread or item.per_record)
    return REST not in item.shape and not irregular


def _loops_in(body: Body) -> int:
    inner = analysis.children(body) if isinstance(body, Repeated | Switch) else []
    return isinstance(body, Repeated) + max(map(_loops_in, inner), default=0)


def _can_be_table(struct: Struct) -> bool:
    if struct.table:
        fields = (
            replace(f, condition=None) if analysis.sole_choice(f.condition) else f for f in struct.fields
        )
        struct = replace(struct, fields=tuple(fields))
    return (
        analysis.is_plain(struct)
        and struct.stored == struct.fields
        and not any(f.fill for f in struct.fields)
    )
