"""Resolves structs and their fields. A named type is resolved afresh wherever it is used."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from formatkit.schema import analysis, expressions, names
from formatkit.schema.counts import counts_of
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake
from formatkit.schema.document import Map, Node, Text, as_map
from formatkit.schema.expressions import constant, parse_as, reference
from formatkit.schema.meaning import about, check_roles
from formatkit.schema.model import (
    REST,
    Body,
    Computed,
    Constant,
    Expr,
    Field,
    Primitive,
    Repeated,
    Struct,
    Switch,
    Table,
    Values,
)
from formatkit.schema.scopes import Frame, Scope
from formatkit.schema.types import Vocabulary, literal, require_fit, split_type

DEEPEST_TYPE = 24
MOST_FIELDS = 20_000
_MOST_LOOPS = 16  # Python cannot nest more than 20 in one function.
_LARGEST_LENGTH = 1 << 56
_LARGEST_STRUCT = 1 << 30
_BODIES = ("type", "fields", "records", "switch", "value")
_ONLY_WITH = {
    "cases": ("switch",),
    "index": ("repeat",),
    "size": ("fields", "records"),
    "enum": ("type",),
    **dict.fromkeys(("repeat", "optional", "fill"), _BODIES[:-1]),
}
_IN_A_CASE = (*_BODIES[:-1], "cases", "repeat", "index", "size", "enum", "doc")


class Resolver:
    def __init__(self, vocabulary: Vocabulary, diagnostics: Diagnostics, *, framed: bool) -> None:
        self._vocabulary, self._diagnostics, self._framed = vocabulary, diagnostics, framed
        self.scope = Scope(vocabulary)
        self.used: set[str] = set()
        self.fill_specials: tuple[str, ...] = ("len",)
        self._open: list[str] = []
        self._depth = self._fields = 0

    def named(self, name: Text) -> Struct:
        if name.value in self._open:
            raise Mistake(name.place, f"the type '{name.value}' contains itself")
        self.used.add(name.value)
        self._open.append(name.value)
        try:
            return self.struct(name.value, self._vocabulary.structs.map(name.value))
        finally:
            self._open.pop()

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
            for field_name, node in entries.entries():
                with self._diagnostics.attempt():
                    names.checked(field_name, "a field", reserved)
                    field = self._field(field_name, as_map(node, "type"), frame)
                    self._require_room(fields, field, field_name, packed)
                    fields.append(field)
                frame.passed.setdefault(field_name.value, None)
            for text in spec.texts("valid"):
                with self._diagnostics.attempt():
                    checks.append(self._check(text))
        if len(fields) < len(entries.nodes):
            raise AlreadyReported
        struct = Struct(name, packed, tuple(fields), about(spec), checks=tuple(checks))
        check_roles(struct, entries)
        return replace(struct, size=self._size(struct, spec), counts=counts_of(struct))

    def values(self, text: Text) -> Values:
        """A type that is no struct."""
        name, groups = split_type(text)
        if name.value != "char":
            return Values(self._vocabulary.primitive(name), self._shape(text, groups))
        length = self._length(groups[0].pop()) if groups else constant(1)
        if length == REST or not 0 < (1 if length.number is None else length.number) <= _LARGEST_STRUCT:
            hint = "For text that fills a record, compute a field from record_size, and use that."
            raise Mistake(text.place, "text needs a length from 1 up", hint)
        return Values(Primitive("char", "text", length=length), self._shape(text, groups))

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
        if "default" in spec:
            field = replace(field, default=self._default(spec.text("default"), body))
        if "fill" in spec:
            field = replace(field, fill=self._fill(spec.text("fill"), body))
        itself = reference("field", body, name.value)
        if "equals" in spec:
            field = self._with_equals(field, itself, spec.text("equals"))
        frame.passed[name.value] = itself
        # On an inline struct, `valid` is the struct's own.
        rules = [] if "fields" in spec or "records" in spec else spec.texts("valid")
        return replace(field, checks=(*field.checks, *map(self._check, rules)))

    def _body(self, name: Text, spec: Map) -> Body:
        self._depth, self._fields = self._depth + 1, self._fields + 1
        try:
            if self._fields > MOST_FIELDS + 1:
                raise AlreadyReported
            if self._depth > DEEPEST_TYPE or self._fields > MOST_FIELDS:
                limits = f"{DEEPEST_TYPE} levels of nesting, or {MOST_FIELDS} fields with all types expanded"
                raise Mistake(name.place, f"the schema is past its limit of {limits}")
            _require_one_body(name, spec)
            return self._repeated(name, spec) if "repeat" in spec else self._single(name, spec)
        finally:
            self._depth -= 1

    def _repeated(self, name: Text, spec: Map) -> Body:
        count = REST if spec.word("repeat") == "to_end" else self._length(spec.text("repeat"))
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
        if analysis.takes_the_rest(item, self._in_record):
            raise Mistake(spec.keys["repeat"].place, "the first item would take all that there is")
        if isinstance(item, Values | Table) and REST not in item.shape:
            if index not in analysis.leaves(item, "index"):
                return replace(item, repeat=count)
        elif isinstance(item, Struct) and _can_be_table(item):
            return Table(item, (), count)
        return Repeated(item, count, index)

    def _single(self, name: Text, spec: Map) -> Body:
        if "value" in spec:
            with self.scope.allowing(*["record_size"] * self._in_record):
                value = expressions.parse(spec.text("value"), self.scope)
            if value.kind in ("struct", "list"):
                raise Mistake(spec.text("value").place, "a computed field must be a value or an array")
            return Computed(value)
        if "switch" in spec:
            return self._switch(name, spec)
        if "type" not in spec:
            return self.struct(name.value, spec)
        text = spec.text("type")
        type_name, groups = split_type(text)
        if type_name.value not in self._vocabulary.structs:
            values = self.values(text)
            if "enum" in spec:
                return replace(values, type=self._vocabulary.with_enum(values.type, spec.text("enum")))
            return values
        if "enum" in spec:
            raise Mistake(spec.text("enum").place, "only integers can have an enum")
        shape, struct = self._shape(text, groups), self.named(type_name)
        if not shape:
            return struct
        if _can_be_table(struct):
            return Table(struct, shape)
        if struct.packed and analysis.takes_the_rest(struct, True):
            raise Mistake(text.place, "the first item would take all that there is")
        body: Body = struct
        for length in reversed(shape):
            body = Repeated(body, length, packed=struct.packed)
        return body

    def _switch(self, name: Text, spec: Map) -> Switch:
        tag = expressions.parse(spec.text("switch"), self.scope)
        if tag.rank or tag.kind not in ("int", "text", "bool"):
            message = f"`switch` needs a whole number, text or a condition, not {expressions.describe(tag)}"
            raise Mistake(spec.text("switch").place, message)
        enum = tag.body.type.enum if isinstance(tag.body, Values) else None
        cases: list[tuple[tuple[Constant, ...], Body | None]] = []
        taken: dict[Constant, Text] = {}
        for key, node in spec.map("cases").entries():
            values = []
            for word in [] if key.value == "default" else key.value.split(","):
                value = constant(literal(Text(word.strip(), key.place), tag.kind, enum))
                values.append(self.scope.compared(value, tag, key.place).value)
                if values[-1] in taken:
                    other = (taken[values[-1]].place, "the other is here")
                    raise Mistake(key.place, f"there are two cases for {values[-1]!r}", other=other)
                taken[values[-1]] = key
            cases.append((tuple(values), self._case(name, key, node)))
        if not taken or not any(body for _, body in cases):
            raise Mistake(spec.keys["switch"].place, "`switch` needs `cases`, as in `1: f4[n]`")
        return Switch(tag, tuple(sorted(cases, key=lambda case: not case[0])))

    def _case(self, name: Text, key: Text, node: Node) -> Body | None:
        spec = as_map(node, "type")
        for extra in spec.nodes.keys() - {*_IN_A_CASE, *["valid"] * ("type" not in spec)}:
            hint = "Put it on the field, or make the case a struct."
            raise Mistake(spec.keys[extra].place, f"a case cannot have `{extra}`", hint)
        if spec.word("type") == "none":
            return None
        suffix = "".join(c for c in key.value.lower() if c.isascii() and c.isalnum())[:32]
        return self._body(Text(f"{name.value}_{suffix}", key.place), spec)

    def _shape(self, text: Text, groups: list[list[Text]]) -> tuple[Expr, ...]:
        shape = tuple(self._length(length) for group in groups for length in group)
        if shape.count(REST) > 1:
            raise Mistake(text.place, "only one length can be *")
        return shape

    def _length(self, text: Text) -> Expr:
        if text.value == "*":
            return REST
        length = parse_as(text, self.scope, "int", "a length")
        if not 0 <= (length.number or 0) <= _LARGEST_LENGTH:
            raise Mistake(text.place, f"a length cannot be {length.number}")
        return length

    def _check(self, text: Text) -> Expr:
        with self.scope.allowing(*["record_size"] * self._in_record):
            return parse_as(text, self.scope, "bool", "`valid`")

    def _default(self, text: Text, body: Body) -> Constant:
        if isinstance(body, Table):
            if literal(text, "float"):
                raise Mistake(text.place, "the default of an array of structs can only be 0")
            return 0
        if isinstance(body, Computed) and body.value.uses("record_size"):
            return literal(text, body.value.kind)
        if not isinstance(body, Values):
            raise Mistake(text.place, "only values and arrays can have a default")
        value = literal(text, body.type.kind, body.type.enum)
        require_fit(value, body.type, text)
        return value

    def _fill(self, text: Text, body: Body) -> Expr:
        with self.scope.allowing(*self.fill_specials):
            fill = expressions.parse(text, self.scope)
        if not isinstance(body, Values) or fill.rank != len(body.axes) or not _alike(fill, body):
            raise Mistake(text.place, f"this is {expressions.describe(fill)}, and the field is not")
        if fill.uses("group_totals") and any(fill.uses(op) for op in ("field", "choice")):
            raise Mistake(text.place, "beside group_totals, `fill` can use only constants")
        return fill

    def _with_equals(self, field: Field, itself: Expr, text: Text) -> Field:
        body = field.body
        if not isinstance(body, Values):
            raise Mistake(text.place, "only values and arrays can have `equals`", "Use `valid`.")
        if body.type.kind in ("text", "bool") or body.type.enum:
            value = constant(literal(text, body.type.kind, body.type.enum))
        else:
            value = expressions.parse(text, self.scope)
        if value.rank or not _alike(value, body):
            raise Mistake(text.place, f"this is {expressions.describe(value)}, and the field is not")
        check = Expr("==", "bool", itself.rank, (itself, value))
        check = Expr("all", "bool", 0, (check,)) if check.rank else check
        field = replace(field, checks=(replace(check, text=f"{field.name} == {value.text}"),))
        if value.op != "constant":
            return field if body.axes else replace(field, fill=value)
        require_fit(value.value, body.type, text)
        return replace(field, default=value.value)

    def _size(self, struct: Struct, spec: Map) -> int | None:
        if "size" not in spec:
            return None
        text = spec.text("size")
        size = parse_as(text, self.scope, "int", "`size`").number
        if not struct.packed or size is None or not 0 < size <= _LARGEST_STRUCT:
            raise Mistake(text.place, "`size` must be a constant number of bytes, and goes with `fields`")
        needed = analysis.largest_size(struct)
        if needed and needed > size and not any(field.condition for field in struct.fields):
            raise Mistake(text.place, f"the fields take {needed} bytes, which is more than {size}")
        if analysis.takes_the_rest(struct, True) or any(field.optional for field in struct.fields):
            raise Mistake(text.place, "a struct with a `size` cannot have optional fields, or take the rest")
        return size

    def _require_room(self, earlier: list[Field], field: Field, name: Text, packed: bool) -> None:
        """Refuse a field that an earlier one could leave no bytes for."""
        last = next((each for each in reversed(earlier) if not isinstance(each.body, Computed)), None)
        if last is None or isinstance(field.body, Computed):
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


def _loops_in(body: Body) -> int:
    inner = analysis.children(body) if isinstance(body, Repeated | Switch) else []
    return isinstance(body, Repeated) + max(map(_loops_in, inner), default=0)


def _can_be_table(struct: Struct) -> bool:
    return (
        analysis.is_plain(struct)
        and struct.stored == struct.fields
        and not any(f.fill for f in struct.fields)
    )


def _alike(value: Expr, body: Values) -> bool:
    if value.kind in ("struct", "list") or (value.kind == "text") != (body.type.kind == "text"):
        return False
    return body.type.kind != "int" or value.kind in ("int", "bool")
