"""The vocabulary of a schema: primitive types, the dialect's choices, enums, and how a type is written."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from formatkit.schema import names
from formatkit.schema.diagnostics import AlreadyReported, Diagnostics, Mistake, suggest
from formatkit.schema.document import Map, Text, as_map
from formatkit.schema.model import Choice, Constant, Enum, Kind, Primitive
from formatkit.schema.spellings import CURLY_QUOTES, QUOTE_HINT, hint_for

KINDS: dict[str, Kind] = {
    **dict.fromkeys(("i1", "i2", "i4", "i8", "u1", "u2", "u4", "u6", "u8"), "int"),
    **dict.fromkeys(("f2", "f4", "f8"), "float"),
    **dict.fromkeys(("c8", "c16"), "complex"),
    **dict.fromkeys(("l1", "l2", "l4", "l8"), "bool"),
}
_ALIASES = {"logical": "l4", "complex": "c8"}
_IMPLIED = {"float": ("f4", "f8"), "real": ("f4", "f8"), "int": ("i4", "i8"), "uint": ("u4", "u8")}
NUMERALS: dict[str, Kind] = {"int_text": "int", "real_text": "float"}
"""Numbers that are stored as text."""
_BUILT_IN = {*KINDS, *_ALIASES, *_IMPLIED, "char"}
_MOST_DIALECTS = 256
_MOST_AXES = 12


class Vocabulary:
    """Choices and enums with a mistake are known as None, so that their uses raise no more."""

    def __init__(self, tree: Map, diagnostics: Diagnostics) -> None:
        self.structs = tree.map("types")
        self.choices: dict[str, Choice | None] = {}
        self._enums: dict[str, Enum | None] = {}
        for key, node in tree.map("dialect").entries():
            self.choices[key.value] = None
            with diagnostics.attempt():
                spec = as_map(node, "values")
                plain = _choice(key, spec)
                stock, default = (_marked(plain, spec, mark) for mark in ("stock", "default"))
                self.choices[key.value] = replace(plain, stock=stock, default=default)
                if math.prod(len(c.values) for c in self.choices.values() if c) > _MOST_DIALECTS:
                    raise Mistake(key.place, f"the choices have more than {_MOST_DIALECTS} combinations")
        for key, node in tree.map("enums").entries():
            self._enums[key.value] = None
            with diagnostics.attempt():
                self._enums[key.value] = _enum(key, as_map(node, ""))
        for key in self.structs.keys.values():
            with diagnostics.attempt():
                names.checked(key, "a type", (*KINDS, *_ALIASES, "char", "none"))
                if (choice := self.choices.get(key.value)) and choice.is_type:
                    other = (tree.map("dialect").keys[key.value].place, "the choice is here")
                    raise Mistake(key.place, f"'{key.value}' is both a type and a choice", other=other)

    def primitive(self, name: Text) -> Primitive:
        code = _ALIASES.get(name.value, name.value)
        if code in KINDS:
            return Primitive(code, KINDS[code], (code,))
        if code in _IMPLIED:
            self.choices.setdefault(code, Choice(code, _IMPLIED[code], True))
        if code not in self.choices:
            known = [*self.structs.nodes, *self.choices, *KINDS, *_ALIASES, *_IMPLIED, "char", *NUMERALS]
            hint = hint_for(code, set(known)) or suggest(code, dict.fromkeys(known))
            raise Mistake(name.place, f"there is no type '{code}'", hint)
        if (choice := self.choices[code]) is None:
            raise AlreadyReported
        if not choice.is_type:
            raise Mistake(
                name.place, f"'{code}' is not a choice between types", "Use it in `if` or `switch`."
            )
        codes = tuple(map(str, choice.values))
        kinds = {KINDS[each] for each in codes}
        return Primitive(code, kinds.pop() if len(kinds) == 1 else "number", codes)

    def with_enum(self, type: Primitive, name: Text) -> Primitive:
        if name.value not in self._enums:
            raise Mistake(name.place, f"there is no enum '{name.value}'", suggest(name.value, self._enums))
        if type.kind != "int":
            raise Mistake(name.place, "only integers can have an enum")
        if self._enums[name.value] is None:
            raise AlreadyReported
        return replace(type, enum=self._enums[name.value])


def split_type(text: Text) -> tuple[Text, list[list[Text]]]:
    """`f4[n, 3][2]` as its name and the lengths in each pair of brackets."""
    value = text.value
    start = value.find("[") if "[" in value else len(value)
    name, groups, depth = text.part(0, start), [], 0
    if any(quote in value for quote in CURLY_QUOTES):
        raise Mistake(text.place, f"{value} is not a type", QUOTE_HINT)
    if "(" in name.value or "*" in name.value:
        hint = hint_for(name.value, _BUILT_IN) or "Write sizes and lengths as in f8[n, 3]."
        raise Mistake(text.place, f"'{value}' is not a type", hint)
    lengths: list[Text] = []
    for position in range(start, len(value)):
        character = value[position]
        if not depth and character not in "[ \n":
            raise Mistake(text.at(position, position + 1), "nothing may follow a type's brackets")
        depth += (character in "[(") - (character in "])")
        if character == "[" and depth == 1:
            lengths, start = [], position + 1
            groups.append(lengths)
        elif (character == "]" and not depth) or (character == "," and depth == 1):
            lengths.append(text.part(start, position))
            start = position + 1
            if not lengths[-1].value:
                hint = "Write * for as many as the record holds."
                raise Mistake(text.at(position, position + 1), "a length is missing here", hint)
    if depth or not all(groups) or (groups and not value.rstrip().endswith("]")):
        raise Mistake(text.place, "the brackets of this type do not match")
    if sum(map(len, groups)) > _MOST_AXES:
        raise Mistake(text.place, f"an array may have at most {_MOST_AXES} axes")
    return name, groups


def whole_number(text: str) -> int | None:
    if re.fullmatch(r"[-+]?0[xX][0-9a-fA-F]{1,32}", text):
        return int(text, 16)
    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,38}", text) else None


def literal(text: Text, kind: Kind, enum: Enum | None = None) -> Constant:
    """A constant of a known kind, so that text needs no quotes."""
    word = text.value
    members = dict(enum.members) if enum else {}
    if kind == "text":
        return word
    if kind == "bool" and word.lower() in ("true", "false"):
        return word.lower() == "true"
    if word.upper() in members:
        return members[word.upper()]
    if kind != "bool" and (number := whole_number(word)) is not None:
        return float(number) if kind == "float" else number
    if kind not in ("bool", "int") and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII):
        if math.isfinite(float(word)):
            return float(word)
        raise Mistake(text.place, "this number is too large")
    wanted = {"bool": "true or false", "int": "a whole number"}.get(kind, "a number")
    raise Mistake(text.place, f"expected {wanted}, not '{word}'", suggest(word, map(str.lower, members)))


def require_fit(value: Constant, type: Primitive, text: Text) -> None:
    """Refuse a constant that no file could hold in this type."""
    if isinstance(value, str):
        room = type.length.number if type.length else None
        fits = room is None or len(value.encode()) <= room
    elif type.kind == "int" and type.length:
        fits = type.length.number is None or len(str(value)) <= type.length.number
    elif type.kind == "int":
        bits = [(8 * int(code[1:]), code[0] == "i") for code in type.codes]
        fits = any(-(signed << size - 1) <= value < 1 << size - signed for size, signed in bits)
    else:
        return
    if not fits:
        raise Mistake(text.place, f"{value!r} does not fit the field's type")


def _choice(key: Text, spec: Map) -> Choice:
    name = names.checked(key, "a choice", (*names.OPTION, *KINDS, "char", "none"))
    texts = spec.texts("values")
    words = [text.value for text in texts]
    if not words or len(set(words)) != len(words):
        raise Mistake(spec.place, "a choice needs a list of different values")
    if any(word in KINDS for word in words):
        for text in texts:
            if text.value not in KINDS:
                hint = hint_for(text.value, set(KINDS)) or suggest(text.value, KINDS)
                raise Mistake(text.place, f"there is no type '{text.value}'", hint)
        if len(kinds := {KINDS[word] for word in words}) > 1 and kinds != {"int", "float"}:
            raise Mistake(spec.place, "a choice may mix integers and reals, but no other kinds")
        return Choice(name, tuple(words), True, spec.word("doc"))
    kind: Kind = "int" if all(whole_number(word) is not None for word in words) else "text"
    kind = "bool" if all(word.lower() in ("true", "false") for word in words) else kind
    return Choice(name, tuple(literal(text, kind) for text in texts), False, spec.word("doc"))


def _marked(choice: Choice, spec: Map, key: str) -> Constant | None:
    """The one of a choice's values that `stock` or `default` names."""
    if key not in spec:
        return None
    marked, texts = spec.text(key), spec.texts("values")
    words = [text.value for text in texts]
    if marked.value in words:
        return choice.values[words.index(marked.value)]
    if marked.place.file != texts[0].place.file:  # It is inherited, and the values are not.
        return None
    raise Mistake(marked.place, "this is not among the choice's values", suggest(marked.value, words))


def _enum(key: Text, spec: Map) -> Enum:
    members: dict[str, int] = {}
    for left, right in spec.entries():
        assert isinstance(right, Text)
        number, name = (left, right) if whole_number(left.value) is not None else (right, left)
        upper = names.checked(Text(name.value.upper(), name.place), "an enum's value")
        value = int(literal(number, "int"))
        if upper in members or value in members.values():
            raise Mistake(left.place, "the enum has this name or this value already")
        members[upper] = value
    if not members:
        raise Mistake(spec.place, "an enum needs values, as in `1: plummer`")
    return Enum(names.checked(key, "an enum"), tuple(members.items()))
