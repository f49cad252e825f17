"""Settles each entry's formula and types, and prints the schema with a comment on every guess."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from formatkit.tools.infer import guessing
from formatkit.tools.infer.guessing import Guess
from formatkit.tools.infer.records import structure
from formatkit.tools.infer.records.lengths import Formula, Word
from formatkit.tools.infer.records.structure import TINY_BYTES, Entry, Loop, Program
from formatkit.tools.infer.samples import Sample, start_of
from formatkit.tools.infer.spelling import first_few
from formatkit.tools.infer.yaml_lines import Line, indented, listed, text_of

_LONGEST_SPELLED_RUN = 12
_ROWS_LOOKED_AT = 48
_TOO_ODD = 4.0


def draft(samples: Sequence[Sample], name: str = "draft") -> str:
    program = structure.explain(samples)
    printer = _Printer(program)
    records = printer.entries(program)
    framings = dict.fromkeys(f"{each.byte_order}-endian, {each.marker_size}-byte markers" for each in samples)
    lines = [
        Line("", f"A draft from {listed([sample.name for sample in samples])}."),
        Line("", "Check each guess against the writing code, and give the fields their real names."),
        Line(f"format: {name}"),
        Line("framing: fortran", f"seen: {'; '.join(framings)}"),
        *[Line("byte_order: big")] * (samples[0].byte_order == "big"),
        Line(""),
        Line("records:"),
        *indented(records),
        *([Line(""), Line("types:"), *indented(printer.types)] if printer.types else []),
    ]
    return text_of(lines)


class _Printer:
    def __init__(self, program: Program) -> None:
        self.types: list[Line] = []
        self._formulas: dict[int, Formula | None] = {}
        self._loop_counts: dict[int, Word] = {}
        self._used: dict[Word, None] = {}
        self._paths: dict[Word, str] = {}
        self._numbers: dict[str, int] = {}
        self._headers: set[int] = set()
        self._settle(program)

    def entries(self, program: Program) -> list[Line]:
        lines: list[Line] = []
        for node in program:
            name, value, comment, keys = self._loop(node) if isinstance(node, Loop) else self._entry(node)
            keys += [Line("optional: true", "guess: a sample ends before it")] * node.optional
            if value and not keys:
                lines.append(Line(f"{name}: {value}", comment))
            else:
                lines += [
                    Line(f"{name}:"),
                    *indented([Line(f"type: {value}", comment)] * bool(value) + keys),
                ]
        return lines

    def _settle(self, program: Program) -> None:
        """Choose among the formulas and counts that are left, favouring the words that others use."""
        for node in program:
            if isinstance(node, Loop):
                self._settle(node.body)
                if counts := [word for word in node.counts if word.entry in self._headers]:
                    word = max(counts, key=lambda word: (word not in self._used, word.entry, -word.offset))
                    self._loop_counts[id(node)] = word
                    self._used[word] = None
                continue
            formula = self._formulas[node.number] = self._best_formula(node)
            self._used |= dict.fromkeys(formula.words if formula else ())
            if not formula and node.may_be_header:
                self._headers.add(node.number)

    def _best_formula(self, entry: Entry) -> Formula | None:
        usable = [each for each in entry.formulas if all(word.entry in self._headers for word in each.words)]
        size = guessing.SIZES.get(self._type_of(entry), 1)

        def oddness(formula: Formula) -> tuple[float, int, tuple[Word, ...]]:
            familiar = int(all(word in self._used for word in formula.words))
            familiar += any(other and other[1:] == formula[1:] for other in self._formulas.values()) * 2
            return formula.oddness(size) - 0.5 * familiar, -formula.words[0].entry, formula.words

        best = min(usable, key=oddness, default=None)
        if best is None or entry.length is None:
            return best
        # Where the length never changed, a short record or an odd formula is more likely chance.
        announced = (
            best.words[0].entry == entry.number - 1 and best.words[0].offset == 0 and entry.length > 12
        )
        if entry.length <= TINY_BYTES and not (oddness(best)[0] < 0 or (announced and oddness(best)[0] <= 1)):
            return None
        return best if oddness(best)[0] < _TOO_ODD or not entry.may_be_header else None

    def _name(self, stem: str) -> str:
        self._numbers[stem] = self._numbers.get(stem, 0) + 1
        return f"{stem}{self._numbers[stem]}"

    def _type_of(self, entry: Entry, row: int = 0) -> str:
        chunks = [start_of(span) for span, order in entry.records if order == entry.records[0][1]]
        row = row or int(np.gcd.reduce([0, *(span.length for span, _ in entry.records)]))
        return guessing.best_type(chunks, entry.records[0][1] if chunks else "<", row)

    def _loop(self, loop: Loop) -> tuple[str, str, str, list[Line]]:
        if word := self._loop_counts.get(id(loop)):
            repeat = Line(f"repeat: {self._paths[word]}", "guess: there are just that many")
        elif loop.to_end or loop.times is None:
            repeat = Line("repeat: to_end", "guess: they fill the rest of the file")
        else:
            repeat = Line(f"repeat: {loop.times}", "guess: no integer in the samples gives this number")
        if len(loop.body) == 1 and isinstance(loop.body[0], Entry):
            name, value, comment, keys = self._entry(loop.body[0], "items")
            return name, value, comment, [repeat, *keys]
        return self._name("items"), "", "", [repeat, Line("records:"), *indented(self.entries(loop.body))]

    def _entry(self, entry: Entry, stem: str = "") -> tuple[str, str, str, list[Line]]:
        """A name, and either a type with its comment or further keys."""
        counts = {word.offset for word in self._used if word.entry == entry.number}
        if formula := self._formulas[entry.number]:
            return self._name(stem or "array"), *self._array(entry, formula), []
        if entry.layout and not counts:
            return self._name(stem or "record"), "", "", [Line("fields:"), *indented(self._inside(entry))]
        code = self._type_of(entry)
        guesses = (
            self._guesses(entry, entry.length or 0, counts) if entry.may_be_header and entry.length else []
        )
        if not guesses or (not counts and len(guesses) > 16 and len({guess.code for guess in guesses}) == 1):
            comment = f"guess: no integer gives its length; {_seen(entry, code)}"
            return self._name(stem or "array"), f"{code.replace('char', 'u1')}[*]", comment, []
        if len(guesses) == 1:
            name, value, comment = self._field(entry, guesses[0], counts, "")
            return name, value, comment, []
        name = "header" if not entry.number and not stem else self._name(stem or "record")
        return name, "", "", [Line("fields:"), *indented(self._fields(entry, guesses, counts, f"{name}."))]

    def _array(self, entry: Entry, formula: Formula) -> tuple[str, str]:
        paths = list(dict.fromkeys(self._paths[word] for word in formula.words))
        axes = (
            [" + ".join(paths)] if formula.is_sum else [self._paths[word] for word in reversed(formula.words)]
        )
        axes[0] += f" + {formula.extra}" * bool(formula.extra)
        code = self._type_of(entry, formula.row)
        if formula.row > 4 and entry.records:
            start, order = start_of(entry.records[0][0], _ROWS_LOOKED_AT * formula.row), entry.records[0][1]
            rows = [start[at : at + formula.row] for at in range(0, len(start), formula.row)]
            guesses = guessing.fields(rows, order)
            mixed = {
                g.code[0] for g in guesses if any(any(row[g.offset : g.offset + g.size]) for row in rows)
            }
            if len(rows) >= 8 and len(mixed) > 1:
                name = self._name("row")
                self.types += [
                    Line(f"{name}:"),
                    Line("  fields:"),
                    *indented(indented(self._fields(entry, guesses, set(), ""))),
                ]
                return f"{name}[{', '.join(axes)}]", "guess: its rows mix types"
        if code == "char":
            return (
                f"char[{formula.row}][{', '.join(axes)}]" if formula.row > 1 else f"char[{axes[0]}]",
                "guess: text",
            )
        width = formula.row // int(code[1:])
        return f"{code}[{', '.join(axes + [str(width)] * (width > 1))}]", f"guess: {_seen(entry, code)}"

    def _inside(self, entry: Entry) -> list[Line]:
        assert entry.layout is not None
        head, arrays = entry.layout
        counts = {offset for offset, _ in arrays}
        lines = self._fields(entry, self._guesses(entry, head, counts), counts, "")
        span, order = max(entry.records, key=lambda record: record[0].length)
        for (offset, row), length in zip(arrays, entry.layout.lengths(span, order) or (), strict=False):
            code = guessing.best_type([span.peek(head, min(length, 4096))], order, row)
            count, head = self._paths[Word(entry.number, offset)], head + length
            width = row // guessing.SIZES[code]
            value = (
                f"char[{row}][{count}]" if code == "char" else f"{code}[{f'{width} * ' * (width > 1)}{count}]"
            )
            lines.append(
                Line(
                    f"{self._name('array')}: {value}",
                    "guess" + ": it may be several arrays" * (width > 1 and code != "char"),
                )
            )
        return lines

    def _guesses(self, entry: Entry, length: int, counts: set[int]) -> list[Guess]:
        order = entry.records[0][1]
        return guessing.fields(
            [span.peek(0, length) for span, own in entry.records if own == order], order, counts
        )

    def _fields(self, entry: Entry, guesses: list[Guess], counts: set[int], prefix: str) -> list[Line]:
        def kind(guess: Guess) -> tuple[str, bool]:
            return guess.code, any(guess.offset <= word < guess.offset + guess.size for word in counts)

        lines = []
        for (code, is_count), group in groupby(guesses, kind):
            run = list(group)
            if len(run) > _LONGEST_SPELLED_RUN and not is_count:
                comment = f"guess: {_seen(entry, code, run[0].offset)}"
                lines.append(Line(f"{self._name('array')}: {code}[{len(run)}]", comment))
                continue
            for name, value, comment in (self._field(entry, guess, counts, prefix) for guess in run):
                lines.append(Line(f"{name}: {value}", comment))
        return lines

    def _field(self, entry: Entry, guess: Guess, counts: set[int], prefix: str) -> tuple[str, str, str]:
        words = [word for word in counts if guess.offset <= word < guess.offset + guess.size]
        name = self._name("n" if words else {"i": "int", "f": "real", "c": "text"}[guess.code[0]])
        self._paths |= {Word(entry.number, word): prefix + name for word in words}
        values = dict.fromkeys(
            guessing.shown(span.peek(guess.offset, guess.size), guess.code, order)[0]
            for span, order in entry.records
        )
        seen = first_few(list(values), 3)
        code = f"char[{guess.size}]" if guess.code == "char" else guess.code
        return name, code, f"guess: {'a count; ' * bool(words)}seen {seen}"


def _seen(entry: Entry, code: str, offset: int = 0) -> str:
    if not entry.records:
        return "it is empty in the samples"
    span, order = entry.records[0]
    raw = span.peek(offset, min(24, span.length - offset))
    return f"starts {', '.join(guessing.shown(raw, code, order)[:3])}"
