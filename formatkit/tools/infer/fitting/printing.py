"""Gives entries names that a schema may use, and prints them."""

from __future__ import annotations

import json
import keyword
import re
from collections.abc import Collection, Sequence
from itertools import takewhile

from formatkit.errors import printable
from formatkit.schema import names
from formatkit.tools.infer.fitting.entries import RECORD_SIZE, STAR, Entry, code_of, everything, leaves
from formatkit.tools.infer.fitting.questions import REST, Field
from formatkit.tools.infer.fitting.settling import Choice, Filler
from formatkit.tools.infer.spelling import spelled
from formatkit.tools.infer.terms import TRUE, Const, Index, Op, Term
from formatkit.tools.infer.yaml_lines import Line, indented

_TYPE_WORDS = re.compile(r"[iuflc]\d+|real|float|u?int|char|logical|complex|none")
_LONGEST_NAME = 48


def usable(name: str, taken: Collection[str], reserved: Collection[str] = names.FIELD) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:_LONGEST_NAME]
    stem = stem if stem[:1].isalpha() else f"v_{stem}".rstrip("_")
    first = f"{stem}_" if keyword.iskeyword(stem) or stem in reserved else stem
    return next(
        each for each in (first, *(f"{stem}_{k}" for k in range(2, len(taken) + 3))) if each not in taken
    )


def quoted(text: str, in_braces: bool = False) -> str:
    """As YAML takes it for text."""
    text = printable(text)
    is_plain = re.fullmatch(r"[\w(][^#:\"\\]*", text) and not (in_braces and re.search(r"[][{},?]", text))
    return text if is_plain and text == text.strip() else json.dumps(text, ensure_ascii=False)


