"""Turns files in fixed or free form into statements, each with its place, comment and guards."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, product
from pathlib import Path
from typing import NamedTuple

from formatkit.tools.infer.fortran.preprocessor import Guard, Guards, Preprocessor
from formatkit.tools.infer.fortran.syntax import TEXT, split
from formatkit.tools.infer.terms import Place, Var, op

FIXED_SUFFIXES = (".f", ".for", ".ftn", ".f77", ".fpp")
FREE_SUFFIXES = (".f90", ".f95", ".f03", ".f08", ".f18")
_MOST_VARIANTS = 16
_INCLUDE = re.compile(r"""\s*(?:#\s*|\d*\s*)include\s*['"<]([^'">]+)['">]""", re.IGNORECASE)
_ONLY_FREE = re.compile(r" {0,4}[abe-z]| {1,4}[cd]|(call|contains|character|do|double) ", re.IGNORECASE)


@dataclass
class Statement:
    text: str
    place: Place
    label: str = ""
    guards: Guards = ()
    comments: tuple[tuple[str, str], ...] = ()
    """The code of each of its lines that has a comment, and that comment."""


class _Piece(NamedTuple):
    code: str
    comment: str
    place: Place
    guards: Guards


def decoded(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def squeezed(code: str) -> str:
    """In lower case and without blanks, which mean nothing in fixed form. Texts stay as they are."""
    runs = re.split(f"({TEXT})", code)
    return "".join(run if k % 2 else "".join(run.lower().split()) for k, run in enumerate(runs))


class Reader:
    """Reads the given files. An include is looked for among them, and beside the file that names it."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = paths
        self._symbols: dict[str, Var] = {}
        self.missing: dict[str, Place] = {}
        self.included: set[Path] = set()

    def statements(self, path: Path) -> list[Statement]:
        return list(self._read(path, Preprocessor(self._symbols), path.suffix.lower() in FIXED_SUFFIXES, ()))

    def _read(
        self, path: Path, state: Preprocessor, fixed: bool, chain: tuple[Path, ...]
    ) -> Iterator[Statement]:
        lines = re.split(r"\r\n|\r|\n", decoded(path.read_bytes()).replace("\f", "").replace("\x1a", ""))
        fixed = _is_fixed(lines, fixed)
        width = 72 if fixed and _has_sequence_numbers(lines) else None
        pieces: list[_Piece] = []
        above, quote, goes_on = "", "", False
        numbered = enumerate(lines, 1)
        for number, line in numbered:
            place = Place(path.name, number)
            if (include := _INCLUDE.match(line)) and not state.skipping:
                yield from _joined(pieces, state)
                pieces = []
                if not (found := self._find(include[1], path)):
                    if not include[1].lower().startswith("mpif"):
                        self.missing.setdefault(include[1], place)
                        yield Statement("include", place)
                elif found not in chain and len(chain) < 16:
                    self.included.add(found)
                    yield from self._read(found, state, fixed, (*chain, path, found))
                continue
            if line.lstrip().startswith("#") and not (fixed and line.startswith("     #")):
                is_fypp = line.lstrip().startswith("#:")
                while line.endswith("&" if is_fypp else "\\"):
                    line = line[:-1] + next(numbered, (0, ""))[1]
                word, text = re.findall(r"#:?\s*(\w*)(.*)", re.sub(r"/\*.*?\*/", "", line))[0]
                if is_fypp:  # Its conditions are Python, which no sample needs to understand.
                    text = "_".join(re.findall(r"\w+", text))
                if word in ("define", "undef"):
                    yield from _joined(pieces, state)
                    pieces = []
                state.obey(word, text.strip(), place)
                continue
            if state.skipping:
                continue
            line, continues = _columns(line[:width]) if fixed else (line, goes_on)
            if not line.strip() or line.lstrip().startswith("!"):
                if pieces and re.match(r"\s*!(<|!(?!!))", line) and not above:  # Doxygen and FORD.
                    pieces.append(_Piece("", line, place, pieces[-1].guards))
                elif line.lstrip().startswith("!>") or (above and line.strip()):
                    above += " " + line.strip(" \t!>")
                continue
            if not continues:
                yield from _joined(pieces, state)
                pieces, quote = [], ""
            code, comment, quote = _uncommented(line, quote)
            if not fixed:
                code = code.lstrip()[1:] if continues and code.lstrip().startswith("&") else code
                goes_on = code.rstrip().endswith("&")
            pieces.append(_Piece(re.sub(r"&\s*$", "", code), comment or above, place, state.guards))
            above = ""
        yield from _joined(pieces, state)

    def _find(self, name: str, beside: Path) -> Path | None:
        last = re.split(r"[/\\]", name)[-1].lower()
        given = [path for path in self._paths if path.name.lower() == last]
        given.sort(key=lambda path: path.parent != beside.parent)
        if given or "\0" in name or len(name) > 255:
            return given[0] if given else None
        return beside.parent / name if (beside.parent / name).is_file() else None


def _is_fixed(lines: list[str], by_name: bool) -> bool:
    """A name such as `.f` is only a hint, and an include's name is none."""
    code = [line for line in lines if line.strip() and line.lstrip()[0] not in "!#"]
    free = sum(bool(_ONLY_FREE.match(line)) and line[0] not in "cCdD" for line in code)
    free += sum(
        line[:72].partition("!")[0].rstrip().endswith("&") and line[0] not in "cC*" and not _columns(after)[1]
        for line, after in pairwise(code)
    )
    if by_name:
        only_free = code and all(_ONLY_FREE.match(line) for line in code)
        return free <= len(code) // 20 and not only_free
    return not free and any(
        re.match(r"[c*]($|\s+[^\s=(%]|[-*]{3})| {5}[$*+1-9]", line, re.I) for line in code
    )


def _has_sequence_numbers(lines: list[str]) -> bool:
    """Otherwise long lines are code, as compilers allow with a flag."""
    tails = [
        line[72:].rstrip()
        for line in lines
        if line[72:].strip() and line[0] not in "cC*!" and "!" not in line
    ]
    return sum(bool(re.fullmatch(r"[\w .-]{3,7}\d", tail)) for tail in tails) * 2 > len(tails)


def _columns(line: str) -> tuple[str, bool]:
    """A line of fixed form as in free form, and whether it continues the one before."""
    if line[:1] in ("c", "C", "*", "d", "D") or "!" in line[:5]:
        return "!" + line.lstrip()[1:], False
    if tabbed := re.match(r"([ \d]{0,5})\t([1-9]?)", line):
        return f"{tabbed[1]} {line[tabbed.end() :]}", bool(tabbed[2])
    if line[5:6].strip("0 ") and not line[:5].strip():
        return line[6:], True
    return f"{line[:5].replace(' ', '')} {line[6:]}", False


def _uncommented(line: str, quote: str) -> tuple[str, str, str]:
    """The code, the comment, and the quote of a text that goes on in the next line."""
    for mark in re.finditer(r"""['"!]""", line):
        if mark[0] == "!" and not quote:
            return line[: mark.start()], line[mark.end() :], ""
        if mark[0] != "!":
            quote = "" if quote == mark[0] else quote or mark[0]
    return line, "", quote


def _joined(pieces: list[_Piece], state: Preprocessor) -> Iterator[Statement]:
    """A statement that an `#if` cuts through comes once for each arm."""
    if not pieces:
        return
    shared = tuple(guard for guard in pieces[0].guards if all(guard in each.guards for each in pieces))
    cutting = list(dict.fromkeys(g.conditional for each in pieces for g in each.guards if g not in shared))
    for conditional in cutting:
        last = conditional.tests[-1]
        if len(conditional.tests) == 1:
            conditional.tests.append(op("not", last))
    comments = tuple(
        (squeezed(each.code), text)
        for each in pieces
        if (text := " ".join(each.comment.strip(" \t!<>").split()))
    )
    for arms in islice(product(*(range(len(each.tests)) for each in cutting)), _MOST_VARIANTS):
        chosen = shared + tuple(map(Guard, cutting, arms))
        whole = "".join(each.code for each in pieces if all(guard in chosen for guard in each.guards))
        for code, guards in state.expansions(whole, chosen):
            for text in split(code, ";") if ";" in code else [code]:
                label, text = re.findall(r"(?s)\s*0*(\d*)(.*)", text)[0]
                if text := squeezed(text):
                    yield Statement(text, pieces[0].place, label, guards, comments)
