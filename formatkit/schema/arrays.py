"""Resolves values and arrays: their types, their lengths, and the keys that say where they end."""

from __future__ import annotations

from dataclasses import replace

from formatkit.schema import expressions, names
from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Map, Text
from formatkit.schema.expressions import constant, parse_as
from formatkit.schema.model import ENDED, REST, Body, Expr, Field, Primitive, Repeated, Struct, Values
from formatkit.schema.scopes import Scope
from formatkit.schema.types import NUMERALS, Vocabulary, literal, require_fit, split_type

LARGEST_STRUCT = 1 << 30
_LARGEST_LENGTH = 1 << 56
_WIDEST_NUMERAL = 256
_WAYS = ("until", "prefix", "per_record", "bits")


class Arrays:
    def __init__(self, vocabulary: Vocabulary, scope: Scope) -> None:
        self._vocabulary, self._scope = vocabulary, scope

    def body(self, name: Text, spec: Map, *, in_record: bool) -> Body:
        """An entry whose `type` is no struct."""
        ways = [key for key in _WAYS if key in spec]
        if len(ways) > 1:
            raise Mistake(spec.keys[ways[1]].place, f"a field has either `{ways[0]}` or `{ways[1]}`")
        values = self.values(spec.text("type"), ended="until" in spec or "prefix" in spec)
        if "enum" in spec:
            values = replace(values, type=self._vocabulary.with_enum(values.type, spec.text("enum")))
        if "bits" in spec:
            return self._bits(name, values, spec)
        if "per_record" in spec:
            return self._per_record(values, spec.text("per_record"), in_record)
        return self._ended(values, spec, ways[0]) if ways else values

    def values(self, text: Text, *, ended: bool = False) -> Values:
        """With `ended`, a `*` is the length that the values' own bytes tell."""
        name, groups = split_type(text)
        is_numeral = name.value in NUMERALS and name.value not in self._vocabulary.choices
        if spread := self._spread(text, groups, allowed=not is_numeral):
            is_text = name.value == "char"
            type = (
                Primitive("char", "text", length=constant(1)) if is_text else self._vocabulary.primitive(name)
            )
            return Values(type, (spread,))
        if name.value != "char" and not is_numeral:
            return Values(self._vocabulary.primitive(name), self.shape(text, groups, ended=ended))
        if is_numeral and not groups:
            raise Mistake(text.place, "a number in text needs a width", f"Write {name.value}[12].")
        width = groups[0].pop() if groups else Text("1", text.place)
        length = (ENDED if ended and not is_numeral else REST) if width.value == "*" else self.length(width)
        longest = _WIDEST_NUMERAL if is_numeral else LARGEST_STRUCT
        if length == REST or not 0 < (1 if length.number is None else length.number) <= longest:
            hint = "For text that fills a record, compute a field from record_size, and use that. "
            hint += "For text that ends at a zero, add `until: 0`."
            raise Mistake(
                text.place, f"text needs a length from 1 {f'to {longest}' if is_numeral else 'up'}", hint
            )
        type = Primitive(name.value, NUMERALS[name.value] if is_numeral else "text", length=length)
        return Values(type, self.shape(text, groups))

    def shape(self, text: Text, groups: list[list[Text]], *, ended: bool = False) -> tuple[Expr, ...]:
        lengths = [length for group in groups for length in group]
        stars = [length for length in lengths if length.value == "*"]
        if len(stars) > 1:
            raise Mistake(text.place, "only one length can be *")
        if stars and not ended:
            self._scope.require_record_end(stars[0].place, "a length of *")
        return tuple((ENDED if ended else REST) if each in stars else self.length(each) for each in lengths)

    def length(self, text: Text, what: str = "a length") -> Expr:
        length = parse_as(text, self._scope, "int", what)
        if not 0 <= (length.number or 0) <= _LARGEST_LENGTH:
            raise Mistake(text.place, f"{what} cannot be {length.number}")
        return length

    def number(self, text: Text, what: str, most: int) -> int:
        number = parse_as(text, self._scope, "int", what).number
        if number is None or not 1 <= number <= most:
            raise Mistake(text.place, f"{what} must be a constant from 1 to {most}")
        return number

    def _spread(self, text: Text, groups: list[list[Text]], *, allowed: bool) -> Expr | None:
        """The `*dims` of `f8[*dims]`."""
        lengths = [length for group in groups for length in group]
        star = next((each for each in lengths if each.value.startswith("*") and each.value != "*"), None)
        if star is None:
            return None
        if len(lengths) > 1 or not allowed:
            raise Mistake(text.place, f"{star.value} gives all the lengths, so there can be no other")
        array = expressions.parse(star.part(1, len(star.value)), self._scope)
        if (array.op, array.kind, array.rank) != ("field", "int", 1):
            raise Mistake(star.place, "after * comes an earlier array of integers, with one axis")
        return Expr("spread", args=(array,), text=star.value)

    def _ended(self, values: Values, spec: Map, key: str) -> Body:
        text, type = spec.text(key), values.type
        if type.kind == "text" and type.length != ENDED and (key, text.value) == ("until", "0"):
            return replace(values, type=replace(type, name="cchar"))
        if type.length != ENDED and (values.shape[:1] != (ENDED,) or (key == "until" and values.shape[1:])):
            hint = "Write the type as char[*], or as i4[*]."
            raise Mistake(spec.keys[key].place, f"`{key}` tells a length that is written as *", hint)
        if type.length not in (None, ENDED) and key == "until":
            raise Mistake(text.place, "text of a set length can end only at 0")
        if key == "prefix":
            prefix = self._vocabulary.primitive(text)
            if prefix.kind != "int":
                raise Mistake(text.place, "`prefix` must be a type of integers")
            values = replace(values, prefix=prefix)
        else:
            if type.kind not in ("int", "text") or "u6" in type.codes:
                raise Mistake(spec.keys[key].place, "only text and integers can end at a value")
            last = int(literal(text, "int", type.enum))
            require_fit(last, Primitive("u1", "int", ("u1",)) if type.length else type, text)
            values = replace(values, until=last)
        if type.length != ENDED:
            return values
        body: Body = replace(values, shape=())
        for length in reversed(values.shape):
            body = Repeated(body, length, packed=True)
        return body

    def _per_record(self, values: Values, text: Text, in_record: bool) -> Values:
        if in_record:
            raise Mistake(text.place, "only an entry of `records` can be spread over records")
        if not values.shape or values.spread or REST in values.shape:
            raise Mistake(text.place, "`per_record` goes with an array whose lengths are given, as in f4[n]")
        rows = self.length(text, "`per_record`")
        if rows.number == 0:
            raise Mistake(text.place, "`per_record` cannot be 0")
        return replace(values, per_record=rows)

    def _bits(self, name: Text, word: Values, spec: Map) -> Struct:
        if word.type.name not in ("u1", "u2", "u4", "u8") or word.type.enum or word.spread:
            raise Mistake(spec.text("type").place, "only a plain u1, u2, u4 or u8 can be divided into `bits`")
        size, parts = 8 * int(word.type.name[1:]), []
        for part, width in spec.map("bits").entries():
            assert isinstance(width, Text)
            type = replace(word.type, bits=self.number(width, "a width", size))
            parts.append((names.checked(part, "a field", names.FIELD), type))
        if (total := sum(type.bits for _, type in parts)) != size:
            hint = f"Name the rest too, as in `unused: {size - total}`." if total < size else ""
            raise Mistake(
                spec.keys["bits"].place, f"the parts have {total} bits, and the type has {size}", hint
            )
        fields = tuple(Field(part, Values(type, word.shape), default=0) for part, type in parts)
        return Struct(name.value, True, fields, word=word)