class Printer:
    def __init__(self, entries: Sequence[Entry], computed: dict[Term, Entry]) -> None:
        self._computed = computed
        self._chains: dict[object, tuple[Entry, ...]] = {}
        self._note_chains(entries, ())
        used = leaves(entries)
        self._indices = dict.fromkeys((part for part in used if isinstance(part, Index)), "")
        targets = [part.value for part in used if isinstance(part, Field)] + list(computed.values())
        self._referred = {entry for target in targets for entry in self._chains.get(target, ())}
        self._taken = {entry.name for entry in everything(entries)}
        self._choices: dict[tuple[Choice, str], str] = {}
        self._shown: set[Term] = set()
        self._type_names: set[str] = set()
        self.types: list[Line] = []
        self.dialect: list[Line] = []
        self._name(entries, set(), names.FILE)

    def _note_chains(self, entries: Sequence[Entry], above: tuple[Entry, ...]) -> None:
        for entry in entries:
            self._chains[entry.value or entry] = (*above, entry)
            self._note_chains(entry.members, (*above, entry))

    def _name(self, entries: Sequence[Entry], outer: set[str], reserved: Collection[str]) -> None:
        """No name may hide one that an expression further in needs."""
        taken = set(outer)
        for entry in entries:
            entry.name = usable(entry.name, taken, reserved)
            taken.add(entry.name)
        self._taken |= taken
        outer = outer | {entry.name for entry in entries if entry in self._referred}
        for entry in entries:
            index = set()
            if entry.turn in self._indices and entry.turn:
                index = {usable(f"{entry.turn.name}0", taken | outer | self._taken)}
                (self._indices[entry.turn],) = index
            self._name(entry.members, outer | index, names.FIELD)

    def lines(self, entries: Sequence[Entry], above: tuple[Entry, ...] = ()) -> list[Line]:
        found: list[Line] = []
        for entry in entries:
            found += [Line("", comment) for comment in entry.left_out]
            found += self._entry(entry, above)
        return found

    def _entry(self, entry: Entry, above: tuple[Entry, ...]) -> list[Line]:
        inside = (*above, entry)
        keys: dict[str, str] = {}
        if entry.computed:
            keys["value"] = self._spelled(entry.computed, above)
        elif not entry.members or entry.is_type:
            keys["type"] = self._type(entry, inside)
        if entry.test != TRUE:
            keys["if"] = self._spelled(entry.test, above)
        if entry.repeat:
            keys["repeat"] = "to_end" if entry.repeat is REST else self._spelled(entry.repeat, above)
        members = [] if entry.is_type else self.lines(entry.members, inside)
        if entry.repeat and entry.turn in self._shown and entry.turn:
            keys["index"] = self._indices[entry.turn]
        keys |= {key: text for key, text in (("equals", entry.equals), ("doc", entry.doc)) if text}
        comment = "; ".join(dict.fromkeys(entry.notes))
        if list(keys) == ["type"]:
            return [Line(f"{entry.name}: {quoted(keys['type'])}", comment)]
        braced = (
            f"{entry.name}: {{{', '.join(f'{key}: {quoted(text, True)}' for key, text in keys.items())}}}"
        )
        if not members and len(braced) + 4 * len(above) < 100:
            return [Line(braced, comment)]
        lines = [Line(f"{key}: {quoted(text)}") for key, text in keys.items()]
        lines += [Line("records:" if entry.are_records else "fields:"), *indented(members)] if members else []
        return [Line(f"{entry.name}:", comment), *indented(lines)]

    def _type(self, entry: Entry, inside: tuple[Entry, ...]) -> str:
        if entry.is_type:
            code = usable(f"{entry.name.removesuffix('_items')}_row", self._type_names | self._taken)
            self._type_names.add(code)
            self.types += [
                Line(f"{code}:"),
                *indented([Line("fields:"), *indented(self.lines(entry.members, inside))]),
            ]
        elif entry.base == "char":
            code = f"char[{self._spelled(entry.kind, inside)}]"
        elif isinstance(entry.kind, Choice):
            code = self._choice(entry.kind, entry.base)
        else:
            assert isinstance(entry.kind, Const)
            code = code_of(entry.base, entry.kind.value)
        return code + f"[{', '.join(self._spelled(each, inside) for each in entry.lengths)}]" * bool(
            entry.lengths
        )

    def _choice(self, choice: Choice, base: str = "") -> str:
        if (choice, base) not in self._choices:
            question, is_type = choice.question, choice.question.role in ("kind", "type")
            stem = re.sub(r"^the |^defined|[()]", "", question.name).lower()
            stem += {"c": "_complex", "l": "_logical"}.get(base, "")
            stem = f"with_{stem}" if question.role == "flag" and stem in self._taken else stem
            for sign, word in (("==", "is"), (">", "above"), ("<", "below")):
                stem = stem.replace(sign, word)
            stem += "_type" * bool(_TYPE_WORDS.fullmatch(stem) or question.role == "type")
            name = self._choices[choice, base] = usable(
                stem, self._taken | self._type_names, names.OPTION | names.FIELD
            )
            self._taken.add(name)
            values = [code_of(base, each) if is_type else str(each).lower() for each in choice.values]
            self.dialect.append(
                Line(
                    f"{name}: [{', '.join(values)}]",
                    f"the samples differ in {question.name} ({question.place})",
                )
            )
        return self._choices[choice, base]

    def _spelled(self, term: Term, above: tuple[Entry, ...]) -> str:
        def leaf(part: Term) -> str | None:
            match part:
                case Op("field", (Field() as field, *rest)):
                    turns = dict(zip(field.turns, rest, strict=False))
                    return self._path(self._chains[field.value], turns, rest[len(turns) :], above)
                case Op("is", (Choice() as choice, Const(str(code)))):
                    base = code[0] if choice.question.role == "kind" else ""
                    return f"{self._choice(choice, base)} == '{code}'"
                case Const(str(text)):
                    return repr(text.rstrip())
                case Filler():
                    return self._computed[part].name
                case Choice():
                    return self._choice(part)
                case Index():
                    self._shown.add(part)
                    return self._indices[part]
            return "*" if part == STAR else "record_size" if part == RECORD_SIZE else None

        return spelled(term, leaf)

    def _path(
        self,
        chain: tuple[Entry, ...],
        turns: dict[Index, Term],
        subscripts: list[Term],
        above: tuple[Entry, ...],
    ) -> str:
        def is_current(entry: Entry) -> bool:
            return entry in above and (entry.turn is None or turns.get(entry.turn) is entry.turn)

        shared = len(list(takewhile(is_current, chain[:-1])))
        steps = []
        for entry in chain[shared:]:
            own = [turns[entry.turn]] if entry.turn in turns and entry.turn else []
            own += subscripts if entry is chain[-1] and entry.lengths else []
            steps.append(
                entry.name + f"[{', '.join(self._spelled(each, above) for each in own)}]" * bool(own)
            )
        return ".".join(steps)
