"""Prints the likeliest layout of files without markers, and says how sure it is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from math import prod

from formatkit.errors import FormatError
from formatkit.runtime.storage.framing import ORDERS
from formatkit.runtime.storage.sources import Source
from formatkit.tools.infer import guessing
from formatkit.tools.infer.checking import Draft
from formatkit.tools.infer.plain import rows, sizes
from formatkit.tools.infer.plain.sizes import Explanation, Order, Part
from formatkit.tools.infer.spelling import first_few
from formatkit.tools.infer.yaml_lines import Line, indented, listed, text_of

_SURE, _FAIRLY_SURE, _WORTH_SAYING, _CLEAR_LEAD = 12.0, 7.0, 3.0, 3.0
_LONGEST_SPELLED_RUN = 12
_ROWS_LOOKED_AT = 48


def draft(sources: Sequence[Source], name: str) -> Draft:
    found = [each for each in sizes.explanations(sources) if each.margin >= _WORTH_SAYING]
    if found:
        order, verdict = found[0].order, _verdict(found, sources)
        printer = _Printer(sources, order)
        fields = printer.explained(found[0])
    elif len(sources) > 1 and (period := rows.period(sources)):
        order = "big" if _oddness(sources[0], *period, ">") < _oddness(sources[0], *period, "<") else "little"
        verdict = f"unsure: no count explains the sizes, but the bytes come in rows of {period[1]}"
        printer = _Printer(sources, order)
        fields = printer.uncounted(*period)
    else:
        raise FormatError(
            "it does not begin with a Fortran record, in either byte order or marker size, and no count in it"
            " explains its size",
            file=sources[0].name,
            offset=0,
            advice="Give more samples of other sizes, or --source, or write a schema with `framing: none`.",
        )
    lines = [
        Line("", f"A draft from {listed([source.name for source in sources])}, without record markers."),
        Line("", f"The layout is {verdict}."),
        Line("", "Types, and the borders between arrays, are guesses in any case."),
        Line(f"format: {name}"),
        Line("framing: none"),
        *[Line("byte_order: big")] * (order == "big"),
        Line(""),
        Line("fields:"),
        *indented(fields),
        *([Line(""), Line("types:"), *indented(printer.types)] if printer.types else []),
    ]
    result = Draft(text_of(lines), [f"the layout is {verdict}"])
    result.check([source.name for source in sources], order)
    return result


def _verdict(found: Sequence[Explanation], sources: Sequence[Source]) -> str:
    best, distinct = found[0], len({source.size for source in sources})
    rival = next((each for each in found if _sizes_of(each) != _sizes_of(best)), None)
    is_clear = not rival or best.margin - rival.margin >= _CLEAR_LEAD
    sure = is_clear and best.margin >= _SURE and distinct > 1
    word = "sure" if sure else "fairly sure" if is_clear and best.margin >= _FAIRLY_SURE else "unsure"
    what = f"all {distinct} sizes" if distinct > 2 else "both sizes" if distinct == 2 else "the one size"
    text = f"{word}: {_formula(best)} gives {what}, with {best.margin:.0f} bits to spare"
    return text + (f", but so does {_formula(rival)}" if rival and not is_clear else "")


def _sizes_of(explanation: Explanation) -> list[tuple[int, list[int]]]:
    """Explanations that share these differ only in which of some equal integers they take."""
    return [(part.head, sorted(section.row for section in part.sections)) for part in explanation.parts]


def _formula(explanation: Explanation) -> str:
    def formula(part: Part) -> str:
        terms = (" * ".join([str(row), *(f"@{word}" for word in words)]) for words, row in part.sections)
        return " + ".join([str(part.head), *terms])

    *first, last = map(formula, explanation.parts)
    return ", then ".join([*first, f"repeats of {last}" if explanation.repeats else last])


def _oddness(source: Source, head: int, row: int, order: str) -> float:
    table = _table(source, head, row, (source.size - head) // row)
    guesses = [guess for guess in guessing.fields(table, order) if guess.code in guessing.SIZES]
    return sum(
        guessing.bits(b"".join(each[g.offset : g.offset + g.size] for each in table), g.code, order)
        for g in guesses
    )


def _table(source: Source, start: int, row: int, count: int) -> list[bytes]:
    """Rows from all over an array."""
    return [source.peek(start + row * k, row) for k in range(0, count, max(1, count // _ROWS_LOOKED_AT))]


class _Printer:
    def __init__(self, sources: Sequence[Source], order: Order) -> None:
        self._sources, self._order, self._sign = sources, order, ORDERS[order]
        self._numbers: Counter[str] = Counter()
        self.types: list[Line] = []

    def explained(self, explanation: Explanation) -> list[Line]:
        lines: list[Line] = []
        starts = [0] * len(self._sources)
        if trailer := self._trailer(explanation):
            part = explanation.parts[0]._replace(head=explanation.parts[0].head - len(trailer))
            last = Line(f"trailer: char[{len(trailer)}]", f"guess: all samples end in {trailer.decode()!r}")
            return [*self._part(part, starts, "header")[0], last]
        for number, part in enumerate(explanation.parts, 1):
            own, starts = self._part(part, starts, "header" if number == 1 else f"header{number}")
            if explanation.repeats and number == len(explanation.parts):
                repeat = Line("repeat: to_end", "guess: they fill the rest of the file")
                own = [Line("frames:"), *indented([repeat, Line("fields:"), *indented(own)])]
            lines += own
        return lines

    def _trailer(self, explanation: Explanation) -> bytes:
        """Text that ends every sample. The sizes cannot tell it from a longer head."""
        part, *others = explanation.parts
        if others or explanation.repeats or len({source.size for source in self._sources}) < 2:
            return b""
        room = part.head - 4 - max((word for section in part.sections for word in section.words), default=0)
        ends = [source.peek(source.size - room - 4, room + 4) for source in self._sources]
        texts = (
            ends[0][-length:]
            for length in range(4, room + 5, 4)
            if len({end[-length:] for end in ends}) == 1 and re.fullmatch(rb"[ -~\n]+", ends[0][-length:])
        )
        text = max(texts, key=len, default=b"")
        is_array = len(text) > room or not re.search(rb"[A-Za-z]{3}", text)
        return b"" if is_array else text

    def uncounted(self, head: int, row: int) -> list[Line]:
        lines = self._part(Part(head, ()), [0] * len(self._sources), "header")[0] if head else []
        source = max(self._sources, key=lambda each: each.size)
        return [*lines, self._array(_table(source, head, row, (source.size - head) // row), row, ["*"])]

    def _name(self, stem: str) -> str:
        self._numbers[stem] += 1
        return f"{stem}{self._numbers[stem]}"

    def _part(self, part: Part, starts: list[int], name: str) -> tuple[list[Line], list[int]]:
        places = list(zip(self._sources, starts, strict=True))
        counts = {word for section in part.sections for word in section.words}
        fields, names = self._fields([source.peek(start, part.head) for source, start in places], counts)
        lines = [Line(f"{name}:"), *indented([Line("fields:"), *indented(fields)])]
        ends = [start + part.head for start in starts]
        for words, row in part.sections:
            totals = [
                prod(sizes.integer(source, start + word, self._order) for word in words)
                for source, start in places
            ]
            k = totals.index(max(totals))
            source, at, axes = (
                self._sources[k],
                ends[k],
                [f"{name}.{names[word]}" for word in reversed(words)],
            )
            for width in rows.split(source, at, row, totals[k]):
                lines.append(self._array(_table(source, at, width, totals[k]), width, axes))
                at += width * totals[k]
            ends = [end + row * total for end, total in zip(ends, totals, strict=True)]
        return lines, ends

    def _array(self, table: list[bytes], row: int, axes: list[str]) -> Line:
        name, shape = self._name("array"), ", ".join(axes)
        code = guessing.best_type(table, self._sign, row)
        guesses = guessing.fields(table, self._sign) if row > 4 and len(table) >= 8 else []
        used = {g.code for g in guesses if any(any(each[g.offset : g.offset + g.size]) for each in table)}
        if code == "char" and len(used) < 2:
            return Line(
                f"{name}: "
                + (f"char[{row}][{shape}]" if row > 1 or shape == "*" else f"char[{' * '.join(axes)}]"),
                "guess: text",
            )
        if len(used) > 1 or (guesses and row % 4):
            struct = self._name("row")
            self.types += [
                Line(f"{struct}:"),
                *indented([Line("fields:"), *indented(self._fields(table, set())[0])]),
            ]
            return Line(f"{name}: {struct}[{shape}]", "guess: its rows mix types")
        width = row // int(code[1:])
        seen = ", ".join(guessing.shown(b"".join(table[:1]), code, self._sign)[:3])
        return Line(f"{name}: {code}[{shape}{f', {width}' * (width > 1)}]", f"guess: starts {seen}")

    def _fields(self, table: list[bytes], counts: set[int]) -> tuple[list[Line], dict[int, str]]:
        """The fields of a head or a row, and the name of the count at each offset."""
        cut = min(counts) if any(word % 4 for word in counts) else 0
        guesses = (
            [guessing.Guess(0, "char" if guessing.is_text(table[0][:cut]) else "u1", cut)] if cut else []
        )
        later = guessing.fields([each[cut:] for each in table], self._sign, {word - cut for word in counts})
        guesses += [guess._replace(offset=guess.offset + cut) for guess in later]
        lines, names = [], dict[int, str]()
        for (code, _), group in groupby(
            guesses, lambda g: (g.code, [w for w in counts if 0 <= w - g.offset < g.size])
        ):
            run = list(group)
            if len(run) > _LONGEST_SPELLED_RUN or code == "u1":
                lines.append(
                    Line(f"{self._name('array')}: {code}[{cut if code == 'u1' else len(run)}]", "guess")
                )
                continue
            for offset, _, size in run:
                words = [word for word in counts if 0 <= word - offset < size]
                name = self._name("n" if words else {"i": "int", "f": "real", "c": "text"}[code[0]])
                names |= dict.fromkeys(words, name)
                values = list(
                    dict.fromkeys(
                        guessing.shown(each[offset : offset + size], code, self._sign)[0] for each in table
                    )
                )
                seen = first_few(values, 3)
                lines.append(
                    Line(
                        f"{name}: {f'char[{size}]' if code == 'char' else code}",
                        f"guess: {'a count; ' * bool(words)}seen {seen}",
                    )
                )
        return lines, names
